//! Coefficients by a transform, which needs a value at every point.

use super::screening::{OnLand, Repairs, Screening};
use crate::analysis::scratch::Scratch;
use crate::analysis::{Method, Options};
use crate::coefficients::Table;
use crate::engine::{Expansion, Weights};
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::geometry::Repeats;
use crate::methods::missing::Holes;
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;
use crate::sample::{Basis, Form, Samples, SamplesMut};
use std::sync::OnceLock;

pub(crate) struct Forward {
    pub plan: Plan,
    pub screening: Screening,
    /// The weight of each given point, once it has been needed.
    pub point_weights: OnceLock<Vec<f64>>,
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
            point_weights: OnceLock::new(),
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
        on_land: OnLand,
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
        self.scratch.with((field.len() + self.screening.absent()) * form.width(), |numbers| {
            let (given, polar_rows) = numbers.split_at_mut(field.len() * form.width());
            field.read(0, given);
            polar_rows.fill(f64::NAN);
            let (repairs, numbers) = self.screening.apply(index, (form, on_land), numbers)?;
            if let Some(component) = absent.filter(|_| repairs.holes.is_some()) {
                clear(numbers, form, component);
            }
            workspace.sum(Samples { form, numbers }.into(), self.weights, tables)?;
            Ok(repairs)
        })
    }

    /// Both tables of the field that has these curl-free coefficients at sea, and is zero on the
    /// `land`. The component `absent`, if any, is zero everywhere.
    pub fn at_sea(
        &self,
        workspace: &mut Workspace,
        curl_free: &Table,
        (land, absent): (Option<&Holes>, Option<usize>),
        tables: &mut [Table],
    ) -> Result<()> {
        let form = Form { basis: Basis::EastNorth, complex: curl_free.is_complex() };
        self.scratch.with(self.plan.rule().len() * form.width(), |numbers| {
            let field = SamplesMut { form, numbers: &mut *numbers }.into();
            workspace.evaluate(Expansion::Vector([Some(curl_free), None]), field)?;
            let mask = land.map_or(&[][..], |land| &land.mask);
            for point in (0..mask.len()).filter(|&point| mask[point]) {
                let repeats = self.screening.repeats.as_ref();
                let index = repeats.map_or(point, |repeats| repeats.distinct_index(point));
                numbers[index * form.width()..][..form.width()].fill(0.0);
            }
            absent.into_iter().for_each(|component| clear(numbers, form, component));
            workspace.sum(Samples { form, numbers }.into(), self.weights, tables)
        })
    }
}

/// Sets the eastward or the northward component to zero.
fn clear(numbers: &mut [f64], form: Form, component: usize) {
    numbers.chunks_mut(form.parts()).skip(component).step_by(2).for_each(|parts| parts.fill(0.0));
}
