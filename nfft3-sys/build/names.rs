//! The names that the crate binds, with the values that the build checks against the system's
//! header.

use std::mem::offset_of;

#[allow(dead_code, non_camel_case_types, non_snake_case)]
#[path = "../src/bindings.rs"]
mod ours;

/// Those that every accepted release has.
pub const FUNCTIONS: &[&str] = &[
    "nfsft_precompute",
    "nfsft_forget",
    "nfsft_init",
    "nfsft_init_advanced",
    "nfsft_init_guru",
    "nfsft_precompute_x",
    "nfsft_trafo",
    "nfsft_adjoint",
    "nfsft_trafo_direct",
    "nfsft_adjoint_direct",
    "nfsft_finalize",
    "nfft_get_num_threads",
    "nfft_get_version",
];

/// Those that came with 3.5.3. For earlier releases the crate has its own.
pub const THREAD_FUNCTIONS: &[&str] = &["nfft_set_num_threads", "nfft_has_threads_enabled"];

macro_rules! constants {
    ($($name:ident)*) => { &[$((stringify!($name), ours::$name as usize)),*] };
}

pub const CONSTANTS: &[(&str, usize)] = constants!(
    NFSFT_NORMALIZED NFSFT_USE_NDFT NFSFT_USE_DPT NFSFT_MALLOC_X NFSFT_MALLOC_F_HAT NFSFT_MALLOC_F
    NFSFT_PRESERVE_F_HAT NFSFT_NO_DIRECT_ALGORITHM NFSFT_NO_FAST_ALGORITHM NFSFT_ZERO_F_HAT
    PRE_PHI_HUT PRE_PSI FFT_OUT_OF_PLACE FFTW_INIT NFFT_SORT_NODES NFFT_OMP_BLOCKWISE_ADJOINT
    FPT_NO_STABILIZATION FPT_NO_FAST_ALGORITHM
);

macro_rules! layout {
    ($($field:ident)*) => {
        &[
            ("sizeof(nfsft_plan)", size_of::<ours::nfsft_plan>()),
            ("_Alignof(nfsft_plan)", align_of::<ours::nfsft_plan>()),
            $((
                concat!("offsetof(nfsft_plan, ", stringify!($field), ")"),
                offset_of!(ours::nfsft_plan, $field),
            )),*
        ]
    };
}

/// C expressions and what they must equal. Host and target are both 64-bit, so they agree.
pub const LAYOUT: &[(&str, usize)] =
    layout!(N_total M_total f_hat f mv_trafo mv_adjoint N x t flags plan_nfft f_hat_intern);
