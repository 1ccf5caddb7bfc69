//! The coefficients of a tangent field.

use super::table::Table;
use crate::error::Result;
use crate::limits::check_length;
use num_complex::Complex64;

/// A tangent field's curl-free and divergence-free coefficients, for `l = 1..=L`, `m = -l..=l`.
///
/// With `n = √(l(l+1))`, they multiply the orthonormal fields `∇Y_lm / n` and `x × ∇Y_lm / n`.
/// The paper has these two labels the other way round. Every coefficient is finite, with real
/// and imaginary parts of at most 1e280.
///
/// ```
/// use favest::{Coefficients, Complex64, Plan, Rule};
///
/// let mut c = Coefficients::zeros(4)?;
/// c.set_div_free(1, 0, Complex64::new(-1.0, 0.0))?;
/// let wind: Vec<[f64; 2]> = Plan::new(&Rule::gauss_legendre(4)?, 4)?.adjoint(&c)?;
/// assert!(wind.iter().all(|[east, north]| *east > 0.0 && north.abs() < 1e-10));
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficients {
    /// Curl-free, then divergence-free. Degree 0 stays zero.
    pub(crate) tables: [Table; 2],
}

impl Coefficients {
    /// The zero field. Fails for degree 0, or past [`MAX_DEGREE`](crate::MAX_DEGREE) or memory.
    pub fn zeros(degree: usize) -> Result<Self> {
        crate::limits::check_degree(degree)?;
        crate::memory::require("a set of coefficients", 2 * Table::half_bytes(degree))?;
        Ok(Coefficients { tables: [Table::zeros(degree)?, Table::zeros(degree)?] })
    }

    /// From two arrays indexed by `l(l+1) + m - 1`, whose length `L(L+2)` gives the degree.
    ///
    /// Fails for any other length, and for an entry that is not finite.
    pub fn from_slices(curl_free: &[Complex64], div_free: &[Complex64]) -> Result<Self> {
        check_length("divergence-free coefficients", curl_free.len(), div_free.len())?;
        let tables = [Table::from_slice(1, curl_free)?, Table::from_slice(1, div_free)?];
        Ok(Coefficients { tables })
    }

    /// The curl-free and divergence-free arrays, indexed by `l(l+1) + m - 1`.
    ///
    /// Like any `Vec`, they abort the process if memory runs out; see
    /// [`try_to_vecs`](Self::try_to_vecs).
    pub fn to_vecs(&self) -> (Vec<Complex64>, Vec<Complex64>) {
        (self.tables[0].to_vec(1), self.tables[1].to_vec(1))
    }

    /// As [`to_vecs`](Self::to_vecs), but fails if memory is short.
    pub fn try_to_vecs(&self) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        Ok((self.tables[0].try_to_vec(1)?, self.tables[1].try_to_vec(1)?))
    }

    /// As `clone`, but fails if memory is short.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Coefficients { tables: [self.tables[0].try_clone()?, self.tables[1].try_clone()?] })
    }

    /// Every `(l, m, [curl_free, div_free])`, in the order of [`to_vecs`](Self::to_vecs).
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, isize, [Complex64; 2])> + Clone {
        self.tables[0].iter(1).map(|(l, m, curl_free)| (l, m, [curl_free, self.div_free(l, m)]))
    }

    /// The highest degree, `L`.
    pub fn degree(&self) -> usize {
        self.tables[0].degree()
    }

    /// The coefficient of `∇Y_lm / n`; zero for an `(l, m)` that is out of range.
    pub fn curl_free(&self, l: usize, m: isize) -> Complex64 {
        self.tables[0].get(l, m)
    }

    /// The coefficient of `x × ∇Y_lm / n`; zero for an `(l, m)` that is out of range.
    pub fn div_free(&self, l: usize, m: isize) -> Complex64 {
        self.tables[1].get(l, m)
    }

    /// Sets one curl-free coefficient, and not that of order `-m`.
    ///
    /// Fails for an `(l, m)` that is out of range and for a value that is not finite.
    pub fn set_curl_free(&mut self, l: usize, m: isize, value: Complex64) -> Result<()> {
        self.tables[0].set(1, l, m, value)
    }

    /// Like [`set_curl_free`](Self::set_curl_free), for a divergence-free coefficient.
    pub fn set_div_free(&mut self, l: usize, m: isize, value: Complex64) -> Result<()> {
        self.tables[1].set(1, l, m, value)
    }

    /// Whether `c_l,-m = (-1)^m conj(c_lm)` holds exactly, as it does after transforming real
    /// samples.
    pub fn is_real(&self) -> bool {
        self.tables.iter().all(Table::is_real)
    }
}
