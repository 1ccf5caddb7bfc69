//! The two degrees of a global analysis, and the analyzer of each.
//!
//! By default, coefficients stop at a degree that follows from the points alone and at which they
//! are complete. Results at points have no such shape to keep, so they take all that the points
//! hold. Where the two may differ, each analyzer is made when it is first needed.

use super::analyzer::Analyzer;
use super::choice::{Choice, Route, chosen_degree, short_rings};
use super::forward::Forward;
use super::least_squares::LeastSquares;
use super::pole_rows::PoleRows;
use super::staggered::{GridPair, Staggered};
use crate::analysis::{Method, Notice, NoticeKind, Options, Smoothness};
use crate::error::Result;
use crate::geometry::{Positions, Repeats, highest_mesh_degree};
use crate::process::cached;
use crate::rule::Rule;
use std::sync::{Arc, OnceLock};

/// The search for a mesh's degree stops within one part in this many, which takes four trials.
const SEARCH_PRECISION: usize = 32;

pub(crate) struct Globe {
    source: Source,
    /// The degree of coefficients.
    pub degree: usize,
    /// The most that results at points might reach.
    ceiling: usize,
    /// The note on `degree`, if that was chosen.
    note: Option<Notice>,
    of_coefficients: OnceLock<Analyzer>,
    /// `None` if results at points turn out to go no higher.
    finer: OnceLock<Option<Finer>>,
}

/// What an analyzer of any degree is made from.
enum Source {
    Transform(Rule, Option<Repeats>),
    /// The positions carry the data's weights.
    Fit(Rule, Positions),
    Staggered(GridPair),
}

/// The analyzer of a higher degree, and the note that states it.
struct Finer(Analyzer, Notice);

impl Globe {
    /// Also returns the notices that hold for the coefficients of every field.
    pub fn new(
        choice: Choice,
        positions: &Positions,
        options: &Options,
    ) -> Result<(Self, Vec<Notice>)> {
        let Choice { route, rule, degree, notices } = choice;
        // Cross-validation leaves out a fifth of the points, which a higher degree cannot spare.
        let validates = options.standard_errors.is_some()
            || options.lines_of_sight.is_some()
            || options.smoothness == Smoothness::Auto;
        let ceiling = match route {
            Route::Transform(_) => ceiling_of(&rule, options),
            Route::MeshFit if !validates => {
                let used = positions.weights().map(|all| all.iter().filter(|&&w| w > 0.0).count());
                highest_mesh_degree(used.unwrap_or(rule.len()))
            }
            _ => degree,
        };
        let source = match route {
            Route::Transform(repeats) => Source::Transform(rule, repeats),
            _ => Source::Fit(rule, positions.clone()),
        };
        Self::of(source, [degree, ceiling], notices, options)
    }

    /// Like [`new`](Self::new), for components on two grids.
    pub fn staggered(positions: [&Positions; 2], options: &Options) -> Result<(Self, Vec<Notice>)> {
        let (pair, degree, notices) = GridPair::new(positions, options)?;
        let [east, north] = pair.grids.each_ref().map(|grid| ceiling_of(&grid.rule, options));
        Self::of(Source::Staggered(pair), [degree, east.min(north)], notices, options)
    }

    fn of(
        source: Source,
        [degree, ceiling]: [usize; 2],
        mut notices: Vec<Notice>,
        options: &Options,
    ) -> Result<(Self, Vec<Notice>)> {
        let is_note = |notice: &Notice| notice.kind == NoticeKind::ChosenDegree;
        let note = notices.iter().find(|notice| is_note(notice)).cloned();
        let of_coefficients = if ceiling > degree {
            for note in notices.iter_mut().filter(|notice| is_note(notice)) {
                *note = Notice::new(note.kind, format!("{note}; results at points may go higher"));
            }
            OnceLock::new()
        } else {
            let (analyzer, notice) = source.analyzer(degree, options)?;
            notices.extend(notice);
            analyzer.into()
        };
        Ok((
            Globe { source, degree, ceiling, note, of_coefficients, finer: OnceLock::new() },
            notices,
        ))
    }

    pub fn method(&self) -> Method {
        if matches!(self.source, Source::Fit(..)) { Method::Fit } else { Method::Transform }
    }

    /// The analyzer for coefficients and spectra.
    pub fn for_coefficients(&self, options: &Options) -> Result<&Analyzer> {
        cached(&self.of_coefficients, || Ok(self.source.analyzer(self.degree, options)?.0))
    }

