//! Fields on a global ocean grid, which have derivatives but no harmonics.

use super::differences::{scalars_and_gradients, split_derivatives, write_at_points};
use super::screening::{OnLand, Repairs, Screening};
use crate::analysis::notice::{Notice, NoticeKind, first_of_each_kind};
use crate::analysis::synthesis::{Destination, destinations};
use crate::analysis::{Method, Options, Output, Positions, Step};
use crate::error::{Error, Result};
use crate::fields::{Field, Fields, FieldsMut};
use crate::geometry::{PACKING_NOISE, is_placed};
use crate::memory;
use crate::methods::fit::vector_fields;
use crate::methods::missing::{Holes, Maskable, Missing, zero_missing};
use crate::methods::ocean::Ocean;
use crate::sample::Samples;
use crate::workers::Workers;

const WHAT: &str = "an ocean grid";
/// The positions in their three forms, in bytes for each point.
const GRID_BYTES: usize = 72;
/// The arrays of one complex field and of its results, in bytes for each point.
const FIELD_BYTES: usize = 192;

pub(crate) struct OceanDifferences {
    ocean: Ocean,
    /// Each point of a halo, with the point that it repeats.
    copies: Vec<[usize; 2]>,
    /// The points whose positions are not on the sphere, which must be land.
    unplaced: Vec<usize>,
    screening: Screening,
    workers: Workers,
}

/// Fields and their targets, each with its index in the batch.
type Jobs<'a, T> = Vec<(usize, (Field<'a>, T))>;
/// Two results at each point, for the real and any imaginary part of a field.
type Found = Vec<Vec<[f64; 2]>>;

impl OceanDifferences {
    /// `None` unless the positions are an ocean grid, and the options ask for no harmonics.
    pub fn new(positions: &Positions, options: &Options) -> Result<Option<Self>> {
        let asks_for_harmonics =
            options.asks_for_fit() || options.degree.is_some() || options.points.is_some();
        if options.method != Method::Best || asks_for_harmonics || positions.has_axes() {
            return Ok(None);
        }
        memory::require(WHAT, positions.len().saturating_mul(GRID_BYTES))?;
        let degrees = positions.in_degrees()?;
        let Some(ocean) = Ocean::new(&degrees) else { return Ok(None) };
        let workers = Workers::new(options.threads)?;
        memory::require(WHAT, positions.len().saturating_mul(FIELD_BYTES * workers.count()))?;
        Ok(Some(Self {
            copies: ocean.grid.copies(&ocean.points),
            unplaced: (0..degrees.len()).filter(|&at| !is_placed(degrees[at])).collect(),
            screening: Screening::new(Method::Regional, None, None, options),
            ocean,
            workers,
        }))
    }

    /// The note that holds for every field.
    pub fn notice(&self) -> Notice {
        let coast = match self.screening.treatment {
            Some(Missing::Zero) => "",
            _ => ", and are one-sided next to missing values",
        };
        let message = format!(
            "the points are an ocean model's grid ({}); derivatives are differences along its rows \
             and columns{coast}",
            self.ocean.grid
        );
        Notice::new(NoticeKind::OceanGrid, message)
    }

    /// Why nothing but derivatives can be had.
    pub fn lack_of_harmonics(&self) -> Error {
        let condition = match self.unplaced.len() {
            0 => String::new(),
            count => format!(", after giving positions to the {count} points that have none"),
        };
        Error::Unsuitable(format!(
            "the points are an ocean model's grid ({}), which leaves out part of the globe, so only \
             vorticity, divergence and gradients come from the grid itself; decompose with \
             `outputs=vorticity,divergence`, or for anything else give `degree` to fit harmonics \
             by least squares (degree L shows no detail finer than 180°/L){condition}",
            self.ocean.grid
        ))
    }

