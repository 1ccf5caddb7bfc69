//! One run of conjugate gradients on the penalised normal equations.

use super::Roughness;
use super::density::Density;
use super::normal::Normal;
use crate::error::Result;
use crate::plan::Workspace;
use crate::solver::{ConjugateGradients, Pair};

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
        let mut solver = ConjugateGradients::new(b, |l| self.roughness.at(l));
        if let Some(preconditioner) = &mut preconditioner {
            solver.restart(|residual| preconditioner.apply(workspace, residual))?;
        }
        let (start, mut iterations) = (solver.residual_norm(), 0);
        while solver.residual_norm() > self.tolerance.max(ROUNDING) * start
            && iterations < self.max_iterations
            && solver.update_solution(|p, out| normal.apply(workspace, p, out))?
        {
            match &mut preconditioner {
                Some(preconditioner) => solver
                    .update_direction_with(|residual| preconditioner.apply(workspace, residual))?,
                None => solver.update_direction(),
            }
            iterations += 1;
            progress(iterations, solver.residual_norm() / start)?;
        }
        let converged = solver.residual_norm() <= self.tolerance * start;
        Ok(Outcome { solution: solver.solution, iterations, converged })
    }
}
