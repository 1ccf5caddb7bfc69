//! The two stages of a ring transform, and the array of `Z_±m(θ)` between them.
//!
//! Whichever stage comes first writes that array in contiguous pieces: by tile in a synthesis,
//! and by side in an analysis. No two jobs share an output, so threads cannot change a bit.

use super::fourier::{Fourier, Modes};
use crate::coefficients::Table;
use crate::engine::native::buffer::Buffer;
use crate::engine::native::legendre::{self, Legendre, Patch, TILE};
use crate::engine::native::simd::{Isa, LANES, dispatch};
use crate::engine::native::values::Pass;
use crate::engine::native::vectors::{Quad, Vectors};
use crate::engine::{Weights, rows_mut};
use crate::error::Result;
use crate::rule::Ring;
use crate::workers::Workers;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Rings transposed together: one cache line of each patch row.
const GROUP: usize = 8;

pub(super) struct Stages {
    isa: Isa,
    legendre: Legendre,
    rings: Vec<(Ring, Arc<dyn Fft<f64>>)>,
    patches: Buffer<Patch>,
    scratch: Vec<Scratch>,
}

struct Scratch {
    legendre: legendre::Scratch,
    fourier: Fourier,
    /// For each ring of a group, `Z_m` and then `Z_-m`, by tile.
    modes: Vec<[Complex64; TILE]>,
}

impl Stages {
    pub fn bytes(rings: &[Ring], degree: usize, workers: &Workers) -> usize {
        let northern = rings.iter().filter(|ring| ring.latitude.cos >= 0.0).count();
        let pairs = northern.max(rings.len() - northern);
        let longest = rings.iter().map(|ring| ring.len).max().unwrap_or(0);
        let lengths: BTreeSet<usize> = rings.iter().map(|ring| ring.len).collect();
        let ffts = 100 * lengths.iter().sum::<usize>();
        let scratch = workers.count() * (160 * longest + 500 * degree);
        Legendre::bytes(degree, pairs) + 64 * (pairs + 2 * LANES) * (degree + TILE) + ffts + scratch
    }

    pub fn new(isa: Isa, rings: &[Ring], degree: usize, workers: &Workers) -> Result<Self> {
        let latitudes: Vec<_> = rings.iter().map(|ring| ring.latitude).collect();
        let legendre = Legendre::new(isa, degree, &latitudes, workers);
        let mut planner = FftPlanner::new();
        let rings: Vec<_> = rings.iter().map(|&r| (r, planner.plan_fft_forward(r.len))).collect();
        let longest = rings.iter().map(|(ring, _)| ring.len).max().unwrap_or(0);
        let room = rings.iter().map(|(_, fft)| fft.get_inplace_scratch_len()).max().unwrap_or(0);
        let scratch = || Scratch {
            legendre: legendre.scratch(),
            fourier: Fourier::new(longest, room),
            modes: vec![[Complex64::ZERO; TILE]; 2 * GROUP * (legendre.tiles() | 1)],
        };
        let scratch = std::iter::repeat_with(scratch).take(workers.count()).collect();
        let patches = Buffer::new(legendre.tiles() * legendre.sides())?;
        Ok(Stages { isa, legendre, rings, patches, scratch })
    }

