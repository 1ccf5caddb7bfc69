//! Least squares, for points that have no quadrature rule.

mod condensed;
mod density;
mod descent;
mod fitter;
mod noise;
mod normal;
mod outliers;
mod points;
mod probe;
mod solve;
mod statistics;
mod validation;
mod weights;

pub use fitter::Fitter;
pub(crate) use fitter::{Data, vector_fields};
pub(crate) use noise::Noise;
pub(crate) use outliers::Clipped;
pub(crate) use probe::Verdict;
pub use solve::Quality;
pub use statistics::{MAX_COVARIANCE_DEGREE, Statistics};

use crate::coefficients::Coefficients;
use crate::engine::Engine;
use crate::error::Result;
use crate::fields::Field;
use crate::rule::Rule;
use crate::sample::Sample;

const WHAT: &str = "a fit";

/// The penalty `λ Σ (l(l+1))^order |c_lm|²`.
#[derive(Clone, Copy)]
pub(crate) struct Roughness {
    pub smoothness: f64,
    pub order: u32,
}

impl Roughness {
    pub fn of_first_order(smoothness: f64) -> Self {
        Roughness { smoothness, order: 1 }
    }

    /// What it adds to the normal equations at degree `l`.
    fn at(self, l: usize) -> f64 {
        self.smoothness * ((l * (l + 1)) as f64).powi(self.order as i32)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Penalty {
    /// That of the [`FitOptions`], and no preconditioner from the density of the points.
    Plain,
    Given(Roughness),
    /// The same, for a fit whose held-out error nobody will read.
    Trial(Roughness),
    /// Chosen by cross-validation. It may be zero only if the points determine the degree.
    Chosen {
        determined: bool,
    },
}

/// The choices of [`fit`]. Start from `FitOptions::default()`, and set its fields or chain the
/// methods of the same names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOptions {
    /// How much each sample counts, such as one over its variance. Only their ratios matter, and
    /// a zero masks its sample, which may then be NaN. The default counts all alike; the rule's own
    /// weights are not used.
    pub weights: Option<Vec<f64>>,
    /// The `λ` of a penalty on `∫ (divergence² + vorticity²)`. With evenly spread points it
    /// damps degree `l` by `1 + λ l(l+1)`. Default 0.
    pub smoothness: f64,
    /// Stop once the residual of the normal equations has shrunk by this factor. Default 1e-12.
    pub tolerance: f64,
    /// Stop after this many iterations, each a forward and an adjoint transform. The test
    /// behind [`Fit::underdetermined`] may take as many again. Default 1000.
    pub max_iterations: usize,
    /// Default [`Engine::Native`].
    pub engine: Engine,
    /// As [`PlanBuilder::threads`](crate::PlanBuilder::threads). Default 0, for all.
    pub threads: usize,
}

impl Default for FitOptions {
    fn default() -> Self {
        FitOptions {
            weights: None,
            smoothness: 0.0,
            tolerance: 1e-12,
            max_iterations: 1000,
            engine: Engine::Native,
            threads: 0,
        }
    }
}

crate::setters::setters!(FitOptions {
    weights: Vec<f64>,
    smoothness: f64,
    tolerance: f64,
    max_iterations: usize,
    engine: Engine,
    threads: usize,
});

/// What [`fit`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The field that fits best, or the last iterate if the fit did not converge.
    pub coefficients: Coefficients,
    /// The weighted L2 norm of the misfit over that of the data's tangent part.
    pub residual: f64,
    /// The iterations taken.
    pub iterations: usize,
    /// Whether the tolerance was reached.
    pub converged: bool,
    /// Whether the points are too few or leave gaps too wide for the degree: the norm of some
    /// field on the points is under a thousandth of its norm on the sphere, or that could not be
    /// ruled out within [`FitOptions::max_iterations`]. Then set a smoothness, or let an
    /// [`Analysis`](crate::analysis::Analysis) choose one.
    pub underdetermined: bool,
}

/// The field of `degree` that minimises `Σ w_k |T(x_k) - T_k|² + λ Σ l(l+1) |c_lm|²`, with the
/// weights scaled to sum to 4π, by conjugate gradients.
///
/// Fails as a [`Plan`](crate::Plan) does, for an option that is out of range, and for weights that
/// are negative or all zero. A fit that does not converge is no failure: see [`Fit`]. For many
/// fields on the same points, use a [`Fitter`].
///
/// ```
/// use favest::{FitOptions, Rule, fit};
///
/// let rule = Rule::healpix(4)?;
/// let field: Vec<[f64; 3]> = rule.points().map(|[x, y, _]| [-y, x, 0.0]).collect();
/// let found = fit(&rule, &field, 6, &FitOptions::default())?;
/// assert!(found.converged && !found.underdetermined && found.residual < 1e-10);
/// # Ok::<(), favest::Error>(())
/// ```
pub fn fit<S: Sample>(
    rule: &Rule,
    field: &[S],
    degree: usize,
    options: &FitOptions,
) -> Result<Fit> {
    fit_with_progress(rule, field, degree, options, |_, _| {})
}

/// [`fit`], calling `progress` after each iteration with its number and the factor by which the
/// residual of the normal equations has shrunk.
pub fn fit_with_progress<S: Sample>(
    rule: &Rule,
    field: &[S],
    degree: usize,
    options: &FitOptions,
    mut progress: impl FnMut(usize, f64),
) -> Result<Fit> {
    Fitter::new(rule, degree, options)?.fit_one(Field::of(field), &mut progress)
}
