//! Many files as one data set.
//!
//! Files with the same variables form a series, which becomes one [`Dataset`] before any field is
//! looked for. Its arrays run through the times, levels, members and tiles of all the files, and
//! read each block from the file that has it. Of a file only its place on those axes is kept.

mod arrangement;
mod axis;
mod outline;
mod series;
mod source;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use favest_io::{Budget, Result, fail};

use crate::dataset::Dataset;
use axis::Kind;
use outline::{Outline, is_position};
use series::{Joined, Series};
use source::Open;

/// One file of each series stays open, so their number must be far below any limit on open files.
const MOST_SERIES: usize = 32;

/// A dataset for each set of variables among the files. `open` is called again whenever values are
/// needed from a file that has been closed, and its errors must name the file.
pub fn join(
    paths: &[impl AsRef<Path>],
    open: impl Fn(&Path) -> Result<Dataset> + 'static,
    limit: u64,
) -> Result<Vec<Dataset>> {
    if let [path] = paths {
        return Ok(vec![open(path.as_ref())?]);
    }
    let open: Open = Rc::new(open);
    let mut all: Vec<Series> = Vec::new();
    for path in paths {
        let file = Outline::of(open(path.as_ref())?);
        if let Some(series) = all.iter_mut().find(|series| series.takes(&file)) {
            series.add(&file)?;
        } else if all.len() < MOST_SERIES {
            all.push(Series::new(file, Budget(limit)));
        } else {
            fail!(
                Conflict: "{}: more than {MOST_SERIES} of the files cannot be joined, since they \
                 have different variables, or no time, level, member or tile; give fewer",
                name_of_files(paths)
            );
        }
    }
    let mut joined: Vec<Joined> = Vec::new();
    // A single file keeps its units of time, so the others must know them first.
    let mut all: Vec<_> = all.into_iter().enumerate().collect();
    all.sort_by_key(|(_, series)| series.has_many_files());
    let mut order = Vec::new();
    for (k, series) in all {
        joined.push(series.finish(&open, &joined)?);
        order.push(k);
    }
    check_tiles(&joined)?;
    let mut datasets: Vec<_> = order.into_iter().zip(joined).collect();
    datasets.sort_by_key(|(k, _)| *k);
    Ok(datasets.into_iter().map(|(_, joined)| joined.dataset).collect())
}

/// Files as a message names them, however many they are.
pub fn name_of_files(paths: &[impl AsRef<Path>]) -> String {
    let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().to_owned()).collect();
    match &paths[..] {
        [first, _, _, .., last] => {
            format!("{} … {} ({} files)", first.display(), last.display(), paths.len())
        }
        few => few.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", "),
    }
}

/// All series must have the same tiles, and one must have their positions. Otherwise the tiles
/// would be taken for slices on one grid.
fn check_tiles(all: &[Joined]) -> Result<()> {
    let tiled: Vec<_> = (all.iter())
        .filter_map(|one| Some((one, one.axes.iter().find(|axis| axis.kind == Kind::Tile)?)))
        .collect();
    let Some((first, tiles)) = tiled.iter().find(|(_, axis)| axis.is_joined) else { return Ok(()) };
    let place = first.dataset.path.display();
    if let Some((other, _)) = tiled.iter().find(|(_, axis)| axis.entries != tiles.entries) {
        fail!(
            Conflict: "{place} and {} do not have the same tiles; give each tile's files",
            other.dataset.path.display()
        );
    }
    let count = tiles.entries.len();
    let mut positions = all.iter().flat_map(|one| &one.dataset.arrays).filter(|a| is_position(a));
    if !positions.any(|array| match &array.dimensions[..] {
        [first, _, _] if first.len == count => true,
        dimensions => dimensions.iter().any(|d| d.name == tiles.name),
    }) {
        fail!(Absent: "{place}: the tiles have no positions of their own; give their grid files too");
    }
    Ok(())
}
