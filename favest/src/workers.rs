//! A plan's threads.

use crate::error::{Error, Result};
use crate::limits::check_range;
use crate::process;
use rayon::{Scope, ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// A larger count is taken for a mistake, such as a negative number from C.
const MAX_THREADS: usize = 1024;

/// A few times as long as it takes to wake a thread.
const LONGEST_WAKE: Duration = Duration::from_micros(200);

/// As many threads as rayon's current pool has, or 1 where a fork has lost them.
pub(crate) fn default_count() -> Result<usize> {
    if process::lost_threads() {
        return Ok(1);
    }
    process::stay_loaded();
    // The first call starts rayon's global pool, and panics if it cannot.
    std::panic::catch_unwind(rayon::current_num_threads)
        .map_err(|_| Error::Failed("cannot start the default threads; ask for 1 thread".into()))
}

/// The calling thread and `count - 1` of rayon's.
pub(crate) struct Workers {
    count: usize,
    /// If it is `None`, the other threads come from rayon's current pool.
    pool: Option<ThreadPool>,
}

impl Workers {
    /// `threads` workers, or for 0 as many as rayon's current pool has.
    pub fn new(threads: usize) -> Result<Self> {
        check_range("the thread count", threads, 0..=MAX_THREADS)?;
        if threads == 1 || process::lost_threads() {
            return Ok(Self::alone());
        }
        process::stay_loaded();
        let pool = (threads > 1)
            .then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build())
            .transpose()
            .map_err(|cause| Error::Failed(format!("cannot start {threads} threads: {cause}")))?;
        let count = if threads == 0 { default_count()? } else { threads };
        Ok(Workers { count, pool })
    }

    /// The calling thread alone.
    pub fn alone() -> Self {
        Workers { count: 1, pool: None }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Does the jobs, handing them out in order.
    pub fn run<J>(&self, jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
        self.run_with(&mut vec![(); self.count], jobs, |(), job| work(job));
    }

    /// Like [`run`](Self::run), with one scratch value for each worker.
    pub fn run_with<S: Send, J>(
        &self,
        scratch: &mut [S],
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut S, J) + Sync,
    ) {
        let useful = jobs.size_hint().1.unwrap_or(usize::MAX).min(scratch.len()).min(self.count);
        let jobs = Mutex::new(jobs);
        let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.share(&mut scratch[..useful], &|scratch| {
            while let Some(job) = next() {
                work(scratch, job);
            }
        });
    }

    /// Runs `drain` on a thread for each scratch value. As a trait object, it is compiled only once.
    fn share<S: Send>(&self, scratch: &mut [S], drain: &(dyn Fn(&mut S) + Sync)) {
        let Some((mine, others)) = scratch.split_first_mut() else { return };
        if others.is_empty() || process::lost_threads() {
            return drain(mine);
        }
        let busy = &AtomicUsize::new(others.len());
        self.scope(|scope| {
            for scratch in others {
                scope.spawn(move |_| {
                    drain(scratch);
                    busy.fetch_sub(1, Relaxed);
                });
            }
            drain(mine);
            stay_awake(&|| busy.load(Relaxed) > 0);
        });
    }

    /// Like [`run_with`](Self::run_with). After a failure no job starts, and the error is that of
    /// the earliest job that failed, whatever the number of threads.
    pub fn try_run_with<S: Send, J>(
        &self,
        scratch: &mut [S],
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut S, J) -> Result<()> + Sync,
    ) -> Result<()> {
        let failures = Mutex::new(Vec::new());
        let failed = || failures.lock().unwrap_or_else(PoisonError::into_inner);
        let jobs = jobs.enumerate().take_while(|_| failed().is_empty());
        self.run_with(scratch, jobs, |scratch, (index, job)| {
            if let Err(error) = work(scratch, job) {
                failed().push((index, error));
            }
        });
        let earliest = failed().drain(..).min_by_key(|(index, _)| *index);
        earliest.map_or(Ok(()), |(_, error)| Err(error))
    }

    fn scope<'s>(&self, body: impl FnOnce(&Scope<'s>)) {
        match &self.pool {
            Some(pool) => pool.in_place_scope(body),
            None => rayon::in_place_scope(body),
        }
    }
}

/// Waits a little without sleeping. A caller that slept at the end of each stage would be woken on
/// the helper's processor, and the two could then take turns there for the life of the process.
fn stay_awake(is_needed: &dyn Fn() -> bool) {
    // One of rayon's own threads finds other work while it waits.
    if rayon::current_thread_index().is_none() {
        let start = Instant::now();
        while is_needed() && start.elapsed() < LONGEST_WAKE {
            std::thread::yield_now();
        }
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        // Stopping a pool takes locks that its lost threads may have held.
        if process::lost_threads() {
            std::mem::forget(self.pool.take());
        }
    }
}
