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

use super::Route;
use super::buffer::{Buffer, WHAT};
use super::legendre::{self, Legendre, Patch, TILE};
use super::simd::{Isa, dispatch};
use super::values::Pass;
use crate::coefficients::Table;
use crate::engine::{Weights, rows_mut};
use crate::error::Result;
use crate::memory;
use crate::rule::Rule;
use crate::sample::{Samples, SamplesMut};
use crate::workers::Workers;
use bands::{Band, Bands};
use bytemuck::Zeroable;
use meridians::Meridians;
use num_complex::Complex64;
use rows::{Crossing, Rows};
use window::Window;

const POINTS_PER_JOB: usize = 1 << 13;

pub(super) struct ScatteredRoute {
    tables: Tables,
    /// The circles in an adjoint, and every band's crossings with them in a forward transform.
    circles: Buffer<Complex64>,
    /// `z` of each point: in the caller's order in a forward transform, and by band in an adjoint.
    values: Buffer<Complex64>,
    scratch: Vec<Scratch>,
}

/// All that no transform changes.
struct Tables {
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
}

impl Tables {
    fn rows(&self, band: &Band, pass: Pass) -> Rows<'_> {
        let (window, degree) = (&self.window, self.legendre.degree());
        Rows { window, degree, parity: parity(pass), first: band.first_row, count: self.bands.rows }
    }
}

/// East and north change sign over a pole.
fn parity(pass: Pass) -> f64 {
    if pass.is_vector() { -1.0 } else { 1.0 }
}

impl ScatteredRoute {
    pub fn new(
        isa: Isa,
        rule: &Rule,
        degree: usize,
        accuracy: f64,
        workers: &Workers,
    ) -> Result<Self> {
        let (window, latitudes) = (Window::new(degree, accuracy), meridians::latitudes(degree));
        let (height, count) = bands::shape(&window);
        let rows = height + window.width - 1;
        let circles = (degree + 1).next_multiple_of(TILE) * 2 * count * rows;
        let grids = workers.count() * (rows * window.stride() + 32 * latitudes.len());
        let tables = Legendre::bytes(degree, latitudes.len() / 2);
        memory::require(WHAT, tables + 16 * (circles + grids) + 64 * rule.len())?;

        let legendre = Legendre::new(isa, degree, &latitudes, workers);
        let meridians = Meridians::new(&legendre, latitudes.len(), &window);
        let bands = Bands::new(rule, &window, workers);
        let scratch = |_| {
            Ok(Scratch {
                legendre: legendre.scratch(),
                meridians: meridians.scratch(),
                patches: vec![Patch::zeroed(); legendre.sides()],
                grid: Buffer::new(rows * window.stride())?,
                values: Buffer::new(bands.bands[0].points.len().max(POINTS_PER_JOB))?,
            })
        };
        Ok(ScatteredRoute {
            scratch: (0..workers.count()).map(scratch).collect::<Result<_>>()?,
            circles: Buffer::new(circles)?,
            values: Buffer::new(rule.len())?,
            tables: Tables { isa, rule: rule.clone(), window, bands, legendre, meridians },
        })
    }

    fn synthesize(
        &mut self,
        workers: &Workers,
        coefficients: &[&Table],
        pass: Pass,
        numbers: &mut [f64],
    ) {
        let ScatteredRoute { tables, circles, values, scratch } = self;
        let Tables { isa, rule, window, bands, legendre, meridians } = &*tables;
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
                    coefficients,
                    &mut scratch.patches,
                );
                for (circle, fine) in (tile * TILE..).zip(out.chunks_mut(window.size)) {
                    let (room, circle) = (&mut scratch.meridians, (circle, parity(pass)));
                    dispatch!(*isa, |_| meridians.refine(room, circle, &scratch.patches, fine));
                }
            },
        );

        let mut rest = &mut values[..];
        let jobs = bands.bands.iter().map(|band| (band, rest.split_off_mut(..band.points.len())));
        workers.run_with(scratch, jobs, |Scratch { grid, meridians: room, .. }, (band, values)| {
            let (rows, values) = (tables.rows(band, pass), values.unwrap_or_default());
            dispatch!(*isa, |_| rows.synthesize(
                circles,
                (&*meridians.fine[1], &mut room.fft),
                grid
            ));
            dispatch!(*isa, |simd| kernels::interpolate(simd, window, &band.nodes, grid, values));
        });

        let values = &**values;
        let outputs = numbers.chunks_mut(POINTS_PER_JOB * pass.layout.width());
        workers.run_with(
            scratch,
            outputs.zip(bands.slots.chunks(POINTS_PER_JOB)).enumerate(),
            |scratch, (job, (numbers, slots))| {
                // In a loop of their own, many of these cache misses overlap.
                let own = &mut scratch.values[..slots.len()];
                own.iter_mut().zip(slots).for_each(|(own, &slot)| *own = values[slot as usize]);
                let frames = (job * POINTS_PER_JOB..rule.len()).map(|index| rule.frame(index));
                pass.store(own.iter().copied(), frames, numbers);
            },
        );
    }

    fn analyze(
        &mut self,
        workers: &Workers,
        (numbers, pass): (&[f64], Pass),
        weights: Weights,
        out: &mut [Table],
    ) {
        let ScatteredRoute { tables, circles, values, scratch } = self;
        let Tables { isa, rule, window, bands, legendre, meridians } = &*tables;
        let inputs = numbers.chunks(POINTS_PER_JOB * pass.layout.width());
        workers.run(
            inputs.zip(values.chunks_mut(POINTS_PER_JOB)).enumerate(),
            |(job, (numbers, z))| {
                let indices = job * POINTS_PER_JOB..rule.len();
                pass.load(numbers, indices.clone().map(|index| rule.frame(index)), z);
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
                let rows = tables.rows(band, pass);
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
                        tables.rows(band, pass).add(&crossings[circle * bands.rows..], fine);
                    }
                    let circle = (circle, parity(pass));
                    meridians.coarsen(&mut scratch.meridians, circle, fine, &mut scratch.patches);
                });
            }
            legendre.analyze(&mut scratch.legendre, (&scratch.patches, 1), rows, pass.part);
        });
    }
}

impl Route for ScatteredRoute {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        for pass in Pass::all(samples.layout) {
            self.analyze(workers, (samples.numbers, pass), weights, tables);
        }
        Ok(())
    }

    fn adjoint(
        &mut self,
        workers: &Workers,
        parts: &[Vec<&Table>],
        samples: SamplesMut,
    ) -> Result<()> {
        for (pass, tables) in Pass::all(samples.layout).zip(parts) {
            self.synthesize(workers, tables, pass, samples.numbers);
        }
        Ok(())
    }
}
