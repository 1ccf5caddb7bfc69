//! `favest regrid`.

use std::path::PathBuf;

use anyhow::Result;
use favest_files::{Input, Reader};

use super::analysis;
use super::results::{self, PointsOption};
use super::samples::{Samples, Shape, scalars, vectors};
use super::source::Source;
use super::store::{self, PrecisionOption};

#[derive(clap::Args)]
#[command(mut_arg("points", |arg| arg.required_unless_present("degree")))]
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
    choices: analysis::Arguments,
}

pub fn run(Arguments { source, output, precision, points, choices }: &Arguments) -> Result<()> {
    let mut options = choices.options();
    let (target, points) = points.open(source, output.as_deref(), &mut options)?;
    let input = source.open()?;
    let mut job = results::job(wind_or_scalar(source, &input)?, source, &options);
    choices.settings.find_errors(source, &input, &mut job);
    drop(input);
    let (layout, quantities) =
        (results::layout(&job.reader, points.as_ref())?, job.reader.described());
    let (sites, complex) = (layout.site_count(), job.reader.is_complex());
    let shape = Shape { quantities: quantities.len(), sites, precision: precision.get(), complex };
    let analysis = analysis::prepare(&mut job, options, 1)?;
    let mut writer = precision.results_writer(target, layout, quantities, complex)?;
    job.run(
        shape.bytes(),
        |batch: &[Samples], out| {
            out.resize_with(batch.len(), || shape.zeros());
            let out = out.iter_mut();
            match shape.quantities {
                1 => analysis
                    .regrid(&scalars(batch, 0), out.flat_map(Samples::scalars_mut).collect()),
                _ => analysis.regrid(&vectors(batch), out.map(Samples::vector_mut).collect()),
            }
        },
        |_, _, field| field.write(&mut writer),
    )?;
    drop(job);
    store::finish(writer)
}

fn wind_or_scalar(source: &Source, input: &Input) -> Result<Reader> {
    match source.variables.len() {
        0 if !input.holds_field() && !input.holds_coefficients() => source.select(input.scalar()?),
        1 => source.select(input.variables(&source.variables)?),
        _ => source.field(input),
    }
}
