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
}

impl Input {
    /// The field of the variables with these `names`, or else the usual one. Two components point
    /// east and north.
    pub fn read(&self, need: Need, names: &[String]) -> Result<Reader> {
        let vector = match (need, names.len()) {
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
}
