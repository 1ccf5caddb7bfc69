//! The two stages of a ring transform, and the array of `Z_±m(θ)` between them.
//!
//! Whichever stage comes first writes that array in contiguous pieces: by tile in a synthesis, and
//! by side in an analysis. No two jobs share an output, so the result does not depend on the number
//! of threads.

use super::RingTables;
use super::fourier::{Fourier, Modes};
use super::transpose::{GROUP, TILES_AHEAD, pack, prefetch, unpack};
use crate::coefficients::Table;
use crate::engine::native::buffer::Buffer;
use crate::engine::native::legendre::{self, Content, Correction, Patch, TILE};
use crate::engine::native::simd::{LANES, dispatch};
use crate::engine::{Expansion, Weights, rows_mut};
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::workers::Workers;
use num_complex::Complex64;
use std::f64::consts::TAU;

pub(super) struct Stages {
    patches: Buffer<Patch>,
    scratch: Vec<Scratch>,
}

struct Scratch {
    legendre: legendre::Scratch,
    fourier: Fourier,
    /// For each ring of a group, `Z_m` and then `Z_-m`, by tile.
    modes: Vec<[Complex64; TILE]>,
}

impl RingTables {
    fn scratch(&self) -> Scratch {
        let longest = self.rings.iter().map(|(ring, _)| ring.len).max().unwrap_or(0);
        let room = self.rings.iter().map(|(_, fft)| fft.get_inplace_scratch_len()).max();
        Scratch {
            legendre: self.legendre.scratch(),
            fourier: Fourier::new(longest, room.unwrap_or(0)),
            // An odd stride keeps the rings of a group from evicting each other from the cache.
            modes: vec![[Complex64::ZERO; TILE]; 2 * GROUP * (self.legendre.tiles() | 1)],
        }
    }

    fn folded_if_possible(&self, content: Content) -> Content {
        if content == Content::Real && self.mirrored { Content::Folded } else { content }
    }

    /// The ring on a lane, and the southern ring that shares its FFT.
    fn rings_on(
        &self,
        side: usize,
        lane: usize,
        content: Content,
    ) -> Option<(usize, Option<usize>)> {
        let image = (content == Content::Folded).then(|| self.legendre.rings(side + 1)[lane]);
        Some((self.legendre.rings(side)[lane]?, image.flatten()))
    }
}

/// The step between the sides that are in use. A folded field uses only the northern ones.
fn side_step(content: Content) -> usize {
    1 + usize::from(content == Content::Folded)
}

impl Stages {
    pub fn new(patches: Buffer<Patch>) -> Self {
        Stages { patches, scratch: Vec::new() }
    }

    fn allocate_scratch(&mut self, tables: &RingTables, workers: &Workers) {
        self.scratch.resize_with(self.scratch.len().max(workers.count()), || tables.scratch());
    }

    pub fn synthesize(
        &mut self,
        tables: &RingTables,
        workers: &Workers,
        (expansion, single): (Expansion, bool),
        (mut field, part): (FieldMut, usize),
    ) -> Result<()> {
        self.allocate_scratch(tables, workers);
        let (Stages { patches, scratch }, RingTables { isa, legendre, rings, .. }) = (self, tables);
        let content = tables.folded_if_possible(Content::of_expansion(expansion, field.form()));
        let sides = legendre.sides();
        workers.run_with(scratch, patches.chunks_mut(sides).enumerate(), |scratch, (tile, out)| {
            legendre.synthesize(&mut scratch.legendre, tile, (expansion, content, single), out);
        });

        let mut outputs: Vec<_> = rings.iter().map(|(r, _)| Some(field.split_off(r.len))).collect();
        let mut output_on = |side, lane| {
            let (ring, image) = tables.rings_on(side, lane, content)?;
            let own = outputs[ring].take()?;
            match image {
                Some(image) => Some((ring, FieldMut::pair(own, outputs[image].take()?)?)),
                None => Some((ring, own)),
            }
        };
        let groups = (0..sides * LANES / GROUP).map(|k| (k * GROUP / LANES, k * GROUP % LANES));
        let jobs =
            groups.filter(|(side, _)| side % side_step(content) == 0).map(|(side, first)| {
                (
                    side,
                    first,
                    std::array::from_fn::<_, GROUP, _>(|lane| output_on(side, first + lane)),
                )
            });
        let (patches, jobs) = (&**patches, jobs.filter(|job| job.2.iter().any(Option::is_some)));
        workers.try_run_with(
            scratch,
            jobs,
            |Scratch { fourier, modes, .. }, (side, first, mut outputs)| {
                let (reach, stride) = (legendre.reach(side), modes.len() / (2 * GROUP));
                dispatch!(*isa, |simd| {
                    for tile in 0..reach {
                        if tile + TILES_AHEAD < reach {
                            prefetch(simd, &patches[(tile + TILES_AHEAD) * sides + side], first);
                        }
                        unpack(
                            simd,
                            &patches[tile * sides + side],
                            first,
                            &mut modes[tile..],
                            stride,
                        );
                    }
                    for (modes, output) in modes.chunks_mut(2 * stride).zip(&mut outputs) {
                        if let Some((ring, field)) = output {
                            let (ring, fft) = &rings[*ring];
                            fourier.synthesize(
                                (ring, &**fft),
                                halves(modes, reach),
                                (field, part),
                            )?;
                        }
                    }
                    Ok(())
                })
            },
        )
    }

