//! Working through a file's slices a batch at a time, with reading and writing beside the work.

use std::sync::mpsc;
use std::thread;

use anyhow::{Context, Result};
use favest::analysis::Notice;
use favest::require_memory;
use favest_meaning::{Reader, Sites, StandardErrors};

use super::notices::Notices;
use crate::arguments::source::Source;
use crate::terminal::messages::note;
use crate::terminal::progress::Progress;

/// The bytes that a batch should reach, so that handing it to the threads costs little beside its
/// transforms. They hold 38 slices of 73×144 with all their results in single precision.
const ENOUGH_BYTES: usize = 16_000_000;
/// The bytes beyond which a batch stops growing with the threads. They hold two slices of 721×1440
/// with all their results in double precision.
const MOST_BYTES: usize = 170_000_000;
/// Room for what a read takes in passing: the copies of a block while it is decoded, and more
/// chunks for the cache.
const READING_BYTES: usize = 100_000_000;
/// Slices may be small and yet slow to fit, and their notes should not wait long.
const MOST_SLICES_A_THREAD: usize = 32;
/// One batch is worked on while the other is written and filled again.
const BATCHES: usize = 2;

/// What is read for a slice.
pub trait Loaded: Send + Sized {
    /// Reads a slice, and reuses the memory of an `old` one where it can.
    fn read(reader: &mut Reader, slice: usize, old: Option<Self>) -> Result<Self>;

    /// The memory that one slice takes.
    fn bytes(reader: &Reader) -> usize;
}

/// Slices from number `first` on, and room for their results.
struct Batch<I, O> {
    first: usize,
    inputs: Vec<I>,
    outputs: Vec<O>,
}

/// One command's pass over its input.
pub struct Job {
    pub reader: Reader,
    pub progress: Progress,
    pub notices: Notices,
    /// The field's standard errors, until a fit takes them.
    pub errors: Option<StandardErrors>,
    threads: usize,
}

impl Job {
    /// Starts to show progress. `threads` is as the user gave it.
    pub fn new(reader: Reader, source: &Source, threads: usize) -> Self {
        let progress = Progress::over_slices("preparing", reader.layout().slice_count());
        let threads = match threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            _ => threads,
        };
        favest_files::unpack_on_threads(threads);
        Self { reader, progress, notices: Notices::new(source.name()), errors: None, threads }
    }

    /// A wind that is made from lists of coefficients needs the file's radius, even where the command
    /// has no option for it.
    pub fn settle_radius_of_lists(&mut self) {
        if matches!(self.reader.layout().sites(), Sites::ScalarHarmonics(_))
            && !self.reader.is_scalar()
        {
            self.reader.settle_radius(None).1.iter().for_each(note);
        }
    }

    /// Hands batches to `work` on another thread, and each slice's result to `write` in order.
    /// `work` gets earlier results to replace or write over, and leaves one of `result_bytes` for
    /// each slice.
    pub fn run<I: Loaded, O: Send>(
        &mut self,
        result_bytes: usize,
        mut work: impl FnMut(&[I], &mut Vec<O>) -> favest::Result<Vec<Notice>> + Send,
        mut write: impl FnMut(&Reader, usize, &O) -> Result<()>,
    ) -> Result<()> {
        let slices = self.reader.layout().slice_count();
        let bytes = I::bytes(&self.reader).saturating_add(result_bytes);
        let size = batch_size(bytes, self.threads);
        let input_bytes = I::bytes(&self.reader);
        let needed = bytes
            .saturating_mul(slices.min(BATCHES * size))
            .saturating_add(input_bytes.saturating_mul(slices - 1).min(READING_BYTES));
        require_memory("a batch of slices", needed)?;
        self.progress.restart_estimate();
        // With its first slice the reader takes memory to read ahead, so what is left is checked.
        let mut first_slice = Some(I::read(&mut self.reader, 0, None)?);
        require_memory("a batch of slices", needed - input_bytes)?;
        // A lone slice has nothing to overlap, and here it can reuse the memory that reading freed.
        if let Some(only) = first_slice.take_if(|_| slices == 1) {
            let mut outputs = Vec::new();
            let outcome = work(&[only], &mut outputs);
            return self.deliver((0, &outputs), outcome, &mut write);
        }
        thread::scope(|scope| {
            let (to_worker, filled) = mpsc::channel::<Batch<I, O>>();
            let (to_writer, done) = mpsc::channel();
            let worker = move || {
                for mut batch in filled {
                    let outcome = work(&batch.inputs, &mut batch.outputs);
                    let failed = outcome.is_err();
                    if to_writer.send((batch, outcome)).is_err() || failed {
                        break;
                    }
                }
            };
            thread::Builder::new().spawn_scoped(scope, worker).context("cannot start a thread")?;
            let mut firsts = (0..slices).step_by(size);
            let mut refill = |reader: &mut Reader, old: Vec<I>, outputs: Vec<O>| -> Result<()> {
                let Some(first) = firsts.next() else { return Ok(()) };
                let mut old = old.into_iter();
                let inputs = (first..slices.min(first + size))
                    .map(|slice| {
                        first_slice.take().map_or_else(|| I::read(reader, slice, old.next()), Ok)
                    })
                    .collect::<Result<Vec<I>>>()?;
                // A worker that has stopped has sent the reason.
                let _ = to_worker.send(Batch { first, inputs, outputs });
                Ok(())
            };
            for _ in 0..BATCHES {
                refill(&mut self.reader, Vec::new(), Vec::new())?;
            }
            for _ in 0..slices.div_ceil(size) {
                let (Batch { first, inputs, outputs }, outcome) = done.recv()?;
                self.deliver((first, &outputs), outcome, &mut write)?;
                refill(&mut self.reader, inputs, outputs)?;
            }
            Ok(())
        })
    }

    /// Tells of a batch whose `first` slice has this number, and writes its results.
    fn deliver<O>(
        &mut self,
        (first, outputs): (usize, &[O]),
        outcome: favest::Result<Vec<Notice>>,
        write: &mut impl FnMut(&Reader, usize, &O) -> Result<()>,
    ) -> Result<()> {
        let notices = outcome.map_err(|e| self.notices.error(e, &self.reader, first))?;
        self.notices.tell(&notices, &self.reader, first);
        for (slice, output) in (first..).zip(outputs) {
            write(&self.reader, slice, output)?;
        }
        self.progress.advance(outputs.len());
        Ok(())
    }
}

/// How many slices of this size go into a batch. Each thread gets the same number, if they fit.
fn batch_size(bytes: usize, threads: usize) -> usize {
    let each = (ENOUGH_BYTES / bytes.max(1) / threads).clamp(1, MOST_SLICES_A_THREAD);
    each.saturating_mul(threads).min(MOST_BYTES / bytes.max(1)).max(1)
}

#[test]
fn batches_feed_every_thread_within_their_memory() {
    let (small, large) = (73 * 144 * 40, 721 * 1440 * 80);
    assert_eq!(batch_size(small, 2), 38);
    assert_eq!(batch_size(small, 64), 64);
    assert_eq!([2, 64].map(|threads| batch_size(large, threads)), [2, 2]);
    assert_eq!(batch_size(10 * large, 2), 1);
}
