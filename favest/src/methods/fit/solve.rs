//! The one place that drives a fit: its weights, the choice of its penalty, the descent, and its
//! quality.

use super::density::Density;
use super::descent::{Descent, Listener, Outcome};
use super::fitter::{Data, Fitter, TABLES};
use super::normal::{Misfit, Normal, unknowns};
use super::probe::{Verdict, WELL_CONDITIONED};
use super::validation::Validation;
use super::{Fit, FitOptions, Penalty, Roughness, WHAT};
use crate::coefficients::{Coefficients, Table};
use crate::engine::Precision;
use crate::error::{Error, Result};
use crate::memory;
use crate::methods::solver::Pair;
use crate::plan::Workspace;

/// The least Rayleigh quotient at which a fit uses condensed equations. Their rounding errors are
/// divided by it, and those of the points' own only by its root.
const CONDENSABLE: f64 = 0.01;
/// Data with standard errors are noisy, and can bear rounding errors this much larger.
const LEAST_EVENNESS: f64 = 1e-4;

/// How well a fit agrees with its data.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// The `λ` of the penalty, as given or chosen.
    pub smoothness: f64,
    /// The power of `l(l+1)` in the penalty.
    pub order: u32,
    /// The number of real values that were fitted: two at each point of a real wind, or one along a
    /// line of sight.
    pub values: usize,
    /// `Σ (misfit / standard error)²`, with any correlation taken into account, if standard errors
    /// were given. If they are correct, it is about `values` minus the fit's effective number of
    /// parameters.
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

/// A fit's equations, and their solution in the units of its [`Data`].
pub(crate) struct Solved<'a> {
    pub(super) fitter: &'a Fitter,
    pub(super) data: &'a Data,
    pub(super) verdict: Verdict,
    pub(super) normal: Normal,
    pub(super) roughness: Roughness,
    density: Option<Density>,
    pub(super) outcome: Outcome,
    held_out_error: Option<f64>,
}

impl Fitter {
    /// Fits data that have at least one point. Only the first table of a scalar's result counts.
    /// An error from a listener stops the work.
    pub(crate) fn solve<'a>(
        &'a self,
        workspace: &mut Workspace,
        (data, verdict): (&'a Data, Verdict),
        penalty: Penalty,
        [validating, fitting]: [Listener; 2],
    ) -> Result<Solved<'a>> {
        let (rule, degree) = (self.plan().rule(), self.plan().degree());
        let FitOptions { smoothness, tolerance, max_iterations, .. } = self.options;
        let Data { points, form, numbers, scale, .. } = data;
        memory::require(WHAT, TABLES * form.parts() * Table::half_bytes(degree))?;
        let operator = points.operator(self.noise.as_ref(), form.basis, false)?;
        if operator.heard < (degree + 1).pow(2).min(points.mask.count()) {
            return Err(Error::Unsuitable(format!(
                "the standard errors of {} points are over 30,000 times smaller than all the \
                 others', which would then be lost in rounding; raise the smallest errors, or \
                 remove the points with the largest",
                operator.heard
            )));
        }
        let may_condense =
            verdict.least_from(CONDENSABLE).is_some() && operator.evenness >= LEAST_EVENNESS;
        let mut normal =
            operator.normal(workspace, *form, may_condense.then_some(&self.condenser))?;
        // If there are too few points to cross-validate, the smoothest candidate is kept.
        let mut roughness = match penalty {
            Penalty::Plain => Roughness::of_first_order(smoothness),
            Penalty::Given(given) | Penalty::Trial(given) => given,
            Penalty::Chosen { .. } => Roughness::of_first_order(1.0),
        };
        let least = verdict.least_from(WELL_CONDITIONED).filter(|_| self.noise.is_none());
        let is_plain = matches!(penalty, Penalty::Given(given) if given.smoothness == 0.0);
        let is_single = workspace.precision == Precision::Single && degree >= Precision::PAYS_FROM;
        let enough = least.filter(|_| is_plain && is_single);
        // The descent never corrects the rounding of its first steps, so it says when that is safe.
        workspace.precision = Precision::Double;
        let validates = match penalty {
            Penalty::Chosen { .. } => true,
            Penalty::Given(_) => self.noise.as_ref().is_some_and(|noise| noise.is_stated),
            Penalty::Plain | Penalty::Trial(_) => false,
        };
        let is_smoothed = roughness.smoothness > 0.0 && !matches!(penalty, Penalty::Plain);
        let density = is_smoothed.then(|| Density::new(workspace, &normal, degree)).transpose()?;
        let mut held_out_error = None;
        let all = (&normal, &self.condenser, density.as_ref());
        if validates
            && let Some(mut validation) =
                Validation::new(rule, all, numbers, degree, max_iterations)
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
        normal.project(workspace, numbers, &mut b)?;
        let descent =
            Descent { roughness, tolerance, max_iterations, density: density.as_ref(), enough };
        let outcome = descent.run(workspace, &mut normal, b, fitting)?;
        Ok(Solved {
            fitter: self,
            data,
            verdict,
            normal,
            roughness,
            density,
            outcome,
            held_out_error,
        })
    }
}

