//! The route for scattered points: the double Fourier sphere (Reinecke, Belkner and Carron,
//! A&A 678, A165, 2023).
//!
//! `z(θ, φ)` continues over the poles to one trigonometric polynomial. An adjoint goes from the
//! Legendre stage on equally spaced rings, through FFTs in θ and φ, to a fine grid, and
//! interpolates from there. Only one band of that grid exists at a time on each worker.

mod bands;
mod kernels;
mod meridians;
mod rows;
mod window;

use super::buffer::{Buffer, WHAT};
use super::legendre::{self, Content, Legendre, Patch, TILE, Task};
use super::simd::{Isa, dispatch};
use super::values::{Converter, for_each_part, parts};
use crate::coefficients::Table;
use crate::engine::{Expansion, Precision, Precomputed, Transform, Weights, rows_mut};
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::memory;
use crate::rule::Rule;
use crate::workers::Workers;
use bands::{Band, Bands};
use bytemuck::Zeroable;
use meridians::Meridians;
use num_complex::Complex64;
use rows::{BandRows, Crossing};
use std::sync::Arc;
use window::Window;

/// The values of this many points fill 128 kB, which stays in the second-level cache.
const POINTS_PER_JOB: usize = 1 << 13;

struct ScatteredRoute {
    tables: Arc<ScatteredTables>,
    /// In an adjoint, the circles of [`meridians`] on the fine grid. In a forward transform, each
    /// band's [`Crossing`]s.
    circles: Buffer<Complex64>,
    /// `z` of each point: in the caller's order in a forward transform, and by band in an adjoint.
    values: Buffer<Complex64>,
    scratch: Vec<Scratch>,
}

/// The tables that all workspaces of a plan share.
pub(super) struct ScatteredTables {
    isa: Isa,
    rule: Rule,
    window: Window,
    bands: Bands,
    legendre: Legendre,
    meridians: Meridians,
}

struct Scratch {
    legendre: legendre::Scratch,
    meridians: meridians::Scratch,
    patches: Vec<Patch>,
    grid: Buffer<Complex64>,
    /// One job's `z`.
    values: Buffer<Complex64>,
    converter: Converter,
}

/// The sign that even orders take across a pole. It is -1 for a vector, since east and north
/// reverse there.
fn parity(content: Content) -> f64 {
    if content == Content::Vector { -1.0 } else { 1.0 }
}

/// The length of [`ScatteredRoute::circles`], and the number of rows in a band.
fn sizes(window: &Window, degree: usize) -> (usize, usize) {
    let (height, count) = bands::shape(window);
    let rows = height + window.width - 1;
    ((degree + 1).next_multiple_of(TILE) * 2 * count * rows, rows)
}

impl ScatteredTables {
    pub fn new(
        isa: Isa,
        rule: &Rule,
        degree: usize,
        accuracy: f64,
        workers: &Workers,
    ) -> Result<Self> {
        let (window, latitudes) = (Window::new(degree, accuracy), meridians::latitudes(degree));
        let (circles, rows) = sizes(&window, degree);
        let grids = workers.count() * (rows * window.stride() + 32 * latitudes.len());
        let tables = Legendre::bytes(degree, latitudes.len() / 2);
        memory::require(WHAT, tables + 16 * (circles + grids) + 64 * rule.len())?;

        let legendre = Legendre::new(isa, [degree; 2], &latitudes, workers);
        let meridians = Meridians::new(&legendre, latitudes.len(), &window);
        let bands = Bands::new(rule, &window, workers);
        Ok(ScatteredTables { isa, rule: rule.clone(), window, bands, legendre, meridians })
    }

    fn rows(&self, band: &Band, content: Content) -> BandRows<'_> {
        let (window, degree, parity) = (&self.window, self.legendre.degree(), parity(content));
        BandRows { window, degree, parity, first: band.first_row, count: self.bands.rows }
    }

    fn scratch(&self) -> Result<Scratch> {
        Ok(Scratch {
            legendre: self.legendre.scratch(),
            meridians: self.meridians.scratch(),
            patches: vec![Patch::zeroed(); self.legendre.sides()],
            grid: Buffer::new(self.bands.rows * self.window.stride())?,
            values: Buffer::new(self.bands.bands[0].points.len().max(POINTS_PER_JOB))?,
            converter: Converter::default(),
        })
    }
}

impl Precomputed for ScatteredTables {
    fn transform(self: Arc<Self>, _: &Workers) -> Result<Box<dyn Transform>> {
        let circles = Buffer::new(sizes(&self.window, self.legendre.degree()).0)?;
        let values = Buffer::new(self.rule.len())?;
        Ok(Box::new(ScatteredRoute { tables: self, circles, values, scratch: Vec::new() }))
    }

    fn interpolates(&self) -> bool {
        true
    }
}

impl ScatteredRoute {
    fn allocate_scratch(&mut self, workers: &Workers) -> Result<()> {
        while self.scratch.len() < workers.count() {
            self.scratch.push(self.tables.scratch()?);
        }
        Ok(())
    }

