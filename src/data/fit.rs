//! `favest fit`.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Context, Result};
use favest_files::Target;

use super::least_squares::{self, LeastSquares};
use super::points::rule_of;
use super::repeats::Repeats;
use super::source::Source;
use super::{coverage, note, store, warn};
use crate::options::EngineOptions;
use crate::progress::Progress;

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
    engine: EngineOptions,
    #[command(flatten)]
    settings: least_squares::Settings,
}

pub fn run(Arguments { source, degree, output, engine, settings }: &Arguments) -> Result<()> {
    let target = Target::new(output.as_deref(), &source.files)?;
    store::check_degree(*degree)?;
    let mut reader = source.field(&source.open()?)?;
    let sites = reader.layout().sites();
    if let Some(region) = coverage::region(sites) {
        warn(format_args!("the grid is regional ({region}), so the fit means nothing outside it"));
    }
    let rule = rule_of(sites, None).with_context(|| source.name())?;
    let grid = rule.recognize();
    if let Some(repeats) = grid.is_none().then(|| Repeats::among(sites)).flatten() {
        let count = repeats.count();
        note(format_args!("{count} points repeat earlier ones; all are fitted as one field"));
    }
    let mut writer = store::writer(target, &reader, *degree)?;
    let mut least_squares = LeastSquares::new(grid.unwrap_or(rule), *degree, settings, engine);
    let mut report = Vec::new();
    let progress = Progress::start("fitting");
    for slice in 0..reader.layout().slice_count() {
        let fit = least_squares.fit(&mut reader, slice, &progress)?;
        store::push(&mut writer, &fit.coefficients)?;
        report.push(least_squares::summary(&fit, &reader, slice));
    }
    drop(progress);
    let stdout_is_free = writer.writes_a_file();
    store::finish(writer)?;
    match stdout_is_free {
        true => writeln!(stdout(), "{}", report.join("\n"))?,
        false => report.iter().for_each(note),
    }
    Ok(())
}
