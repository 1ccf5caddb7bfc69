//! NetCDF: every version is read, and the classic format is written.

mod contiguous;
mod filters;
mod mask;
mod read;
mod variables;
mod write;

pub(crate) use filters::filters;
pub(crate) use read::read;
pub(crate) use write::{Globals, Place, exact_bytes, header};
