//! The routes from a batch of fields to its results, one for each method, and the choice among
//! them. Each field passes the [`screening`] first.

pub mod analyzer;
pub mod choice;
pub mod differences;
mod fit_notices;
pub mod forward;
pub mod globe;
pub mod least_squares;
pub mod ocean;
mod placement;
mod pole_rows;
pub mod screening;
pub mod staggered;
