//! Running a job over the slices of a file.

pub mod analysis;
pub mod batches;
pub mod coefficients;
mod notices;
pub mod samples;
