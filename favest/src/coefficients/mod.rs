//! Coefficients of vector and scalar fields, and the operators on them.

mod arithmetic;
mod conventions;
mod operators;
mod rotation;
mod scalar;
#[cfg(feature = "serde")]
mod serialization;
mod table;
mod vector;

pub use conventions::Convention;
pub use operators::Energy;
pub use scalar::ScalarCoefficients;
pub(crate) use table::{RowMut, Table, mirror};
pub use vector::Coefficients;
