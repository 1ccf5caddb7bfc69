//! Writing a job's results.

pub mod at_points;
pub mod coefficients;
pub mod finish;
pub mod report;
pub mod spectra;
