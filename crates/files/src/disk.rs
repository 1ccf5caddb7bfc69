//! Running out of disk space, which must give an error, and early if it can be foreseen.

use std::path::Path;

use favest_io::{Result, fail};

/// Fails if `what` is about to write more `bytes` than the file system of `folder` has free. A
/// small file can declare billions of slices, and would otherwise run until the disk is full.
pub(crate) fn check_room(what: &str, bytes: u128, folder: &Path, advice: &str) -> Result<()> {
    match free_bytes(folder) {
        Some(free) if bytes > free => fail!(
            "{what} needs {} MB of disk space in {}, but only {} MB are free; {advice}",
            bytes.div_ceil(1_000_000),
            folder.display(),
            free / 1_000_000
        ),
        _ => Ok(()),
    }
}

/// `None` if the file system does not say, as some network ones do not.
#[cfg(target_os = "linux")]
fn free_bytes(folder: &Path) -> Option<u128> {
    let status = rustix::fs::statvfs(folder).ok().filter(|status| status.f_blocks > 0)?;
    Some(u128::from(status.f_bfree) * u128::from(status.f_frsize))
}

#[cfg(not(target_os = "linux"))]
fn free_bytes(_: &Path) -> Option<u128> {
    None
}

/// Makes a write beyond `ulimit -f` fail with an error. By default its signal, SIGXFSZ, ends the
/// program without a word and leaves any hidden draft behind.
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    {
        static HANDLER: std::sync::Once = std::sync::Once::new();
        HANDLER.call_once(|| {
            let ignored = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
            let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, ignored);
        });
    }
}
