//! Finding the messages of a file, and keeping what their headers say.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

use super::grid::Grid;
use super::octets::{Octets, damaged};
use super::packing::Packed;
use super::product::Product;
use super::{edition1, edition2};
use crate::format::Format;
use favest_io::{Budget, Error, Result};
use favest_mat::GZIP;

/// The most memory for one field's entry, variable and coordinates, with room for vectors to grow.
const BYTES_PER_FIELD: usize = 2000;

/// The same for one row of a grid: its number of points, and two copies of its longitudes.
const BYTES_PER_ROW: usize = 128;

/// One slice of one variable. A message of GRIB 2 may hold several.
pub(super) struct Field {
    /// Counted from 1.
    pub message: usize,
    pub product: Product,
    pub grid: Rc<Grid>,
    pub packed: Packed,
}

/// The fields found so far.
pub(super) struct Index<'a> {
    file: &'a File,
    budget: &'a mut Budget,
    message: usize,
    grids: HashSet<Rc<Grid>>,
    fields: Vec<Field>,
}

impl Index<'_> {
    pub fn read(&self, range: Range<u64>) -> Result<Octets> {
        Octets::read(self.file, range, *self.budget)
    }

    /// The one copy of a grid that all its fields share.
    pub fn share(&mut self, grid: Grid) -> Result<Rc<Grid>> {
        if let Some(known) = self.grids.get(&grid) {
            return Ok(known.clone());
        }
        if let Grid::Rows(rows) = &grid {
            self.budget.charge(&[rows.counts.len() + 8], BYTES_PER_ROW)?;
        }
        let grid = Rc::new(grid);
        self.grids.insert(grid.clone());
        Ok(grid)
    }

    pub fn push(&mut self, product: Product, grid: Rc<Grid>, packed: Packed) -> Result<()> {
        self.budget.charge(&[BYTES_PER_FIELD], 1)?;
        self.fields.push(Field { message: self.message, product, grid, packed });
        Ok(())
    }

    /// Checks that a message which starts at `start` is whole, and returns the end of its data.
    pub fn end_of_data(&self, start: u64, len: u64) -> Result<u64> {
        if len > self.file.metadata()?.len().saturating_sub(start) {
            return Err(Error::truncated());
        }
        if len < 20 || self.read(start + len - 4..start + len)?.0 != b"7777" {
            return Err(damaged("it does not end where its length says"));
        }
        Ok(start + len - 4)
    }
}

fn is_start(bytes: &[u8]) -> bool {
    matches!(bytes, [b'G', b'R', b'I', b'B', _, _, _, 1 | 2])
}

/// Where the first message begins, if the file is GRIB. The file is left at its start.
///
/// A bulletin has a short heading of text before it, and NCEP's archives have a binary index.
pub(super) fn first_start(mut file: &File) -> Result<Option<u64>> {
    const LONGEST_HEADING: usize = 256;
    const LONGEST_INDEX: u64 = 1 << 16;
    let mut head = Vec::new();
    file.rewind()?;
    file.take(LONGEST_INDEX).read_to_end(&mut head)?;
    let is_text = |byte: &u8| byte.is_ascii_graphic() || b"\x01\r\n ".contains(byte);
    // Another format may hold a message among its data.
    let is_other = head.starts_with(&GZIP) || !matches!(Format::by_signature(&head), Ok(None));
    let mut starts = head.windows(8).enumerate().filter(|(_, bytes)| is_start(bytes));
    let first = starts.find(|&(start, _)| {
        (start < LONGEST_HEADING && head[..start].iter().all(is_text))
            || (!is_other && is_whole_message(file, start as u64))
    });
    file.rewind()?;
    Ok(first.map(|(start, _)| start as u64))
}

/// Whether a message ends where its length says, which bytes that only look like a start do not.
fn is_whole_message(file: &File, start: u64) -> bool {
    let read = |at: u64, len: u64| Octets::read(file, at..at.checked_add(len)?, Budget(len)).ok();
    let last_octets = || {
        let head = read(start, 16)?;
        let len = if head.byte(8).ok()? == 1 { head.unsigned(5, 3) } else { head.unsigned(9, 8) };
        read(start.checked_add(len.ok()?.checked_sub(4)?)?, 4)
    };
    last_octets().is_some_and(|octets| octets.0 == b"7777")
}

pub(super) fn index(file: &File, budget: &mut Budget) -> Result<Vec<Field>> {
    let mut index = Index { file, budget, message: 0, grids: HashSet::new(), fields: Vec::new() };
    let mut position = first_start(file)?.unwrap_or(0);
    loop {
        index.message += 1;
        let place = format!("GRIB message {}", index.message);
        let Some(start) = next_start(file, position).map_err(|e| e.at(&place))? else {
            return Ok(index.fields);
        };
        let end = index.read(start..start + 8).and_then(|head| match head.byte(8)? {
            1 => edition1::add_message(&mut index, start),
            2 => edition2::add_message(&mut index, start),
            _ => Err(damaged("its edition is neither 1 nor 2")),
        });
        position = end.map_err(|e| e.at(&place))? + 4;
    }
}

/// Skips padding and the headings of bulletins, but no message that has lost its start.
fn next_start(mut file: &File, mut position: u64) -> Result<Option<u64>> {
    file.seek(SeekFrom::Start(position))?;
    let mut reader = BufReader::with_capacity(512, file);
    let mut last = [0; 4];
    while let Some(&byte) = reader.fill_buf()?.first() {
        reader.consume(1);
        (last, position) = ([last[1], last[2], last[3], byte], position + 1);
        match &last {
            b"GRIB" => return Ok(Some(position - 4)),
            b"7777" => return Err(damaged("it has an end but no start")),
            _ => {}
        }
    }
    Ok(None)
}
