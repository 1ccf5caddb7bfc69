//! Fields on a regional grid, between the caller's order and that of [`Regional`].

use super::holes::{self, Holes, Maskable};
use super::missing::Missing;
use super::notice::{Notice, NoticeKind, first_of_each_kind};
use super::region::Region;
use super::repeats::Repeats;
use super::synthesis::destinations;
use super::{Options, Output, Positions, Step};
use crate::error::{Error, Result};
use crate::fields::{Field, FieldMut, Fields, FieldsMut};
use crate::fit::vector_fields;
use crate::frame::Frame;
use crate::limits::check_length;
use crate::memory;
use crate::regional::Regional;
use crate::sample::{Basis, Samples};
use crate::workers::Workers;

const WHAT: &str = "a regional grid";
/// Longitudes this close in degrees are one column: single precision rounds 360 by up to 2e-5.
/// It is tighter than on a global grid, since a region's columns may be only metres apart.
const SAME_COLUMN: f64 = 4e-5;
/// The arrays of one field and of its solves, in bytes for each point.
const BYTES_PER_POINT: usize = 240;

pub(super) struct RegionalAnalysis {
    pub region: Region,
    grid: Regional,
    latitudes: Vec<f64>,
    longitudes: Vec<f64>,
    /// For each given point, its index in the grid.
    cells: Vec<usize>,
    /// If a column is given twice.
    repeats: Option<Repeats>,
    treatment: Missing,
    workers: Workers,
}

/// The distinct longitudes from the western edge on, which lies east of the widest gap.
fn unwrapped(mut longitudes: Vec<f64>) -> Vec<f64> {
    longitudes
        .iter_mut()
        .for_each(|lon| *lon = (*lon + SAME_COLUMN).rem_euclid(360.0) - SAME_COLUMN);
    longitudes.sort_unstable_by(f64::total_cmp);
    longitudes.dedup_by(|next, kept| *next - *kept < SAME_COLUMN);
    let count = longitudes.len();
    let gap_before =
        |k: usize| (longitudes[k] - longitudes[(k + count - 1) % count]).rem_euclid(360.0);
    let west = (0..count).max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b))).unwrap_or(0);
    longitudes[..west].iter_mut().for_each(|lon| *lon += 360.0);
    longitudes.rotate_left(west);
    longitudes
}

fn nearest(values: &[f64], value: f64) -> usize {
    let next = values.partition_point(|&known| known < value).min(values.len() - 1);
    if next > 0 && value - values[next - 1] < values[next] - value { next - 1 } else { next }
}

impl RegionalAnalysis {
    /// Also returns the notices that hold for every field.
    pub fn new(
        positions: &Positions,
        region: Region,
        options: &Options,
    ) -> Result<(Self, Vec<Notice>)> {
        let advice = match (options.degree, &options.points) {
            (_, Some(_)) => Some("results on other `points` need a global field"),
            (Some(_), _) => Some("leave out `degree`"),
            _ => None,
        };
        if let Some(advice) = advice {
            let message =
                format!("the grid is regional ({region}), so it has no harmonics; {advice}");
            return Err(Error::Unsuitable(message));
        }
        let workers = Workers::new(options.threads)?;
        memory::require(WHAT, positions.len().saturating_mul(BYTES_PER_POINT * workers.count()))?;
        let points = positions.in_degrees()?;
        let (longitudes, mut latitudes): (Vec<f64>, Vec<f64>) =
            points.iter().map(|&[lon, lat]| (lon, lat)).unzip();
        latitudes.sort_unstable_by(f64::total_cmp);
        latitudes.dedup();
        let longitudes = unwrapped(longitudes);
        let grid = Regional::new(&latitudes, &longitudes, options.radius)?;
        let cell = |&[lon, lat]: &[f64; 2]| {
            let west = longitudes[0] - SAME_COLUMN;
            let column = nearest(&longitudes, west + (lon - west).rem_euclid(360.0));
            nearest(&latitudes, lat) * longitudes.len() + column
        };
        let cells = points.iter().map(cell).collect();
        let has_repeats = points.len() > latitudes.len() * longitudes.len();
        let repeats = if has_repeats { positions.repeats()? } else { None };
        let message = format!(
            "the grid is regional ({region}), where the split into two parts is not unique; the \
             curl-free part is given the least energy, so the velocity potential is constant on the boundary"
        );
        let treatment = holes::treatment(options).unwrap_or(Missing::Smooth);
        let analysis = RegionalAnalysis {
            region,
            grid,
            latitudes,
            longitudes,
            cells,
            repeats,
            treatment,
            workers,
        };
        Ok((analysis, vec![Notice::new(NoticeKind::RegionalSplit, message)]))
    }