    fn synthesize(
        &mut self,
        workers: &Workers,
        expansion: Expansion,
        (field, part): (FieldMut, usize),
    ) -> Result<()> {
        let content = Content::of_expansion(expansion, field.form());
        let ScatteredRoute { tables, circles, values, scratch } = self;
        let ScatteredTables { isa, rule, window, bands, legendre, meridians } = &**tables;
        let circles = &mut circles[..legendre.tiles() * TILE * window.size];
        workers.run_with(
            scratch,
            circles.chunks_mut(TILE * window.size).enumerate(),
            |scratch, (tile, out)| {
                let negligible = (0..legendre.sides()).filter(|&side| tile >= legendre.reach(side));
                negligible.for_each(|side| scratch.patches[side] = Patch::zeroed());
                legendre.synthesize(
                    &mut scratch.legendre,
                    tile,
                    (expansion, content, false),
                    &mut scratch.patches,
                );
                for (circle, fine) in (tile * TILE..).zip(out.chunks_mut(window.size)) {
                    let (room, circle) = (&mut scratch.meridians, (circle, parity(content)));
                    dispatch!(*isa, |_| meridians.refine(room, circle, &scratch.patches, fine));
                }
            },
        );

        let mut rest = &mut values[..];
        let jobs = bands.bands.iter().map(|band| (band, rest.split_off_mut(..band.points.len())));
        workers.run_with(scratch, jobs, |Scratch { grid, meridians: room, .. }, (band, values)| {
            let (rows, values) = (tables.rows(band, content), values.unwrap_or_default());
            dispatch!(*isa, |_| rows.synthesize(
                circles,
                (&*meridians.fine[1], &mut room.fft),
                grid
            ));
            dispatch!(*isa, |simd| kernels::interpolate(simd, window, &band.nodes, grid, values));
        });

        let values = &**values;
        let jobs = field.chunks(POINTS_PER_JOB).zip(bands.slots.chunks(POINTS_PER_JOB)).enumerate();
        workers.try_run_with(scratch, jobs, |scratch, (job, (mut field, slots))| {
            // This gather misses the cache. In a loop of its own, many of the misses overlap.
            let own = &mut scratch.values[..slots.len()];
            own.iter_mut().zip(slots).for_each(|(own, &slot)| *own = values[slot as usize]);
            let frames = (job * POINTS_PER_JOB..rule.len()).map(|index| rule.frame(index));
            dispatch!(*isa, |_| scratch.converter.store(own, frames, (&mut field, part)))
        })
    }

    fn analyze(
        &mut self,
        workers: &Workers,
        (field, part): (Field, usize),
        weights: Weights,
        out: &mut [Table],
    ) {
        let ScatteredRoute { tables, circles, values, scratch } = self;
        let ScatteredTables { isa, rule, window, bands, legendre, meridians } = &**tables;
        let content = Content::of_field(field.form());
        workers.run_with(
            scratch,
            values.chunks_mut(POINTS_PER_JOB).enumerate(),
            |scratch, (job, z)| {
                let indices = job * POINTS_PER_JOB..job * POINTS_PER_JOB + z.len();
                let frames = indices.clone().map(|index| rule.frame(index));
                scratch.converter.load((field.part(indices.clone()), part), frames, z);
                if weights == Weights::Rule {
                    z.iter_mut().zip(indices).for_each(|(z, index)| *z *= rule.weight(index));
                }
            },
        );

        let (values, per_band) = (&**values, legendre.tiles() * TILE * bands.rows);
        let crossings: &mut [Crossing] = circles.as_chunks_mut().0;
        workers.run_with(
            scratch,
            bands.bands.iter().zip(crossings.chunks_mut(per_band)),
            |scratch, (band, out)| {
                let Scratch { grid, values: own, meridians: room, .. } = scratch;
                own.iter_mut()
                    .zip(&band.points)
                    .for_each(|(own, &point)| *own = values[point as usize]);
                grid.fill(Complex64::ZERO);
                dispatch!(*isa, |simd| kernels::spread(simd, window, &band.nodes, own, grid));
                let rows = tables.rows(band, content);
                dispatch!(*isa, |_| rows.analyze(grid, (&*meridians.fine[0], &mut room.fft), out));
            },
        );

        let mut rows: Vec<_> = rows_mut(out).collect();
        workers.run_with(scratch, rows.chunks_mut(TILE).enumerate(), |scratch, (tile, rows)| {
            let fine = &mut scratch.grid[..window.size];
            for circle in tile * TILE..(tile + 1) * TILE {
                dispatch!(*isa, |_| {
                    fine.fill(Complex64::ZERO);
                    for (band, crossings) in bands.bands.iter().zip(crossings.chunks(per_band)) {
                        tables.rows(band, content).add(&crossings[circle * bands.rows..], fine);
                    }
                    let circle = (circle, parity(content));
                    meridians.coarsen(&mut scratch.meridians, circle, fine, &mut scratch.patches);
                });
            }
            let task = Task { content, part, correction: None, allowance: Default::default() };
            legendre.analyze(&mut scratch.legendre, (&scratch.patches, 1), rows, task);
        });
    }
}

impl Transform for ScatteredRoute {
    fn forward(
        &mut self,
        workers: &Workers,
        field: Field,
        (weights, _): (Weights, Precision),
        tables: &mut [Table],
    ) -> Result<()> {
        self.allocate_scratch(workers)?;
        parts(field.form()).for_each(|part| self.analyze(workers, (field, part), weights, tables));
        Ok(())
    }

    fn adjoint(
        &mut self,
        workers: &Workers,
        expansion: Expansion,
        mut field: FieldMut,
    ) -> Result<()> {
        self.allocate_scratch(workers)?;
        for_each_part(expansion, field.form(), |expansion, part| {
            self.synthesize(workers, expansion, (field.reborrow(), part))
        })
    }
}
