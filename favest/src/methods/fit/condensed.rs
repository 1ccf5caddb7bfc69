//! The normal equations of scattered points, on a grid of rings.
//!
//! The product of two fields of degree `L` has degree `2L`, so a weighted sum of it over the points
//! sees only the degrees up to `2L` of the weights' density `Σ w_k δ(x - x_k)`. A Gaussian grid of
//! degree `2L` integrates the product of all three exactly. With that density in its weights, the
//! grid has the same normal equations as the points, at a fraction of the cost.

use super::WHAT;
use crate::coefficients::Table;
use crate::engine::native::fast_fft_size;
use crate::engine::{Engine, Expansion, Weights};
use crate::error::{Error, Result};
use crate::fields::{Field, FieldMut};
use crate::memory;
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;

/// Above this degree, the plan of twice the degree would take more than a gigabyte.
const HIGHEST_DEGREE: usize = 1024;
/// Errors in the density are multiplied by the condition number, so it gets more digits than a
/// transform has.
const ACCURACY: f64 = 1e-13;

pub(super) struct Condensed {
    pub grid: Plan,
    /// They may be negative.
    pub weights: Vec<f64>,
}

impl Condensed {
    /// `None` where the plan's own transforms are as quick, or memory is short.
    pub fn new(workspace: &Workspace, plan: &Plan, weights: &[f64]) -> Result<Option<Self>> {
        if !plan.interpolates() || plan.degree() > HIGHEST_DEGREE {
            return Ok(None);
        }
        match Self::make(workspace, plan, weights) {
            Err(Error::Memory { .. }) => Ok(None),
            made => made.map(Some),
        }
    }

    fn make(workspace: &Workspace, plan: &Plan, weights: &[f64]) -> Result<Self> {
        let (degree, doubled) = (plan.degree(), 2 * plan.degree());
        let native = |rule, degree| Plan::builder(rule, degree).engine(Engine::Native).threads(1);
        let mut density = [Table::zeros(doubled)?];
        workspace
            .with_plan(&native(plan.rule(), doubled).accuracy(ACCURACY).build()?, |points| {
                points.sum(Field::of(weights), Weights::None, &mut density)
            })?;
        let rule = Rule::gauss_legendre_grid(doubled + 1, fast_fft_size(2 * doubled + 1))?;
        let mut weights: Vec<f64> = memory::zeroed(WHAT, rule.len())?;
        workspace.with_plan(&native(&rule, doubled).build()?, |grid| {
            grid.evaluate(Expansion::Scalar(&density[0]), FieldMut::of(&mut weights))
        })?;
        let areas = rule.weights().into_iter().flatten();
        weights.iter_mut().zip(areas).for_each(|(density, area)| *density *= area);
        Ok(Condensed { grid: native(&rule, degree).build()?, weights })
    }
}
