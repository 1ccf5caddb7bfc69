//! One run of conjugate gradients on the penalised normal equations.

use super::Roughness;
use super::density::Density;
use super::normal::Normal;
use crate::error::Result;
use crate::methods::solver::{ConjugateGradients, Pair, Vector, add_diagonal, damp, pair_dot};
use crate::plan::Workspace;

/// The least useful tolerance, a few rounding errors. Further steps would only amplify rounding in
/// the fields that the points do not determine.
const ROUNDING: f64 = 1e-15;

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
            Some(density) => density.preconditioner(self.roughness, normal.form())?,
            None => None,
        };
        let diagonal = |l| self.roughness.at(l);
        let (mut solver, mut iterations, mut first) = (ConjugateGradients::new(None, b), 0, None);
        let converged = loop {
            let size = solver.aim(|residual, out| {
                let Some(preconditioner) = &mut preconditioner else {
                    return Ok(damp(diagonal, residual, out));
                };
                out.mix(0.0, 1.0, residual);
                preconditioner.apply(workspace, out).map(|()| pair_dot(residual, out))
            })?;
            let (norm, start) = (size.sqrt(), *first.get_or_insert(size.sqrt()));
            if iterations > 0 {
                progress(iterations, norm / start)?;
            }
            let moved = norm > self.tolerance.max(ROUNDING) * start
                && iterations < self.max_iterations
                && solver.advance(|p, out| {
                    normal.apply(workspace, p, out).map(|()| add_diagonal(diagonal, p, out))
                })?;
            if !moved {
                break norm <= self.tolerance * start;
            }
            iterations += 1;
        };
        Ok(Outcome { solution: solver.solution, iterations, converged })
    }
}
