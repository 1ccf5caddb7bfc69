//! The Clebsch–Gordan coefficients that build vector harmonics from scalar ones.
//!
//! On the spherical basis `e_q`, `q = -1, 0, 1`, with `μ = m - q`:
//!
//! ```text
//! ∇Y_lm / n     = Σ_q (lower · Y_{l-1,μ} + upper · Y_{l+1,μ}) e_q
//! x × ∇Y_lm / n = Σ_q i · same · Y_{l,μ} e_q
//! ```
//!
//! Each vanishes where its scalar harmonic does not exist, so no term needs a range of its own.
//! All are for `l ≥ 1` and `|m| ≤ l`.

use num_complex::Complex64;
use std::f64::consts::FRAC_1_SQRT_2;

/// `e_q` in Cartesian components.
pub(crate) fn basis(q: isize) -> [Complex64; 3] {
    let zero = Complex64::ZERO;
    match q {
        0 => [zero, zero, Complex64::ONE],
        _ => [(-q as f64 * FRAC_1_SQRT_2).into(), Complex64::new(0.0, -FRAC_1_SQRT_2), zero],
    }
}

/// `√((l+1)/(2l+1)) · C(l-1, μ; 1, q | l, m)`.
#[inline]
pub(crate) fn lower(l: usize, m: isize, q: isize) -> f64 {
    let (l, m, qm) = (l as f64, m as f64, (q * m) as f64);
    let top = if q == 0 { (l + m) * (l - m) } else { (l + qm) * (l + qm - 1.0) / 2.0 };
    ((l + 1.0) * top / (l * (2.0 * l - 1.0) * (2.0 * l + 1.0))).sqrt()
}

/// `√(l/(2l+1)) · C(l+1, μ; 1, q | l, m)`.
#[inline]
pub(crate) fn upper(l: usize, m: isize, q: isize) -> f64 {
    let (l, m, qm) = (l as f64, m as f64, (q * m) as f64);
    let (sign, top) = match q {
        0 => (-1.0, (l - m + 1.0) * (l + m + 1.0)),
        _ => (1.0, (l - qm + 1.0) * (l - qm + 2.0) / 2.0),
    };
    sign * (l * top / ((l + 1.0) * (2.0 * l + 1.0) * (2.0 * l + 3.0))).sqrt()
}

/// `C(l, μ; 1, q | l, m)`.
#[inline]
pub(crate) fn same(l: usize, m: isize, q: isize) -> f64 {
    let (l, m, qm) = (l as f64, m as f64, (q * m) as f64);
    match q {
        0 => m / (l * (l + 1.0)).sqrt(),
        _ => -q as f64 * ((l + qm) * (l - qm + 1.0) / (2.0 * l * (l + 1.0))).sqrt(),
    }
}