    pub fn helmholtz<'a>(
        &self,
        fields: &Fields,
        of_faces: Option<&[Fields; 2]>,
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let (frames, outputs) = (&self.ocean.frames, Vec::from_iter(outputs));
        if outputs.iter().any(|(kind, _)| !matches!(kind, Output::Vorticity | Output::Divergence)) {
            return Err(self.lack_of_harmonics());
        }
        let fields = vector_fields(fields, frames.len())?;
        let targets = destinations(outputs, fields.len(), frames.len())?;
        let of_faces = split_derivatives(of_faces, &fields, frames.len())?;
        self.derivatives(fields.into_iter().zip(targets).enumerate().collect(), &of_faces, options)
    }

    /// For a grid that covers the globe and so has a fit, which rings at a coast. It writes the
    /// vorticity and divergence of the fields that have land, and takes those out of `targets`.
    pub fn take_derivatives(
        &self,
        fields: &Fields,
        of_faces: Option<&[Fields; 2]>,
        targets: &mut [Destination],
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let mut jobs = Vec::new();
        let fields = vector_fields(fields, self.ocean.frames.len())?;
        let of_faces = split_derivatives(of_faces, &fields, self.ocean.frames.len())?;
        for (index, (field, target)) in fields.into_iter().zip(targets).enumerate() {
            if target[..2].iter().any(Option::is_some) && !field.is_within(f64::MAX) {
                let mut taken = Destination::default();
                taken[..2].swap_with_slice(&mut target[..2]);
                jobs.push((index, (field, taken)));
            }
        }
        let note = jobs.first().map(|job| self.notice().of_field(job.0));
        // The caller tells when a field is finished.
        let told = self.derivatives(jobs, &of_faces, &Options::default().radius(options.radius))?;
        Ok(note.into_iter().chain(told).collect())
    }

    fn derivatives(
        &self,
        jobs: Jobs<Destination>,
        of_faces: &[Vec<Field>],
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let frames = &self.ocean.frames;
        let curl_and_divergence = |at: usize, slopes: [[f64; 3]; 2]| {
            let [[u_x, v_x], [u_y, v_y]] = slopes.map(|slope| frames[at].to_east_north(slope));
            [v_x - u_y, u_x + v_y]
        };
        self.each(jobs, options, curl_and_divergence, |index, found, targets| {
            targets.iter_mut().take(2).enumerate().try_for_each(|(output, target)| {
                // What a C grid's own faces give comes first.
                let known = of_faces.get(output).map(|all| all[index].to_doubles()).transpose()?;
                let value = |at: usize, part: usize| {
                    let Some(all) = found.get(part) else { return [0.0; 2] };
                    let known = known.as_ref().map(|known| known[at * found.len() + part]);
                    let known = known.filter(|known| known.is_finite());
                    [known.map_or(all[at][output], |known| known / options.radius), 0.0]
                };
                target.iter_mut().try_for_each(|to| write_at_points(to, |at| frames[at], value))
            })
        })
    }

    pub fn gradient(
        &self,
        scalars: &Fields,
        out: FieldsMut,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let frames = &self.ocean.frames;
        let (fields, targets) = scalars_and_gradients(scalars, out, frames.len())?;
        let gradient = |_, [[east], [north]]: [[f64; 1]; 2]| [east, north];
        let jobs = fields.into_iter().zip(targets).enumerate().collect();
        self.each(jobs, options, gradient, |_, found, target| {
            let value = |at: usize, part: usize| found.get(part).map_or([0.0; 2], |all| all[at]);
            write_at_points(target, |at| frames[at], value)
        })
    }

    /// Hands `write` the index of a field and what `derive` makes of each field's eastward and northward derivatives, and
    /// then marks the land. A scalar has `N = 1`, and a vector `N = 3` Cartesian components.
    fn each<const N: usize, T: Maskable>(
        &self,
        jobs: Jobs<T>,
        options: &Options,
        derive: impl Fn(usize, [[f64; N]; 2]) -> [f64; 2] + Sync,
        write: impl Fn(usize, &Found, &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<Notice>> {
        let mut notices = vec![Vec::new(); jobs.len()];
        let jobs = jobs.into_iter().zip(&mut notices);
        let threads = &mut vec![(); self.workers.count()];
        self.workers.try_run_with(threads, jobs, |(), ((index, (field, mut target)), told)| {
            let (form, mut numbers) = (field.form(), field.to_doubles()?.into_owned());
            let (Repairs { notices, holes, .. }, numbers) =
                self.screening.apply(index, (form, OnLand::Smooth), &mut numbers)?;
            let is_land = |at: usize| holes.as_ref().is_some_and(|holes: &Holes| holes.mask[at]);
            if let Some(at) = self.unplaced.iter().find(|&&at| !is_land(at)) {
                return Err(Error::Unsuitable(format!(
                    "point {at} has a value, but its position is not on the sphere; only land may \
                     lack a position, and its values must be missing"
                )));
            }
            let zeroes_land = self.screening.treatment == Some(Missing::Zero);
            told.extend(
                notices.into_iter().filter(|n| zeroes_land || n.kind != NoticeKind::Filled),
            );
            let (mut found, mut narrow) = (Found::new(), 0);
            for mut values in self.parts::<N>(Samples { form, numbers })? {
                told.extend(self.join_copies(&mut values).map(|notice| notice.of_field(index)));
                if zeroes_land {
                    zero_missing(values.as_flattened_mut());
                }
                narrow = 0;
                let mut results = vec![[0.0; 2]; values.len()];
                for (at, result) in results.iter_mut().enumerate().filter(|(at, _)| !is_land(*at)) {
                    let slopes = self.ocean.slopes(&values, at);
                    narrow += usize::from(!slopes.is_whole);
                    *result = derive(at, slopes.east_north).map(|x| x / options.radius);
                }
                found.push(results);
            }
            told.extend((narrow > 0).then(|| narrow_water(narrow).of_field(index)));
            write(index, &found, &mut target)?;
            target.mark(&is_land)?;
            options.report(Step::Finished { field: index })
        })?;
        Ok(first_of_each_kind(notices.into_iter().flatten()))
    }

    /// The real and any imaginary part of a field.
    fn parts<const N: usize>(&self, samples: Samples) -> Result<Vec<Vec<[f64; N]>>> {
        let frames = &self.ocean.frames;
        let (form, numbers) = samples.to_tangent(|at| frames[at])?;
        let part = |part: usize| {
            let values = numbers.chunks(form.width()).zip(frames).map(|(value, frame)| {
                let components = match N {
                    1 => [value[part]; 3],
                    _ => frame.to_cartesian([value[part], value[form.parts() + part]]),
                };
                std::array::from_fn(|k| components[k])
            });
            values.collect()
        };
        Ok((0..form.parts()).map(part).collect())
    }

    /// Gives a halo the values of the points that it repeats, and warns if it had others. Models
    /// may leave it missing or zero, so it counts only where those points are missing.
    fn join_copies<const N: usize>(&self, values: &mut [[f64; N]]) -> Option<Notice> {
        let peak = values.as_flattened().iter().fold(0.0, |peak, x| x.abs().max(peak));
        for &[copy, original] in &self.copies {
            if values[original][0].is_nan() {
                values[original] = values[copy];
            }
        }
        let mut count = 0;
        for &[copy, original] in &self.copies {
            let differs =
                |k: usize| (values[copy][k] - values[original][k]).abs() > PACKING_NOISE * peak;
            count += usize::from((0..N).any(differs));
            values[copy] = values[original];
        }
        (count > 0).then(|| {
            let message = format!(
                "{count} points repeat others across the grid's seam or fold, but have other \
                 values, which are passed over; if the components run along the grid's axes, they \
                 must be turned to east and north"
            );
            Notice::new(NoticeKind::HaloDiffers, message)
        })
    }
}

fn narrow_water(count: usize) -> Notice {
    let message = format!(
        "{count} points have no neighbour along their row or their column, as in a channel one \
         point wide; the derivative in such a direction is taken as zero"
    );
    Notice::new(NoticeKind::NarrowWater, message)
}
