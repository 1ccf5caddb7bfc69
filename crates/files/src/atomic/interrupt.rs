//! Removing unfinished files when the program is interrupted.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The files to remove on Ctrl-C or SIGTERM. The handler waits while this lock is held.
pub(super) fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(install_handler);
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The caller holds the list until the process ends, so that no further file is made.
fn remove_unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    let paths = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    for path in paths.iter() {
        let _ = std::fs::remove_file(path);
    }
    paths
}

/// SIGHUP is left alone, since a handler would undo `nohup`.
#[cfg(unix)]
fn install_handler() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let (installed, wait) = std::sync::mpsc::channel::<()>();
    // The thread installs the handler, so that signals keep their effect if it cannot start.
    let _ = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else {
            return;
        };
        drop(installed);
        if let Some(signal) = signals.forever().next() {
            let _held = remove_unfinished();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

#[cfg(windows)]
fn install_handler() {
    /// What Windows reports for a program that Ctrl-C has ended.
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    let _ = ctrlc::set_handler(|| {
        let _held = remove_unfinished();
        std::process::exit(STATUS_CONTROL_C_EXIT as i32)
    });
}
