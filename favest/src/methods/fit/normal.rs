//! The operator of the normal equations, `Yᴴ W Y`: an adjoint transform, the weights, and an
//! unweighted forward transform.

use super::WHAT;
use super::condensed::Condensed;
use crate::coefficients::Table;
use crate::engine::{Expansion, Weights};
use crate::error::Result;
use crate::fields::{FieldMut, Real};
use crate::memory;
use crate::methods::solver::Pair;
use crate::plan::Workspace;
use crate::sample::{Basis, Form, Samples};
use crate::sums::{dot, vectorized};
use std::sync::Arc;

/// Zero coefficients, as the unknowns of a fit. The solver works on two tables, so a scalar has a
/// small second one, which stays zero.
pub(super) fn unknowns(basis: Basis, degree: usize) -> Result<Pair> {
    Ok([Table::zeros(degree)?, Table::zeros(if basis == Basis::Scalar { 1 } else { degree })?])
}

/// Scales weights, whose sum must be positive, to sum to 4π.
pub(super) fn normalize(weights: &mut [f64]) {
    let sum: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight = *weight / sum * 4.0 * std::f64::consts::PI);
}

pub(super) struct Normal {
    weights: Arc<Vec<f64>>,
    /// For each point, the factors on its weight for east and for north, which average to 1. It is
    /// empty without standard errors.
    shares: Vec<[f64; 2]>,
    form: Form,
    /// The same operator, where that is quicker.
    pub condensed: Option<Arc<Condensed>>,
    /// Whether the operator may be applied in single precision.
    pub single: bool,
    /// Scratch space for one field's samples.
    values: Vec<f64>,
}

impl Normal {
    /// The weights should be [normalised](normalize).
    pub fn new(weights: Arc<Vec<f64>>, form: Form) -> Self {
        let (shares, values) = Default::default();
        Normal { weights, shares, form, condensed: None, single: false, values }
    }

    /// Divides each component's weight by the square of its standard error.
    pub fn divide_by_variances(&mut self, errors: &[[f64; 2]]) {
        let last = usize::from(self.form.basis != Basis::Scalar);
        let largest = errors.iter().flatten().copied().fold(0.0, f64::max);
        let share = |(weight, error): (&mut f64, &[f64; 2])| {
            let [east, north] = [error[0], error[last]].map(|error| (largest / error).powi(2));
            let mean = (east + north) / 2.0;
            *weight *= mean;
            [east / mean, north / mean]
        };
        let weights = Arc::make_mut(&mut self.weights);
        self.shares = weights.iter_mut().zip(errors).map(share).collect();
        normalize(weights);
    }

    /// The operator without some points. The weights are not normalised again, so that a given `λ`
    /// smooths as much as it does in the full fit.
    pub fn without(&self, is_left_out: impl Fn(usize) -> bool) -> Self {
        let kept = |(point, &weight)| if is_left_out(point) { 0.0 } else { weight };
        let weights = Arc::new(self.weights.iter().enumerate().map(kept).collect());
        Normal { shares: self.shares.clone(), ..Normal::new(weights, self.form) }
    }

    pub fn form(&self) -> Form {
        self.form
    }

    /// The weight of each point.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The weight of the number at `index` in the interleaved samples.
    pub fn weight(&self, index: usize) -> f64 {
        let (point, at) = (index / self.form.width(), index % self.form.width());
        let share = self.shares.get(point).map_or(1.0, |shares| shares[at / self.form.parts()]);
        self.weights[point] * share
    }

    /// Evaluates a field at the points.
    pub fn values_of(&mut self, workspace: &mut Workspace, tables: &Pair) -> Result<&[f64]> {
        let values = room(&mut self.values, self.weights.len() * self.form.width())?;
        let field = FieldMut::interleaved(self.form, values);
        workspace.evaluate(Expansion::of(self.form.basis, tables), field)?;
        Ok(values)
    }

    /// The samples of the field whose [`misfit`](Self::misfit) was just taken.
    pub fn latest_values(&self) -> &[f64] {
        &self.values[..self.weights.len() * self.form.width()]
    }

    /// Writes the right-hand side, `Yᴴ W data`.
    pub fn project(
        &mut self,
        workspace: &mut Workspace,
        data: &[f64],
        out: &mut Pair,
    ) -> Result<()> {
        let values = room(&mut self.values, data.len())?;
        values.copy_from_slice(data);
        weigh(values, self.form, &self.weights, &self.shares);
        let field = Samples { form: self.form, numbers: values }.into();
        workspace.sum(field, Weights::None, used(self.form, out))
    }

