//! The vector at a pole, from the rings that are not poles.
//!
//! Only order 1 is nonzero at a pole. Let `A_l = P_l^1 / (n sin θ)` and `B_l = (dP_l^1/dθ) / n`, as
//! in [`harmonics`](crate::harmonics), and let the curl-free and the divergence-free coefficients
//! be `a_l` and `i b_l`. Then the terms in `exp(iφ)` of the two components are
//!
//! ```text
//! east = i E,  E = Σ_l (A_l a_l + B_l b_l);      north = -N,  N = Σ_l (B_l a_l + A_l b_l).
//! ```
//!
//! At a pole `B_l = A_l cos θ`, so one complex number `p = E = N cos θ` gives the whole row. Let `V`
//! map `(a, b)` to `E` and `N` on the other rings, `D` hold their areas, and `t` map `(a, b)` to
//! `p`. The least-squares fit to those rings has `p = wᵀ (E, N)`, with `w = D V (Vᵀ D V)⁻¹ t`. That
//! is exact up to the degree that the latitudes resolve, for which there are enough such rings.

use super::solver::ConjugateGradients;
use crate::error::Result;
use crate::legendre::LegendreFunctions;
use crate::memory;
use crate::rule::{Latitude, Ring, Rings};
use crate::sums::dot;
use num_complex::Complex64;

/// A row is constant if its range is at most this share of the larger component's mean. Real files
/// vary by up to 0.01 of it, whereas a true row has no mean at all.
pub(crate) const FLAT: f64 = 0.1;
/// A wind below this share of the field's peak may be a zero that was packed: 8 bits move a value
/// by up to 0.004 of the peak.
pub(crate) const CALM: f64 = 5e-3;
/// The residual at which the weights are exact to rounding, relative to the first.
const TOLERANCE: f64 = 1e-15;
/// `Vᵀ D V` is near a multiple of the identity, so equal steps take a few dozen iterations.
const MOST_ITERATIONS: usize = 500;

/// The largest size of a finite number.
pub(crate) fn peak(numbers: &[f64]) -> f64 {
    numbers.iter().filter(|x| x.is_finite()).fold(0.0, |peak, x| x.abs().max(peak))
}

/// The weights `w` of the north and the south pole, for the rings of east and then those of north.
pub(crate) struct PoleWeights([Vec<f64>; 2]);

impl PoleWeights {
    /// For the grids of the eastward and of the northward component.
    pub fn new(grids: [&Rings; 2]) -> Result<Self> {
        let degree = grids[0].degree_of_latitudes().min(grids[1].degree_of_latitudes()).max(1);
        let mut functions = LegendreFunctions::new(degree, 1);
        let mut write = |component: usize, latitude: Latitude, row: &mut [f64]| {
            functions.move_to(latitude.frame(1.0, 0.0));
            for (l, pair) in (1..).zip(row.chunks_mut(2)) {
                pair.copy_from_slice(&functions.slopes(l, 1));
                pair.rotate_left(component);
            }
        };
        let rings = || (0..2).flat_map(|k| grids[k].rings.iter().map(move |ring| (k, ring)));
        let area = |ring: &Ring| if ring.is_pole() { 0.0 } else { ring.weight * ring.len as f64 };
        let areas: Vec<f64> = rings().map(|(_, ring)| area(ring)).collect();
        let mut matrix: Vec<f64> = memory::zeroed("the poles' weights", areas.len() * 2 * degree)?;
        for ((component, ring), row) in rings().zip(matrix.chunks_mut(2 * degree)) {
            write(component, ring.latitude, row);
        }
        let rows = || matrix.chunks(2 * degree).zip(&areas);
        let mut weights = |pole: Latitude| -> Result<Vec<f64>> {
            let mut at_pole = vec![0.0; 2 * degree];
            write(0, pole, &mut at_pole);
            let least = TOLERANCE.powi(2) * dot(&at_pole, &at_pole);
            let mut solver = ConjugateGradients::new(None, at_pole);
            let copy = |residual: &Vec<f64>, out: &mut Vec<f64>| {
                out.clone_from(residual);
                Ok(dot(residual, residual))
            };
            let normal = |direction: &Vec<f64>, out: &mut Vec<f64>| {
                out.fill(0.0);
                for (row, area) in rows() {
                    let value = area * dot(row, direction);
                    out.iter_mut().zip(row).for_each(|(sum, entry)| *sum += value * entry);
                }
                Ok(dot(direction, out))
            };
            for _ in 0..MOST_ITERATIONS {
                if solver.aim(copy)? <= least || !solver.advance(normal)? {
                    break;
                }
            }
            Ok(rows().map(|(row, area)| area * dot(row, &solver.solution)).collect())
        };
        Ok(PoleWeights([weights(Latitude::fraction(0, 1))?, weights(Latitude::fraction(1, 1))?]))
    }

    /// The terms in `exp(iφ)` of east and north at a pole, from those on each ring of their grids.
    pub fn extrapolate(&self, pole: &Ring, [east, north]: [&[Complex64]; 2]) -> [Complex64; 2] {
        let values = east.iter().map(|term| term / Complex64::I).chain(north.iter().map(|t| -t));
        let weights = &self.0[usize::from(pole.latitude.cos < 0.0)];
        let p: Complex64 = values.zip(weights).map(|(value, weight)| value * weight).sum();
        [p * Complex64::I, p * -pole.latitude.cos]
    }
}
