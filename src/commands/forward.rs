//! `favest forward`.

use std::path::PathBuf;

use anyhow::Result;
use favest::Engine;
use favest::analysis::Method;
use favest_files::Target;
use favest_meaning::Need;

use crate::arguments::analysis::{Band, MissingOption, options};
use crate::arguments::engine::EngineOptions;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::job::batches::Job;
use crate::output::coefficients;
use crate::output::finish::finish;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The highest degree [default: the highest that the points are exact for]
    #[arg(long, short = 'L', value_name = "L")]
    degree: Option<usize>,
    /// The coefficients, as .csv, .npz, .mat or .nc [default: CSV on stdout]
    #[arg(long, short, value_name = "COEFFS")]
    output: Option<PathBuf>,
    #[command(flatten)]
    band: Band,
    #[command(flatten)]
    missing: MissingOption,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    engine: EngineOptions,
}

pub fn run(
    Arguments { source, degree, output, band, missing, precision, engine }: &Arguments,
) -> Result<()> {
    let target = Target::new(output.as_deref(), &source.files)?;
    let reader = source.read(&source.open()?, Need::VectorOrScalar)?;
    let mut job = Job::new(reader, source, engine.threads);
    let mut options = options(Method::Transform, *degree, engine, Engine::Nfft);
    options.missing = missing.missing;
    band.apply(&mut options);
    let analysis = analysis::prepare(&mut job, options, 0)?;
    let writer = coefficients::write_all(&mut job, &analysis, (target, *precision), None)?;
    drop(job);
    finish(writer)
}
