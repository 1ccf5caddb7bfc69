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
//! The forward direction applies the transposes, in reverse order.

use super::recurrence::Degrees;
use crate::coefficients::{RowMut, Table, mirror};
use num_complex::Complex64;

/// The real and imaginary parts for order `m`, then for `-m`.
type Quad = [f64; 4];

/// The `∓` above, for each of the four.
const SIGNS: Quad = [-1.0, -1.0, 1.0, 1.0];
const ZERO: Quad = [0.0; 4];

#[inline(always)]
fn quad(value: impl Fn(usize) -> f64) -> Quad {
    [value(0), value(1), value(2), value(3)]
}

pub(super) struct Series {
    /// `h_l` at index `l - m + 1`, with zeros on both sides.
    h: Vec<Quad>,
    s: Vec<Quad>,
    /// `even_k`, then `odd_k`.
    pub terms: Vec<[f64; 8]>,
}

impl Series {
    pub fn new(degrees: &Degrees) -> Self {
        let quads = vec![ZERO; degrees.top + 10];
        Series { h: quads.clone(), s: quads, terms: vec![[0.0; 8]; degrees.steps(0)] }
    }

    /// `s` of a scalar table, or of the two tables of a real vector field.
    #[inline(always)]
    pub fn load(&mut self, tables: &[&Table], degrees: &Degrees, epsilon: &[f64], m: usize) {
        let count = degrees.top + 1 - m;
        let len = match *tables {
            [a, b] if m > 0 => {
                let coefficients = a.row(m).iter().zip(b.row(m)).zip(&degrees.inverse_norm[m..]);
                for (h, ((a, b), inverse)) in self.h[1..].iter_mut().zip(coefficients) {
                    let (first, second) = ([b.re, b.im, b.re, -b.im], [a.im, -a.re, -a.im, -a.re]);
                    *h = quad(|c| (first[c] + second[c]) * inverse);
                }
                self.h[count + 1..count + 3].fill(ZERO);
                self.differentiate(&degrees.l[m..], epsilon, count + 1);
                count + 1
            }
            [a, b] => {
                for (s, (a, b)) in self.s.iter_mut().zip(a.row(0).iter().zip(b.row(0)).skip(1)) {
                    *s = [b.re, -a.re, 0.0, 0.0];
                }
                count - 1
            }
            _ => {
                for (s, l) in self.s.iter_mut().zip(m..=degrees.top) {
                    let plus = tables[0].get(l, m as isize);
                    let minus = mirror(m, tables[0].get(l, -(m as isize))).conj();
                    *s = [plus.re, plus.im, minus.re, minus.im];
                }
                count
            }
        };
        self.s[len..len + 6].fill(ZERO);
    }

    #[inline(always)]
    fn differentiate(&mut self, l: &[f64], epsilon: &[f64], len: usize) {
        let (h, s, l, epsilon) =
            (&self.h[..len + 2], &mut self.s[..len], &l[..len], &epsilon[..=len]);
        let order = quad(|c| SIGNS[c] * l[0]);
        for i in 0..len {
            let (below, above) = ((l[i] - 1.0) * epsilon[i], (l[i] + 2.0) * epsilon[i + 1]);
            s[i] = quad(|c| below * h[i][c] - above * h[i + 2][c] + order[c] * h[i + 1][c]);
        }
    }

    /// From `s` to the terms.
    #[inline(always)]
    pub fn split(&mut self, alphas: &[f64], epsilon: &[f64]) {
        let steps = alphas.len();
        let (s, epsilon) = (&self.s[..=2 * steps], &epsilon[..=2 * steps]);
        for (k, (terms, alpha)) in self.terms.iter_mut().zip(alphas).enumerate() {
            let (low, high) = (alpha * epsilon[2 * k + 1], alpha * epsilon[2 * k + 2]);
            let even = quad(|c| low * s[2 * k][c] + high * s[2 * k + 2][c]);
            *terms = bytemuck::cast([even, quad(|c| alpha * s[2 * k + 1][c])]);
        }
    }

    /// The transpose of [`split`](Self::split).
    #[inline(always)]
    pub fn join(&mut self, alphas: &[f64], epsilon: &[f64]) {
        let (s, epsilon) = (self.s.as_chunks_mut::<2>().0, epsilon.as_chunks::<2>().0);
        let mut before = ZERO;
        for ((s, epsilon), (terms, alpha)) in
            s.iter_mut().zip(epsilon).zip(self.terms.iter().zip(alphas))
        {
            let even = quad(|c| alpha * terms[c]);
            s[0] = quad(|c| epsilon[1] * even[c] + epsilon[0] * before[c]);
            s[1] = quad(|c| alpha * terms[4 + c]);
            before = even;
        }
    }

    #[inline(always)]
    pub fn store_scalar(&self, row: &mut RowMut) {
        let m = row.m;
        for (order, values) in row.signed() {
            for (value, s) in values.iter_mut().zip(&self.s) {
                *value = match order {
                    0.. => Complex64::new(s[0], s[1]),
                    _ => mirror(m, Complex64::new(s[2], -s[3])),
                };
            }
        }
    }

    /// Writes the coefficients of a field's real part (0), or adds those of its imaginary part (1).
    #[inline(always)]
    pub fn store_vector(
        &mut self,
        [a, b]: [&mut RowMut; 2],
        degrees: &Degrees,
        epsilon: &[f64],
        part: usize,
    ) {
        let (m, len) = (a.m, a.positive.len());
        let (h, s) = (&mut self.h[1..=len], &self.s[..=len]);
        if m == 0 {
            h[0] = ZERO;
            h[1..].iter_mut().zip(s).for_each(|(h, s)| *h = quad(|c| s[c % 2] / 2.0));
        } else {
            let (l, inverse) = (&degrees.l[m..][..len], &degrees.inverse_norm[m..][..len]);
            let (epsilon, order) = (&epsilon[..=len], quad(|c| SIGNS[c] * l[0]));
            let mut before = ZERO;
            for i in 0..len {
                let (above, below) = (l[i] * epsilon[i + 1], (l[i] + 1.0) * epsilon[i]);
                let half = 0.5 * inverse[i];
                h[i] =
                    quad(|c| half * (above * s[i + 1][c] - below * before[c] + order[c] * s[i][c]));
                before = s[i];
            }
        }
        store(a, part, h, |h| Complex64::new(-h[1] - h[3], h[0] - h[2]));
        store(b, part, h, |h| Complex64::new(h[0] + h[2], h[1] - h[3]));
    }
}

#[inline(always)]
fn store(row: &mut RowMut, part: usize, h: &[Quad], value: impl Fn(&Quad) -> Complex64) {
    let m = row.m;
    if part == 0 && row.negative.is_none() {
        return row.positive.iter_mut().zip(h).for_each(|(c, h)| *c = value(h));
    }
    for (order, values) in row.signed() {
        for (c, h) in values.iter_mut().zip(h) {
            let new = if order < 0 { mirror(m, value(h)) } else { value(h) };
            *c = if part == 0 { new } else { *c + new * Complex64::I };
        }
    }
}
