//! Sums in single precision. The recurrence stays in double precision, since its errors grow with
//! the degree. That cuts the vector operations of a step from twenty to twelve.
//!
//! A synthesis takes them for results in single precision, and an analysis as far as its
//! [`allowance`](super::allowance) goes.

use super::blocks::Block;
use super::kernels::{Channel, channel};
use super::recurrence::{Degrees, Recurrence};
use crate::engine::native::simd::{LANES, Lanes, apart};
use crate::engine::native::vectors::Vectors;
use bytemuck::{cast_slice, cast_slice_mut};

/// The recurrence is scaled by 2^80. This lifts a start's smallest values (2^-200) above the
/// subnormal range of `f32`, which is slow, and its largest still do not overflow.
const LIFT: f64 = (1_u128 << 80) as f64;

/// The values of this many steps take 8 kB.
const RUN: usize = 128;

/// Whether single precision is accurate enough at this degree. The rounding error grows as the
/// square root of the degree, and nears 2e-6 at the limit.
pub(super) fn suits_degree(degree: usize) -> bool {
    degree <= 4096
}

/// Whether a block is far enough from the equator, 3.5°, for single precision. The recurrence's
/// values exceed the harmonics by `1 / cos θ`, and so do the rounding errors. With this bound, the
/// mean error over the sphere grows by a factor of 3.
#[cfg_attr(optimized, inline(always))]
pub(super) fn suits_block(block: &Block) -> bool {
    block.cos.0[0] > 0.06
}

/// One channel on a block during an analysis.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Singles([f32; LANES]);

impl Channel for Singles {
    const VECTORS: usize = 2;
    const LIFT: f64 = LIFT;
    type Vector<S: Vectors> = S::f32s;

    #[cfg_attr(optimized, inline(always))]
    fn of<S: Vectors>(simd: S, lanes: &Lanes) -> Self {
        let mut singles = Singles([0.0; LANES]);
        let pairs = lanes.vectors::<S>().as_chunks().0;
        for (to, &pair) in cast_slice_mut(&mut singles.0).iter_mut().zip(pairs) {
            *to = simd.narrow(pair);
        }
        singles
    }

    #[cfg_attr(optimized, inline(always))]
    fn rounded<S: Vectors>(simd: S, values: [S::f64s; 2]) -> S::f32s {
        simd.narrow(values)
    }

    #[cfg_attr(optimized, inline(always))]
    fn mul_add<S: Vectors>(simd: S, [a, b, c]: [S::f32s; 3]) -> S::f32s {
        simd.mul_add_e_f32s(a, b, c)
    }

    #[cfg_attr(optimized, inline(always))]
    fn sums<S: Vectors>(simd: S, vectors: [S::f32s; 8]) -> [f64; 8] {
        simd.single_sums(vectors)
    }
}

/// One order's terms, each channel divided by a power of two that brings it near 1.
pub(super) struct Terms {
    terms: Vec<[f32; 8]>,
    scales: [f64; 8],
    /// Scratch space for the recurrence's values.
    values: Vec<Singles>,
}

impl Terms {
    pub fn new(degrees: &Degrees) -> Self {
        let values = vec![Singles([0.0; LANES]); RUN];
        Terms { terms: vec![[0.0; 8]; degrees.steps(0)], scales: [0.0; 8], values }
    }

    /// Scales the terms and rounds them to single precision. Two steps fill a [`Lanes`], so it
    /// works on whole vectors; the compiler would turn plain loops into gathers.
    #[cfg_attr(optimized, inline(always))]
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
    #[cfg_attr(optimized, inline(always))]
    pub fn synthesize<S: Vectors, const Q: usize>(
        &mut self,
        simd: S,
        recurrence: &Recurrence,
        block: &Block,
        (first_step, values): (usize, &[Lanes; 2]),
        out: &mut [Lanes; 8],
    ) {
        let steps = first_step..recurrence.steps;
        let (a, b) = (&recurrence.a, &recurrence.b[usize::from(block.polar)]);
        let steps = (&a[steps.clone()], &b[steps.clone()], &self.terms[steps]);
        let lift = Lanes([LIFT; LANES]);
        let state = [block.square, values[0].times(simd, &lift), values[1].times(simd, &lift)];
        let (mut sums, values) = ([Singles([0.0; LANES]); 8], &mut self.values);
        apart(
            simd,
            #[cfg_attr(optimized, inline(always))]
            || match S::REGISTER_COUNT < 32 && 2 * S::F32_LANES == LANES {
                false => sum_at_once::<S, Q>(simd, steps, &state, &mut sums),
                true => sum_in_turn::<S, Q>(simd, steps, state, values, &mut sums),
            },
        );
        for c in 0..2 * Q {
            let c = channel::<Q>(c);
            for (out, &four) in out[c].0.as_chunks_mut().0.iter_mut().zip(sums[c].0.as_chunks().0) {
                *out =
                    simd.products([([1.0; 4], *out), ([self.scales[c]; 4], simd.to_doubles(four))]);
            }
        }
    }
}

