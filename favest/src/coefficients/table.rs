//! The storage of one set of coefficients `c_lm`.

use crate::error::{Error, Result};
use crate::limits::{MAX_COEFFICIENT, bad_value, check_degree, within};
use crate::memory;
use crate::sums::dot;
use bytemuck::cast_slice;
use num_complex::Complex64;
use std::borrow::Cow;

const WHAT: &str = "a set of coefficients";

/// Coefficients stored by order, as the engines use them: row `m` holds `l = m..=degree`.
#[derive(Clone)]
pub(crate) struct Table {
    degree: usize,
    positive: Vec<Complex64>,
    /// `c_l,-m` in the same layout, with row 0 left zero. A real field stores none.
    negative: Option<Vec<Complex64>>,
}

/// The orders `m` and, unless the table is real, `-m`.
pub(crate) struct RowMut<'a> {
    pub m: usize,
    pub positive: &'a mut [Complex64],
    pub negative: Option<&'a mut [Complex64]>,
}

impl RowMut<'_> {
    /// Each signed order that is stored, with its coefficients from `l = m` up.
    pub fn signed(&mut self) -> impl Iterator<Item = (isize, &mut [Complex64])> {
        let m = self.m as isize;
        let negative = self.negative.as_deref_mut().filter(|_| m > 0).map(|row| (-m, row));
        std::iter::once((m, &mut *self.positive)).chain(negative)
    }
}

/// `c_l,-m` of the real field that has `c_lm`.
pub(crate) fn mirror(m: usize, c: Complex64) -> Complex64 {
    if m.is_multiple_of(2) { c.conj() } else { -c.conj() }
}

/// Every `(l, m)` from degree `first`, in the order of `l(l+1)+m`.
fn indices(first: usize, degree: usize) -> impl Iterator<Item = (usize, isize)> {
    (first..=degree).flat_map(|l| (-(l as isize)..=l as isize).map(move |m| (l, m)))
}

fn check_value(index: usize, value: Complex64) -> Result<()> {
    match [value.re, value.im].into_iter().find(|part| !within(*part, MAX_COEFFICIENT)) {
        Some(part) => Err(bad_value("coefficient", index, part, MAX_COEFFICIENT)),
        None => Ok(()),
    }
}

impl Table {
    pub fn zeros(degree: usize) -> Result<Self> {
        check_degree(degree)?;
        let positive = memory::zeroed(WHAT, Self::half_bytes(degree) / size_of::<Complex64>())?;
        Ok(Table { degree, positive, negative: None })
    }

    /// The bytes of a real table, which is half of a complex one.
    pub fn half_bytes(degree: usize) -> usize {
        (degree + 1) * (degree + 2) / 2 * size_of::<Complex64>()
    }

    /// From values in the order of `l(l+1)+m`, starting at degree `first`.
    pub fn from_slice(first: usize, values: &[Complex64]) -> Result<Self> {
        let side = (values.len() + first).isqrt();
        if side * side != values.len() + first || side < 2 {
            let count = if first == 0 { "(L+1)²" } else { "L(L+2)" };
            let allowed = format!("{count} for a degree L of 1 or more");
            return Err(Error::out_of_range("the number of coefficients", values.len(), allowed));
        }
        values.iter().enumerate().try_for_each(|(index, &value)| check_value(index, value))?;
        let at = |l: usize, m: isize| values[(l * (l + 1)).wrapping_add_signed(m) - first];
        // Compared as bits, so that even the sign of a zero comes back as it was given.
        let bits = |c: Complex64| [c.re.to_bits(), c.im.to_bits()];
        let real = indices(first, side - 1).all(|(l, m)| match m {
            0 => at(l, 0).im == 0.0,
            _ => m < 0 || bits(at(l, -m)) == bits(mirror(m as usize, at(l, m))),
        });
        Self::from_fn(side - 1, !real, |l, m| if l < first { Complex64::ZERO } else { at(l, m) })
    }

    /// The table of `value(l, m)`. Unless `complex`, it is called only for orders from 0 up.
    pub fn from_fn(
        degree: usize,
        complex: bool,
        value: impl Fn(usize, isize) -> Complex64,
    ) -> Result<Self> {
        let mut table = Self::zeros(degree)?;
        table.negative = complex.then(|| memory::zeroed(WHAT, table.positive.len())).transpose()?;
        table.update(|l, m, _| value(l, m));
        Ok(table)
    }

