//! `favest fit`.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use favest::Engine;
use favest::analysis::Method;
use favest_files::Target;
use favest_meaning::Need;

use super::analysis::{self, FitSettings};
use super::batches::Job;
use super::coefficients;
use super::messages::{Messages, note};
use super::source::Source;
use super::store::{self, PrecisionOption};
use crate::options::EngineOptions;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The highest degree; it takes more than L² well-spread points
    #[arg(long, short = 'L', value_name = "L")]
    degree: usize,
    /// The coefficients, as .csv, .npz, .mat or .nc [default: CSV on stdout, and the report on
    /// stderr]
    #[arg(long, short, value_name = "COEFFS")]
    output: Option<PathBuf>,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    engine: EngineOptions,
    #[command(flatten)]
    settings: FitSettings,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, degree, output, precision, engine, settings } = arguments;
    let target = Target::new(output.as_deref(), &source.files)?;
    let input = source.open()?;
    let reader = source.read(&input, Need::Vector)?;
    let mut job = Job::new(reader, Messages::new(source.name()), engine.threads);
    settings.find_errors(&input, &mut job);
    drop(input);
    job.messages.summaries = Some(Vec::new());
    let mut options = analysis::options(Method::Fit, Some(*degree), engine, Engine::Native);
    settings.apply(&mut options);
    let analysis = analysis::prepare(&mut job, options, 0)?;
    let writer = coefficients::write_all(&mut job, &analysis, target, *precision)?;
    let report = job.messages.summaries.take().unwrap_or_default();
    drop(job);
    let stdout_is_free = writer.writes_a_file();
    store::finish(writer)?;
    match stdout_is_free {
        true => writeln!(stdout(), "{}", report.join("\n"))?,
        false => report.iter().for_each(note),
    }
    Ok(())
}
