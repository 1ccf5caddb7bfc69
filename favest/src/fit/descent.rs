//! One run of conjugate gradients on the penalised normal equations.

use super::Roughness;
use super::density::Density;
use super::normal::Normal;
use crate::error::Result;
use crate::plan::Workspace;
use crate::solver::{Pair, Solver};

/// Steps below this residual, a few roundings, would only fit noise in the directions that the
/// points cannot see.
const ROUNDING: f64 = 1e-15;

/// Hears of each iteration and of the factor by which the residual has shrunk. An error stops the
/// work.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(usize, f64) -> Result<()>;

pub(super) struct Descent<'a> {
    pub roughness: Roughness,
    pub tolerance: f64,
    pub max_iterations: usize,
    /// It goes unused without a penalty, where it would change which of many solutions is found.
    pub density: Option<&'a Density>,
}

pub(super) struct Outcome {
    pub solution: Pair,
    pub iterations: usize,
    pub converged: bool,
}

impl Descent<'_> {
    /// Starts from zero, with the right-hand side `b`.
    pub fn run(
        &self,
        workspace: &mut Workspace,
        normal: &mut Normal,
        b: Pair,
        progress: Listener,
    ) -> Result<Outcome> {
        let mut local = match self.density.filter(|_| self.roughness.smoothness > 0.0) {
            Some(density) => density.preconditioner(self.roughness, normal.form())?,
            None => None,
        };
        let mut solver = Solver::new(b, |l| self.roughness.at(l));
        if let Some(local) = &mut local {
            solver.restart(|residual| local.apply(workspace, residual))?;
        }
        let (start, mut iterations) = (solver.error(), 0);
        while solver.error() > self.tolerance.max(ROUNDING) * start
            && iterations < self.max_iterations
            && solver.advance(|p, out| normal.apply(workspace, p, out))?
        {
            match &mut local {
                Some(local) => solver.turn_with(|residual| local.apply(workspace, residual))?,
                None => solver.turn(),
            }
            iterations += 1;
            progress(iterations, solver.error() / start)?;
        }
        let converged = solver.error() <= self.tolerance * start;
        Ok(Outcome { solution: solver.solution, iterations, converged })
    }
}
