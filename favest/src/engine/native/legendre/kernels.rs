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
use crate::engine::native::simd::{LANES, Lanes};
use crate::engine::native::vectors::Vectors;

/// A block's state during an analysis.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Strand {
    pub square: Lanes,
    /// `p_{k-1}` and `p_k`.
    pub values: [Lanes; 2],
    pub sums: [Lanes; 8],
    pub first_step: usize,
    pub polar: bool,
}

/// Maps an index among the `2Q` channels in use to its index among all eight.
#[inline(always)]
pub(super) const fn channel<const Q: usize>(used: usize) -> usize {
    used / Q * 4 + used % Q
}

#[inline(always)]
pub(super) fn synthesize<S: Vectors, const Q: usize>(
    simd: S,
    recurrence: &Recurrence,
    terms: &[[f64; 8]],
    block: &Block,
    start: (usize, &[Lanes; 2]),
) -> [Lanes; 8] {
    match S::REGISTER_COUNT {
        32.. => synthesize_by::<S, Q, 2>(simd, recurrence, terms, block, start),
        _ if Q == 2 => synthesize_by::<S, Q, 2>(simd, recurrence, terms, block, start),
        _ => synthesize_by::<S, Q, 1>(simd, recurrence, terms, block, start),
    }
}

/// `U` vectors of rings stay in registers while the terms stream past.
#[inline(always)]
fn synthesize_by<S: Vectors, const Q: usize, const U: usize>(
    simd: S,
    recurrence: &Recurrence,
    terms: &[[f64; 8]],
    block: &Block,
    (first_step, values): (usize, &[Lanes; 2]),
) -> [Lanes; 8] {
    let steps = first_step..recurrence.steps;
    let a = recurrence.a[steps.clone()].as_chunks::<2>().0;
    let b = recurrence.b[usize::from(block.polar)][steps.clone()].as_chunks::<2>().0;
    let terms = terms[steps].as_chunks::<2>().0;
    let zero = simd.splat_f64s(0.0);
    let mut out = [Lanes::ZERO; 8];
    for first in (0..LANES / S::F64_LANES).step_by(U) {
        let (mut square, mut before, mut p) = ([zero; U], [zero; U], [zero; U]);
        square.copy_from_slice(&block.square.vectors::<S>()[first..first + U]);
        before.copy_from_slice(&values[0].vectors::<S>()[first..first + U]);
        p.copy_from_slice(&values[1].vectors::<S>()[first..first + U]);
        let mut sums = [[zero; U]; 8];
        for ((a, b), terms) in a.iter().zip(b).zip(terms) {
            for k in 0..2 {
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
        for (out, sums) in out.iter_mut().zip(sums) {
            out.vectors_mut::<S>()[first..first + U].copy_from_slice(&sums);
        }
    }
    out
}

/// Adds the strands' contribution to `terms`. The strands should fit in the first-level cache.
#[inline(always)]
pub(super) fn analyze<S: Vectors, const Q: usize>(
    simd: S,
    recurrence: &Recurrence,
    strands: &mut [Strand],
    terms: &mut [[f64; 8]],
) {
    match S::REGISTER_COUNT {
        32.. => analyze_by::<S, Q, 2>(simd, recurrence, strands, terms),
        _ if Q == 2 => analyze_by::<S, Q, 2>(simd, recurrence, strands, terms),
        _ => analyze_by::<S, Q, 1>(simd, recurrence, strands, terms),
    }
}

/// `U` steps' terms stay in registers while the rings stream past.
#[inline(always)]
fn analyze_by<S: Vectors, const Q: usize, const U: usize>(
    simd: S,
    recurrence: &Recurrence,
    strands: &mut [Strand],
    terms: &mut [[f64; 8]],
) {
    let Some(first_step) = strands.iter().map(|strand| strand.first_step).min() else { return };
    let zero = simd.splat_f64s(0.0);
    for step in (first_step..recurrence.steps).step_by(U) {
        let a = &recurrence.a[step..step + U];
        let b = [&recurrence.b[0][step..step + U], &recurrence.b[1][step..step + U]];
        let mut totals = [[zero; 8]; U];
        for strand in strands.iter_mut() {
            if strand.first_step > step {
                continue;
            }
            let b = if strand.polar { b[1] } else { b[0] };
            for v in 0..LANES / S::F64_LANES {
                let square = strand.square.vectors::<S>()[v];
                let mut before = strand.values[0].vectors::<S>()[v];
                let mut p = strand.values[1].vectors::<S>()[v];
                let mut at_step = [zero; U];
                for u in 0..U {
                    let factor =
                        simd.mul_add_e_f64s(simd.splat_f64s(a[u]), square, simd.splat_f64s(b[u]));
                    at_step[u] = p;
                    (before, p) = (p, simd.mul_add_e_f64s(factor, p, before));
                }
                strand.values[0].vectors_mut::<S>()[v] = before;
                strand.values[1].vectors_mut::<S>()[v] = p;
                for c in 0..2 * Q {
                    let c = channel::<Q>(c);
                    let sum = strand.sums[c].vectors::<S>()[v];
                    for u in 0..U {
                        totals[u][c] = simd.mul_add_e_f64s(at_step[u], sum, totals[u][c]);
                    }
                }
            }
        }
        for (terms, totals) in terms[step..step + U].iter_mut().zip(totals) {
            let totals = simd.sums(totals);
            for c in 0..8 {
                terms[c] += totals[c];
            }
        }
    }
}
