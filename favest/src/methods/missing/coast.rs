//! The split of a current into two parts of which neither crosses the coast.
//!
//! Let `M` set a field to zero on land. The gradient that is nearest to the current `u` at sea
//! minimises `∫ M |u - ∇χ|²`. Its natural boundary condition says that `u - ∇χ` has no flow across
//! the coast, so `M (u - ∇χ)` has no divergence anywhere on the globe, and its stream function is
//! constant on each land mass. If `u` follows the coast, then so does `∇χ`.
//!
//! With `P` for the curl-free coefficients of a field, the normal equations are `P M ∇χ = P M u`.
//! Zeros on land alone give `∇χ = P M u`, which is right only if `∇χ` vanishes along the coast.
//! Both potentials are those of the one field `M u + (1 - M) ∇χ`.
//!
//! The coast is known only to a cell, so a current along it seems to cross its steps. Solving the
//! equations exactly would more than double that noise. A penalty keeps the solve to the large
//! scales, and the small ones stay as the zeros give them.

use crate::coefficients::Table;
use crate::error::Result;
use crate::methods::solver::ConjugateGradients;

/// The penalty at every degree, which bounds `χ` far inland, where no current determines it. It
/// puts about as large a relative error into the potentials.
const LEAST_PENALTY: f64 = 0.003;
/// The penalty reaches 1 at this share of the grid's degree, and grows as the fourth power. On
/// random currents in a hemisphere, an eighth doubles the error of the curl-free part.
const LARGE_SCALES: f64 = 0.25;
/// The solve ends once the residual has shrunk by this factor, which is below the coast's noise.
const TOLERANCE: f64 = 3e-3;
/// Two steps find most of `χ` along a smooth coast. Narrow land between two seas takes more.
const MOST_STEPS: usize = 12;

/// Turns the curl-free and divergence-free `tables` of `M u` into those of `M u + (1 - M) ∇χ`, on
/// a grid of this many points. `at_sea(c, out)` writes both tables of `M` times the curl-free field
/// with the coefficients `c`.
pub(crate) fn follow_coast(
    tables: &mut [Table],
    points: usize,
    mut at_sea: impl FnMut(&Table, &mut [Table]) -> Result<()>,
) -> Result<()> {
    // A grid of square cells at the equator has twice as many columns as it has degrees.
    let grid_degree = (points as f64 / 2.0).sqrt();
    let power = tables[0].power();
    let (large, small) = power.split_at(power.len().min(grid_degree as usize / 2));
    let [large, small] = [large, small].map(|power| power.iter().sum::<f64>());
    // The coast's noise has three to eight times as much energy in the upper half of the degrees
    // as in the lower. A curl-free part that does not rise above it needs no correction.
    if large <= small {
        return Ok(());
    }
    let degree = tables[0].degree();
    let penalty = |l: usize| LEAST_PENALTY + (l as f64 / (LARGE_SCALES * grid_degree)).powi(4);
    let mut image = [Table::zeros(degree)?, Table::zeros(degree)?];
    let (mut solver, mut first) = (ConjugateGradients::new(None, tables[0].try_clone()?), None);
    for _ in 0..MOST_STEPS {
        let size = solver.aim(|residual, out| {
            *out = residual.scaled(degree, |l| (1.0 + penalty(l)).recip())?;
            Ok(residual.dot(out))
        })?;
        let apply = |direction: &Table, out: &mut Table| {
            at_sea(direction, &mut image)?;
            *out = direction.scaled(degree, penalty)?;
            out.mix(1.0, 1.0, &image[0]);
            Ok(direction.dot(out))
        };
        if size <= TOLERANCE.powi(2) * *first.get_or_insert(size) || !solver.advance(apply)? {
            break;
        }
    }
    at_sea(&solver.solution, &mut image)?;
    tables[0].mix(1.0, 1.0, &solver.solution);
    tables.iter_mut().zip(&image).for_each(|(table, image)| table.mix(1.0, -1.0, image));
    Ok(())
}
