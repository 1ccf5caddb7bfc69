//! What every reader of files needs: an error for the user, a budget of memory, and the kinds of
//! number. This crate is internal: its API may change in any release.

#![forbid(unsafe_code)]

mod budget;
mod error;
mod number;
mod precision;

pub use budget::{Budget, element_count};
pub use error::{Error, ErrorKind, Result, quoted, shape_text};
pub use number::{Number, Stored};
pub use precision::{Buffer, Float, Precision};
