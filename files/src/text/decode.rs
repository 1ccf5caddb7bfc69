//! From bytes to text whose lines end with a line feed.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use crate::budget::Budget;
use crate::error::{Error, Result, fail};
use crate::format::Format;
use crate::mat::GZIP;

/// The bytes, unpacked if they are gzipped. Unpacking stops where the budget would be exceeded.
pub(super) fn unzipped(bytes: Vec<u8>, budget: &mut Budget) -> Result<Vec<u8>> {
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
        fail!(
            "it unpacks to more than {} MB of text; use .npz or NetCDF instead",
            most / 1_000_000
        );
    }
    budget.charge(&[text.len()], 2)?;
    text.shrink_to_fit();
    Ok(text)
}

pub(super) fn decode(bytes: Vec<u8>) -> Result<String> {
    // Without a byte-order mark, UTF-16 shows by the zero bytes of its first letters.
    let mut text = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes)?,
        // Numbers and known names are ASCII, so it does not matter which code page this is.
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| error.as_bytes().iter().map(|&b| char::from(b)).collect()),
    };
    // DOS ends a file with Control-Z, and joined files have a mark where each part begins.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\u{feff}') {
        text.retain(|c| c != '\u{feff}');
    }
    if text.contains('\r') {
        let mut after_return = false;
        text.retain(|c| !std::mem::replace(&mut after_return, c == '\r') || c != '\n');
        text = text.replace('\r', "\n");
    }
    if let Some(at) = text.find('\0') {
        let line = line_number(&text, at);
        fail!("line {line} has a zero byte, so the file is damaged or is not text; save it as CSV");
    }
    Ok(text)
}

pub(super) fn line_number(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, []) = bytes.as_chunks() else { return Err(Error::truncated()) };
    let chars = char::decode_utf16(units.iter().map(|&pair| unit(pair)));
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, []) = bytes.as_chunks() else { return Err(Error::truncated()) };
    let chars = units.iter().map(|&word| char::from_u32(unit(word)));
    Ok(chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}
