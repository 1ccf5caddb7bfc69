//! NetCDF: every version is read, and CDF-2 or CDF-5 is written.

mod chunks;
mod contiguous;
mod filters;
mod groups;
mod labels;
mod read;
mod variables;
mod write;

pub use chunks::unpack_on_threads;
pub(crate) use filters::filters;
pub(crate) use read::read;
pub(crate) use write::{Globals, Placement, exact_bytes, header};
