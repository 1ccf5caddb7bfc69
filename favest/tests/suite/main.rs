//! The library through its public API.

mod allocating;
mod analysis;
mod batches;
mod closed_forms;
mod coefficients;
mod common;
mod designs;
mod engines;
mod fit;
mod frozen_api;
mod matlab;
mod nfft;
mod refusals;
mod ring_grids;
mod rotation;
mod rules;
mod single;
mod statistics;
#[cfg(feature = "ndarray")]
mod views;
