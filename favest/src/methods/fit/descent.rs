//! One run of conjugate gradients on the penalised normal equations.

use super::Roughness;
use super::density::Density;
use super::normal::Normal;
use crate::coefficients::Table;
use crate::error::Result;
use crate::methods::solver::{ConjugateGradients, Pair, add_diagonal, damp, pair_dot};
use crate::plan::Workspace;

/// The least useful tolerance, a few rounding errors. Further steps would only amplify rounding in
/// the fields that the points do not determine.
const ROUNDING: f64 = 1e-15;

/// The relative error that a fit for results in single precision may leave in each of them.
const SINGLE_TOLERANCE: f64 = 3e-6;
/// The relative error of the operator in single precision.
const SINGLE_ROUNDING: f64 = 1e-6;
/// Until its error is below this share, a weak part may be mere leakage from a strong one.
const SETTLED: f64 = 0.3;

/// Is called after each iteration, with its number and the factor by which the residual has shrunk.
/// An error stops the work.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(usize, f64) -> Result<()>;

pub(super) struct Descent<'a> {
    pub roughness: Roughness,
    pub tolerance: f64,
    pub max_iterations: usize,
    /// For the preconditioner. It is used only with a penalty: without one there may be many
    /// solutions, and it would change which is found.
    pub density: Option<&'a Density>,
    /// If single precision is enough for the results, the operator's least eigenvalue.
    pub enough: Option<f64>,
}

pub(super) struct Outcome {
    pub solution: Pair,
    pub iterations: usize,
    pub converged: bool,
}

impl Descent<'_> {
    /// Solves for the right-hand side `b`, starting from zero.
    pub fn run(
        &self,
        workspace: &mut Workspace,
        normal: &mut Normal,
        b: Pair,
        progress: Listener,
    ) -> Result<Outcome> {
        let mut preconditioner = match self.density.filter(|_| self.roughness.smoothness > 0.0) {
            Some(density) => density.preconditioner(self.roughness, normal.form)?,
            None => None,
        };
        let diagonal: Vec<f64> = (0..=b[0].degree()).map(|l| self.roughness.at(l)).collect();
        let (mut solver, mut iterations, mut first) = (ConjugateGradients::new(None, b), 0, None);
        let converged = loop {
            let size = solver.aim(|residual, out| match &mut preconditioner {
                Some(it) => it.apply(workspace, residual, out).map(|()| pair_dot(residual, out)),
                None => Ok(damp(&diagonal, residual, out)),
            })?;
            let (norm, start) = (size.sqrt(), *first.get_or_insert(size.sqrt()));
            if iterations > 0 {
                progress(iterations, norm / start)?;
            }
            if let Some(least) = self.enough.filter(|_| iterations > 0) {
                let found = solver.solution.each_ref().map(Table::power);
                let is_small = |errors: &[Vec<f64>; 2], tolerance: f64| {
                    let tolerance = tolerance * least;
                    errors
                        .iter()
                        .zip(&found)
                        .all(|(error, found)| is_within(error, found, tolerance))
                };
                let left = solver.residual.each_ref().map(Table::power);
                if is_small(&left, SINGLE_TOLERANCE) {
                    break true;
                }
                // Rounding spreads evenly over the coefficients that the field has.
                let each = (SINGLE_ROUNDING * norm / diagonal.len() as f64).powi(2);
                let noise = |found: &Vec<f64>| {
                    let each = if found.len() == diagonal.len() { each } else { 0.0 };
                    (0..found.len()).map(|l| each * (2 * l + 1) as f64).collect()
                };
                normal.single = is_small(&left, SETTLED)
                    && is_small(&found.each_ref().map(noise), SINGLE_TOLERANCE);
            }
            let moved = norm > self.tolerance.max(ROUNDING) * start
                && iterations < self.max_iterations
                && solver.advance(|p, out| {
                    normal.apply(workspace, p, out).map(|()| add_diagonal(&diagonal, p, out))
                })?;
            if !moved {
                break norm <= self.tolerance * start;
            }
            iterations += 1;
        };
        Ok(Outcome { solution: solver.solution, iterations, converged })
    }
}

/// Whether an error is within a tolerance of a field, and so are its derivative and its potential.
/// Both are given as their power in each degree.
fn is_within(error: &[f64], field: &[f64], tolerance: f64) -> bool {
    let size = |power: &[f64], exponent| -> f64 {
        let terms = power.iter().enumerate().skip(usize::from(exponent != 0));
        terms.map(|(l, power)| ((l * (l + 1)) as f64).powi(exponent) * power).sum()
    };
    (-1..=1).all(|exponent| size(error, exponent) <= tolerance.powi(2) * size(field, exponent))
}