    /// The analyzer for results at points.
    pub fn for_points(&self, options: &Options) -> Result<&Analyzer> {
        self.finer(options)?.map_or_else(|| self.for_coefficients(options), |finer| Ok(&finer.0))
    }

    /// The note on the degree of results at points, if that was chosen.
    pub fn note_at_points(&self, options: &Options) -> Result<Option<&Notice>> {
        Ok(self.finer(options)?.map(|finer| &finer.1).or(self.note.as_ref()))
    }

    fn finer(&self, options: &Options) -> Result<Option<&Finer>> {
        if self.ceiling <= self.degree {
            return Ok(None);
        }
        let find = || match &self.source {
            Source::Transform(rule, _) => {
                self.finer_on_grid(rule, rule.served_degree(self.ceiling)?, options)
            }
            Source::Staggered(pair) => {
                self.finer_on_grid(&pair.grids[0].rule, pair.served_degree(self.ceiling)?, options)
            }
            Source::Fit(rule, positions) => self.finer_on_mesh(rule, positions.weights(), options),
        };
        Ok(cached(&self.finer, find)?.as_ref())
    }

    fn finer_on_grid(
        &self,
        rule: &Rule,
        degree: usize,
        options: &Options,
    ) -> Result<Option<Finer>> {
        let Some(lack) = short_rings(rule, degree).filter(|_| degree > self.degree) else {
            return Ok(None);
        };
        let reason = match rule.resolved_order() {
            Some(_) => "as the latitudes allow",
            None => "the linear truncation of this reduced grid",
        };
        let note = chosen_degree(degree, &format!("{reason}; {lack}"));
        Ok(Some(Finer(self.source.analyzer(degree, options)?.0, note)))
    }

    /// The highest degree at which the fit is well conditioned, by bisection from the ceiling, where
    /// even meshes pass at once.
    ///
    /// The widest gap `ρ` cannot tell it: the fit fails from `Lρ = 2.2` on an equiangular cubed
    /// sphere, and from 2.9 on one of spectral elements.
    fn finer_on_mesh(
        &self,
        rule: &Rule,
        weights: Option<&[f64]>,
        options: &Options,
    ) -> Result<Option<Finer>> {
        let (mut good, mut bad, mut best) = (self.degree, self.ceiling + 1, None);
        let mut trial = self.ceiling;
        while bad - good > (self.ceiling / SEARCH_PRECISION).max(1) {
            let (fit, _) = LeastSquares::new(rule, weights, trial, options)?;
            match fit.if_well_conditioned(self.degree, options)? {
                Some(fit) => (good, best) = (trial, Some(fit)),
                None => bad = trial,
            }
            trial = good.midpoint(bad);
        }
        let reason = "which keeps the fit on these points well conditioned; `degree` sets another";
        Ok(best.map(|fit| Finer(Analyzer::Fit(fit), chosen_degree(good, reason))))
    }
}

impl Source {
    /// Also returns any notice that holds for every field.
    fn analyzer(&self, degree: usize, options: &Options) -> Result<(Analyzer, Option<Notice>)> {
        Ok(match self {
            Source::Transform(rule, repeats) => {
                let mut transform = Forward::new(rule, degree, repeats.clone(), options)?;
                transform.screening.poles =
                    PoleRows::new([(rule, transform.screening.repeats.clone())], None);
                (Analyzer::Transform(transform), None)
            }
            Source::Fit(rule, positions) => {
                let (mut fit, notice) =
                    LeastSquares::new(rule, positions.weights(), degree, options)?;
                fit.screening.poles = positions.known_grid()?.and_then(|grid| {
                    PoleRows::new([(&grid.rule, grid.repeats.map(Arc::new))], positions.weights())
                });
                (Analyzer::Fit(fit), notice)
            }
            Source::Staggered(pair) => {
                let mut staggered = Staggered::new(pair, degree, options)?;
                let grids = staggered
                    .transforms
                    .each_ref()
                    .map(|on| (on.plan.rule(), on.screening.repeats.clone()));
                staggered.transforms[0].screening.poles = PoleRows::new(grids, None);
                (Analyzer::Staggered(staggered), None)
            }
        })
    }
}

/// The most that results at points might reach on a grid, or 0 if they stop where coefficients do.
fn ceiling_of(rule: &Rule, options: &Options) -> usize {
    options.degree.is_none().then(|| rule.affordable_degree()).flatten().unwrap_or(0)
}
