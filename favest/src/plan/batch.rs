//! Many fields in one call, in the caller's own precision and arrangement.

use super::Plan;
use crate::coefficients::{Coefficients, ScalarCoefficients, Table};
use crate::engine::{Expansion, Weights};
use crate::error::{Error, Result};
use crate::fields::{Fields, FieldsMut, Number};
use crate::limits::check_length;
use crate::memory;
use crate::sample::{Basis, Form};
use std::slice;

/// [`Coefficients`] or [`ScalarCoefficients`]. The trait is sealed.
pub trait Harmonics: sealed::Tables + Send + Sync {}

impl Harmonics for Coefficients {}
impl Harmonics for ScalarCoefficients {}

#[allow(private_interfaces)]
mod sealed {
    use super::*;

    pub trait Tables {
        const SCALAR: bool;
        fn of_degree(degree: usize) -> Result<Self>
        where
            Self: Sized;
        fn tables(&self) -> &[Table];
        fn tables_mut(&mut self) -> &mut [Table];
    }

    impl Tables for Coefficients {
        const SCALAR: bool = false;

        fn of_degree(degree: usize) -> Result<Self> {
            Self::zeros(degree)
        }

        fn tables(&self) -> &[Table] {
            &self.tables
        }

        fn tables_mut(&mut self) -> &mut [Table] {
            &mut self.tables
        }
    }

    impl Tables for ScalarCoefficients {
        const SCALAR: bool = true;

        fn of_degree(degree: usize) -> Result<Self> {
            Self::zeros(degree)
        }

        fn tables(&self) -> &[Table] {
            slice::from_ref(&self.table)
        }

        fn tables_mut(&mut self) -> &mut [Table] {
            slice::from_mut(&mut self.table)
        }
    }
}

/// A batch fails as one field does, and if fields and coefficients differ in number or in kind.
/// The index of a bad sample counts through the whole batch, and the results of some fields may
/// have been written by then. Each field gives the same bits as it does alone.
impl Plan {
    /// [`forward`](Self::forward) of vector or scalar [`Fields`], into coefficients of the plan's
    /// degree for each.
    pub fn forward_batch<C: Harmonics>(&self, fields: &Fields, out: &mut [C]) -> Result<()> {
        self.sum_batch(
            fields,
            Weights::Rule,
            C::SCALAR,
            out.iter_mut().map(C::tables_mut).collect(),
        )
    }

    /// [`analyze`](Self::analyze) of each field.
    pub fn analyze_batch<C: Harmonics>(&self, fields: &Fields, out: &mut [C]) -> Result<()> {
        self.sum_batch(
            fields,
            Weights::Exact,
            C::SCALAR,
            out.iter_mut().map(C::tables_mut).collect(),
        )
    }

    /// [`adjoint`](Self::adjoint) of each set of coefficients. It also fails if a result overflows
    /// the precision of `out`.
    pub fn adjoint_batch<C: Harmonics>(&self, coefficients: &[C], out: FieldsMut) -> Result<()> {
        self.evaluate_batch(coefficients.iter().map(C::tables).collect(), C::SCALAR, out)
    }

    /// [`forward_batch`](Self::forward_batch), into new coefficients.
    pub fn forward_many<C: Harmonics>(&self, fields: &Fields) -> Result<Vec<C>> {
        let mut out = self.new_sets(fields)?;
        self.forward_batch(fields, &mut out).map(|()| out)
    }

    /// [`analyze_batch`](Self::analyze_batch), into new coefficients.
    pub fn analyze_many<C: Harmonics>(&self, fields: &Fields) -> Result<Vec<C>> {
        let mut out = self.new_sets(fields)?;
        self.analyze_batch(fields, &mut out).map(|()| out)
    }

    /// [`adjoint_batch`](Self::adjoint_batch), into a new array that has the fields end to end, as
    /// `[east, north]` or `[x, y, z]` at each point.
    pub fn adjoint_many<T: Number, const N: usize>(
        &self,
        coefficients: &[Coefficients],
    ) -> Result<Vec<[T; N]>> {
        let mut out = self.new_fields(coefficients.len())?;
        self.adjoint_batch(coefficients, FieldsMut::interleaved(&mut out)).map(|()| out)
    }

    /// [`adjoint_many`](Self::adjoint_many) for scalar fields.
    pub fn adjoint_scalar_many<T: Number>(
        &self,
        coefficients: &[ScalarCoefficients],
    ) -> Result<Vec<T>> {
        let mut out = self.new_fields(coefficients.len())?;
        self.adjoint_batch(coefficients, FieldsMut::scalar(&mut out)).map(|()| out)
    }

    fn new_sets<C: Harmonics>(&self, fields: &Fields) -> Result<Vec<C>> {
        let count = fields.split(self.rule().len())?.len();
        // Untouched pages do not count as used, so each set alone would always seem to fit.
        let each = Table::half_bytes(self.degree()) * if C::SCALAR { 1 } else { 2 };
        memory::require("the coefficients", each.saturating_mul(count))?;
        (0..count).map(|_| C::of_degree(self.degree())).collect()
    }

    fn new_fields<V: bytemuck::Pod>(&self, count: usize) -> Result<Vec<V>> {
        memory::zeroed("the fields", count.saturating_mul(self.rule().len()))
    }

    fn sum_batch(
        &self,
        fields: &Fields,
        weights: Weights,
        scalar: bool,
        out: Vec<&mut [Table]>,
    ) -> Result<()> {
        let points = self.rule().len();
        let fields = fields.split(points)?;
        check_kinds(fields.iter().map(|field| field.form()), scalar, out.len())?;
        let jobs = fields.into_iter().zip(out).enumerate().collect();
        let done = self.each(jobs, |workspace, (number, (field, tables))| {
            workspace.sum(field, weights, tables).map_err(|mut error| {
                if let Error::NotFinite { index, .. } | Error::TooLarge { index, .. } = &mut error {
                    *index += number * points;
                }
                error
            })
        });
        done.map(drop)
    }

    fn evaluate_batch(&self, sets: Vec<&[Table]>, scalar: bool, out: FieldsMut) -> Result<()> {
        let fields = out.split(self.rule().len())?;
        check_kinds(fields.iter().map(|field| field.form()), scalar, sets.len())?;
        let done =
            self.each(sets.into_iter().zip(fields).collect(), |workspace, (tables, field)| {
                workspace.evaluate(Expansion::of(field.form().basis, tables), field)
            });
        done.map(drop)
    }
}

fn check_kinds(
    mut forms: impl ExactSizeIterator<Item = Form>,
    scalar: bool,
    sets: usize,
) -> Result<()> {
    check_length("sets of coefficients", forms.len(), sets)?;
    let Some(form) = forms.find(|form| (form.basis == Basis::Scalar) != scalar) else {
        return Ok(());
    };
    let allowed = if scalar { "1 for `ScalarCoefficients`" } else { "2 or 3 for `Coefficients`" };
    Err(Error::out_of_range("the number of a field's components", form.basis as usize, allowed))
}
