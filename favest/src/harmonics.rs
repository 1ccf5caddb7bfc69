//! Single harmonics at a point, poles included.
//!
//! `Y_lm` is orthonormal and has the Condon–Shortley phase, and `n = √(l(l+1))`. Each function
//! fails for `|m| > l`, a degree past [`MAX_DEGREE`] and a point off the unit sphere.
//!
//! ```
//! // The gradient of z points north on the equator.
//! let [_, _, north] = favest::harmonics::curl_free(1, 0, [1.0, 0.0, 0.0])?;
//! assert!((north.re - (3.0 / (8.0 * std::f64::consts::PI)).sqrt()).abs() < 1e-15);
//! # Ok::<(), favest::Error>(())
//! ```

use crate::error::Result;
use crate::frame::Frame;
use crate::legendre::LegendreFunctions;
use crate::limits::{MAX_DEGREE, check_range};
use crate::rule::Rule;
use num_complex::Complex64;

/// `Y_lm`.
pub fn scalar(l: usize, m: isize, point: [f64; 3]) -> Result<Complex64> {
    let (order, _, wave) = locate(0, l, m, point)?;
    Ok(wave * order.value(l, m))
}

/// `∇Y_lm / n`, in Cartesian components, for `l ≥ 1`.
pub fn curl_free(l: usize, m: isize, point: [f64; 3]) -> Result<[Complex64; 3]> {
    let (order, frame, wave) = locate(1, l, m, point)?;
    Ok(frame.to_cartesian(east_north(order.slopes(l, m), wave)[0]))
}

/// `x × ∇Y_lm / n`, in Cartesian components, for `l ≥ 1`.
pub fn div_free(l: usize, m: isize, point: [f64; 3]) -> Result<[Complex64; 3]> {
    let (order, frame, wave) = locate(1, l, m, point)?;
    Ok(frame.to_cartesian(east_north(order.slopes(l, m), wave)[1]))
}

/// Both vector harmonics as east and north, from [`LegendreFunctions::slopes`] and `exp(imφ)`.
pub(crate) fn east_north([across, down]: [f64; 2], wave: Complex64) -> [[Complex64; 2]; 2] {
    let (east, north) = (wave * Complex64::I * across, wave * -down);
    [[east, north], [-north, east]]
}

fn locate(
    least: usize,
    l: usize,
    m: isize,
    point: [f64; 3],
) -> Result<(LegendreFunctions, Frame, Complex64)> {
    check_range("the degree", l, least..=MAX_DEGREE)?;
    check_range("the order", m, -(l as isize)..=l as isize)?;
    let rule = Rule::from_points(vec![point])?;
    let mut order = LegendreFunctions::new(l, m.unsigned_abs());
    order.move_to(rule.frame(0));
    Ok((order, rule.frame(0), Complex64::cis(m as f64 * rule.angle(0)[0])))
}
