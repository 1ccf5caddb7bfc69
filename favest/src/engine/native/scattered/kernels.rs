//! Between a band of the fine grid and its points:
//!
//! ```text
//! interpolate:  z(point)   = Σ_ij    tap_i(θ) tap_j(φ) grid[i][j]
//! spread:       grid[i][j] = Σ_point tap_i(θ) tap_j(φ) z(point)
//! ```

use super::bands::Node;
use super::window::{Window, terms};
use crate::engine::native::simd::Lanes;
use crate::engine::native::vectors::Vectors;
use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

macro_rules! at_width {
    ($width:expr, $kernel:ident $arguments:tt) => {
        match $width {
            4 => $kernel::<S, 4> $arguments,
            8 => $kernel::<S, 8> $arguments,
            12 => $kernel::<S, 12> $arguments,
            _ => $kernel::<S, 16> $arguments,
        }
    };
}

#[inline(always)]
pub(super) fn interpolate<S: Vectors>(
    simd: S,
    window: &Window,
    nodes: &[Node],
    grid: &[Complex64],
    values: &mut [Complex64],
) {
    at_width!(window.width, interpolate_at(simd, window, nodes, grid, values))
}

#[inline(always)]
pub(super) fn spread<S: Vectors>(
    simd: S,
    window: &Window,
    nodes: &[Node],
    values: &[Complex64],
    grid: &mut [Complex64],
) {
    at_width!(window.width, spread_at(simd, window, nodes, values, grid))
}

/// The taps in θ and in φ, by Horner's rule.
#[inline(always)]
fn taps<S: Vectors, const W: usize>(simd: S, polynomial: &[Lanes], node: &Node) -> [Lanes; 2] {
    let mut taps = [Lanes::ZERO; 2];
    for (taps, &place) in taps.iter_mut().zip(&node.place) {
        let t = simd.splat_f64s(place);
        for v in 0..W.div_ceil(S::F64_LANES) {
            let mut sum = polynomial[0].vectors::<S>()[v];
            for term in &polynomial[1..terms(W)] {
                sum = simd.mul_add_e_f64s(sum, t, term.vectors::<S>()[v]);
            }
            taps.vectors_mut::<S>()[v] = sum;
        }
    }
    taps
}

/// One row of a window, padded to whole aligned vectors. These are stored twice as fast as
/// unaligned ones, and the next point can load them without a stall.
#[derive(Clone, Copy)]
struct Span {
    first_cell: usize,
    /// Each tap times `z`, padded with zeros on both sides.
    taps: [Lanes; 3],
}

/// The number of cells in a vector. A [`Span`] is aligned to it.
const fn alignment<S: Vectors>() -> usize {
    S::F64_LANES.div_ceil(2)
}

/// The number of vectors in a [`Span`].
const fn vectors<S: Vectors, const W: usize>() -> usize {
    (W + alignment::<S>() - 1).next_multiple_of(alignment::<S>()) * 2 / S::F64_LANES
}

impl Span {
    const EMPTY: Span = Span { first_cell: 0, taps: [Lanes::ZERO; 3] };

    #[inline(always)]
    fn set<S: Vectors, const W: usize>(&mut self, node: &Node, taps: &Lanes, z: Complex64) {
        let (offset, margin) = (node.cell % alignment::<S>(), alignment::<S>());
        self.first_cell = node.cell - offset;
        let cells: &mut [Complex64] = cast_slice_mut(&mut self.taps);
        cells[..margin].fill(Complex64::ZERO);
        cells[W..W + margin].fill(Complex64::ZERO);
        for j in 0..W {
            cells[offset + j] = z * taps.0[j];
        }
    }
}

/// The taps of this many points are computed before any is used, which hides the latency of
/// Horner's rule.
const BATCH: usize = 8;

#[inline(always)]
fn prepare<S: Vectors, const W: usize>(
    simd: S,
    window: &Window,
    nodes: &[Node],
    values: &[Complex64],
    grid: &[Complex64],
    batch: &mut [(Lanes, Span); BATCH],
) {
    let polynomial = &window.polynomial[..terms(W)];
    for ((node, &value), (down, along)) in nodes.iter().zip(values).zip(batch) {
        // The points move east along more rows than the hardware prefetcher can follow.
        for row in [0, W - 1] {
            simd.prefetch(grid.as_ptr().wrapping_add(node.cell + row * window.stride() + W + 16));
        }
        let taps = taps::<S, W>(simd, polynomial, node);
        *down = taps[0];
        along.set::<S, W>(node, &taps[1], value);
    }
}

#[inline(always)]
fn interpolate_at<S: Vectors, const W: usize>(
    simd: S,
    window: &Window,
    nodes: &[Node],
    grid: &[Complex64],
    values: &mut [Complex64],
) {
    let (stride, vectors) = (window.stride(), vectors::<S, W>());
    let mut batch = [(Lanes::ZERO, Span::EMPTY); BATCH];
    for (nodes, values) in nodes.chunks(BATCH).zip(values.chunks_mut(BATCH)) {
        prepare::<S, W>(simd, window, nodes, &[Complex64::new(1.0, 1.0); BATCH], grid, &mut batch);
        for (value, (down, along)) in values.iter_mut().zip(&batch) {
            let mut column_sums = [Lanes::ZERO; 3];
            let sums: &mut [S::f64s] = cast_slice_mut(&mut column_sums);
            for i in 0..W {
                let row = &grid[along.first_cell + i * stride..][..vectors * S::F64_LANES / 2];
                let (row, tap): (&[S::f64s], _) = (cast_slice(row), simd.splat_f64s(down.0[i]));
                for v in 0..vectors {
                    sums[v] = simd.mul_add_e_f64s(tap, row[v], sums[v]);
                }
            }
            let along: &[S::f64s] = cast_slice(&along.taps);
            // Vectors of one lane alternate between real and imaginary parts.
            let mut totals = [simd.splat_f64s(0.0); 2];
            for v in 0..vectors {
                let which = if S::F64_LANES == 1 { v % 2 } else { 0 };
                totals[which] = simd.mul_add_e_f64s(sums[v], along[v], totals[which]);
            }
            *value = simd.reduce_sum_c64s(cast_slice(&totals)[0]);
        }
    }
}

#[inline(always)]
fn spread_at<S: Vectors, const W: usize>(
    simd: S,
    window: &Window,
    nodes: &[Node],
    values: &[Complex64],
    grid: &mut [Complex64],
) {
    let (stride, vectors) = (window.stride(), vectors::<S, W>());
    let mut batch = [(Lanes::ZERO, Span::EMPTY); BATCH];
    for (nodes, values) in nodes.chunks(BATCH).zip(values.chunks(BATCH)) {
        prepare::<S, W>(simd, window, nodes, values, grid, &mut batch);
        for &(down, Span { first_cell, taps }) in &batch[..nodes.len()] {
            let along: &[S::f64s] = cast_slice(&taps);
            for i in 0..W {
                let row = &mut grid[first_cell + i * stride..][..vectors * S::F64_LANES / 2];
                let (row, tap): (&mut [S::f64s], _) =
                    (cast_slice_mut(row), simd.splat_f64s(down.0[i]));
                for v in 0..vectors {
                    row[v] = simd.mul_add_e_f64s(tap, along[v], row[v]);
                }
            }
        }
    }
}