    /// Writes `Yᴴ W Y tables`.
    pub fn apply(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        out: &mut Pair,
    ) -> Result<()> {
        let Normal { weights, shares, form, condensed, single, values } = self;
        let weights = condensed.as_ref().map_or(&**weights, |condensed| &condensed.weights);
        let (len, job) = (weights.len() * form.width(), (*form, &weights[..], &shares[..]));
        let values = room(values, len)?;
        let mut apply = |workspace: &mut Workspace| match single {
            true => {
                let values = &mut bytemuck::cast_slice_mut::<_, f32>(values)[..len];
                there_and_back(workspace, job, values, tables, out)
            }
            false => there_and_back(workspace, job, values, tables, out),
        };
        match &*condensed {
            Some(condensed) => workspace.with_plan(&condensed.grid, apply),
            None => apply(workspace),
        }
    }

    /// The weighted norm of a field's misfit, relative to the norm of the data.
    pub fn misfit(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        data: &[f64],
    ) -> Result<f64> {
        let job = (self.form, &self.weights[..], &self.shares[..]);
        let values = room(&mut self.values, data.len())?;
        match self.single {
            true => {
                let values = &mut bytemuck::cast_slice_mut::<_, f32>(values)[..data.len()];
                misfit(workspace, job, values, tables, data)
            }
            false => misfit(workspace, job, values, tables, data),
        }
    }
}

fn misfit<T: Real>(
    workspace: &mut Workspace,
    (form, weights, shares): (Form, &[f64], &[[f64; 2]]),
    values: &mut [T],
    tables: &Pair,
    data: &[f64],
) -> Result<f64> {
    /// The points that are weighted at a time, which fit in the first-level cache.
    const CHUNK: usize = 256;
    workspace.evaluate(Expansion::of(form.basis, tables), FieldMut::interleaved(form, values))?;
    let (mut sums, mut plain, mut weighted) = ([0.0; 2], [0.0; 4 * CHUNK], [0.0; 4 * CHUNK]);
    let chunks = values.chunks(CHUNK * form.width()).zip(data.chunks(CHUNK * form.width()));
    for (first, (values, data)) in (0..).step_by(CHUNK).zip(chunks) {
        let differences = &mut plain[..data.len()];
        let pairs = differences.iter_mut().zip(values.iter().zip(data));
        pairs.for_each(|(to, (&value, datum))| *to = value.into() - datum);
        for (sum, numbers) in sums.iter_mut().zip([&*differences, data]) {
            let weighted = &mut weighted[..data.len()];
            weighted.copy_from_slice(numbers);
            weigh(weighted, form, &weights[first..], shares.get(first..).unwrap_or_default());
            *sum += dot(numbers, weighted);
        }
    }
    Ok(if sums[1] == 0.0 { 0.0 } else { (sums[0] / sums[1]).sqrt() })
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
    (form, weights, shares): (Form, &[f64], &[[f64; 2]]),
    values: &mut [T],
    tables: &Pair,
    out: &mut Pair,
) -> Result<()> {
    workspace.evaluate(Expansion::of(form.basis, tables), FieldMut::interleaved(form, values))?;
    weigh(values, form, weights, shares);
    workspace.sum(FieldMut::interleaved(form, values).shared(), Weights::None, used(form, out))
}

fn weigh<T: Real>(values: &mut [T], form: Form, weights: &[f64], shares: &[[f64; 2]]) {
    #[inline(always)]
    fn scale<T: Real, const N: usize>(values: &mut [T], factors: &[f64]) {
        for (value, factor) in values.as_chunks_mut::<N>().0.iter_mut().zip(factors) {
            value.iter_mut().for_each(|number| *number = T::nearest((*number).into() * factor));
        }
    }
    vectorized(
        #[inline(always)]
        || match form.width() {
            1 => scale::<T, 1>(values, weights),
            2 => scale::<T, 2>(values, weights),
            _ => scale::<T, 4>(values, weights),
        },
    );
    match (form.basis, form.complex) {
        (Basis::Scalar, _) => {}
        (_, false) => scale::<T, 1>(values, shares.as_flattened()),
        (_, true) => scale::<T, 2>(values, shares.as_flattened()),
    }
}
