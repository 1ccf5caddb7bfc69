//! The paper's test fields, and the measures of its tables and figures.
//!
//! ```
//! use favest::{Plan, Rule, paper};
//!
//! let rule = Rule::gauss_legendre(10)?;
//! let field: Vec<[f64; 3]> = rule.points().map(|x| paper::Field::B.at(x)).collect();
//! let mut plan = Plan::new(&rule, 10)?;
//! let c = plan.forward(&field)?;
//! let error = paper::relative_error(&field, &plan.adjoint(&c)?)?;
//! assert_eq!(format!("{error:.4e}"), "7.5102e-2");
//! # Ok::<(), favest::Error>(())
//! ```

mod angles;
mod fields;
mod norm;
mod stability;

pub use angles::with_package_angles;
pub use fields::Field;
pub use norm::relative_error;
pub use stability::{Stability, stability_ratios};
