//! `favest helmholtz`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use favest::analysis::{Method, Output};
use favest::front_end::{Synthesis, output_units};
use favest::{Coefficients, FieldsMut};
use favest_files::Quantity;

use super::analysis;
use super::coefficients::{degree_of, holds_complex_field};
use super::results::{self, PointsOption, RadiusOption};
use super::samples::{Samples, Shape, vectors};
use super::source::Source;
use super::store::{self, PrecisionOption};
use crate::options::hint_at_native;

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
    choices: analysis::Arguments,
}

fn output_parser() -> impl TypedValueParser<Value = Output> {
    PossibleValuesParser::new(Output::ALL.iter().map(|output| output.name()))
        .try_map(|name| name.parse::<Output>())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, output, outputs, precision, radius, points, choices } = arguments;
    let mut options = choices.options();
    options.radius = radius.get()?;
    let (target, points) = points.open(source, output.as_deref(), &mut options)?;
    let is_asked = |output: &Output| outputs.is_empty() || outputs.contains(output);
    let outputs: Vec<Output> = Output::ALL.iter().copied().filter(is_asked).collect();

    let mut job = choices.job(source)?;
    let stored_degree = degree_of(&job.reader);
    let complex = match stored_degree {
        Some(_) => holds_complex_field(&mut job.reader)?,
        None => job.reader.is_complex(),
    };
    let layout = results::layout(&job.reader, points.as_ref())?;
    let (sites, slices) = (layout.site_count(), layout.slice_count());
    let shape = Shape { quantities: outputs.len(), sites, precision: precision.get(), complex };
    let mut quantities = quantities(&outputs, job.reader.quantities()[0].units.as_deref());
    let begin = |quantities| precision.results_writer(target, layout, quantities, complex);

    let mut writer;
    match (stored_degree, &options.points) {
        (Some(_), None) => {
            bail!("coefficients have no points; give some, as with --points regular:73x144")
        }
        (Some(degree), Some(positions)) => {
            let degree = options.degree.unwrap_or(degree);
            hint_at_native(options.engine, sites, degree, outputs.len() * slices);
            let synthesis = Synthesis::new(positions, degree, &options)?;
            job.progress.set(format!("degree {degree}"));
            writer = begin(quantities)?;
            job.run(
                shape.bytes(),
                |batch: &[Coefficients], out| {
                    out.resize_with(batch.len(), || shape.zeros());
                    synthesis.helmholtz(batch, by_output(&outputs, out)).map(|()| Vec::new())
                },
                |_, _, results| results.write(&mut writer),
            )?;
        }
        (None, _) => {
            let analysis = analysis::prepare(&mut job, options, outputs.len())?;
            if analysis.method() == Method::Regional {
                describe_split(&outputs, &mut quantities);
            }
            writer = begin(quantities)?;
            job.run(
                shape.bytes(),
                |batch: &[Samples], out| {
                    out.resize_with(batch.len(), || shape.zeros());
                    analysis.helmholtz(&vectors(batch), by_output(&outputs, out))
                },
                |_, _, results| results.write(&mut writer),
            )?;
        }
    }
    drop(job);
    store::finish(writer)
}

/// Each output with its arrays in all the slices of a batch.
fn by_output<'a>(outputs: &[Output], batch: &'a mut [Samples]) -> Vec<(Output, FieldsMut<'a>)> {
    let mut slices: Vec<_> =
        batch.iter_mut().map(|slice| slice.scalars_mut().into_iter()).collect();
    let arrays = |&output| (output, slices.iter_mut().filter_map(Iterator::next).collect());
    outputs.iter().map(arrays).collect()
}

/// The outputs' variables, for a field in these units.
fn quantities(outputs: &[Output], units: Option<&str>) -> Vec<Quantity> {
    let quantity = |output: &Output| Quantity {
        long_name: Some(output.long_name().to_owned()),
        ..Quantity::new(output.name(), Some(&output_units(*output, units)))
    };
    outputs.iter().map(quantity).collect()
}

/// Says in the file which of a region's many possible splits it holds.
fn describe_split(outputs: &[Output], quantities: &mut [Quantity]) {
    let comment = "In a region the split is not unique. The curl-free part has the least energy: \
                   the velocity potential is constant on the boundary.";
    for (output, quantity) in outputs.iter().zip(quantities) {
        if !matches!(output, Output::Vorticity | Output::Divergence) {
            quantity.others.push(("comment".into(), comment.into()));
        }
    }
}
