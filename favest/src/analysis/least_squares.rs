//! Coefficients by a fit, which leaves out missing values, and the notices that it gives.

use super::mesh::degree_from_spacing;
use super::notice::{Notice, NoticeKind};
use super::options::{Options, Step};
use crate::coefficients::Table;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::fit::{Data, FitOptions, Fitter, Mask, Missing, Verdict};
use crate::flaw::{Flaw, Place};
use crate::plan::Workspace;
use crate::rule::Rule;
use crate::sample::Basis;

pub(super) struct LeastSquares {
    pub fitter: Fitter,
}

/// What is left to tell of one field's fit.
pub(super) struct Report {
    field: usize,
    basis: Basis,
    residual: f64,
    iterations: usize,
    converged: bool,
    mask: Mask,
    /// The first value that was missing, and the number of points left out.
    missing: Option<(Place, usize)>,
}

impl Report {
    /// As [`Place::after`].
    pub fn after(self, scalars: usize) -> Self {
        Report { missing: self.missing.map(|(place, count)| (place.after(scalars), count)), ..self }
    }
}

impl LeastSquares {
    pub fn new(
        rule: &Rule,
        weights: Option<&[f64]>,
        degree: usize,
        options: &Options,
    ) -> Result<Self> {
        let &Options { smoothness, tolerance, max_iterations, engine, threads, .. } = options;
        let weights = weights.map(<[f64]>::to_vec);
        let settings =
            FitOptions { weights, smoothness, tolerance, max_iterations, engine, threads };
        options.report(Step::Planning { degree })?;
        Ok(LeastSquares { fitter: Fitter::new(rule, degree, &settings)? })
    }

    /// Fits the batch's field number `index`, into one table for a scalar and two for a vector.
    pub fn analyze(
        &self,
        workspace: &mut Workspace,
        index: usize,
        field: Field,
        tables: &mut [Table],
        options: &Options,
    ) -> Result<Report> {
        let place = |at: usize| Place::of_number(index, field.form(), at);
        let data = match self.fitter.data(field, Missing::LeaveOut) {
            Err(Error::TooLarge { index: point, limit, .. }) => {
                let (numbers, first) = (field.to_doubles()?, point * field.form().width());
                let offset = numbers[first..].iter().position(|number| number.abs() > limit);
                return Err(Flaw::TooLarge.at(place(first + offset.unwrap_or(0))));
            }
            data => data?,
        };
        let basis = data.form.basis;
        let Data { missing, mask, .. } = &data;
        let (missing, mask) = (missing.map(|(at, count)| (place(at), count)), mask.clone());
        if let Some((place, _)) = missing.filter(|_| mask.count() == 0) {
            return Err(Flaw::AllMissing.at(place));
        }
        // The spacing of a mesh says nothing of holes in the data, such as the land in an ocean.
        let rule = self.fitter.plan().rule();
        if let Some((_, count)) = missing
            && (options.degree, rule.grid(), options.smoothness) == (None, None, 0.0)
            && degree_from_spacing(rule, |point| mask.has(point))?.is_none()
        {
            return Err(Error::Unsuitable(format!(
                "values are missing at {count} of {} points, which leaves gaps too wide for the \
                 spacing to set the degree; give a lower `degree`, or a `smoothness`",
                rule.len()
            )));
        }
        let fit = self.fitter.solve(workspace, data, &mut |iteration, factor| {
            options.report(Step::Fitting { field: index, iteration, factor })
        })?;
        let (residual, iterations, converged) = (fit.residual, fit.iterations, fit.converged);
        tables.iter_mut().zip(fit.coefficients.tables).for_each(|(table, found)| *table = found);
        Ok(Report { field: index, basis, residual, iterations, converged, mask, missing })
    }

    /// The notices of a batch, from the report of each field in turn.
    pub fn notices(
        &self,
        reports: impl Iterator<Item = Report>,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let (mut notices, mut told_missing, mut told_verdict) = (Vec::new(), false, false);
        for Report { field, basis, residual, iterations, converged, mask, missing } in reports {
            if let Some((place, count)) = missing.filter(|_| !told_missing) {
                let all = self.fitter.plan().rule().len();
                let message = format!(
                    "the value is missing; {count} of {all} points are left out of the fit"
                );
                notices.push(Notice::new(NoticeKind::Missing, message).at(place));
                told_missing = true;
            }
            let mut tell = |kind, message| notices.push(Notice::new(kind, message).of_field(field));
            if !converged {
                let message = format!(
                    "the fit did not converge in {iterations} iterations; lower `degree`, or \
                     raise `smoothness` or `max_iterations`"
                );
                tell(NoticeKind::NotConverged, message);
            }
            if !told_verdict && let Some(message) = self.doubt(&mask, basis, options)? {
                tell(NoticeKind::Underdetermined, message);
                told_verdict = true;
            }
            let state = if converged { "converged" } else { "not converged" };
            let message =
                format!("relative residual {residual:.3e}, {state} after {iterations} iterations");
            tell(NoticeKind::Fitted, message);
        }
        Ok(notices)
    }

    /// A warning, unless these points are known to determine the degree.
    fn doubt(&self, mask: &Mask, basis: Basis, options: &Options) -> Result<Option<String>> {
        let degree = self.fitter.plan().degree();
        let mut progress = |iteration| options.report(Step::Probing { iteration });
        let advice = match options.smoothness > 0.0 {
            true => "the smoothness decides what lies in the gaps",
            false => "lower `degree` or set `smoothness`",
        };
        Ok(match self.fitter.verdict(mask, basis, &mut progress)? {
            Verdict::Determined => None,
            Verdict::Underdetermined => Some(format!(
                "the data cannot determine degree {degree}, being too few or leaving wide gaps \
                 (the fit is underdetermined); {advice}"
            )),
            Verdict::Undecided => Some(format!(
                "{} iterations did not show that the data determine degree {degree} (the fit may \
                 be underdetermined); raise `max_iterations` to find out, or else {advice}",
                options.max_iterations
            )),
        })
    }
}
