//! Missing values: where a field has them, and what may be put in their place.

mod flat_fill;
mod holes;
mod ring_fill;

pub(crate) use flat_fill::FlatGrid;
pub(crate) use holes::{Holes, Maskable, NearestGridPoint, zero_missing};
pub(crate) use ring_fill::RingFill;

use crate::error::{Error, Result};

/// What to do about a point at which a component is NaN or infinite.
///
/// Unless they are refused, results are NaN wherever the input is missing, and everywhere for a
/// field that has no value at all. On [other points](crate::analysis::Options::points), they are NaN where
/// the nearest point of the given grid is missing. A fit on points that are no grid marks its
/// results only if a treatment is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// Continue the field smoothly into the holes of a grid. Other points are left out of the fit.
    Smooth,
    /// Take the field as zero there, as a current is on land.
    Zero,
    /// Fail with [`Flaw::Missing`](crate::analysis::Flaw::Missing).
    Refuse,
    /// Take the holes as land, whose coast no flow crosses.
    Land,
}

impl std::str::FromStr for Missing {
    type Err = Error;

    /// Reads `smooth`, `zero`, `land` or `refuse`.
    fn from_str(name: &str) -> Result<Self> {
        match name {
            "smooth" => Ok(Missing::Smooth),
            "zero" => Ok(Missing::Zero),
            "land" => Ok(Missing::Land),
            "refuse" => Ok(Missing::Refuse),
            _ => Err(Error::out_of_range(
                "the treatment of missing values",
                name,
                "smooth, zero, land or refuse",
            )),
        }
    }
}
