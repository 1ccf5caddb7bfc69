//! Coefficients by a transform, which needs a value at every point.

use super::screening::{Repairs, Screening};
use crate::analysis::scratch::Scratch;
use crate::analysis::{Method, Options};
use crate::coefficients::Table;
use crate::engine::Weights;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::geometry::Repeats;
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;
use crate::sample::Samples;

pub(crate) struct Forward {
    pub plan: Plan,
    pub screening: Screening,
    weights: Weights,
    scratch: Scratch,
}

impl Forward {
    /// The analysis is exact if the grid [serves](Rule::served_degree) the degree, and then has only
    /// the orders that its columns resolve. Otherwise it is the plain sum with the rule's weights.
    pub fn new(
        rule: &Rule,
        degree: usize,
        repeats: Option<Repeats>,
        options: &Options,
    ) -> Result<Self> {
        let exact = rule.served_degree(degree)? == degree;
        let order = rule.resolved_order().filter(|_| exact).unwrap_or(degree);
        Ok(Forward {
            plan: options.plan(rule, [degree, order])?,
            screening: Screening::new(Method::Transform, Some(rule), repeats, options),
            weights: if exact { Weights::Exact } else { Weights::Rule },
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
        if self.screening.repeats.is_none() {
            match workspace.sum(field, self.weights, tables) {
                Err(Error::NotFinite { .. } | Error::TooLarge { .. }) => {}
                outcome => return outcome.map(|()| Repairs::default()),
            }
        }
        let form = field.form();
        self.scratch.with(field.len() * form.width(), |numbers| {
            field.read(0, numbers);
            let (repairs, numbers) = self.screening.apply(index, form, numbers)?;
            if let Some(component) = absent.filter(|_| repairs.holes.is_some()) {
                let parts = numbers.chunks_mut(form.parts()).skip(component).step_by(2);
                parts.for_each(|parts| parts.fill(0.0));
            }
            workspace.sum(Samples { form, numbers }.into(), self.weights, tables)?;
            Ok(repairs)
        })
    }
}
