//! The wind of `data/make.py`, and reading whole files.
#![allow(dead_code, reason = "each test file uses a part")]

pub mod exercise;

use std::path::{Path, PathBuf};

use favest_io::Result;
use favest_meaning::{Layout, Reader, Values};

pub const LIMIT: u64 = 1 << 28;

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = data(folder).read_dir().unwrap().map(|e| e.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// East and north at a longitude and latitude in degrees.
pub fn wind(angles: [f64; 2], slice: usize) -> [f64; 2] {
    let [q, p] = angles.map(f64::to_radians);
    let u = p.cos() + 0.5 * p.cos() * p.sin() * (2.0 * q).sin() + 0.3 * q.cos();
    let v = 0.5 * p.cos() * (2.0 * q).cos() - 0.3 * p.sin() * q.sin();
    [u, v].map(|value| value * (1 + slice) as f64)
}

pub fn slices(mut reader: Reader) -> Result<(Layout, Vec<Vec<Values>>)> {
    let layout = reader.layout().clone();
    let slices = (0..layout.slice_count()).map(|k| reader.read(k)).collect::<Result<_>>()?;
    Ok((layout, slices))
}

pub fn field(paths: &[impl AsRef<Path>]) -> Result<(Layout, Vec<Vec<Values>>)> {
    slices(favest_files::open(paths, LIMIT)?.field()?)
}

/// Runs `use_file` on a temporary file with these bytes.
pub fn with_file<T>(name: &str, bytes: impl AsRef<[u8]>, use_file: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    use_file(&path)
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &[&str]) {
    let Err(error) = outcome else { panic!("accepted, but should say {words:?}") };
    let message = error.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}\nshould say {words:?}");
}
