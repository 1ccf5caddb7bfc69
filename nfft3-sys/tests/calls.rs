//! The bindings against the running library.

use nfft3_sys::*;
use std::f64::consts::PI;
use std::mem::MaybeUninit;

#[test]
#[cfg_attr(nfft3_none, ignore = "needs NFFT3")]
fn a_plan_sums_a_known_harmonic() {
    let api = api().unwrap();
    let (degree, longitude, colatitude) = (8, 0.7, 1.1_f64);
    let flags = NFSFT_NORMALIZED | NFSFT_MALLOC_X | NFSFT_MALLOC_F | NFSFT_MALLOC_F_HAT;
    let mut plan = MaybeUninit::<nfsft_plan>::zeroed();
    let plan = plan.as_mut_ptr();
    // SAFETY: NFFT3's documented sequence, on one thread, within the arrays that it allocates.
    let value = unsafe {
        (api.nfsft_precompute)(degree, 1000.0, 0, 0);
        (api.nfsft_init_advanced)(plan, degree, 1, flags);
        assert_eq!(((*plan).N, (*plan).M_total, (*plan).N_total), (8, 1, 18 * 18));
        assert_eq!((*plan).flags, flags);
        (*plan).x.write(longitude / (2.0 * PI));
        (*plan).x.add(1).write(colatitude / (2.0 * PI));
        (api.nfsft_precompute_x)(plan);
        (*plan).f_hat.write_bytes(0, 18 * 18);
        // Degree 1 and order 1 sit in row N + 1 - 1 and column N + 1 + 1.
        (*plan).f_hat.add(8 * 18 + 10).write([1.0, 0.0]);
        (api.nfsft_trafo)(plan);
        let value = (*plan).f.read();
        (api.nfsft_finalize)(plan);
        (api.nfsft_forget)();
        value
    };
    let size = (3.0 / (8.0 * PI)).sqrt() * colatitude.sin();
    assert!((value[0] - size * longitude.cos()).abs() < 1e-10, "{value:?}");
    assert!((value[1] - size * longitude.sin()).abs() < 1e-10, "{value:?}");
}

#[test]
#[cfg_attr(nfft3_none, ignore = "needs NFFT3")]
fn the_thread_count_can_be_set_exactly_if_there_are_threads() {
    let api = api().unwrap();
    // SAFETY: the calls touch only this thread's OpenMP state.
    let (threaded, teams) = unsafe {
        let team_of = |threads| {
            (api.nfft_set_num_threads)(threads);
            (api.nfft_get_num_threads)()
        };
        ((api.nfft_has_threads_enabled)() != 0, [3, 1, 2].map(team_of))
    };
    assert_eq!(teams, if threaded { [3, 1, 2] } else { [1; 3] });
    println!("threaded: {threaded}");
}

#[cfg(target_os = "linux")]
#[test]
#[cfg_attr(nfft3_none, ignore = "needs NFFT3")]
fn the_embedded_fftw_and_openmp_stay_private() {
    // SAFETY: the name is a C string, and the address is not used.
    let visible = |name: &std::ffi::CStr| unsafe {
        !libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()).is_null()
    };
    match api().unwrap().source {
        Source::Embedded(_) => {
            assert!(![c"fftw_execute", c"GOMP_parallel", c"nfsft_trafo"].into_iter().any(visible));
        }
        // A program does not export what it links statically.
        Source::System(file) if file.ends_with(".a") => {}
        _ => assert!(visible(c"nfsft_trafo")),
    }
}

#[cfg(nfft3_none)]
#[test]
fn a_build_without_nfft3_says_so() {
    let message = api().unwrap_err().to_string();
    assert!(message.contains("NFFT3_SOURCE=none") && message.contains("native"), "{message}");
}
