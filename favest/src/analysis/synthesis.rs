//! From coefficients to results at points.
//!
//! With `k = √(l(l+1)) / radius`, the vorticity and the divergence are `-k` times the
//! divergence-free and the curl-free coefficients, and `ψ` and `χ` are `1/k` times them.

use super::scratch::Scratch;
use super::series::Series;
use super::{Options, Output, Positions, Step};
use crate::coefficients::Table;
use crate::engine::Expansion;
use crate::error::{Error, Result};
use crate::fields::{FieldMut, FieldsMut};
use crate::geometry::{KnownGrid, Repeats};
use crate::limits::check_length;
use crate::plan::{Plan, Workspace};
use crate::sample::{Basis, Form, SamplesMut};
use std::sync::Arc;

/// No sum overflows with coefficients of up to 1e280 times a gain of up to this. The Earth's
/// largest gain is 5e6; larger ones take the route that checks each product.
const SAFE_GAIN: f64 = 1e10;
/// The numbers that are copied out at a time, which fit in the first-level cache.
const CHUNK: usize = 1024;

/// Evaluates the Helmholtz outputs of stored coefficients at given points.
///
/// Like an [`Analysis`](super::Analysis), it is prepared once and used through `&self`.
pub struct Synthesis {
    plan: Plan,
    /// The points of the results that the plan's rule lacks.
    repeats: Option<Arc<Repeats>>,
    pub(super) gains: Gains,
    options: Options,
    scratch: Scratch,
}

/// The factor of each degree.
pub(super) struct Gains {
    /// `-k`.
    derivative: Vec<f64>,
    /// `1/k`.
    potential: Vec<f64>,
}

impl Gains {
    pub fn new(degree: usize, radius: f64) -> Self {
        let gains = |gain: fn(f64) -> f64| {
            let wavenumber = |l: usize| ((l * (l + 1)) as f64).sqrt() / radius;
            std::iter::once(0.0).chain((1..=degree).map(wavenumber).map(gain)).collect()
        };
        Gains { derivative: gains(|k| -k), potential: gains(f64::recip) }
    }

    /// The coefficients of the Helmholtz part that has this derivative or potential.
    pub fn part_from(&self, kind: Output, scalar: &Table) -> Result<Table> {
        let is_derivative = matches!(kind, Output::Vorticity | Output::Divergence);
        let gains = if is_derivative { &self.derivative } else { &self.potential };
        scalar.scaled(scalar.degree(), |l| if l == 0 { 0.0 } else { gains[l].recip() })
    }
}

/// One field's place in the array of each output that is asked for, in the order of
/// [`Output::ALL`].
pub(super) type Destination<'a> = [Option<FieldMut<'a>>; 8];

/// Cuts the outputs' arrays into a destination for each field.
pub(super) fn destinations<'a>(
    outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
    fields: usize,
    points: usize,
) -> Result<Vec<Destination<'a>>> {
    let mut destinations: Vec<Destination> = (0..fields).map(|_| Default::default()).collect();
    for (output, array) in outputs {
        let parts = array.split(points)?;
        check_length("fields in an output", fields, parts.len())?;
        for (destination, part) in destinations.iter_mut().zip(parts) {
            let components = part.form().basis as usize;
            check_length("component in an output", 1, components)?;
            if destination[output as usize].replace(part).is_some() {
                return Err(Error::out_of_range("an output", output.name(), "named only once"));
            }
        }
    }
    Ok(destinations)
}

impl Synthesis {
    /// Prepares results of `degree` at `points`. Of the options, only the radius, the band, the engine, the
    /// threads and the progress callback count.
    ///
    /// Fails for a point that is not on the sphere, for a radius that is not positive, and as
    /// [`PlanBuilder::build`](crate::PlanBuilder::build) does.
    pub fn new(points: &Positions, degree: usize, options: &Options) -> Result<Self> {
        Self::up_to(points, [degree; 2], options)
    }

    /// [`new`](Self::new), for coefficients of this highest degree and order.
    pub(super) fn up_to(points: &Positions, limits: [usize; 2], options: &Options) -> Result<Self> {
        options.check_radius()?;
        let (rule, repeats) = match points.grid_of_axes()? {
            Some(KnownGrid { rule, repeats }) => (rule, repeats.map(Arc::new)),
            None => (points.rule()?, None),
        };
        Ok(Self::on_plan(options.plan(&rule, limits)?, repeats, options))
    }

