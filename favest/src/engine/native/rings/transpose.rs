//! Between the rings of a group, each of which is contiguous, and [`Points`] that hold one term of
//! each ring side by side. Four points of four rings are transposed at a time.

use crate::engine::native::vectors::{Quad, Vectors};
use crate::fields::Real;
use bytemuck::{cast_slice, pod_read_unaligned};

/// The rings that are transformed together. They fill one cache line of each row of a patch.
pub(super) const GROUP: usize = 8;

/// The terms of a group. Each vector of lanes has `len` points of its own, end to end.
pub(super) struct Points<'a> {
    pub numbers: &'a mut [f64],
    pub len: usize,
}

impl Points<'_> {
    /// Where a lane's number is, counting real and imaginary parts in turn.
    #[cfg_attr(optimized, inline(always))]
    fn offset<S: Vectors>(&self, lane: usize, number: usize) -> usize {
        (lane / S::F64_LANES * 2 * self.len + number) * S::F64_LANES + lane % S::F64_LANES
    }

    /// Fills four lanes from `first` on. A ring has its real and imaginary parts in two arrays if
    /// they are `APART`, and otherwise in turn in the first.
    #[cfg_attr(optimized, inline(always))]
    pub fn read<S: Vectors, T: Real, const APART: bool>(
        &mut self,
        simd: S,
        first: usize,
        rings: [[&[T]; 2]; 4],
    ) {
        let (run, fours) = (S::F64_LANES.min(4), self.len / 4);
        for four in 0..fours {
            let mut quads = [[[0.0; 4]; 4]; 2];
            #[allow(clippy::needless_range_loop)]
            for half in 0..2 {
                let (array, at) = source::<APART>(four, half);
                for ring in 0..4 {
                    let from = &rings[ring][array][at..at + 4];
                    quads[half][ring] = match size_of::<T>() {
                        4 => simd.to_doubles(pod_read_unaligned(cast_slice(from))),
                        _ => pod_read_unaligned(cast_slice(from)),
                    };
                }
                quads[half] = simd.transposed(quads[half]);
            }
            for lane in (0..4).step_by(run) {
                let start = self.offset::<S>(first + lane, 8 * four);
                let to = &mut self.numbers[start..][..7 * S::F64_LANES + run];
                for number in 0..8 {
                    let (half, k) = origin::<APART>(number);
                    to[number * S::F64_LANES..][..run]
                        .copy_from_slice(&quads[half][k][lane..][..run]);
                }
            }
        }
        for number in 8 * fours..2 * self.len {
            let (array, at) = if APART { (number % 2, number / 2) } else { (0, number) };
            for (lane, ring) in (first..).zip(&rings) {
                self.numbers[self.offset::<S>(lane, number)] = ring[array][at].into();
            }
        }
    }

    /// The inverse of [`read`](Self::read).
    #[cfg_attr(optimized, inline(always))]
    pub fn write<S: Vectors, T: Real, const APART: bool>(
        &self,
        simd: S,
        first: usize,
        mut rings: [[&mut [T]; 2]; 4],
    ) {
        let (run, fours) = (S::F64_LANES.min(4), self.len / 4);
        for four in 0..fours {
            let mut quads: [[Quad; 4]; 2] = [[[0.0; 4]; 4]; 2];
            for lane in (0..4).step_by(run) {
                let start = self.offset::<S>(first + lane, 8 * four);
                let from = &self.numbers[start..][..7 * S::F64_LANES + run];
                for number in 0..8 {
                    let (half, k) = origin::<APART>(number);
                    quads[half][k][lane..][..run]
                        .copy_from_slice(&from[number * S::F64_LANES..][..run]);
                }
            }
            for half in 0..2 {
                let ((array, at), quads) =
                    (source::<APART>(four, half), simd.transposed(quads[half]));
                for ring in 0..4 {
                    let to = &mut rings[ring][array][at..at + 4];
                    match size_of::<T>() {
                        4 => to.copy_from_slice(cast_slice(&simd.to_singles(quads[ring]))),
                        _ => to.copy_from_slice(cast_slice(&quads[ring])),
                    }
                }
            }
        }
        for number in 8 * fours..2 * self.len {
            let (array, at) = if APART { (number % 2, number / 2) } else { (0, number) };
            for (lane, ring) in (first..).zip(&mut rings) {
                ring[array][at] = T::nearest(self.numbers[self.offset::<S>(lane, number)]);
            }
        }
    }
}

/// The array and the index at which half of the numbers of four points begin.
#[cfg_attr(optimized, inline(always))]
fn source<const APART: bool>(four: usize, half: usize) -> (usize, usize) {
    if APART { (half, 4 * four) } else { (0, 8 * four + 4 * half) }
}

/// The half that has one of the eight numbers of four points, and its index there.
#[cfg_attr(optimized, inline(always))]
fn origin<const APART: bool>(number: usize) -> (usize, usize) {
    if APART { (number % 2, number / 2) } else { (number / 4, number % 4) }
}
