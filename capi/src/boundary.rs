//! What crosses between C and Rust: pointers in, and errors out.

use std::cell::RefCell;
use std::error::Error;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, NonNull};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The message of this thread's last failure.
#[unsafe(no_mangle)]
pub extern "C" fn favest_error() -> *const c_char {
    // A call from an `atexit` handler comes after the thread's variables are gone.
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs `body`, and turns an error or a panic into the thread's message.
fn guard<T>(body: impl FnOnce() -> Result<T>) -> Option<T> {
    let text = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => error.to_string(),
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            let cause = formatted.or(panic.downcast_ref().copied()).unwrap_or("unknown");
            format!("a bug in favest: {cause}")
        }
    };
    let text = CString::new(text.replace('\0', " ")).unwrap_or_default();
    let _ = MESSAGE.try_with(|message| message.replace(text));
    None
}

/// 0 if `body` succeeds, and otherwise 1.
pub fn status(body: impl FnOnce() -> Result<()>) -> c_int {
    guard(body).is_none().into()
}

/// Boxes the result of `body` for C to own. Returns null if `body` fails.
pub fn handle<T>(body: impl FnOnce() -> Result<T>) -> *mut T {
    guard(body).map_or(ptr::null_mut(), |value| Box::into_raw(Box::new(value)))
}

/// # Safety
/// `pointer` is null, or came from [`handle`] and is not used again.
pub unsafe fn free<T>(pointer: *mut T) {
    if !pointer.is_null() {
        // SAFETY: `handle` made it from a box.
        let value = unsafe { Box::from_raw(pointer) };
        guard(|| {
            drop(value);
            Ok(())
        });
    }
}

/// Refuses a pointer that is null or misaligned.
pub fn checked<T>(name: &str, pointer: *const T) -> Result<NonNull<T>> {
    match NonNull::new(pointer.cast_mut()) {
        Some(pointer) if pointer.is_aligned() => Ok(pointer),
        Some(_) => Err(format!("{name} is not aligned").into()),
        None => Err(format!("{name} is NULL").into()),
    }
}

/// # Safety
/// `pointer` is null or points to `length` values that do not change during `'a`.
pub unsafe fn array<'a, T>(name: &str, pointer: *const T, length: usize) -> Result<&'a [T]> {
    // SAFETY: the caller's promise, and the check for null and alignment.
    Ok(unsafe { std::slice::from_raw_parts(checked(name, pointer)?.as_ptr(), length) })
}

/// # Safety
/// `pointer` is null or a C string that does not change during `'a`.
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    // SAFETY: the caller's promise, and the check for null.
    let text = unsafe { CStr::from_ptr(checked(name, pointer)?.as_ptr()) };
    Ok(text.to_str().map_err(|_| format!("{name} is not UTF-8"))?)
}

/// Writes to memory that may be uninitialised, and so cannot be a slice.
///
/// # Safety
/// `start` has room for all the values.
pub unsafe fn fill<T>(start: NonNull<T>, values: impl IntoIterator<Item = T>) {
    for (index, value) in values.into_iter().enumerate() {
        // SAFETY: the caller's promise.
        unsafe { start.add(index).write(value) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_message() {
        assert_eq!(status(|| panic!("one\0two")), 1);
        // SAFETY: the message is a C string, and no failure follows.
        assert_eq!(unsafe { CStr::from_ptr(favest_error()) }, c"a bug in favest: one two");
    }
}
