//! What there is to say of a batch of fits.

use super::least_squares::LeastSquares;
use crate::analysis::Options;
use crate::analysis::notice::{Level, Notice, NoticeKind};
use crate::error::{Place, Result};
use crate::methods::fit::{Clipped, Quality, Statistics, Verdict};

/// The outcome of one field's fit, from which its notices are made.
pub(crate) struct Report {
    pub field: usize,
    pub degree: usize,
    pub verdict: Verdict,
    pub converged: bool,
    pub quality: Quality,
    /// Whether cross-validation chose the smoothness.
    pub chosen: bool,
    /// The first value that was missing, and the number of points left out.
    pub missing: Option<(Place, usize)>,
    pub clipped: Clipped,
    pub outlier: Option<Place>,
    /// Whether each point has a scalar or a line of sight.
    pub has_one_value: bool,
    pub statistics: Option<Statistics>,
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
            outlier: self.outlier.map(|place| place.offset_component(scalars)),
            ..self
        }
    }
}

impl LeastSquares {
    /// The notices of a batch, from the report of each field in turn.
    pub fn notices(
        &self,
        reports: impl Iterator<Item = Report>,
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let (mut notices, mut told_missing, mut told_verdict) = (Vec::new(), false, false);
        let (mut told_degree, mut told_outlier) = (false, false);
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
            if let Some(place) = report.outlier.filter(|_| !told_outlier) {
                // With one value at each point, the median misfit is only 0.67 standard errors.
                let factor = if report.has_one_value { 7 } else { 4 };
                let message = format!(
                    "this point is an outlier, far from a fit that suits the others; if it is an \
                     error, mend it, or give `clip={factor}` to reject such points"
                );
                notices.push(Notice::new(NoticeKind::Outlier, message).at(place));
                told_outlier = true;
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
            let Clipped { rejected, is_stable } = report.clipped;
            let with_rejected =
                |statistics| Statistics { rejected: rejected.clone(), ..statistics };
            summary.statistics = report.statistics.map(with_rejected).map(Box::new);
            if options.clip.is_some() {
                let (count, all) = (rejected.len(), self.fitter.plan().rule().len());
                let unsettled = if is_stable { "" } else { ", though some still came and went" };
                let is_many = 20 * count > all;
                let doubt = if is_many {
                    "; so many may be true detail, which a higher `clip` keeps"
                } else {
                    ""
                };
                let message =
                    format!("clipping rejected {count} of {all} points{unsettled}{doubt}");
                let mut notice = Notice::new(NoticeKind::Clipped, message).of_field(field);
                notice.rejected = rejected;
                if is_many {
                    notice.level = Level::Warning;
                }
                notices.push(notice);
            }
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
            Verdict::Underdetermined if options.lines_of_sight.is_some() => Some(format!(
                "the lines of sight cannot determine degree {degree}, being too few, leaving wide \
                 gaps or too nearly parallel (the fit is underdetermined); {advice}"
            )),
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
