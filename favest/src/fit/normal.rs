//! The operator of the normal equations: adjoint, weights, forward.

use super::WHAT;
use crate::coefficients::Table;
use crate::engine::{Expansion, Weights};
use crate::error::Result;
use crate::memory;
use crate::plan::Workspace;
use crate::sample::{Basis, Form, Samples, SamplesMut};
use crate::solver::Pair;

/// Zeros to solve for. The solver works on two tables, so a scalar has a small second one, which
/// stays zero.
pub(super) fn unknowns(basis: Basis, degree: usize) -> Result<Pair> {
    Ok([Table::zeros(degree)?, Table::zeros(if basis == Basis::Scalar { 1 } else { degree })?])
}

pub(super) struct Normal {
    weights: Vec<f64>,
    form: Form,
    values: Vec<f64>,
}

impl Normal {
    /// Scales the weights, whose sum must be positive, to sum to 4π.
    pub fn new(mut weights: Vec<f64>, form: Form) -> Result<Self> {
        let sum: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight = *weight / sum * 4.0 * std::f64::consts::PI);
        let values = memory::zeroed(WHAT, weights.len() * form.width())?;
        Ok(Normal { weights, form, values })
    }

    /// The right-hand side for these samples.
    pub fn project(
        &mut self,
        workspace: &mut Workspace,
        data: &[f64],
        out: &mut Pair,
    ) -> Result<()> {
        self.values.copy_from_slice(data);
        self.weigh_and_sum(workspace, out)
    }

    pub fn apply(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        out: &mut Pair,
    ) -> Result<()> {
        self.evaluate(workspace, tables)?;
        self.weigh_and_sum(workspace, out)
    }

    /// The weighted norm of a field's misfit over that of the data.
    pub fn misfit(
        &mut self,
        workspace: &mut Workspace,
        tables: &Pair,
        data: &[f64],
    ) -> Result<f64> {
        self.evaluate(workspace, tables)?;
        let (mut misfit, mut size) = (0.0, 0.0);
        for (index, (value, datum)) in self.values.iter().zip(data).enumerate() {
            let weight = self.weights[index / self.form.width()];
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
        let out = &mut out[..if self.form.basis == Basis::Scalar { 1 } else { 2 }];
        workspace.sum(Samples { form: self.form, numbers: &self.values }.into(), Weights::None, out)
    }
}
