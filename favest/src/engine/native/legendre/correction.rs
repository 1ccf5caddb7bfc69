//! A grid's [`Reweighting`] on the kernels' channels, between the FFTs and the Legendre sums.
//!
//! The channels hold `f_north ± f_south`. A mode that is even about the equator acts on the even
//! channels alone, and an odd one on the odd channels, so one of each is applied at a time. On a
//! grid without that symmetry a mode has both parts. A mode's *amount* is its inner product with
//! the data, times its gain.
//!
//! On a regular grid the modes make up for the kink of `|sin θ|`, which meets only a harmonic's
//! highest frequencies in θ. For order `m` these have the size `exp(-m²/2L)`, so the high orders
//! need no modes.

use super::Legendre;
use super::kernels::channel;
use crate::engine::native::simd::{LANES, Lanes};
use crate::engine::native::vectors::Vectors;
use crate::rule::{Mode, Reweighting};

/// The relative size of what is left out in double precision, and where an order is summed in
/// single precision.
const NEGLIGIBLE: [f64; 2] = [4e-18, 1e-8];

pub(in crate::engine::native) struct Correction {
    /// The number of orders that need modes.
    pub orders: usize,
    /// The same in single precision, and the number of modes that they then need. It is `None` on a
    /// grid that is not regular, whose modes may amplify rounding.
    single: Option<[usize; 2]>,
    /// For each block, half the sum and half the difference of its two sides' weights.
    diagonal: Vec<[Lanes; 2]>,
    symmetric: bool,
    /// For orders that are even over a pole, then for odd ones.
    modes: [Modes; 2],
    /// The ring on the equator of a symmetric grid. It is its own mirror image, so the caller must
    /// double its weight.
    pub equator: Option<usize>,
}

/// The modes of one parity, padded with zeros to an even count for the kernel.
struct Modes {
    gains: Vec<[f64; 8]>,
    /// For each mode and block, the even and the odd part on the northern rings.
    shapes: Vec<[Lanes; 2]>,
}

impl Correction {
    pub fn new(legendre: &Legendre, reweighting: &Reweighting, is_regular: bool) -> Self {
        let (blocks, symmetric) = (&legendre.blocks, reweighting.symmetric);
        let equator =
            blocks[0].rings[0][0].filter(|_| symmetric && blocks[0].rings[1][0].is_none());
        let parts = |block: usize, values: &[f64]| {
            let on = |side: usize, lane: usize| {
                blocks[block].rings[side][lane].map_or(0.0, |ring| values[ring])
            };
            [1.0, -1.0].map(|sign| Lanes::from_fn(|lane| (on(0, lane) + sign * on(1, lane)) / 2.0))
        };
        let mut diagonal: Vec<_> =
            (0..blocks.len()).map(|b| parts(b, &reweighting.diagonal)).collect();
        if equator.is_some() {
            diagonal[0][1].0[0] = 0.0;
        }
        let modes = reweighting.modes.each_ref().map(|kinds| {
            let count = kinds[0].len().max(kinds[1].len()).next_multiple_of(2);
            let mut modes = Modes {
                gains: vec![[0.0; 8]; count],
                shapes: vec![[Lanes::ZERO; 2]; count * blocks.len()],
            };
            for (kind, list) in kinds.iter().enumerate() {
                let mut list: Vec<&Mode> = list.iter().collect();
                list.sort_by(|a, b| b.gain.abs().total_cmp(&a.gain.abs()));
                for (k, Mode { gain, shape }) in list.into_iter().enumerate() {
                    for part in (0..2).filter(|&part| !symmetric || part == kind) {
                        // A channel adds up two rings, which doubles the gain.
                        modes.gains[k][4 * part..][..4].fill(2.0 * gain);
                        for block in 0..blocks.len() {
                            modes.shapes[k * blocks.len() + block][part] =
                                parts(block, shape)[part];
                        }
                    }
                }
            }
            modes
        });
        let vanishes_from = |size: f64| (-2.0 * (legendre.degree() + 2) as f64 * size.ln()).sqrt();
        let needed = |size| if is_regular { vanishes_from(size) as usize + 1 } else { usize::MAX };
        let orders = NEGLIGIBLE.map(needed);
        let least = NEGLIGIBLE[1] * reweighting.diagonal.iter().copied().fold(0.0, f64::max);
        let large = |list: &Vec<Mode>| list.iter().filter(|mode| mode.gain.abs() > least).count();
        let count = reweighting.modes.as_flattened().iter().map(large).max().unwrap_or(0);
        let single = is_regular.then_some([orders[1], count.next_multiple_of(2)]);
        Correction { orders: orders[0], single, diagonal, symmetric, modes, equator }
    }

    /// Whether sums in single precision are safe.
    pub fn allows_single(&self) -> bool {
        self.single.is_some()
    }

