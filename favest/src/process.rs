//! What the library needs from the process: safety across forks, huge pages, and staying loaded.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

static LOST_THREADS: AtomicBool = AtomicBool::new(false);

/// Whether this process descends by `fork` from one that had threads. The pools of rayon, OpenMP
/// and FFTW then wait for threads that do not exist here, so all work stays on the caller's.
pub(crate) fn lost_threads() -> bool {
    #[cfg(unix)]
    forks::watch();
    LOST_THREADS.load(Relaxed)
}

#[cfg(unix)]
mod forks {
    use super::*;
    use std::sync::atomic::{AtomicPtr, AtomicU8};

    /// The C library's flag that no second thread was ever started, where it has one.
    static SINGLE_THREADED: AtomicPtr<AtomicU8> = AtomicPtr::new(std::ptr::null_mut());
    static HAD_THREADS: AtomicBool = AtomicBool::new(false);

    /// Registers the handlers when the library is loaded. The program may start the thread pools
    /// that it shares with us, and fork, before it makes its first plan.
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    #[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
    #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[used]
    static AT_LOAD: extern "C" fn() = watch;

    /// Registers the fork handlers. A `Once` could itself be held across a fork, so a flag guards
    /// this; registering twice does no harm.
    pub extern "C" fn watch() {
        static WATCHING: AtomicBool = AtomicBool::new(false);
        if !WATCHING.load(Relaxed) {
            // SAFETY: the name is a C string, and the handlers touch only atomics.
            unsafe {
                let flag = libc::dlsym(libc::RTLD_DEFAULT, c"__libc_single_threaded".as_ptr());
                SINGLE_THREADED.store(flag.cast(), Relaxed);
                libc::pthread_atfork(Some(before), None, Some(in_child));
            }
            WATCHING.store(true, Relaxed);
        }
    }

    extern "C" fn before() {
        // SAFETY: the pointer is null, or that of a byte that lives as long as the process.
        let flag = unsafe { SINGLE_THREADED.load(Relaxed).as_ref() };
        HAD_THREADS.store(flag.is_none_or(|single| single.load(Relaxed) == 0), Relaxed);
    }

    extern "C" fn in_child() {
        LOST_THREADS.fetch_or(HAD_THREADS.load(Relaxed), Relaxed);
    }
}

/// Asks for huge pages under a large new array, whose first use is otherwise mostly page faults.
pub(crate) fn prefer_huge_pages<T>(values: &[T]) {
    /// The size of a huge page on x86-64, and a multiple of the plain page everywhere.
    const HUGE: usize = 2 << 20;
    let start = values.as_ptr().cast::<u8>();
    let skipped = start.addr().next_multiple_of(HUGE) - start.addr();
    let len = size_of_val(values).saturating_sub(skipped) / HUGE * HUGE;
    if len > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies within the array, and this advice changes none of its bytes.
        unsafe {
            libc::madvise(start.add(skipped).cast_mut().cast(), len, libc::MADV_HUGEPAGE)
        };
    }
}

/// Keeps the shared library that holds this code in memory until the process ends. NFFT3 and
/// rayon's threads cannot be unloaded, so each reload would otherwise leave one more set of them
/// behind.
pub(crate) fn stay_loaded() {
    static STAYING: AtomicBool = AtomicBool::new(false);
    if !STAYING.swap(true, Relaxed) {
        #[cfg(unix)]
        library_of(stay_loaded as *const _);
    }
}

/// A handle, never closed, of the shared library that holds `address`.
#[cfg(unix)]
pub(crate) fn library_of(address: *const libc::c_void) -> Option<*mut libc::c_void> {
    // SAFETY: zeros are a valid `Dl_info`, `dladdr` fills it with a C string that lives as long
    // as the library, and `RTLD_NOLOAD` runs no code.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(address, &mut info) == 0 || info.dli_fname.is_null() {
            return None;
        }
        let handle = libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD);
        (!handle.is_null()).then_some(handle)
    }
}

/// The value in a cell, made on first use. No thread waits for another to make it, as that one
/// may have been lost in a fork.
pub(crate) fn cached<T>(
    cell: &OnceLock<T>,
    make: impl FnOnce() -> crate::Result<T>,
) -> crate::Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// Locks a cache. In a forked child the lock may belong to a thread that no longer exists, so there
/// this does not wait, and returns `None` if the lock is taken.
pub(crate) fn lock<T>(cache: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match lost_threads() {
        true => cache.try_lock().ok(),
        false => Some(cache.lock().unwrap_or_else(PoisonError::into_inner)),
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use std::sync::Barrier;

    #[test]
    fn a_forked_child_skips_a_cache_that_another_thread_had_locked() {
        let (held, free, barrier) = (Mutex::new(()), Mutex::new(()), Barrier::new(2));
        let mut status = -1;
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let _guard = lock(&held);
                barrier.wait();
                barrier.wait();
            });
            barrier.wait();
            // SAFETY: the child only tries two locks and exits, and `status` is valid for writes.
            unsafe {
                let child = libc::fork();
                if child == 0 {
                    // The alarm ends the child if it blocks.
                    libc::alarm(60);
                    let is_right = lock(&held).is_none() && lock(&free).is_some();
                    libc::_exit((!is_right).into());
                }
                libc::waitpid(child, &mut status, 0);
            }
            barrier.wait();
        });
        assert_eq!(status, 0);
        assert!(!lost_threads() && lock(&held).is_some());
    }
}
