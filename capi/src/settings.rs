//! The settings of a session.

use crate::boundary::{checked, status};
use favest::matlab::Session;
use favest::nfft::Options;
use std::ffi::c_int;

/// # Safety
/// `session` is null, or a live session that no other thread uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_session_paper_sequence(session: *mut Session, on: c_int) -> c_int {
    status(|| {
        let mut options = Options::default();
        options.paper_sequence = on != 0;
        // SAFETY: the caller's promise, and the check for null and alignment.
        unsafe { checked("session", session)?.as_mut() }.set_nfft(options);
        Ok(())
    })
}