/// `a`, `b` and the terms of each step.
type Steps<'a> = (&'a [f64], &'a [f64], &'a [[f32; 8]]);

/// Runs the recurrence and the sums in one loop. The state is `x²`, `p_{k-1}` and `p_k`.
#[cfg_attr(optimized, inline(always))]
fn sum_at_once<S: Vectors, const Q: usize>(
    simd: S,
    (a, b, terms): Steps,
    state: &[Lanes; 3],
    out: &mut [Singles; 8],
) {
    let (a, b, terms) = (a.as_chunks::<2>().0, b.as_chunks::<2>().0, terms.as_chunks::<2>().0);
    for v in 0..LANES / S::F64_LANES / 2 {
        let two = |lanes: &Lanes| [lanes.vectors::<S>()[2 * v], lanes.vectors::<S>()[2 * v + 1]];
        let (square, mut before, mut p) = (two(&state[0]), two(&state[1]), two(&state[2]));
        let mut sums = [simd.splat_f32s(0.0); 8];
        for ((a, b), terms) in a.iter().zip(b).zip(terms) {
            for k in 0..2 {
                let (a, b, value) = (simd.splat_f64s(a[k]), simd.splat_f64s(b[k]), simd.narrow(p));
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
        for (out, sum) in out.iter_mut().zip(sums) {
            cast_slice_mut(&mut out.0)[v] = sum;
        }
    }
}

/// With 16 registers that loop would spill. So this one runs the recurrence for some steps into
/// `values`, and then sums those for four channels at a time. Two vectors of `f32` hold a block.
#[cfg_attr(optimized, inline(always))]
fn sum_in_turn<S: Vectors, const Q: usize>(
    simd: S,
    (a, b, terms): Steps,
    [square, mut before, mut p]: [Lanes; 3],
    values: &mut [Singles],
    out: &mut [Singles; 8],
) {
    for ((a, b), terms) in a.chunks(RUN).zip(b.chunks(RUN)).zip(terms.chunks(RUN)) {
        let steps = a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0);
        for ((a, b), values) in steps.zip(values.as_chunks_mut::<2>().0) {
            for k in 0..2 {
                let (a, b, mut next) = (simd.splat_f64s(a[k]), simd.splat_f64s(b[k]), before);
                values[k] = Singles::of(simd, &p);
                for (v, next) in next.vectors_mut::<S>().iter_mut().enumerate() {
                    let factor = simd.mul_add_e_f64s(a, square.vectors::<S>()[v], b);
                    *next = simd.mul_add_e_f64s(factor, p.vectors::<S>()[v], *next);
                }
                (before, p) = (p, next);
            }
        }
        for first in (0..2 * Q).step_by(4) {
            let mut sums = [[simd.splat_f32s(0.0); 2]; 4];
            for (values, terms) in values.iter().zip(terms) {
                for (c, sums) in sums.iter_mut().enumerate() {
                    let term = simd.splat_f32s(terms[channel::<Q>(first + c)]);
                    for (sum, &value) in sums.iter_mut().zip(cast_slice(&values.0)) {
                        *sum = simd.mul_add_e_f32s(value, term, *sum);
                    }
                }
            }
            for (c, sums) in sums.into_iter().enumerate() {
                for (out, sum) in
                    cast_slice_mut(&mut out[channel::<Q>(first + c)].0).iter_mut().zip(sums)
                {
                    *out = simd.add_f32s(*out, sum);
                }
            }
        }
    }
}
