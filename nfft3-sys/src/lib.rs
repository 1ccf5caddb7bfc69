//! Raw bindings to the `nfsft` API of NFFT3. The safe wrapper is the `favest` crate.
//!
//! The functions are reached through [`api`], which is the same for a linked system library and
//! for the embedded official build. Types, constants and functions have their C names and
//! meanings. None of them is safe to call from two threads at once.
//!
//! ```
//! let api = nfft3_sys::api()?;
//! let [mut major, mut minor, mut patch] = [0; 3];
//! // SAFETY: the three pointers are valid for writes.
//! unsafe { (api.nfft_get_version)(&mut major, &mut minor, &mut patch) };
//! assert_eq!(major, 3);
//! # Ok::<(), nfft3_sys::LoadError>(())
//! ```

mod affinity;
#[allow(dead_code, missing_docs, non_camel_case_types, non_snake_case)]
mod bindings {
    #[cfg(not(feature = "bindgen"))]
    include!("bindings.rs");
    #[cfg(feature = "bindgen")]
    include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
}
#[cfg(not(nfft3_system))]
mod embedded;
#[cfg(nfft3_system)]
mod system;

#[cfg(not(nfft3_system))]
use bindings as symbols;
#[cfg(nfft3_system)]
use system as symbols;

pub use affinity::keeping_affinity;
pub use bindings::{
    FFT_OUT_OF_PLACE, FFTW_INIT, FPT_NO_FAST_ALGORITHM, FPT_NO_STABILIZATION,
    NFFT_OMP_BLOCKWISE_ADJOINT, NFFT_SORT_NODES, NFSFT_MALLOC_F, NFSFT_MALLOC_F_HAT,
    NFSFT_MALLOC_X, NFSFT_NO_DIRECT_ALGORITHM, NFSFT_NO_FAST_ALGORITHM, NFSFT_NORMALIZED,
    NFSFT_PRESERVE_F_HAT, NFSFT_USE_DPT, NFSFT_USE_NDFT, NFSFT_ZERO_F_HAT, PRE_PHI_HUT, PRE_PSI,
    fftw_complex, nfsft_plan,
};

use std::ffi::{c_int, c_uint};
use std::fmt;
use std::sync::OnceLock;

/// Where the library came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// A system library, with its path or name at build time.
    System(&'static str),
    /// The embedded official build, with the instruction set chosen for this processor.
    Embedded(&'static str),
}

/// Why the library could not be loaded.
#[derive(Clone, Debug)]
pub struct LoadError(String);

/// An error's message, followed by the messages of its causes.
#[cfg(not(nfft3_system))]
fn with_causes(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source());
    causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}"))
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = if cfg!(nfft3_system) { "system" } else { "embedded" };
        write!(f, "cannot load the {source} NFFT3: {}", self.0)
    }
}

impl std::error::Error for LoadError {}

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        /// NFFT3's functions.
        #[derive(Debug)]
        #[non_exhaustive]
        pub struct Api {
            /// Where they came from.
            pub source: Source,
            $($(#[$doc])* pub $name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        /// An embedded build does not call this, but compiling it checks these signatures against
        /// the bindings.
        #[cfg_attr(not(nfft3_system), allow(dead_code))]
        #[inline(always)]
        fn linked(library: &'static str) -> Api {
            Api { source: Source::System(library), $($name: symbols::$name,)* }
        }

        #[cfg(not(nfft3_system))]
        fn load() -> Result<Api, Box<dyn std::error::Error>> {
            let (variant, library) = keeping_affinity(embedded::load)?;
            Ok(Api {
                source: Source::Embedded(variant),
                // SAFETY: the symbol has this signature, and the library is never unloaded.
                $($name: *unsafe { library.get(concat!(stringify!($name), "\0").as_bytes()) }?,)*
            })
        }
    };
}

functions! {
    /// Fills the process-wide table, unless one exists: degree, threshold, nfsft and fpt flags.
    nfsft_precompute(c_int, f64, c_uint, c_uint);
    /// Frees the process-wide table.
    nfsft_forget();
    /// Makes a plan that owns its arrays: degree and node count.
    nfsft_init(*mut nfsft_plan, c_int, c_int);
    /// Makes a plan: degree, node count and nfsft flags.
    nfsft_init_advanced(*mut nfsft_plan, c_int, c_int, c_uint);
    /// Makes a plan: degree, node count, nfsft flags, nfft flags and window cutoff.
    nfsft_init_guru(*mut nfsft_plan, c_int, c_int, c_uint, c_uint, c_int);
    /// Precomputes what depends on the nodes `x`.
    nfsft_precompute_x(*mut nfsft_plan);
    /// Sums the series `f_hat` at the nodes, into `f`.
    nfsft_trafo(*mut nfsft_plan);
    /// The adjoint of `nfsft_trafo`: from `f` to `f_hat`.
    nfsft_adjoint(*mut nfsft_plan);
    /// `nfsft_trafo` by plain sums.
    nfsft_trafo_direct(*mut nfsft_plan);
    /// `nfsft_adjoint` by plain sums.
    nfsft_adjoint_direct(*mut nfsft_plan);
    /// Frees what a plan owns.
    nfsft_finalize(*mut nfsft_plan);
    /// Starts an OpenMP team from the calling thread, and returns its size.
    nfft_get_num_threads() -> isize;
    /// Sets the OpenMP thread count of the calling thread. Before 3.5.3, this crate supplies it.
    nfft_set_num_threads(isize);
    /// Not zero if the library was built with OpenMP. Before 3.5.3, this crate supplies it.
    nfft_has_threads_enabled() -> isize;
    /// Writes the major, minor and patch version.
    nfft_get_version(*mut c_uint, *mut c_uint, *mut c_uint);
}

/// NFFT3's functions. The first call loads the embedded build, or finds the OpenMP of a system
/// library before 3.5.3, which is all that can fail.
pub fn api() -> Result<&'static Api, LoadError> {
    static API: OnceLock<Result<Api, LoadError>> = OnceLock::new();
    #[cfg(nfft3_system)]
    let find = || system::prepare().map(|()| linked(env!("NFFT3_SYS_LIBRARY")));
    #[cfg(not(nfft3_system))]
    let find = || load().map_err(|error| LoadError(with_causes(&*error)));
    API.get_or_init(find).as_ref().map_err(Clone::clone)
}
