//! Coefficients by a fit.

use super::fit_notices::Report;
use super::screening::{OnLand, Repairs, Screening};
use crate::analysis::notice::{Notice, NoticeKind};
use crate::analysis::{Method, Missing, Options, Smoothness, Step};
use crate::coefficients::Table;
use crate::error::{Error, Flaw, Result};
use crate::fields::Field;
use crate::geometry::degree_from_spacing;
use crate::methods::fit::{Clipped, Data, FitOptions, Fitter, Noise, Penalty, Roughness, Verdict};
use crate::plan::Workspace;
use crate::process::cached;
use crate::rule::Rule;
use crate::sample::{Basis, Samples};
use std::sync::OnceLock;

pub(crate) struct LeastSquares {
    pub fitter: Fitter,
    pub screening: Screening,
    /// A lower degree and its fitter, for a field whose holes leave this one ill conditioned.
    fallback: Option<(usize, OnceLock<Fitter>)>,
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
        options.check_fit(degree)?;
        let [correlations, azimuths] =
            [&options.correlations, &options.lines_of_sight].map(Option::as_deref);
        let (noise, lacking) =
            Noise::new(rule.len(), options.standard_errors.as_deref(), correlations, azimuths)?;
        let message =
            format!("a standard error is missing at {lacking} points, which get the largest one");
        let notice = (lacking > 0).then(|| Notice::new(NoticeKind::MissingErrors, message));
        let weights = weights.map(<[f64]>::to_vec);
        let settings =
            FitOptions { weights, smoothness, tolerance, max_iterations, engine, threads };
        options.report(Step::Planning { degree })?;
        let fitter = Fitter::new(rule, degree, &settings)?.with_noise(noise);
        let mut screening = Screening::new(Method::Fit, Some(rule), None, options);
        // Only points that cover the globe show a coast. A station's hole is a gap in its record.
        if options.missing == Some(Missing::Land)
            && rule.grid().is_none()
            && degree_from_spacing(rule, |_| true)?.is_none()
        {
            screening.treatment = None;
        }
        Ok((LeastSquares { fitter, screening, fallback: None }, notice))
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
    /// unless it has no values. If it `is_reported`, it gets its statistics.
    pub fn analyze(
        &self,
        workspace: &mut Workspace,
        index: usize,
        (field, on_land, is_reported): (Field, OnLand, bool),
        tables: &mut [Table],
        options: &Options,
    ) -> Result<(Repairs, Option<Report>)> {
        let mut fit = |field: Field, left_out: &[bool]| {
            let fitter = self.fitter_without(workspace, left_out, options)?;
            let mut fit = |workspace: &mut Workspace| {
                self.fit(
                    (fitter, workspace),
                    index,
                    (field, left_out, is_reported),
                    tables,
                    options,
                )
                .map(Some)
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
        (field, left_out, is_reported): (Field, &[bool], bool),
        tables: &mut [Table],
        options: &Options,
    ) -> Result<Report> {
        let place = |at: usize| field.form().place(index, at);
        let mut data = match fitter.data(field, left_out) {
            Err(Error::TooLarge { index: point, limit, .. }) => {
                let (numbers, first) = (field.to_doubles()?, point * field.form().width());
                let offset = numbers[first..].iter().position(|number| number.abs() > limit);
                return Err(Flaw::TooLarge.at(place(first + offset.unwrap_or(0))));
            }
            data => data?,
        };
        let basis = data.form.basis;
        if basis == Basis::Scalar && fitter.noise.as_ref().is_some_and(|noise| noise.is_of_vectors)
        {
            let message = "a scalar has neither two errors to correlate nor a line of sight";
            return Err(Error::Unsuitable(message.into()));
        }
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
        let mut verdict = fitter.verdict(workspace, points, basis, &mut probing)?;
        let penalty = |verdict: Verdict| match (options.smoothness, verdict) {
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
        let mut clipped = Clipped::default();
        if let Some(factor) = options.clip {
            let how = (penalty(verdict), factor);
            clipped = fitter.clip(
                workspace,
                (&mut data, verdict),
                how,
                [&mut validating, &mut fitting],
            )?;
            verdict = fitter.verdict(workspace, &data.points, basis, &mut probing)?;
        }
        let penalty = penalty(verdict);
        let mut solved =
            fitter.solve(workspace, (&data, verdict), penalty, [&mut validating, &mut fitting])?;
        let statistics =
            is_reported.then(|| solved.statistics(workspace, options.covariance)).transpose()?;
        let (fit, quality, outlier) = solved.finish(workspace, options.clip.is_none())?;
        let outlier = outlier.map(|point| place(point * field.form().width()));
        let chosen = matches!(penalty, Penalty::Chosen { .. }) && quality.held_out_error.is_some();
        let (converged, degree) = (fit.converged, fitter.plan().degree());
        for (table, found) in tables.iter_mut().zip(fit.coefficients.tables) {
            *table = if degree == table.degree() {
                found
            } else {
                found.scaled(table.degree(), |_| 1.0)?
            };
        }
        Ok(Report {
            field: index,
            degree,
            verdict,
            converged,
            quality,
            chosen,
            missing,
            clipped,
            outlier,
            has_one_value: basis == Basis::Scalar || options.lines_of_sight.is_some(),
            statistics,
        })
    }
}
