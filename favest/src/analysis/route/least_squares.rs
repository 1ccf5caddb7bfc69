//! Coefficients by a fit, and the notices that it gives.

use super::screening::{OnLand, Repairs, Screening};
use crate::analysis::notice::{Notice, NoticeKind};
use crate::analysis::{Method, Missing, Options, Smoothness, Step};
use crate::coefficients::Table;
use crate::error::{Error, Flaw, Place, Result};
use crate::fields::Field;
use crate::geometry::degree_from_spacing;
use crate::limits::{check_length, check_range};
use crate::methods::fit::{Data, FitOptions, Fitter, Penalty, Quality, Roughness, Verdict};
use crate::plan::Workspace;
use crate::process::cached;
use crate::rule::Rule;
use crate::sample::Samples;
use std::sync::OnceLock;

pub(crate) struct LeastSquares {
    pub fitter: Fitter,
    pub screening: Screening,
    /// The standard errors, of which none is missing.
    errors: Option<Vec<[f64; 2]>>,
    /// A lower degree and its fitter, for a field whose holes leave this one ill conditioned.
    fallback: Option<(usize, OnceLock<Fitter>)>,
}

/// Checks standard errors, and gives those that are NaN the largest of their component.
fn completed(rule: &Rule, errors: &[[f64; 2]]) -> Result<(Vec<[f64; 2]>, Option<Notice>)> {
    check_length("standard errors", rule.len(), errors.len())?;
    let largest = [0, 1].map(|k| errors.iter().map(|both| both[k]).fold(f64::NAN, f64::max));
    let complete =
        |both: &[f64; 2]| [0, 1].map(|k| if both[k].is_nan() { largest[k] } else { both[k] });
    let count = errors.iter().filter(|both| both.iter().any(|error| error.is_nan())).count();
    let errors: Vec<[f64; 2]> = errors.iter().map(complete).collect();
    // The squares of their ratios must stay in range.
    let check = |&error| check_range("a standard error", error, 1e-30..=1e30);
    errors.iter().flatten().try_for_each(check)?;
    let message =
        format!("a standard error is missing at {count} points, which get the largest one");
    Ok((errors, (count > 0).then(|| Notice::new(NoticeKind::MissingErrors, message))))
}

/// The outcome of one field's fit, from which its notices are made.
pub(crate) struct Report {
    field: usize,
    degree: usize,
    verdict: Verdict,
    converged: bool,
    quality: Quality,
    /// Whether cross-validation chose the smoothness.
    chosen: bool,
    /// The first value that was missing, and the number of points left out.
    missing: Option<(Place, usize)>,
}

