//! How much memory a variable of text would take, found without loading its strings.

use hdf5_reader::{Datatype, Hdf5File, StringSize};
use netcdf_reader::{NcType, NcVariable};

/// Even an empty label takes memory, so their number is limited as well as their size.
const MOST_LABELS: u64 = 1 << 20;
const MOST_BYTES: u64 = 1 << 24;

/// Whether the variable's strings are few and short enough to be a coordinate.
pub(super) fn has_small_labels(variable: &NcVariable, path: &str, file: Option<&Hdf5File>) -> bool {
    // The last axis of characters is the length of a string.
    let axes = variable.dimensions.iter().rev().skip((variable.dtype == NcType::Char).into());
    let count = axes.fold(1, |count: u64, axis| count.saturating_mul(axis.size));
    let is_short = |file| string_bytes(file, path).is_some_and(|bytes| bytes <= MOST_BYTES);
    count <= MOST_LABELS && (variable.dtype != NcType::String || file.is_none_or(is_short))
}

/// Entries of variable length may all refer to one long string, as those that were never written
/// do to the fill value. So their total size has no bound in the size of the file.
fn string_bytes(file: &Hdf5File, path: &str) -> Option<u64> {
    let dataset = file.dataset(path).ok()?;
    let size = dataset.raw_element_size().ok()?;
    let stored = dataset.num_elements().ok()?.checked_mul(size as u64)?;
    let is_fixed = matches!(dataset.dtype(), Datatype::String { size: StringSize::Fixed(_), .. });
    if is_fixed || stored > MOST_BYTES || size == 0 {
        return Some(stored);
    }
    // A reference begins with the length of its string.
    let length = |reference: &[u8]| Some(u64::from(u32::from_le_bytes(*reference.first_chunk()?)));
    dataset.read_raw_bytes().ok()?.chunks(size).map(length).sum()
}
