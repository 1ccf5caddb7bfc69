//! Fill values that a file does not declare.

/// Numbers that people write for "no value" without declaring it.
const USUAL_FILLS: [f64; 12] = [
    -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -32767.0, -32768.0, 999.9, 9999.0, 9999.9,
    99999.0,
];

/// Makes the largest value missing if it is a usual fill value and lies far from all the others.
pub(super) fn mask_undeclared_fill(values: &mut [f64]) {
    let largest = |skipped: f64| {
        let others = values.iter().filter(|&&value| value.is_finite() && value != skipped);
        others.fold(0.0, |peak: f64, &value| if value.abs() > peak.abs() { value } else { peak })
    };
    let peak = largest(f64::NAN);
    let is_usual = USUAL_FILLS.iter().any(|&fill| fill as f32 == peak as f32);
    if (is_usual || peak.abs() >= 1e19)
        && largest(peak).abs() < peak.abs() / if is_usual { 3.0 } else { 1e6 }
    {
        values.iter_mut().filter(|value| **value == peak).for_each(|value| *value = f64::NAN);
    }
}
