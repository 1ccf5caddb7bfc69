//! Sessions and their transforms.

use crate::boundary::{Result, array, checked, fill, free, handle, status, text};
use favest::matlab::{Session, matrix_len};
use favest::{Complex64, Engine, MAX_DEGREE, MAX_POINTS};
use std::ffi::{c_char, c_int};

/// # Safety
/// `engine` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_session_new(engine: *const c_char, threads: usize) -> *mut Session {
    handle(|| {
        // SAFETY: the caller's promise.
        let name = if engine.is_null() { "" } else { unsafe { text("engine", engine) }? };
        Ok(Session::new(if name.is_empty() { Engine::Nfft } else { name.parse()? }, threads))
    })
}

/// # Safety
/// `session` is null, or a live session that is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn favest_session_free(session: *mut Session) {
    // SAFETY: the caller's promise.
    unsafe { free(session) }
}

/// Frees NFFT3's table.
#[unsafe(no_mangle)]
pub extern "C" fn favest_free_table() {
    status(|| {
        favest::nfft::free_table();
        Ok(())
    });
}

/// The highest degree that any call accepts.
#[unsafe(no_mangle)]
pub extern "C" fn favest_max_degree() -> usize {
    MAX_DEGREE
}

/// The number of entries in a matrix of coefficients. Sizes are checked before any array is
/// touched, as a negative number from C arrives as a huge one.
fn entries(degree: usize, count: usize) -> Result<usize> {
    let entries = matrix_len(degree)?;
    if !(1..=MAX_POINTS).contains(&count) {
        let allowed = format!("from 1 to {MAX_POINTS}");
        return Err(format!("the number of points is {count}, but must be {allowed}").into());
    }
    Ok(entries)
}

/// Defines a forward and an adjoint entry point for one type of sample.
macro_rules! transforms {
    ($forward:ident, $adjoint:ident, $sample:ty, $convert:expr) => {
        /// # Safety
        /// Each pointer is null, or valid for the size in the header and unused by other threads.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $forward(
            session: *mut Session,
            degree: usize,
            count: usize,
            angles: *const [f64; 2],
            weights: *const f64,
            field: *const $sample,
            curl_free: *mut Complex64,
            div_free: *mut Complex64,
        ) -> c_int {
            // SAFETY: the caller's promise. All inputs are read before any output is written.
            status(|| unsafe {
                entries(degree, count)?;
                let outputs = (checked("curl_free", curl_free)?, checked("div_free", div_free)?);
                let matrices = checked("session", session)?.as_mut().forward(
                    array("field", field, count)?,
                    degree,
                    array("angles", angles, count)?,
                    (!weights.is_null()).then(|| array("weights", weights, count)).transpose()?,
                )?;
                fill(outputs.0, matrices.0);
                fill(outputs.1, matrices.1);
                Ok(())
            })
        }

        /// # Safety
        /// Each pointer is null, or valid for the size in the header and unused by other threads.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $adjoint(
            session: *mut Session,
            degree: usize,
            count: usize,
            angles: *const [f64; 2],
            curl_free: *const Complex64,
            div_free: *const Complex64,
            field: *mut $sample,
        ) -> c_int {
            // SAFETY: the caller's promise. All inputs are read before any output is written.
            status(|| unsafe {
                let (entries, output) = (entries(degree, count)?, checked("field", field)?);
                let values = checked("session", session)?.as_mut().adjoint(
                    array("curl_free", curl_free, entries)?,
                    array("div_free", div_free, entries)?,
                    array("angles", angles, count)?,
                )?;
                fill(output, values.into_iter().map(|value| value.map($convert)));
                Ok(())
            })
        }
    };
}

transforms!(favest_forward, favest_adjoint, [f64; 3], |z| z.re);
transforms!(favest_forward_complex, favest_adjoint_complex, [Complex64; 3], |z| z);
