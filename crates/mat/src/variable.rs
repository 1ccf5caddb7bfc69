//! What a `.mat` file holds.

use favest_io::{Budget, Result};

/// The most dimensions that a variable may have.
pub(super) const MAX_DIMENSIONS: usize = 64;

/// What a variable takes beside its values, with the array that later stands for it.
const BYTES_PER_VARIABLE: usize = 1000;

/// A numeric array of any class, widened to double precision.
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// Its name in the workspace.
    pub name: String,
    /// Two or more lengths, whose product is the length of `re`.
    pub shape: Vec<usize>,
    /// The real parts, in column-major order.
    pub re: Vec<f64>,
    /// The imaginary parts, if the array is complex.
    pub im: Option<Vec<f64>>,
}

impl Variable {
    /// A variable with room for its values, which the reader then pushes.
    pub fn reserve(
        name: &str,
        shape: Vec<usize>,
        complex: bool,
        budget: &mut Budget,
    ) -> Result<Self> {
        // Empty variables cost memory too, and a compressed file can hold millions.
        budget.charge(&[name.len() + 8 * shape.len() + BYTES_PER_VARIABLE], 1)?;
        let re = budget.reserve(&shape)?;
        let im = complex.then(|| budget.reserve(&shape)).transpose()?;
        Ok(Self { name: name.to_owned(), shape, re, im })
    }
}
