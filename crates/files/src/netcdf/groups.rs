//! Checking that the groups of an HDF5 file can be walked as a tree.
//!
//! HDF5 lets a group be linked from several places, even from within itself. The NetCDF crate
//! follows every link, so a cycle overflows its stack, and a chain of shared groups takes it
//! exponential time.

use std::collections::HashSet;

use hdf5_reader::Hdf5File;

use favest_io::{Result, fail};

/// The NetCDF crate's own limit.
const MAX_DEPTH: usize = 64;
/// How many groups and datasets may be reached again through further links.
const MAX_REPEATS: usize = 10_000;

const ADVICE: &str = "copy the variables to a file of their own, as with h5copy";

/// A group that cannot be read is passed over, since opening the file reports it.
pub(super) fn check_links(file: &Hdf5File) -> Result<()> {
    let mut pending: Vec<_> = file.root_group().into_iter().map(|root| (root, 0)).collect();
    let (mut ancestors, mut seen, mut repeats) = (Vec::new(), HashSet::new(), 0);
    while let Some((group, depth)) = pending.pop() {
        ancestors.truncate(depth);
        if ancestors.contains(&group.address()) {
            fail!("one of its groups contains itself through a link; {ADVICE}");
        }
        if depth > MAX_DEPTH {
            fail!("its groups are nested more than {MAX_DEPTH} deep; {ADVICE}");
        }
        ancestors.push(group.address());
        let (children, datasets) = group.members().unwrap_or_default();
        if !seen.insert(group.address()) {
            repeats += 1 + datasets.len();
        }
        if repeats > MAX_REPEATS {
            fail!("links between its groups repeat more than {MAX_REPEATS} objects; {ADVICE}");
        }
        pending.extend(children.into_iter().map(|child| (child, depth + 1)));
    }
    Ok(())
}
