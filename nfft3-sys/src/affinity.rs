//! Undoes OpenMP's binding of the caller's thread to a processor.

/// Runs `work`, then gives the calling thread back the processors that it had.
///
/// Under `OMP_PROC_BIND`, `OMP_PLACES` or `GOMP_CPU_AFFINITY`, GNU OpenMP binds to one place the
/// thread that loads it, and each thread at its first parallel region. Every thread started from
/// there inherits that place. Outside Linux this only runs `work`.
pub fn keeping_affinity<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "linux")]
    let before = mask();
    let result = work();
    #[cfg(target_os = "linux")]
    if let Some(before) = before
        && mask() != Some(before)
    {
        // SAFETY: the mask is valid for reads of this size.
        unsafe { libc::sched_setaffinity(0, size_of_val(&before), before.as_ptr().cast()) };
    }
    result
}

/// One bit for each of the 8192 processors that Linux can be configured for.
#[cfg(target_os = "linux")]
fn mask() -> Option<[u64; 128]> {
    let mut mask = [0; 128];
    // SAFETY: the mask is valid for writes of this size.
    let status =
        unsafe { libc::sched_getaffinity(0, size_of_val(&mask), mask.as_mut_ptr().cast()) };
    (status == 0).then_some(mask)
}
