//! `favest adjoint`.

use std::path::PathBuf;

use anyhow::Result;
use favest::{Engine, Grid, available_memory};
use favest_files::{Quantity, Target, Writer};

use super::points::{Frame, Points};
use super::samples::evaluate;
use super::source::{Source, degree_of, holds_complex_field, read_coefficients};
use super::store;
use crate::options::EngineOptions;
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(mut_arg("files", |arg| arg.help("Coefficients, as CSV, .npz, .mat or NetCDF")))]
#[command(mut_arg("variables", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A file with points, or gl:L, regular:NLATxNLON, healpix:NSIDE or design:T
    #[arg(long, value_name = "FILE|RULE")]
    points: String,
    /// The samples, as .csv, .npz, .mat or .nc [default: CSV on stdout]
    #[arg(long, short, value_name = "SAMPLES")]
    output: Option<PathBuf>,
    /// The components to write [default: east-north for NetCDF, and for latitude–longitude points
    /// in CSV and .npz; else cartesian]
    #[arg(long)]
    frame: Option<Frame>,
    /// Write only the real part, even if the coefficients are those of a complex field
    #[arg(long)]
    real: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

pub fn run(Arguments { source, points, output, frame, real, engine }: &Arguments) -> Result<()> {
    let target = Target::new(output.as_deref(), &[&source.files[..], &[points.into()]].concat())?;
    let mut reader = source.coefficients(&source.open()?)?;
    let points = Points::named(points)?;
    let frame = frame.unwrap_or(points.usual_frame(target.format()));
    let mut layout = reader.layout().on_sites_of(points.layout_in(frame)?);
    // Without weights, `forward` gives a regular grid its exact analysis, which reaches further.
    if matches!(points.rule.grid(), Some(Grid::Regular { .. })) {
        layout = layout.without_weights();
    }
    let units = reader.quantities().swap_remove(0).units;
    let names: &[&str] = if frame == Frame::Cartesian { &["tx", "ty", "tz"] } else { &["u", "v"] };
    let quantities = names.iter().map(|name| Quantity::new(name, units.as_deref())).collect();
    let (slices, complex) = (layout.slice_count(), !real && holds_complex_field(&mut reader)?);
    let mut writer =
        Writer::new(target, layout, quantities, complex, Default::default(), available_memory())?;
    let degree = degree_of(&reader).unwrap_or_default();
    let mut plan = engine.plan(&points.rule, degree, Engine::Nfft, slices)?;
    let progress = Progress::start("transforming");
    for slice in 0..slices {
        progress.set(format!("degree {degree}, slice {} of {slices}", slice + 1));
        let coefficients = read_coefficients(&mut reader, slice)?;
        writer.push(&evaluate(&mut plan, &coefficients, names.len(), complex)?)?;
    }
    drop(progress);
    store::finish(writer)
}
