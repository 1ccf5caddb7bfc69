//! Which variables make up the field, and how they become east and north.

pub(crate) mod assemble;
pub(crate) mod c_grid;
pub(crate) mod directions;
mod grid_axes;
pub(crate) mod matching;
mod mismatch;
pub(crate) mod pairing;
pub(crate) mod polar;
pub(crate) mod request;
pub(crate) mod scalars;
pub(crate) mod uncertainty;
pub(crate) mod wind_scalars;
