//! `favest fit`.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use favest::Engine;
use favest::analysis::{MAX_COVARIANCE_DEGREE, Method};
use favest_files::{Target, write_atomically};
use favest_meaning::Need;

use crate::arguments::analysis::{Band, FitSettings, options};
use crate::arguments::engine::EngineOptions;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::output::coefficients;
use crate::output::finish::finish;
use crate::output::report::Report;
use crate::terminal::messages::{note, spelled};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The highest degree; it takes more than L² well-spread points
    #[arg(long, short = 'L', value_name = "L")]
    degree: usize,
    /// The coefficients, as .csv, .npz, .mat or .nc [default: CSV on stdout, and a summary on
    /// stderr]
    #[arg(long, short, value_name = "COEFFS")]
    output: Option<PathBuf>,
    /// Write χ², the rotation, the glide and the rejected points, with formal errors; up to degree
    /// 30 also those of the coefficients
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    #[command(flatten)]
    band: Band,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    engine: EngineOptions,
    #[command(flatten)]
    settings: FitSettings,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, degree, output, report, band, precision, engine, settings } = arguments;
    let target = Target::new(output.as_deref(), &source.files)?;
    if let Some(path) = report {
        Target::check(path, &source.files)?;
        ensure!(
            path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json")),
            "{}: the report's name must end in .json",
            path.display()
        );
    }
    let mut job = analysis::open(source, Need::VectorOrScalar, settings, engine.threads)?;
    ensure!(
        report.is_none() || !job.reader.is_scalar(),
        "--report is for a vector field, and this is a scalar"
    );
    job.notices.summaries = Some(Vec::new());
    let mut options = options(Method::Fit, Some(*degree), engine, Engine::Native);
    settings.apply(&mut options);
    band.apply(&mut options);
    options.covariance = report.is_some() && *degree <= MAX_COVARIANCE_DEGREE;
    if report.is_some() && !options.covariance {
        note(format_args!(
            "the report has the coefficients' errors only up to degree {MAX_COVARIANCE_DEGREE}"
        ));
    }
    let analysis = analysis::prepare(&mut job, options, 0)?;
    let stdout_is_free = target.is_a_file();
    let fit = |report: Option<Report>| -> Result<_> {
        let writer = coefficients::write_all(&mut job, &analysis, (target, *precision), report)?;
        let summaries = job.notices.summaries.take().unwrap_or_default();
        drop(job);
        finish(writer).map(|()| summaries)
    };
    // The report is complete before either file takes the place of an older one.
    let summaries = match report {
        Some(path) => write_atomically(path, |out| fit(Some(Report(out))))?,
        None => fit(None)?,
    };
    match stdout_is_free {
        true => writeln!(stdout(), "{}", spelled(summaries.join("\n")))?,
        false => summaries.iter().for_each(note),
    }
    Ok(())
}
