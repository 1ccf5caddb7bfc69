//! The binary numbers that all the formats share.

use std::io::Read;

use crate::error::Result;

/// A type of number, named as in Rust.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant is the type of that name")]
pub enum Number {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Number {
    /// Its bytes.
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// A kind of number with its byte order.
#[derive(Debug, Clone, Copy)]
pub struct Stored {
    /// The kind.
    pub number: Number,
    /// Whether the most significant byte comes first.
    pub big_endian: bool,
}

impl Stored {
    /// Reads `count` numbers and hands each to `take` in double precision.
    pub fn read(
        self,
        source: &mut dyn Read,
        count: usize,
        mut take: impl FnMut(f64),
    ) -> Result<()> {
        const BLOCK: usize = 4096;
        let size = self.number.size();
        let mut buffer = vec![0; count.min(BLOCK) * size];
        for start in (0..count).step_by(BLOCK) {
            let bytes = &mut buffer[..(count - start).min(BLOCK) * size];
            source.read_exact(bytes)?;
            macro_rules! each {
                ($type:ty) => {
                    for &chunk in bytes.as_chunks().0 {
                        let value = match self.big_endian {
                            true => <$type>::from_be_bytes(chunk),
                            false => <$type>::from_le_bytes(chunk),
                        };
                        take(value as f64);
                    }
                };
            }
            match self.number {
                Number::I8 => each!(i8),
                Number::U8 => each!(u8),
                Number::I16 => each!(i16),
                Number::U16 => each!(u16),
                Number::I32 => each!(i32),
                Number::U32 => each!(u32),
                Number::I64 => each!(i64),
                Number::U64 => each!(u64),
                Number::F32 => each!(f32),
                Number::F64 => each!(f64),
            }
        }
        Ok(())
    }
}
