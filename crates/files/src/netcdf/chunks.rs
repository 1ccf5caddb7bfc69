//! Floating-point variables in chunks, as the NetCDF library writes them: shuffled, deflated, both
//! or neither. Their chunks are inflated side by side, into buffers that the next ones take over,
//! and each row is unshuffled on its way into the field. The `hdf5-reader` crate reads all others.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use flate2::{Decompress, FlushDecompress, Status};
use hdf5_reader::Hdf5File;
use hdf5_reader::btree_v1::{BTreeV1Key, collect_btree_v1_leaves_storage};
use hdf5_reader::filters::{FILTER_DEFLATE, FILTER_SHUFFLE};
use hdf5_reader::messages::layout::DataLayout;

use super::contiguous::Header;
use crate::floats::{decode, unshuffle};
use favest_io::{Float, Precision, Result, fail};
use favest_meaning::array::{row_major_strides, unravel};

/// Shorter rows are quicker to read for many slices at once.
const SHORTEST_ROW: usize = 16;
/// Enough bytes to repay starting a thread.
const BYTES_PER_THREAD: usize = 1 << 20;

/// Any look into the index walks all of it, so the places of this many chunks are kept.
const PLACES: usize = 1 << 16;

static THREADS: AtomicUsize = AtomicUsize::new(1);

/// Lets this many threads unpack a file's values. The default is 1.
pub fn unpack_on_threads(count: usize) {
    THREADS.store(count, Relaxed);
}

pub(super) struct Chunks {
    /// The address of the index.
    root: u64,
    shape: Vec<usize>,
    precision: Precision,
    big_endian: bool,
    shuffled: bool,
    deflated: bool,
    /// The unpacked chunks that may be needed again, by their index on each axis.
    kept: HashMap<Vec<usize>, Vec<u8>>,
    /// The chunks along each axis.
    counts: Vec<usize>,
    /// The address and the size of each plain chunk whose first index is in the `window`.
    places: HashMap<Vec<usize>, (u64, usize)>,
    window: Range<usize>,
}

impl Chunks {
    /// `None` for another kind of storage, or if the chunks that must be kept exceed `limit` bytes.
    pub fn of(header: &Header, whole: &[usize], limit: usize) -> Option<Self> {
        let DataLayout::Chunked { address, dims, chunk_indexing: None, .. } = &header.layout else {
            return None;
        };
        let (shuffled, deflated) = match header.filters[..] {
            [] => (false, false),
            [FILTER_DEFLATE] => (false, true),
            [FILTER_SHUFFLE] => (true, false),
            [FILTER_SHUFFLE, FILTER_DEFLATE] => (true, true),
            _ => return None,
        };
        let shape: Vec<usize> = dims.iter().map(|&len| len as usize).collect();
        let &Header { precision, big_endian, .. } = header;
        let counts = whole.iter().zip(&shape).map(|(all, &len)| all.div_ceil(len.max(1))).collect();
        let (root, (kept, places, window)) = (*address, Default::default());
        let this = Self {
            root,
            shape,
            precision,
            big_endian,
            shuffled,
            deflated,
            kept,
            counts,
            places,
            window,
        };
        let padded = |(axis, (&len, &all)): (usize, (&usize, &usize))| match axis {
            _ if axis < this.shared_axes() => Some(len).filter(|&len| len > 0),
            _ => all.checked_next_multiple_of(len),
        };
        let mut lens = this.shape.iter().zip(whole).enumerate().map(padded);
        let bytes = lens.try_fold(precision.size(), |bytes, len| bytes.checked_mul(len?))?;
        let suits = this.shape.len() == whole.len()
            && *this.shape.last()? >= SHORTEST_ROW.min(*whole.last()?);
        (suits && bytes <= limit).then_some(this)
    }

    /// The leading axes on which all kept chunks have one index. Slices come in order, so a chunk
    /// that spans several of them is needed until the first such axis has passed it.
    fn shared_axes(&self) -> usize {
        1 + self.shape.iter().take_while(|&&len| len == 1).count()
    }

    /// Fills `values` with a block. Returns false if the crate must read it after all.
    pub fn read<T: Float>(
        &mut self,
        file: &Hdf5File,
        block: &[Range<usize>],
        values: &mut [T],
    ) -> Result<bool> {
        let span =
            |(range, len): (&Range<usize>, &usize)| range.start / len..range.end.div_ceil(*len);
        let spans: Vec<Range<usize>> = block.iter().zip(&self.shape).map(span).collect();
        let wanted: Vec<Vec<usize>> = indices(&spans).collect();
        if !wanted.iter().all(|index| self.kept.contains_key(index)) && !self.load(file, &spans)? {
            return Ok(false);
        }
        let to_strides = row_major_strides(block.iter().map(Range::len));
        let from_strides = row_major_strides(self.shape.iter().copied());
        for index in &wanted {
            let (chunk, last) = (&self.kept[index], block.len() - 1);
            let first = |axis: usize| index[axis] * self.shape[axis];
            let overlap = |axis: usize| {
                let Range { start, end } = block[axis];
                start.max(first(axis))..end.min(first(axis) + self.shape[axis])
            };
            let (rows, columns) = (Vec::from_iter((0..last).map(overlap)), overlap(last));
            for row in indices(&rows) {
                let (mut to, mut from) = (0, 0);
                for (axis, at) in row.into_iter().chain([columns.start]).enumerate() {
                    to += (at - block[axis].start) * to_strides[axis];
                    from += (at - first(axis)) * from_strides[axis];
                }
                let (out, size) = (&mut values[to..to + columns.len()], self.precision.size());
                match self.shuffled {
                    true => unshuffle((chunk, from), self.precision, self.big_endian, out),
                    false => decode(&chunk[from * size..], self.precision, self.big_endian, out),
                }
            }
        }
        Ok(true)
    }

