//! The file formats of the `favest` command. This crate is internal: its API may change in any
//! release.
//!
//! Each format's module only turns bytes into named arrays and back; `favest-meaning` finds the
//! field among those arrays. A [`Writer`] takes slices and lays them out as a
//! [`Layout`](favest_meaning::Layout) says.

#![forbid(unsafe_code)]

mod atomic;
mod disk;
mod floats;
mod format;
mod grib;
mod guard;
mod matlab;
mod netcdf;
mod npz;
mod open;
mod output;
mod spool;
mod text;

pub use atomic::write_atomically;
pub use format::Format;
pub use netcdf::unpack_on_threads;
pub use open::{open, open_with};
pub use output::{Description, Target, Writer};
pub use text::csv_cell;
