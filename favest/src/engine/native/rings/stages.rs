//! The two stages of a ring transform, and the array of `Z_±m(θ)` between them.
//!
//! Whichever stage comes first writes that array in contiguous pieces: by tile in a synthesis, and
//! by side in an analysis. No two jobs share an output, so the result does not depend on the number
//! of threads.

use super::RingTables;
use super::fourier::Fourier;
use super::group::{Abreast, Group};
use super::transpose::GROUP;
use crate::coefficients::Table;
use crate::engine::native::buffer::Buffer;
use crate::engine::native::legendre::{self, Allowance, Content, Correction, Patch, TILE, Task};
use crate::engine::native::simd::{LANES, dispatch};
use crate::engine::{Expansion, OrderRows, Precision, Weights, rows_mut};
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::workers::Workers;
use std::array::from_fn;
use std::f64::consts::TAU;

pub(super) struct Stages {
    patches: Buffer<Patch>,
    scratch: Vec<Scratch>,
}

struct Scratch {
    legendre: legendre::Scratch,
    fourier: Fourier,
}

impl RingTables {
    fn scratch(&self) -> Scratch {
        let fourier = Fourier::new(&self.groups, self.legendre.tiles() * TILE);
        Scratch { legendre: self.legendre.scratch(), fourier }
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
        let (Stages { patches, scratch }, RingTables { isa, legendre, rings, groups, .. }) =
            (self, tables);
        let content = tables.folded_if_possible(Content::of_expansion(expansion, field.form()));
        let sides = legendre.sides();
        workers.run_with(scratch, patches.chunks_mut(sides).enumerate(), |scratch, (tile, out)| {
            legendre.synthesize(&mut scratch.legendre, tile, (expansion, content, single), out);
        });

        let mut outputs: Vec<_> = rings.iter().map(|r| Some(field.split_off(r.len))).collect();
        let mut output_on = |side, lane| {
            let (ring, image) = tables.rings_on(side, lane, content)?;
            let own = outputs[ring].take()?;
            match image {
                Some(image) => Some((&rings[ring], FieldMut::pair(own, outputs[image].take()?)?)),
                None => Some((&rings[ring], own)),
            }
        };
        let jobs =
            groups.iter().filter(|group| group.side % side_step(content) == 0).map(|group| {
                (group, from_fn::<_, GROUP, _>(|lane| output_on(group.side, group.first + lane)))
            });
        let (patches, jobs) = (&**patches, jobs.filter(|job| job.1.iter().any(Option::is_some)));
        workers.try_run_with(scratch, jobs, |Scratch { fourier, .. }, (group, mut lanes)| {
            let patches =
                patches[group.side..].iter().step_by(sides).take(legendre.reach(group.side));
            dispatch!(*isa, |simd| fourier.synthesize(
                (*isa, simd),
                group,
                patches,
                (&mut lanes, part)
            ))
        })
    }

    pub fn analyze(
        &mut self,
        tables: &RingTables,
        workers: &Workers,
        (field, part): (Field, usize),
        (weights, correction, precision): (Weights, Option<&Correction>, Precision),
        out: &mut [Table],
    ) {
        self.allocate_scratch(tables, workers);
        let (Stages { patches, scratch }, RingTables { isa, legendre, rings, groups, .. }) =
            (self, tables);
        let (content, tiles) =
            (tables.folded_if_possible(Content::of_field(field.form())), legendre.tiles());
        let own_weights = tables.weights.as_deref().filter(|_| weights == Weights::Rule);
        let weight_on = |side: usize, lane: usize| {
            let Some(index) = legendre.rings(side)[lane] else { return 0.0 };
            let ring = &rings[index];
            let weight = match correction {
                Some(correction) if correction.equator == Some(index) => {
                    2.0 * TAU / ring.len as f64
                }
                Some(_) => TAU / ring.len as f64,
                None if weights == Weights::Rule => ring.weight,
                None => 1.0,
            };
            weight / side_step(content) as f64
        };
        let input_on = |side, lane| {
            let (ring, image) = tables.rings_on(side, lane, content)?;
            let (ring, on) = (&rings[ring], field.part(rings[ring].slots()));
            let pair = |image: usize| Field::pair(on, field.part(rings[image].slots()));
            let own_weights = own_weights.map(|weights| &weights[ring.slots()]);
            Some((ring, (image.map_or(Some(on), pair)?, own_weights)))
        };
        let corrected = correction.map_or(0, |correction| correction.orders.div_ceil(TILE));
        let jobs = patches.chunks_mut(tiles).zip(groups.chunks(LANES / GROUP));
        workers.run_with(
            scratch,
            jobs.step_by(side_step(content)),
            |scratch, (patches, groups)| {
                for group @ &Group { side, first, .. } in groups {
                    let lanes = from_fn(|lane| input_on(side, first + lane));
                    let weights = Abreast(from_fn(|lane| weight_on(side, first + lane)));
                    let patches = &mut patches[..legendre.reach(side).max(corrected).min(tiles)];
                    let (fourier, lanes) = (&mut scratch.fourier, (&lanes, part));
                    dispatch!(*isa, |simd| fourier.analyze(
                        (*isa, simd),
                        group,
                        lanes,
                        &weights,
                        patches
                    ));
                }
            },
        );

        let is_safe = !field.form().complex && correction.is_none_or(Correction::allows_single);
        let precision = if is_safe { precision } else { Precision::Double };
        let mut rows: Vec<_> = rows_mut(out).take(legendre.orders()).collect();
        let doubles = legendre::double_orders(precision, legendre.degree()).min(rows.len());
        let (low, high) = rows.split_at_mut(doubles);
        let mut sum = |rows: &mut [_], at_once: usize, allowance: Allowance| {
            let (patches, task) = (&**patches, Task { content, part, correction, allowance });
            workers.run_with(
                scratch,
                rows.chunks_mut(at_once),
                |scratch, rows: &mut [OrderRows]| {
                    let patches = (&patches[rows[0].0.m / TILE..], tiles);
                    legendre.analyze(&mut scratch.legendre, patches, rows, task);
                },
            );
        };
        // A few orders must be shared out one by one to keep the threads busy.
        sum(low, if high.is_empty() { TILE } else { 1 }, Allowance::default());
        if !high.is_empty() {
            sum(high, TILE, Allowance::new(low, precision));
        }
    }
}
