//! Coefficients of vector and scalar fields, and the operators on them.

mod arithmetic;
mod operators;
mod scalar;
#[cfg(feature = "serde")]
mod serialization;
mod table;
mod vector;

pub use operators::Energy;
pub use scalar::ScalarCoefficients;
pub(crate) use table::{RowMut, Table, mirror};
pub use vector::Coefficients;
