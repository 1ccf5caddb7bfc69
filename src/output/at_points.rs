//! Running a job whose results are values at points, and writing them.

use anyhow::Result;
use favest::analysis::{Notice, Options};
use favest::front_end::Synthesis;
use favest_files::{Description, Target};
use favest_meaning::{Quantity, Sites, results};

use super::finish::finish;
use crate::arguments::points::{Frame, Points};
use crate::arguments::precision::PrecisionOption;
use crate::job::batches::{Job, Loaded};
use crate::job::coefficients::{self, Stored};
use crate::job::samples::{Samples, Shape, fields_mut};
use crate::terminal::messages::note;

/// Where results go.
pub struct Destination {
    pub target: Target,
    /// The points of the results, unless they are the input's.
    pub points: Option<Points>,
    pub precision: PrecisionOption,
}

impl Destination {
    /// Prepares this many results of each slice of a job's coefficients. Lists of a scalar's, as
    /// GRIB has them, go to the Gaussian grid of their degree unless there are points.
    pub fn synthesis(
        &mut self,
        job: &mut Job,
        options: &Options,
        results: usize,
    ) -> Result<Synthesis> {
        let mut options = options.clone();
        if let (None, &Sites::ScalarHarmonics(stored)) = (&self.points, job.reader.layout().sites())
        {
            let name = format!("gl:{}", options.degree.unwrap_or(stored));
            note(format_args!(
                "the results are on the Gaussian grid {name}; choose others with `points`"
            ));
            let points = self.points.insert(Points::named(&name, &Default::default())?);
            options.points = Some(points.positions()?);
        }
        coefficients::synthesis(job, &options, results)
    }

    /// Writes the field of a job's coefficients.
    pub fn write_field(mut self, mut job: Job, options: &Options) -> Result<()> {
        let synthesis = self.synthesis(&mut job, options, 1)?;
        let (quantities, complex) =
            (results::regridded(&job.reader), job.reader.holds_complex_field()?);
        self.write(job, quantities, complex, |batch: &[Stored], out| {
            synthesis.fields(batch, fields_mut(out)).map(|()| coefficients::notices(batch))
        })
    }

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
