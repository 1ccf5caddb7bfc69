//! How much rounding an analysis may add, and how much single precision would.
//!
//! Rounding spreads an order's error evenly over its degrees, and a derivative then multiplies it
//! by the degree. That is harmless for orders that hold little of the field. So the lowest orders
//! are always summed in double precision, and their coefficients bound the size of every result
//! from below. A higher order takes single precision only where its rounding stays small beside
//! that bound.

use super::blocks::Block;
use super::{Content, TILE};
use crate::engine::native::simd::Lanes;
use crate::engine::native::vectors::Vectors;
use crate::engine::{OrderRows, Precision};
use std::ops::RangeInclusive;

/// The relative error that each result may have by these bounds. They are cautious: measured errors
/// stay under a third of it, so with their own rounding the results are within 1e-5.
const TOLERANCE: f64 = 8e-6;
/// The root mean square of the relative error of a product of two rounded factors.
const ROUNDING: f64 = 3.5e-8;
/// For variances in this range, no sum overflows single precision, and subnormal numbers are
/// negligible.
const SAFE: RangeInclusive<f64> = 1e-60..=1.0;

/// The orders that are always summed in double precision.
pub(in crate::engine::native) fn double_orders(precision: Precision, degree: usize) -> usize {
    match precision != Precision::Double
        && degree >= Precision::PAYS_FROM
        && super::single::suits_degree(degree)
    {
        true => (degree / 32).next_multiple_of(TILE),
        false => degree + 1,
    }
}

/// The variance that rounding may give the coefficients of the higher orders.
#[derive(Clone, Copy, Default)]
pub(in crate::engine::native) struct Allowance {
    /// On average over the orders.
    mean: f64,
    /// In any one order.
    most: f64,
    first_order: usize,
}

impl Allowance {
    /// From the coefficients of the lowest orders.
    pub fn new(known: &[OrderRows], precision: Precision) -> Self {
        let (mut mean, mut most, first_order) = (f64::MAX, f64::MAX, known.len());
        for table in 0..2 {
            let mut power = vec![0.0; known[0].0.positive.len()];
            for (first, second) in known {
                let row = second.as_ref().filter(|_| table == 1).unwrap_or(first);
                let both_signs = if row.m == 0 { 1.0 } else { 2.0 };
                let pairs = power[row.m..].iter_mut().zip(&*row.positive);
                pairs.for_each(|(power, c)| *power += both_signs * c.norm_sqr());
            }
            // The results are the field, its derivative and its potential.
            for exponent in -1..=1 {
                let (mut size, mut count) = (0.0, 0.0);
                for (l, power) in power.iter().enumerate().skip(1) {
                    let gain = ((l * (l + 1)) as f64).powi(exponent);
                    size += gain * power;
                    count += gain * (2 * (l + 1).saturating_sub(first_order)) as f64;
                }
                mean = mean.min(size / count);
            }
            // A coefficient `c` with the error `e` changes the energy `P + c²` by `2ce`, which is at
            // most the share `e / √P` of it.
            if precision == Precision::Energies {
                most = power[first_order..].iter().copied().fold(most, f64::min);
            }
        }
        let [mean, most] = [mean, most].map(|size| size * TOLERANCE.powi(2));
        Allowance { mean, most, first_order }
    }

    /// Half is shared evenly, and half as `1/m²`, which is how a wind's energy falls.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn of_order(&self, m: usize, degree: usize) -> f64 {
        let steep = (self.first_order * degree) as f64 / (2 * m * m).max(1) as f64;
        self.most.min(self.mean * (1.0 + steep) / 2.0)
    }
}

/// The variance that one block adds to each coefficient of an order in single precision.
/// `sums` are its channels, `weights` what they are yet to be multiplied by, and `turning` the sine
/// of the colatitude below which the order vanishes.
#[cfg_attr(optimized, inline(always))]
pub(super) fn variance<S: Vectors, const Q: usize>(
    simd: S,
    (block, sums, weights): (&Block, &[Lanes; 8], &Lanes),
    (content, turning): (Content, f64),
) -> f64 {
    let mut total = simd.splat_f64s(0.0);
    for v in 0..super::LANES / S::F64_LANES {
        let mut squares = simd.splat_f64s(0.0);
        for c in 0..2 * Q {
            let sum = sums[super::kernels::channel::<Q>(c)].vectors::<S>()[v];
            squares = simd.mul_add_e_f64s(sum, sum, squares);
        }
        let gain = simd.mul_f64s(weights.vectors::<S>()[v], block.excess.vectors::<S>()[v]);
        total = simd.mul_add_e_f64s(simd.mul_f64s(gain, gain), squares, total);
    }
    // A harmonic's mean square is 1 / (2π² sin θ), and a vector's series are in P / sin θ.
    let sin = block.least_sin.max(turning);
    let gain = if content == Content::Vector { sin * sin * sin } else { sin };
    simd.reduce_sum_f64s(total) * (ROUNDING * ROUNDING / (2.0 * std::f64::consts::PI.powi(2)))
        / gain
}

/// How many of the blocks, which run from the equator to the poles, need double precision.
#[cfg_attr(optimized, inline(always))]
pub(super) fn double_blocks(variances: &[f64], allowance: f64) -> usize {
    let (mut total, mut count) = (0.0, variances.len());
    while count > 0 && total + variances[count - 1] <= allowance.min(*SAFE.end()) {
        (total, count) = (total + variances[count - 1], count - 1);
    }
    if SAFE.contains(&total) { count } else { variances.len() }
}
