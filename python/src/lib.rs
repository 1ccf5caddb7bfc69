//! `favest._core`: the library on contiguous NumPy arrays. The Python package around it shapes the
//! arguments and allocates the results.

mod analysis;
mod arrays;
mod boundary;
mod fills;
mod fit;
mod plan;
mod positions;
mod rule;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        analysis::{Analysis, describe_output, field_units, output_names},
        boundary::require_memory,
        fills::undeclared_fills,
        fit::fit,
        plan::{Plan, are_real},
        positions::{Positions, is_right_handed, rotate_to_east_north},
        rule::Rule,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
