//! `favest forward`.

use std::path::PathBuf;

use anyhow::Result;
use favest_files::Target;

use super::analysis::Analysis;
use super::source::Source;
use super::store;
use crate::options::EngineOptions;
use crate::progress::Progress;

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
    engine: EngineOptions,
}

pub fn run(Arguments { source, degree, output, engine }: &Arguments) -> Result<()> {
    let target = Target::new(output.as_deref(), &source.files)?;
    let mut analysis = Analysis::forward(source, *degree, engine)?;
    let mut writer = store::writer(target, &analysis.reader, analysis.degree)?;
    let progress = Progress::start("transforming");
    for slice in 0..analysis.reader.layout().slice_count() {
        store::push(&mut writer, &analysis.coefficients(slice, &progress)?)?;
    }
    drop(progress);
    store::finish(writer)
}
