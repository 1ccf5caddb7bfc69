//! Between one order's coefficients and the terms of Ishioka's series, in both directions.
//!
//! Write a real tangent field as `Z = east + i·north = Σ_μ Z_μ(θ) exp(iμφ)`. With curl-free `a`,
//! divergence-free `b`, `h_+ = (b - ia) / n` and `h_- = (conj b - i conj a) / n`, for `m ≥ 1`
//!
//! ```text
//! Z_±m = Σ_l (P_l^m / sin θ) · ((l-1) ε_l h_{l-1} - (l+2) ε_{l+1} h_{l+1} ∓ m h_l)
//! Z_0  = Σ_l P_l^1 · (b - ia)
//! ```
//!
//! and a scalar field has `Z_m = Σ_l P_l^m c_lm` and `Z_-m = Σ_l P_l^m (-1)^m c_l,-m`. So each is
//! a series `Σ_i P_{m+i} s_i`, which the recurrence turns into `Σ_k p_k (even_k + x·odd_k)`:
//!
//! ```text
//! even_k = α_k (ε_{2k+1} s_{2k} + ε_{2k+2} s_{2k+2})        odd_k = α_k s_{2k+1}
//! ```
//!
//! A real scalar needs only `Z_m`, so two of them fit where a complex one has `Z_m` and `Z_-m`.
//! The forward direction applies the transposes, in reverse order.

use super::Content;
use super::recurrence::Degrees;
use crate::coefficients::{RowMut, Table, mirror};
use crate::engine::Expansion;
use crate::engine::native::vectors::{Quad, Vectors};
use bytemuck::cast;
use num_complex::Complex64;

const ZERO: Quad = [0.0; 4];

/// Each [`Quad`] holds the real and imaginary parts for order `m`, then for `-m`.
pub(super) struct Series {
    /// `h_l` at index `l - m + 1`, with zeros on both sides.
    h: Vec<Quad>,
    s: Vec<Quad>,
    /// `even_k`, then `odd_k`.
    pub terms: Vec<[f64; 8]>,
}

/// `∓m`.
#[cfg_attr(optimized, inline(always))]
fn signed(m: f64) -> Quad {
    [-m, -m, m, m]
}

impl Series {
    pub fn new(degrees: &Degrees) -> Self {
        let quads = vec![ZERO; degrees.top + 10];
        Series { h: quads.clone(), s: quads, terms: vec![[0.0; 8]; degrees.steps(0)] }
    }

    /// Computes `s` for order `m`. The tables of a vector field and of a pair must be real.
    #[cfg_attr(optimized, inline(always))]
    pub fn load<S: Vectors>(
        &mut self,
        simd: S,
        (expansion, content): (Expansion, Content),
        degrees: &Degrees,
        epsilon: &[f64],
        m: usize,
    ) {
        let count = degrees.top + 1 - m;
        let row = |table| Option::map_or(table, &degrees.zeros[..count], |t: &Table| t.row(m));
        let len = match expansion {
            Expansion::Vector([a, b]) if m > 0 => {
                let coefficients = row(a).iter().zip(row(b)).zip(&degrees.inverse_norm[m..]);
                for (h, ((a, b), &inverse)) in self.h[1..].iter_mut().zip(coefficients) {
                    let sum = simd.products([
                        ([1.0, 1.0, 1.0, -1.0], [b.re, b.im, b.re, b.im]),
                        ([1.0, -1.0, -1.0, -1.0], [a.im, a.re, a.im, a.re]),
                    ]);
                    *h = simd.products([([inverse; 4], sum)]);
                }
                self.h[count + 1..count + 3].fill(ZERO);
                self.differentiate(simd, &degrees.l[m..], epsilon, count + 1);
                count + 1
            }
            Expansion::Vector([a, b]) => {
                for (s, (a, b)) in self.s.iter_mut().zip(row(a).iter().zip(row(b)).skip(1)) {
                    *s = [b.re, -a.re, 0.0, 0.0];
                }
                count - 1
            }
            Expansion::Pair([(a, a_gains), (b, b_gains)]) => {
                let (a, b) =
                    (a.row(m).iter().zip(&a_gains[m..]), b.row(m).iter().zip(&b_gains[m..]));
                for (s, ((&a, &g), (&b, &h))) in self.s.iter_mut().zip(a.zip(b)) {
                    *s = simd.products([([g, g, h, h], cast([a, b]))]);
                }
                count
            }
            Expansion::Scalar(table) if content == Content::Complex => {
                for (s, l) in self.s.iter_mut().zip(m..=degrees.top) {
                    let minus = mirror(m, table.get(l, -(m as isize))).conj();
                    *s = cast([table.get(l, m as isize), minus]);
                }
                count
            }
            Expansion::Scalar(table) => {
                self.s.iter_mut().zip(table.row(m)).for_each(|(s, c)| *s = [c.re, c.im, 0.0, 0.0]);
                count
            }
        };
        self.s[len..len + 6].fill(ZERO);
    }

