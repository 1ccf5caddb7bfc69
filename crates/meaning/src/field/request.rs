//! The one way in for a front end: what it needs, and the reader that gives it.

use favest_io::{Result, fail};

use crate::input::Input;
use crate::reader::Reader;

/// What a command or a function works on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// A vector field.
    Vector,
    /// One scalar field.
    Scalar,
    /// The scalar that is named, or else the vector field, or else the only scalar.
    VectorOrScalar,
    /// The coefficients of a vector field.
    Coefficients,
    /// The vector field that is named, or else coefficients, or else the usual vector field.
    VectorOrCoefficients,
}

impl Input {
    /// The field of the variables with these `names`, or else the usual one. Two components point
    /// east and north.
    pub fn read(&self, need: Need, names: &[String]) -> Result<Reader> {
        let vector = match (need, names.len()) {
            (Need::Coefficients, 0) => return self.coefficients(),
            (Need::Coefficients, _) => fail!("`variables` is for samples, not for coefficients"),
            (Need::VectorOrCoefficients, 0) if self.holds_coefficients() => {
                return self.coefficients();
            }
            (Need::Scalar, 0) => return self.scalar(),
            (Need::VectorOrScalar, 0) if !self.holds_field() && !self.holds_coefficients() => {
                return self.scalar();
            }
            (Need::Scalar | Need::VectorOrScalar, 1) => return self.variables(names),
            (Need::Scalar, _) => fail!("`variables` takes one scalar here"),
            (_, 0) => self.field(),
            (_, 2 | 3) => self.vector(names),
            _ => fail!(
                "`variables` takes east,north or three Cartesian components here, as in u10,v10"
            ),
        };
        self.east_and_north(vector?)
    }

    /// What a map shows: the variables with these `names`, or else coefficients, the vector field,
    /// the stream function or the only scalar. With none of them, it can show only the points.
    pub fn to_draw(&self, names: &[String]) -> Result<Option<Reader>> {
        if !names.is_empty() {
            self.read(Need::VectorOrScalar, names).map(Some)
        } else if self.holds_coefficients() || self.holds_field() {
            self.read(Need::VectorOrCoefficients, names).map(Some)
        } else if self.holds("stream_function") {
            self.variables(&["stream_function"]).map(Some)
        } else {
            Ok(self.scalar().ok())
        }
    }
}
