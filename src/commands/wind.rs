//! `favest wind`.

use std::path::PathBuf;

use anyhow::Result;

use crate::arguments::analysis::{AnalysisOptions, RadiusOption};
use crate::arguments::points::PointsOption;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::job::batches::Job;
use crate::job::samples::{Samples, fields_mut, scalars};
use crate::output::at_points::Destination;

#[derive(clap::Args)]
#[command(mut_arg("along", |arg| arg.hide(true)))]
#[command(mut_arg("variables", |arg| arg.help(
    "The variables to read, if not those with the usual names: vorticity,divergence or ψ,χ, or one of them"
)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The wind, as .csv, .npz, .mat or .nc [default: CSV on stdout]
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    radius: RadiusOption,
    #[command(flatten)]
    points: PointsOption,
    #[command(flatten)]
    choices: AnalysisOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, output, precision, radius, points, choices } = arguments;
    anyhow::ensure!(!choices.settings.names_errors(), "--errors is for a wind or one scalar");
    anyhow::ensure!(choices.settings.along.is_none(), "--along is for a wind; use `favest regrid`");
    let mut options = choices.options();
    let (target, points) = points.open(source, output.as_deref(), &mut options)?;
    let destination = Destination { target, points, precision: *precision };
    let (reader, kinds) = source.open()?.wind_scalars(&source.variables)?;
    let mut job = Job::new(source.select(reader)?, source, options.threads);
    options.radius = radius.settle(&mut job.reader)?;
    if job.reader.layout().sites().degree().is_some() {
        return destination.write_field(job, &options);
    }
    let quantities = favest_meaning::results::wind(&job.reader);
    let (analysis, complex) =
        (analysis::prepare(&mut job, options, kinds.len())?, job.reader.is_complex());
    destination.write(job, quantities, complex, |batch: &[Samples], out| {
        let given = kinds.iter().enumerate().map(|(at, &kind)| (kind, scalars(batch, at)));
        analysis.wind(given, fields_mut(out))
    })
}
