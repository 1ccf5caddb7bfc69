//! Running a job whose results are values at points, and writing them.

use anyhow::Result;
use favest::analysis::Notice;
use favest_files::{Description, Quantity, Target};

use super::batches::{Job, Loaded};
use super::points::Points;
use super::results;
use super::samples::{Samples, Shape};
use super::store::{self, PrecisionOption};

/// Where results go.
pub struct Destination {
    pub target: Target,
    /// The points of the results, unless they are the input's.
    pub points: Option<Points>,
    pub precision: PrecisionOption,
}

impl Destination {
    /// Has `work` fill in these quantities for each batch of the job's slices, and writes them.
    pub fn write<I: Loaded>(
        self,
        mut job: Job,
        quantities: Vec<Quantity>,
        complex: bool,
        mut work: impl FnMut(&[I], &mut [Samples]) -> favest::Result<Vec<Notice>> + Send,
    ) -> Result<()> {
        let layout = results::layout(&job.reader, self.points.as_ref())?;
        let (sites, precision) = (layout.site_count(), self.precision.get());
        let shape = Shape { quantities: quantities.len(), sites, precision, complex };
        // Results are missing where their input is.
        let description = Description::new(self.target, layout, quantities);
        let mut writer =
            self.precision.writer(Description { complex, may_lack_values: true, ..description })?;
        job.run(
            shape.bytes(),
            |batch, out| {
                out.resize_with(batch.len(), || shape.zeros());
                work(batch, out)
            },
            |_, _, results| results.write(&mut writer),
        )?;
        // The job's progress bar makes way for that of the writing.
        drop(job);
        store::finish(writer)
    }
}
