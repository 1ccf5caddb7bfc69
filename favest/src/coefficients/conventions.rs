//! The coefficients of other libraries.

use super::{Coefficients, Table, mirror};
use crate::error::{Error, Result};
use crate::limits::{MAX_COEFFICIENT, check_length, check_values};
use crate::memory;
use num_complex::Complex64;

/// The coefficients of a real field that another program wrote are symmetric to this share of the
/// largest, which leaves room for its rounding.
const ASYMMETRY: f64 = 1e-10;

/// Whose coefficients these are. All list a real field's orders `m ≥ 0`, with degree `l` at the
/// index `m(2L+1-m)/2 + l`. Below, `n = √(l(l+1))`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// The gradient and curl coefficients of spin 1 in healpy and ducc0, whose maps point south and
    /// east. They equal `curl_free` and `div_free`.
    Healpy,
    /// `S` and `T` in SHTns's orthonormal `∇S - r × ∇T`: `curl_free / n` and `-div_free / n`.
    Shtns,
    /// `s` and `t` of Mignard and Klioner (A&A 547, A59, 2012): `curl_free` and `-div_free`.
    MignardKlioner,
}

impl std::str::FromStr for Convention {
    type Err = Error;

    /// Reads `healpy`, `shtns` or `mignard-klioner`, in any case.
    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "healpy" => Ok(Convention::Healpy),
            "shtns" => Ok(Convention::Shtns),
            "mignard-klioner" => Ok(Convention::MignardKlioner),
            _ => {
                Err(Error::out_of_range("the convention", name, "healpy, shtns or mignard-klioner"))
            }
        }
    }
}

impl Convention {
    /// Ours over theirs, for the curl-free part (0) or the divergence-free one.
    fn factor(self, part: usize, l: usize) -> f64 {
        let sign = if part == 1 && self != Convention::Healpy { -1.0 } else { 1.0 };
        sign * if self == Convention::Shtns { ((l * (l + 1)).max(1) as f64).sqrt() } else { 1.0 }
    }
}

impl Table {
    /// Whether tables are further from those of a real field than rounding explains.
    pub fn are_of_complex_field(tables: &[Table]) -> bool {
        let (mut peak, mut asymmetry) = (0.0_f64, 0.0_f64);
        for table in tables.iter().filter(|_| tables.iter().any(Table::is_complex)) {
            for (l, m) in (0..=table.degree()).flat_map(|l| (0..=l).map(move |m| (l, m))) {
                let mirrored = mirror(m, table.get(l, -(m as isize)));
                peak = peak.max(mirrored.l1_norm());
                asymmetry = asymmetry.max((table.get(l, m as isize) - mirrored).l1_norm());
            }
        }
        asymmetry > ASYMMETRY * peak
    }
}

impl Coefficients {
    /// The two arrays of another library. Fails for a complex field, which they cannot hold.
    pub fn to_convention(
        &self,
        convention: Convention,
    ) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        if Table::are_of_complex_field(&self.tables) {
            let message = "the field is complex, but this convention holds only real ones; convert \
                           its real and its imaginary part apart";
            return Err(Error::Unsuitable(message.into()));
        }
        let degree = self.degree();
        memory::require("a set of coefficients", 2 * Table::half_bytes(degree))?;
        let list = |part: usize| {
            let row = |m| (m..).zip(self.tables[part].row(m));
            (0..=degree).flat_map(row).map(|(l, c)| c / convention.factor(part, l)).collect()
        };
        Ok((list(0), list(1)))
    }

    /// The inverse of [`to_convention`](Self::to_convention). As in those libraries, degree 0 and
    /// the imaginary parts of order 0 are ignored.
    ///
    /// Fails unless both arrays have `(L+1)(L+2)/2` finite entries.
    pub fn from_convention(
        convention: Convention,
        first: &[Complex64],
        second: &[Complex64],
    ) -> Result<Self> {
        check_length("coefficients in the second array", first.len(), second.len())?;
        let orders = (2 * first.len()).isqrt();
        if orders < 2 || orders * (orders + 1) / 2 != first.len() {
            let allowed = "(L+1)(L+2)/2 for a degree L of 1 or more, with all orders up to L";
            return Err(Error::out_of_range("the number of coefficients", first.len(), allowed));
        }
        let table = |part: usize, list: &[Complex64]| {
            check_values("coefficient", bytemuck::cast_slice(list), 2, MAX_COEFFICIENT)?;
            let value = |l: usize, m: isize| match (l, m.unsigned_abs()) {
                (0, _) => Complex64::ZERO,
                (_, m) => list[m * (2 * orders - 1 - m) / 2 + l] * convention.factor(part, l),
            };
            let mut table = Table::from_fn(orders - 1, false, value)?;
            table.make_real();
            table.within_limit()
        };
        Ok(Coefficients { tables: [table(0, first)?, table(1, second)?] })
    }
}
