//! Fill values that a file does not declare.
//!
//! A fill value is one of a slice's few largest values, with a wide gap between it and the data.
//! The less it looks like a measurement, the narrower the gap may be. The gap is the ratio of its
//! size to the largest size among the data, and must exceed these numbers:
//!
//! | The value | In a vector, repeated | alone | In a scalar, repeated | alone |
//! | --- | --- | --- | --- | --- |
//! | Three nines or more, or an integer's limit | 2 | 3 | 2 | 3 |
//! | A shorter negative code, such as −99 or −888 | 2 | 10 | 2 | 10 |
//! | Round, at least 500 and negative | 8 | 100 | 10 | 1000 |
//! | Round, at least 500 and positive | 8 | 100 | 1000 | 1e7 |
//! | Any other of at least 500 | 30 | 10,000 | 1000 | 1e7 |
//!
//! The numbers are a matter of judgement. The tests below hold fills that must be found, and
//! extremes that must be kept.

use std::ops::Neg;

/// `f32` or `f64`.
pub trait Real: Copy + Default + PartialOrd + Neg<Output = Self> + From<f32> + Into<f64> {}

impl Real for f32 {}
impl Real for f64 {}

/// The most different fill values in one slice.
const MOST_FILLS: usize = 6;
/// No wind reaches this in m/s, knots or km/h, so smaller numbers are kept unless they are codes.
const LEAST_PLAIN_FILL: f64 = 500.0;

/// What the values are. A scalar may have spikes that no flow has.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum FieldKind {
    /// Any scalar field.
    Scalar,
    /// A component of a wind or a current.
    Component,
}

/// Makes the fill values of one slice missing, and returns them.
pub fn mask_undeclared_fills<T: Real>(values: &mut [T], kind: FieldKind) -> Vec<T> {
    let fills = undeclared_fills(values, kind);
    for &fill in &fills {
        values.iter_mut().filter(|v| **v == fill).for_each(|value| *value = f32::NAN.into());
    }
    fills
}

/// The fill values among those of one slice.
pub fn undeclared_fills<T: Real>(values: &[T], kind: FieldKind) -> Vec<T> {
    let mut largest = largest_distinct(values);
    let size = |k: usize| largest.get(k).map_or(0.0, |&value| value.into().abs());
    let are_fills = |&count: &usize| {
        let peak = size(count);
        size(count - 1) > 2.0 * peak
            && size(count - 1) >= 9.0
            && largest[..count].iter().all(|&value| is_fill(value, count == 1, peak, values, kind))
    };
    let count = (1..=largest.len().min(MOST_FILLS)).rev().find(are_fills).unwrap_or(0);
    largest.truncate(count);
    largest
}

/// The different finite values that are largest in size, from the largest down.
fn largest_distinct<T: Real>(values: &[T]) -> Vec<T> {
    let (mut largest, mut least) = (Vec::<T>::new(), T::default());
    let abs = |value: T| if value < T::default() { -value } else { value };
    for chunk in values.chunks(64) {
        // This test is vectorised, and soon passes over nearly every chunk.
        if !chunk.iter().fold(false, |found, &value| found | (value > least) | (value < -least)) {
            continue;
        }
        for &value in chunk {
            if abs(value) > least && value.into().is_finite() && !largest.contains(&value) {
                largest.insert(largest.partition_point(|&v| abs(v) >= abs(value)), value);
                largest.truncate(MOST_FILLS + 1);
                least = largest.get(MOST_FILLS).map_or(least, |&value| abs(value));
            }
        }
    }
    largest
}

