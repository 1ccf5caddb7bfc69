//! The choices of an analysis, and its reports of progress.

use super::smoothness::Smoothness;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::geometry::Positions;
use crate::methods::fit::{FitOptions, MAX_COVARIANCE_DEGREE};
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
    /// The lowest degree that results keep. Lower ones are still analysed, and then dropped.
    /// Default 0.
    pub min_degree: usize,
    /// Whether results are damped by `0.1^((l(l+1) / L(L+1))²)` for the highest degree `L`, which
    /// avoids the ripples of a sharp cut (Sardeshmukh and Hoskins, 1984). Default `false`.
    pub taper: bool,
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
    /// The correlation of the two standard errors at each point, strictly between -1 and 1. NaN
    /// counts as 0. Default none.
    pub correlations: Option<Vec<f64>>,
    /// The azimuth at each point, in degrees clockwise from north, along which alone the field was
    /// measured. Give a speed `s` as the vector `s (sin a, cos a)`; what lies across the line is
    /// ignored. The first standard error is the speed's. It asks for a fit. Default none.
    pub lines_of_sight: Option<Vec<f64>>,
    /// Rejects the points whose misfit, in their own standard errors, exceeds this many times the
    /// median, and fits again until that set is stable. It must be above 1. With Gaussian
    /// noise, 4 suits vectors, and 7 scalars and lines of sight. It asks for a fit. Default none.
    pub clip: Option<f64>,
    /// Whether [`fits`](super::Analysis::fits) gives the covariance of the coefficients, up to
    /// [`MAX_COVARIANCE_DEGREE`]. It asks for a fit. Default `false`.
    pub covariance: bool,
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
            min_degree: 0,
            taper: false,
            method: Method::Best,
            missing: None,
            engine,
            threads,
            radius: EARTH_RADIUS,
            points: None,
            smoothness: Smoothness::WhereNeeded,
            standard_errors: None,
            correlations: None,
            lines_of_sight: None,
            clip: None,
            covariance: false,
            tolerance,
            max_iterations,
            progress: None,
        }
    }
}

crate::setters::setters!(Options {
    degree: usize,
    min_degree: usize,
    taper: bool,
    method: Method,
    missing: Missing,
    engine: Engine,
    threads: usize,
    radius: f64,
    points: Positions,
    smoothness: Smoothness,
    standard_errors: Vec<[f64; 2]>,
    correlations: Vec<f64>,
    lines_of_sight: Vec<f64>,
    clip: f64,
    covariance: bool,
    tolerance: f64,
    max_iterations: usize,
    progress: Progress,
});

impl Options {
    pub(super) fn asks_for_fit(&self) -> bool {
        self.method == Method::Fit || self.covariance || self.expects_noise()
    }

    /// Whether the caller knows that the data are more than the harmonics will hold.
    pub(super) fn expects_noise(&self) -> bool {
        self.standard_errors.is_some()
            || self.correlations.is_some()
            || self.lines_of_sight.is_some()
            || self.clip.is_some()
            || ![Smoothness::WhereNeeded, Smoothness::Fixed(0.0)].contains(&self.smoothness)
    }

    pub(super) fn has_band(&self) -> bool {
        self.min_degree > 0 || self.taper
    }

    /// The gain of each degree up to this one, unless all are 1. Fails for an empty band.
    pub(super) fn band(&self, degree: usize) -> Result<Option<Vec<f64>>> {
        if self.min_degree > degree {
            return Err(Error::Unsuitable(format!(
                "`min_degree={}` is above the highest degree, {degree}, so nothing would be left",
                self.min_degree
            )));
        }
        let gain = |l: usize| match (l < self.min_degree, self.taper) {
            (true, _) => 0.0,
            (_, true) => {
                0.1_f64.powf(((l * (l + 1)) as f64 / (degree * (degree + 1)) as f64).powi(2))
            }
            _ => 1.0,
        };
        Ok(self.has_band().then(|| (0..=degree).map(gain).collect()))
    }

    /// Fails for what a fit of this degree cannot do.
    pub(super) fn check_fit(&self, degree: usize) -> Result<()> {
        if let Some(factor) = self.clip.filter(|&factor| !(factor > 1.0 && factor.is_finite())) {
            return Err(Error::out_of_range(
                "the factor of clipping",
                factor,
                "above 1, such as 4",
            ));
        }
        if self.covariance && degree > MAX_COVARIANCE_DEGREE {
            return Err(Error::Unsuitable(format!(
                "the coefficients have formal errors only up to degree {MAX_COVARIANCE_DEGREE}, \
                 and the fit has degree {degree}; lower `degree`"
            )));
        }
        Ok(())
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
