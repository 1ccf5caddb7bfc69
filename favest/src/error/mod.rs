//! The crate's one error type.

mod flaw;
mod setting;

pub(crate) use flaw::MAX_SAMPLE;
pub use flaw::{Flaw, Place};
pub use setting::Setting;

use std::io;
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;

/// The bytes in a megabyte.
pub(crate) const MB: u64 = 1_000_000;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. Indices count from 0.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An array has the wrong number of entries.
    #[error("expected {expected} {what}, found {found}")]
    #[non_exhaustive]
    Length {
        /// What the array holds.
        what: &'static str,
        /// The right length.
        expected: usize,
        /// Its length.
        found: usize,
    },
    /// A rule was given no points.
    #[error("a rule needs at least one point")]
    NoPoints,
    /// A forward transform was asked of a rule without weights.
    #[error("a forward transform needs quadrature weights and these points have none; use `fit`")]
    NoWeights,
    /// A degree, a count or an option is outside its range.
    #[error("{what} is {value}, but must be {allowed}")]
    #[non_exhaustive]
    OutOfRange {
        /// Its name.
        what: &'static str,
        /// Its value.
        value: String,
        /// The values that it may have.
        allowed: String,
    },
    /// Coefficients and plan are of different degrees.
    #[error("the coefficients have degree {found} and the plan {expected}; see `with_degree`")]
    #[non_exhaustive]
    DegreeMismatch {
        /// The plan's degree.
        expected: usize,
        /// The coefficients' degree.
        found: usize,
    },
    /// An entry is NaN or infinite.
    #[error("{what} {index} is not finite")]
    #[non_exhaustive]
    NotFinite {
        /// What the entry is.
        what: &'static str,
        /// Which one.
        index: usize,
    },
    /// An entry is so large that sums of it could overflow.
    #[error("{what} {index} is larger than {limit:e}; scale the data down")]
    #[non_exhaustive]
    TooLarge {
        /// What the entry is.
        what: &'static str,
        /// Which one.
        index: usize,
        /// The largest magnitude allowed.
        limit: f64,
    },
    /// A point is not on the unit sphere.
    #[error("point {index} is not on the unit sphere: {cause}")]
    #[non_exhaustive]
    OffSphere {
        /// Which one.
        index: usize,
        /// Its length or its colatitude, in words.
        cause: String,
    },
    /// The work needs more memory than the process can get. One MB is 10⁶ bytes.
    #[error(
        "{what} needs {} MB of memory, and {} MB are available",
        needed.div_ceil(MB),
        available / MB
    )]
    #[non_exhaustive]
    Memory {
        /// What was to be made.
        what: &'static str,
        /// Bytes needed.
        needed: u64,
        /// Bytes available.
        available: u64,
    },
    /// A file of points cannot be read.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The place in it, and what is wrong.
        cause: String,
        /// The system's error, if there was one. [`source`](std::error::Error::source) gives it as
        /// an [`io::Error`]; the wrapper only keeps this type unwind-safe.
        source: Option<AssertUnwindSafe<io::Error>>,
    },
    /// An analysis cannot take one value of a batch.
    #[error("{place}: {flaw}")]
    #[non_exhaustive]
    Value {
        /// Which one.
        place: Place,
        /// Why not.
        flaw: Flaw,
    },
    /// The positions do not suit the method of an analysis, or give it no default degree.
    #[error("{0}")]
    Unsuitable(String),
    /// A progress callback asked to stop.
    #[error("the work was cancelled")]
    Cancelled,
    /// NFFT3 cannot be loaded or gave no finite result, threads cannot be started, or the search
    /// for a design did not converge.
    #[error("{0}")]
    Failed(String),
}

impl Flaw {
    pub(crate) fn at(self, place: Place) -> Error {
        Error::Value { place, flaw: self }
    }
}

impl Error {
    /// The setting that is at fault, or that would help. It serves our own front ends.
    #[doc(hidden)]
    pub fn setting(&self) -> Option<Setting> {
        match self {
            Error::OutOfRange { what, .. } => Setting::named(what.strip_prefix("the ")?),
            Error::File { .. } => None,
            _ => Setting::of(&self.to_string()),
        }
    }

    pub(crate) fn out_of_range(
        what: &'static str,
        value: impl std::fmt::Debug,
        allowed: impl Into<String>,
    ) -> Self {
        Error::OutOfRange { what, value: format!("{value:?}"), allowed: allowed.into() }
    }
}