    pub(super) fn on_plan(plan: Plan, repeats: Option<Arc<Repeats>>, options: &Options) -> Self {
        let gains = Gains::new(plan.degree(), options.radius);
        Synthesis { plan, repeats, gains, options: options.clone(), scratch: Scratch::default() }
    }

    /// Like [`Analysis::helmholtz`](super::Analysis::helmholtz), from each field's coefficients,
    /// which are truncated or padded to the degree. [`Series::is_complex_field`] says whether real
    /// arrays will do.
    pub fn helmholtz<'a>(
        &self,
        all: &[impl AsRef<Series> + Sync],
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
    ) -> Result<()> {
        if all.iter().any(|it| it.as_ref().is_scalar()) {
            return Err(Error::Unsuitable("a scalar has no Helmholtz parts".into()));
        }
        let destinations = destinations(outputs, all.len(), self.len())?;
        self.each(all, destinations, |workspace, tables, it| {
            self.write_outputs(workspace, tables, it)
        })
    }

    /// Writes the scalar or vector fields themselves.
    pub fn fields(&self, all: &[impl AsRef<Series> + Sync], out: FieldsMut) -> Result<()> {
        let targets = self.targets(out, all.len(), all.iter().any(|it| it.as_ref().is_scalar()))?;
        self.each(all, targets, |workspace, tables, target| {
            self.evaluate_field(workspace, Expansion::of(target.form().basis, tables), target)
        })
    }

    fn each<T: Send>(
        &self,
        all: &[impl AsRef<Series> + Sync],
        targets: Vec<T>,
        write: impl Fn(&mut Workspace, &[Table], T) -> Result<()> + Sync,
    ) -> Result<()> {
        let jobs = all.iter().zip(targets).enumerate().collect();
        let done = self.plan.each(jobs, |workspace, (field, (series, target))| {
            write(workspace, &series.as_ref().in_band(self.plan.degree(), &self.options)?, target)?;
            self.options.report(Step::Finished { field })
        });
        done.map(drop)
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The number of points of a result.
    pub(super) fn len(&self) -> usize {
        self.repeats.as_ref().map_or(self.plan.rule().len(), |repeats| repeats.given())
    }

    /// Cuts an array of results into this many scalar or vector fields.
    pub(super) fn targets<'a>(
        &self,
        out: FieldsMut<'a>,
        count: usize,
        scalar: bool,
    ) -> Result<Vec<FieldMut<'a>>> {
        let targets = out.split(self.len())?;
        check_length("fields in the result", count, targets.len())?;
        let mut bases = targets.iter().map(|target| target.form().basis);
        if let Some(basis) = bases.find(|&basis| (basis == Basis::Scalar) != scalar) {
            let allowed = if scalar { "1, for a scalar" } else { "2 or 3, for a vector" };
            return Err(Error::out_of_range(
                "the number of a result's components",
                basis as usize,
                allowed,
            ));
        }
        Ok(targets)
    }

    /// Computes one whole scalar or vector field.
    pub(super) fn evaluate_field(
        &self,
        workspace: &mut Workspace,
        expansion: Expansion,
        target: FieldMut,
    ) -> Result<()> {
        if self.repeats.is_none() {
            return workspace.evaluate(expansion, target);
        }
        let form = target.form();
        self.scratch.with(self.plan.rule().len() * form.width(), |numbers| {
            workspace.evaluate(expansion, SamplesMut { form, numbers: &mut *numbers }.into())?;
            self.copy_out(numbers, form.width(), target)
        })
    }

    /// Computes one field's outputs.
    pub(super) fn write_outputs(
        &self,
        workspace: &mut Workspace,
        tables: &[Table],
        destination: Destination,
    ) -> Result<()> {
        let [vorticity, divergence, psi, chi, u_div, v_div, u_curl, v_curl] = destination;
        let (curl_free, div_free) = (&tables[0], &tables[1]);
        let tables = [div_free, curl_free];
        self.scalars(workspace, tables, &self.gains.derivative, [vorticity, divergence])?;
        self.scalars(workspace, tables, &self.gains.potential, [psi, chi])?;
        self.evaluate_pair(workspace, Expansion::Vector([None, Some(div_free)]), [u_div, v_div])?;
        self.evaluate_pair(workspace, Expansion::Vector([Some(curl_free), None]), [u_curl, v_curl])
    }

    /// Only the derivatives of a field, and as its divergence-free part, what this `curl_free` part
    /// leaves of it.
    pub(super) fn write_rest(
        &self,
        workspace: &mut Workspace,
        tables: &mut [Table],
        curl_free: &Table,
        [vorticity, divergence, _, _, u_div, v_div, ..]: Destination,
    ) -> Result<()> {
        self.scalars(
            workspace,
            [&tables[1], &tables[0]],
            &self.gains.derivative,
            [vorticity, divergence],
        )?;
        tables[0].mix(1.0, -1.0, curl_free);
        let rest = Expansion::Vector([Some(&tables[0]), Some(&tables[1])]);
        self.evaluate_pair(workspace, rest, [u_div, v_div])
    }

    /// The scalar fields of two tables times a gain for each degree.
    fn scalars(
        &self,
        workspace: &mut Workspace,
        tables: [&Table; 2],
        gains: &[f64],
        targets: [Option<FieldMut>; 2],
    ) -> Result<()> {
        let is_real = !tables.iter().any(|table| table.is_complex())
            && !targets.iter().flatten().any(|target| target.form().complex);
        if is_real && gains.iter().all(|gain| gain.abs() <= SAFE_GAIN) {
            // A lone scalar takes this route too, so that its values do not depend on whether the
            // other output is asked for.
            let pair = Expansion::Pair(tables.map(|table| (table, gains)));
            return self.evaluate_pair(workspace, pair, targets);
        }
        for (table, target) in tables.into_iter().zip(targets) {
            let Some(target) = target else { continue };
            let scaled = table.scaled(table.degree(), |l| gains[l])?;
            self.evaluate_field(workspace, Expansion::Scalar(&scaled), target)?;
        }
        Ok(())
    }

    /// The two components of an expansion, each into its own array if it has one.
    fn evaluate_pair(
        &self,
        workspace: &mut Workspace,
        expansion: Expansion,
        targets: [Option<FieldMut>; 2],
    ) -> Result<()> {
        let can_pair = |a: &FieldMut, b: &FieldMut| {
            !a.form().complex && !b.form().complex && a.is_single() == b.is_single()
        };
        match targets {
            [None, None] => Ok(()),
            [Some(a), Some(b)] if self.repeats.is_none() && can_pair(&a, &b) => {
                workspace.evaluate(expansion, pair(a, b)?)
            }
            targets => self.via_copy(workspace, expansion, targets),
        }
    }

    /// Evaluates into a buffer, and copies each component that is wanted to all its points.
    fn via_copy(
        &self,
        workspace: &mut Workspace,
        expansion: Expansion,
        targets: [Option<FieldMut>; 2],
    ) -> Result<()> {
        let complex = targets.iter().flatten().any(|target| target.form().complex);
        let form = Form { basis: Basis::EastNorth, complex };
        let points = self.plan.rule().len();
        self.scratch.with(points * form.width(), |numbers| {
            // A pair of scalars needs an array for each, so real components lie apart.
            let (buffer, offset, stride) = if !complex {
                let (first, second) = numbers.split_at_mut(points);
                (pair(FieldMut::of(first), FieldMut::of(second))?, points, 1)
            } else {
                (SamplesMut { form, numbers: &mut *numbers }.into(), form.parts(), form.width())
            };
            workspace.evaluate(expansion, buffer)?;
            for (component, target) in targets.into_iter().enumerate() {
                let Some(target) = target else { continue };
                self.copy_out(&numbers[component * offset..], stride, target)?;
            }
            Ok(())
        })
    }

    /// Copies a field whose values start `stride` numbers apart.
    fn copy_out(&self, numbers: &[f64], stride: usize, mut target: FieldMut) -> Result<()> {
        let (width, mut chunk) = (target.form().width(), [0.0; CHUNK]);
        for first in (0..self.len()).step_by(CHUNK / width) {
            let chunk = &mut chunk[..(CHUNK / width).min(self.len() - first) * width];
            for (point, value) in (first..).zip(chunk.chunks_mut(width)) {
                let index = self.repeats.as_ref().map_or(point, |r| r.distinct_index(point));
                value.iter_mut().zip(&numbers[index * stride..]).for_each(|(to, from)| *to = *from);
            }
            target.write(first, chunk)?;
        }
        Ok(())
    }
}

fn pair<'a>(a: FieldMut<'a>, b: FieldMut<'a>) -> Result<FieldMut<'a>> {
    FieldMut::pair(a, b).ok_or_else(|| Error::Failed("two outputs differ in their type".into()))
}

impl std::fmt::Debug for Synthesis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Synthesis").field("plan", &self.plan).finish_non_exhaustive()
    }
}
