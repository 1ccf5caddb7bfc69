//! Where the values of a variable stand.

mod angles;
pub(crate) mod axes;
mod axis_order;
mod choice;
mod companions;
mod coordinates;
pub(crate) mod harmonics;
mod locate;
mod mapping;
pub(crate) mod search;
mod slice_axes;
mod substitutes;
mod ugrid;
mod unplaced;
mod weights;

pub(crate) use choice::are_only_cartesian;
pub(crate) use harmonics::locate_harmonics;
pub(crate) use locate::{locate, points};
