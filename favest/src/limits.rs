//! The stated limits, and the checks that hold input to them.

use crate::error::{Error, Result};
use std::fmt::Debug;
use std::ops::RangeInclusive;

/// The highest degree of a rule, a plan or coefficients. Memory usually runs out first.
pub const MAX_DEGREE: usize = 20_000;

/// The most points that a rule may have.
pub const MAX_POINTS: usize = i32::MAX as usize;

// Together these three keep every sum in every engine finite.
pub(crate) use crate::error::MAX_SAMPLE;
pub(crate) const MAX_WEIGHT: f64 = 1e18;
pub(crate) const MAX_COEFFICIENT: f64 = 1e280;

pub(crate) fn check_range<T: PartialOrd + Debug>(
    what: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::out_of_range(what, value, format!("from {:?} to {:?}", range.start(), range.end())))
}

/// Fails unless a degree is from 1 to [`MAX_DEGREE`].
pub fn check_degree(degree: usize) -> Result<()> {
    check_range("the degree", degree, 1..=MAX_DEGREE)
}

pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// Checks entries of `width` numbers each, and names the first that is not finite or too large.
pub(crate) fn check_values(
    what: &'static str,
    values: &[f64],
    width: usize,
    limit: f64,
) -> Result<()> {
    match values.iter().position(|value| !within(*value, limit)) {
        None => Ok(()),
        Some(at) => Err(bad_value(what, at / width, values[at], limit)),
    }
}

/// False for NaN.
#[inline(always)]
pub(crate) fn within(value: f64, limit: f64) -> bool {
    value.abs() <= limit
}

pub(crate) fn bad_value(what: &'static str, index: usize, value: f64, limit: f64) -> Error {
    if value.is_finite() {
        Error::TooLarge { what, index, limit }
    } else {
        Error::NotFinite { what, index }
    }
}

/// A power of two near the largest magnitude: dividing by it rounds nothing and tames the range.
pub(crate) fn binary_scale(values: impl IntoIterator<Item = f64>) -> f64 {
    // The bits of magnitudes are in their order, and integers compare faster.
    let bits =
        values.into_iter().filter(|value| !value.is_nan()).map(|value| value.abs().to_bits());
    let largest = f64::from_bits(bits.fold(0, u64::max));
    let exponent_bits = f64::INFINITY.to_bits();
    if largest == 0.0 { 1.0 } else { f64::from_bits(largest.max(1e-280).to_bits() & exponent_bits) }
}
