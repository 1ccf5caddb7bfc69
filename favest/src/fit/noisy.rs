//! Fitting noisy data: weights from standard errors, the choice of the penalty, and the quality of
//! the fit.

use super::density::Density;
use super::descent::Listener;
use super::fitter::Problem;
use super::validation::Validation;
use super::{Data, Fit, Fitter, Roughness};
use crate::error::Result;
use crate::plan::Workspace;

/// How well a fit agrees with its data.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The `λ` of the penalty, as given or chosen.
    pub smoothness: f64,
    /// The power of `l(l+1)` in the penalty.
    pub order: u32,
    /// The number of real values that were fitted: two at each point of a real wind.
    pub values: usize,
    /// `Σ (misfit / standard error)²`, if standard errors were given. If they are correct, it is
    /// about `values` minus the fit's effective number of parameters.
    pub chi_squared: Option<f64>,
    /// The weighted root mean square error of five-fold cross-validation. It includes the noise of
    /// the data, and says nothing about the error in gaps. It is computed if the smoothness is
    /// chosen or standard errors are given.
    pub held_out_error: Option<f64>,
}

#[derive(Clone, Copy)]
pub(crate) enum Penalty {
    Given(Roughness),
    /// Chosen by cross-validation. It may be zero only if the points determine the degree.
    Chosen {
        determined: bool,
    },
}

impl Fitter {
    /// Fits data that have at least one point, with the standard errors of east and north at each
    /// point. A scalar takes the first.
    pub(crate) fn solve_noisy(
        &self,
        workspace: &mut Workspace,
        data: Data,
        penalty: Penalty,
        errors: Option<&[[f64; 2]]>,
        [validating, fitting]: [Listener; 2],
    ) -> Result<(Fit, Quality)> {
        let (rule, degree, form) = (self.plan().rule(), self.plan().degree(), data.form);
        let values = data.mask.count() * form.width();
        let mut problem = self.problem(data)?;
        if let Some(errors) = errors {
            problem.normal.divide_by_variances(errors);
        }
        let Problem { normal, numbers, scale } = &problem;
        // If there are too few points to cross-validate, the smoothest candidate is kept.
        let mut roughness = match penalty {
            Penalty::Given(given) => given,
            Penalty::Chosen { .. } => Roughness::of_first_order(1.0),
        };
        let mut held_out_error = None;
        let validates = errors.is_some() || matches!(penalty, Penalty::Chosen { .. });
        let density = (validates || roughness.smoothness > 0.0)
            .then(|| Density::new(workspace, normal.weights(), degree))
            .transpose()?;
        if let Some(density) = density.as_ref().filter(|_| validates)
            && let Some(mut validation) =
                Validation::new(rule, normal, numbers, density, degree, self.max_iterations())
        {
            let score = match penalty {
                Penalty::Given(given) => validation.assess(workspace, given, validating),
                Penalty::Chosen { determined } => {
                    validation.choose(workspace, determined, validating)
                }
            }?;
            roughness = score.roughness;
            held_out_error = Some(score.error * scale);
        }

        let fit = self.minimise(workspace, &mut problem, roughness, density.as_ref(), fitting)?;
        let Problem { normal, numbers, scale } = &problem;
        let chi_squared = errors.map(|errors| {
            let misfits = normal.latest_values().iter().zip(numbers).enumerate();
            let term = |(index, (value, datum)): (usize, (&f64, &f64))| {
                let error = errors[index / form.width()][index % form.width() / form.parts()];
                ((value - datum) * scale / error).powi(2)
            };
            misfits.filter(|(index, _)| normal.weight(*index) > 0.0).map(term).sum()
        });
        let Roughness { smoothness, order } = roughness;
        Ok((fit, Quality { smoothness, order, values, chi_squared, held_out_error }))
    }
}
