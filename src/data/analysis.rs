//! Choosing how a file's samples become coefficients, and saying when the result is not exact.

use std::f64::consts::PI;

use anyhow::{Context, Result, bail};
use favest::{Coefficients, Engine, Grid, MAX_DEGREE, Plan, Rule};
use favest_files::{Input, Reader, Sites, Values};

use super::least_squares::{self, LeastSquares};
use super::points::{describe, rule_of};
use super::repeats::{Repeats, known_grid};
use super::samples::{missing, with_samples};
use super::source::{Source, degree_of, read_coefficients};
use super::{coverage, note, store, warn};
use crate::options::EngineOptions;
use crate::progress::Progress;

/// The options of the commands that take any samples, or coefficients.
#[derive(clap::Args)]
#[group(id = "analysis")]
pub struct Options {
    /// The highest degree [default: the highest that the grid resolves]
    #[arg(long, short = 'L', value_name = "L")]
    degree: Option<usize>,
    #[command(flatten)]
    pub engine: EngineOptions,
    /// Use least squares even on a grid, so that it may be regional or have missing values
    #[arg(long, help_heading = "Least squares")]
    fit: bool,
    #[command(flatten)]
    settings: least_squares::Settings,
}

/// A file's slices as coefficients.
pub struct Analysis {
    pub reader: Reader,
    pub degree: usize,
    method: Method,
}

enum Method {
    /// The file holds them.
    Stored,
    Transform(Transform),
    Fit(LeastSquares),
}

pub struct Transform {
    pub plan: Plan,
    pub repeats: Option<Repeats>,
    /// Whether to use the grid's exact analysis, not its weights.
    exact: bool,
}

impl Analysis {
    /// The forward transform: with the file's weights, or else its grid's analysis.
    pub fn forward(source: &Source, degree: Option<usize>, engine: &EngineOptions) -> Result<Self> {
        let reader = source.field(&source.open()?)?;
        let (sites, weights) = (reader.layout().sites(), reader.layout().weights());
        let rule = rule_of(sites, weights).with_context(|| source.name())?;
        let found = if weights.is_some() { Some((rule, None)) } else { known_grid(sites, &rule)? };
        match found {
            Some((rule, repeats)) => {
                Self::transform(reader, &rule, repeats, degree, engine, Engine::Nfft)
            }
            None => bail!("{}: {}; use `favest fit`", source.name(), lack_of_rule(sites)),
        }
    }

    /// The best that the input allows: its own coefficients, its grid's analysis, its weights, or
    /// least squares.
    pub fn best(source: &Source, input: &Input, options: &Options) -> Result<Self> {
        let Options { degree, engine, fit, settings } = options;
        if source.means_coefficients(input) {
            let reader = source.coefficients(input)?;
            let degree = degree.or(degree_of(&reader)).unwrap_or_default();
            return Ok(Self { reader, degree, method: Method::Stored });
        }
        let reader = source.field(input)?;
        let (sites, weights) = (reader.layout().sites(), reader.layout().weights());
        let rule = rule_of(sites, weights).with_context(|| source.name())?;
        let must_fit = *fit || settings.smoothness != 0.0;
        let (rule, usual) = match known_grid(sites, &rule)? {
            Some((grid, repeats)) if !must_fit && grid.resolved_degree().is_some() => {
                return Self::transform(reader, &grid, repeats, *degree, engine, Engine::Native);
            }
            Some((grid, repeats)) => {
                let usual = usual_degree(&grid)?;
                (if repeats.is_none() { grid } else { rule }, Some(usual))
            }
            None if must_fit => (rule, None),
            None if weights.is_some() && rule.exact_degree(1)? > 0 => {
                return Self::transform(reader, &rule, None, *degree, engine, Engine::Native);
            }
            None if coverage::region(sites).is_some() => bail!(
                "{}: {}; give a global file, or add --fit and --degree for least squares",
                source.name(),
                lack_of_rule(sites)
            ),
            None => (rule, None),
        };
        let Some(degree) = degree.or(usual) else {
            bail!(
                "{}: {}; give --degree, to fit them by least squares",
                source.name(),
                lack_of_rule(sites)
            );
        };
        store::check_degree(degree)?;
        let method = Method::Fit(LeastSquares::new(rule, degree, settings, engine));
        Ok(Self { reader, degree, method })
    }

