//! The words, units and numbers by which people mark what their data are.

pub mod attributes;
pub(crate) mod bearings;
pub(crate) mod components;
pub(crate) mod currents;
pub mod fill;
pub mod names;
pub mod positions;
pub(crate) mod roles;
pub mod units;
pub(crate) mod wind_scalars;
