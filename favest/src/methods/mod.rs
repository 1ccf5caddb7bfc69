//! The numerical methods that stand on a plan, and that an analysis chooses among.

pub mod fit;
pub mod missing;
pub mod ocean;
pub mod pole_vector;
mod quadrature;
pub mod regional;
mod solver;
