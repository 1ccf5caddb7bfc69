//! The functions of a system NFFT3, with the two that releases before 3.5.3 lack.

pub(crate) use crate::bindings::*;
#[cfg(nfft3_lacks_thread_functions)]
pub(crate) use supplied::{nfft_has_threads_enabled, nfft_set_num_threads};

/// Fails if the library has threads whose number cannot be set.
pub(crate) fn prepare() -> Result<(), crate::LoadError> {
    #[cfg(nfft3_openmp = "loaded")]
    supplied::setter().ok_or_else(|| {
        crate::LoadError(
            "its OpenMP does not export omp_set_num_threads; use 3.5.3 or later".into(),
        )
    })?;
    Ok(())
}

#[cfg(nfft3_lacks_thread_functions)]
mod supplied {
    use std::ffi::c_int;

    type Setter = unsafe extern "C" fn(c_int);

    pub(crate) unsafe extern "C" fn nfft_has_threads_enabled() -> isize {
        setter().is_some().into()
    }

    pub(crate) unsafe extern "C" fn nfft_set_num_threads(threads: isize) {
        if let Some(set) = setter() {
            // SAFETY: the call writes only this thread's OpenMP state.
            unsafe { set(threads as c_int) };
        }
    }

    #[cfg(nfft3_openmp = "none")]
    fn setter() -> Option<Setter> {
        None
    }

    #[cfg(nfft3_openmp = "linked")]
    fn setter() -> Option<Setter> {
        unsafe extern "C" {
            fn omp_set_num_threads(threads: c_int);
        }
        Some(omp_set_num_threads)
    }

    /// Linking an OpenMP by name could bring in another than the library's own, so this looks where
    /// the loader does: in the program, and then in the library's dependencies.
    #[cfg(nfft3_openmp = "loaded")]
    pub(super) fn setter() -> Option<Setter> {
        static SETTER: std::sync::OnceLock<Option<Setter>> = std::sync::OnceLock::new();
        // SAFETY: zeros are a valid `Dl_info`, the names are C strings, `RTLD_NOLOAD` runs no code,
        // the handle is never closed, and OpenMP gives the function this signature.
        *SETTER.get_or_init(|| unsafe {
            let find = |scope| {
                let address = libc::dlsym(scope, c"omp_set_num_threads".as_ptr());
                std::mem::transmute::<*mut libc::c_void, Option<Setter>>(address)
            };
            find(libc::RTLD_DEFAULT).or_else(|| {
                let mut info: libc::Dl_info = std::mem::zeroed();
                if libc::dladdr(super::nfsft_trafo as *const _, &mut info) == 0 {
                    return None;
                }
                let library = libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD);
                if library.is_null() { None } else { find(library) }
            })
        })
    }
}
