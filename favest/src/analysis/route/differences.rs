//! Fields on a regional grid, between the caller's order and that of the grid.

use super::placement::Placement;
use super::pole_rows;
use super::screening::{OnLand, Repairs, Screening, in_words};
use crate::analysis::notice::{Notice, NoticeKind, first_of_each_kind};
use crate::analysis::synthesis::destinations;
use crate::analysis::{Method, Options, Output, Positions, Step};
use crate::error::{Error, Result};
use crate::fields::{Field, FieldMut, Fields, FieldsMut};
use crate::frame::Frame;
use crate::geometry::Region;
use crate::limits::{check_length, check_range};
use crate::memory;
use crate::methods::fit::vector_fields;
use crate::methods::missing::{Holes, Maskable, Missing, zero_missing};
use crate::sample::{Basis, Samples};
use crate::workers::Workers;
use std::array::from_fn;
use std::mem::take;

const WHAT: &str = "a regional grid";
/// The tables of a curved grid, which has the most, in bytes for each point.
const GRID_BYTES: usize = 120;
/// The arrays of one field and of its solves, in bytes for each point.
const FIELD_BYTES: usize = 280;

pub(crate) struct Differences {
    pub region: Region,
    placement: Placement,
    screening: Screening,
    workers: Workers,
}

impl Differences {
    /// Also returns the notices that hold for every field.
    pub fn new(
        positions: &Positions,
        region: Region,
        options: &Options,
    ) -> Result<(Self, Vec<Notice>)> {
        let advice = match (options.degree, &options.points) {
            (_, Some(_)) => Some("results on other `points` need a global field"),
            (Some(_), _) => Some("leave out `degree`, or give `fit` to fit some"),
            _ => None,
        };
        if let Some(advice) = advice {
            let message =
                format!("the grid is regional ({region}), so it has no harmonics; {advice}");
            return Err(Error::Unsuitable(message));
        }
        let workers = Workers::new(options.threads)?;
        let cells = positions.len().saturating_mul(region.kind.most_cells_for_each_point());
        memory::require(WHAT, cells.saturating_mul(GRID_BYTES + FIELD_BYTES * workers.count()))?;
        let mut placement = Placement::new(positions, region.kind, options.radius)?;
        let screening = Screening::new(Method::Regional, None, placement.repeats.take(), options);
        let message = format!(
            "the grid is regional ({region}), where the split into two parts is not unique; the \
             curl-free part is given the least energy, so the velocity potential is constant on \
             the boundary"
        );
        let mut notices = vec![Notice::new(NoticeKind::RegionalSplit, message)];
        notices.extend(placement.warning.take());
        if placement.absent > 0 {
            let (absent, all) = (placement.absent, placement.frames.len());
            let lack = format!("the points are a grid that lacks {absent} of its {all} points");
            if screening.treatment == Some(Missing::Refuse) {
                let message = format!("{lack}; give `missing=smooth` to fill them");
                return Err(Error::Unsuitable(message));
            }
            let message = format!("{lack}, which are {}", in_words(screening.treatment));
            notices.push(Notice::new(NoticeKind::AbsentPoints, message));
        }
        Ok((Differences { region, placement, screening, workers }, notices))
    }

