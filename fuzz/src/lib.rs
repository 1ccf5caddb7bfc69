//! What the fuzz targets share.

#[path = "../../crates/files/tests/common/exercise.rs"]
mod exercise;

use std::path::PathBuf;
use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// The bytes as a file with this name.
pub fn saved(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// Reads the bytes as the commands read a file with this name, and writes what they hold.
pub fn read_as(name: &str, bytes: &[u8]) {
    exercise::exercise(&saved(name, bytes));
}
