//! Tests that a team of threads can be started, because OpenMP exits the process if it cannot start
//! one.

use nfft3_sys::Api;
use std::sync::RwLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::Builder;

/// The smallest stack that is safe. FFTW puts buffers of up to 64 KiB on the stack at each of a few
/// levels.
const LEAST_STACK: usize = 256 << 10;
/// The stack that Linux gives a thread under the usual `ulimit -s`.
const USUAL_STACK: usize = 8 << 20;

/// Whether OpenMP and FFTW can each add `threads - 1` threads to the caller's.
pub(super) fn team_can_start(api: &Api, threads: usize) -> bool {
    static LARGEST_TRIED: AtomicUsize = AtomicUsize::new(1);
    if threads <= LARGEST_TRIED.load(Relaxed) {
        return true;
    }
    let setting = |name| stack_bytes(&std::env::var(name).ok()?);
    let names = ["OMP_STACKSIZE", "GOMP_STACKSIZE", "OMP_STACKSIZE_ALL"];
    let stack = names.into_iter().find_map(setting).unwrap_or(USUAL_STACK);
    let stacks = [stack, USUAL_STACK].repeat(threads - 1);
    let fine = stack >= LEAST_STACK && places_exist(api) && can_run_together(&stacks);
    if fine {
        LARGEST_TRIED.fetch_max(threads, Relaxed);
    }
    fine
}

/// Reads OpenMP's form of a size: a number, then B, K, M or G, where no letter means K.
fn stack_bytes(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_uppercase();
    let unit = |(letter, shift)| Some((text.strip_suffix(letter)?, shift));
    let units = [('B', 0), ('K', 10), ('M', 20), ('G', 30)];
    let (number, shift) = units.into_iter().find_map(unit).unwrap_or((&text, 10));
    number.trim().parse::<usize>().ok()?.checked_mul(1 << shift)
}

/// Whether threads with these stack sizes can all exist at once.
fn can_run_together(stacks: &[usize]) -> bool {
    let gate = RwLock::new(());
    std::thread::scope(|scope| {
        let closed = gate.write();
        let start =
            |&stack| Builder::new().stack_size(stack).spawn_scoped(scope, || drop(gate.read()));
        let started: Vec<_> = stacks.iter().map(start).map_while(Result::ok).collect();
        drop(closed);
        started.into_iter().filter_map(|thread| thread.join().ok()).count() == stacks.len()
    })
}

/// Whether a thread can be bound to each of OpenMP's places. `GOMP_CPU_AFFINITY` may name
/// processors that the machine or the container does not have.
#[cfg(target_os = "linux")]
fn places_exist(api: &Api) -> bool {
    use super::openmp::function;
    use std::ffi::c_int;
    // SAFETY: OpenMP gives the functions these signatures, `ids` has room for a place's
    // processors, and the mask is valid for reads of its size.
    let try_each = || unsafe {
        let count: extern "C" fn() -> c_int = function(api, c"omp_get_num_places")?;
        let size: extern "C" fn(c_int) -> c_int = function(api, c"omp_get_place_num_procs")?;
        let list: unsafe extern "C" fn(c_int, *mut c_int) =
            function(api, c"omp_get_place_proc_ids")?;
        Some((0..count()).all(|place| {
            let mut ids = vec![0; size(place) as usize];
            list(place, ids.as_mut_ptr());
            let mut mask = vec![0_u64; *ids.iter().max().unwrap_or(&0) as usize / 64 + 1];
            ids.iter().for_each(|&id| mask[id as usize / 64] |= 1 << (id % 64));
            libc::sched_setaffinity(0, size_of_val(&mask[..]), mask.as_ptr().cast()) == 0
        }))
    };
    nfft3_sys::keeping_affinity(try_each).unwrap_or(true)
}

#[cfg(not(target_os = "linux"))]
fn places_exist(_: &Api) -> bool {
    true
}

#[cfg(test)]
mod tests {
    #[test]
    fn stack_sizes_are_read_as_openmp_reads_them() {
        let found = ["20000", " 10 m ", "3000k", "1G", "512B", "big"].map(super::stack_bytes);
        let sizes = [20000 << 10, 10 << 20, 3000 << 10, 1 << 30, 512].map(Some);
        assert_eq!((&found[..5], found[5]), (&sizes[..], None));
    }
}
