//! Transposes between patches, which hold one order of many rings side by side, and lists of the
//! orders of single rings.

use crate::engine::native::legendre::{Patch, TILE};
use crate::engine::native::simd::LANES;
use crate::engine::native::vectors::{Quad, Vectors};
use num_complex::Complex64;

/// The rings that are transposed together. They fill one cache line of each row of a patch.
pub(super) const GROUP: usize = 8;

/// How many tiles ahead to prefetch. Transposing two patches takes about as long as fetching one
/// from memory.
pub(super) const TILES_AHEAD: usize = 2;

/// Prefetches a group's cache lines of a patch, which lie too far apart for the hardware
/// prefetcher.
#[inline(always)]
pub(super) fn prefetch<S: Vectors>(simd: S, patch: &Patch, first: usize) {
    for lanes in patch.as_flattened() {
        simd.prefetch(lanes.0.as_ptr().wrapping_add(first));
    }
}

/// From a group of a patch's lanes to every `stride`-th entry of `modes`, by transposing two
/// orders on four rings at a time.
#[inline(always)]
pub(super) fn unpack<S: Vectors>(
    simd: S,
    patch: &Patch,
    first: usize,
    modes: &mut [[Complex64; TILE]],
    stride: usize,
) {
    let patch: &Quads = bytemuck::cast_ref(patch);
    for sign in 0..2 {
        for four in 0..GROUP / 4 {
            let at = (first / 4 + four) % (LANES / 4);
            for (pair, [m, n]) in patch.iter().enumerate() {
                let rows = [m[sign][0][at], m[sign][1][at], n[sign][0][at], n[sign][1][at]];
                for (lane, quad) in (4 * four..).zip(simd.transposed(rows)) {
                    modes[(2 * lane + sign) * stride].as_chunks_mut::<2>().0[pair] =
                        bytemuck::cast(quad);
                }
            }
        }
    }
}

/// The inverse of [`unpack`].
#[inline(always)]
pub(super) fn pack<S: Vectors>(
    simd: S,
    modes: &[[Complex64; TILE]],
    stride: usize,
    first: usize,
    patch: &mut Patch,
) {
    let patch: &mut Quads = bytemuck::cast_mut(patch);
    for sign in 0..2 {
        for four in 0..GROUP / 4 {
            let at = (first / 4 + four) % (LANES / 4);
            let ring = |lane: usize| {
                bytemuck::cast_ref::<_, [Quad; TILE / 2]>(
                    &modes[(8 * four + 2 * lane + sign) * stride],
                )
            };
            let rings = [ring(0), ring(1), ring(2), ring(3)];
            for (pair, [m, n]) in patch.iter_mut().enumerate() {
                let rows = [rings[0][pair], rings[1][pair], rings[2][pair], rings[3][pair]];
                [m[sign][0][at], m[sign][1][at], n[sign][0][at], n[sign][1][at]] =
                    simd.transposed(rows);
            }
        }
    }
}

/// A patch, indexed by pair of orders, order in the pair, sign of the order, real or imaginary
/// part, and group of four lanes.
type Quads = [[[[[Quad; LANES / 4]; 2]; 2]; 2]; TILE / 2];
