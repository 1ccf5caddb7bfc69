//! What the commands share that turn samples into results at points.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use favest::analysis::Options;
use favest_files::{Layout, Reader, Target};

use super::batches::Job;
use super::messages::Messages;
use super::points::{Frame, Points};
use super::source::Source;

/// `--radius`.
#[derive(clap::Args)]
pub struct RadiusOption {
    /// The sphere's radius in metres
    #[arg(long, value_name = "R", default_value_t = Options::default().radius, allow_negative_numbers = true)]
    radius: f64,
}

impl RadiusOption {
    pub fn get(&self) -> Result<f64> {
        let radius = self.radius;
        ensure!(radius.is_finite() && radius > 0.0, "--radius is {radius}, but must be positive");
        Ok(radius)
    }
}

/// `--points`.
#[derive(clap::Args)]
pub struct PointsOption {
    /// Give the results on these points, not on the input's: a file, or gl:L, regular:NLATxNLON,
    /// octahedral:N, reduced:N1,N2,…, healpix:NSIDE or design:T
    #[arg(long, value_name = "FILE|RULE")]
    points: Option<String>,
}

impl PointsOption {
    /// The output, which must be none of the inputs, and the points, which go into `options` too.
    pub fn open(
        &self,
        source: &Source,
        output: Option<&Path>,
        options: &mut Options,
    ) -> Result<(Target, Option<Points>)> {
        let inputs: Vec<PathBuf> =
            source.files.iter().cloned().chain(self.points.iter().map(Into::into)).collect();
        let target = Target::new(output, &inputs)?;
        let points = self
            .points
            .as_deref()
            .map(|text| Points::named_or_default(text, &source.positions))
            .transpose()?;
        options.points = points.as_ref().map(Points::positions).transpose()?;
        Ok((target, points))
    }
}

/// The input's slices, on the given points or else on its own.
pub fn layout(reader: &Reader, points: Option<&Points>) -> Result<Layout> {
    let layout = match points {
        Some(points) => reader.layout().on_sites_of(points.layout_in(Frame::EastNorth)?),
        None => reader.layout().clone(),
    };
    Ok(layout.without_weights())
}

/// A job on these variables, for a command that has `--fit`.
pub fn job(reader: Reader, source: &Source, options: &Options) -> Job {
    let mut messages = Messages::new(source.name());
    messages.has_fit_flag = true;
    Job::new(reader, messages, options.threads)
}
