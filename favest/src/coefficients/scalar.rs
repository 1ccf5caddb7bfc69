//! The coefficients of a scalar field.

use super::table::Table;
use crate::error::Result;
use num_complex::Complex64;

/// A scalar field's coefficients of the orthonormal `Y_lm`, for `l = 0..=L`, `m = -l..=l`.
///
/// ```
/// use favest::{Plan, Rule};
///
/// let rule = Rule::gauss_legendre(4)?;
/// let height: Vec<f64> = rule.points().map(|[_, _, z]| z).collect();
/// let c = Plan::new(&rule, 4)?.forward_scalar(&height)?;
/// assert!((c.get(1, 0).re - (4.0 * std::f64::consts::PI / 3.0).sqrt()).abs() < 1e-9);
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ScalarCoefficients {
    pub(crate) table: Table,
}

impl ScalarCoefficients {
    /// The zero field. Fails for degree 0, or past [`MAX_DEGREE`](crate::MAX_DEGREE) or memory.
    pub fn zeros(degree: usize) -> Result<Self> {
        Ok(ScalarCoefficients { table: Table::zeros(degree)? })
    }

    /// From an array indexed by `l(l+1) + m`, whose length `(L+1)²` gives the degree.
    ///
    /// Fails for any other length, and for an entry that is not finite.
    pub fn from_slice(values: &[Complex64]) -> Result<Self> {
        Ok(ScalarCoefficients { table: Table::from_slice(0, values)? })
    }

    /// The coefficients, indexed by `l(l+1) + m`.
    ///
    /// Like any `Vec`, it aborts the process if memory runs out; see
    /// [`try_to_vec`](Self::try_to_vec).
    pub fn to_vec(&self) -> Vec<Complex64> {
        self.table.to_vec(0)
    }

    /// As [`to_vec`](Self::to_vec), but fails if memory is short.
    pub fn try_to_vec(&self) -> Result<Vec<Complex64>> {
        self.table.try_to_vec(0)
    }

    /// As `clone`, but fails if memory is short.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(ScalarCoefficients { table: self.table.try_clone()? })
    }

    /// Every `(l, m, c_lm)`, in the order of [`to_vec`](Self::to_vec).
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, isize, Complex64)> + Clone {
        self.table.iter(0)
    }

    /// The highest degree, `L`.
    pub fn degree(&self) -> usize {
        self.table.degree()
    }

    /// The coefficient of `Y_lm`; zero for an `(l, m)` that is out of range.
    pub fn get(&self, l: usize, m: isize) -> Complex64 {
        self.table.get(l, m)
    }

    /// Sets one coefficient, and not that of order `-m`.
    ///
    /// Fails for an `(l, m)` that is out of range and for a value that is not finite.
    pub fn set(&mut self, l: usize, m: isize, value: Complex64) -> Result<()> {
        self.table.set(0, l, m, value)
    }

    /// Whether `c_l,-m = (-1)^m conj(c_lm)` holds exactly.
    pub fn is_real(&self) -> bool {
        self.table.is_real()
    }
}
