//! The synthesis kernel for results in single precision. The recurrence stays in double precision,
//! since its errors grow with the degree; only the sums are in single precision. That cuts the
//! vector operations of a step from twenty to twelve.
//!
//! An analysis never uses it: a derivative would multiply its rounding errors by the degree.

use super::blocks::Block;
use super::kernels::channel;
use super::recurrence::{Degrees, Recurrence};
use crate::engine::native::simd::{LANES, Lanes};
use crate::engine::native::vectors::Vectors;
use bytemuck::{cast_slice, cast_slice_mut};

/// The recurrence is scaled by 2^80. This lifts a start's smallest values (2^-200) above the
/// subnormal range of `f32`, which is slow, and its largest still do not overflow.
const LIFT: f64 = (1_u128 << 80) as f64;

/// Whether single precision is accurate enough at this degree. The rounding error grows as the
/// square root of the degree, and nears 2e-6 at the limit.
pub(super) fn suits_degree(degree: usize) -> bool {
    degree <= 4096
}

/// Whether a block is far enough from the equator, 3.5°, for single precision. The recurrence's
/// values exceed the harmonics by `1 / cos θ`, and so do the rounding errors. With this bound, the
/// mean error over the sphere grows by a factor of 3.
#[inline(always)]
pub(super) fn suits_block(block: &Block) -> bool {
    block.cos.0[0] > 0.06
}

/// One order's terms, each channel divided by a power of two that brings it near 1.
pub(super) struct Terms {
    terms: Vec<[f32; 8]>,
    scales: [f64; 8],
}

impl Terms {
    pub fn new(degrees: &Degrees) -> Self {
        Terms { terms: vec![[0.0; 8]; degrees.steps(0)], scales: [0.0; 8] }
    }

    /// Scales the terms and rounds them to single precision. Two steps fill a [`Lanes`], so it
    /// works on whole vectors; the compiler would turn plain loops into gathers.
    #[inline(always)]
    pub fn set<S: Vectors>(&mut self, simd: S, terms: &[[f64; 8]]) {
        let vectors = LANES / S::F64_LANES;
        let (terms, mut largest): (&[S::f64s], _) = (cast_slice(terms), Lanes([1e-250; LANES]));
        for steps in terms.chunks_exact(vectors) {
            for (largest, &terms) in largest.vectors_mut::<S>().iter_mut().zip(steps) {
                *largest = simd.max_f64s(*largest, simd.abs_f64s(terms));
            }
        }
        let mut factors = Lanes::ZERO;
        for c in 0..8 {
            let size = largest.0[c].max(largest.0[8 + c]);
            let scale = f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
            (factors.0[c], factors.0[8 + c], self.scales[c]) =
                (1.0 / scale, 1.0 / scale, scale / LIFT);
        }
        let (factors, singles) = (factors.vectors::<S>(), cast_slice_mut(&mut self.terms));
        for (to, from) in singles.chunks_exact_mut(vectors / 2).zip(terms.chunks_exact(vectors)) {
            for v in 0..vectors / 2 {
                let low = simd.mul_f64s(from[2 * v], factors[2 * v]);
                to[v] = simd.narrow([low, simd.mul_f64s(from[2 * v + 1], factors[2 * v + 1])]);
            }
        }
    }

    /// As [`kernels::synthesize`](super::kernels::synthesize).
    #[inline(always)]
    pub fn synthesize<S: Vectors, const Q: usize>(
        &self,
        simd: S,
        recurrence: &Recurrence,
        block: &Block,
        (first_step, values): (usize, &[Lanes; 2]),
    ) -> [Lanes; 8] {
        let steps = first_step..recurrence.steps;
        let a = recurrence.a[steps.clone()].as_chunks::<2>().0;
        let b = recurrence.b[usize::from(block.polar)][steps.clone()].as_chunks::<2>().0;
        let terms = self.terms[steps].as_chunks::<2>().0;
        let lift = Lanes([LIFT; LANES]);
        let values = [values[0].times(simd, &lift), values[1].times(simd, &lift)];
        let mut out = [Lanes::ZERO; 8];
        for first in (0..LANES / S::F64_LANES).step_by(2) {
            let two =
                |lanes: &Lanes| [lanes.vectors::<S>()[first], lanes.vectors::<S>()[first + 1]];
            let (square, mut before, mut p) =
                (two(&block.square), two(&values[0]), two(&values[1]));
            let mut sums = [simd.splat_f32s(0.0); 8];
            for ((a, b), terms) in a.iter().zip(b).zip(terms) {
                for k in 0..2 {
                    let (a, b, value) =
                        (simd.splat_f64s(a[k]), simd.splat_f64s(b[k]), simd.narrow(p));
                    for u in 0..2 {
                        let factor = simd.mul_add_e_f64s(a, square[u], b);
                        (before[u], p[u]) = (p[u], simd.mul_add_e_f64s(factor, p[u], before[u]));
                    }
                    for c in 0..2 * Q {
                        let c = channel::<Q>(c);
                        sums[c] = simd.mul_add_e_f32s(value, simd.splat_f32s(terms[k][c]), sums[c]);
                    }
                }
            }
            for c in 0..2 * Q {
                let c = channel::<Q>(c);
                let singles: &[f32] = cast_slice(&sums[c..=c]);
                for (out, &sum) in out[c].0[first * S::F64_LANES..].iter_mut().zip(singles) {
                    *out = f64::from(sum) * self.scales[c];
                }
            }
        }
        out
    }
}
