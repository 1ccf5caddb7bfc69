//! Missing values: where a field has them, and what may be put in their place.

mod coast;
mod flat_fill;
mod holes;
mod ring_fill;

pub(crate) use coast::follow_coast;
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
    /// Take the field as zero there, and on absent polar rows as for [`Land`](Self::Land).
    Zero,
    /// Fail with [`Flaw::Missing`](crate::analysis::Flaw::Missing).
    Refuse,
    /// Take the holes as land, whose coast no flow crosses.
    ///
    /// Vorticity, divergence, regridded fields and all scalars are as with [`Smooth`](Self::Smooth).
    /// The coefficients and spectra of vectors are as with [`Zero`](Self::Zero). The potentials
    /// give two parts that each follow the coast; in a region or a fit they are those of the zeros.
    /// Points that leave gaps, such as stations, have no coast, and a fit leaves their holes out.
    ///
    /// A grid that goes round the globe and reaches 70° in both hemispheres is global, and its
    /// absent polar rows are land.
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