    /// From `h` to `s`, by the three-term formula for `Z_±m`.
    #[cfg_attr(optimized, inline(always))]
    fn differentiate<S: Vectors>(&mut self, simd: S, l: &[f64], epsilon: &[f64], len: usize) {
        let (order, neighbours) = (signed(l[0]), self.h.windows(3).zip(epsilon.windows(2)));
        for ((s, l), (h, epsilon)) in self.s[..len].iter_mut().zip(l).zip(neighbours) {
            let (below, above) = ((l - 1.0) * epsilon[0], (-2.0 - l) * epsilon[1]);
            *s = simd.products([([below; 4], h[0]), (order, h[1]), ([above; 4], h[2])]);
        }
    }

    /// From `s` to the even and odd terms.
    #[cfg_attr(optimized, inline(always))]
    pub fn split<S: Vectors>(&mut self, simd: S, alphas: &[f64], epsilon: &[f64]) {
        let (mut first, next) =
            (self.s[0], self.s[1..].as_chunks().0.iter().zip(epsilon[1..].as_chunks().0));
        for ((terms, &alpha), (&[odd, last], &[low, high])) in
            self.terms.iter_mut().zip(alphas).zip(next)
        {
            let even = simd.products([([low; 4], first), ([high; 4], last)]);
            *terms =
                cast([simd.products([([alpha; 4], even)]), simd.products([([alpha; 4], odd)])]);
            first = last;
        }
    }

    /// The transpose of [`split`](Self::split).
    #[cfg_attr(optimized, inline(always))]
    pub fn join<S: Vectors>(&mut self, simd: S, alphas: &[f64], epsilon: &[f64]) {
        let (mut before, pairs) =
            (ZERO, self.s.as_chunks_mut().0.iter_mut().zip(epsilon.as_chunks().0));
        for ((s, &[low, high]), (&terms, &alpha)) in pairs.zip(self.terms.iter().zip(alphas)) {
            let [even, odd]: [Quad; 2] = cast(terms);
            let even = simd.products([([alpha; 4], even)]);
            *s = [
                simd.products([([high; 4], even), ([low; 4], before)]),
                simd.products([([alpha; 4], odd)]),
            ];
            before = even;
        }
    }

    /// Writes a scalar's coefficients from `s`. A real field has only the orders from 0 up.
    #[inline(never)]
    pub fn store_scalar(&self, row: &mut RowMut, content: Content) {
        row.positive.iter_mut().zip(&self.s).for_each(|(c, s)| *c = Complex64::new(s[0], s[1]));
        if let Some(negative) =
            row.negative.as_mut().filter(|_| row.m > 0 && content == Content::Complex)
        {
            for (c, s) in negative.iter_mut().zip(&self.s) {
                *c = mirror(row.m, Complex64::new(s[2], -s[3]));
            }
        }
    }

    /// Writes the coefficients of a field's real part (0), or adds those of its imaginary part (1).
    #[cfg_attr(optimized, inline(always))]
    pub fn store_vector<S: Vectors>(
        &mut self,
        simd: S,
        [a, b]: [&mut RowMut; 2],
        degrees: &Degrees,
        epsilon: &[f64],
        part: usize,
    ) {
        let (m, both) = (a.m, &mut self.h[1..=a.positive.len()]);
        if m == 0 {
            both[0] = ZERO;
            both[1..].iter_mut().zip(&self.s).for_each(|(both, s)| *both = [-s[1], 0.0, s[0], 0.0]);
        } else {
            let (mut before, order) = (ZERO, signed(degrees.l[m]));
            let degrees = degrees.l[m..].iter().zip(&degrees.inverse_norm[m..]);
            let neighbours = self.s.windows(2).zip(epsilon.windows(2));
            for ((both, (l, inverse)), (s, epsilon)) in both.iter_mut().zip(degrees).zip(neighbours)
            {
                let (below, above) = ((-1.0 - l) * epsilon[0], l * epsilon[1]);
                let h = simd.products([([below; 4], before), (order, s[0]), ([above; 4], s[1])]);
                let h = simd.products([([*inverse; 4], h)]);
                *both = simd.products([
                    ([-0.5, 0.5, 0.5, 0.5], [h[1], h[0], h[0], h[1]]),
                    ([-0.5, -0.5, 0.5, -0.5], [h[3], h[2], h[2], h[3]]),
                ]);
                before = s[0];
            }
        }
        let both: &[[Complex64; 2]] = bytemuck::cast_slice(both);
        store(a, part, both, 0);
        store(b, part, both, 1);
    }
}

/// Copies the curl-free (`kind` 0) or divergence-free (1) coefficients into their row. It is not
/// inlined, because the compiler would then turn these copies into slow gathers.
#[inline(never)]
fn store(row: &mut RowMut, part: usize, both: &[[Complex64; 2]], kind: usize) {
    let (m, new) = (row.m, both.iter().map(|both| both[kind & 1]));
    for (order, values) in row.signed() {
        let pairs = values.iter_mut().zip(new.clone());
        match (part, order) {
            (0, 0..) => pairs.for_each(|(c, new)| *c = new),
            (0, _) => pairs.for_each(|(c, new)| *c = mirror(m, new)),
            (_, 0..) => pairs.for_each(|(c, new)| *c += new * Complex64::I),
            (_, _) => pairs.for_each(|(c, new)| *c += mirror(m, new) * Complex64::I),
        }
    }
}
