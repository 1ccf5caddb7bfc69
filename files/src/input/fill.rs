//! Fill values that a file does not declare.

use crate::precision::Float;

/// Numbers that people write for "no value" without declaring it.
const USUAL_FILLS: [f64; 12] = [
    -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0, 999.9, 9999.0, 9999.9,
    99999.0,
];

/// Makes the largest value missing if it is a usual fill value and lies far from all the others.
pub(super) fn mask_undeclared_fill<T: Float>(values: &mut [T]) {
    // Most slices have no value as large as the smallest fill, which one quick pass shows.
    let smallest = T::nearest(USUAL_FILLS.into_iter().map(f64::abs).fold(f64::MAX, f64::min));
    if !values.iter().fold(false, |found, value| found | (value.abs() >= smallest)) {
        return;
    }
    let largest = |skipped: f64| {
        let others =
            values.iter().map(|&v| v.into()).filter(|&v: &f64| v.is_finite() && v != skipped);
        others.fold(0.0, |peak: f64, value| if value.abs() > peak.abs() { value } else { peak })
    };
    let peak = largest(f64::NAN);
    let is_usual = USUAL_FILLS.iter().any(|&fill| fill as f32 == peak as f32);
    if (is_usual || peak.abs() >= 1e19)
        && largest(peak).abs() < peak.abs() / if is_usual { 3.0 } else { 1e6 }
    {
        let (peak, nan) = (T::nearest(peak), T::nearest(f64::NAN));
        values.iter_mut().filter(|value| **value == peak).for_each(|value| *value = nan);
    }
}
