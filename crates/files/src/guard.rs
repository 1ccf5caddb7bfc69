//! Other crates' parsers may panic on a damaged file. That must reach the user as an error.
//!
//! A panic in our own code is a bug, whatever the file holds. A release build reports it as one,
//! and any other build lets it through, so that it fails the test or the fuzzer that met it.

#![allow(unexpected_cfgs, reason = "fuzz/run sets `fuzzing`")]

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, Location};
use std::sync::Once;

use favest_io::{Result, fail};

/// What becomes of a panic in our own code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OwnPanic {
    Propagate,
    Report,
}

thread_local! {
    /// Set while a parser runs on this thread.
    static GUARD: Cell<Option<OwnPanic>> = const { Cell::new(None) };
    /// The place and the message of the last panic under the guard, if it was our own.
    static OWN_PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

/// Runs `parse`, and turns a panic in another crate into an error without printing it.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> Result<T>) -> Result<T> {
    let is_checked = cfg!(any(test, debug_assertions, fuzzing));
    guarded_with(if is_checked { OwnPanic::Propagate } else { OwnPanic::Report }, parse)
}

fn guarded_with<T>(policy: OwnPanic, parse: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    let outer = GUARD.replace(Some(policy));
    let outcome = panic::catch_unwind(AssertUnwindSafe(parse));
    GUARD.set(outer);
    outcome.unwrap_or_else(|payload| match OWN_PANIC.take() {
        None => fail!("its structure is not valid; the file is damaged, so copy or save it again"),
        Some(panic) if policy == OwnPanic::Propagate => {
            // An enclosing guard must let it through as well.
            OWN_PANIC.set(Some(panic));
            panic::resume_unwind(payload)
        }
        Some(panic) => fail!(
            "favest {panic} while reading it; the file may be damaged, but this is also a bug \
             in favest, so please report it"
        ),
    })
}

fn install_hook() {
    let previous = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let Some(policy) = GUARD.get() else { return previous(info) };
        let description = info.to_string().replace(char::is_control, " ");
        if info.location().is_some_and(is_in_another_crate) {
            OWN_PANIC.set(None);
            if cfg!(fuzzing) {
                eprintln!("another crate {description}");
            }
        } else {
            OWN_PANIC.set(Some(description));
            if policy == OwnPanic::Propagate {
                previous(info);
            }
        }
    }));
}

/// A location in the standard library does not tell who called it, and so counts as our own.
fn is_in_another_crate(location: &Location) -> bool {
    const STANDARD_LIBRARY: [&str; 3] = ["library/core/", "library/alloc/", "library/std/"];
    let (file, our_sources) = (location.file(), file!().trim_end_matches("guard.rs"));
    let with_slashes = file.replace('\\', "/");
    !file.starts_with(our_sources) && !STANDARD_LIBRARY.iter().any(|s| with_slashes.contains(s))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn own_bug() -> Result<u8> {
        Ok(std::hint::black_box(&[0_u8][..])[1])
    }

    #[test]
    fn a_panic_in_another_crate_becomes_an_error() {
        let error = guarded(|| Ok(fastrand::Rng::with_seed(0).digit(0))).unwrap_err();
        assert!(error.to_string().contains("the file is damaged"), "{error}");
    }

    #[test]
    #[should_panic(expected = "index out of bounds")]
    fn our_own_panic_fails_a_test_through_any_number_of_guards() {
        let _ = guarded(|| guarded(own_bug));
    }

    #[test]
    #[should_panic(expected = "capacity overflow")]
    fn a_panic_in_the_standard_library_fails_a_test() {
        let _ = guarded(|| Ok(Vec::<u64>::with_capacity(std::hint::black_box(usize::MAX))));
    }

    #[test]
    fn a_release_build_reports_our_own_panic_as_a_bug() {
        let message = guarded_with(OwnPanic::Report, own_bug).unwrap_err().to_string();
        for words in ["guard.rs:", "index out of bounds", "a bug in favest"] {
            assert!(message.contains(words), "{message}");
        }
    }
}
