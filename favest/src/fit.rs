//! Least squares, for points that have no quadrature rule.

use crate::coefficients::{Coefficients, Table};
use crate::engine::{Engine, Weights};
use crate::error::{Error, Result};
use crate::limits::{MAX_SAMPLE, binary_scale, check_length, check_range, check_values};
use crate::memory;
use crate::plan::Plan;
use crate::rule::Rule;
use crate::sample::{Form, Sample, Samples, SamplesMut};
use crate::solver::{Pair, Solver, dot, mix};
use num_complex::Complex64;

const WHAT: &str = "a fit";
/// A field whose samples carry less than this share of its energy counts as unseen.
const UNSEEN: f64 = 1e-6;

/// The choices of [`fit`]. Start from `FitOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOptions {
    /// How much each sample counts, such as one over its variance. Only their ratios matter, and
    /// a zero masks its sample. The default counts all alike; the rule's own weights are not used.
    pub weights: Option<Vec<f64>>,
    /// The `λ` of a penalty on `∫ (divergence² + vorticity²)`. With evenly spread points it
    /// damps degree `l` by `1 + λ l(l+1)`. Default 0.
    pub smoothness: f64,
    /// Stop once the residual of the normal equations has shrunk by this factor. Default 1e-12.
    pub tolerance: f64,
    /// Stop after this many iterations, each a forward and an adjoint transform. Default 1000.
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
    /// Whether the points are too few or leave gaps too wide for the degree: some field is a
    /// thousand times smaller on them than on the sphere, or none such could be ruled out. Then
    /// lower the degree or set a smoothness.
    pub underdetermined: bool,
}

/// The field of `degree` that minimises `Σ w_k |T(x_k) - T_k|² + λ Σ l(l+1) |c_lm|²`, with the
/// weights scaled to sum to 4π, by conjugate gradients.
///
/// Fails as a [`Plan`] does, for an option that is out of range, and for weights that are
/// negative or all zero. A fit that does not converge is no failure: see [`Fit`].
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
    solve(rule, Samples::new(field), degree, options, &mut progress)
}

fn solve(
    rule: &Rule,
    samples: Samples,
    degree: usize,
    options: &FitOptions,
    progress: &mut dyn FnMut(usize, f64),
) -> Result<Fit> {
    check_range("the smoothness", options.smoothness, 0.0..=1e100)?;
    check_range("the tolerance", options.tolerance, 0.0..=1.0)?;
    crate::limits::check_degree(degree)?;
    memory::require(WHAT, 12 * samples.form.parts() * Table::half_bytes(degree))?;
    let weights = data_weights(rule.len(), options.weights.as_deref())?;
    let plan =
        Plan::builder(rule, degree).engine(options.engine).threads(options.threads).build()?;
    plan.check_samples(samples)?;
    let (form, mut data) = samples.to_tangent(|index| rule.frame(index))?;
    let masked = data.chunks_mut(form.width()).zip(&weights).filter(|(_, weight)| **weight == 0.0);
    masked.for_each(|(value, _)| value.fill(0.0));
    // Sums of squares stay in range.
    let scale = binary_scale(data.iter().copied());
    data.iter_mut().for_each(|number| *number /= scale);

    let mut values = memory::zeroed(WHAT, data.len())?;
    values.copy_from_slice(&data);
    let mut normal = Normal { plan, weights, values };
    let mut b = Coefficients::zeros(degree)?.tables;
    normal.project(form, &mut b)?;
    let mut solver = Solver::new(b, |l| options.smoothness * (l * (l + 1)) as f64);
    let (start, mut iterations) = (solver.error(), 0);
    let reached = |error: f64| error <= options.tolerance * start;
    // Steps beyond rounding would only fit noise in the directions that the points cannot see.
    while !reached(solver.error())
        && solver.error() > 1e-15 * start
        && iterations < options.max_iterations
        && solver.step(|p, out| normal.apply(form, p, out))?
    {
        iterations += 1;
        progress(iterations, solver.error() / start);
    }

    let (converged, solution) = (reached(solver.error()), solver.solution);
    let residual = normal.misfit(form, &solution, &data)?;
    let [a, b] = solution.map(|table| table.scaled(degree, |_| scale));
    let underdetermined = normal.misses_a_field()?;
    Ok(Fit {
        coefficients: Coefficients { tables: [a?, b?] },
        residual,
        iterations,
        converged,
        underdetermined,
    })
}

