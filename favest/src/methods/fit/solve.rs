//! The one place that drives a fit: its weights, the choice of its penalty, the descent, and its
//! quality.

use super::density::Density;
use super::descent::{Descent, Listener, Outcome};
use super::fitter::{Data, Fitter, TABLES};
use super::normal::unknowns;
use super::probe::{Verdict, WELL_CONDITIONED};
use super::validation::Validation;
use super::{Fit, FitOptions, Penalty, Roughness, WHAT};
use crate::coefficients::{Coefficients, Table};
use crate::engine::Precision;
use crate::error::Result;
use crate::limits::binary_scale;
use crate::memory;
use crate::plan::Workspace;

/// The least Rayleigh quotient at which a fit uses condensed equations. Their rounding errors are
/// divided by it, and those of the points' own only by its root.
const CONDENSABLE: f64 = 0.01;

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
    /// As [`Fit::residual`].
    pub residual: f64,
    /// As [`Fit::iterations`].
    pub iterations: usize,
}

impl Fitter {
    /// Fits data that have at least one point, with the standard errors of east and north at each
    /// point. A scalar takes the first, and only the first table of its result counts. An error
    /// from a listener stops the work.
    pub(crate) fn solve(
        &self,
        workspace: &mut Workspace,
        (data, verdict): (Data, Verdict),
        penalty: Penalty,
        errors: Option<&[[f64; 2]]>,
        [validating, fitting]: [Listener; 2],
    ) -> Result<(Fit, Quality)> {
        let (rule, degree) = (self.plan().rule(), self.plan().degree());
        let FitOptions { smoothness, tolerance, max_iterations, .. } = self.options;
        let Data { points, form, mut numbers, .. } = data;
        memory::require(WHAT, TABLES * form.parts() * Table::half_bytes(degree))?;
        // Scaled, so that sums of squares stay in range.
        let scale = binary_scale(numbers.iter().copied());
        numbers.iter_mut().for_each(|number| *number *= scale.recip());
        let may_condense = errors.is_none() && verdict.least_from(CONDENSABLE).is_some();
        let mut normal = self.normal(workspace, &points, form, may_condense)?;
        if let Some(errors) = errors {
            normal.divide_by_variances(errors);
        }
        // If there are too few points to cross-validate, the smoothest candidate is kept.
        let mut roughness = match penalty {
            Penalty::Plain => Roughness::of_first_order(smoothness),
            Penalty::Given(given) => given,
            Penalty::Chosen { .. } => Roughness::of_first_order(1.0),
        };
        let least = verdict.least_from(WELL_CONDITIONED).filter(|_| errors.is_none());
        let is_plain = matches!(penalty, Penalty::Given(given) if given.smoothness == 0.0);
        let is_single = workspace.precision == Precision::Single && degree >= Precision::PAYS_FROM;
        let enough = least.filter(|_| is_plain && is_single);
        if enough.is_none() {
            workspace.precision = Precision::Double;
        }
        let mut held_out_error = None;
        let validates = errors.is_some() || matches!(penalty, Penalty::Chosen { .. });
        let density = (validates
            || matches!(penalty, Penalty::Given(given) if given.smoothness > 0.0))
        .then(|| Density::new(workspace, normal.weights(), degree))
        .transpose()?;
        if let Some(density) = density.as_ref().filter(|_| validates)
            && let Some(mut validation) =
                Validation::new(rule, &normal, &numbers, density, degree, max_iterations)
        {
            let score = match penalty {
                Penalty::Chosen { determined } => {
                    validation.choose(workspace, determined, validating)
                }
                _ => validation.assess(workspace, roughness, validating),
            }?;
            roughness = score.roughness;
            held_out_error = Some(score.error * scale);
        }

        let mut b = unknowns(form.basis, degree)?;
        normal.project(workspace, &numbers, &mut b)?;
        let descent =
            Descent { roughness, tolerance, max_iterations, density: density.as_ref(), enough };
        let Outcome { solution, iterations, converged } =
            descent.run(workspace, &mut normal, b, fitting)?;
        let residual = normal.misfit(workspace, &solution, &numbers)?;
        let [a, b] = solution.map(|mut table| {
            table.scale(&vec![scale; degree + 1]);
            table.within_limit()
        });
        let coefficients = Coefficients { tables: [a?, b?] };
        let underdetermined = !matches!(verdict, Verdict::Determined { .. });
        let fit = Fit { coefficients, residual, iterations, converged, underdetermined };

        let chi_squared = errors.map(|errors| {
            let misfits = normal.latest_values().iter().zip(&numbers).enumerate();
            let term = |(index, (value, datum)): (usize, (&f64, &f64))| {
                let error = errors[index / form.width()][index % form.width() / form.parts()];
                ((value - datum) * scale / error).powi(2)
            };
            misfits.filter(|(index, _)| normal.weight(*index) > 0.0).map(term).sum()
        });
        let (Roughness { smoothness, order }, values) =
            (roughness, points.mask.count() * form.width());
        Ok((
            fit,
            Quality {
                smoothness,
                order,
                values,
                chi_squared,
                held_out_error,
                residual,
                iterations,
            },
        ))
    }
}
