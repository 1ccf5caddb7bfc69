//! From bytes to text whose lines end with a line feed.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::USE_BINARY;
use crate::format::Format;
use favest_io::{Budget, Error, Result, fail};
use favest_mat::GZIP;

/// Cells are copied freely, as names and labels, so they must be small beside the memory.
const LONGEST_LINE: usize = 4_000_000;

/// The bytes, unpacked if they are gzipped. Unpacking stops where the budget would be exceeded.
pub(super) fn unzipped(bytes: Vec<u8>, budget: Budget) -> Result<Vec<u8>> {
    if !bytes.starts_with(&GZIP) {
        return Ok(bytes);
    }
    // A growing vector may take twice its length, and decoding makes a second copy.
    let most = (budget.0 / 4).min(i32::MAX as u64);
    let (mut decoder, mut text) = (MultiGzDecoder::new(&bytes[..]).take(most + 1), Vec::new());
    decoder.by_ref().take(16).read_to_end(&mut text)?;
    if Format::by_signature(&text)?.is_some() || text.starts_with(b"GRIB") {
        fail!("the file is compressed with gzip and holds no text; unpack it first");
    }
    decoder.read_to_end(&mut text)?;
    if text.len() as u64 > most {
        fail!("it unpacks to more than {} MB of text; {USE_BINARY}", most / 1_000_000);
    }
    text.shrink_to_fit();
    Ok(text)
}

/// `budget` is what is free beside the bytes.
pub(super) fn decode(bytes: Vec<u8>, budget: Budget) -> Result<String> {
    // Without a byte-order mark, UTF-16 shows by the zero bytes of its first letters.
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => to_utf8(utf32(&bytes, u32::from_le_bytes)?, budget)?,
        [0, 0, 0xfe, 0xff, ..] => to_utf8(utf32(&bytes, u32::from_be_bytes)?, budget)?,
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => {
            to_utf8(utf16(&bytes, u16::from_le_bytes)?, budget)?
        }
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => {
            to_utf8(utf16(&bytes, u16::from_be_bytes)?, budget)?
        }
        // Numbers and known names are ASCII, so it does not matter which code page this is.
        _ => String::from_utf8(bytes)
            .or_else(|error| to_utf8(error.as_bytes().iter().map(|&b| char::from(b)), budget))?,
    };
    // DOS ends a file with Control-Z, and joined files have a mark where each part begins.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\u{feff}') {
        text.retain(|c| c != '\u{feff}');
    }
    if text.contains('\r') {
        text = with_line_feeds(text);
    }
    if let Some(at) = text.find('\0') {
        let line = line_number(&text, at);
        fail!("line {line} has a zero byte, so the file is damaged or is not text; save it as CSV");
    }
    if let Some(index) = text.split('\n').position(|line| line.len() > LONGEST_LINE) {
        fail!(
            "line {} is longer than {} MB; a table needs a line for each point",
            index + 1,
            LONGEST_LINE / 1_000_000
        );
    }
    Ok(text)
}

/// Turns CRLF and CR into LF, without a copy.
fn with_line_feeds(text: String) -> String {
    let (mut bytes, mut after_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let is_kept = !(after_return && *byte == b'\n');
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        is_kept
    });
    String::from_utf8(bytes).expect("only ASCII was changed")
}

pub(super) fn line_number(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// A code page may double in size as UTF-8, so the size is found and checked first.
fn to_utf8(chars: impl Iterator<Item = char> + Clone, mut budget: Budget) -> Result<String> {
    let len = budget.charge(&[chars.clone().map(char::len_utf8).sum()], 1)?;
    let mut text = String::with_capacity(len);
    text.extend(chars);
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<impl Iterator<Item = char> + Clone> {
    let (units, []) = bytes.as_chunks() else { return Err(Error::truncated()) };
    let chars = char::decode_utf16(units.iter().map(move |&pair| unit(pair)));
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<impl Iterator<Item = char> + Clone> {
    let (units, []) = bytes.as_chunks() else { return Err(Error::truncated()) };
    let chars = units.iter().map(move |&word| char::from_u32(unit(word)));
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)))
}
