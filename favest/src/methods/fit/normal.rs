//! The operator of the normal equations, `Yᴴ W Y`: an adjoint transform, the weights, and an
//! unweighted forward transform.

use super::WHAT;
use crate::coefficients::Table;
use crate::engine::{Expansion, Weights};
use crate::error::Result;
use crate::memory;
use crate::methods::solver::Pair;
use crate::plan::Workspace;
use crate::sample::{Basis, Form, Samples, SamplesMut};

/// Zero coefficients, as the unknowns of a fit. The solver works on two tables, so a scalar has a
/// small second one, which stays zero.
pub(super) fn unknowns(basis: Basis, degree: usize) -> Result<Pair> {
    Ok([Table::zeros(degree)?, Table::zeros(if basis == Basis::Scalar { 1 } else { degree })?])
}

fn normalize(weights: &mut [f64]) {
    let sum: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight = *weight / sum * 4.0 * std::f64::consts::PI);
}

pub(super) struct Normal {
    weights: Vec<f64>,
    /// For each point, the factors on its weight for east and for north, which average to 1. It is
    /// empty without standard errors.
    shares: Vec<[f64; 2]>,
    form: Form,
    /// Scratch space for one field's samples.
    values: Vec<f64>,
}

impl Normal {
    /// Scales the weights, whose sum must be positive, to sum to 4π.
    pub fn new(mut weights: Vec<f64>, form: Form) -> Result<Self> {
        normalize(&mut weights);
        let values = memory::zeroed(WHAT, weights.len() * form.width())?;
        Ok(Normal { weights, shares: Vec::new(), form, values })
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
        self.shares = self.weights.iter_mut().zip(errors).map(share).collect();
        normalize(&mut self.weights);
    }

    /// The operator without some points. The weights are not normalised again, so that a given `λ`
    /// smooths as much as it does in the full fit.
    pub fn without(&self, is_left_out: impl Fn(usize) -> bool) -> Result<Self> {
        let kept = |(point, &weight)| if is_left_out(point) { 0.0 } else { weight };
        let weights = self.weights.iter().enumerate().map(kept).collect();
        let values = memory::zeroed(WHAT, self.values.len())?;
        Ok(Normal { weights, shares: self.shares.clone(), form: self.form, values })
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

    pub fn apply_in_place(&mut self, workspace: &mut Workspace, tables: &mut Pair) -> Result<()> {
        self.evaluate(workspace, tables)?;
        self.weigh_and_sum(workspace, tables)
    }

    /// Evaluates a field at the points.
    pub fn values_of(&mut self, workspace: &mut Workspace, tables: &Pair) -> Result<&[f64]> {
        self.evaluate(workspace, tables)?;
        Ok(&self.values)
    }

    /// The samples of the field whose [`misfit`](Self::misfit) was just taken.
    pub fn latest_values(&self) -> &[f64] {
        &self.values
    }

    /// Writes the right-hand side, `Yᴴ W data`.
    pub fn project(
        &mut self,
        workspace: &mut Workspace,
        data: &[f64],
        out: &mut Pair,
    ) -> Result<()> {
        self.values.copy_from_slice(data);
        self.weigh_and_sum(workspace, out)
    }

    /// Writes `Yᴴ W Y tables`.
    pub fn apply(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        out: &mut Pair,
    ) -> Result<()> {
        self.evaluate(workspace, tables)?;
        self.weigh_and_sum(workspace, out)
    }

    /// The weighted norm of a field's misfit, relative to the norm of the data.
    pub fn misfit(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        data: &[f64],
    ) -> Result<f64> {
        self.evaluate(workspace, tables)?;
        let (mut misfit, mut size) = (0.0, 0.0);
        for (index, (value, datum)) in self.values.iter().zip(data).enumerate() {
            let weight = self.weight(index);
            misfit += weight * (value - datum).powi(2);
            size += weight * datum * datum;
        }
        Ok(if size == 0.0 { 0.0 } else { (misfit / size).sqrt() })
    }

    fn evaluate(&mut self, workspace: &mut Workspace, tables: &Pair) -> Result<()> {
        let values = SamplesMut { form: self.form, numbers: &mut self.values };
        workspace.evaluate(Expansion::of(self.form.basis, tables), values.into())
    }

    fn weigh_and_sum(&mut self, workspace: &mut Workspace, out: &mut Pair) -> Result<()> {
        for (value, weight) in self.values.chunks_mut(self.form.width()).zip(&self.weights) {
            value.iter_mut().for_each(|number| *number *= weight);
        }
        for (value, shares) in self.values.chunks_mut(self.form.width()).zip(&self.shares) {
            for (component, share) in value.chunks_mut(self.form.parts()).zip(shares) {
                component.iter_mut().for_each(|number| *number *= share);
            }
        }
        let out = &mut out[..if self.form.basis == Basis::Scalar { 1 } else { 2 }];
        workspace.sum(Samples { form: self.form, numbers: &self.values }.into(), Weights::None, out)
    }
}
