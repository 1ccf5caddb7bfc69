//! The two inner loops. Both run `p_{k+1} = (a_k x² + b_k) p_k + p_{k-1}` across rings, at ten
//! fused multiply-adds a step:
//!
//! ```text
//! synthesis:  sums[c](ring) = Σ_k    p_k(ring) terms[k][c]
//! analysis:   terms[k][c]   = Σ_ring p_k(ring) sums[c](ring)
//! ```
//!
//! The eight channels `c` are the even and the odd part in `x` of the real and imaginary parts of
//! orders `m` and `-m`. In each group of four, the first `Q` are in use. `Q` is 2 for one real
//! scalar, which takes six multiply-adds a step, and otherwise 4. The unrolling factor `U` is 2 if
//! there are enough registers for the accumulators, and otherwise 1.

use super::blocks::Block;
use super::recurrence::Recurrence;
use crate::engine::native::simd::{LANES, Lanes, apart};
use crate::engine::native::vectors::Vectors;

/// A block's state during an analysis.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Strand<C> {
    pub square: Lanes,
    /// `p_{k-1}` and `p_k` at an even step `k`, and the other way round at an odd one.
    pub values: [Lanes; 2],
    pub sums: [C; 8],
    pub first_step: usize,
    pub polar: bool,
}

/// One channel on a block, in the precision in which an analysis sums it.
pub(super) trait Channel: bytemuck::Pod {
    /// How many vectors of the recurrence go with one vector of the channel.
    const VECTORS: usize;
    /// The factor that keeps the recurrence's values in range.
    const LIFT: f64;
    type Vector<S: Vectors>: bytemuck::Pod;

    fn of<S: Vectors>(simd: S, lanes: &Lanes) -> Self;
    /// From the first [`VECTORS`](Self::VECTORS) of these.
    fn rounded<S: Vectors>(simd: S, values: [S::f64s; 2]) -> Self::Vector<S>;
    /// `a·b + c`.
    fn mul_add<S: Vectors>(simd: S, a_b_c: [Self::Vector<S>; 3]) -> Self::Vector<S>;
    /// The sum of the lanes of each vector.
    fn sums<S: Vectors>(simd: S, vectors: [Self::Vector<S>; 8]) -> [f64; 8];
}

impl Channel for Lanes {
    const VECTORS: usize = 1;
    const LIFT: f64 = 1.0;
    type Vector<S: Vectors> = S::f64s;

    #[cfg_attr(optimized, inline(always))]
    fn of<S: Vectors>(_: S, lanes: &Lanes) -> Self {
        *lanes
    }

    #[cfg_attr(optimized, inline(always))]
    fn rounded<S: Vectors>(_: S, values: [S::f64s; 2]) -> S::f64s {
        values[0]
    }

    #[cfg_attr(optimized, inline(always))]
    fn mul_add<S: Vectors>(simd: S, [a, b, c]: [S::f64s; 3]) -> S::f64s {
        simd.mul_add_e_f64s(a, b, c)
    }

    #[cfg_attr(optimized, inline(always))]
    fn sums<S: Vectors>(simd: S, vectors: [S::f64s; 8]) -> [f64; 8] {
        simd.sums(vectors)
    }
}

/// Maps an index among the `2Q` channels in use to its index among all eight.
#[cfg_attr(optimized, inline(always))]
pub(super) const fn channel<const Q: usize>(used: usize) -> usize {
    used / Q * 4 + used % Q
}

/// Adds one start's contribution to `out`.
#[cfg_attr(optimized, inline(always))]
pub(super) fn synthesize<S: Vectors, const Q: usize>(
    simd: S,
    (recurrence, terms): (&Recurrence, &[[f64; 8]]),
    block: &Block,
    start: (usize, &[Lanes; 2]),
    out: &mut [Lanes; 8],
) {
    apart(
        simd,
        #[cfg_attr(optimized, inline(always))]
        || match S::REGISTER_COUNT >= 32 || Q == 2 {
            true => synthesize_by::<S, Q, 2>(simd, (recurrence, terms), block, start, out),
            false => synthesize_by::<S, Q, 1>(simd, (recurrence, terms), block, start, out),
        },
    )
}

