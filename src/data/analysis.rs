//! From the command's arguments to the library's analysis.

use std::ops::ControlFlow;

use anyhow::Result;
use favest::analysis::{self, Analysis, Method, NoticeKind, Options, Smoothness, Step};
use favest::{Coefficients, Engine, MAX_DEGREE};
use favest_files::{Input, Reader};
use favest_meaning::Need;

use super::batches::Job;
use super::coefficients::{check_memory, coefficient_bytes};
use super::messages::{note, warn};
use super::missing::MissingOption;
use super::results;
use super::samples::{Samples, vectors};
use super::source::Source;
use crate::options::{EngineOptions, hint_at_native};

/// A fit takes about this many transforms, for the hint at a faster engine.
const TRANSFORMS_OF_A_FIT: usize = 100;

/// The arguments of the commands that take any samples, or coefficients.
#[derive(clap::Args)]
#[group(id = "analysis")]
pub struct Arguments {
    /// The highest degree [default: the highest that the grid resolves]
    #[arg(long, short = 'L', value_name = "L")]
    degree: Option<usize>,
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

/// The settings of a fit.
#[derive(clap::Args)]
#[command(next_help_heading = "Least squares")]
pub struct FitSettings {
    /// Penalise roughness: evenly spread points damp degree l by 1 + λ l(l+1), or with λ:2 by
    /// 1 + λ (l(l+1))²; auto chooses by cross-validation [default: 0 if the points determine the
    /// degree well, or else auto]
    #[arg(long, value_name = "auto|λ")]
    smoothness: Option<Smoothness>,
    /// The variables with the standard errors of u and v, or none [default: those named like
    /// u_error, or CF's standard_error]
    #[arg(long, value_name = "U,V", value_delimiter = ',')]
    errors: Vec<String>,
    /// Stop once the residual of the normal equations has shrunk by this factor
    #[arg(long, value_name = "FACTOR", default_value_t = Options::default().tolerance)]
    tolerance: f64,
    /// Stop after this many iterations
    #[arg(long, value_name = "N", default_value_t = Options::default().max_iterations)]
    max_iterations: usize,
}

impl FitSettings {
    pub fn names_errors(&self) -> bool {
        !self.errors.is_empty() && self.errors != ["none"]
    }

    /// Gives a job the standard errors of its field, if there are any.
    pub fn find_errors(&self, input: &Input, job: &mut Job) {
        job.errors = input.standard_errors(&job.reader, &self.errors);
    }

    pub fn apply(&self, options: &mut Options) {
        if self.names_errors() {
            options.method = Method::Fit;
        }
        options.smoothness = self.smoothness.unwrap_or_default();
        options.tolerance = self.tolerance;
        options.max_iterations = self.max_iterations;
    }
}

impl Arguments {
    pub fn options(&self) -> Options {
        let method = if self.fit { Method::Fit } else { Method::Best };
        let mut options = options(method, self.degree, &self.engine, Engine::Native);
        options.missing = self.missing.missing;
        self.settings.apply(&mut options);
        options
    }

    /// A job on the files' coefficients, if they hold those, or else on their field.
    pub fn job(&self, source: &Source) -> Result<Job> {
        let input = source.open()?;
        let reader = match source.means_coefficients(&input) {
            true => source.coefficients(&input)?,
            false => source.read(&input, Need::Vector)?,
        };
        let mut job = results::job(reader, source, &self.options());
        self.settings.find_errors(&input, &mut job);
        Ok(job)
    }
}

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

/// Prepares the analysis of a job's field, and tells what the library has to say of it. Each slice
/// will take `syntheses` more transforms afterwards.
pub fn prepare(job: &mut Job, mut options: Options, syntheses: usize) -> Result<Analysis> {
    // This comes before any work is done for the degree. The library refuses one out of its range.
    options.degree.filter(|&degree| degree <= MAX_DEGREE).map(check_memory).transpose()?;
    let label = job.progress.label();
    options.progress = Some(analysis::Progress::new(move |step| {
        match step {
            Step::Planning { degree, .. } => label(format!("planning degree {degree}")),
            Step::Fitting { iteration, factor, .. } => {
                label(format!("fitting: iteration {iteration}, at {factor:.0e}"));
            }
            Step::Validating { iteration, .. } => {
                label(format!("cross-validating: iteration {iteration}"));
            }
            Step::Probing { iteration, .. } => {
                label(format!("testing the points' coverage: iteration {iteration}"));
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }));
    let layout = job.reader.layout();
    let prepared = |options: &Options| {
        layout
            .positions()
            .and_then(|positions| match job.reader.staggered() {
                Some(north) => Analysis::staggered(&positions, &north.positions()?, options),
                None => Analysis::new(&positions, options),
            })
            .map_err(|error| job.messages.error(error, &job.reader, 0))
    };
    let mut analysis = prepared(&options)?;
    // A transform has no use for standard errors, and they may be as large as the field.
    if let Some(errors) = job.errors.take().filter(|_| analysis.method() == Method::Fit) {
        let (errors, told) = errors.read()?;
        if errors.is_some() {
            note(told)
        } else {
            warn(told)
        }
        options.standard_errors = errors;
        analysis = prepared(&options)?;
    }
    let each = syntheses + if analysis.method() == Method::Fit { TRANSFORMS_OF_A_FIT } else { 1 };
    let (points, degree) = (layout.site_count(), analysis.degree());
    hint_at_native(options.engine, points, degree, each * layout.slice_count());
    // Only `helmholtz` splits a field, so it gives that note itself.
    let mut notices = analysis.notices().to_vec();
    notices.retain(|notice| notice.kind != NoticeKind::RegionalSplit);
    job.messages.tell(&notices, &job.reader, 0);
    job.progress.set(format!("degree {degree}"));
    Ok(analysis)
}

/// Hands the coefficients of each slice of the job's field to `write`.
pub fn each_slice(
    job: &mut Job,
    analysis: &Analysis,
    write: impl FnMut(&Reader, usize, &Coefficients) -> Result<()>,
) -> Result<()> {
    let degree = analysis.degree();
    job.run(
        coefficient_bytes(degree),
        |batch: &[Samples], out| {
            out.clear();
            let (coefficients, notices) = analysis.coefficients(&vectors(batch))?;
            *out = coefficients;
            Ok(notices)
        },
        write,
    )
}
