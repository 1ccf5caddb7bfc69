//! How much a fit is smoothed.

use crate::error::{Error, Result};

/// The penalty of a fit: the `λ` of [`FitOptions::smoothness`](crate::FitOptions::smoothness).
///
/// It parses from `auto`, a number, or `λ:2` for the second order. The
/// [`Quality`](super::Quality) in each field's notice tells which `λ` was taken.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Smoothness {
    /// No penalty if the points determine the degree well, and otherwise as [`Auto`](Self::Auto).
    /// The degree is poorly determined if the norm of some field on the points is under a
    /// thirtieth of its norm on the sphere.
    #[default]
    WhereNeeded,
    /// For each field, the order and the `λ` of 1, 0.3, 0.1, … that best predict held-out points,
    /// in five-fold cross-validation. It asks for a fit.
    Auto,
    /// This `λ`. Any but zero asks for a fit.
    Fixed(f64),
    /// This `λ`, for a penalty on `(l(l+1))²` in place of `l(l+1)`. It spares the large scales, and
    /// asks for a fit.
    SecondOrder(f64),
}

impl std::str::FromStr for Smoothness {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        let refusal = |_| Error::Unsuitable("the smoothness is auto, a number λ, or λ:2".into());
        match text.strip_suffix(":2") {
            Some(number) => number.parse().map(Self::SecondOrder).map_err(refusal),
            None => text.parse().map(Self::Fixed).map_err(refusal),
        }
    }
}
