//! Running a job whose results are values at points, and writing them.

use anyhow::Result;
use favest::analysis::Notice;
use favest_files::{Description, Target};
use favest_meaning::Quantity;

use super::finish::finish;
use crate::arguments::points::{Frame, Points};
use crate::arguments::precision::PrecisionOption;
use crate::job::batches::{Job, Loaded};
use crate::job::samples::{Samples, Shape};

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
        let layout = match &self.points {
            Some(points) => job.reader.layout().on_sites_of(points.layout_in(Frame::EastNorth)?),
            None => job.reader.layout().clone(),
        }
        .without_weights();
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
        finish(writer)
    }
}
