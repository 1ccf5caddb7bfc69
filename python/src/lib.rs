//! `favest._core`: the library on contiguous NumPy arrays. The Python package around it shapes the
//! arguments and allocates the results.

mod analysis;
mod arrays;
mod boundary;
mod coefficients;
mod conversion;
mod fit;
mod meaning;
mod plan;
mod positions;
mod rule;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        analysis::{Analysis, output_names, spectrum_names},
        boundary::require_memory,
        coefficients::{change_convention, rotate},
        conversion::{bare_conversion, convert, decode, storage},
        fit::fit,
        meaning::{Field, find_points, outlasts_regridding},
        plan::{Plan, are_real},
        positions::{Positions, rotate_to_east_north},
        rule::Rule,
    };

    #[pymodule_export]
    const RADIUS: &str = favest_meaning::vocabulary::positions::RADIUS;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
