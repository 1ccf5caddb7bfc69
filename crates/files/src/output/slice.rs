//! One slice of results on its way into a file.

use std::io::Write;

use crate::floats::{CHUNK, encode};
use favest_io::{Float, Precision, Result, fail};

/// A slice as columns: for each quantity the real parts, and then any imaginary ones.
pub(super) struct Slice<'a, T> {
    pub columns: Vec<(&'a str, &'a [T])>,
    pub len: usize,
    pub may_lack_values: bool,
}

impl<T: Float> Slice<'_, T> {
    /// Fills `bytes` with a [`CHUNK`] of these columns, interleaved.
    pub fn encode(
        &self,
        columns: &[usize],
        start: usize,
        precision: Precision,
        big_endian: bool,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let end = self.len.min(start + CHUNK);
        let parts: Vec<&[T]> = columns.iter().map(|&k| &self.columns[k].1[start..end]).collect();
        let mut overflowing = encode(&parts, precision, big_endian, bytes);
        if overflowing.is_some() && self.may_lack_values {
            let overflows = |&value: &T| match precision {
                Precision::Single => (value.into() as f32).is_infinite(),
                Precision::Double => value.into().is_infinite(),
            };
            overflowing = parts.iter().position(|part| part.iter().any(overflows));
        }
        let Some(k) = overflowing else { return Ok(()) };
        let name = self.columns[columns[k]].0;
        match precision {
            Precision::Single => fail!("{name} overflows single precision; use `precision=double`"),
            Precision::Double => fail!("{name} overflows double precision; scale the input down"),
        }
    }

    /// Writes the columns one after another, in little-endian order.
    pub fn append_to(&self, spool: &mut dyn Write, precision: Precision) -> Result<()> {
        let mut bytes = Vec::new();
        for column in 0..self.columns.len() {
            for start in (0..self.len).step_by(CHUNK) {
                self.encode(&[column], start, precision, false, &mut bytes)?;
                spool.write_all(&bytes)?;
            }
        }
        Ok(())
    }
}
