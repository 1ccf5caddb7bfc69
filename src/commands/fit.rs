//! `favest fit`.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use favest::Engine;
use favest::analysis::Method;
use favest_files::Target;
use favest_meaning::Need;

use crate::arguments::analysis::{FitSettings, options};
use crate::arguments::engine::EngineOptions;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::output::coefficients;
use crate::output::finish::finish;
use crate::terminal::messages::{note, spelled};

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
    let mut job = analysis::open(source, Need::Vector, settings, engine.threads)?;
    job.notices.summaries = Some(Vec::new());
    let mut options = options(Method::Fit, Some(*degree), engine, Engine::Native);
    settings.apply(&mut options);
    let analysis = analysis::prepare(&mut job, options, 0)?;
    let writer = coefficients::write_all(&mut job, &analysis, target, *precision)?;
    let report = job.notices.summaries.take().unwrap_or_default();
    drop(job);
    let stdout_is_free = writer.writes_a_file();
    finish(writer)?;
    match stdout_is_free {
        true => writeln!(stdout(), "{}", spelled(report.join("\n")))?,
        false => report.iter().for_each(note),
    }
    Ok(())
}