    pub fn analyze(
        &mut self,
        tables: &RingTables,
        workers: &Workers,
        (field, part): (Field, usize),
        (weights, correction): (Weights, Option<&Correction>),
        out: &mut [Table],
    ) {
        self.allocate_scratch(tables, workers);
        let (Stages { patches, scratch }, RingTables { isa, legendre, rings, .. }) = (self, tables);
        let (content, tiles) =
            (tables.folded_if_possible(Content::of_field(field.form())), legendre.tiles());
        let own_weights = tables.weights.as_deref().filter(|_| weights == Weights::Rule);
        let weight_of = |index: usize| {
            let ring = &rings[index].0;
            let weight = match correction {
                Some(correction) if correction.equator == Some(index) => {
                    2.0 * TAU / ring.len as f64
                }
                Some(_) => TAU / ring.len as f64,
                None if weights == Weights::Rule => ring.weight,
                None => 1.0,
            };
            (weight / side_step(content) as f64, own_weights.map(|weights| &weights[ring.slots()]))
        };
        let input_on = |side, lane| {
            let (ring, image) = tables.rings_on(side, lane, content)?;
            let on = |ring: usize| field.part(rings[ring].0.slots());
            Some((ring, image.map_or(Some(on(ring)), |image| Field::pair(on(ring), on(image)))?))
        };
        let jobs = patches.chunks_mut(tiles).enumerate().step_by(side_step(content));
        workers.run_with(scratch, jobs, |Scratch { fourier, modes, .. }, (side, patches)| {
            let reach = if correction.is_some() { tiles } else { legendre.reach(side) };
            let stride = modes.len() / (2 * GROUP);
            dispatch!(*isa, |simd| {
                for first in (0..LANES).step_by(GROUP) {
                    for (modes, lane) in modes.chunks_mut(2 * stride).zip(first..) {
                        let Some((index, field)) = input_on(side, lane) else {
                            modes.fill([Complex64::ZERO; TILE]);
                            continue;
                        };
                        let (ring, fft) = &rings[index];
                        fourier.analyze(
                            (ring, &**fft),
                            (field, part),
                            weight_of(index),
                            halves(modes, reach),
                        );
                    }
                    for tile in 0..reach {
                        if tile + TILES_AHEAD < reach {
                            prefetch(simd, &patches[tile + TILES_AHEAD], first);
                        }
                        pack(simd, &modes[tile..], stride, first, &mut patches[tile]);
                    }
                }
            });
        });

        let (patches, mut rows) =
            (&**patches, rows_mut(out).take(legendre.orders()).collect::<Vec<_>>());
        workers.run_with(scratch, rows.chunks_mut(TILE).enumerate(), |scratch, (tile, rows)| {
            legendre.analyze(
                &mut scratch.legendre,
                (&patches[tile..], tiles),
                rows,
                (content, part),
                correction,
            );
        });
    }
}

/// One ring's `Z_m` and `Z_-m`, for the first `reach` tiles.
#[inline(always)]
fn halves(modes: &mut [[Complex64; TILE]], reach: usize) -> Modes<'_> {
    let (plus, minus) = modes.split_at_mut(modes.len() / 2);
    [plus[..reach].as_flattened_mut(), minus[..reach].as_flattened_mut()]
}
