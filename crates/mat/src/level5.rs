//! Level 5 MAT-files, after MathWorks' "MAT-File Format".

use std::io::{self, BufRead, Read, Write};

use flate2::bufread::ZlibDecoder;

use crate::variable::{MAX_DIMENSIONS, Variable};
use favest_io::{Budget, Error, Number, Result, Stored, element_count, fail, quoted};

pub(super) const HEADER_LENGTH: usize = 128;

pub(super) const INT8: u32 = 1;
pub(super) const INT32: u32 = 5;
pub(super) const UINT32: u32 = 6;
const SINGLE: u32 = 7;
const DOUBLE: u32 = 9;
pub(super) const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

const DOUBLE_CLASS: u32 = 6;
const SINGLE_CLASS: u32 = 7;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = DOUBLE_CLASS..=15;
const COMPLEX_FLAG: u32 = 0x800;

/// Reads the data elements that follow the header.
pub(super) fn read(
    source: &mut dyn BufRead,
    big_endian: bool,
    mut budget: Budget,
) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    while !source.fill_buf()?.is_empty() {
        let [kind, length] = Elements { source, big_endian }.words()?;
        let mut body = source.take(length.into());
        variables.extend(match kind {
            MATRIX => Elements { source: &mut body, big_endian }.matrix(length, &mut budget)?,
            COMPRESSED => compressed_matrix(&mut body, big_endian, &mut budget)?,
            _ => fail!(
                "an element of type {kind} stands where a variable should; the file is damaged"
            ),
        });
        io::copy(&mut body, &mut io::sink())?;
        if body.limit() > 0 {
            return Err(Error::truncated());
        }
    }
    Ok(variables)
}

fn compressed_matrix(
    body: &mut dyn BufRead,
    big_endian: bool,
    budget: &mut Budget,
) -> Result<Option<Variable>> {
    let mut inflated = ZlibDecoder::new(body);
    let mut elements = Elements { source: &mut inflated, big_endian };
    let [MATRIX, length] = elements.words()? else {
        fail!("a compressed element holds no variable; the file is damaged");
    };
    let variable = elements.matrix(length, budget)?;
    // The checksum is verified only on reaching the end of the stream.
    if variable.is_some() {
        io::copy(&mut inflated.by_ref().take(8), &mut io::sink())?;
        if inflated.read(&mut [0])? > 0 {
            fail!("a compressed variable is longer than its size says; the file is damaged");
        }
    }
    Ok(variable)
}

struct Elements<'a> {
    source: &'a mut dyn Read,
    big_endian: bool,
}

impl Elements<'_> {
    fn word(&mut self) -> Result<u32> {
        let mut bytes = [0; 4];
        self.source.read_exact(&mut bytes)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    fn words(&mut self) -> Result<[u32; 2]> {
        Ok([self.word()?, self.word()?])
    }

    /// Appends the numbers of one subelement, of which there may be at most `most`.
    fn numbers(&mut self, most: usize, values: &mut Vec<f64>) -> Result<()> {
        let first = self.word()?;
        // A subelement of up to four bytes may pack its length into the first word.
        let (kind, length, alignment) = match first >> 16 {
            0 => (first, self.word()? as usize, 8),
            length @ 1..=4 => (first & 0xffff, length as usize, 4),
            _ => fail!("a tag is not valid; the file is damaged"),
        };
        let number = match kind {
            INT8 => Number::I8,
            2 | 16 => Number::U8,
            3 => Number::I16,
            4 => Number::U16,
            INT32 => Number::I32,
            UINT32 => Number::U32,
            SINGLE => Number::F32,
            DOUBLE => Number::F64,
            12 => Number::I64,
            13 => Number::U64,
            _ => fail!("{kind} is not a numeric data type; the file is damaged"),
        };
        if length % number.size() != 0 || length / number.size() > most {
            fail!("{length} bytes of data do not fit the stated size; the file is damaged");
        }
        let stored = Stored { number, big_endian: self.big_endian };
        stored.read(self.source, length / number.size(), |value| values.push(value))?;
        let padding = (alignment - length % alignment) % alignment;
        Ok(self.source.read_exact(&mut [0; 8][..padding])?)
    }

    fn short_list(&mut self, most: usize) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        self.numbers(most, &mut values)?;
        Ok(values)
    }

    /// Reads an array, or returns `None` at the first sign that it is not a named numeric one.
    fn matrix(&mut self, length: u32, budget: &mut Budget) -> Result<Option<Variable>> {
        if length == 0 {
            return Ok(None);
        }
        let [flags, _] = self.short_list(2)?[..] else {
            fail!("a variable has no array flags; the file is damaged");
        };
        let flags = flags as u32;
        if !NUMERIC_CLASSES.contains(&(flags & 0xff)) {
            return Ok(None);
        }
        let lengths = self.short_list(MAX_DIMENSIONS)?;
        let name: Vec<u8> = self.short_list(4096)?.iter().map(|&c| c as i64 as u8).collect();
        let name = String::from_utf8_lossy(&name);
        // Matlab keeps the data of objects in a nameless array.
        if name.is_empty() {
            return Ok(None);
        }
        self.values(&name, &lengths, flags & COMPLEX_FLAG != 0, budget)
            .map(Some)
            .map_err(|e| e.at(format_args!("variable {}", quoted(&name))))
    }

    fn values(
        &mut self,
        name: &str,
        lengths: &[f64],
        complex: bool,
        budget: &mut Budget,
    ) -> Result<Variable> {
        if lengths.len() < 2 || lengths.iter().any(|n| *n < 0.0 || n.fract() != 0.0) {
            fail!("its dimensions are not valid; the file is damaged");
        }
        let shape: Vec<usize> = lengths.iter().map(|&n| n as usize).collect();
        let count = element_count(&shape)?;
        let mut variable = Variable::reserve(name, shape, complex, budget)?;
        for part in [Some(&mut variable.re), variable.im.as_mut()].into_iter().flatten() {
            self.numbers(count, part)?;
            if part.len() != count {
                fail!("it holds {} of its {count} values; the file is damaged", part.len());
            }
        }
        Ok(variable)
    }
}

