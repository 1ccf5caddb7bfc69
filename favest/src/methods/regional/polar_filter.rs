//! Removing noise from the rings near a pole, where a difference along the row would amplify it.
//!
//! At colatitude θ, a harmonic of degree `l` and order `m` is about the Bessel function `J_m(l θ)`,
//! which dies out quickly once `m` exceeds `l sin θ` (Hilb's formula). So on a grid that resolves
//! degrees up to `L`, the orders well above `L sin θ` hold only noise, such as that of packing.

use std::borrow::Cow;
use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::axis::Axis;
use super::{mean, scaled};
use crate::limits::binary_scale;
use crate::sums::dot;

/// The orders that are kept above `L sin θ`: one since east and north turn around the pole, and two
/// so that what a smooth field loses is less than the error of its differences.
const MARGIN: f64 = 3.0;
/// What exceeds this share of the field's standard deviation is no rounding, and is kept whatever
/// its order. Packing to 8 bits over eight deviations stays just below it.
const LARGEST_NOISE: f64 = 0.01;

/// The degrees by which a sector's polynomials exceed `m S / 2`, for the order `m` and the width
/// `S`. Beyond that, the wave's Chebyshev coefficients `J_k(m S / 2)` fall quickly.
const SECTOR_MARGIN: usize = 6;
/// The recurrence of Gram's polynomials on `n` points amplifies rounding by about `exp(k² / 2n)`.
/// Up to the degree of this many times `√n`, that leaves ten digits.
const STABLE_DEGREES: f64 = 5.0;

/// One component or scalar without that noise.
pub(super) fn filtered<'a>(
    latitudes: &Axis,
    longitudes: &Axis,
    values: &'a [f64],
) -> Cow<'a, [f64]> {
    let (columns, step) = (longitudes.len(), longitudes.step(0));
    // The highest order on a circle, or the highest degree of a polynomial in a sector.
    let limit = |j: usize| {
        let degree = PI / latitudes.step(j).min(step);
        let order = (degree * latitudes.nodes[j].cos()).ceil() + MARGIN;
        match longitudes.periodic {
            true => order as usize,
            false => (order * longitudes.nodes[columns - 1] / 2.0).ceil() as usize + SECTOR_MARGIN,
        }
    };
    // A row that keeps more amplifies little.
    let most = match longitudes.periodic {
        true => columns / 4,
        false => (columns / 2).min((STABLE_DEGREES * (columns as f64).sqrt()) as usize),
    };
    let is_near_pole = |j: usize| latitudes.nodes[j].cos() < 0.5;
    let rows = Vec::from_iter((0..latitudes.len()).filter(|&j| is_near_pole(j) && limit(j) < most));
    if rows.is_empty() {
        return values.into();
    }
    let scale = binary_scale(values.iter().copied());
    let mut values = scaled(values.to_vec(), scale.recip());
    let level = mean(&values);
    let squares: f64 = values.iter().map(|x| (x - level).powi(2)).sum();
    let largest = LARGEST_NOISE * (squares / values.len() as f64).sqrt();
    let mut planner = FftPlanner::new();
    for j in rows {
        let row = &mut values[j * columns..][..columns];
        let noise = match longitudes.periodic {
            true => noise_on_circle(row, limit(j), largest, &mut planner),
            false => noise_in_sector(row, limit(j)),
        };
        // A narrow jet or a front is made of many waves, each of them weak.
        if dot(&noise, &noise) <= columns as f64 * largest * largest {
            row.iter_mut().zip(noise).for_each(|(x, noise)| *x -= noise);
        }
    }
    scaled(values, scale).into()
}

/// The waves above an order whose amplitudes are at most `largest`.
fn noise_on_circle(
    row: &[f64],
    order: usize,
    largest: f64,
    planner: &mut FftPlanner<f64>,
) -> Vec<f64> {
    let n = row.len();
    let mut waves = Vec::from_iter(row.iter().map(|x| Complex64::from(x / n as f64)));
    planner.plan_fft_forward(n).process(&mut waves);
    for (k, wave) in waves.iter_mut().enumerate() {
        if k.min(n - k) <= order || 2.0 * wave.norm() > largest {
            *wave = Complex64::ZERO;
        }
    }
    planner.plan_fft_inverse(n).process(&mut waves);
    waves.iter().map(|wave| wave.re).collect()
}

/// What the best polynomial of a degree leaves.
///
/// Gram's polynomials are orthonormal on `n` points `x` that are a unit apart and centred on zero.
/// They obey `x p_k = b_(k+1) p_(k+1) + b_k p_(k-1)`, with `b_k² = k² (n² - k²) / (16 k² - 4)`.
fn noise_in_sector(row: &[f64], degree: usize) -> Vec<f64> {
    let n = row.len() as f64;
    let b =
        |k: usize| ((k * k) as f64 * (n * n - (k * k) as f64) / ((16 * k * k) as f64 - 4.0)).sqrt();
    let (mut before, mut now) = (vec![0.0; row.len()], vec![n.sqrt().recip(); row.len()]);
    let mut rest = row.to_vec();
    for k in 0..=degree {
        let (share, own, next) = (dot(&rest, &now), b(k), b(k + 1));
        for (i, ((rest, before), now)) in rest.iter_mut().zip(&mut before).zip(&now).enumerate() {
            *rest -= share * now;
            *before = ((i as f64 - (n - 1.0) / 2.0) * now - own * *before) / next;
        }
        std::mem::swap(&mut before, &mut now);
    }
    rest
}
