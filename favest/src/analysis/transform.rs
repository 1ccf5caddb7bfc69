//! Coefficients by a transform, which needs a value at every point.

use super::notice::{Notice, NoticeKind};
use super::repeats::{Agreement, Repeats};
use super::scratch::Scratch;
use crate::coefficients::Table;
use crate::engine::Weights;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::flaw::{Flaw, Place};
use crate::limits::{MAX_SAMPLE, within};
use crate::plan::{Plan, Workspace};
use crate::sample::{Form, Samples};

pub(super) struct Transform {
    pub plan: Plan,
    /// The given points that the plan's rule lacks.
    pub repeats: Option<std::sync::Arc<Repeats>>,
    weights: Weights,
    scratch: Scratch,
}

impl Transform {
    pub fn new(plan: Plan, repeats: Option<Repeats>) -> Self {
        let exact = plan.rule().resolved_degree().is_some_and(|most| plan.degree() <= most);
        let weights = if exact { Weights::Exact } else { Weights::Rule };
        Transform { plan, repeats: repeats.map(Into::into), weights, scratch: Scratch::default() }
    }

    /// The coefficients of the batch's field number `index`: one table for a scalar, and two for a
    /// vector. It returns a note if it averaged the copies of repeated points.
    pub fn analyze(
        &self,
        workspace: &mut Workspace,
        index: usize,
        field: Field,
        tables: &mut [Table],
    ) -> Result<Option<Notice>> {
        let form = field.form();
        let Some(repeats) = &self.repeats else {
            return match workspace.sum(field, self.weights, tables) {
                Err(error @ (Error::NotFinite { .. } | Error::TooLarge { .. })) => {
                    check_numbers(index, form, &field.to_doubles()?).and(Err(error))
                }
                result => result.map(|()| None),
            };
        };
        self.scratch.with(field.len() * form.width(), |numbers| {
            field.read(0, numbers);
            check_numbers(index, form, numbers)?;
            let place = |at| Place::of_number(index, form, at);
            let notice = match repeats.agreement(numbers, form.width()) {
                Agreement::Same => None,
                Agreement::Conflict { at, twin } => {
                    return Err(Flaw::Conflict { twin }.at(place(at)));
                }
                Agreement::Noisy { at, difference } => {
                    repeats.average(numbers, form.width());
                    let message = format!(
                        "the point repeats an earlier one and differs from it by {difference:.1e}, \
                         as packing can explain; the values of repeated points are averaged"
                    );
                    Some(Notice::new(NoticeKind::Averaged, message).at(place(at)))
                }
            };
            let numbers = repeats.remove(numbers, form.width());
            workspace.sum(Samples { form, numbers }.into(), self.weights, tables)?;
            Ok(notice)
        })
    }
}

/// Refuses a field for its first missing value, or else for its first that is too large.
fn check_numbers(field: usize, form: Form, numbers: &[f64]) -> Result<()> {
    let Some(first) = numbers.iter().position(|&number| !within(number, MAX_SAMPLE)) else {
        return Ok(());
    };
    let Some(missing) = numbers.iter().position(|number| !number.is_finite()) else {
        return Err(Flaw::TooLarge.at(Place::of_number(field, form, first)));
    };
    let values = numbers.chunks(form.width());
    let points = values.len();
    let count = values.filter(|value| value.iter().any(|number| !number.is_finite())).count();
    Err(Flaw::Missing { count, points }.at(Place::of_number(field, form, missing)))
}
