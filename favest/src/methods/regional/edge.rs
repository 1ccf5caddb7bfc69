//! The last step to the velocity potential, which counts the divergence on the edge too.
//!
//! Poisson's equation holds only at the inner points, since χ is fixed on the edge. On a rough field
//! that leaves most of the divergence on the edge. So χ gets the correction `δ`, zero on the edge,
//! that minimises `Σ area (r - L δ)²` over all points, where `r` is the divergence that is left and
//! `L` is the divergence of the gradient. With `A` for the areas, that is
//!
//! ```text
//! Lᵀ A L δ = Lᵀ A r
//! ```
//!
//! The correction is only a few cells wide, so conjugate gradients need few steps on a grid of any
//! size, and no Poisson solver.

use super::{Calculus, Part, difference, scaled};
use crate::Result;
use crate::limits::binary_scale;
use crate::methods::solver::ConjugateGradients;
use crate::sums::dot;

/// The share of the divergence that may be left. It spares smooth fields all the steps, and large
/// grids most of them.
const ENOUGH: f64 = 0.1;
/// The steps end with one that removes less than this share of the sum of squares.
const LEAST_GAIN: f64 = 0.003;
/// On fields that are rough down to two cells, twenty steps come within 3% of the minimum.
const MOST_STEPS: usize = 20;

/// A point's part in the least squares.
pub(super) struct Cell {
    area: f64,
    /// The inverse of the diagonal of `Lᵀ A L`, up to a factor, or zero if χ is held.
    freedom: f64,
}

impl Cell {
    /// `stiffness` is `1/Δx² + 1/Δy²`.
    pub fn new(area: f64, stiffness: f64, is_held: bool) -> Self {
        Self { area, freedom: if is_held { 0.0 } else { (area * stiffness.powi(2)).recip() } }
    }
}

/// Brings the divergence of a curl-free part closer to `divergence`.
pub(super) fn refine(grid: &dyn Calculus, divergence: &[f64], part: &mut Part) -> Result<()> {
    let (potential, wind) = part;
    let cells = grid.cells();
    let weighted = |values: &[f64]| -> Vec<f64> {
        values.iter().zip(&cells).map(|(value, cell)| value * cell.area).collect()
    };
    let squares = |values: &[f64]| dot(values, &weighted(values));
    // Scaled, so that sums of squares stay in range.
    let scale = binary_scale(divergence.iter().copied());
    let left = scaled(difference(divergence, &grid.divergence(&wind[0], &wind[1])), scale.recip());
    let enough = ENOUGH.powi(2) * squares(&scaled(divergence.to_vec(), scale.recip()));
    let mut sum = squares(&left);
    if sum <= enough {
        return Ok(());
    }
    let mut solver = ConjugateGradients::new(None, grid.transposed_laplacian(&weighted(&left)));
    for _ in 0..MOST_STEPS {
        let size = solver.aim(|residual, out| {
            *out = residual.iter().zip(&cells).map(|(value, cell)| value * cell.freedom).collect();
            Ok(dot(residual, out))
        })?;
        let mut gain = 0.0;
        let has_moved = solver.advance(|direction, out| {
            let [east, north] = grid.gradient(direction);
            *out = grid.transposed_laplacian(&weighted(&grid.divergence(&east, &north)));
            let curvature = dot(direction, out);
            gain = size * size / curvature;
            Ok(curvature)
        })?;
        if !has_moved || gain < LEAST_GAIN * sum || sum - gain <= enough {
            break;
        }
        sum -= gain;
    }
    let correction = scaled(solver.solution, scale);
    let add = |to: &mut [f64], from: &[f64]| to.iter_mut().zip(from).for_each(|(x, y)| *x += y);
    add(potential, &correction);
    wind.iter_mut().zip(grid.gradient(&correction)).for_each(|(to, from)| add(to, &from));
    Ok(())
}
