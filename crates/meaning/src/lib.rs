//! What data mean: names, axes and attributes go in, and out come the field, its positions, its
//! units and its directions. The command and Python both ask here, and decide nothing themselves.
//!
//! A [`Dataset`] is a list of named arrays, whose values come from an [`array::Source`] only when
//! they are needed. An [`Input`] finds a field among datasets, and its [`Reader`] gives one slice
//! (a time, a level) after another. This crate is internal: its API may change in any release.

#![forbid(unsafe_code)]

pub mod array;
mod dataset;
mod field;
mod hints;
mod input;
pub mod join;
pub mod layout;
mod note;
mod positions;
pub mod quantity;
pub mod radius;
mod reader;
pub mod results;
pub mod vocabulary;

pub use dataset::Dataset;
pub use field::request::Need;
pub use field::uncertainty::StandardErrors;
pub use hints::{Bearing, Directions, Hints};
pub use input::Input;
pub use layout::Layout;
pub use layout::sites::{Sites, harmonic_count};
pub use note::{Note, NoteKind};
pub use quantity::{Quantity, Values};
pub use reader::Reader;
pub use reader::conversion::Conversion;
pub use reader::storage::Storage;

/// The library's refusal of positions or sizes that came from a dataset.
fn refused(error: favest::Error) -> favest_io::Error {
    favest_io::Error::new(error.to_string())
}
