//! Where samples stand, and what kind of grid they form. Nothing here needs a transform.

mod c_grid;
mod curved_shape;
mod curvilinear;
mod face_calculus;
mod grid_axes;
mod ocean_grid;
pub mod point;
mod polar_rows;
mod positions;
mod region;
mod repeats;
mod rotated_pole;
mod spacing;

pub use c_grid::CGrid;
pub(crate) use curved_shape::{curved_shape, is_smooth, position_noise};
pub use curvilinear::Curvilinear;
pub(crate) use curvilinear::SAME_POINT;
pub use face_calculus::FaceCalculus;
pub use grid_axes::GridAxes;
pub(crate) use ocean_grid::{OceanGrid, frames_or_dummies};
pub use ocean_grid::{is_ocean_grid, is_placed};
pub(crate) use polar_rows::with_polar_rows;
pub(crate) use positions::KnownGrid;
pub use positions::Positions;
pub(crate) use region::RegionKind;
pub use region::{Region, is_global_grid};
pub(crate) use repeats::{PACKING_NOISE, Repeats};
pub use rotated_pole::RotatedPole;
pub(crate) use spacing::{degree_from_spacing, highest_mesh_degree};
