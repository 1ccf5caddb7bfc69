//! Fast vector spherical harmonic transforms (FaVeST: Le Gia, Li and Wang, ACM TOMS 47, 2021).
//!
//! They turn a tangent field on the sphere into curl-free and divergence-free coefficients, and
//! back. A [`Rule`] says where the field is sampled, a [`Plan`] transforms, and [`Coefficients`]
//! give vorticity, stream function and the like.
//!
//! ```
//! use favest::{Coefficients, Complex64, Engine, Plan, Rule};
//!
//! // A solid rotation about the axis.
//! let rule = Rule::gauss_legendre(30)?;
//! let field: Vec<[f64; 3]> = rule.points().map(|[x, y, _]| [-y, x, 0.0]).collect();
//!
//! let mut plan = Plan::new(&rule, 30)?; // on NFFT3
//! let mut c: Coefficients = plan.forward(&field)?;
//! let spin: Complex64 = c.div_free(1, 0);
//! assert!((spin.re + (8.0 * std::f64::consts::PI / 3.0).sqrt()).abs() < 1e-9);
//! let back: Vec<[f64; 3]> = plan.adjoint(&c)?;
//! assert!((back[0][1] - field[0][1]).abs() < 1e-9);
//!
//! let mut plan = Plan::builder(&rule, 30).engine(Engine::Native).threads(2).build()?;
//! let mut wind: Vec<[f64; 2]> = plan.adjoint(&c)?; // [east, north]
//! plan.forward_into(&wind, &mut c)?;
//! plan.adjoint_into(&c, &mut wind)?;
//! # Ok::<(), favest::Error>(())
//! ```
//!
//! For points that have no quadrature rule, use [`fit()`]. To go from latitudes, longitudes and
//! winds to vorticity in one call, use [`analysis`].
//!
//! **Our names are not the paper's.** What it calls divergence-free is the gradient, which is
//! `curl_free` here.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `mat` | `.mat` files for [`Rule::read_design`] |
//! | `ndarray` | [`Fields`] and [`FieldsMut`] from array views |
//! | `serde` | `Serialize` and `Deserialize` for [`Coefficients`] and [`ScalarCoefficients`] |
//!
//! This crate is under the MIT licence, but it links NFFT3 and FFTW: a program distributed with
//! them is under the GPL. A build with `NFFT3_SOURCE=none` has neither.

#![deny(unsafe_code)]

pub mod analysis;
mod coefficients;
mod coupling;
mod engine;
mod error;
mod fields;
mod frame;
#[doc(hidden)]
pub mod front_end;
mod geometry;
pub mod harmonics;
mod legendre;
mod limits;
pub mod matlab;
mod memory;
mod methods;
pub mod paper;
mod plan;
mod process;
mod rule;
mod rule_names;
mod sample;
mod setters;
mod sums;
mod workers;

pub use coefficients::{Coefficients, Convention, Energy, ScalarCoefficients};
pub use engine::Engine;
pub use engine::native::vector_instructions;
pub use error::{Error, Result};
pub use fields::{Fields, FieldsMut, Number};
pub use limits::{MAX_DEGREE, MAX_POINTS};
pub use memory::{available_memory, require_memory};
pub use methods::fit::{Fit, FitOptions, Fitter, fit, fit_with_progress};
pub use num_complex::Complex64;
pub use plan::{Harmonics, Plan, PlanBuilder};
pub use rule::{Grid, Rule};
pub use sample::{Sample, Scalar, to_cartesian, to_east_north};

/// Which NFFT3 is in use, its settings, and its process-wide table.
pub mod nfft {
    pub use crate::engine::nfft::{Info, Options, free_table, info};
}

/// Makes the examples of the manual's page into tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct Manual;
