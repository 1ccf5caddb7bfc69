//! The file formats of the `favest` command. This crate is internal: its API may change in any
//! release.

#![forbid(unsafe_code)]

mod budget;
mod error;
pub mod mat;
mod number;

#[cfg(feature = "all-formats")]
mod atomic;

#[cfg(feature = "all-formats")]
pub use atomic::write_atomically;
pub use error::{Error, Result};