    /// Every `(l, m, c_lm)` from degree `first`, in the order of `l(l+1)+m`.
    pub fn iter(
        &self,
        first: usize,
    ) -> impl ExactSizeIterator<Item = (usize, isize, Complex64)> + Clone {
        (first * first..(self.degree + 1).pow(2)).map(|index| {
            let l = index.isqrt();
            let m = index as isize - (l * (l + 1)) as isize;
            (l, m, self.get(l, m))
        })
    }

    pub fn to_vec(&self, first: usize) -> Vec<Complex64> {
        let mut values = Vec::with_capacity((self.degree + 1).pow(2));
        values.extend(indices(first, self.degree).map(|(l, m)| self.get(l, m)));
        values
    }

    /// [`to_vec`](Self::to_vec), unless memory is short.
    pub fn try_to_vec(&self, first: usize) -> Result<Vec<Complex64>> {
        let mut values = memory::zeroed(WHAT, (self.degree + 1).pow(2) - first * first)?;
        values
            .iter_mut()
            .zip(indices(first, self.degree))
            .for_each(|(c, (l, m))| *c = self.get(l, m));
        Ok(values)
    }

    /// A copy, unless memory is short.
    pub fn try_clone(&self) -> Result<Self> {
        Self::from_fn(self.degree, self.is_complex(), |l, m| self.get(l, m))
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Whether negative orders are stored.
    pub fn is_complex(&self) -> bool {
        self.negative.is_some()
    }

    pub fn is_real(&self) -> bool {
        !self.is_complex()
            || indices(0, self.degree)
                .all(|(l, m)| self.get(l, -m) == mirror(m.unsigned_abs(), self.get(l, m)))
    }

    fn position(&self, l: usize, m: usize) -> usize {
        m * (2 * self.degree + 1 - m) / 2 + l
    }

    /// `c_lm`, which is zero outside the table.
    #[inline]
    pub fn get(&self, l: usize, m: isize) -> Complex64 {
        let order = m.unsigned_abs();
        if l > self.degree || order > l {
            return Complex64::ZERO;
        }
        let at = self.position(l, order);
        match &self.negative {
            _ if m >= 0 => self.positive[at],
            Some(negative) => negative[at],
            None => mirror(order, self.positive[at]),
        }
    }

    pub fn set(&mut self, first: usize, l: usize, m: isize, value: Complex64) -> Result<()> {
        if l < first || l > self.degree || m.unsigned_abs() > l {
            let allowed = format!("within {first} ≤ l ≤ {} and |m| ≤ l", self.degree);
            return Err(Error::out_of_range("(l, m)", (l, m), allowed));
        }
        check_value((l * (l + 1)).wrapping_add_signed(m) - first, value)?;
        if m != 0 || value.im != 0.0 {
            self.store_negative_orders()?;
        }
        let at = self.position(l, m.unsigned_abs());
        match &mut self.negative {
            Some(negative) if m < 0 => negative[at] = value,
            _ => self.positive[at] = value,
        }
        Ok(())
    }

    /// Lets the table hold a complex field. Its values do not change.
    pub fn store_negative_orders(&mut self) -> Result<()> {
        if !self.is_complex() {
            *self = Self::from_fn(self.degree, true, |l, m| self.get(l, m))?;
        }
        Ok(())
    }

    /// Drops the negative orders and the imaginary parts of order 0, which makes the field real.
    pub fn make_real(&mut self) {
        self.negative = None;
        self.positive[..=self.degree].iter_mut().for_each(|c| c.im = 0.0);
    }

    /// `c_lm` for `l = m..=degree`.
    pub fn row(&self, m: usize) -> &[Complex64] {
        &self.positive[self.position(m, m)..=self.position(self.degree, m)]
    }

    pub fn rows_mut(&mut self) -> impl ExactSizeIterator<Item = RowMut<'_>> + Send {
        let (mut positive, mut negative) = (&mut self.positive[..], self.negative.as_deref_mut());
        let orders = self.degree + 1;
        (0..orders).map(move |m| RowMut {
            m,
            positive: positive.split_off_mut(..orders - m).unwrap_or_default(),
            negative: negative.as_mut().and_then(|rest| rest.split_off_mut(..orders - m)),
        })
    }

