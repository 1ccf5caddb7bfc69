//! Coefficients by a transform, which needs a value at every point.

use super::holes::{self, HoleTreatment, Holes};
use super::notice::Notice;
use super::repeats::Repeats;
use super::scratch::Scratch;
use super::{Missing, Options};
use crate::coefficients::Table;
use crate::engine::Weights;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;
use crate::sample::Samples;

pub(super) struct Quadrature {
    pub plan: Plan,
    /// The given points that the plan's rule lacks.
    pub repeats: Option<std::sync::Arc<Repeats>>,
    weights: Weights,
    repair: HoleTreatment,
    scratch: Scratch,
}

/// What had to be mended in one field.
#[derive(Default)]
pub(super) struct Repairs {
    pub notices: Vec<Notice>,
    pub holes: Option<Holes>,
}

impl Quadrature {
    pub fn new(
        rule: &Rule,
        degree: usize,
        repeats: Option<Repeats>,
        options: &Options,
    ) -> Result<Self> {
        let exact = rule.resolved_degree().is_some_and(|most| degree <= most);
        Ok(Quadrature {
            plan: options.plan(rule, degree)?,
            repeats: repeats.map(Into::into),
            weights: if exact { Weights::Exact } else { Weights::Rule },
            repair: HoleTreatment::new(rule, holes::treatment(options).unwrap_or(Missing::Refuse))?,
            scratch: Scratch::default(),
        })
    }

    /// The coefficients of the batch's field number `index`: one table for a scalar, and two for a
    /// vector. A fill leaves the component `absent`, if any, at zero.
    pub fn analyze(
        &self,
        workspace: &mut Workspace,
        index: usize,
        (field, absent): (Field, Option<usize>),
        tables: &mut [Table],
    ) -> Result<Repairs> {
        // A whole field is read where it lies, and only once.
        if self.repeats.is_none() {
            match workspace.sum(field, self.weights, tables) {
                Err(Error::NotFinite { .. } | Error::TooLarge { .. }) => {}
                outcome => return outcome.map(|()| Repairs::default()),
            }
        }
        let form = field.form();
        self.scratch.with(field.len() * form.width(), |mut numbers| {
            field.read(0, numbers);
            let holes = Holes::of(index, form, numbers)?;
            holes.iter().try_for_each(|holes| self.repair.admit(holes))?;
            let mut notices = Vec::new();
            if let Some(repeats) = &self.repeats {
                notices.extend(repeats.reconcile(index, form, numbers)?);
                numbers = repeats.remove(numbers, form.width());
            }
            if let Some(holes) = &holes {
                self.repair.fill(holes, form, numbers)?;
                notices.push(holes.notice(self.repair.treatment));
                if let Some(component) = absent {
                    let parts = numbers.chunks_mut(form.parts()).skip(component).step_by(2);
                    parts.for_each(|parts| parts.fill(0.0));
                }
            }
            workspace.sum(Samples { form, numbers }.into(), self.weights, tables)?;
            Ok(Repairs { notices, holes })
        })
    }
}
