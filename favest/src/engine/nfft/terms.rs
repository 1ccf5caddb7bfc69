//! The terms that turn scalar coefficients into vector ones, and back.

use crate::coupling::{lower, same, upper};
use num_complex::Complex64;

/// The contribution of `f_q`, whose scalar coefficients are `f`, to one vector coefficient. `table`
/// is 0 for the curl-free part and 1 for the divergence-free part.
#[inline]
pub(super) fn vector_term(
    table: usize,
    l: usize,
    m: isize,
    q: isize,
    f: impl Fn(usize, isize) -> Complex64,
) -> Complex64 {
    match table {
        _ if l == 0 => Complex64::ZERO,
        0 => f(l - 1, m - q) * lower(l, m, q) + f(l + 1, m - q) * upper(l, m, q),
        _ => f(l, m - q) * -Complex64::I * same(l, m, q),
    }
}

/// The scalar harmonics within a vector harmonic of degree `l`: a curl-free one has degrees
/// `l - 1` and `l + 1`, and a divergence-free one degree `l`.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Lower,
    Upper,
    Same,
}

impl Part {
    /// This part's share of the coefficient of `Y_lμ` in `f_q`, from the vector coefficients
    /// `c(table, l, m)`.
    #[inline]
    pub fn term(
        self,
        l: usize,
        mu: isize,
        q: isize,
        c: impl Fn(usize, usize, isize) -> Complex64,
    ) -> Complex64 {
        let m = mu + q;
        let term = |table, l: usize, factor: fn(usize, isize, isize) -> f64| {
            let exists = l >= m.unsigned_abs().max(1);
            if exists { c(table, l, m) * factor(l, m, q) } else { Complex64::ZERO }
        };
        match self {
            Part::Lower => term(0, l + 1, lower),
            Part::Upper => term(0, l.saturating_sub(1), upper),
            Part::Same => term(1, l, same) * Complex64::I,
        }
    }
}

/// The coefficient of `Y_lμ` in `f_q`: the sum of the three parts.
#[inline]
pub(super) fn scalar_term(
    l: usize,
    mu: isize,
    q: isize,
    c: impl Fn(usize, usize, isize) -> Complex64,
) -> Complex64 {
    Part::Lower.term(l, mu, q, &c) + Part::Upper.term(l, mu, q, &c) + Part::Same.term(l, mu, q, &c)
}
