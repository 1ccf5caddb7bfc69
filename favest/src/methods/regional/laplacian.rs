//! Poisson's equation on a curved grid, with a solution that is zero on the boundary.
//!
//! The nine-point Laplacian is the derivative of the energy `Σ a f_x² + b f_y² + 2c f_x f_y` over
//! the cells, so it is symmetric, and conjugate gradients solve it. The preconditioner is the direct
//! solver with each row's mean `a` and `b` and no `c` (Concus and Golub, SIAM J. Numer. Anal. 10,
//! 1973). That is exact for a conformal projection and for a rotated pole, which take one step.

use super::poisson::{Boundary, Poisson};
use super::{mean, scaled};
use crate::limits::binary_scale;
use crate::methods::solver::ConjugateGradients;
use crate::sums::dot;
use crate::{Error, Result};

/// The factor by which the residual must shrink. Each later pass removes what an earlier one left.
const TOLERANCE: f64 = 1e-4;
/// The steps grow with the factor by which the cells' shape varies along a row. This allows about
/// two hundred.
const MOST_STEPS: usize = 1000;

pub(super) struct Laplacian {
    columns: usize,
    /// `a`, `b` and `c` of each cell, row by row. A cell lies between four points.
    cells: Vec<[f64; 3]>,
    pub separable: Poisson,
}

impl Laplacian {
    /// From `a`, `b` and `c` at each point.
    pub fn new([rows, columns]: [usize; 2], at_point: impl Fn(usize) -> [f64; 3]) -> Self {
        let cell = |first: usize| {
            let corners = [0, 1, columns, columns + 1].map(|step| at_point(first + step));
            [0, 1, 2].map(|k| mean(&corners.map(|corner| corner[k])))
        };
        let firsts = (0..rows - 1).flat_map(|j| (0..columns - 1).map(move |i| j * columns + i));
        let cells: Vec<[f64; 3]> = firsts.map(cell).collect();
        let [a, b] = [0, 1].map(|k| {
            let of_row = |row: &[[f64; 3]]| mean(&Vec::from_iter(row.iter().map(|cell| cell[k])));
            cells.chunks(columns - 1).map(of_row).collect::<Vec<_>>()
        });
        // A link along a row gets half of the cell on either side.
        let half = |j: usize| a.get(j).map_or(0.0, |a| a / 2.0);
        let zonal = (0..rows).map(|j| half(j) + j.checked_sub(1).map_or(0.0, half)).collect();
        Self { columns, cells, separable: Poisson::with_links(columns, zonal, b) }
    }

    fn clear_boundary(&self, values: &mut [f64]) {
        let (columns, len) = (self.columns, values.len());
        values[..columns].fill(0.0);
        values[len - columns..].fill(0.0);
        values.chunks_exact_mut(columns).for_each(|row| [row[0], row[columns - 1]] = [0.0; 2]);
    }

    /// The Laplacian times the area of a cell, at the inner points.
    fn apply(&self, values: &[f64]) -> Vec<f64> {
        let columns = self.columns;
        let mut sums = vec![0.0; values.len()];
        for (j, row) in self.cells.chunks_exact(columns - 1).enumerate() {
            for (first, &[a, b, c]) in (j * columns..).zip(row) {
                let along_x = [first, first + columns].map(|from| (from, from + 1));
                let along_y = [first, first + 1].map(|from| (from, from + columns));
                let rise = |(from, to): (usize, usize)| values[to] - values[from];
                for (links, weight, across) in [(along_x, a, along_y), (along_y, b, along_x)] {
                    let skew = c * (rise(across[0]) + rise(across[1])) / 4.0;
                    for link in links {
                        let flux = weight * rise(link) / 2.0 + skew;
                        sums[link.0] += flux;
                        sums[link.1] -= flux;
                    }
                }
            }
        }
        self.clear_boundary(&mut sums);
        sums
    }

    /// The values that are zero on the boundary, and that [`apply`](Self::apply) takes to `sources`.
    pub fn solve(&self, mut sources: Vec<f64>) -> Result<Vec<f64>> {
        self.clear_boundary(&mut sources);
        // Scaled, so that sums of squares stay in range.
        let scale = binary_scale(sources.iter().copied());
        let mut solver = ConjugateGradients::new(None, scaled(sources, scale.recip()));
        let enough = TOLERANCE.powi(2) * dot(&solver.residual, &solver.residual);
        for _ in 0..MOST_STEPS {
            if dot(&solver.residual, &solver.residual) <= enough {
                return Ok(scaled(solver.solution, scale));
            }
            solver.aim(|residual, out| {
                *out = self.separable.solve(residual, Boundary::Zero);
                Ok(dot(residual, out))
            })?;
            solver.advance(|direction, out| {
                *out = self.apply(direction);
                Ok(dot(direction, out))
            })?;
        }
        Err(Error::Failed(
            "the grid's cells vary too much in shape to find the velocity potential; ask for the \
             vorticity and the divergence alone"
                .into(),
        ))
    }
}
