//! Complex packing, templates 5.2 and 5.3: groups of values, each with its own reference and width.
//! In 5.3 they are first or second differences of the values that are not missing.

use super::bits::{Bits, integers};
use super::octets::{Octets, damaged, miscounted};
use favest_io::Result;

/// Fills `values` with the scaled integers, and NaN for those that are marked as missing.
pub(super) fn unpack(
    representation: &Octets,
    data: &Octets,
    scale: impl Fn(f64) -> f64,
    values: &mut [f64],
) -> Result<()> {
    let number = |first, len| representation.unsigned(first, len);
    let (groups, missing_codes) = (number(32, 4)? as usize, number(23, 1)?);
    if groups > values.len() + 1 {
        return Err(miscounted());
    }
    let (mut sums, mut next) = Sums::read(representation, data)?;
    if missing_codes > 2 {
        return Err(out_of_range());
    }
    // Three lists describe the groups. Each begins on a new octet, and so do the values.
    let mut list = |octet| -> Result<_> {
        let width = representation.byte(octet)?;
        if width > 32 {
            return Err(out_of_range());
        }
        let list = integers(data.tail(next, 0)?, width, groups);
        next += (groups * usize::from(width)).div_ceil(8);
        list
    };
    let (references, widths, lengths) = (list(20)?, list(37)?, list(47)?);
    let (reference_width, least_width) = (number(20, 1)?, number(36, 1)?);
    let (least, step, last) = (number(38, 4)?, number(42, 1)?, number(43, 4)?);
    let lengths = lengths.take(groups - 1).map(|length| least + length * step).chain([last]);

    let (mut bits, mut rest) = (Bits::new(data.tail(next, 0)?), values);
    for ((reference, width), length) in references.zip(widths).zip(lengths) {
        let group = rest.split_off_mut(..length as usize).ok_or_else(miscounted)?;
        let width = least_width + width;
        if width > 32 {
            return Err(out_of_range());
        }
        // The highest codes mark missing values: among the references, if a group is constant.
        let is_missing = |code: u64, width: u64| code + missing_codes >= 1 << width;
        if width == 0 && is_missing(reference, reference_width) {
            group.fill(f64::NAN);
            continue;
        }
        for value in group {
            let code = bits.take(width as u32);
            *value = match width > 0 && is_missing(code, width) {
                true => f64::NAN,
                false => scale(sums.add((reference + code) as i64) as f64),
            };
        }
    }
    if rest.is_empty() { bits.check() } else { Err(miscounted()) }
}

fn out_of_range() -> favest_io::Error {
    damaged("the parameters of its complex packing are out of range")
}

/// Sums differences of some order back into values.
#[derive(Default)]
struct Sums {
    order: usize,
    /// The values that start the sums. The groups hold dummies in their place.
    first: [i64; 2],
    started: usize,
    /// What was subtracted from all differences.
    least: i64,
    value: i64,
    difference: i64,
}

impl Sums {
    /// Also returns the octet of `data` that follows their description.
    fn read(representation: &Octets, data: &Octets) -> Result<(Self, usize)> {
        let mut sums = Self::default();
        if representation.unsigned(10, 2)? == 2 {
            return Ok((sums, 6));
        }
        let [order, size] = [representation.byte(48)?, representation.byte(49)?].map(usize::from);
        if !(1..=2).contains(&order) || size > 6 {
            return Err(out_of_range());
        }
        sums.order = order;
        if size > 0 {
            for (k, first) in sums.first[..order].iter_mut().enumerate() {
                *first = data.unsigned(6 + k * size, size)? as i64;
            }
            sums.least = data.signed(6 + order * size, size)?;
        }
        Ok((sums, 6 + (order + 1) * size))
    }

    #[inline]
    fn add(&mut self, packed: i64) -> i64 {
        let step = packed + self.least;
        if self.started < self.order {
            let value = self.first[self.started];
            (self.difference, self.value) = (value - self.value, value);
            self.started += 1;
        } else if self.order == 2 {
            self.difference = self.difference.wrapping_add(step);
            self.value = self.value.wrapping_add(self.difference);
        } else {
            self.value = if self.order == 1 { self.value.wrapping_add(step) } else { step };
        }
        self.value
    }
}