    pub fn helmholtz<'a>(
        &self,
        fields: &Fields,
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let fields = vector_fields(fields, self.cells.len())?;
        let targets = destinations(outputs, fields.len(), self.cells.len())?;
        self.each(fields, targets, options, |parts, targets| {
            let wanted = targets.each_ref().map(Option::is_some);
            let found = parts.iter().map(|wind| self.grid.decompose(&wind[0], &wind[1], wanted));
            let found = found.collect::<Result<Vec<_>>>()?;
            for (output, target) in targets.iter_mut().enumerate() {
                let Some(target) = target else { continue };
                self.write(target, |cell, part| {
                    [found.get(part).map_or(0.0, |all| all[output][cell]), 0.0]
                })?;
            }
            Ok(())
        })
    }

    pub fn gradient(
        &self,
        scalars: &Fields,
        out: FieldsMut,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let (fields, targets) = (scalars.split(self.cells.len())?, out.split(self.cells.len())?);
        check_length("fields in the result", fields.len(), targets.len())?;
        for (field, target) in fields.iter().zip(&targets) {
            check_length("component in a scalar", 1, field.form().basis as usize)?;
            check_length("components in a gradient", 2, (target.form().basis as usize).min(2))?;
        }
        self.each(fields, targets, options, |parts, target| {
            let found = parts.iter().map(|scalar| self.grid.gradient(&scalar[0]));
            let found = found.collect::<Result<Vec<_>>>()?;
            self.write(target, |cell, part| {
                found.get(part).map_or([0.0; 2], |[east, north]| [east[cell], north[cell]])
            })
        })
    }

    /// Hands `work` the real and any imaginary part of each field, as one array for each component
    /// and without holes. Then it marks the holes in the results.
    fn each<T: Maskable>(
        &self,
        fields: Vec<Field>,
        targets: Vec<T>,
        options: &Options,
        work: impl Fn(&[Vec<Vec<f64>>], &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<Notice>> {
        let mut notices = vec![Vec::new(); fields.len()];
        let jobs = fields.into_iter().zip(targets).zip(&mut notices).enumerate();
        let threads = &mut vec![(); self.workers.count()];
        self.workers.try_run_with(
            threads,
            jobs,
            |(), (index, ((field, mut target), notices))| {
                let mut numbers = field.to_doubles()?.into_owned();
                let holes = Holes::of(index, field.form(), &mut numbers)?;
                if let Some(holes) = holes.as_ref().filter(|_| self.treatment == Missing::Refuse) {
                    return Err(holes.refusal(true));
                }
                if let Some(repeats) = &self.repeats {
                    notices.extend(repeats.reconcile(index, field.form(), &mut numbers)?);
                }
                if !holes.as_ref().is_some_and(Holes::is_everywhere) {
                    work(
                        &self.arrange(Samples { form: field.form(), numbers: &numbers })?,
                        &mut target,
                    )?;
                }
                if let Some(holes) = holes {
                    target.mark(&|point| holes.mask[point])?;
                    notices.push(holes.notice(self.treatment));
                }
                options.report(Step::Finished { field: index })
            },
        )?;
        Ok(first_of_each_kind(notices.into_iter().flatten()))
    }

    fn frame(&self, cell: usize) -> Frame {
        let (row, column) = (cell / self.longitudes.len(), cell % self.longitudes.len());
        Frame::at([self.longitudes[column], 90.0 - self.latitudes[row]].map(f64::to_radians))
    }

    fn arrange(&self, samples: Samples) -> Result<Vec<Vec<Vec<f64>>>> {
        let (form, numbers) = samples.to_tangent(|point| self.frame(self.cells[point]))?;
        let component = |number: usize| {
            let mut values = vec![f64::NAN; self.latitudes.len() * self.longitudes.len()];
            for (&cell, value) in self.cells.iter().zip(numbers.chunks(form.width())) {
                // Of a column that is given twice, the first copy counts.
                if values[cell].is_nan() {
                    values[cell] = value[number];
                }
            }
            values
        };
        let part = |part| {
            let axes = 0..form.basis as usize;
            let mut components: Vec<_> =
                axes.map(|axis| component(axis * form.parts() + part)).collect();
            self.fill(&mut components).map(|()| components)
        };
        (0..form.parts()).map(part).collect()
    }

    fn fill(&self, components: &mut [Vec<f64>]) -> Result<()> {
        if !components[0].iter().any(|value| value.is_nan()) {
            return Ok(());
        }
        match (self.treatment, components) {
            (Missing::Smooth, [scalar]) => self.grid.fill(scalar)?,
            // East and north turn quickly near a pole, while Cartesian components stay smooth.
            (Missing::Smooth, [u, v]) => {
                let vector = |cell: usize| self.frame(cell).to_cartesian([u[cell], v[cell]]);
                let vectors: Vec<[f64; 3]> = (0..u.len()).map(vector).collect();
                let mut axes =
                    [0, 1, 2].map(|axis| vectors.iter().map(|v| v[axis]).collect::<Vec<_>>());
                axes.iter_mut().try_for_each(|axis| self.grid.fill(axis))?;
                for (cell, (u, v)) in
                    u.iter_mut().zip(v).enumerate().filter(|(_, (u, _))| u.is_nan())
                {
                    [*u, *v] =
                        self.frame(cell).to_east_north(axes.each_ref().map(|axis| axis[cell]));
                }
            }
            (_, components) => components.iter_mut().for_each(|values| holes::zero_missing(values)),
        }
        Ok(())
    }

    /// Writes `value(cell, part)` at every point: east and north, or a scalar and a zero.
    fn write(&self, target: &mut FieldMut, value: impl Fn(usize, usize) -> [f64; 2]) -> Result<()> {
        let form = target.form();
        let mut numbers: Vec<f64> = memory::zeroed(WHAT, self.cells.len() * form.width())?;
        for (point, numbers) in numbers.chunks_mut(form.width()).enumerate() {
            for part in 0..form.parts() {
                let [first, second] = value(self.cells[point], part);
                let components = match form.basis {
                    Basis::Cartesian => self.frame(self.cells[point]).to_cartesian([first, second]),
                    _ => [first, second, 0.0],
                };
                numbers[part..]
                    .iter_mut()
                    .step_by(form.parts())
                    .zip(components)
                    .for_each(|(to, from)| *to = from);
            }
        }
        if numbers.iter().any(|number| number.is_nan()) {
            return Err(Error::Failed(
                "a result overflows double precision; scale the input down".into(),
            ));
        }
        target.write(0, &numbers)
    }
}
