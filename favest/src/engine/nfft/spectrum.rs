//! NFFT3's array `f_hat`, read and written in our convention.
//!
//! It is a square of side `2N + 2`, with degree `l` and order `m` in row `N + 1 - m` and column
//! `N + 1 + l`. Its harmonics lack the Condon–Shortley phase.

use crate::workers::Workers;
use num_complex::Complex64;

/// The ratio of our harmonic to NFFT3's.
fn phase(m: isize) -> f64 {
    if m > 0 && m % 2 == 1 { -1.0 } else { 1.0 }
}

#[derive(Clone, Copy)]
pub(super) struct Spectrum<'a> {
    values: &'a [Complex64],
    degree: usize,
}

impl<'a> Spectrum<'a> {
    pub fn new(values: &'a [Complex64], degree: usize) -> Self {
        Spectrum { values, degree }
    }

    /// Zero where there is no such harmonic. `l` is at most the degree.
    #[inline]
    pub fn get(self, l: usize, m: isize) -> Complex64 {
        if m.unsigned_abs() > l {
            return Complex64::ZERO;
        }
        let middle = self.degree + 1;
        self.values[middle.wrapping_add_signed(-m) * 2 * middle + middle + l] * phase(m)
    }
}

/// Rewrites all of `f_hat`, as NFFT3 leaves its own sums in the unused entries.
pub(super) fn fill(
    workers: &Workers,
    f_hat: &mut [Complex64],
    degree: usize,
    value: impl Fn(usize, isize) -> Complex64 + Sync,
) {
    let middle = degree + 1;
    workers.run(f_hat.chunks_mut(2 * middle).enumerate(), |(row, values)| {
        let m = middle as isize - row as isize;
        values.fill(Complex64::ZERO);
        for l in m.unsigned_abs()..=degree {
            values[middle + l] = value(l, m) * phase(m);
        }
    });
}