fn data_weights(points: usize, given: Option<&[f64]>) -> Result<Vec<f64>> {
    let mut weights: Vec<f64> = memory::zeroed(WHAT, points)?;
    weights.fill(1.0);
    if let Some(given) = given {
        check_length("data weights", points, given.len())?;
        check_values("data weight", given, 1, MAX_SAMPLE)?;
        if let Some(index) = given.iter().position(|&weight| weight < 0.0) {
            let allowed = format!("zero or more (it is weight {index})");
            return Err(Error::out_of_range("a data weight", given[index], allowed));
        }
        weights.copy_from_slice(given);
    }
    let sum: f64 = weights.iter().sum();
    if sum == 0.0 {
        return Err(Error::out_of_range("the sum of the data weights", sum, "positive"));
    }
    weights.iter_mut().for_each(|weight| *weight = *weight / sum * 4.0 * std::f64::consts::PI);
    Ok(weights)
}

/// The operator of the normal equations: adjoint, weights, forward.
struct Normal {
    plan: Plan,
    weights: Vec<f64>,
    values: Vec<f64>,
}

impl Normal {
    fn evaluate(&mut self, form: Form, tables: &Pair) -> Result<()> {
        let numbers = &mut self.values[..self.weights.len() * form.width()];
        self.plan.evaluate(tables, SamplesMut { form, numbers })
    }

    fn project(&mut self, form: Form, out: &mut Pair) -> Result<()> {
        let numbers = &mut self.values[..self.weights.len() * form.width()];
        for (value, weight) in numbers.chunks_mut(form.width()).zip(&self.weights) {
            value.iter_mut().for_each(|number| *number *= weight);
        }
        self.plan.sum(Samples { form, numbers }, Weights::None, out)
    }

    fn apply(&mut self, form: Form, tables: &Pair, out: &mut Pair) -> Result<()> {
        self.evaluate(form, tables)?;
        self.project(form, out)
    }

    fn misfit(&mut self, form: Form, tables: &Pair, data: &[f64]) -> Result<f64> {
        self.evaluate(form, tables)?;
        let (mut misfit, mut size) = (0.0, 0.0);
        for (index, (value, datum)) in self.values.iter().zip(data).enumerate() {
            let weight = self.weights[index / form.width()];
            misfit += weight * (value - datum).powi(2);
            size += weight * datum * datum;
        }
        Ok(if size == 0.0 { 0.0 } else { (misfit / size).sqrt() })
    }

    /// Fits the samples of a made-up field that has every harmonic. What the fit leaves of it
    /// either vanishes or turns out to be a field that the points hardly see.
    fn misses_a_field(&mut self) -> Result<bool> {
        const MOST_ITERATIONS: usize = 2000;
        let (degree, form) = (self.plan.degree(), <[f64; 2] as crate::sample::Value>::FORM);
        if self.weights.iter().filter(|&&weight| weight > 0.0).count() < degree * (degree + 2) {
            return Ok(true);
        }
        let chirp = |rate: f64| {
            Table::from_fn(degree, false, |l, m| {
                let wave = Complex64::cis(rate * ((l * l + m as usize) as f64).powi(2) % 1e6);
                if l == 0 {
                    Complex64::ZERO
                } else if m == 0 {
                    wave.re.signum().into()
                } else {
                    wave
                }
            })
        };
        let probe = [chirp(2f64.sqrt())?, chirp(3f64.sqrt())?];
        let mut left = probe.clone();
        self.apply(form, &probe, &mut left)?;
        let mut solver = Solver::new(left.clone(), |_| 0.0);
        for _ in 0..MOST_ITERATIONS {
            mix(&mut left, 0.0, 1.0, &probe);
            mix(&mut left, 1.0, -1.0, &solver.solution);
            // The probe has about 1 along any unit field, so so little left means none is missed.
            let size = dot(&left, &left);
            if size < 1e-4 {
                return Ok(false);
            }
            let unseen = dot(&left, &solver.residual) < UNSEEN * size;
            if unseen || !solver.step(|p, out| self.apply(form, p, out))? {
                break;
            }
        }
        Ok(true)
    }
}