impl Report {
    fn summary(&self) -> String {
        let Quality {
            smoothness,
            order,
            values,
            chi_squared,
            held_out_error,
            residual,
            iterations,
        } = self.quality;
        let state = if self.converged { "converged" } else { "not converged" };
        let order = if order == 1 { String::new() } else { format!(":{order}") };
        let plural = if iterations == 1 { "" } else { "s" };
        let parts = [
            Some(format!(
                "relative residual {residual:.3e}, {state} after {iterations} iteration{plural}"
            )),
            self.chosen
                .then(|| format!("smoothness {smoothness:e}{order}, chosen by cross-validation")),
            chi_squared.map(|sum| format!("χ² = {sum:.1} for {values} values")),
            held_out_error.map(|error| format!("rms error on held-out points {error:.3e}")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }

    /// As [`Place::offset_component`].
    pub fn offset_component(self, scalars: usize) -> Self {
        Report {
            missing: self.missing.map(|(place, count)| (place.offset_component(scalars), count)),
            ..self
        }
    }
}

impl LeastSquares {
    /// Also returns a note if some standard errors are missing.
    pub fn new(
        rule: &Rule,
        weights: Option<&[f64]>,
        degree: usize,
        options: &Options,
    ) -> Result<(Self, Option<Notice>)> {
        let &Options { tolerance, max_iterations, engine, threads, .. } = options;
        let smoothness = match options.smoothness {
            Smoothness::Fixed(given) | Smoothness::SecondOrder(given) => given,
            Smoothness::WhereNeeded | Smoothness::Auto => 0.0,
        };
        let errors = options.standard_errors.as_deref().map(|errors| completed(rule, errors));
        let (errors, notice) = errors.transpose()?.unzip();
        let weights = weights.map(<[f64]>::to_vec);
        let settings =
            FitOptions { weights, smoothness, tolerance, max_iterations, engine, threads };
        options.report(Step::Planning { degree })?;
        let fitter = Fitter::new(rule, degree, &settings)?;
        let mut screening = Screening::new(Method::Fit, Some(rule), None, options);
        // Only points that cover the globe show a coast. A station's hole is a gap in its record.
        if options.missing == Some(Missing::Land)
            && rule.grid().is_none()
            && degree_from_spacing(rule, |_| true)?.is_none()
        {
            screening.treatment = None;
        }
        Ok((LeastSquares { fitter, screening, errors, fallback: None }, notice.flatten()))
    }

    /// This fit, unless it is ill conditioned even without holes. Fields whose holes make it so are
    /// fitted up to the degree `fallback`.
    pub fn if_well_conditioned(self, fallback: usize, options: &Options) -> Result<Option<Self>> {
        let mut probing = |iteration| options.report(Step::Probing { iteration });
        let suits = self.fitter.plan().with_workspace(|workspace| {
            self.fitter.is_well_conditioned(workspace, &[], &mut probing)
        })?;
        Ok(suits.then(|| LeastSquares { fallback: Some((fallback, OnceLock::new())), ..self }))
    }

    /// The fitter for a field that lacks these points.
    fn fitter_without(
        &self,
        workspace: &mut Workspace,
        left_out: &[bool],
        options: &Options,
    ) -> Result<&Fitter> {
        let mut probing = |iteration| options.report(Step::Probing { iteration });
        match &self.fallback {
            Some((degree, fitter))
                if !left_out.is_empty()
                    && !self.fitter.is_well_conditioned(workspace, left_out, &mut probing)? =>
            {
                cached(fitter, || self.fitter.with_degree(*degree))
            }
            _ => Ok(&self.fitter),
        }
    }

    /// Fits the batch's field number `index`, into one table for a scalar and two for a vector,
    /// unless it has no values.
    pub fn analyze(
        &self,
        workspace: &mut Workspace,
        index: usize,
        (field, on_land): (Field, OnLand),
        tables: &mut [Table],
        options: &Options,
    ) -> Result<(Repairs, Option<Report>)> {
        let mut fit = |field: Field, left_out: &[bool]| {
            let fitter = self.fitter_without(workspace, left_out, options)?;
            let mut fit = |workspace: &mut Workspace| {
                self.fit((fitter, workspace), index, (field, left_out), tables, options).map(Some)
            };
            match std::ptr::eq(fitter, &self.fitter) {
                true => fit(workspace),
                false => workspace.with_plan(fitter.plan(), fit),
            }
        };
        if field.is_within(f64::MAX) {
            return Ok((Repairs::default(), fit(field, &[])?));
        }
        let (form, mut numbers) = (field.form(), field.to_doubles()?.into_owned());
        let (mut repairs, numbers) = self.screening.apply(index, (form, on_land), &mut numbers)?;
        let report = match &repairs.holes {
            Some(holes) if holes.is_everywhere() => None,
            Some(holes) if repairs.are_left_out => fit(field, &holes.mask)?,
            _ => fit(Samples { form, numbers }.into(), &[])?,
        };
        // Results are marked only if there is a treatment, or nothing to fit.
        repairs.holes.take_if(|_| self.screening.treatment.is_none() && report.is_some());
        Ok((repairs, report))
    }

    fn fit(
        &self,
        (fitter, workspace): (&Fitter, &mut Workspace),
        index: usize,
        (field, left_out): (Field, &[bool]),
        tables: &mut [Table],
        options: &Options,
    ) -> Result<Report> {
        let place = |at: usize| field.form().place(index, at);
        let data = match fitter.data(field, left_out) {
            Err(Error::TooLarge { index: point, limit, .. }) => {
                let (numbers, first) = (field.to_doubles()?, point * field.form().width());
                let offset = numbers[first..].iter().position(|number| number.abs() > limit);
                return Err(Flaw::TooLarge.at(place(first + offset.unwrap_or(0))));
            }
            data => data?,
        };
        let basis = data.form.basis;
        let Data { missing, points, .. } = &data;
        let (missing, mask) = (missing.map(|(at, count)| (place(at), count)), &points.mask);
        if let Some((place, _)) = missing.filter(|_| mask.count() == 0) {
            return Err(Flaw::AllMissing.at(place));
        }
        // The spacing of a mesh says nothing of holes in the data, such as the land in an ocean.
        let rule = self.fitter.plan().rule();
        if let Some((_, count)) = missing
            && (options.degree, rule.grid(), options.smoothness)
                == (None, None, Smoothness::Fixed(0.0))
            && degree_from_spacing(rule, |point| mask.has(point))?.is_none()
        {
            return Err(Error::Unsuitable(format!(
                "values are missing at {count} of {} points, which leaves gaps too wide for the \
                 spacing to set the degree; give `smoothness=auto`",
                rule.len()
            )));
        }
        let mut probing = |iteration| options.report(Step::Probing { iteration });
        let verdict = fitter.verdict(workspace, points, basis, &mut probing)?;
        let penalty = match (options.smoothness, verdict) {
            (Smoothness::Fixed(given), _) => Penalty::Given(Roughness::of_first_order(given)),
            (Smoothness::SecondOrder(smoothness), _) => {
                Penalty::Given(Roughness { smoothness, order: 2 })
            }
            (Smoothness::WhereNeeded, _) if !verdict.is_weak() => {
                Penalty::Given(Roughness::of_first_order(0.0))
            }
            _ => Penalty::Chosen { determined: matches!(verdict, Verdict::Determined { .. }) },
        };
        let mut iteration = 0;
        let mut validating = |_, _| {
            iteration += 1;
            options.report(Step::Validating { field: index, iteration })
        };
        let mut fitting =
            |iteration, factor| options.report(Step::Fitting { field: index, iteration, factor });
        let errors = self.errors.as_deref();
        let (fit, quality) = fitter.solve(
            workspace,
            (data, verdict),
            penalty,
            errors,
            [&mut validating, &mut fitting],
        )?;
        let chosen = matches!(penalty, Penalty::Chosen { .. }) && quality.held_out_error.is_some();
        let (converged, degree) = (fit.converged, fitter.plan().degree());
        for (table, found) in tables.iter_mut().zip(fit.coefficients.tables) {
            *table = if degree == table.degree() {
                found
            } else {
                found.scaled(table.degree(), |_| 1.0)?
            };
        }
        Ok(Report { field: index, degree, verdict, converged, quality, chosen, missing })
    }

    /// The notices of a batch, from the report of each field in turn.
    pub fn notices(
        &self,
        reports: impl Iterator<Item = Report>,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let (mut notices, mut told_missing, mut told_verdict) = (Vec::new(), false, false);
        let mut told_degree = false;
        for report in reports {
            let Report { field, converged, missing, quality: Quality { iterations, .. }, .. } =
                report;
            if let Some((place, count)) = missing.filter(|_| !told_missing) {
                let all = self.fitter.plan().rule().len();
                let message = format!(
                    "the value is missing; {count} of {all} points are left out of the fit"
                );
                notices.push(Notice::new(NoticeKind::LeftOut, message).at(place));
                told_missing = true;
            }
            let mut tell = |kind, message| notices.push(Notice::new(kind, message).of_field(field));
            if report.degree < self.fitter.plan().degree() && !told_degree {
                let message = format!(
                    "the degree is only {} where missing values leave gaps, as they do here",
                    report.degree
                );
                tell(NoticeKind::LoweredDegree, message);
                told_degree = true;
            }
            if !converged {
                // Without a penalty, more iterations would only put more noise into the gaps.
                let advice = match (report.quality.smoothness > 0.0, report.verdict.is_weak()) {
                    (true, _) => "raise `max_iterations` or `smoothness`",
                    (_, false) => "raise `max_iterations`",
                    _ => "give `smoothness=auto`",
                };
                let message =
                    format!("the fit did not converge in {iterations} iterations; {advice}");
                tell(NoticeKind::NotConverged, message);
            }
            if !told_verdict && let Some(message) = self.underdetermined_warning(&report, options) {
                tell(NoticeKind::Underdetermined, message);
                told_verdict = true;
            }
            let mut summary = Notice::new(NoticeKind::Fitted, report.summary()).of_field(field);
            summary.quality = Some(report.quality);
            notices.push(summary);
        }
        Ok(notices)
    }

    /// A warning, unless these points are known to determine the degree.
    fn underdetermined_warning(&self, report: &Report, options: &Options) -> Option<String> {
        let degree = report.degree;
        let advice = match report.quality.smoothness > 0.0 {
            true => "the smoothness decides what lies in the gaps",
            false => "give `smoothness=auto`",
        };
        match report.verdict {
            Verdict::Determined { .. } => None,
            Verdict::Underdetermined => Some(format!(
                "the data cannot determine degree {degree}, being too few or leaving wide gaps \
                 (the fit is underdetermined); {advice}"
            )),
            Verdict::Undecided { .. } => Some(format!(
                "{} iterations did not show that the data determine degree {degree} (the fit may \
                 be underdetermined); raise `max_iterations` to find out, or else {advice}",
                options.max_iterations
            )),
        }
    }
}
