//! The normal equations of many points, on a small grid of rings.
//!
//! The Cartesian components of a field of degree `L` have degree `L + 1`. So a weighted sum of the
//! product of two of them over the points sees only the degrees up to `2L + 2` of the weights'
//! density `Σ w_k δ(x - x_k)`, and a Gaussian grid of that degree integrates the product of all
//! three exactly. With that density in its weights, the grid has the same normal equations as the
//! points. A 2×2 weight is a Cartesian tensor, each of whose six entries has a density.

use super::WHAT;
use super::weights::Weights;
use crate::coefficients::Table;
use crate::engine::native::fast_fft_size;
use crate::engine::{self, Engine, Expansion, Precision};
use crate::error::{Error, Result};
use crate::fields::{Field, FieldMut};
use crate::frame::Frame;
use crate::memory;
use crate::plan::{Plan, Workspace};
use crate::process::cached;
use crate::rule::Rule;
use crate::sample::{Basis, Value};
use num_complex::Complex64;
use std::sync::{Arc, OnceLock};

/// Above this degree, the plan of twice the degree would take more than a gigabyte.
const HIGHEST_DEGREE: usize = 1024;
/// Up to this degree, that plan is small enough to be kept for the next set of weights.
const HIGHEST_KEPT_DEGREE: usize = 128;
/// Points on rings are quick to transform, so the grid pays only if they are this many times `L²`.
/// It has eight times that itself.
const CROWDED: usize = 40;
/// Errors in the density are multiplied by the condition number, so it gets more digits than a
/// transform has.
const ACCURACY: f64 = 1e-13;
/// The entries of a symmetric tensor, two to each complex transform.
const ENTRIES: [[(usize, usize); 2]; 3] = [[(0, 0), (1, 1)], [(2, 2), (0, 1)], [(0, 2), (1, 2)]];

pub(super) struct Condensed {
    pub grid: Plan,
    /// They may be negative.
    pub weights: Weights,
}

/// Condenses any weights on the points of one plan.
pub(super) struct Condenser {
    plan: Plan,
    kept: OnceLock<Plans>,
}

#[derive(Clone)]
struct Plans {
    /// Of the doubled degree, on the points and on the grid.
    from_points: Plan,
    to_grid: Plan,
    /// Of the fit's degree.
    grid: Plan,
}

impl Condenser {
    pub fn new(plan: &Plan) -> Self {
        Condenser { plan: plan.clone(), kept: OnceLock::new() }
    }

    /// `None` where the plan's own transforms are as quick or are another engine's, or where memory
    /// is short.
    pub fn condense(
        &self,
        workspace: &mut Workspace,
        weights: &Weights,
        basis: Basis,
    ) -> Result<Option<Arc<Condensed>>> {
        let (plan, degree) = (&self.plan, self.plan.degree());
        let is_crowded = plan.rule().len() > CROWDED * (degree + 2).pow(2);
        if plan.engine() != Engine::Native
            || degree > HIGHEST_DEGREE
            || !(plan.interpolates() || is_crowded)
        {
            return Ok(None);
        }
        let plans = match degree <= HIGHEST_KEPT_DEGREE {
            true => cached(&self.kept, || self.plans()).cloned(),
            false => self.plans(),
        };
        let condense = |plans: Plans| {
            workspace.at(Precision::Double, |workspace| plans.condense(workspace, weights, basis))
        };
        match plans.and_then(condense) {
            Err(Error::Memory { .. }) => Ok(None),
            made => made.map(|condensed| Some(condensed.into())),
        }
    }

    fn plans(&self) -> Result<Plans> {
        let (degree, doubled) = (self.plan.degree(), 2 * self.plan.degree() + 2);
        let native = |rule, degree| Plan::builder(rule, degree).engine(Engine::Native).threads(1);
        let rule = Rule::gauss_legendre_grid(doubled + 1, fast_fft_size(2 * doubled + 1))?;
        Ok(Plans {
            from_points: native(self.plan.rule(), doubled).accuracy(ACCURACY).build()?,
            to_grid: native(&rule, doubled).build()?,
            grid: native(&rule, degree).build()?,
        })
    }
}

impl Plans {
    fn condense(
        self,
        workspace: &mut Workspace,
        weights: &Weights,
        basis: Basis,
    ) -> Result<Condensed> {
        let (points, grid) = (self.from_points.rule(), self.grid.rule());
        let areas = grid.weights().into_iter().flatten();
        let Some(matrices) = weights.matrices.as_ref().filter(|_| basis != Basis::Scalar) else {
            let density = self.density(workspace, &Vec::from_iter(weights.sizes(basis)))?;
            let weights = Weights::plain(density.iter().zip(areas).map(|(a, b)| a * b).collect());
            return Ok(Condensed { grid: self.grid, weights });
        };
        let axes =
            |frame: Frame| [[1.0, 0.0], [0.0, 1.0]].map(|unit| frame.to_cartesian::<f64>(unit));
        let mut on_grid: Vec<[f64; 3]> = memory::zeroed(WHAT, grid.len())?;
        let mut masses: Vec<Complex64> = memory::zeroed(WHAT, points.len())?;
        for pair in ENTRIES {
            for (point, (mass, &[ee, en, nn])) in masses.iter_mut().zip(&**matrices).enumerate() {
                let [e, n] = axes(points.frame(point));
                let [re, im] = pair.map(|(a, b)| {
                    ee * e[a] * e[b] + en * (e[a] * n[b] + n[a] * e[b]) + nn * n[a] * n[b]
                });
                *mass = Complex64::new(re, im) * weights.factors[point];
            }
            let density = self.density(workspace, &masses)?;
            for (point, (matrix, density)) in on_grid.iter_mut().zip(density).enumerate() {
                let [e, n] = axes(grid.frame(point));
                for ((a, b), entry) in pair.into_iter().zip([density.re, density.im]) {
                    // An entry off the diagonal stands for two.
                    let both = |p: [f64; 3], q: [f64; 3]| {
                        p[a] * q[b] + if a == b { 0.0 } else { p[b] * q[a] }
                    };
                    for (sum, factor) in matrix.iter_mut().zip([both(e, e), both(e, n), both(n, n)])
                    {
                        *sum += entry * factor;
                    }
                }
            }
        }
        let weights =
            Weights { factors: Arc::new(areas.collect()), matrices: Some(on_grid.into()) };
        Ok(Condensed { grid: self.grid, weights })
    }

    /// The density of masses at the points, up to the doubled degree, on the grid.
    fn density<V: Value>(&self, workspace: &Workspace, masses: &[V]) -> Result<Vec<V>> {
        let mut table = [Table::zeros(self.to_grid.degree())?];
        workspace.with_plan(&self.from_points, |points| {
            points.sum(Field::of(masses), engine::Weights::None, &mut table)
        })?;
        let mut density = memory::zeroed(WHAT, self.grid.rule().len())?;
        workspace.with_plan(&self.to_grid, |grid| {
            grid.evaluate(Expansion::Scalar(&table[0]), FieldMut::of(&mut density))
        })?;
        Ok(density)
    }
}
