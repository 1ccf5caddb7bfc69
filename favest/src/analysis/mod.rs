//! From positions and arrays to answers: vorticity, divergence and the rest of the Helmholtz
//! decomposition, with the grid, the method and the degree chosen for you.
//!
//! ```
//! use favest::analysis::{Options, Output, helmholtz};
//!
//! // Westerlies of 20 m/s at the equator, on a 2.5° grid. More slices would follow the first.
//! let latitudes: Vec<f64> = (0..73).map(|j| 90.0 - 2.5 * f64::from(j)).collect();
//! let longitudes: Vec<f64> = (0..144).map(|i| 2.5 * f64::from(i)).collect();
//! let u: Vec<f32> =
//!     latitudes.iter().flat_map(|lat| [20.0 * lat.to_radians().cos() as f32; 144]).collect();
//! let v = vec![0.0; u.len()];
//!
//! let options = Options::default();
//! let parts = helmholtz(&latitudes, &longitudes, &u, &v, &[Output::Vorticity], &options)?;
//! parts.notices.iter().for_each(|notice| eprintln!("{notice}"));
//!
//! let at_north_pole = f64::from(parts[Output::Vorticity][0]);
//! assert!((at_north_pole * options.radius / 40.0 - 1.0).abs() < 1e-4);
//! assert_eq!(parts.degree, 71);
//! # Ok::<(), favest::Error>(())
//! ```
//!
//! For other [`Positions`], for batch after batch, or to write into your own arrays, prepare an
//! [`Analysis`]. It also takes [staggered](Analysis::staggered) components, finds a
//! [wind](Analysis::wind) from its vorticity and divergence, [regrids](Analysis::regrid) and takes
//! [gradients](Analysis::gradient).
//!
//! Errors and [`Notice`]s name the fields of [`Options`] in backticks, such as `degree` and
//! `smoothness=auto`, and write `fit` for [`Method::Fit`]. A program can replace these by its own names.

mod aliasing;
pub(crate) mod c_grid;
mod derived_fields;
pub(crate) mod description;
mod dropped_detail;
mod fit_report;
mod land;
mod notice;
mod one_call;
mod options;
mod output;
mod pipeline;
pub(crate) mod radial;
mod route;
mod scratch;
pub(crate) mod series;
mod smoothness;
pub(crate) mod spectrum;
pub(crate) mod synthesis;

pub use crate::error::{Flaw, Place};
pub use crate::geometry::{Curvilinear, GridAxes, Positions};
pub use crate::methods::fit::{MAX_COVARIANCE_DEGREE, Quality, Statistics};
pub use crate::methods::missing::Missing;
pub use notice::{Level, Notice, NoticeKind};
pub use one_call::{Helmholtz, helmholtz};
pub use options::{Method, Options, Progress, Step};
pub use output::Output;
pub use pipeline::Analysis;
pub use smoothness::Smoothness;
