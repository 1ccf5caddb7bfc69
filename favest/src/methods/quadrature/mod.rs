//! Quadrature that needs transforms: computing a spherical design, and testing a rule's weights.
//!
//! Users reach both as methods of [`Rule`](crate::Rule), but this layer stands above `plan`.
//! Nothing in `rule`, `engine` or `plan` may call it.

mod design;
mod exactness;
