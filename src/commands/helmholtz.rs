//! `favest helmholtz`.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use favest::FieldsMut;
use favest::analysis::{Notice, NoticeKind, Output};
use favest::front_end::helmholtz_with_faces;
use favest_meaning::{Need, Quantity};

use crate::arguments::analysis::{AnalysisOptions, RadiusOption};
use crate::arguments::points::PointsOption;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::job::coefficients::{self, Stored};
use crate::job::samples::{Samples, fields, scalars};
use crate::output::at_points::Destination;
use crate::terminal::messages::note;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The results, as .csv, .npz, .mat or .nc [default: CSV on stdout]
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The results to compute, separated by commas [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = output_parser())]
    outputs: Vec<Output>,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    radius: RadiusOption,
    #[command(flatten)]
    points: PointsOption,
    #[command(flatten)]
    choices: AnalysisOptions,
}

fn output_parser() -> impl TypedValueParser<Value = Output> {
    PossibleValuesParser::new(Output::ALL.iter().map(|output| output.name()))
        .try_map(|name| name.parse::<Output>())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, output, outputs, precision, radius, points, choices } = arguments;
    let mut options = choices.options();
    let (target, points) = points.open(source, output.as_deref(), &mut options)?;
    let mut destination = Destination { target, points, precision: *precision };
    let is_asked = |output: &Output| outputs.is_empty() || outputs.contains(output);
    let outputs: Vec<Output> = Output::ALL.iter().copied().filter(is_asked).collect();

    let mut job =
        analysis::open(source, Need::VectorOrCoefficients, &choices.settings, options.threads)?;
    options.radius = radius.settle(&mut job.reader)?;
    let (mut quantities, of_units) = favest_meaning::results::helmholtz(&job.reader, &outputs);
    of_units.iter().for_each(note);
    if job.reader.layout().sites().degree().is_none() {
        let analysis = analysis::prepare(&mut job, options, outputs.len())?;
        let is_split = |notice: &&Notice| notice.kind == NoticeKind::RegionalSplit;
        if let Some(notice) = analysis.notices().iter().find(is_split) {
            describe_split(notice, &outputs, &mut quantities);
        }
        job.reader.add_derivatives_of_faces();
        let has_faces = job.reader.conversion().adds_derivatives();
        let complex = job.reader.is_complex();
        return destination.write(job, quantities, complex, |batch: &[Samples], out| {
            let of_faces = has_faces.then(|| [2, 3].map(|quantity| scalars(batch, quantity)));
            helmholtz_with_faces(
                &analysis,
                &fields(batch),
                of_faces.as_ref(),
                by_output(&outputs, out),
            )
        });
    }
    let synthesis = destination.synthesis(&mut job, &options, outputs.len())?;
    let complex = job.reader.holds_complex_field()?;
    destination.write(job, quantities, complex, |batch: &[Stored], out| {
        synthesis.helmholtz(batch, by_output(&outputs, out)).map(|()| coefficients::notices(batch))
    })
}

/// Each output with its arrays in all the slices of a batch.
fn by_output<'a>(outputs: &[Output], batch: &'a mut [Samples]) -> Vec<(Output, FieldsMut<'a>)> {
    let mut slices: Vec<_> =
        batch.iter_mut().map(|slice| slice.scalars_mut().into_iter()).collect();
    let arrays = |&output| (output, slices.iter_mut().filter_map(Iterator::next).collect());
    outputs.iter().map(arrays).collect()
}

/// Says which of a region's many possible splits was made, on the screen and in the file.
fn describe_split(notice: &Notice, outputs: &[Output], quantities: &mut [Quantity]) {
    note(notice);
    for (output, quantity) in outputs.iter().zip(quantities) {
        if !matches!(output, Output::Vorticity | Output::Divergence) {
            quantity.others.push(("comment".into(), notice.to_string()));
        }
    }
}
