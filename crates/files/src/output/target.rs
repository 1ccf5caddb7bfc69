//! Where an output goes.

use std::path::{Path, PathBuf};

use crate::atomic::folder_of;
use crate::disk;
use crate::format::Format;
use crate::spool::Spool;
use favest_io::{Error, Result, fail};

/// A file that may be written, or standard output.
#[derive(Debug, Clone)]
pub struct Target(Option<(PathBuf, Format)>);

impl Target {
    /// The file at `path`, in the format of its extension; or with no path, CSV on standard
    /// output. Fails as [`check`](Self::check) does, so that no work is done in vain.
    pub fn new(path: Option<&Path>, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self(None));
        };
        Self::check(path, inputs)?;
        match Format::from_extension(path) {
            Some(format) => Ok(Self(Some((path.to_owned(), format)))),
            None => fail!(
                "{}: the extension chooses the format, so end the name with .csv, .npz, .mat or .nc",
                path.display()
            ),
        }
    }

    /// Fails if `path` has no folder, or is one of the inputs under any name.
    pub fn check(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
        // Opening a pipe to compare it would wait for its writer.
        let is_same = |input: &Path| {
            input.is_file()
                && path.is_file()
                && same_file::is_same_file(input, path).unwrap_or(false)
        };
        if let Some(input) = inputs.iter().map(AsRef::as_ref).find(|input| is_same(input)) {
            let (output, input) = (path.display(), input.display());
            fail!("{output}: this would write over the input {input}; choose another name");
        }
        if !folder_of(path).is_dir() {
            fail!(
                "{}: there is no folder {}; make it first",
                path.display(),
                folder_of(path).display()
            );
        }
        Ok(())
    }

    /// The format that will be written.
    pub fn format(&self) -> Format {
        self.0.as_ref().map_or(Format::Text, |(_, format)| *format)
    }

    /// False for standard output.
    pub fn is_a_file(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.0.as_ref().map(|(path, _)| path.as_path())
    }

    /// The folder for the output and for any temporary file of its values.
    pub(super) fn folder(&self) -> PathBuf {
        self.path().map_or_else(std::env::temp_dir, |path| folder_of(path).to_owned())
    }

    /// Names the output in an error of the file system.
    pub(super) fn write_error(&self, error: impl Into<Error>) -> Error {
        match self.path() {
            Some(path) => error.into().while_writing(path),
            None => error.into().while_spooling(),
        }
    }

    /// Fails if the disk has no room for this many bytes of results.
    pub(super) fn check_room(&self, bytes: u128) -> Result<()> {
        let advice = match self.path() {
            Some(_) => "write it elsewhere, or take fewer slices with `slice`",
            // A small output waits in memory.
            None if bytes <= Spool::IN_MEMORY as u128 => return Ok(()),
            None => "name a file with -o, or another temporary folder with TMPDIR",
        };
        disk::check_room("the output", bytes, &self.folder(), advice)
    }
}
