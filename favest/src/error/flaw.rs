//! What is wrong with a value in a batch of fields, and where it stands.

use std::fmt;

/// The largest sample, which leaves its sums room to grow.
pub(crate) const MAX_SAMPLE: f64 = 1e250;

/// One value of a batch, so that a front end can name it in its own terms. All count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Which field of the batch.
    pub field: usize,
    /// East and north, or x, y and z.
    pub component: usize,
    /// Which point, in the caller's order.
    pub point: usize,
}

impl Place {
    /// The same place with its component raised by the number of `scalars` that come before its own.
    pub(crate) fn offset_component(self, scalars: usize) -> Self {
        Place { component: self.component + scalars, ..self }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "field {}, component {}, point {}", self.field, self.component, self.point)
    }
}

/// Why a value was refused: see [`Error::Value`](crate::Error::Value).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// It is NaN or infinite, and the method needs every point.
    #[non_exhaustive]
    Missing {
        /// The points of this field at which a component is missing.
        count: usize,
        /// All its points.
        points: usize,
        /// Whether the points are a grid, whose holes could be filled.
        fillable: bool,
    },
    /// It is missing, and so is every other value of its field that has a weight.
    AllMissing,
    /// Its point repeats an earlier one, which has another value.
    #[non_exhaustive]
    Conflict {
        /// The earlier point.
        twin: usize,
    },
    /// It is so large that sums of it could overflow.
    TooLarge,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::Missing { count, points, fillable } => {
                let advice = match fillable {
                    true => {
                        "give `missing=smooth` to fill the holes, or give `missing=zero` if \
                         they are land"
                    }
                    false => "a transform needs every point, so use `fit`, which leaves them out",
                };
                write!(
                    f,
                    "the value is missing or a fill value, at {count} of {points} points in all; {advice}"
                )
            }
            Flaw::AllMissing => f.write_str("all values of this field are missing"),
            Flaw::Conflict { twin } => {
                write!(f, "it is the same point as point {twin}, but has another value; remove one")
            }
            Flaw::TooLarge => {
                write!(f, "the value is larger than {MAX_SAMPLE:e}; scale the data down")
            }
        }
    }
}
