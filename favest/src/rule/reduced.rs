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
/// The relative error that is accepted at the linear truncation. ECMWF's classic grids have 3e-6
/// (N48), 8e-5 (N320) and 4e-4 (N640); the octahedral O48 would have 0.2.
const LINEAR_ALIASING: f64 = 2e-3;
/// The points that a ring needs for each of the shortest waves. Classic grids have 2 or more up to
/// N640, but a few polar rings of N1280 have 1.85, and of N2000 1.76.
const LEAST_POINTS_PER_WAVE: f64 = 1.7;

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
    let errors = aliasing(latitude, len, weight, most);
    errors.take_while(|&error| error <= ALIASING).count().saturating_sub(1).max(without_aliasing)
}

/// The aliasing on such a pair of rings, at each degree up to `most`. That must be at least `len/2`.
fn aliasing(latitude: Latitude, len: usize, weight: f64, most: usize) -> impl Iterator<Item = f64> {
    // A vector harmonic of order `m` contains scalar harmonics of the orders `m ± 1`.
    let mut column = Column::new(most, (len / 2).saturating_sub(1));
    column.evaluate(latitude.cos, latitude.sin);
    column.values.into_iter().scan(0.0, move |sum, p| {
        *sum += weight * p * p;
        Some(*sum)
    })
}

/// The linear truncation `L`, which is one less than the number of rings, if they were made for it.
///
/// A ring holds `L sin θ` of the shortest waves. With about two points for each, its aliasing `e`
/// spoils about one coefficient of the `(L+1)²`, so a field with a flat spectrum gets a relative
/// error of about `√(Σ e²) / (L+1)`.
pub(super) fn linear_truncation(rings: &Rings) -> Option<usize> {
    let lengths: Vec<usize> = rings.southward().iter().map(|&ring| rings.rings[ring].len).collect();
    let degree = lengths.len() - 1;
    // The smallest octahedral grids would pass, but all are made for the cubic truncation.
    let is_octahedral = lengths[..lengths.len() / 2].windows(2).all(|pair| pair[1] == pair[0] + 4);
    let is_short =
        |ring: &Ring| ring.len as f64 <= LEAST_POINTS_PER_WAVE * degree as f64 * ring.latitude.sin;
    if is_octahedral || rings.rings.iter().any(is_short) {
        return None;
    }
    let error = |ring: &Ring| {
        aliasing(ring.latitude, ring.len, ring.weight * ring.len as f64, degree).last()
    };
    let errors = rings.rings.iter().filter(|ring| ring.len <= 2 * degree).filter_map(error);
    let total = errors.map(|error| error * error).sum::<f64>().sqrt();
    (total <= LINEAR_ALIASING * (degree + 1) as f64).then_some(degree)
}
