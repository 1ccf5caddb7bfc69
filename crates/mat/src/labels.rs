//! The text labels of an axis in the MAT-files that we write.
//!
//! The axis itself holds the indices 0, 1, 2…, and a cell array of strings beside it, such as
//! `member_labels`, holds their text. Only our own uncompressed, little-endian layout is read.

use std::io::{BufRead, Read, Seek, SeekFrom, Write};

use crate::level5::{HEADER_LENGTH, INT8, INT32, MATRIX, UINT32};
use favest_io::{Result, fail, quoted};

const CELL_CLASS: u32 = 1;
const CHAR_CLASS: u32 = 4;
const UTF16: u32 = 17;
/// The bytes of an array's flags and of its two dimensions, each with their tag.
const FLAGS_AND_SIZE: usize = 32;

/// A data element: its type, its length, and its bytes padded to a multiple of eight.
fn element(kind: u32, bytes: &[u8]) -> Vec<u8> {
    let mut all = [&kind.to_le_bytes()[..], &(bytes.len() as u32).to_le_bytes(), bytes].concat();
    all.resize(all.len().next_multiple_of(8), 0);
    all
}

/// An array of one row.
fn row(class: u32, len: usize, name: &str, contents: &[u8]) -> Vec<u8> {
    let words = |kind, words: [u32; 2]| element(kind, words.map(u32::to_le_bytes).as_flattened());
    let head =
        [words(UINT32, [class, 0]), words(INT32, [1, len as u32]), element(INT8, name.as_bytes())];
    element(MATRIX, &[&head.concat(), contents].concat())
}

/// Appends the labels of the axis `name` to a file.
pub fn write(out: &mut dyn Write, name: &str, labels: &[String]) -> Result<()> {
    let string = |label: &String| {
        let text: Vec<u8> = label.encode_utf16().flat_map(u16::to_le_bytes).collect();
        row(CHAR_CLASS, text.len() / 2, "", &element(UTF16, &text))
    };
    let cells: Vec<u8> = labels.iter().flat_map(string).collect();
    let variable = row(CELL_CLASS, labels.len(), &name_of(name), &cells);
    if variable.len() > i32::MAX as usize {
        fail!("the labels of {} are too long for a MAT-file; write .csv instead", quoted(name));
    }
    Ok(out.write_all(&variable)?)
}

/// The name under which the labels of this axis are written.
pub fn name_of(axis: &str) -> String {
    format!("{axis}_labels")
}

/// Takes one data element off the front, and returns its bytes.
fn next_element<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let ([_, _, _, _, length @ ..], rest) = bytes.split_first_chunk::<8>()?;
    let length = u32::from_le_bytes(*length) as usize;
    *bytes = rest.get(length.next_multiple_of(8)..)?;
    rest.get(..length)
}

/// The name and the strings of a cell array.
fn parse(cell: &[u8]) -> Option<(String, Vec<String>)> {
    let (mut rest, mut labels) = (cell.get(FLAGS_AND_SIZE..)?, Vec::new());
    let name = String::from_utf8(next_element(&mut rest)?.to_vec()).ok()?;
    while !rest.is_empty() {
        let mut string = next_element(&mut rest)?.get(FLAGS_AND_SIZE..)?;
        let (_name, text) = (next_element(&mut string)?, next_element(&mut string)?);
        let units: Vec<u16> = text.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
        labels.push(String::from_utf16(&units).ok()?);
    }
    Some((name, labels))
}

/// The cell arrays of a file that we wrote, by name. The file is rewound afterwards.
pub fn read(file: &mut (impl BufRead + Seek)) -> Result<Vec<(String, Vec<String>)>> {
    let (mut found, mut next) = (Vec::new(), HEADER_LENGTH as u64);
    loop {
        // The array's tag, the tag of its flags, and its class.
        let mut words = [[0; 4]; 5];
        file.seek(SeekFrom::Start(next))?;
        if file.read_exact(words.as_flattened_mut()).is_err() {
            file.rewind()?;
            return Ok(found);
        }
        let [kind, length, _, _, class] = words.map(u32::from_le_bytes);
        if [kind, class] == [MATRIX, CELL_CLASS] {
            let mut cell = Vec::new();
            file.seek(SeekFrom::Start(next + 8))?;
            file.by_ref().take(length.into()).read_to_end(&mut cell)?;
            // Matlab may have appended a cell array of another kind, which is passed over.
            found.extend(parse(&cell));
        }
        next += 8 + u64::from(length);
    }
}
