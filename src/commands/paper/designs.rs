//! The designs of the SD rows: Womersley's where the user has them, and otherwise our own.

use crate::terminal::progress::Progress;
use anyhow::{Context, Result, ensure};
use favest::Rule;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Designs up to this t take seconds to compute.
const QUICK: usize = 101;

pub const WHERE_TO_GET: &str = "\
For the paper's SD points, pass --designs DIR. The six of the error table are in utils/SD of
https://github.com/mingli-ai/FaVeST, and Womersley has every odd t, as ssTTT.NNNNN, at
https://web.maths.unsw.edu.au/~rsw/Sphere/EffSphDes/ss.html";

pub enum Design {
    Womersley(Rule),
    Computed(Rule),
    /// There is no file, and computing it would be slow.
    Missing,
}

/// Womersley's files by their t.
pub struct Designs(BTreeMap<usize, PathBuf>);

impl Designs {
    pub fn in_folder(folder: Option<&Path>) -> Result<Self> {
        let mut files = BTreeMap::new();
        let Some(folder) = folder else { return Ok(Self(files)) };
        let place = || format!("--designs {}", folder.display());
        let entries = folder.read_dir().with_context(place)?;
        let paths: Result<Vec<_>, _> = entries.map(|entry| entry.map(|e| e.path())).collect();
        let mut paths = paths.with_context(place)?;
        // Of two editions of a design the .mat sorts last and wins: it is the paper's.
        paths.sort();
        files.extend(paths.into_iter().filter_map(|path| Some((strength(&path)?, path))));
        ensure!(!files.is_empty(), "{}: no file is named like ss021.mat or ss021.00234", place());
        Ok(Self(files))
    }

    /// The design that is exact for transforms of this degree.
    pub fn for_degree(&self, degree: usize) -> Result<Design> {
        let t = 2 * degree + 1;
        Ok(match self.0.get(&t) {
            Some(path) => Design::Womersley(Rule::read_design(path)?),
            None if t <= QUICK => Design::Computed(computed(t)?),
            None => Design::Missing,
        })
    }
}

/// The t in a name like `ss021.mat` or `ss021.00234`.
fn strength(path: &Path) -> Option<usize> {
    let (t, extension) = path.file_name()?.to_str()?.strip_prefix("ss")?.split_once('.')?;
    t.parse().ok().filter(|_| extension == "mat" || extension.parse::<usize>().is_ok())
}

/// A symmetric spherical design, computed with progress shown.
fn computed(t: usize) -> Result<Rule> {
    let _progress = Progress::start(format!("computing a spherical {t}-design"));
    Ok(Rule::design(t)?)
}