    pub fn synthesize(
        &mut self,
        workers: &Workers,
        tables: &[&Table],
        pass: Pass,
        mut numbers: &mut [f64],
    ) {
        let Stages { isa, legendre, rings, patches, scratch } = self;
        let sides = legendre.sides();
        workers.run_with(scratch, patches.chunks_mut(sides).enumerate(), |scratch, (tile, out)| {
            legendre.synthesize(&mut scratch.legendre, tile, tables, out);
        });

        let take = |(ring, _): &(Ring, _)| numbers.split_off_mut(..ring.len * pass.layout.width());
        let mut outputs: Vec<_> = rings.iter().map(take).collect();
        let groups =
            (0..sides).flat_map(|side| (0..LANES).step_by(GROUP).map(move |first| (side, first)));
        let jobs = groups.map(|(side, first)| {
            let lanes = &legendre.rings(side)[first..first + GROUP];
            let outputs: [_; GROUP] = std::array::from_fn(|i| {
                lanes[i].and_then(|ring| Some((ring, outputs[ring].take()?)))
            });
            (side, first, outputs)
        });
        let patches = &**patches;
        workers.run_with(
            scratch,
            jobs,
            |Scratch { fourier, modes, .. }, (side, first, mut outputs)| {
                let (reach, stride) = (legendre.reach(side), modes.len() / (2 * GROUP));
                dispatch!(*isa, |simd| {
                    for tile in 0..reach {
                        unpack(
                            simd,
                            &patches[tile * sides + side],
                            first,
                            &mut modes[tile..],
                            stride,
                        );
                    }
                    for (modes, output) in modes.chunks_mut(2 * stride).zip(&mut outputs) {
                        if let Some((ring, numbers)) = output {
                            let (ring, fft) = &rings[*ring];
                            fourier.synthesize((ring, &**fft), halves(modes, reach), pass, numbers);
                        }
                    }
                });
            },
        );
    }

    pub fn analyze(
        &mut self,
        workers: &Workers,
        (numbers, pass): (&[f64], Pass),
        (weights, own_weights): (Weights, Option<&[f64]>),
        tables: &mut [Table],
    ) {
        let Stages { isa, legendre, rings, patches, scratch } = self;
        let (tiles, width) = (legendre.tiles(), pass.layout.width());
        let jobs = patches.chunks_mut(tiles).enumerate();
        workers.run_with(scratch, jobs, |Scratch { fourier, modes, .. }, (side, patches)| {
            let (reach, stride) = (legendre.reach(side), modes.len() / (2 * GROUP));
            dispatch!(*isa, |simd| {
                for (group, lanes) in legendre.rings(side).chunks(GROUP).enumerate() {
                    for (modes, lane) in modes.chunks_mut(2 * stride).zip(lanes) {
                        let Some((ring, fft)) = lane.map(|ring| &rings[ring]) else {
                            modes.fill([Complex64::ZERO; TILE]);
                            continue;
                        };
                        let samples = (&numbers[ring.start * width..][..ring.len * width], pass);
                        let weight = if weights == Weights::Rule { ring.weight } else { 1.0 };
                        let weights = (weight, own_weights.map(|weights| &weights[ring.slots()]));
                        fourier.analyze((ring, &**fft), samples, weights, halves(modes, reach));
                    }
                    for (tile, patch) in patches[..reach].iter_mut().enumerate() {
                        pack(simd, &modes[tile..], stride, group * GROUP, patch);
                    }
                }
            });
        });

        let (patches, mut rows) = (&**patches, rows_mut(tables).collect::<Vec<_>>());
        workers.run_with(scratch, rows.chunks_mut(TILE).enumerate(), |scratch, (tile, rows)| {
            legendre.analyze(&mut scratch.legendre, (&patches[tile..], tiles), rows, pass.part);
        });
    }
}

#[inline(always)]
fn halves(modes: &mut [[Complex64; TILE]], reach: usize) -> Modes<'_> {
    let (plus, minus) = modes.split_at_mut(modes.len() / 2);
    [plus[..reach].as_flattened_mut(), minus[..reach].as_flattened_mut()]
}

/// From a group of a patch's lanes to every `stride`-th entry of `modes`, by transposing two
/// orders on four rings at a time.
#[inline(always)]
fn unpack<S: Vectors>(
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

#[inline(always)]
fn pack<S: Vectors>(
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

/// A patch by pair of orders, order, sign, part and four lanes.
type Quads = [[[[[Quad; LANES / 4]; 2]; 2]; 2]; TILE / 2];