    /// Unpacks those of these chunks that are not kept. Returns false if one was never written, or
    /// skipped a filter.
    fn load(&mut self, file: &Hdf5File, spans: &[Range<usize>]) -> Result<bool> {
        if spans[0].start < self.window.start || spans[0].end > self.window.end {
            let each = self.counts[1..]
                .iter()
                .fold(1, |all: usize, &count| all.saturating_mul(count.max(1)));
            self.window = spans[0].start..spans[0].end.max(spans[0].start + PLACES / each);
            self.places = self.look_up(file).unwrap_or_default();
        }
        if !indices(spans).all(|index| self.places.contains_key(&index)) {
            return Ok(false);
        }
        let shared = self.shared_axes();
        let is_stale = |index: &Vec<usize>, _: &mut Vec<u8>| {
            !index.iter().zip(spans).take(shared).all(|(index, span)| span.contains(index))
        };
        let mut spare: Vec<Vec<u8>> = self.kept.extract_if(is_stale).map(|(_, old)| old).collect();
        let (len, deflated) =
            (self.shape.iter().product::<usize>() * self.precision.size(), self.deflated);
        let absent = indices(spans).filter(|index| !self.kept.contains_key(index));
        let mut jobs: Vec<_> = absent
            .map(|index| (index, spare.pop().unwrap_or_else(|| vec![0; len]), false))
            .collect();
        let threads =
            THREADS.load(Relaxed).min(jobs.len()).min(jobs.len() * len / BYTES_PER_THREAD);
        let queue = Mutex::new(jobs.iter_mut());
        let work = || {
            while let Some((index, bytes, done)) = queue.lock().ok().and_then(|mut it| it.next()) {
                let (address, size) = self.places[index];
                let packed = file.storage().read_range(address, size);
                *done = packed.is_ok_and(|packed| unpack(packed.as_ref(), deflated, bytes));
            }
        };
        std::thread::scope(|scope| {
            // If a thread cannot start, the others do its share.
            (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
        if !jobs.iter().all(|(.., done)| *done) {
            fail!(
                "a chunk cannot be unpacked; the file is truncated or damaged, so copy or save it again"
            );
        }
        self.kept.extend(jobs.into_iter().map(|(index, bytes, _)| (index, bytes)));
        Ok(true)
    }

    /// The places of the window's chunks, unless the index is damaged.
    fn look_up(&self, file: &Hdf5File) -> Option<HashMap<Vec<usize>, (u64, usize)>> {
        let mut first = vec![0; self.counts.len()];
        let mut last: Vec<u64> =
            self.counts.iter().map(|count| count.saturating_sub(1) as u64).collect();
        (first[0], last[0]) =
            (self.window.start as u64, last[0].min(self.window.end.saturating_sub(1) as u64));
        let shape: Vec<u32> = self.shape.iter().map(|&len| len as u32).collect();
        let (sizes, rank) = (file.superblock(), Some(shape.len() as u32));
        let leaves = collect_btree_v1_leaves_storage(
            file.storage(),
            self.root,
            sizes.offset_size,
            sizes.length_size,
            rank,
            &shape,
            Some((&first, &last)),
        );
        let mut places = HashMap::new();
        for (key, address) in leaves.ok()? {
            let BTreeV1Key::RawData { chunk_size, filter_mask: 0, offsets } = key else {
                continue;
            };
            let index = |(&offset, &len): (&u64, &usize)| {
                offset.is_multiple_of(len as u64).then_some((offset / len as u64) as usize)
            };
            let index = offsets.iter().zip(&self.shape).map(index).collect::<Option<Vec<_>>>()?;
            places.insert(index, (address, chunk_size as usize)).is_none().then_some(())?;
        }
        Some(places)
    }
}

/// Returns whether `packed` held exactly as many bytes as `bytes` does.
fn unpack(packed: &[u8], deflated: bool, bytes: &mut [u8]) -> bool {
    if !deflated {
        return (packed.len() == bytes.len()).then(|| bytes.copy_from_slice(packed)).is_some();
    }
    let mut stream = Decompress::new(true);
    let status = stream.decompress(packed, bytes, FlushDecompress::Finish);
    matches!(status, Ok(Status::StreamEnd)) && stream.total_out() == bytes.len() as u64
}

/// Every index in a block, in row-major order.
fn indices(block: &[Range<usize>]) -> impl Iterator<Item = Vec<usize>> {
    let shape: Vec<usize> = block.iter().map(Range::len).collect();
    (0..shape.iter().product()).map(move |position| {
        let mut index = unravel(position, &shape);
        index.iter_mut().zip(block).for_each(|(at, range)| *at += range.start);
        index
    })
}

#[test]
fn every_slice_is_read_directly_unless_it_was_never_written() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/chunks.nc");
    let file = std::fs::File::open(path).unwrap();
    let arrays = super::read(path.as_ref(), file, 1 << 30).unwrap().0;
    assert_eq!(arrays.len(), 5);
    for array in arrays {
        for slice in [0, 1, 2, 3, 4, 5, 6, 7, 8, 2, 7] {
            let (time, level, mut values) = (slice / 3, slice % 3, [0.0; 280]);
            let block = [time..time + 1, level..level + 1, 0..7, 0..40];
            let is_written = array.name != "unfinished" || time < 2;
            assert_eq!(array.read_directly(&block, &mut values).unwrap(), is_written);
            let expected = (280 * slice..).map(|k| (k * k % 1009) as f64 / 8.0);
            assert!(!is_written || expected.take(280).eq(values), "{} {slice}", array.name);
        }
    }
}