/// Whether `value` stands out from data whose largest size is `peak`, alone or with others.
fn is_fill<T: Real>(value: T, is_alone: bool, peak: f64, values: &[T], kind: FieldKind) -> bool {
    let (size, is_negative) = (value.into().abs(), value.into() < 0.0);
    let gap = size / peak;
    let digits = format!("{size:.5e}");
    let digits = digits.split('e').next().unwrap_or("").replace('.', "");
    let digits = digits.trim_end_matches('0');
    let is_run = digits.len() > 1 && digits.bytes().all(|digit| digit == digits.as_bytes()[0]);
    let is_nines = digits.bytes().all(|digit| digit == b'9');
    let is_integer_limit = ["32767", "32768", "65535", "214748"].contains(&digits);
    let is_sure_code = size >= 999.0 && (is_integer_limit || (is_nines && digits.len() > 2));
    // Several huge numbers may be data, if there are few others or those are huge too.
    let is_huge = gap > 1e6 && (is_alone || (values.len() > 2 * MOST_FILLS && peak < 1e12));
    if (is_sure_code && gap > 3.0) || (is_huge && size >= 1e19) {
        return true;
    }
    // Against a field that is mostly zero or rounding noise, every real value stands out.
    let count = |is: &dyn Fn(f64) -> bool| values.iter().filter(|&&v| is(v.into())).count();
    let data = count(&|v| v.abs() <= peak);
    let body = count(&|v| v.abs() <= peak && v.abs() > peak / 1000.0);
    if 10 * body < data || body < 8 || (size < 1e7 && gap > 1e12) {
        return body > 0 && 10 * body >= data && size >= 1e8 && is_huge;
    }
    let is_repeated = count(&|v| v == value.into()) > 2;
    let is_code = is_integer_limit || (is_run && (is_nines || digits.len() > 2));
    let is_round = digits.len() <= 3 || is_code;
    let least_gap = match (kind, is_repeated) {
        (_, true) if is_code && (is_negative || size >= 99.0) && (is_nines || size > 300.0) => 2.0,
        (_, true) if is_nines && is_negative => 5.0,
        (_, false) if is_code && is_negative && size >= 99.0 => 10.0,
        _ if size < LEAST_PLAIN_FILL => return is_repeated && is_round && is_negative && gap > 1e4,
        (FieldKind::Component, true) if is_round => 8.0,
        (FieldKind::Component, true) => 30.0,
        (FieldKind::Component, false) if is_round => 100.0,
        (FieldKind::Component, false) => 1e4,
        (FieldKind::Scalar, true) if is_round && is_negative => 10.0,
        (FieldKind::Scalar, true) => 1e3,
        (FieldKind::Scalar, false) if is_round && is_negative => 1e3,
        (FieldKind::Scalar, false) => 1e7,
    };
    gap > least_gap
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many values are masked once `odd` ones replace some of a wave of this amplitude.
    fn masked(amplitude: f32, odd: &[f32], kind: FieldKind) -> usize {
        let mut values: Vec<f32> = (0..2000).map(|k| amplitude * (k as f32).sin()).collect();
        values[700..700 + odd.len()].copy_from_slice(odd);
        mask_undeclared_fills(&mut values, kind);
        assert!(values[..700].iter().all(|value| value.is_finite()));
        values.iter().filter(|value| value.is_nan()).count()
    }

    #[test]
    fn values_far_beyond_the_data_are_masked() {
        for fill in [1e15, -9.99e8, -1e10, -30000.0, 12345678.0, -888.0, 1e30, -9999.0] {
            for count in [1, 15, 1200] {
                assert_eq!(masked(30.0, &vec![fill; count], FieldKind::Component), count, "{fill}");
            }
        }
        assert_eq!(masked(30.0, &[-99.0; 5], FieldKind::Component), 5);
        assert_eq!(masked(30.0, &[99.0; 5], FieldKind::Component), 5);
        assert_eq!(masked(30.0, &[-327.67; 5], FieldKind::Component), 5);
        assert_eq!(masked(30.0, &[1e20, -1e20, -30000.0, 9999.0, 1e20], FieldKind::Component), 5);
        assert_eq!(masked(1e-5, &[-9.0; 5], FieldKind::Scalar), 5);
        assert_eq!(masked(0.0, &[-999.0], FieldKind::Scalar), 1);
    }

    #[test]
    fn real_extremes_are_kept() {
        assert_eq!(masked(3.0, &[40.0, 85.0, -85.0, -40.0], FieldKind::Component), 0);
        assert_eq!(masked(2.0, &[150.0; 72], FieldKind::Component), 0);
        assert_eq!(masked(1.0, &[1e5], FieldKind::Scalar), 0);
        assert_eq!(masked(0.0, &[1000.0; 20], FieldKind::Scalar), 0);
        assert_eq!(masked(0.0, &[0.1, 0.2, 5000.0, 5000.0, 5000.0], FieldKind::Component), 0);
        assert_eq!(masked(1e-14, &[1000.0; 20], FieldKind::Component), 0);
        assert_eq!(masked(1e8, &[], FieldKind::Scalar), 0);
    }
}
