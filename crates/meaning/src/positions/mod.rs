//! Where the values of a variable stand.

pub(crate) mod axes;
pub(crate) mod axis_order;
pub(crate) mod companions;
pub(crate) mod harmonics;
pub(crate) mod locate;
pub(crate) mod mapping;
pub(crate) mod search;
pub(crate) mod slice_axes;
pub(crate) mod substitutes;
pub(crate) mod ugrid;
pub(crate) mod unplaced;
