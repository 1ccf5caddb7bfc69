//! Telling our own `.npz` and `.mat` files, which have no attribute to say who wrote them.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use zip::{CompressionMethod, DateTime, ZipArchive};

use crate::error::Result;
use crate::format::Format;
use crate::guard::guarded;

/// Whether the file has the marks of our writers. It is left at its start.
pub(super) fn has_our_marks(mut file: &File, format: Format) -> Result<bool> {
    let is_ours = match format {
        Format::Mat => {
            let mut header = Vec::new();
            file.take(116).read_to_end(&mut header)?;
            header.trim_ascii_end().ends_with(b"written by favest")
        }
        Format::Npz => guarded(|| Ok(is_our_archive(file) == Some(true)))?,
        Format::Text | Format::NetCdf => return Ok(false),
    };
    file.rewind()?;
    Ok(is_ours)
}

/// NumPy's entries are undated too, but only their owner may read them.
fn is_our_archive(file: &File) -> Option<bool> {
    let mut archive = ZipArchive::new(BufReader::new(file)).ok()?;
    let entry = archive.by_index_raw(0).ok()?;
    let is_plain = entry.compression() == CompressionMethod::Stored
        && entry.last_modified() == Some(DateTime::default());
    Some(is_plain && entry.unix_mode().is_none_or(|mode| mode & 0o777 != 0o600))
}