    pub fn helmholtz<'a>(
        &self,
        fields: &Fields,
        of_faces: Option<&[Fields; 2]>,
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let fields = vector_fields(fields, self.placement.cells.len())?;
        let targets = destinations(outputs, fields.len(), self.placement.cells.len())?;
        let derivatives = split_derivatives(of_faces, &fields, self.placement.cells.len())?;
        self.each(fields, targets, options, |index, parts, targets| {
            let wanted = targets.each_ref().map(Option::is_some);
            let numbers = derivatives.iter().map(|scalars| scalars[index].to_doubles());
            let (numbers, count) = (numbers.collect::<Result<Vec<_>>>()?, parts.len());
            let found = parts.into_iter().enumerate().map(|(part, wind)| {
                let placed =
                    Vec::from_iter(numbers.iter().map(|all| self.on_grid(all, count, part)));
                let of_faces = placed.first_chunk().map(|[curl, div]| [&curl[..], &div[..]]);
                self.decompose(wind, of_faces, wanted)
            });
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

    /// The wanted outputs of a wind that may have holes.
    fn decompose(
        &self,
        mut wind: Vec<Vec<f64>>,
        of_faces: Option<[&[f64]; 2]>,
        mut wanted: [bool; 8],
    ) -> Result<[Vec<f64>; 8]> {
        let (grid, mut outputs) = (&self.placement.grid, <[Vec<f64>; 8]>::default());
        // With land, only the two derivatives take the smooth fill, and the rest take zeros.
        if self.screening.treatment == Some(Missing::Land) && wind[0].iter().any(|u| u.is_nan()) {
            let mut at_rest = wind.clone();
            at_rest.iter_mut().for_each(|values| zero_missing(values));
            let others = from_fn(|output| output >= 2 && take(&mut wanted[output]));
            outputs = grid.decompose(&at_rest[0], &at_rest[1], of_faces, others)?;
        }
        if wanted.contains(&true) {
            self.fill(&mut wind)?;
            let mut found = grid.decompose(&wind[0], &wind[1], of_faces, wanted)?;
            (0..8).filter(|&k| wanted[k]).for_each(|k| outputs[k] = take(&mut found[k]));
        }
        Ok(outputs)
    }

    pub fn gradient(
        &self,
        scalars: &Fields,
        out: FieldsMut,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let (fields, targets) = scalars_and_gradients(scalars, out, self.placement.cells.len())?;
        self.each(fields, targets, options, |_, parts, target| {
            let found = parts.into_iter().map(|mut scalar| {
                self.fill(&mut scalar)?;
                self.placement.grid.gradient(&scalar[0])
            });
            let found = found.collect::<Result<Vec<_>>>()?;
            self.write(target, |cell, part| {
                found.get(part).map_or([0.0; 2], |[east, north]| [east[cell], north[cell]])
            })
        })
    }

    /// Hands `work` each field's index, and its real and any imaginary part as one array for each
    /// component, with NaN in the holes. Then it marks the holes in the results.
    fn each<T: Maskable>(
        &self,
        fields: Vec<Field>,
        targets: Vec<T>,
        options: &Options,
        work: impl Fn(usize, Vec<Vec<Vec<f64>>>, &mut T) -> Result<()> + Sync,
    ) -> Result<Vec<Notice>> {
        let mut notices = vec![Vec::new(); fields.len()];
        let jobs = fields.into_iter().zip(targets).zip(&mut notices).enumerate();
        let threads = &mut vec![(); self.workers.count()];
        self.workers.try_run_with(
            threads,
            jobs,
            |(), (index, ((field, mut target), notices))| {
                let mut numbers = field.to_doubles()?.into_owned();
                let (Repairs { notices: told, holes, .. }, numbers) =
                    self.screening.apply(index, (field.form(), OnLand::Smooth), &mut numbers)?;
                *notices = told;
                if !holes.as_ref().is_some_and(Holes::is_everywhere) {
                    let mut parts = self.arrange(Samples { form: field.form(), numbers })?;
                    for part in &mut parts {
                        let [u, v] = &mut part[..] else { continue };
                        let notice = pole_rows::notice(self.placement.grid.mend_poles(u, v));
                        notices.extend(notice.map(|notice| notice.of_field(index)));
                    }
                    work(index, parts, &mut target)?;
                }
                holes.iter().try_for_each(|holes| target.mark(&|point| holes.mask[point]))?;
                options.report(Step::Finished { field: index })
            },
        )?;
        Ok(first_of_each_kind(notices.into_iter().flatten()))
    }

    /// One of each point's `width` numbers, in the order of the grid.
    fn on_grid(&self, numbers: &[f64], width: usize, number: usize) -> Vec<f64> {
        let mut values = vec![f64::NAN; self.placement.frames.len()];
        for (&cell, value) in self.placement.cells.iter().zip(numbers.chunks(width)) {
            // Of a column that is given twice, the first copy counts.
            if values[cell].is_nan() {
                values[cell] = value[number];
            }
        }
        values
    }

    fn arrange(&self, samples: Samples) -> Result<Vec<Vec<Vec<f64>>>> {
        let Placement { frames, cells, .. } = &self.placement;
        let (form, numbers) = samples.to_tangent(|point| frames[cells[point]])?;
        let component = |number: usize| self.on_grid(&numbers, form.width(), number);
        let part = |part| {
            let axes = 0..form.basis as usize;
            axes.map(|axis| component(axis * form.parts() + part)).collect()
        };
        Ok((0..form.parts()).map(part).collect())
    }

    fn fill(&self, components: &mut [Vec<f64>]) -> Result<()> {
        let Placement { grid, frames, .. } = &self.placement;
        if !components[0].iter().any(|value| value.is_nan()) {
            return Ok(());
        }
        match (self.screening.treatment, components) {
            (Some(Missing::Smooth | Missing::Land), [scalar]) => grid.fill(scalar)?,
            // East and north turn quickly near a pole, while Cartesian components stay smooth.
            (Some(Missing::Smooth | Missing::Land), [u, v]) => {
                let vector = |cell: usize| frames[cell].to_cartesian([u[cell], v[cell]]);
                let vectors: Vec<[f64; 3]> = (0..u.len()).map(vector).collect();
                let mut axes =
                    [0, 1, 2].map(|axis| vectors.iter().map(|v| v[axis]).collect::<Vec<_>>());
                axes.iter_mut().try_for_each(|axis| grid.fill(axis))?;
                for (cell, (u, v)) in
                    u.iter_mut().zip(v).enumerate().filter(|(_, (u, _))| u.is_nan())
                {
                    [*u, *v] = frames[cell].to_east_north(axes.each_ref().map(|axis| axis[cell]));
                }
            }
            (_, components) => components.iter_mut().for_each(|values| zero_missing(values)),
        }
        Ok(())
    }

    /// Writes `value(cell, part)` at every point: east and north, or a scalar and a zero.
    fn write(&self, target: &mut FieldMut, value: impl Fn(usize, usize) -> [f64; 2]) -> Result<()> {
        let Placement { frames, cells, .. } = &self.placement;
        write_at_points(target, |at| frames[cells[at]], |at, part| value(cells[at], part))
    }
}

/// The vorticity of each field on `len` points and then the divergence of each, if a C grid gave them.
pub(super) fn split_derivatives<'a>(
    of_faces: Option<&[Fields<'a>; 2]>,
    fields: &[Field],
    len: usize,
) -> Result<Vec<Vec<Field<'a>>>> {
    let split = |scalars: &Fields<'a>| {
        let scalars = scalars.split(len)?;
        check_length("derivatives on a C grid", fields.len(), scalars.len())?;
        for (scalar, field) in scalars.iter().zip(fields) {
            check_length("numbers in a derivative", field.form().parts(), scalar.form().width())?;
        }
        Ok(scalars)
    };
    of_faces.into_iter().flatten().map(split).collect()
}

