//! Numbers that wait in a temporary file.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{Seek, SeekFrom};
use std::ops::Range;

use favest_io::{Result, Stored};
use favest_meaning::array::Flat;
use tempfile::SpooledTempFile;

/// Numbers in a nameless temporary file, or in memory while they are few.
pub(crate) struct Spool {
    pub file: RefCell<SpooledTempFile>,
    pub stored: Stored,
}

impl Spool {
    /// The bytes that stay in memory.
    pub const IN_MEMORY: usize = 1 << 22;
}

impl Flat for Spool {
    fn stretch(&self, range: Range<usize>) -> Result<Cow<'_, [f64]>> {
        let mut file = self.file.borrow_mut();
        file.seek(SeekFrom::Start(range.start as u64 * self.stored.number.size() as u64))?;
        let mut values = Vec::with_capacity(range.len());
        self.stored.read(&mut *file, range.len(), |value| values.push(value))?;
        Ok(Cow::Owned(values))
    }
}