impl Solved<'_> {
    /// The solution of the same equations for another right-hand side.
    pub(super) fn solve_for(
        &mut self,
        workspace: &mut Workspace,
        b: Pair,
        tolerance: f64,
    ) -> Result<Outcome> {
        let (roughness, density) = (self.roughness, self.density.as_ref());
        let max_iterations = self.fitter.options.max_iterations;
        let descent = Descent { roughness, tolerance, max_iterations, density, enough: None };
        descent.run(workspace, &mut self.normal, b, &mut |_, _| Ok(()))
    }

    /// Each point's misfit in its own standard errors, over the data's scale. Points that are
    /// left out of the fit have one too.
    pub(super) fn distances(&mut self, workspace: &mut Workspace) -> Result<Vec<f64>> {
        let (weights, Data { form, numbers, .. }) = (self.normal.weights.clone(), self.data);
        let values = self.normal.values_of(workspace, &self.outcome.solution)?;
        let points = values.chunks(form.width()).zip(numbers.chunks(form.width())).enumerate();
        Ok(points
            .map(|(point, (a, b))| weights.squared_distance(*form, point, a, b).sqrt())
            .collect())
    }

    /// `Σ (misfit / standard error)²`.
    pub(super) fn chi_squared(&mut self, workspace: &mut Workspace) -> Result<f64> {
        let (Data { points, scale, .. }, distances) = (self.data, self.distances(workspace)?);
        let fitted = distances.iter().enumerate().filter(|(point, _)| points.mask.has(*point));
        Ok(fitted.map(|(_, distance)| (distance * scale).powi(2)).sum())
    }

    /// The number of real values that were fitted.
    pub(super) fn values(&self) -> usize {
        self.data.points.mask.count() * self.data.form.width() / self.fitter.components_per_value()
    }

    pub(super) fn misfit(&mut self, workspace: &mut Workspace) -> Result<Misfit> {
        self.normal.misfit(workspace, &self.outcome.solution, &self.data.numbers)
    }

    /// The result, its quality, and the point of a gross outlier if one is looked for.
    pub fn finish(
        mut self,
        workspace: &mut Workspace,
        seeks_outlier: bool,
    ) -> Result<(Fit, Quality, Option<usize>)> {
        let Misfit { relative: residual, largest } = self.misfit(workspace)?;
        let outlier = if seeks_outlier && self.outcome.converged {
            self.gross_outlier(workspace, largest)?
        } else {
            None
        };
        let outlier = outlier.map(|(point, _)| point);
        let is_stated = self.fitter.noise.as_ref().is_some_and(|noise| noise.is_stated);
        let chi_squared = is_stated.then(|| self.chi_squared(workspace)).transpose()?;
        let (values, Roughness { smoothness, order }) = (self.values(), self.roughness);
        let Solved { outcome: Outcome { solution, iterations, converged }, held_out_error, .. } =
            self;
        let [a, b] = solution.map(|mut table| {
            table.scale(&vec![self.data.scale; table.degree() + 1]);
            table.within_limit()
        });
        let coefficients = Coefficients { tables: [a?, b?] };
        let underdetermined = !matches!(self.verdict, Verdict::Determined { .. });
        let fit = Fit { coefficients, residual, iterations, converged, underdetermined };
        let quality = Quality {
            smoothness,
            order,
            values,
            chi_squared,
            held_out_error,
            residual,
            iterations,
        };
        Ok((fit, quality, outlier))
    }
}
