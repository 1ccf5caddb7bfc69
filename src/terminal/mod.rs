//! What goes to stderr.

pub mod messages;
pub mod progress;
