//! `favest spectrum`.

use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use favest::analysis::{Analysis, Options};
use favest::front_end::{Columns, Series, Spectrum, check_degree, series_of};
use favest_files::{Description, Format, Target, write_atomically};
use favest_meaning::{Layout, Need, Reader, Sites, Values, results};

use crate::arguments::analysis::AnalysisOptions;
use crate::arguments::precision::PrecisionOption;
use crate::arguments::source::Source;
use crate::job::analysis;
use crate::job::batches::{Job, Loaded};
use crate::job::coefficients::{self, Stored};
use crate::job::samples::{Samples, fields};
use crate::output::finish::finish;
use crate::output::spectra::{Sum, tabulate};
use crate::terminal::messages::note;

#[derive(clap::Args)]
#[command(mut_arg("variables", |arg| arg.help(
    "One scalar, or the components of one vector [default: the wind, or else the only scalar]"
)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Add the cross spectrum and the coherence with the field of this file, which may lie on
    /// another grid. Repeat it for a field in several files
    #[arg(long, value_name = "FILE")]
    against: Vec<PathBuf>,
    /// A table (.csv, .npz, .mat, .nc), or a picture of the mean over all slices (.png, .svg)
    /// [default: CSV on stdout]
    #[arg(long, short, alias = "plot", value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    precision: PrecisionOption,
    #[command(flatten)]
    choices: AnalysisOptions,
}

/// A field of samples with its analysis, or of coefficients.
struct Side {
    job: Job,
    analysis: Option<Analysis>,
    degree: usize,
}

pub fn run(Arguments { source, against, output, precision, choices }: &Arguments) -> Result<()> {
    let inputs = [&source.files[..], against].concat();
    let picture = output.as_deref().filter(|path| favest_plot::Format::of(path).is_ok());
    if let Some(path) = output {
        Target::check(path, &inputs)?;
        if picture.is_none() && Format::from_extension(path).is_none() {
            bail!(
                "{}: a spectrum's name must end in .csv, .npz, .mat, .nc, .png or .svg",
                path.display()
            );
        }
    }
    let options = choices.options();
    let open = |source: &Source| Side::open(source, choices, &options, !against.is_empty());
    let other = (!against.is_empty()).then(|| open(&source.with_files(against))).transpose()?;
    let own = open(source)?;
    let (field, other_field) = (&own.job.reader, other.as_ref().map(|other| &other.job.reader));
    let degree = other.as_ref().map_or(own.degree, |other| other.degree.min(own.degree));
    if degree < own.degree {
        note(format_args!("the spectra end at degree {degree}, as the other field does"));
    }
    let (is_scalar, is_cross) = (field.is_scalar(), other.is_some());
    let spectrum = Spectrum { degree, is_scalar, is_cross, is_single: false, options: &options };
    other_field.map(|other| spectrum.check_kind(other.is_scalar())).transpose()?;
    let quantities = results::spectrum(field, other_field, &spectrum.names());
    let order = other_field.map(|other| field.layout().counterparts(other.layout()));
    let other = other.zip(order.transpose().context("--against")?);

    if let Some(path) = picture {
        let mut sum = Sum::default();
        own.each(&spectrum, other, |_, _, columns| {
            sum.add(columns);
            Ok(())
        })?;
        return sum.draw(&spectrum, &quantities, path);
    }
    let target = Target::new(output.as_deref(), &inputs)?;
    if target.format() == Format::Text {
        let write = |out: &mut dyn Write| {
            own.each(&spectrum, other, |layout, slice, columns| {
                tabulate(&spectrum, (layout, slice, columns), precision.get(), out)
            })
        };
        return match output {
            Some(path) => write_atomically(path, write),
            None => write(&mut BufWriter::new(stdout())),
        };
    }
    let degrees = Layout::list(Sites::Spectrum(spectrum.first_degree()..degree + 1), None);
    let description = Description::new(target, field.layout().on_sites_of(degrees), quantities);
    let mut writer = precision.writer(Description { may_lack_values: true, ..description })?;
    own.each(&spectrum, other, |_, _, columns| {
        let values = columns.iter().map(|column| Values { re: column.clone(), im: None });
        Ok(writer.push(&Vec::from_iter(values))?)
    })?;
    finish(writer)
}

impl Side {
    fn open(
        source: &Source,
        choices: &AnalysisOptions,
        options: &Options,
        is_cross: bool,
    ) -> Result<Self> {
        let mut job = analysis::open(source, Need::Any, &choices.settings, options.threads)?;
        job.notices.name_files = is_cross;
        if let Some(stored) = job.reader.layout().sites().degree() {
            let degree = options.degree.unwrap_or(stored);
            check_degree(degree)?;
            coefficients::check_memory(degree)?;
            job.settle_radius_of_lists();
            job.progress.set(format!("degree {degree}"));
            return Ok(Side { job, analysis: None, degree });
        }
        let analysis = analysis::prepare(&mut job, options.clone(), 0)?;
        Ok(Side { job, degree: analysis.degree(), analysis: Some(analysis) })
    }

    /// The coefficients of one slice, unless it has no values.
    fn series(&mut self, slice: usize) -> Result<Option<Series>> {
        let Job { reader, notices, .. } = &mut self.job;
        let (series, told) = match &self.analysis {
            None => reader.read_series(slice).map(|(series, told)| (vec![Some(series)], told))?,
            Some(analysis) => series_of(analysis, &fields(&[Samples::read(reader, slice, None)?]))
                .map_err(|error| notices.error(error, reader, slice))?,
        };
        notices.tell(&told, reader, slice);
        Ok(series.into_iter().next().flatten())
    }

    /// Hands each slice's columns to `take`. The `other` field comes with each slice's counterpart.
    fn each(
        mut self,
        spectrum: &Spectrum,
        other: Option<(Side, Vec<usize>)>,
        mut take: impl FnMut(&Layout, usize, &Columns) -> Result<()>,
    ) -> Result<()> {
        if let Some((mut other, order)) = other {
            for (slice, counterpart) in order.into_iter().enumerate() {
                let (ours, theirs) = (self.series(slice)?, other.series(counterpart)?);
                let columns = spectrum.of_series(ours.as_ref(), theirs.as_ref())?;
                take(self.job.reader.layout(), slice, &columns)?;
                self.job.progress.advance(1);
            }
            return Ok(());
        }
        let bytes = spectrum.degree * spectrum.names().len() * size_of::<f64>();
        let write =
            |reader: &Reader, slice, columns: &Columns| take(reader.layout(), slice, columns);
        let Some(analysis) = &self.analysis else {
            let work = |batch: &[Stored], out: &mut Vec<Columns>| {
                let spectra = batch.iter().map(|stored| spectrum.of_series(Some(&stored.0), None));
                *out = spectra.collect::<favest::Result<_>>()?;
                Ok(coefficients::notices(batch))
            };
            return self.job.run(bytes, work, write);
        };
        let work = |batch: &[Samples], out: &mut Vec<Columns>| {
            let (spectra, notices) = spectrum.of_fields(analysis, &fields(batch), &[])?;
            *out = spectra;
            Ok(notices)
        };
        self.job.run(bytes, work, write)
    }
}
