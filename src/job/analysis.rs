//! Analysing the field of a job.

use std::ops::ControlFlow;

use anyhow::Result;
use favest::MAX_DEGREE;
use favest::analysis::{self, Analysis, Method, NoticeKind, Options, Step};
use favest_meaning::Need;

use super::batches::Job;
use super::coefficients::check_memory;
use crate::arguments::analysis::FitSettings;
use crate::arguments::engine::hint_at_native;
use crate::arguments::source::Source;
use crate::terminal::messages::{note, warn};

/// A fit takes about this many transforms, for the hint at a faster engine.
const TRANSFORMS_OF_A_FIT: usize = 100;

/// A job on what a command needs from the files, with its standard errors.
pub fn open(source: &Source, need: Need, settings: &FitSettings, threads: usize) -> Result<Job> {
    let input = source.open_with(settings.along.clone())?;
    let mut job = Job::new(source.read(&input, need)?, source, threads);
    job.errors = input.standard_errors(&job.reader, &settings.errors);
    Ok(job)
}

/// Prepares the analysis of a job's field, and tells what the library has to say of it. Each slice
/// will take `syntheses` more transforms afterwards, which is none unless the results are at points.
pub fn prepare(job: &mut Job, mut options: Options, syntheses: usize) -> Result<Analysis> {
    job.reader.require_samples()?;
    // This comes before any work is done for the degree. The library refuses one out of its range.
    options.degree.filter(|&degree| degree <= MAX_DEGREE).map(check_memory).transpose()?;
    if options.method == Method::Best {
        options.missing = options.missing.or(job.reader.usual_missing());
    }
    let label = job.progress.label();
    options.progress = Some(analysis::Progress::new(move |step| {
        match step {
            Step::Planning { degree, .. } => label(format!("planning degree {degree}")),
            Step::Fitting { iteration, factor, .. } => {
                label(format!("fitting: iteration {iteration}, at {factor:.0e}"));
            }
            Step::Validating { iteration, .. } => {
                label(format!("cross-validating: iteration {iteration}"));
            }
            Step::Probing { iteration, .. } => {
                label(format!("testing the points' coverage: iteration {iteration}"));
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }));
    let layout = job.reader.layout();
    let prepared = |options: &Options| {
        layout
            .positions()
            .and_then(|positions| match job.reader.staggered() {
                Some(north) => Analysis::staggered(&positions, &north.positions()?, options),
                None => Analysis::new(&positions, options),
            })
            .map_err(|error| job.notices.error(error, &job.reader, 0))
    };
    // A transform has no use for standard errors, and they may be as large as the field.
    let plain = (options.method != Method::Fit).then(|| prepared(&options)).transpose()?;
    let errors =
        job.errors.take().filter(|_| plain.as_ref().is_none_or(|it| it.method() == Method::Fit));
    let plain = plain.filter(|_| errors.is_none());
    match errors.map(|errors| errors.read(&mut options)).transpose()?.flatten() {
        Some(told) if options.standard_errors.is_some() => note(told),
        told => told.iter().for_each(warn),
    }
    let analysis = plain.map_or_else(|| prepared(&options), Ok)?;
    let each = syntheses + if analysis.method() == Method::Fit { TRANSFORMS_OF_A_FIT } else { 1 };
    let at_points = || Ok((analysis.degree_at_points()?, analysis.notices_at_points()?));
    let (degree, mut notices) = match syntheses {
        0 => (analysis.degree(), analysis.notices().to_vec()),
        _ => at_points().map_err(|error| job.notices.error(error, &job.reader, 0))?,
    };
    hint_at_native(options.engine, layout.site_count(), degree, each * layout.slice_count());
    // Only `helmholtz` splits a field, so it gives that note itself.
    notices.retain(|notice| notice.kind != NoticeKind::RegionalSplit);
    job.notices.tell(&notices, &job.reader, 0);
    job.progress.set(format!("degree {degree}"));
    Ok(analysis)
}
