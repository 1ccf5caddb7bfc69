//! Numbers in the sections of a message.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use favest_io::{Budget, Error, Result};

pub(super) fn damaged(cause: &str) -> Error {
    Error::new(format!("{cause}; the file is damaged, so copy or download it again"))
}

pub(super) fn miscounted() -> Error {
    damaged("the number of its values is not that of its points")
}

/// A number in IBM's hexadecimal floating point.
pub(super) fn ibm_float(bits: u32) -> f64 {
    let size = f64::from(bits & 0xff_ffff) * 16_f64.powi((bits >> 24 & 0x7f) as i32 - 70);
    if bits >> 31 == 0 { size } else { -size }
}

/// A section, or its start.
pub(super) struct Octets(pub Vec<u8>);

impl Octets {
    pub fn read(mut file: &File, range: Range<u64>, mut budget: Budget) -> Result<Self> {
        let len = (range.end - range.start) as usize;
        let mut bytes = budget.reserve(&[len])?;
        bytes.resize(len, 0);
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;
        Ok(Self(bytes))
    }

    /// The octets from number `first` on, of which there must be `len` at least.
    pub fn tail(&self, first: usize, len: usize) -> Result<&[u8]> {
        let tail = first.checked_sub(1).and_then(|start| self.0.get(start..));
        tail.filter(|tail| tail.len() >= len).ok_or_else(|| damaged("a section is too short"))
    }

    pub fn byte(&self, number: usize) -> Result<u8> {
        Ok(self.tail(number, 1)?[0])
    }

    pub fn unsigned(&self, first: usize, len: usize) -> Result<u64> {
        Ok(self.tail(first, len)?[..len].iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    /// A number that is missing if all its bits are set.
    pub fn optional(&self, first: usize, len: usize) -> Result<Option<u64>> {
        Ok(Some(self.unsigned(first, len)?).filter(|&value| value != (1 << (8 * len)) - 1))
    }

    /// GRIB keeps a sign bit and a magnitude.
    pub fn signed(&self, first: usize, len: usize) -> Result<i64> {
        let (value, sign) = (self.unsigned(first, len)? as i64, 1 << (8 * len - 1));
        Ok(if value & sign == 0 { value } else { sign - value })
    }
}