    /// Rewrites every stored `c_lm` as `value(l, m, c_lm)`.
    pub fn update(&mut self, mut value: impl FnMut(usize, isize, Complex64) -> Complex64) {
        for mut row in self.rows_mut() {
            for (m, values) in row.signed() {
                for (l, c) in (m.unsigned_abs()..).zip(values) {
                    *c = value(l, m, *c);
                }
            }
        }
    }

    /// A table of `degree` in which each degree is multiplied by its gain. Fails if a product is
    /// out of range.
    pub fn scaled(&self, degree: usize, gain: impl FnMut(usize) -> f64) -> Result<Self> {
        check_degree(degree)?;
        let gains: Vec<f64> = (0..=degree).map(gain).collect();
        Self::from_fn(degree, self.is_complex(), |l, m| self.get(l, m) * gains[l])?.within_limit()
    }

    /// Multiplies each degree by its gain.
    pub fn scale(&mut self, gains: &[f64]) {
        for mut row in self.rows_mut() {
            let gains = &gains[row.m..];
            for (_, values) in row.signed() {
                values.iter_mut().zip(gains).for_each(|(c, gain)| *c *= gain);
            }
        }
    }

    /// Refuses a computed table that has a value out of range.
    pub fn within_limit(self) -> Result<Self> {
        if !self.numbers().all(|number| within(number, MAX_COEFFICIENT)) {
            return Err(Error::Failed(format!("the result exceeds {MAX_COEFFICIENT:e}")));
        }
        Ok(self)
    }

    /// All real and imaginary parts that are stored.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.positive.iter().chain(self.negative.iter().flatten()).flat_map(|c| [c.re, c.im])
    }

    /// The coefficients of the field's real part (0) or imaginary part (1).
    pub fn part(&self, part: usize) -> Result<Cow<'_, Table>> {
        if part == 0 && !self.is_complex() {
            return Ok(Cow::Borrowed(self));
        }
        let factor = if part == 0 { Complex64::new(0.5, 0.0) } else { Complex64::new(0.0, -0.5) };
        let value = |l, m| self.get(l, m) * factor + mirror(m as usize, self.get(l, -m) * factor);
        Self::from_fn(self.degree, false, value).map(Cow::Owned)
    }

    /// `Σ_m |c_lm|²` for each degree.
    pub fn power(&self) -> Vec<f64> {
        self.cross_power(self)
    }

    /// `Re Σ_m conj(c_lm) d_lm` for each degree that both tables have.
    pub fn cross_power(&self, other: &Table) -> Vec<f64> {
        let mut power = vec![0.0; self.degree.min(other.degree) + 1];
        let product = |c: Complex64, d: Complex64| c.re * d.re + c.im * d.im;
        let is_real = !self.is_complex() && !other.is_complex();
        for m in 0..power.len() {
            let times = if is_real && m > 0 { 2.0 } else { 1.0 };
            for (sum, (&c, &d)) in power[m..].iter_mut().zip(self.row(m).iter().zip(other.row(m))) {
                *sum += times * product(c, d);
            }
            for (l, sum) in power.iter_mut().enumerate().skip(m).filter(|_| !is_real && m > 0) {
                *sum += product(self.get(l, -(m as isize)), other.get(l, -(m as isize)));
            }
        }
        power
    }

    /// `Re Σ conj(c_lm) d_lm` over all orders, for two tables of the same degree and storage.
    pub fn dot(&self, other: &Table) -> f64 {
        let dot = |a: &[Complex64], b: &[Complex64]| dot::<f64>(cast_slice(a), cast_slice(b));
        let positive = dot(&self.positive, &other.positive);
        match (&self.negative, &other.negative) {
            (Some(a), Some(b)) => positive + dot(a, b),
            _ => 2.0 * positive - dot(self.row(0), other.row(0)),
        }
    }

    /// `self = keep·self + add·other`, for two tables of the same degree and storage.
    pub fn mix(&mut self, keep: f64, add: f64, other: &Table) {
        let halves = std::iter::once((&mut self.positive, &other.positive));
        for (mine, theirs) in halves.chain(self.negative.iter_mut().zip(&other.negative)) {
            mine.iter_mut().zip(theirs).for_each(|(c, d)| *c = *c * keep + d * add);
        }
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.degree == other.degree
            && indices(0, self.degree).all(|(l, m)| self.get(l, m) == other.get(l, m))
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table").field("degree", &self.degree).finish_non_exhaustive()
    }
}
