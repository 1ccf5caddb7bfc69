//! Other crates' parsers may panic on a damaged file. That must reach the user as an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::{Result, fail};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `parse`, and turns a panic into an error without printing it.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                previous(info);
            }
        }));
    });
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(parse));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| {
        fail!("its structure is not valid; the file is damaged, so copy or save it again")
    })
}

#[test]
fn a_panic_becomes_an_error() {
    let error = guarded::<()>(|| panic!("index out of bounds")).unwrap_err();
    assert!(error.to_string().contains("damaged"));
}
