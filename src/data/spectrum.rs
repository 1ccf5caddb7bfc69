//! `favest spectrum`.

use std::io::{BufWriter, Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use favest_files::{Format, Target, csv_cell, write_atomically};
use favest_plot::{Chart, Figure, Series};

use super::analysis::{self, Analysis};
use super::source::Source;
use crate::progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A table (.csv), or a picture of the mean over all slices (.png, .svg) [default: CSV on
    /// stdout]
    #[arg(long, short, alias = "plot", value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: analysis::Options,
}

pub fn run(Arguments { source, output, options }: &Arguments) -> Result<()> {
    let is_picture = output.as_deref().is_some_and(|path| favest_plot::Format::of(path).is_ok());
    if let Some(path) = output {
        Target::check(path, &source.files)?;
        if !is_picture && Format::from_extension(path) != Some(Format::Text) {
            bail!("{}: a spectrum's name must end in .csv, .png or .svg", path.display());
        }
    }
    let mut analysis = Analysis::best(source, &source.open()?, options)?;
    match output {
        Some(path) if is_picture => draw(&mut analysis, path),
        Some(path) => write_atomically(path, |out| tabulate(&mut analysis, out)),
        None => tabulate(&mut analysis, &mut BufWriter::new(stdout())),
    }
}

/// The curl-free and the divergence-free energy of a slice, from degree 1.
fn energies(analysis: &mut Analysis, slice: usize, progress: &Progress) -> Result<Vec<[f64; 2]>> {
    let by_degree = analysis.coefficients(slice, progress)?.energy_by_degree();
    let pairs: Vec<_> = by_degree[1..].iter().map(|e| [e.curl_free, e.div_free]).collect();
    if pairs.iter().any(|[a, b]| !(a + b).is_finite()) {
        bail!("the energy overflows double precision; scale the input down");
    }
    Ok(pairs)
}

fn tabulate(analysis: &mut Analysis, out: &mut dyn Write) -> Result<()> {
    for slice in 0..analysis.reader.layout().slice_count() {
        let energies = energies(analysis, slice, &Progress::start("transforming"))?;
        let (names, labels): (String, String) =
            (analysis.reader.layout().slice_coordinates(slice).iter())
                .map(|(name, label)| (csv_cell(name) + ",", csv_cell(label) + ","))
                .collect();
        if slice == 0 {
            writeln!(out, "{names}l,curl_free,div_free,total")?;
        }
        for (l, [curl_free, div_free]) in (1..).zip(energies) {
            writeln!(out, "{labels}{l},{curl_free:e},{div_free:e},{:e}", curl_free + div_free)?;
        }
        out.flush()?;
    }
    Ok(())
}

fn draw(analysis: &mut Analysis, path: &Path) -> Result<()> {
    let slices = analysis.reader.layout().slice_count();
    let progress = Progress::start("transforming");
    let mut mean = Vec::new();
    for slice in 0..slices {
        let energies = energies(analysis, slice, &progress)?;
        mean.resize(energies.len(), [0.0; 2]);
        for (mean, energy) in mean.as_flattened_mut().iter_mut().zip(energies.as_flattened()) {
            *mean += energy / slices as f64;
        }
    }
    let title = match slices {
        1 => "Energy by degree".to_owned(),
        _ => format!("Energy by degree, mean of {slices} slices"),
    };
    let series = |label, part: usize| {
        Series::line(label, (1..).zip(&mean).map(|(l, e)| [f64::from(l), e[part]]))
    };
    let chart = Chart::new(title, "degree", "energy on the unit sphere")
        .with(series("divergence-free", 1))
        .with(series("curl-free", 0));
    Ok(Figure::new(1).with(chart).save(path)?)
}
