//! NetCDF: every version is read, and the classic format is written.

mod contiguous;
mod mask;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::header;
