//! What our own command and Python package need beyond the public API.
//!
//! **Nothing here is stable.** It may change or go in any release, so they require the exact
//! version of this crate that they were released with.

pub use crate::analysis::c_grid::helmholtz_with_faces;
pub use crate::analysis::description::{PointsDescription, describe_points};
pub use crate::analysis::radial::radial_note;
pub use crate::analysis::series::Series;
pub use crate::analysis::spectrum::{Columns, Spectrum, series_of};
pub use crate::analysis::synthesis::Synthesis;
pub use crate::error::Setting;
pub use crate::geometry::{
    CGrid, FaceCalculus, Region, RotatedPole, is_global_grid, is_ocean_grid, is_placed, point,
};
pub use crate::limits::check_degree;
pub use crate::rule_names::{RULE_NAMES, is_rule_name};
pub use crate::sums::vectorized;

/// Where the coefficient `(l, m)` lies in the Matlab package's matrix of this degree.
pub fn matlab_index(degree: usize, l: usize, m: isize) -> usize {
    crate::matlab::place(degree, l, m)
}
