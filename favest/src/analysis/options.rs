//! The choices of an analysis, and its reports of progress.

use super::smoothness::Smoothness;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::geometry::Positions;
use crate::methods::fit::FitOptions;
use crate::methods::missing::Missing;
use crate::plan::Plan;
use crate::rule::Rule;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The radius in metres that NCEP's models and windspharm take for the Earth.
const EARTH_RADIUS: f64 = 6_371_200.0;

/// How samples become coefficients.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The exact analysis of a global grid of rings; or else the given weights, if they are a
    /// quadrature rule and not just cell areas; or else least squares. A smoothness asks for least
    /// squares. A regional grid gets [`Method::Regional`]; one that is curved or lacks some points
    /// is fitted if a degree or other points are asked for. So is a global ocean model's grid that
    /// is too uneven for a default degree; otherwise it gets differences, which give only
    /// vorticity, divergence and gradients, and reports [`Method::Regional`].
    #[default]
    Best,
    /// The forward transform: with the given weights, or else with those of a known grid.
    Transform,
    /// Least squares, which leaves out missing values and takes any points.
    Fit,
    /// Finite differences on a regional grid, where there are no coefficients. A curved or
    /// projected grid is given as a list of its points, row by row.
    Regional,
}

/// The choices of an [`Analysis`](super::Analysis). Start from `Options::default()`, and set its
/// fields or chain the methods of the same names, as in `Options::default().degree(42).radius(1.0)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The highest degree. The default is the highest that the grid resolves or the weights are
    /// exact for, and twice nside on HEALPix. A quasi-uniform global mesh of `N` points gets one
    /// from its spacing, of at most `√(N/3)`. Points that leave gaps have no default. Results at
    /// points may [go higher](super::Analysis::degree_at_points).
    pub degree: Option<usize>,
    /// Default [`Method::Best`].
    pub method: Method,
    /// The default depends on the method: [`Method::Best`] takes [`Missing::Smooth`],
    /// [`Method::Transform`] refuses, and [`Method::Fit`] leaves such points out and gives its
    /// results there too.
    pub missing: Option<Missing>,
    /// Default [`Engine::Native`].
    pub engine: Engine,
    /// As [`PlanBuilder::threads`](crate::PlanBuilder::threads). Default 0, for all.
    pub threads: usize,
    /// The sphere's radius. The default is the Earth's, 6 371 200 m.
    pub radius: f64,
    /// Where to give the results. The default is the input's positions.
    pub points: Option<Positions>,
    /// The penalty of a fit. Default [`Smoothness::WhereNeeded`].
    pub smoothness: Smoothness,
    /// The standard errors of the eastward and the northward component at each point, for every
    /// field. A scalar takes the first. They ask for a fit, which divides each weight by their
    /// square and reports its [`Quality`](super::Quality). One that is NaN is taken to be the
    /// largest of its component. Default none.
    pub standard_errors: Option<Vec<[f64; 2]>>,
    /// As [`FitOptions::tolerance`].
    pub tolerance: f64,
    /// As [`FitOptions::max_iterations`].
    pub max_iterations: usize,
    /// What to tell of each step. Default none.
    pub progress: Option<Progress>,
}

impl Default for Options {
    fn default() -> Self {
        let FitOptions { tolerance, max_iterations, engine, threads, .. } = FitOptions::default();
        Options {
            degree: None,
            method: Method::Best,
            missing: None,
            engine,
            threads,
            radius: EARTH_RADIUS,
            points: None,
            smoothness: Smoothness::WhereNeeded,
            standard_errors: None,
            tolerance,
            max_iterations,
            progress: None,
        }
    }
}

crate::setters::setters!(Options {
    degree: usize,
    method: Method,
    missing: Missing,
    engine: Engine,
    threads: usize,
    radius: f64,
    points: Positions,
    smoothness: Smoothness,
    standard_errors: Vec<[f64; 2]>,
    tolerance: f64,
    max_iterations: usize,
    progress: Progress,
});

impl Options {
    pub(super) fn asks_for_fit(&self) -> bool {
        self.method == Method::Fit
            || self.standard_errors.is_some()
            || ![Smoothness::WhereNeeded, Smoothness::Fixed(0.0)].contains(&self.smoothness)
    }

    pub(super) fn plan(&self, rule: &Rule, [degree, order]: [usize; 2]) -> Result<Plan> {
        self.report(Step::Planning { degree })?;
        Plan::builder(rule, degree).order(order).engine(self.engine).threads(self.threads).build()
    }

    pub(super) fn check_radius(&self) -> Result<()> {
        crate::limits::check_range("the radius", self.radius, 1e-100..=1e100)
    }

    /// Fails if the callback asks to stop.
    pub(super) fn report(&self, step: Step) -> Result<()> {
        match &self.progress {
            Some(Progress(callback)) if callback(step).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}

/// A callback that hears of each [`Step`], and may stop the work with [`Error::Cancelled`].
///
/// Any of the analysis's threads may call it, several at once.
#[derive(Clone)]
pub struct Progress(Arc<dyn Fn(Step) -> ControlFlow<()> + Send + Sync>);

impl Progress {
    /// The work goes on for as long as `callback` returns `Continue`.
    pub fn new(callback: impl Fn(Step) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Progress(Arc::new(callback))
    }
}

impl std::fmt::Debug for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}

/// How far the work has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// A plan is about to be made.
    #[non_exhaustive]
    Planning {
        /// Its degree.
        degree: usize,
    },
    /// A fit has taken one more iteration.
    #[non_exhaustive]
    Fitting {
        /// Which field of the batch.
        field: usize,
        /// The iterations so far.
        iteration: usize,
        /// The factor by which the residual of the normal equations has shrunk.
        factor: f64,
    },
    /// One of the fits of a cross-validation has taken one more iteration.
    #[non_exhaustive]
    Validating {
        /// Which field of the batch.
        field: usize,
        /// The iterations so far, of all those fits.
        iteration: usize,
    },
    /// The test of whether the points determine the degree has taken one more iteration.
    #[non_exhaustive]
    Probing {
        /// The iterations so far.
        iteration: usize,
    },
    /// One field is done. Fields may finish in any order.
    #[non_exhaustive]
    Finished {
        /// Which field of the batch.
        field: usize,
    },
}
