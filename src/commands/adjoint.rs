//! `favest adjoint`.

use std::path::PathBuf;

use anyhow::Result;
use favest::analysis::{Method, Positions};
use favest::{Engine, Grid};
use favest_files::{Description, Target};
use favest_meaning::{Need, Quantity, results};

use crate::arguments::analysis::{Band, options};
use crate::arguments::engine::EngineOptions;
use crate::arguments::points::{Frame, Points};
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::batches::Job;
use crate::job::coefficients::{self, Stored};
use crate::job::samples::{Shape, fields_mut};
use crate::output::finish::finish;

#[derive(clap::Args)]
#[command(mut_arg("files", |arg| arg.help("Coefficients, as CSV, .npz, .mat, NetCDF or spectral GRIB")))]
#[command(mut_arg("variables", |arg| arg.help("The scalar to take, if there are several")))]
#[command(mut_arg("direction", |arg| arg.hide(true)))]
#[command(mut_arg("components", |arg| arg.hide(true)))]
#[command(mut_arg("axis_order", |arg| arg.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A file with points, or gl:L, regular:NLATxNLON, octahedral:N, reduced:N1,N2,…,
    /// healpix:NSIDE or design:T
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
    band: Band,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    engine: EngineOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, points, output, frame, real, band, precision, engine } = arguments;
    let target = Target::new(output.as_deref(), &[&source.files[..], &[points.into()]].concat())?;
    let reader = source.read(&source.open()?, Need::Coefficients)?;
    let points = Points::named(points, &source.positions)?;
    let mut job = Job::new(reader, source, engine.threads);
    job.settle_radius_of_lists();
    let reader = &mut job.reader;
    let frame = frame.unwrap_or(points.usual_components(target.format()));
    let mut layout = reader.layout().on_sites_of(points.layout_in(frame)?);
    // Without weights, `forward` gives a regular grid its exact analysis, which reaches further.
    if matches!(points.rule.grid(), Some(Grid::Regular { .. })) {
        layout = layout.without_weights();
    }
    let units = results::units(reader);
    let names: &[&str] = if frame == Frame::Cartesian { &["tx", "ty", "tz"] } else { &["u", "v"] };
    let quantities: Vec<_> = match reader.is_scalar() {
        true => reader.described(),
        false => names.iter().map(|name| Quantity::new(name, units.as_deref())).collect(),
    };
    let (sites, complex) = (layout.site_count(), !real && reader.holds_complex_field()?);
    let shape = Shape { quantities: quantities.len(), sites, precision: precision.get(), complex };
    let mut writer = precision
        .writer(Description { complex, ..Description::new(target, layout, quantities) })?;
    let mut options =
        options(Method::Transform, None, engine, Engine::Nfft).points(Positions::from(points.rule));
    band.apply(&mut options);
    let synthesis = coefficients::synthesis(&mut job, &options, 1)?;
    job.run(
        shape.bytes(),
        |batch: &[Stored], out| {
            out.resize_with(batch.len(), || shape.zeros());
            synthesis.fields(batch, fields_mut(out)).map(|()| coefficients::notices(batch))
        },
        |_, _, samples| samples.write(&mut writer),
    )?;
    drop(job);
    finish(writer)
}
