//! The lock around all calls to NFFT3. A fork waits for it, so that the child never inherits a call
//! in progress.

use super::Shape;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The table that NFFT3 holds now. No rayon work may run under this lock, as a stolen job could
/// ask for it again.
static TABLE: Mutex<Option<Shape>> = Mutex::new(None);
/// Held while waiting for the table, so that a thread in a loop of transforms lets others in.
static QUEUE: Mutex<()> = Mutex::new(());

pub(super) type Table = MutexGuard<'static, Option<Shape>>;

pub(super) fn table() -> Table {
    #[cfg(unix)]
    forks::watch();
    both().1
}

fn both() -> (MutexGuard<'static, ()>, Table) {
    let queue = QUEUE.lock().unwrap_or_else(PoisonError::into_inner);
    (queue, TABLE.lock().unwrap_or_else(PoisonError::into_inner))
}

#[cfg(unix)]
mod forks {
    use super::*;
    use std::cell::Cell;
    use std::mem::ManuallyDrop;
    use std::sync::atomic::{AtomicBool, Ordering};

    type Held = ManuallyDrop<(MutexGuard<'static, ()>, Table)>;

    thread_local! {
        /// The locks that this thread holds during a fork. The value has no destructor, so a thread
        /// can fork even while it exits.
        static HELD: Cell<Option<Held>> = const { Cell::new(None) };
    }

    /// Registers the fork handlers. A `Once` could itself be held across a fork, so a flag guards
    /// this, and the handlers tolerate being registered twice.
    pub fn watch() {
        static WATCHING: AtomicBool = AtomicBool::new(false);
        if !WATCHING.load(Ordering::Acquire) {
            // SAFETY: nothing forks under the lock, and the thread that takes it releases it.
            unsafe { libc::pthread_atfork(Some(hold), Some(release), Some(release)) };
            WATCHING.store(true, Ordering::Release);
        }
    }

    extern "C" fn hold() {
        HELD.set(HELD.take().or_else(|| Some(ManuallyDrop::new(both()))));
    }

    extern "C" fn release() {
        drop(HELD.take().map(ManuallyDrop::into_inner));
    }
}
