//! A preconditioner for points that cluster or leave gaps.
//!
//! Where the points have the density `ρ`, the normal equations multiply a short wave of degree `l`
//! by about `ρ + λ l(l+1)`. The preconditioner divides by this on a Gaussian grid. That evens out
//! clusters and gaps, which a diagonal preconditioner cannot do.

use super::normal::{Normal, unknowns};
use super::weights::Weights;
use super::{Roughness, WHAT};
use crate::engine::{Engine, Expansion};
use crate::error::Result;
use crate::memory;
use crate::methods::solver::{Pair, Vector};
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;
use crate::sample::{Basis, Form, SamplesMut};

/// The least ratio of the largest to the smallest density at which the preconditioner pays. The
/// number of iterations grows as the square root of this ratio, and the preconditioner at most
/// doubles the cost of each.
const LEAST_CONTRAST: f64 = 4.0;
/// A floor on the density, so that the division does not amplify rounding errors in the gaps.
const LEAST_DENSITY: f64 = 1e-9;

/// The weight of the points per unit area, smoothed and sampled on a Gaussian grid. Its mean is 1.
pub(super) struct Density {
    grid: Plan,
    values: Vec<f64>,
}

impl Density {
    pub fn new(workspace: &mut Workspace, normal: &Normal, degree: usize) -> Result<Self> {
        let weights: Vec<f64> = normal.weights.sizes(normal.form.basis).collect();
        let form = Form { basis: Basis::Scalar, complex: false };
        let mut tables = unknowns(form.basis, degree)?;
        let mut ones = memory::zeroed(WHAT, weights.len())?;
        ones.fill(1.0);
        Normal::new(Weights::plain(weights), form).project(workspace, &ones, &mut tables)?;
        // Cesàro means of order 2 keep the density from going negative, as their kernel is nowhere
        // negative on the sphere.
        let taper = |l: usize| ((degree - l + 1) * (degree - l + 2)) as f64;
        tables[0].update(|l, _, value| value * (taper(l) / taper(0)));

        let rule = Rule::gauss_legendre(degree)?;
        let grid = Plan::builder(&rule, degree).engine(Engine::Native).threads(1).build()?;
        let mut values = memory::zeroed(WHAT, rule.len())?;
        workspace.with_plan(&grid, |workspace| {
            let values = SamplesMut { form, numbers: &mut values };
            workspace.evaluate(Expansion::of(form.basis, &tables), values.into())
        })?;
        Ok(Density { grid, values })
    }

    /// The preconditioner, or `None` if the points are too evenly spread for it to pay.
    pub fn preconditioner(
        &self,
        roughness: Roughness,
        form: Form,
    ) -> Result<Option<Preconditioner<'_>>> {
        let floor = roughness.at(self.grid.degree());
        let stiffness = || self.values.iter().map(|density| density.max(LEAST_DENSITY) + floor);
        let least = stiffness().fold(f64::INFINITY, f64::min);
        if stiffness().all(|value| value < LEAST_CONTRAST * least) {
            return Ok(None);
        }
        let areas = self.grid.rule().weights().into_iter().flatten();
        let weights: Vec<f64> = areas.zip(stiffness()).map(|(area, value)| area / value).collect();
        let gain = |l| (1.0 + roughness.at(l)).sqrt().recip();
        let gains = (0..=self.grid.degree()).map(gain).collect();
        let (division, scaled) = (Normal::new(Weights::plain(weights), form), None);
        Ok(Some(Preconditioner { grid: &self.grid, division, gains, scaled }))
    }
}

pub(super) struct Preconditioner<'a> {
    grid: &'a Plan,
    /// Synthesis on the grid, division by the density, and analysis.
    division: Normal,
    /// The factor for each degree. It is applied before and after the division, for symmetry.
    gains: Vec<f64>,
    /// Scratch space.
    scaled: Option<Pair>,
}

impl Preconditioner<'_> {
    pub fn apply(&mut self, workspace: &mut Workspace, given: &Pair, out: &mut Pair) -> Result<()> {
        let scaled = self.scaled.get_or_insert_with(|| given.clone());
        scaled.mix(0.0, 1.0, given);
        scaled.iter_mut().for_each(|table| table.scale(&self.gains));
        workspace.with_plan(self.grid, |workspace| self.division.apply(workspace, scaled, out))?;
        out.iter_mut().for_each(|table| table.scale(&self.gains));
        Ok(())
    }
}