/// Writes an uncompressed, little-endian Level 5 MAT-file of double arrays.
///
/// Fails if a variable's values do not match its shape or exceed the format's 2 GiB.
pub fn write(out: impl Write, variables: &[Variable]) -> Result<()> {
    write_classes(out, variables.iter().map(|variable| (variable, false)))
}

/// Like [`write()`], with a flag for each variable that is to have the class `single`.
pub fn write_classes<'a>(
    mut out: impl Write,
    variables: impl Iterator<Item = (&'a Variable, bool)>,
) -> Result<()> {
    write!(out, "{:116}", "MATLAB 5.0 MAT-file, written by favest")?;
    out.write_all(b"\0\0\0\0\0\0\0\0\0\x01IM")?;
    for (variable, single) in variables {
        write_variable(&mut out, variable, single)
            .map_err(|e| e.at(format_args!("variable {}", variable.name)))?;
    }
    Ok(())
}

fn write_variable(out: &mut impl Write, variable: &Variable, single: bool) -> Result<()> {
    let Variable { name, shape, re, im } = variable;
    let parts: Vec<&Vec<f64>> = [Some(re), im.as_ref()].into_iter().flatten().collect();
    let count = element_count(shape)?;
    if shape.len() < 2 || parts.iter().any(|part| part.len() != count) {
        fail!("its values do not match its shape");
    }
    let (class, kind, size) =
        if single { (SINGLE_CLASS, SINGLE, 4 * count) } else { (DOUBLE_CLASS, DOUBLE, 8 * count) };
    let length = 32
        + (4 * shape.len()).next_multiple_of(8)
        + name.len().next_multiple_of(8)
        + parts.len() * (8 + size.next_multiple_of(8));
    if shape.iter().chain([&length]).any(|&n| n > i32::MAX as usize) {
        fail!("a MAT-file cannot hold more than 2 GiB in one variable; write .npz instead");
    }
    let flags = class | if im.is_some() { COMPLEX_FLAG } else { 0 };
    let mut words = vec![MATRIX, length as u32, UINT32, 8, flags, 0, INT32, 4 * shape.len() as u32];
    words.extend(shape.iter().map(|&n| n as u32));
    words.resize(words.len().next_multiple_of(2), 0);
    words.extend([INT8, name.len() as u32]);
    let mut head: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    head.extend(name.as_bytes());
    head.resize(head.len().next_multiple_of(8), 0);
    out.write_all(&head)?;
    for part in parts {
        out.write_all(&kind.to_le_bytes())?;
        out.write_all(&(size as u32).to_le_bytes())?;
        part.iter().try_for_each(|&value| match single {
            true => out.write_all(&(value as f32).to_le_bytes()),
            false => out.write_all(&value.to_le_bytes()),
        })?;
        out.write_all(&[0; 8][..size.next_multiple_of(8) - size])?;
    }
    Ok(())
}
