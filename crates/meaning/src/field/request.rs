//! The one way in for a front end: what it needs, and the reader that gives it.

use favest::analysis::Output;
use favest_io::{Result, fail};

use crate::field::uncertainty::{self, StandardErrors};
use crate::field::{directions, pairing, polar, scalars, wind_scalars};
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
    /// The coefficients of a vector field, or else of a scalar.
    Coefficients,
    /// The vector field that is named, or else coefficients, or else the usual vector field.
    VectorOrCoefficients,
    /// A vector's coefficients, or else as [`VectorOrScalar`](Self::VectorOrScalar).
    Any,
}

impl Input {
    /// The field of the variables with these `names`, or else the usual one. Two components point
    /// east and north. A scalar may be a list of coefficients, and a vector the lists of its
    /// vorticity and its divergence.
    pub fn read(&self, need: Need, names: &[String]) -> Result<Reader> {
        if let Some(along) = &self.hints.along {
            if !names.is_empty() || matches!(need, Need::Scalar | Need::Coefficients) {
                fail!("`along` names the two variables of a vector, so it goes with no others");
            }
            return polar::along(self, along);
        }
        if let Some(reader) = self.spectral(need, names)? {
            return Ok(reader);
        }
        let need = match need {
            Need::Any if names.is_empty() && self.holds_coefficients() => Need::Coefficients,
            Need::Any => Need::VectorOrScalar,
            _ => need,
        };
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

    /// The wind or the scalar that lists of scalar coefficients give, if those are meant.
    fn spectral(&self, need: Need, names: &[String]) -> Result<Option<Reader>> {
        let is_other = matches!(need, Need::Vector | Need::Scalar)
            || (names.is_empty() && self.holds_coefficients());
        if is_other || !self.holds_scalar_list() {
            return Ok(None);
        }
        let is_list = |reader: &Reader| reader.layout().sites().degree().is_some();
        let takes_scalar = need != Need::VectorOrCoefficients;
        if names.len() == 1 && takes_scalar {
            return Ok(Some(self.variables(names)?).filter(is_list));
        }
        // A wind on points comes first, as it does in any other file.
        if names.is_empty() && need != Need::Coefficients && self.field().is_ok() {
            return Ok(None);
        }
        Ok(match self.wind_scalars(names) {
            Ok((wind, kinds)) if kinds.len() == 2 || !takes_scalar => Some(wind),
            _ if names.is_empty() && takes_scalar && !self.holds_field() => Some(self.scalar()?),
            // A list may be named as half of a pair is.
            _ if names.is_empty() && takes_scalar => self.scalar().ok(),
            _ => None,
        }
        .filter(is_list))
    }

    /// What a map shows: the variables with these `names`, or else coefficients, the vector field,
    /// the stream function or the only scalar. With none of them, it can show only the points.
    pub fn to_draw(&self, names: &[String]) -> Result<Option<Reader>> {
        if !names.is_empty() {
            self.read(Need::VectorOrScalar, names).map(Some)
        } else if self.holds_coefficients()
            || self.holds_field()
            || self.spectral(Need::Any, names)?.is_some()
        {
            self.read(Need::Any, names).map(Some)
        } else if self.holds("stream_function") {
            self.variables(&["stream_function"]).map(Some)
        } else {
            Ok(self.scalar().ok())
        }
    }

    /// Whether there is a vector field under one of the usual names.
    pub fn holds_field(&self) -> bool {
        !matches!(pairing::usual_field(self), Ok(None))
    }

    /// The vector field: east and north, which may come from a speed and a direction, or three
    /// Cartesian components.
    pub fn field(&self) -> Result<Reader> {
        let Some(choice) = pairing::usual_field(self)? else {
            match self.holds_coefficients() {
                true => {
                    // A spectrum has the same names, and a refusal of its own.
                    self.holds("total").then(|| self.coefficients()).transpose()?;
                    fail!(Absent: "{}: these are coefficients, but samples are needed", self.paths())
                }
                false => {
                    return Err(self.lacks(
                        "there is no field under the usual names (u, v or tx, ty, tz)",
                        "name its components with `variables`",
                    ));
                }
            }
        };
        pairing::chosen(self, choice)
    }

    /// The vector field with these components: east and north, a speed and a direction, or three
    /// Cartesian ones. It is refused if the file says that they are not a vector.
    pub fn vector(&self, names: &[impl AsRef<str>]) -> Result<Reader> {
        pairing::vector(self, names)
    }

    /// Makes a reader of a vector's two components give them to the east and north. It must come
    /// before any [`Reader::select`]. Readers of one or three variables stay as they are.
    pub fn east_and_north(&self, reader: Reader) -> Result<Reader> {
        directions::east_and_north(self, reader)
    }

    /// The only variable that lies on the points and is not a coordinate.
    pub fn scalar(&self) -> Result<Reader> {
        scalars::scalar(self)
    }

    /// The variables with these names or, if there are no names, the vorticity and the divergence,
    /// or the two potentials, or else one of the four.
    ///
    /// It also says what each is: `vorticity`, `divergence`, `stream_function` or
    /// `velocity_potential`.
    pub fn wind_scalars(&self, names: &[String]) -> Result<(Reader, Vec<Output>)> {
        wind_scalars::wind_scalars(self, names)
    }

    /// The variables with these names, which the user says are of these kinds.
    pub fn wind_scalars_of_kinds(&self, names: &[String], kinds: &[Output]) -> Result<Reader> {
        wind_scalars::wind_scalars_of_kinds(self, names, kinds)
    }

    /// The standard errors of a field: the variables with these `names`, or else each component's
    /// CF ancillary variable or one that is named like `u_error`. They lie on the field's sites,
    /// and have its units. A third name is their correlation, and the name `none` asks for none.
    /// They come with the lines of sight, if there are any.
    pub fn standard_errors(&self, field: &Reader, names: &[String]) -> Option<StandardErrors> {
        uncertainty::standard_errors(self, field, names)
    }
}
