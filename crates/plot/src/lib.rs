//! Maps and charts of the `favest` command, as PNG and SVG. This crate is internal: its API may
//! change in any release.
//!
//! A [`Figure`] is a table of panels, each a [`Map`] or a [`Chart`]. Text is drawn as outlines of
//! the embedded DejaVu Sans, so neither writing nor viewing a picture needs a system font.
//!
//! ```
//! use favest_plot::{Chart, Figure, Series};
//!
//! let energy = (1..=100).map(|l| [f64::from(l), f64::from(l).powi(-3)]);
//! let chart = Chart::new("Spectrum", "degree", "energy").with(Series::line("wind", energy));
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("spectrum.svg");
//! Figure::new(1).with(chart).save(&path)?;
//! # Ok::<(), std::io::Error>(())
//! ```

#![forbid(unsafe_code)]

mod canvas;
mod chart;
mod coast;
mod coverage;
mod figure;
mod graticule;
mod interpolate;
mod map;
mod numbers;
mod png;
mod projection;
mod scale;
mod svg;
mod text;
mod window;

pub use chart::{Chart, Series};
pub use figure::{Figure, Format, Panel};
pub use map::Map;
pub use projection::Projection;
