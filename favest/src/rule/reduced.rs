//! Reduced Gaussian grids, and the degree up to which their short rings do no harm.
//!
//! On a ring of `n` points, the orders `m` and `m - n` alias. The sum of the products of their
//! harmonics is largest at `m = n/2`, where it is `w Σ_l P_l^m(θ)²` for a ring of weight `w`. That
//! stays negligible until `l sin θ` nears `m`, and then grows by orders of magnitude in a few
//! degrees.

use super::gauss;
use super::grid::{Grid, MAX_LATITUDES};
use super::rings::{Latitude, Ring, Rings};
use crate::error::Result;
use crate::legendre::Column;
use crate::limits::{MAX_POINTS, check_range};
use std::f64::consts::TAU;

/// The aliasing error that is taken as negligible. The cubic truncation for which ECMWF made the
/// octahedral grids stays below it at every size.
const ALIASING: f64 = 1e-9;

/// The grid with these numbers of points on its rings, from north to south.
pub(super) fn grid(lengths: &[usize]) -> Result<(Grid, Rings)> {
    let latitudes = lengths.len();
    check_range("the number of latitudes", latitudes, 1..=MAX_LATITUDES)?;
    let (shortest, points) = lengths.iter().fold((usize::MAX, 0_usize), |(least, sum), &len| {
        (least.min(len), sum.saturating_add(len))
    });
    check_range("the number of points on a ring", shortest, 1..=MAX_POINTS)?;
    check_range("the number of points", points, 1..=MAX_POINTS)?;

    let nodes = gauss::nodes(latitudes).into_iter().zip(lengths);
    let rings = Rings::new(
        nodes.map(|((at, weight), &len)| Ring::new(at, 0.0, len, weight * TAU / len as f64)),
    );
    let mut degree = latitudes - 1;
    // Of a ring and its mirror image, the shorter one decides.
    for (ring, &image) in rings.rings.iter().zip(lengths.iter().rev()).take(latitudes.div_ceil(2)) {
        degree = harmless_degree(
            ring.latitude,
            ring.len.min(image),
            2.0 * ring.weight * ring.len as f64,
            degree,
        );
    }
    Ok((Grid::ReducedGaussian { latitudes, points, degree }, rings))
}

/// The highest degree, up to `most`, at which a pair of rings of `len` points each has negligible
/// aliasing. `weight` is the total weight of the pair.
fn harmless_degree(latitude: Latitude, len: usize, weight: f64, most: usize) -> usize {
    let without_aliasing = (len - 1) / 2;
    if without_aliasing >= most {
        return most;
    }
    // A vector harmonic of order `m` contains scalar harmonics of the orders `m ± 1`.
    let mut column = Column::new(most, (len / 2).saturating_sub(1));
    column.evaluate(latitude.cos, latitude.sin);
    let errors = column.values.iter().scan(0.0, |sum, p| {
        *sum += weight * p * p;
        Some(*sum)
    });
    errors.take_while(|&error| error <= ALIASING).count().saturating_sub(1).max(without_aliasing)
}
