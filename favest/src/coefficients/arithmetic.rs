//! Sums, differences and multiples of coefficients.
//!
//! These are methods and not operators, because each can fail.

use super::{Coefficients, ScalarCoefficients, Table};
use crate::error::{Error, Result};
use num_complex::Complex64;

/// `a + sign·b`, at the higher of their degrees.
fn sum(a: &Table, sign: f64, b: &Table) -> Result<Table> {
    let (degree, complex) = (a.degree().max(b.degree()), a.is_complex() || b.is_complex());
    Table::from_fn(degree, complex, |l, m| a.get(l, m) + b.get(l, m) * sign)?.within_limit()
}

fn multiple(table: &Table, factor: Complex64) -> Result<Table> {
    if !factor.is_finite() {
        return Err(Error::out_of_range("the factor", format_args!("{factor}"), "finite"));
    }
    let complex = table.is_complex() || factor.im != 0.0;
    Table::from_fn(table.degree(), complex, |l, m| table.get(l, m) * factor)?.within_limit()
}

/// Arithmetic. Each method fails if a result would exceed 1e280 or not fit in memory.
///
/// ```
/// use favest::{Coefficients, Complex64};
///
/// let (mut january, july) = (Coefficients::zeros(4)?, Coefficients::zeros(6)?);
/// january.set_div_free(1, 0, Complex64::new(3.0, 0.0))?;
/// let mean = january.plus(&july)?.scaled(0.5)?;
/// assert_eq!((mean.degree(), mean.div_free(1, 0).re), (6, 1.5));
/// # Ok::<(), favest::Error>(())
/// ```
impl Coefficients {
    /// The sum of two fields, at the higher of their degrees.
    pub fn plus(&self, other: &Self) -> Result<Self> {
        self.sum(1.0, other)
    }

    /// This field minus the other, at the higher of their degrees.
    pub fn minus(&self, other: &Self) -> Result<Self> {
        self.sum(-1.0, other)
    }

    /// The field times a real or complex number. Fails if that is not finite.
    pub fn scaled(&self, factor: impl Into<Complex64>) -> Result<Self> {
        let ([a, b], factor) = (&self.tables, factor.into());
        Ok(Coefficients { tables: [multiple(a, factor)?, multiple(b, factor)?] })
    }

    fn sum(&self, sign: f64, other: &Self) -> Result<Self> {
        let part = |part: usize| sum(&self.tables[part], sign, &other.tables[part]);
        Ok(Coefficients { tables: [part(0)?, part(1)?] })
    }
}

/// Arithmetic. Each method fails if a result would exceed 1e280 or not fit in memory.
impl ScalarCoefficients {
    /// The sum of two fields, at the higher of their degrees.
    pub fn plus(&self, other: &Self) -> Result<Self> {
        Ok(ScalarCoefficients { table: sum(&self.table, 1.0, &other.table)? })
    }

    /// This field minus the other, at the higher of their degrees.
    pub fn minus(&self, other: &Self) -> Result<Self> {
        Ok(ScalarCoefficients { table: sum(&self.table, -1.0, &other.table)? })
    }

    /// The field times a real or complex number. Fails if that is not finite.
    pub fn scaled(&self, factor: impl Into<Complex64>) -> Result<Self> {
        Ok(ScalarCoefficients { table: multiple(&self.table, factor.into())? })
    }
}
