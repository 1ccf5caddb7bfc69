//! `favest spectrum`.

use std::io::{BufWriter, Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use favest::analysis::Options;
use favest::front_end::spectrum;
use favest::{Coefficients, Energy};
use favest_files::{Format, Target, csv_cell, write_atomically};
use favest_io::Precision;
use favest_meaning::{Layout, Need};
use favest_plot::{Chart, Figure, Series};

use crate::arguments::analysis::AnalysisOptions;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::job::batches::Job;
use crate::job::samples::{Samples, vectors};
use crate::terminal::progress;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A table (.csv), or a picture of the mean over all slices (.png, .svg) [default: CSV on
    /// stdout]
    #[arg(long, short, alias = "plot", value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    choices: AnalysisOptions,
}

pub fn run(Arguments { source, output, precision, choices }: &Arguments) -> Result<()> {
    let is_picture = output.as_deref().is_some_and(|path| favest_plot::Format::of(path).is_ok());
    if let Some(path) = output {
        Target::check(path, &source.files)?;
        if !is_picture && Format::from_extension(path) != Some(Format::Text) {
            bail!("{}: a spectrum's name must end in .csv, .png or .svg", path.display());
        }
    }
    let options = choices.options();
    let job =
        analysis::open(source, Need::VectorOrCoefficients, &choices.settings, options.threads)?;
    let precision = precision.get();
    match output {
        Some(path) if is_picture => draw(job, options, path),
        Some(path) => write_atomically(path, |out| tabulate(job, options, precision, out)),
        None => tabulate(job, options, precision, &mut BufWriter::new(stdout())),
    }
}

/// Hands the energies of each slice, from degree 1, to `take`.
fn each_spectrum(
    mut job: Job,
    options: Options,
    mut take: impl FnMut(&Layout, usize, Vec<Energy>) -> Result<()>,
) -> Result<()> {
    let Some(stored_degree) = job.reader.layout().sites().degree() else {
        let analysis = analysis::prepare(&mut job, options, 0)?;
        return job.run(
            analysis.degree() * size_of::<Energy>(),
            |batch: &[Samples], out| {
                let (spectra, notices) =
                    favest::front_end::single_spectra(&analysis, &vectors(batch), false)?;
                *out = spectra;
                Ok(notices)
            },
            |reader, slice, energies| take(reader.layout(), slice, energies.clone()),
        );
    };
    let degree = options.degree.unwrap_or(stored_degree);
    job.progress.set(format!("degree {degree}"));
    job.run(
        degree.saturating_mul(size_of::<Energy>()),
        |batch: &[Coefficients], out| {
            let spectra = batch.iter().map(|stored| spectrum(&stored.with_degree(degree)?));
            *out = spectra.collect::<favest::Result<_>>()?;
            Ok(Vec::new())
        },
        |reader, slice, energies| take(reader.layout(), slice, energies.clone()),
    )
}

fn tabulate(job: Job, options: Options, precision: Precision, out: &mut dyn Write) -> Result<()> {
    let cell = |energy: f64| match precision {
        Precision::Double => Ok(format!("{energy:e}")),
        Precision::Single if !(energy as f32).is_infinite() => Ok(format!("{:e}", energy as f32)),
        Precision::Single => bail!("the energy overflows single precision; use --precision double"),
    };
    each_spectrum(job, options, |layout, slice, energies| {
        let (names, labels): (String, String) = (layout.slice_coordinates(slice).iter())
            .map(|(name, label)| (csv_cell(name) + ",", csv_cell(label) + ","))
            .collect();
        let mut rows =
            if slice == 0 { names + "l,curl_free,div_free,total\n" } else { String::new() };
        for (l, Energy { curl_free, div_free, .. }) in (1..).zip(energies) {
            let [curl_free, div_free, total] =
                [curl_free, div_free, curl_free + div_free].map(cell);
            rows += &format!("{labels}{l},{},{},{}\n", curl_free?, div_free?, total?);
        }
        Ok(progress::above(|| out.write_all(rows.as_bytes()).and_then(|()| out.flush()))?)
    })
}

fn draw(job: Job, options: Options, path: &Path) -> Result<()> {
    let (mut sums, mut slices) = (Vec::new(), 0);
    each_spectrum(job, options, |_, _, energies| {
        if energies.iter().all(|energy| !energy.curl_free.is_nan()) {
            sums.resize(energies.len(), [0.0; 2]);
            for ([curl_free, div_free], energy) in sums.iter_mut().zip(energies) {
                *curl_free += energy.curl_free;
                *div_free += energy.div_free;
            }
            slices += 1;
        }
        Ok(())
    })?;
    if slices == 0 {
        bail!("all values are missing, so there is no spectrum to draw");
    }
    let title = match slices {
        1 => "Energy by degree".to_owned(),
        _ => format!("Energy by degree, mean of {slices} slices"),
    };
    let series = |label, part: usize| {
        Series::line(
            label,
            (1..).zip(&sums).map(|(l, e)| [f64::from(l), e[part] / f64::from(slices)]),
        )
    };
    let chart = Chart::new(title, "degree", "energy on the unit sphere")
        .with(series("divergence-free", 1))
        .with(series("curl-free", 0));
    Ok(Figure::new(1).with(chart).save(path)?)
}