/// Each scalar on `len` points, and the array for its gradient.
pub(super) fn scalars_and_gradients<'a, 'b>(
    scalars: &Fields<'a>,
    out: FieldsMut<'b>,
    len: usize,
) -> Result<(Vec<Field<'a>>, Vec<FieldMut<'b>>)> {
    let (fields, targets) = (scalars.split(len)?, out.split(len)?);
    check_length("fields in the result", fields.len(), targets.len())?;
    for (field, target) in fields.iter().zip(&targets) {
        check_length("component in a scalar", 1, field.form().basis as usize)?;
        let components = target.form().basis as usize;
        check_range("the number of a gradient's components", components, 2..=3)?;
    }
    Ok((fields, targets))
}

/// Writes `value(point, part)` at every point, in the form of the target.
pub(super) fn write_at_points(
    target: &mut FieldMut,
    frame: impl Fn(usize) -> Frame,
    value: impl Fn(usize, usize) -> [f64; 2],
) -> Result<()> {
    let form = target.form();
    let mut numbers: Vec<f64> = memory::zeroed(WHAT, target.len() * form.width())?;
    for (point, numbers) in numbers.chunks_mut(form.width()).enumerate() {
        for part in 0..form.parts() {
            let [first, second] = value(point, part);
            let components = match form.basis {
                Basis::Cartesian => frame(point).to_cartesian([first, second]),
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
