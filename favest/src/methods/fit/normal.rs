//! The operator of the normal equations, `Yᴴ W Y`: an adjoint transform, the weights, and an
//! unweighted forward transform.

use super::WHAT;
use super::condensed::{Condensed, Condenser};
use super::weights::Weights;
use crate::coefficients::Table;
use crate::engine::{self, Expansion, Precision};
use crate::error::Result;
use crate::fields::{FieldMut, Real};
use crate::memory;
use crate::methods::solver::Pair;
use crate::plan::Workspace;
use crate::sample::{Basis, Form, Samples};
use crate::sums::dot;
use bytemuck::cast_slice_mut;
use std::sync::Arc;

/// Zero coefficients, as the unknowns of a fit. The solver works on two tables, so a scalar has a
/// small second one, which stays zero.
pub(super) fn unknowns(basis: Basis, degree: usize) -> Result<Pair> {
    Ok([Table::zeros(degree)?, Table::zeros(if basis == Basis::Scalar { 1 } else { degree })?])
}

pub(super) struct Normal {
    pub weights: Weights,
    pub form: Form,
    /// The same operator, where that is quicker.
    pub condensed: Option<Arc<Condensed>>,
    /// Whether the operator may be applied in single precision.
    pub single: bool,
    /// Scratch space for one field's samples.
    values: Vec<f64>,
}

/// How far a field is from data.
#[derive(Clone, Copy)]
pub(super) struct Misfit {
    /// The weighted norm of the difference, relative to that of the data.
    pub relative: f64,
    /// The largest difference in any number, relative to the data's root mean square. A lone point
    /// hides its error, so a thirtieth of a datum counts as a difference too.
    pub largest: f64,
}

impl Normal {
    pub fn new(weights: Weights, form: Form) -> Self {
        Normal { weights, form, condensed: None, single: false, values: Vec::new() }
    }

    pub fn condensed_by(self, condenser: &Condenser, workspace: &mut Workspace) -> Result<Self> {
        Ok(Normal {
            condensed: condenser.condense(workspace, &self.weights, self.form.basis)?,
            ..self
        })
    }

    /// Evaluates a field at the points.
    pub fn values_of(&mut self, workspace: &mut Workspace, tables: &Pair) -> Result<&[f64]> {
        let values = room(&mut self.values, self.weights.factors.len() * self.form.width())?;
        let field = FieldMut::interleaved(self.form, values);
        workspace.evaluate(Expansion::of(self.form.basis, tables), field)?;
        Ok(values)
    }

    /// Writes the right-hand side, `Yᴴ W data`.
    pub fn project(
        &mut self,
        workspace: &mut Workspace,
        data: &[f64],
        out: &mut Pair,
    ) -> Result<()> {
        self.project_from(workspace, 0, data, out)
    }

    /// The same, for data that begin at the point `first`, and are zero elsewhere.
    pub fn project_from(
        &mut self,
        workspace: &mut Workspace,
        first: usize,
        data: &[f64],
        out: &mut Pair,
    ) -> Result<()> {
        let values = room(&mut self.values, self.weights.factors.len() * self.form.width())?;
        if data.len() < values.len() {
            values.fill(0.0);
        }
        let own = &mut values[first * self.form.width()..][..data.len()];
        own.copy_from_slice(data);
        self.weights.apply(self.form, first, own);
        let field = Samples { form: self.form, numbers: values }.into();
        workspace.sum(field, engine::Weights::None, used(self.form, out))
    }

    /// Writes `Yᴴ W Y tables`.
    pub fn apply(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        out: &mut Pair,
    ) -> Result<()> {
        let Normal { weights, form, condensed, single, values } = self;
        let weights = condensed.as_ref().map_or(&*weights, |condensed| &condensed.weights);
        let (len, job) = (weights.factors.len() * form.width(), (*form, weights));
        let values = room(values, len)?;
        let mut apply = |workspace: &mut Workspace| match single {
            true => workspace.at(Precision::Single, |workspace| {
                there_and_back::<f32>(
                    workspace,
                    job,
                    &mut cast_slice_mut(values)[..len],
                    tables,
                    out,
                )
            }),
            false => there_and_back(workspace, job, values, tables, out),
        };
        match &*condensed {
            Some(condensed) => workspace.with_plan(&condensed.grid, apply),
            None => apply(workspace),
        }
    }

    pub fn misfit(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        data: &[f64],
    ) -> Result<Misfit> {
        let (job, values) = ((self.form, &self.weights), room(&mut self.values, data.len())?);
        match self.single {
            true => misfit::<f32>(
                workspace,
                job,
                &mut cast_slice_mut(values)[..data.len()],
                tables,
                data,
            ),
            false => misfit(workspace, job, values, tables, data),
        }
    }
}

fn misfit<T: Real>(
    workspace: &mut Workspace,
    (form, weights): (Form, &Weights),
    values: &mut [T],
    tables: &Pair,
    data: &[f64],
) -> Result<Misfit> {
    /// The points that are weighted at a time, which fit in the first-level cache.
    const CHUNK: usize = 256;
    workspace.evaluate(Expansion::of(form.basis, tables), FieldMut::interleaved(form, values))?;
    let (mut sums, mut plain, mut weighted) = ([0.0; 2], [0.0; 4 * CHUNK], [0.0; 4 * CHUNK]);
    let (mut largest, step) = (0, CHUNK * form.width());
    for (first, (values, data)) in
        (0..).step_by(CHUNK).zip(values.chunks(step).zip(data.chunks(step)))
    {
        let differences = &mut plain[..data.len()];
        let pairs = differences.iter_mut().zip(values.iter().zip(data));
        pairs.for_each(|(to, (&value, datum))| *to = value.into() - datum);
        // The bits of magnitudes are in their order, and integers compare faster.
        let bits = |x: f64| (x.abs() as f32).to_bits();
        let sizes =
            differences.iter().zip(data).map(|(&x, datum)| bits(x).max(bits(datum * (1.0 / 30.0))));
        largest = sizes.fold(largest, u32::max);
        for (sum, numbers) in sums.iter_mut().zip([&*differences, data]) {
            let weighted = &mut weighted[..data.len()];
            weighted.copy_from_slice(numbers);
            weights.apply(form, first, weighted);
            *sum += dot(numbers, weighted);
        }
    }
    if sums[1] <= 0.0 {
        return Ok(Misfit { relative: 0.0, largest: 0.0 });
    }
    let size = (sums[1] / (4.0 * std::f64::consts::PI)).sqrt();
    let largest = f64::from(f32::from_bits(largest)) / size;
    Ok(Misfit { relative: (sums[0].max(0.0) / sums[1]).sqrt(), largest })
}

/// The first `len` numbers of a buffer, which is replaced if it is too short.
fn room(values: &mut Vec<f64>, len: usize) -> Result<&mut [f64]> {
    if values.len() < len {
        *values = memory::zeroed(WHAT, len)?;
    }
    Ok(&mut values[..len])
}

/// The tables that a field of this form has.
fn used(form: Form, tables: &mut Pair) -> &mut [Table] {
    &mut tables[..if form.basis == Basis::Scalar { 1 } else { 2 }]
}

fn there_and_back<T: Real>(
    workspace: &mut Workspace,
    (form, weights): (Form, &Weights),
    values: &mut [T],
    tables: &Pair,
    out: &mut Pair,
) -> Result<()> {
    workspace.evaluate(Expansion::of(form.basis, tables), FieldMut::interleaved(form, values))?;
    weights.apply(form, 0, values);
    let field = FieldMut::interleaved(form, values).shared();
    workspace.sum(field, engine::Weights::None, used(form, out))
}
