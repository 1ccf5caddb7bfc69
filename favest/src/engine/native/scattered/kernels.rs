//! Between a band of the fine grid and its points:
//!
//! ```text
//! interpolate:  z(point)   = Σ_ij    tap_i(θ) tap_j(φ) grid[i][j]
//! spread:       grid[i][j] = Σ_point tap_i(θ) tap_j(φ) z(point)
//! ```

use super::bands::Node;
use super::window::{Window, terms};
use crate::engine::native::simd::{LANES, Lanes, Vectors};
use bytemuck::{cast, cast_slice, cast_slice_mut};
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

/// Writes each node's value at its rank.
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

/// Each tap times `z`, laid out as a row of the grid.
#[inline(always)]
fn times<const W: usize>(taps: &Lanes, z: Complex64) -> [Lanes; 2] {
    let mut row = [Complex64::ZERO; LANES];
    for j in 0..W {
        row[j] = z * taps.0[j];
    }
    cast(row)
}

#[inline(always)]
fn interpolate_at<S: Vectors, const W: usize>(
    simd: S,
    window: &Window,
    nodes: &[Node],
    grid: &[Complex64],
    values: &mut [Complex64],
) {
    let (stride, polynomial) = (window.stride(), &window.polynomial[..terms(W)]);
    let vectors = 2 * W / S::F64_LANES;
    for node in nodes {
        let [down, east] = taps::<S, W>(simd, polynomial, node);
        let mut column_sums = [Lanes::ZERO; 2];
        let sums: &mut [S::f64s] = &mut cast_slice_mut(&mut column_sums)[..vectors];
        for i in 0..W {
            let row: &[S::f64s] = cast_slice(&grid[node.cell as usize + i * stride..][..W]);
            let tap = simd.splat_f64s(down.0[i]);
            for v in 0..vectors {
                sums[v] = simd.mul_add_e_f64s(tap, row[v], sums[v]);
            }
        }
        let doubled = times::<W>(&east, Complex64::new(1.0, 1.0));
        let doubled: &[S::f64s] = cast_slice(&doubled);
        // Vectors of one lane alternate between real and imaginary parts.
        let mut totals = [simd.splat_f64s(0.0); 2];
        for v in 0..vectors {
            let which = if S::F64_LANES == 1 { v % 2 } else { 0 };
            totals[which] = simd.mul_add_e_f64s(sums[v], doubled[v], totals[which]);
        }
        values[node.rank as usize] = simd.reduce_sum_c64s(cast_slice(&totals)[0]);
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
    let (stride, polynomial) = (window.stride(), &window.polynomial[..terms(W)]);
    for node in nodes {
        let [down, east] = taps::<S, W>(simd, polynomial, node);
        let along = times::<W>(&east, values[node.rank as usize]);
        let along: &[S::f64s] = cast_slice(&along);
        for i in 0..W {
            let row: &mut [S::f64s] =
                cast_slice_mut(&mut grid[node.cell as usize + i * stride..][..W]);
            let tap = simd.splat_f64s(down.0[i]);
            for v in 0..2 * W / S::F64_LANES {
                row[v] = simd.mul_add_e_f64s(tap, along[v], row[v]);
            }
        }
    }
}