    /// The weights of a block's rings, apart from the modes.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn weights(&self, block: usize) -> &Lanes {
        &self.diagonal[block][0]
    }

    /// The parity of an order's modes, and how many of them it needs.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn modes_for(&self, (m, odd): (usize, bool), single: bool) -> (bool, usize) {
        let all = self.modes[usize::from(odd)].gains.len();
        let [orders, count] = self.single.filter(|_| single).unwrap_or([self.orders, all]);
        (odd, if m < orders { count.min(all) } else { 0 })
    }

    /// Computes the amounts of the first modes from the sums of all blocks.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn project<S: Vectors, const Q: usize>(
        &self,
        simd: S,
        (odd, count): (bool, usize),
        sums: &[[Lanes; 8]],
        amounts: &mut Vec<[f64; 8]>,
    ) {
        let modes = &self.modes[usize::from(odd)];
        amounts.resize(count, [0.0; 8]);
        match S::REGISTER_COUNT >= 32 || Q == 2 {
            true => project_by::<S, Q, 2>(simd, modes, sums, amounts),
            false => project_by::<S, Q, 1>(simd, modes, sums, amounts),
        }
        for amounts in amounts.iter_mut().filter(|_| !self.symmetric) {
            for c in 0..4 {
                amounts[c] += amounts[4 + c];
                amounts[4 + c] = amounts[c];
            }
        }
    }

    /// Reweights the sums of one block.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn apply<S: Vectors, const Q: usize>(
        &self,
        simd: S,
        (odd, block): (bool, usize),
        amounts: &[[f64; 8]],
        sums: &mut [Lanes; 8],
    ) {
        let shapes = (self.modes[usize::from(odd)].shapes.as_slice(), block, self.diagonal.len());
        match S::REGISTER_COUNT >= 32 || Q == 2 {
            true => apply_by::<S, Q, 2>(simd, &self.diagonal[block], shapes, amounts, sums),
            false => apply_by::<S, Q, 1>(simd, &self.diagonal[block], shapes, amounts, sums),
        }
    }
}

/// The totals of `U` modes stay in registers while the rings stream past.
#[cfg_attr(optimized, inline(always))]
fn project_by<S: Vectors, const Q: usize, const U: usize>(
    simd: S,
    modes: &Modes,
    sums: &[[Lanes; 8]],
    amounts: &mut [[f64; 8]],
) {
    for first in (0..amounts.len()).step_by(U) {
        let shapes = &modes.shapes[first * sums.len()..][..U * sums.len()];
        let mut totals = [[simd.splat_f64s(0.0); 8]; U];
        for (block, channels) in sums.iter().enumerate() {
            for v in 0..LANES / S::F64_LANES {
                for c in 0..2 * Q {
                    let c = channel::<Q>(c);
                    let sum = channels[c].vectors::<S>()[v];
                    for u in 0..U {
                        let shape = shapes[u * sums.len() + block][c / 4].vectors::<S>()[v];
                        totals[u][c] = simd.mul_add_e_f64s(shape, sum, totals[u][c]);
                    }
                }
            }
        }
        for u in 0..U {
            let totals = simd.sums(totals[u]);
            for c in 0..8 {
                amounts[first + u][c] = totals[c] * modes.gains[first + u][c];
            }
        }
    }
}

/// `U` vectors of rings stay in registers while the modes stream past.
#[cfg_attr(optimized, inline(always))]
#[allow(clippy::needless_range_loop)]
fn apply_by<S: Vectors, const Q: usize, const U: usize>(
    simd: S,
    diagonal: &[Lanes; 2],
    (shapes, block, blocks): (&[[Lanes; 2]], usize, usize),
    amounts: &[[f64; 8]],
    sums: &mut [Lanes; 8],
) {
    for first in (0..LANES / S::F64_LANES).step_by(U) {
        let mut totals = [[simd.splat_f64s(0.0); U]; 8];
        for (k, amounts) in amounts.iter().enumerate() {
            let shapes = &shapes[k * blocks + block];
            for c in 0..2 * Q {
                let c = channel::<Q>(c);
                let amount = simd.splat_f64s(amounts[c]);
                for u in 0..U {
                    let shape = shapes[c / 4].vectors::<S>()[first + u];
                    totals[c][u] = simd.mul_add_e_f64s(shape, amount, totals[c][u]);
                }
            }
        }
        for c in 0..Q {
            for u in 0..U {
                let at = first + u;
                let (same, other) =
                    (diagonal[0].vectors::<S>()[at], diagonal[1].vectors::<S>()[at]);
                let (even, odd) = (sums[c].vectors::<S>()[at], sums[4 + c].vectors::<S>()[at]);
                for (c, own, opposite) in [(c, even, odd), (4 + c, odd, even)] {
                    let total = simd.mul_add_e_f64s(same, own, totals[c][u]);
                    sums[c].vectors_mut::<S>()[at] = simd.mul_add_e_f64s(other, opposite, total);
                }
            }
        }
    }
}
