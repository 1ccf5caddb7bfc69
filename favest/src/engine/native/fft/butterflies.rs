//! Discrete Fourier transforms of a few points, `X_k = Σ_j x_j exp(-2πijk/R)`, in registers.

use crate::engine::native::vectors::Vectors;
use num_complex::Complex64;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::{Add, Sub};

/// One complex number on each lane.
#[derive(Clone, Copy)]
pub(in crate::engine::native) struct Z<S: Vectors>(pub S, pub [S::f64s; 2]);

impl<S: Vectors> Add for Z<S> {
    type Output = Self;

    #[cfg_attr(optimized, inline(always))]
    fn add(self, Z(simd, [c, d]): Self) -> Self {
        Z(simd, [simd.add_f64s(self.1[0], c), simd.add_f64s(self.1[1], d)])
    }
}

impl<S: Vectors> Sub for Z<S> {
    type Output = Self;

    #[cfg_attr(optimized, inline(always))]
    fn sub(self, Z(simd, [c, d]): Self) -> Self {
        Z(simd, [simd.sub_f64s(self.1[0], c), simd.sub_f64s(self.1[1], d)])
    }
}

impl<S: Vectors> Z<S> {
    #[cfg_attr(optimized, inline(always))]
    pub fn splat(simd: S, z: Complex64) -> Self {
        Z(simd, [simd.splat_f64s(z.re), simd.splat_f64s(z.im)])
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn times(self, Z(simd, [c, d]): Self) -> Self {
        let [a, b] = self.1;
        let re = simd.negate_mul_add_e_f64s(b, d, simd.mul_f64s(a, c));
        Z(simd, [re, simd.mul_add_e_f64s(a, d, simd.mul_f64s(b, c))])
    }

    /// The product with the conjugate of the argument.
    #[cfg_attr(optimized, inline(always))]
    pub fn times_conjugate(self, Z(simd, [c, d]): Self) -> Self {
        let [a, b] = self.1;
        let re = simd.mul_add_e_f64s(b, d, simd.mul_f64s(a, c));
        Z(simd, [re, simd.negate_mul_add_e_f64s(a, d, simd.mul_f64s(b, c))])
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn scaled(self, factor: S::f64s) -> Self {
        let Z(simd, [a, b]) = self;
        Z(simd, [simd.mul_f64s(a, factor), simd.mul_f64s(b, factor)])
    }

    /// `self + factor · other`.
    #[cfg_attr(optimized, inline(always))]
    fn plus_multiple(self, factor: f64, Z(simd, [c, d]): Self) -> Self {
        let ([a, b], factor) = (self.1, simd.splat_f64s(factor));
        Z(simd, [simd.mul_add_e_f64s(factor, c, a), simd.mul_add_e_f64s(factor, d, b)])
    }

    /// `self - i·other` and `self + i·other`.
    #[cfg_attr(optimized, inline(always))]
    fn with_turned(self, Z(simd, [c, d]): Self) -> (Self, Self) {
        let [a, b] = self.1;
        let (first, second) = (simd.add_f64s(a, d), simd.sub_f64s(a, d));
        (Z(simd, [first, simd.sub_f64s(b, c)]), Z(simd, [second, simd.add_f64s(b, c)]))
    }
}

/// The lengths that have a butterfly, other than powers of two and 6.
pub(super) const ODD_PRIMES: [usize; 5] = [3, 5, 7, 11, 13];

/// Transforms `x` in place. `roots[k]` is `exp(-2πik/R)`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn butterfly<S: Vectors, const R: usize>(x: &mut [Z<S>; R], roots: &[Complex64; R]) {
    match &mut x[..] {
        [a, b] => (*a, *b) = (*a + *b, *a - *b),
        [a, b, c, d] => [*a, *b, *c, *d] = four([*a, *b, *c, *d]),
        [a, b, c, d, e, f] => {
            // 2 and 3 are coprime, so no twiddles come between them (Good and Thomas).
            let thirds = [roots[0], roots[2 % R], roots[4 % R]];
            let (mut even, mut odd) = ([*a + *d, *c + *f, *e + *b], [*a - *d, *c - *f, *e - *b]);
            odd_prime(&mut even, &thirds);
            odd_prime(&mut odd, &thirds);
            ([*a, *e, *c], [*d, *b, *f]) = (even, odd);
        }
        [a, b, c, d, e, f, g, h] => {
            let sums = [*a + *e, *b + *f, *c + *g, *d + *h];
            let (one, three) = (*a - *e).with_turned(*c - *g);
            let (p, q) = (*b - *f).with_turned(*d - *h);
            [*a, *c, *e, *g] = four(sums);
            // The roots 1 and 3 are (1 - i) and -(1 + i), over √2.
            let (p, q) = (p.with_turned(p).0, q.with_turned(q).1);
            (*b, *f) = (one.plus_multiple(FRAC_1_SQRT_2, p), one.plus_multiple(-FRAC_1_SQRT_2, p));
            *d = three.plus_multiple(-FRAC_1_SQRT_2, q);
            *h = three.plus_multiple(FRAC_1_SQRT_2, q);
        }
        _ => odd_prime(x, roots),
    }
}

#[cfg_attr(optimized, inline(always))]
pub(in crate::engine::native) fn four<S: Vectors>([a, b, c, d]: [Z<S>; 4]) -> [Z<S>; 4] {
    let (even, odd, (one, three)) = (a + c, b + d, (a - c).with_turned(b - d));
    [even + odd, one, even - odd, three]
}

/// `X_k` and `X_{R-k}` share their cosine terms, and have opposite sine terms.
#[cfg_attr(optimized, inline(always))]
fn odd_prime<S: Vectors, const R: usize>(x: &mut [Z<S>; R], roots: &[Complex64; R]) {
    let (first, mut folded) = (x[0], *x);
    for j in 1..R.div_ceil(2) {
        (folded[j], folded[R - j]) = (x[j] + x[R - j], x[j] - x[R - j]);
        x[0] = x[0] + folded[j];
    }
    for k in 1..R.div_ceil(2) {
        let mut cosines = first.plus_multiple(roots[k].re, folded[1]);
        let mut sines = folded[R - 1].scaled(first.0.splat_f64s(roots[k].im));
        for j in 2..R.div_ceil(2) {
            cosines = cosines.plus_multiple(roots[j * k % R].re, folded[j]);
            sines = sines.plus_multiple(roots[j * k % R].im, folded[R - j]);
        }
        (x[R - k], x[k]) = cosines.with_turned(sines);
    }
}
