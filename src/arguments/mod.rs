//! The arguments that several commands share.

pub mod analysis;
pub mod engine;
pub mod given;
pub mod points;
pub mod precision;
pub mod source;
