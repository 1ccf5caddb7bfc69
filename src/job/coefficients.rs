//! Coefficients as what a job reads.

use anyhow::Result;
use favest::analysis::{Notice, Options};
use favest::front_end::{Series, Synthesis};
use favest::{Complex64, require_memory};
use favest_meaning::Reader;

use super::batches::{Job, Loaded};
use crate::arguments::engine::hint_at_native;

/// While a set of coefficients is read or written, it has two more copies in other arrangements.
const COPIES: usize = 3;

/// The memory that one slice's coefficients take.
pub fn coefficient_bytes(degree: usize) -> usize {
    degree.saturating_mul(degree.saturating_add(2)).saturating_mul(2 * size_of::<Complex64>())
}

/// Refuses a degree whose coefficients could not be held.
pub fn check_memory(degree: usize) -> Result<()> {
    Ok(require_memory(
        "a set of coefficients of this degree",
        coefficient_bytes(degree).saturating_mul(COPIES),
    )?)
}

/// One slice of coefficients, and what there is to say of it.
pub struct Stored(pub Series, Vec<Notice>);

impl AsRef<Series> for Stored {
    fn as_ref(&self) -> &Series {
        &self.0
    }
}

impl Loaded for Stored {
    fn read(reader: &mut Reader, slice: usize, _: Option<Self>) -> Result<Self> {
        let (series, notices) = reader.read_series(slice)?;
        Ok(Stored(series, notices))
    }

    fn bytes(reader: &Reader) -> usize {
        coefficient_bytes(reader.layout().sites().degree().unwrap_or_default())
    }
}

/// What there is to say of a batch.
pub fn notices(batch: &[Stored]) -> Vec<Notice> {
    batch.iter().flat_map(|stored| stored.1.clone()).collect()
}

/// Prepares this many results of each slice of a job's coefficients, on the options' points.
pub fn synthesis(job: &mut Job, options: &Options, results: usize) -> Result<Synthesis> {
    let layout = job.reader.layout();
    let (Some(points), Some(degree)) =
        (&options.points, options.degree.or(layout.sites().degree()))
    else {
        anyhow::bail!("coefficients have no points; give some, as with --points regular:73x144")
    };
    hint_at_native(options.engine, points.len(), degree, results * layout.slice_count());
    job.progress.set(format!("planning degree {degree}"));
    let synthesis = Synthesis::new(points, degree, options)?;
    job.progress.set(format!("degree {degree}"));
    Ok(synthesis)
}
