//! A smooth continuation into the holes of a regional grid.
//!
//! The filled values minimise the squared Laplacian plus a tension times the squared gradient.
//! Conjugate gradients converge quickly at small scales, and a coarser grid supplies the large
//! ones.

use crate::error::Result;
use crate::methods::solver::ConjugateGradients;
use crate::sums::dot;

/// The tension on the finest grid. A slope dies away over about four cells of a hole, which keeps
/// the differences at its rim right and the values inside it near the range of the data.
const TENSION: f64 = 1.0 / 16.0;
/// The most steps on each grid. With this tension, the condition number at the scales that a
/// coarser grid cannot supply is a few hundred, so this many steps shrink their error a hundredfold
/// or more.
const STEPS: usize = 60;

/// A regional grid, treated as a plane with equal cells.
#[derive(Clone, Copy)]
pub(crate) struct FlatGrid {
    pub rows: usize,
    pub columns: usize,
    pub periodic: bool,
    /// The squared ratio of a cell's height to its width.
    pub aspect: f64,
}

impl FlatGrid {
    /// For cells whose height is `ratio` times their width.
    pub fn new([rows, columns]: [usize; 2], periodic: bool, ratio: f64) -> Self {
        // A ratio beyond 2 would slow the iteration, and change the fill little.
        Self { rows, columns, periodic, aspect: ratio.clamp(0.5, 2.0).powi(2) }
    }

    /// Replaces the values that are not finite. At least one must be finite.
    pub fn fill(self, values: &mut [f64]) -> Result<()> {
        self.cascade(values, TENSION)
    }

    fn cascade(self, values: &mut [f64], tension: f64) -> Result<()> {
        let holes: Vec<usize> = (0..values.len()).filter(|&at| !values[at].is_finite()).collect();
        if holes.is_empty() || values.len() == 1 {
            return Ok(());
        }
        let coarse =
            Self { rows: self.rows.div_ceil(2), columns: self.columns.div_ceil(2), ..self };
        let parent = |at: usize| at / self.columns / 2 * coarse.columns + at % self.columns / 2;
        let mut sums = vec![(0.0, 0.0); coarse.rows * coarse.columns];
        for (at, value) in values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            let (sum, count) = &mut sums[parent(at)];
            *sum += value;
            *count += 1.0;
        }
        // A cell without data gets 0/0, and so is a hole of the coarser grid.
        let mut means: Vec<f64> = sums.iter().map(|(sum, count)| sum / count).collect();
        coarse.cascade(&mut means, 4.0 * tension)?;
        for &at in &holes {
            // The four nearest coarse cells are interpolated bilinearly.
            let near = self.neighbours(at);
            let beside = near[at % self.columns % 2];
            let side = 2 + at / self.columns % 2;
            let corners =
                [(at, 9.0), (beside, 3.0), (near[side], 3.0), (self.neighbours(beside)[side], 1.0)];
            values[at] = corners.iter().map(|&(k, weight)| weight / 16.0 * means[parent(k)]).sum();
        }
        self.relax(values, &holes, tension)
    }

    /// The points to the west, east, south and north. Beyond an edge a point is its own neighbour.
    fn neighbours(self, at: usize) -> [usize; 4] {
        let (j, i) = (at / self.columns, at % self.columns);
        let wrap = if self.periodic { self.columns - 1 } else { 0 };
        [
            if i > 0 { at - 1 } else { at + wrap },
            if i + 1 < self.columns { at + 1 } else { at - wrap },
            if j > 0 { at - self.columns } else { at },
            if j + 1 < self.rows { at + self.columns } else { at },
        ]
    }

    /// Improves the values in the holes by conjugate gradients.
    fn relax(self, values: &mut [f64], holes: &[usize], tension: f64) -> Result<()> {
        let stencil = |at: usize| (at, self.neighbours(at));
        let stencils: Vec<_> = holes.iter().map(|&at| stencil(at)).collect();
        let mut touched = vec![false; values.len()];
        for (at, near) in &stencils {
            near.iter().chain([at]).for_each(|&k| touched[k] = true);
        }
        let reach: Vec<_> = (0..values.len()).filter(|&at| touched[at]).map(stencil).collect();
        let laplacian = |x: &[f64], &(at, [west, east, south, north]): &(usize, [usize; 4])| {
            self.aspect * (x[west] + x[east] - 2.0 * x[at]) + (x[south] + x[north] - 2.0 * x[at])
        };
        let mut curvature = vec![0.0; values.len()];
        let mut apply = |x: &[f64]| -> Vec<f64> {
            reach.iter().for_each(|stencil| curvature[stencil.0] = laplacian(x, stencil));
            let force = |stencil| laplacian(&curvature, stencil) - tension * curvature[stencil.0];
            stencils.iter().map(force).collect()
        };

        let guess = holes.iter().map(|&at| values[at]).collect();
        let residual = apply(values).into_iter().map(|slope| -slope).collect();
        let mut solver = ConjugateGradients::<Vec<f64>>::new(Some(guess), residual);
        let enough = dot(&solver.residual, &solver.residual) * f64::EPSILON;
        let mut on_grid = vec![0.0; values.len()];
        for _ in 0..STEPS {
            let size = solver.aim(|residual, out| {
                out.clone_from(residual);
                Ok(dot(residual, out))
            })?;
            let step = |direction: &Vec<f64>, out: &mut Vec<f64>| {
                holes.iter().zip(direction).for_each(|(&at, &along)| on_grid[at] = along);
                *out = apply(&on_grid);
                Ok(dot(direction, out))
            };
            if size <= enough || !solver.advance(step)? {
                break;
            }
        }
        holes.iter().zip(solver.solution).for_each(|(&at, value)| values[at] = value);
        Ok(())
    }
}
