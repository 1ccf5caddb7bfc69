//! The one lock round NFFT3. A fork waits for it, so that the child finds NFFT3 at rest.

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
        /// It has no destructor, so a thread can fork even while it ends.
        static HELD: Cell<Option<Held>> = const { Cell::new(None) };
    }

    /// A `Once` could itself be held across a fork, so the handlers bear being added twice.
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
