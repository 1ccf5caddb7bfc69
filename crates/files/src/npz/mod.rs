//! NumPy's `.npz`: a zip archive of `.npy` arrays.

mod header;
pub(crate) mod labels;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::{Archive, numbers};
