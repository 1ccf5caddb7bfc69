//! The file formats of the `favest` command. This crate is internal: its API may change in any
//! release.
//!
//! Each format's module only turns bytes into named arrays and back. `Input` finds the positions
//! and the field among those arrays, alike for all formats, and its `Reader` gives one slice (a
//! time, a level) after another. `Writer` takes slices and lays them out as a `Layout` says.

#![forbid(unsafe_code)]

mod budget;
mod error;
pub mod fill;
pub mod mat;
mod number;

pub use error::{Error, Result};

#[cfg(feature = "all-formats")]
mod array;
#[cfg(feature = "all-formats")]
mod atomic;
#[cfg(feature = "all-formats")]
mod calendar;
#[cfg(feature = "all-formats")]
mod companion;
#[cfg(feature = "all-formats")]
mod disk;
#[cfg(feature = "all-formats")]
mod format;
#[cfg(feature = "all-formats")]
mod grib;
#[cfg(feature = "all-formats")]
mod guard;
#[cfg(feature = "all-formats")]
mod input;
#[cfg(feature = "all-formats")]
mod layout;
#[cfg(feature = "all-formats")]
mod matlab;
#[cfg(feature = "all-formats")]
mod names;
#[cfg(feature = "all-formats")]
mod netcdf;
#[cfg(feature = "all-formats")]
mod npz;
#[cfg(feature = "all-formats")]
mod output;
#[cfg(feature = "all-formats")]
mod precision;
#[cfg(feature = "all-formats")]
mod quantity;
#[cfg(feature = "all-formats")]
mod sites;
#[cfg(feature = "all-formats")]
mod text;

#[cfg(feature = "all-formats")]
pub use {
    atomic::write_atomically,
    format::Format,
    input::{Computed, Directions, Geometry, Hints, Input, Reader, Rotation},
    layout::Layout,
    output::{Description, Target, Writer},
    precision::{Float, Precision},
    quantity::{Quantity, Values},
    sites::{Sites, harmonic_count},
    text::csv_cell,
};
