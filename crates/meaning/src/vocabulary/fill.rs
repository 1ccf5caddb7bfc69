//! Fill values that a file does not declare.
//!
//! A fill value is one of a slice's few largest values, with a wide gap between it and the data.
//! The less it looks like a measurement, the narrower the gap may be. The gap is the ratio of its
//! size to the largest size among the data, and `LEAST_GAPS` says what it must exceed.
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
/// The least size of a fill value, that of the code −9.
const LEAST_FILL: f64 = 9.0;
/// No value is a fill unless it has this gap.
const NARROWEST_GAP: f64 = 2.0;
/// The gap at which a code such as −999 is a fill, whatever the data look like.
const SURE_GAP: f64 = 3.0;
/// The gap at which a number such as CMIP's 1e20 is a fill, whatever the data look like.
const HUGE_GAP: f64 = 1e6;
/// The least size of such a number. Among very few data it is that of GrADS's −9.99e8.
const HUGE: [f64; 2] = [1e19, 1e8];
/// Data beyond this may well have several huge values. A stream function reaches 1e8 m² s⁻¹.
const HUGE_DATA: f64 = 1e12;
/// The body of the data is what lies within this factor of their peak.
const BODY_RANGE: f64 = 1000.0;
/// The body must have this many values, and a tenth of the data, for a gap to mean anything.
const LEAST_BODY: usize = 8;
/// Data this far below a value of a moderate size, the second number, are rounding noise.
const NOISE: [f64; 2] = [1e12, 1e7];
/// The first six digits of the limits of 16-bit and 32-bit integers.
const INTEGER_LIMITS: [&str; 4] = ["32767", "32768", "65535", "214748"];

/// healpy's `UNSEEN`, which is never a measurement. Single precision must match it too.
const UNSEEN: f32 = -1.6375e30;

const NEVER: f64 = f64::INFINITY;

/// For each look, the gap that a fill value exceeds: in a component if it is repeated and if not,
/// and then likewise in a scalar. Of the rows that fit, the narrowest gap counts.
#[rustfmt::skip]
const LEAST_GAPS: [(Test, [f64; 4]); 7] = [
    // Codes of station archives: 99, −999, −888, −327.67.
    (|v| v.is_code && (v.is_negative || v.size >= 99.0) && (v.is_nines || v.size > 300.0),
                                                          [2.0,   NEVER, 2.0,   NEVER]),
    (|v| v.is_code && v.is_negative && v.size >= 99.0,    [NEVER, 10.0,  NEVER, 10.0]),
    // −9, which a wind may well be.
    (|v| v.is_nines && v.is_negative,                     [5.0,   NEVER, 5.0,   NEVER]),
    // −100, beside tiny values such as a vorticity's.
    (|v| v.is_round && v.is_negative,                     [1e4,   NEVER, 1e4,   NEVER]),
    // −30000. A scalar's real spikes, such as rain, are positive.
    (|v| v.is_large && v.is_round && v.is_negative,       [8.0,   100.0, 10.0,  1e3]),
    // 1e15.
    (|v| v.is_large && v.is_round,                        [8.0,   100.0, 1e3,   1e7]),
    // A code that was scaled, or converted to other units.
    (|v| v.is_large,                                      [30.0,  1e4,   1e3,   1e7]),
];

type Test = fn(&Look) -> bool;

/// How a number looks when it is written with six digits.
struct Look {
    size: f64,
    is_negative: bool,
    /// At least [`LEAST_PLAIN_FILL`].
    is_large: bool,
    /// It has no digit but 9.
    is_nines: bool,
    /// One digit over and over, or the limit of an integer.
    is_code: bool,
    /// Such a limit, or three nines or more, from 999 up.
    is_sure_code: bool,
    /// A code, or three digits at most.
    is_round: bool,
}

impl Look {
    fn of(value: f64) -> Self {
        let size = value.abs();
        let digits = format!("{size:.5e}");
        let digits = digits.split('e').next().unwrap_or("").replace('.', "");
        let digits = digits.trim_end_matches('0');
        let is_run = digits.len() > 1 && digits.bytes().all(|digit| digit == digits.as_bytes()[0]);
        let is_nines = digits.bytes().all(|digit| digit == b'9');
        let is_limit = INTEGER_LIMITS.contains(&digits);
        let is_code = is_limit || (is_run && (is_nines || digits.len() > 2));
        Self {
            size,
            is_negative: value < 0.0,
            is_large: size >= LEAST_PLAIN_FILL,
            is_nines,
            is_code,
            is_sure_code: size >= 999.0 && (is_limit || (is_nines && digits.len() > 2)),
            is_round: digits.len() <= 3 || is_code,
        }
    }
}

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
    let mut largest = favest::front_end::vectorized(
        #[inline(always)]
        || largest_distinct(values),
    );
    let size = |k: usize| largest.get(k).map_or(0.0, |&value| value.into().abs());
    let are_fills = |&count: &usize| {
        let peak = size(count);
        size(count - 1) > NARROWEST_GAP * peak
            && size(count - 1) >= LEAST_FILL
            && largest[..count].iter().all(|&value| is_fill(value, count == 1, peak, values, kind))
    };
    let count = (1..=largest.len().min(MOST_FILLS)).rev().find(are_fills).unwrap_or(0);
    largest.truncate(count);
    largest
}

/// The different finite values that are largest in size, from the largest down.
#[inline(always)]
fn largest_distinct<T: Real>(values: &[T]) -> Vec<T> {
    let (mut largest, mut least) = (Vec::<T>::new(), T::default());
    let abs = |value: T| if value < T::default() { -value } else { value };
    for chunk in values.chunks(256) {
        // This test is vectorised, and soon passes over nearly every chunk.
        let mut found = false;
        for &value in chunk {
            found |= (value > least) | (value < -least);
        }
        if !found {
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
    if value.into() as f32 == UNSEEN {
        return true;
    }
    let look = Look::of(value.into());
    let (size, gap) = (look.size, look.size / peak);
    // Several huge numbers may be data, if there are few others or those are huge too.
    let is_huge =
        gap > HUGE_GAP && (is_alone || (values.len() > 2 * MOST_FILLS && peak < HUGE_DATA));
    if (look.is_sure_code && gap > SURE_GAP) || (is_huge && size >= HUGE[0]) {
        return true;
    }
    // Against a field that is mostly zero or rounding noise, every real value stands out.
    let count = |is: &dyn Fn(f64) -> bool| values.iter().filter(|&&v| is(v.into())).count();
    let data = count(&|v| v.abs() <= peak);
    let body = count(&|v| v.abs() <= peak && v.abs() > peak / BODY_RANGE);
    if 10 * body < data || body < LEAST_BODY || (gap > NOISE[0] && size < NOISE[1]) {
        return body > 0 && 10 * body >= data && size >= HUGE[1] && is_huge;
    }
    let is_repeated = count(&|v| v == value.into()) > 2;
    let column = 2 * usize::from(kind == FieldKind::Scalar) + usize::from(!is_repeated);
    LEAST_GAPS.iter().any(|(fits, gaps)| fits(&look) && gap > gaps[column])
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
        // Masses in kilograms, too large for any other fill to stand out.
        assert_eq!(masked(1e27, &[-1.6375e30], FieldKind::Scalar), 1);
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
