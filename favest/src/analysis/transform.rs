//! Coefficients by a transform, which needs a value at every point.

use super::gaps::{self, Gaps, Holes};
use super::notice::{Notice, NoticeKind};
use super::repeats::{Agreement, Repeats};
use super::scratch::Scratch;
use super::{Missing, Options};
use crate::coefficients::Table;
use crate::engine::Weights;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::flaw::{Flaw, Place};
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;
use crate::sample::{Form, Samples};

pub(super) struct Transform {
    pub plan: Plan,
    /// The given points that the plan's rule lacks.
    pub repeats: Option<std::sync::Arc<Repeats>>,
    weights: Weights,
    gaps: Gaps,
    scratch: Scratch,
}

/// What had to be mended in one field.
#[derive(Default)]
pub(super) struct Mended {
    pub notices: Vec<Notice>,
    pub holes: Option<Holes>,
}

impl Transform {
    pub fn new(
        rule: &Rule,
        degree: usize,
        repeats: Option<Repeats>,
        options: &Options,
    ) -> Result<Self> {
        let exact = rule.resolved_degree().is_some_and(|most| degree <= most);
        Ok(Transform {
            plan: options.plan(rule, degree)?,
            repeats: repeats.map(Into::into),
            weights: if exact { Weights::Exact } else { Weights::Rule },
            gaps: Gaps::new(rule, gaps::treatment(options).unwrap_or(Missing::Refuse))?,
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
    ) -> Result<Mended> {
        // A whole field is read where it lies, and only once.
        if self.repeats.is_none() {
            match workspace.sum(field, self.weights, tables) {
                Err(Error::NotFinite { .. } | Error::TooLarge { .. }) => {}
                outcome => return outcome.map(|()| Mended::default()),
            }
        }
        let form = field.form();
        self.scratch.with(field.len() * form.width(), |mut numbers| {
            field.read(0, numbers);
            let holes = Holes::of(index, form, numbers)?;
            holes.iter().try_for_each(|holes| self.gaps.admit(holes))?;
            let mut notices = Vec::new();
            if let Some(repeats) = &self.repeats {
                notices.extend(reconcile(repeats, index, form, numbers)?);
                numbers = repeats.remove(numbers, form.width());
            }
            if let Some(holes) = &holes {
                self.gaps.fill(holes, form, numbers)?;
                notices.push(holes.notice(self.gaps.treatment));
                if let Some(component) = absent {
                    let parts = numbers.chunks_mut(form.parts()).skip(component).step_by(2);
                    parts.for_each(|parts| parts.fill(0.0));
                }
            }
            workspace.sum(Samples { form, numbers }.into(), self.weights, tables)?;
            Ok(Mended { notices, holes })
        })
    }
}

/// Gives the copies of each point one value, with a note if that took an average.
pub(super) fn reconcile(
    repeats: &Repeats,
    index: usize,
    form: Form,
    numbers: &mut [f64],
) -> Result<Option<Notice>> {
    let place = |at| Place::of_number(index, form, at);
    repeats.share(numbers, form.width());
    match repeats.agreement(numbers, form.width()) {
        Agreement::Same => Ok(None),
        Agreement::Conflict { at, twin } => Err(Flaw::Conflict { twin }.at(place(at))),
        Agreement::Noisy { at, difference } => {
            repeats.average(numbers, form.width());
            let message = format!(
                "the point repeats an earlier one and differs from it by {difference:.1e}, \
                 as packing can explain; the values of repeated points are averaged"
            );
            Ok(Some(Notice::new(NoticeKind::Averaged, message).at(place(at))))
        }
    }
}