/// `U` vectors of rings stay in registers while the terms stream past, `U` steps at a time.
#[cfg_attr(optimized, inline(always))]
fn synthesize_by<S: Vectors, const Q: usize, const U: usize>(
    simd: S,
    (recurrence, terms): (&Recurrence, &[[f64; 8]]),
    block: &Block,
    (first_step, values): (usize, &[Lanes; 2]),
    out: &mut [Lanes; 8],
) {
    let steps = first_step..recurrence.steps;
    let a = recurrence.a[steps.clone()].as_chunks::<U>().0;
    let b = recurrence.b[usize::from(block.polar)][steps.clone()].as_chunks::<U>().0;
    let terms = terms[steps].as_chunks::<U>().0;
    let zero = simd.splat_f64s(0.0);
    for first in (0..LANES / S::F64_LANES).step_by(U) {
        let (mut square, mut before, mut p) = ([zero; U], [zero; U], [zero; U]);
        square.copy_from_slice(&block.square.vectors::<S>()[first..first + U]);
        before.copy_from_slice(&values[0].vectors::<S>()[first..first + U]);
        p.copy_from_slice(&values[1].vectors::<S>()[first..first + U]);
        let mut sums = [[zero; U]; 8];
        for ((a, b), terms) in a.iter().zip(b).zip(terms) {
            for k in 0..U {
                let (a, b) = (simd.splat_f64s(a[k]), simd.splat_f64s(b[k]));
                for u in 0..U {
                    let factor = simd.mul_add_e_f64s(a, square[u], b);
                    (before[u], p[u]) = (p[u], simd.mul_add_e_f64s(factor, p[u], before[u]));
                }
                for c in 0..2 * Q {
                    let c = channel::<Q>(c);
                    let term = simd.splat_f64s(terms[k][c]);
                    for u in 0..U {
                        sums[c][u] = simd.mul_add_e_f64s(before[u], term, sums[c][u]);
                    }
                }
            }
        }
        for c in 0..2 * Q {
            let c = channel::<Q>(c);
            for (out, sum) in out[c].vectors_mut::<S>()[first..].iter_mut().zip(sums[c]) {
                *out = simd.add_f64s(*out, sum);
            }
        }
    }
}

/// Adds the strands' contribution to `terms`. The strands should fit in the first-level cache.
#[cfg_attr(optimized, inline(always))]
pub(super) fn analyze<S: Vectors, const Q: usize, C: Channel>(
    simd: S,
    recurrence: &Recurrence,
    strands: &mut [Strand<C>],
    terms: &mut [[f64; 8]],
) {
    apart(
        simd,
        #[cfg_attr(optimized, inline(always))]
        || match S::REGISTER_COUNT >= 32 || Q == 2 {
            true => analyze_by::<S, Q, 2, C>(simd, recurrence, strands, terms),
            false => analyze_by::<S, Q, 1, C>(simd, recurrence, strands, terms),
        },
    )
}

/// `U` steps' terms stay in registers while the rings stream past.
#[cfg_attr(optimized, inline(always))]
fn analyze_by<S: Vectors, const Q: usize, const U: usize, C: Channel>(
    simd: S,
    recurrence: &Recurrence,
    strands: &mut [Strand<C>],
    terms: &mut [[f64; 8]],
) {
    let Some(first_step) = strands.iter().map(|strand| strand.first_step).min() else { return };
    for step in (first_step..recurrence.steps).step_by(U) {
        // Copies, which the stores to the strands cannot change, stay in registers.
        let (mut a, mut b) = ([0.0; U], [[0.0; U]; 2]);
        a.copy_from_slice(&recurrence.a[step..step + U]);
        b[0].copy_from_slice(&recurrence.b[0][step..step + U]);
        b[1].copy_from_slice(&recurrence.b[1][step..step + U]);
        let older = if U == 2 { 0 } else { step % 2 };
        let mut totals = [[<C::Vector<S> as bytemuck::Zeroable>::zeroed(); 8]; U];
        for strand in strands.iter_mut() {
            if strand.first_step > step {
                continue;
            }
            let b = if strand.polar { b[1] } else { b[0] };
            for v in 0..LANES / S::F64_LANES / C::VECTORS {
                let mut at_step = [[simd.splat_f64s(0.0); 2]; U];
                #[allow(clippy::needless_range_loop)]
                for half in 0..C::VECTORS {
                    let at = v * C::VECTORS + half;
                    let square = strand.square.vectors::<S>()[at];
                    let mut before = strand.values[older].vectors::<S>()[at];
                    let mut p = strand.values[1 - older].vectors::<S>()[at];
                    for u in 0..U {
                        let (a, b) = (simd.splat_f64s(a[u]), simd.splat_f64s(b[u]));
                        let factor = simd.mul_add_e_f64s(a, square, b);
                        at_step[u][half] = p;
                        (before, p) = (p, simd.mul_add_e_f64s(factor, p, before));
                        strand.values[(older + u) % 2].vectors_mut::<S>()[at] = p;
                    }
                }
                let values = [C::rounded(simd, at_step[0]), C::rounded(simd, at_step[U - 1])];
                for c in 0..2 * Q {
                    let c = channel::<Q>(c);
                    let sum = bytemuck::cast_slice(&strand.sums[c..=c])[v];
                    for u in 0..U {
                        totals[u][c] = C::mul_add(simd, [values[u], sum, totals[u][c]]);
                    }
                }
            }
        }
        for (terms, totals) in terms[step..step + U].iter_mut().zip(totals) {
            let totals = C::sums(simd, totals);
            for c in 0..8 {
                terms[c] += totals[c] / C::LIFT;
            }
        }
    }
}
