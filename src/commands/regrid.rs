//! `favest regrid`.

use std::path::PathBuf;

use anyhow::Result;
use favest_meaning::Need;

use crate::arguments::analysis::AnalysisOptions;
use crate::arguments::points::PointsOption;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::job::samples::{Samples, fields, fields_mut};
use crate::output::at_points::Destination;

#[derive(clap::Args)]
#[command(mut_arg("points", |arg| arg.required_unless_present_any(["degree", "min_degree", "taper"])))]
#[command(mut_arg("variables", |arg| arg.help(
    "One scalar, or the components of one vector [default: the wind, or else the only scalar]"
)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The field, as .csv, .npz, .mat or .nc [default: CSV on stdout]
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    points: PointsOption,
    #[command(flatten)]
    choices: AnalysisOptions,
}

pub fn run(Arguments { source, output, precision, points, choices }: &Arguments) -> Result<()> {
    let mut options = choices.options();
    let (target, points) = points.open(source, output.as_deref(), &mut options)?;
    let destination = Destination { target, points, precision: *precision };
    let mut job = analysis::open(source, Need::VectorOrScalar, &choices.settings, options.threads)?;
    if job.reader.layout().sites().degree().is_some() {
        job.settle_radius_of_lists();
        return destination.write_field(job, &options);
    }
    let analysis = analysis::prepare(&mut job, options, 1)?;
    let (quantities, complex) = (job.reader.described(), job.reader.is_complex());
    destination.write(job, quantities, complex, |batch: &[Samples], out| {
        analysis.regrid(&fields(batch), fields_mut(out))
    })
}
