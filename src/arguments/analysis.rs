//! The options of an analysis: its degree, its method, holes and the sphere's radius.

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use favest::Engine;
use favest::analysis::{Method, Missing, Options, Smoothness};

use super::engine::EngineOptions;
use super::given::Given;
use super::source::two_names;
use crate::terminal::messages::note;
use favest_meaning::Reader;

/// The arguments of the commands that take any samples, or coefficients.
#[derive(clap::Args)]
#[group(id = "analysis")]
pub struct AnalysisOptions {
    /// The highest degree [default: the highest that the grid resolves]
    #[arg(long, short = 'L', value_name = "L")]
    degree: Option<usize>,
    #[command(flatten)]
    band: Band,
    #[command(flatten)]
    engine: EngineOptions,
    #[command(flatten)]
    missing: MissingOption,
    /// Use least squares even on a grid
    #[arg(long, help_heading = "Least squares")]
    fit: bool,
    #[command(flatten)]
    pub settings: FitSettings,
}

/// The degrees that results keep.
#[derive(clap::Args)]
pub struct Band {
    /// Leave out the degrees below this one
    #[arg(long, value_name = "L0")]
    min_degree: Option<usize>,
    /// Damp the high degrees smoothly, to a tenth at the highest, against ripples
    #[arg(long)]
    taper: bool,
}

impl Band {
    pub fn apply(&self, options: &mut Options) {
        (options.min_degree, options.taper) = (self.min_degree.unwrap_or(0), self.taper);
    }
}

/// The settings of a fit.
#[derive(clap::Args)]
#[command(next_help_heading = "Least squares")]
pub struct FitSettings {
    /// Penalise roughness: evenly spread points damp degree l by 1 + λ l(l+1), or with λ:2 by
    /// 1 + λ (l(l+1))²; auto chooses by cross-validation [default: 0 if the points determine the
    /// degree well, or else auto]
    #[arg(long, value_name = "auto|λ")]
    smoothness: Option<Smoothness>,
    /// The variables with the standard errors of u and v and maybe their correlation, or none
    /// [default: those named like u_error, or CF's standard_error]
    #[arg(long, value_name = "U,V[,CORRELATION]", value_delimiter = ',')]
    pub errors: Vec<String>,
    /// The variables with a speed along a line of sight and with its azimuth, clockwise from north,
    /// in place of u and v
    #[arg(long, value_name = "VALUE,AZIMUTH", value_parser = parse_along)]
    pub along: Option<[String; 2]>,
    /// Reject the points whose misfit, in their own standard errors, is over K times the median,
    /// and fit again; 4 suits vectors, and 7 scalars and --along
    #[arg(long, value_name = "K")]
    clip: Option<f64>,
    #[arg(long, value_name = "FACTOR", default_value_t = Options::default().tolerance)]
    #[arg(hide_default_value = true, help = format!(
        "Stop once the residual of the normal equations has shrunk by this factor [default: {:e}]",
        Options::default().tolerance
    ))]
    tolerance: f64,
    /// Stop after this many iterations
    #[arg(long, value_name = "N", default_value_t = Options::default().max_iterations)]
    max_iterations: usize,
}

fn parse_along(text: &str) -> Result<[String; 2]> {
    two_names(text).context("write the speed's name and then the azimuth's, as in los,azimuth")
}

impl FitSettings {
    pub fn names_errors(&self) -> bool {
        !self.errors.is_empty() && self.errors != ["none"]
    }

    pub fn apply(&self, options: &mut Options) {
        if self.names_errors() || self.along.is_some() {
            options.method = Method::Fit;
        }
        options.smoothness = self.smoothness.unwrap_or_default();
        options.clip = self.clip;
        options.tolerance = self.tolerance;
        options.max_iterations = self.max_iterations;
    }
}

impl AnalysisOptions {
    pub fn options(&self) -> Options {
        let method = if self.fit { Method::Fit } else { Method::Best };
        let mut options = options(method, self.degree, &self.engine, Engine::Native);
        options.missing = self.missing.missing;
        self.band.apply(&mut options);
        self.settings.apply(&mut options);
        options
    }
}

/// The library's options for this method, on the user's engine or else the `default`.
pub fn options(
    method: Method,
    degree: Option<usize>,
    engine: &EngineOptions,
    default: Engine,
) -> Options {
    let mut options = Options::default();
    (options.method, options.degree) = (method, degree);
    (options.engine, options.threads) = (engine.engine_or(default), engine.threads);
    options
}

/// `--missing`.
#[derive(clap::Args)]
pub struct MissingOption {
    /// Fill holes with a smooth continuation, take them as zero, take them as land that no flow
    /// crosses, or stop [default: smooth; land for sea currents; refuse for forward; a fit leaves
    /// them out]
    #[arg(long, value_name = "TREATMENT", value_parser = missing_parser())]
    pub missing: Option<Missing>,
}

fn missing_parser() -> impl TypedValueParser<Value = Missing> {
    PossibleValuesParser::new(["smooth", "zero", "land", "refuse"])
        .try_map(|name| name.parse::<Missing>())
}

/// `--radius`.
#[derive(clap::Args)]
pub struct RadiusOption {
    #[command(flatten)]
    given: Given,
    /// The sphere's radius in metres. Without it, a file's own is taken if it is not the Earth's
    #[arg(long, value_name = "R", default_value_t = Options::default().radius, allow_negative_numbers = true)]
    radius: f64,
}

impl RadiusOption {
    /// The radius for this field, which its outputs will record.
    pub fn settle(&self, field: &mut Reader) -> Result<f64> {
        let radius = self.radius;
        ensure!(radius.is_finite() && radius > 0.0, "--radius is {radius}, but must be positive");
        let (radius, told) = field.settle_radius(self.given.has("radius").then_some(radius));
        told.iter().for_each(note);
        Ok(radius)
    }
}
