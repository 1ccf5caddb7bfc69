//! Where a file came from: its history, and whether this program wrote it.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use zip::{CompressionMethod, DateTime, ZipArchive};

use super::file::Contents;
use crate::error::Result;
use crate::format::Format;
use crate::guard::guarded;

impl Contents {
    /// What was done to the file so far.
    pub fn history(&self) -> String {
        let found = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case("history"));
        found.map(|(_, text)| text.trim().to_owned()).unwrap_or_default()
    }

    /// Whether this program wrote the file, so that it has east and north on fixed sites.
    pub fn is_ours(&self) -> bool {
        self.attributes.iter().any(|(key, text)| key == "source" && text.starts_with("favest"))
    }
}

/// Whether a `.npz` or `.mat` file, which has no attributes, bears the marks of our writers. The
/// file is rewound afterwards.
pub(super) fn has_our_marks(mut file: &File, format: Format) -> Result<bool> {
    let is_ours = match format {
        Format::Mat => {
            let mut header = Vec::new();
            file.take(116).read_to_end(&mut header)?;
            crate::mat::is_ours(&header)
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