    fn transform(
        reader: Reader,
        rule: &Rule,
        repeats: Option<Repeats>,
        degree: Option<usize>,
        engine: &EngineOptions,
        default: Engine,
    ) -> Result<Self> {
        let degree = match degree {
            Some(degree) => degree,
            None => Some(usual_degree(rule)?)
                .filter(|&degree| degree > 0)
                .context("the points and weights are exact for no degree; give --degree")?,
        };
        store::check_degree(degree)?;
        let plan = engine.plan(rule, degree, default, reader.layout().slice_count())?;
        warn_if_inexact(rule, degree);
        let exact = rule.resolved_degree().is_some_and(|resolved| degree <= resolved);
        Ok(Self { reader, degree, method: Method::Transform(Transform { plan, repeats, exact }) })
    }

    /// The transform, if that is the method.
    pub fn as_transform(&mut self) -> Option<&mut Transform> {
        match &mut self.method {
            Method::Transform(transform) => Some(transform),
            _ => None,
        }
    }

    /// The rule of the fit, if that is the method.
    pub fn fitted_rule(&self) -> Option<&Rule> {
        match &self.method {
            Method::Fit(least_squares) => Some(least_squares.rule()),
            _ => None,
        }
    }

    /// One slice's coefficients.
    pub fn coefficients(&mut self, slice: usize, progress: &Progress) -> Result<Coefficients> {
        let reader = &mut self.reader;
        progress.set(format!(
            "degree {}, slice {} of {}",
            self.degree,
            slice + 1,
            reader.layout().slice_count()
        ));
        match &mut self.method {
            Method::Stored => Ok(read_coefficients(reader, slice)?.with_degree(self.degree)?),
            Method::Fit(least_squares) => {
                let fit = least_squares.fit(reader, slice, progress)?;
                note(format_args!(
                    "least squares: {}",
                    least_squares::summary(&fit, reader, slice)
                ));
                Ok(fit.coefficients)
            }
            Method::Transform(Transform { plan, repeats, exact }) => {
                let mut components = complete(reader, slice)?;
                if let Some(repeats) = repeats {
                    components = repeats.remove(reader, slice, &components)?;
                }
                Ok(with_samples!(components, |field| if *exact {
                    plan.analyze(field)
                } else {
                    plan.forward(field)
                })?)
            }
        }
    }
}

fn complete(reader: &mut Reader, slice: usize) -> Result<Vec<Values>> {
    let components = reader.read(slice)?;
    if let Some((place, sites)) = missing(reader, slice, &components) {
        bail!(
            "{place}: the value is missing or a fill value, at {} of {} points in all; a transform \
             needs every point, so use `favest fit`, or add --fit to helmholtz and spectrum",
            sites.len(),
            reader.layout().site_count()
        );
    }
    Ok(components)
}

fn lack_of_rule(sites: &Sites) -> String {
    match coverage::region(sites) {
        Some(region) => format!("the grid is regional ({region}), but the transform needs the whole globe"),
        None => "the points have no quadrature weights and are no complete Gaussian, regular or HEALPix grid".into(),
    }
}

/// The degree to take when the user names none.
fn usual_degree(rule: &Rule) -> Result<usize> {
    Ok(match (rule.grid(), rule.resolved_degree()) {
        (_, Some(resolved)) => resolved.min(MAX_DEGREE),
        (Some(Grid::Healpix { nside, .. }), _) => 2 * nside,
        _ => rule.exact_degree(MAX_DEGREE)?,
    })
}

fn warn_if_inexact(rule: &Rule, degree: usize) {
    let sum: f64 = rule.weights().into_iter().flatten().sum();
    if (sum / (4.0 * PI) - 1.0).abs() > 1e-5 {
        return warn(format_args!(
            "the weights sum to {sum:.6}, not to 4π = 12.566371, so the coefficients are off by \
             that factor at least; scale the weights, or use `favest fit`"
        ));
    }
    let _progress = Progress::start("testing the rule's exactness");
    let exact = match rule.resolved_degree().map_or_else(|| rule.exact_degree(degree), Ok) {
        Ok(exact) if exact >= degree => return,
        Ok(0) => "for no degree".to_owned(),
        Ok(exact) => format!("only up to degree {exact}"),
        Err(error) => return warn(format_args!("the rule's exactness is not tested: {error}")),
    };
    let subject = rule
        .grid()
        .map_or("this rule".to_owned(), |grid| format!("this grid ({})", describe(grid)));
    let advice = match rule.recognize().and_then(|grid| grid.resolved_degree()) {
        Some(resolved) if resolved >= degree => {
            "without the weights, the grid's own analysis is exact"
        }
        _ => "lower --degree, or use `favest fit`",
    };
    warn(format_args!(
        "{subject} is exact {exact}, so the coefficients of degree {degree} are not; {advice}"
    ));
}
