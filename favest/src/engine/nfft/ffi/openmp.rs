//! The OpenMP runtime under NFFT3: how many threads it can give, and a thread's settings in it.

use super::startable;
use crate::process;
use nfft3_sys::{Api, Source};
use std::ffi::{CStr, c_int, c_void};

type Get = unsafe extern "C" fn() -> c_int;
type Set = unsafe extern "C" fn(c_int);

/// One of a thread's OpenMP settings.
#[derive(Clone, Copy)]
struct Setting {
    get: Get,
    set: Set,
}

impl Setting {
    fn get(self) -> c_int {
        // SAFETY: the call reads only OpenMP's state.
        unsafe { (self.get)() }
    }

    fn set(self, value: c_int) {
        if self.get() != value {
            // SAFETY: the call writes only OpenMP's state, and ignores a value out of range.
            unsafe { (self.set)(value) };
        }
    }
}

/// OpenMP's own functions, which NFFT3's API does not offer.
#[derive(Clone, Copy)]
struct Controls {
    /// The thread count, whether teams may shrink, and how many levels of teams there may be.
    settings: [Setting; 3],
    thread_limit: Get,
    level: Get,
}

impl Controls {
    fn find(api: &Api) -> Option<Self> {
        // SAFETY: OpenMP gives these functions these signatures.
        unsafe {
            let setting =
                |get, set| Some(Setting { get: function(api, get)?, set: function(api, set)? });
            Some(Controls {
                settings: [
                    setting(c"omp_get_max_threads", c"omp_set_num_threads")?,
                    setting(c"omp_get_dynamic", c"omp_set_dynamic")?,
                    setting(c"omp_get_max_active_levels", c"omp_set_max_active_levels")?,
                ],
                thread_limit: function(api, c"omp_get_thread_limit")?,
                level: function(api, c"omp_get_level")?,
            })
        }
    }
}

/// A function of the OpenMP that NFFT3 runs on.
///
/// # Safety
/// `F` is the type of a pointer to it.
pub(super) unsafe fn function<F>(api: &Api, name: &CStr) -> Option<F> {
    // SAFETY: the caller's promise.
    symbol(api, name).map(|address| unsafe { std::mem::transmute_copy(&address) })
}

#[cfg(unix)]
fn symbol(api: &Api, name: &CStr) -> Option<*mut c_void> {
    // A system NFFT3 takes the program's OpenMP before its own; the embedded one never does.
    let program = matches!(api.source, Source::System(_)).then_some(libc::RTLD_DEFAULT);
    let scopes = program.into_iter().chain(process::library_of(api.nfsft_trafo as *const _));
    // SAFETY: the handles are open, and the name is a C string.
    scopes.map(|scope| unsafe { libc::dlsym(scope, name.as_ptr()) }).find(|found| !found.is_null())
}

#[cfg(not(unix))]
fn symbol(_: &Api, _: &CStr) -> Option<*mut c_void> {
    None
}

/// NFFT3 with its OpenMP.
#[derive(Clone, Copy)]
pub(super) struct Runtime {
    pub api: &'static Api,
    threaded: bool,
    controls: Option<Controls>,
}

impl Runtime {
    pub fn new(api: &'static Api) -> Self {
        // SAFETY: the call returns a constant.
        let threaded = unsafe { (api.nfft_has_threads_enabled)() } != 0;
        Runtime { api, threaded, controls: threaded.then(|| Controls::find(api)).flatten() }
    }

    /// How many of the `wanted` threads a call from this thread can use now.
    pub fn usable_threads(&self, wanted: usize) -> usize {
        if !self.threaded || process::lost_threads() {
            return 1;
        }
        let Some(Controls { settings: [.., levels], thread_limit, level }) = self.controls else {
            return wanted;
        };
        // SAFETY: the calls read only OpenMP's state.
        let (limit, nested) = unsafe { (thread_limit(), level() > 0) };
        if nested || levels.get() == 0 { 1 } else { wanted.min(limit.max(1) as usize) }
    }

    /// `wanted` if the system lets OpenMP start that many threads, and otherwise 1.
    pub fn startable_threads(&self, wanted: usize) -> usize {
        if self.threaded && startable::team_can_start(self.api, wanted) { wanted } else { 1 }
    }

    /// Runs `work` with teams of `threads`, which are usable, and without nested teams. The
    /// caller's settings are restored afterwards, as a system NFFT3 shares them with the rest of
    /// the program.
    pub fn with_threads<T>(&self, threads: usize, work: impl FnOnce() -> T) -> T {
        let Some(Controls { settings, .. }) = self.controls else {
            return self.with_count_alone(threads, work);
        };
        let callers = settings.map(Setting::get);
        let apply = |values| std::iter::zip(settings, values).for_each(|(s, value)| s.set(value));
        // OpenMP binds a thread at its first parallel region. An empty region triggers that now, so
        // that it can be undone before FFTW's threads inherit it.
        apply([1, 0, 0]);
        // SAFETY: the call touches only this thread's OpenMP state.
        nfft3_sys::keeping_affinity(|| unsafe { (self.api.nfft_get_num_threads)() });
        // One stage of NFFT3 asks for the table's thread count, not the caller's. With zero active
        // levels, even that stage starts no team.
        apply([threads as c_int, 0, (threads > 1).into()]);
        let result = nfft3_sys::keeping_affinity(work);
        apply(callers);
        result
    }

    /// The fallback if OpenMP's functions are not found: sets only the thread count, through NFFT3.
    /// Reading the count starts a team, so it is saved only if the program may share this OpenMP.
    fn with_count_alone<T>(&self, threads: usize, work: impl FnOnce() -> T) -> T {
        let shared = matches!(self.api.source, Source::System(_)) && !process::lost_threads();
        // SAFETY: the calls touch only this thread's OpenMP state, and the counts are positive.
        nfft3_sys::keeping_affinity(|| unsafe {
            let callers = shared.then(|| (self.api.nfft_get_num_threads)());
            (self.api.nfft_set_num_threads)(threads as isize);
            let result = work();
            if let Some(callers) = callers {
                (self.api.nfft_set_num_threads)(callers);
            }
            result
        })
    }

    /// How many of `threads` may sort a plan's nodes. The sort writes out of bounds unless its
    /// team is as large as was asked, which a team of one always is.
    pub fn sorting_threads(&self, threads: usize) -> usize {
        /// The sort takes 4 KiB of the caller's stack for each thread, so this many take 64 KiB.
        const MOST: usize = 16;
        let threads = threads.min(MOST);
        // SAFETY: the call touches only OpenMP's state.
        let team = || unsafe { (self.api.nfft_get_num_threads)() } as usize;
        let certain = self.controls.is_some() && self.with_threads(threads, team) == threads;
        if certain { threads } else { 1 }
    }
}
