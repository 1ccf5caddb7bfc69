//! Between a group's lanes of the patches and the bins of its FFTs.

use super::group::{Abreast, Group};
use super::transpose::GROUP;
use crate::engine::native::fft::{Point, Z};
use crate::engine::native::legendre::{Patch, TILE};
use crate::engine::native::vectors::Vectors;
use bytemuck::{cast_slice, cast_slice_mut};

/// How many tiles ahead to prefetch. Moving two patches takes about as long as fetching one from
/// memory.
const TILES_AHEAD: usize = 2;

pub(super) struct Bins<'a, S> {
    pub simd: S,
    pub group: &'a Group,
    /// Where each bin lies.
    pub places: &'a [u32],
}

impl<S: Vectors> Bins<'_, S> {
    /// Prefetches the group's cache lines of a patch, which lie too far apart for the hardware
    /// prefetcher.
    #[cfg_attr(optimized, inline(always))]
    fn prefetch(&self, patch: Option<&Patch>) {
        for lanes in patch.map_or(&[][..], |patch| patch.as_flattened()) {
            self.simd.prefetch(lanes.0.as_ptr().wrapping_add(self.group.first));
        }
    }

    /// The places of the bins `m` and `-m`, where `bin` is `m mod n`. Moves `bin` to the next order.
    #[cfg_attr(optimized, inline(always))]
    fn next(&self, bin: &mut usize) -> [usize; 2] {
        let (here, len) = (*bin, self.places.len());
        *bin = if here + 1 == len { 0 } else { here + 1 };
        [self.places[here] as usize, self.places[if here == 0 { 0 } else { len - here }] as usize]
    }

    /// `exp(imφ_0)` on one vector of lanes.
    #[cfg_attr(optimized, inline(always))]
    fn shift(&self, m: usize, v: usize) -> Option<Z<S>> {
        let [re, im] = &self.group.shifts.as_ref()?[m];
        Some(Z(self.simd, [cast_slice(&re.0)[v], cast_slice(&im.0)[v]]))
    }

    /// Puts `Z_μ exp(iμφ_0)` into bin `-μ`. Of the two entries for `Z_0`, it reads the first.
    #[cfg_attr(optimized, inline(always))]
    pub fn fill<'a>(&self, patches: impl Iterator<Item = &'a Patch> + Clone, numbers: &mut [f64]) {
        let (simd, len, first) = (self.simd, self.places.len(), self.group.first / S::F64_LANES);
        numbers.fill(0.0);
        let points: &mut [Point<S>] = cast_slice_mut(numbers);
        let (mut bin, mut ahead) = (0, patches.clone().skip(TILES_AHEAD));
        for (tile, patch) in patches.enumerate() {
            self.prefetch(ahead.next());
            for (m, [a, b, c, d]) in (tile * TILE..).zip(patch) {
                let [here, opposite] = self.next(&mut bin);
                for v in 0..GROUP / S::F64_LANES {
                    let mut plus =
                        Z(simd, [a.vectors::<S>()[first + v], b.vectors::<S>()[first + v]]);
                    let mut minus =
                        Z(simd, [c.vectors::<S>()[first + v], d.vectors::<S>()[first + v]]);
                    if let Some(shift) = self.shift(m, v) {
                        (plus, minus) = (plus.times(shift), minus.times_conjugate(shift));
                    }
                    let to = &mut points[v * len + opposite];
                    *to = (Z(simd, *to) + plus).1;
                    if m > 0 {
                        let to = &mut points[v * len + here];
                        *to = (Z(simd, *to) + minus).1;
                    }
                }
            }
        }
    }

    /// Takes `Z_μ` from bin `μ`, times `exp(-iμφ_0)` and the lane's weight. It gives `Z_0` twice.
    #[cfg_attr(optimized, inline(always))]
    pub fn read(&self, numbers: &[f64], weights: &Abreast, patches: &mut [Patch]) {
        let (simd, len, first) = (self.simd, self.places.len(), self.group.first / S::F64_LANES);
        let (points, weights): (&[Point<S>], &[S::f64s]) =
            (cast_slice(numbers), cast_slice(&weights.0));
        let mut bin = 0;
        for tile in 0..patches.len() {
            self.prefetch(patches.get(tile + TILES_AHEAD));
            for (m, order) in (tile * TILE..).zip(&mut patches[tile]) {
                let [here, opposite] = self.next(&mut bin);
                for v in 0..GROUP / S::F64_LANES {
                    let mut plus = Z(simd, points[v * len + here]).scaled(weights[v]);
                    let mut minus = Z(simd, points[v * len + opposite]).scaled(weights[v]);
                    if let Some(shift) = self.shift(m, v) {
                        (plus, minus) = (plus.times_conjugate(shift), minus.times(shift));
                    }
                    for k in 0..2 {
                        order[k].vectors_mut::<S>()[first + v] = plus.1[k];
                        order[2 + k].vectors_mut::<S>()[first + v] = minus.1[k];
                    }
                }
            }
        }
    }
}
