//! Owns NFFT3's plans and its table. Every call into C is here, under one lock: the table holds
//! the transforms' scratch space, and FFTW's planner is not thread-safe.

use super::options::Options;
use super::table::Shape;
use crate::error::{Error, Result};
use crate::memory;
use nfft3_sys::{self as sys, Api, nfsft_plan};
use num_complex::Complex64;
use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The table that NFFT3 holds now. No rayon work may run under this lock, as a stolen job could
/// ask for it again.
static TABLE: Mutex<Option<Shape>> = Mutex::new(None);

/// Which NFFT3 the program runs on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Info {
    /// Where it came from, in words: a system library's path, or the embedded build's variant.
    pub source: String,
    /// Its version, such as `3.6.0`.
    pub version: String,
    /// The threads that a plan uses by default: 1 if NFFT3 was built without OpenMP.
    pub threads: usize,
}

/// Describes the NFFT3 in use. Fails if the embedded one cannot be loaded.
pub fn info() -> Result<Info> {
    let api = api()?;
    let [mut major, mut minor, mut patch] = [0; 3];
    // SAFETY: the pointers are valid for writes, and the call touches no shared state.
    unsafe { (api.nfft_get_version)(&mut major, &mut minor, &mut patch) };
    let source = match api.source {
        sys::Source::System(library) => format!("system ({library})"),
        sys::Source::Embedded(variant) => format!("embedded official build ({variant})"),
        other => format!("{other:?}"),
    };
    let threads = usable_threads(api, rayon::current_num_threads());
    Ok(Info { source, version: format!("{major}.{minor}.{patch}"), threads })
}

/// Frees NFFT3's process-wide table, which otherwise outlives the plans. Plans stay valid: the
/// next transform builds it again.
pub fn free_table() {
    let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
    if table.take().is_some()
        && let Ok(api) = api()
    {
        // SAFETY: the lock is held, and plans hold no pointer into the table.
        unsafe { (api.nfsft_forget)() };
    }
}

fn api() -> Result<&'static Api> {
    sys::api().map_err(|error| Error::Failed(error.to_string()))
}

fn usable_threads(api: &Api, wanted: usize) -> usize {
    // SAFETY: the call returns a constant.
    if unsafe { (api.nfft_has_threads_enabled)() } != 0 { wanted } else { 1 }
}

/// The right to call NFFT3 from this thread. It restores the thread's OpenMP count, which a
/// system NFFT3 shares with the rest of the program.
struct Access {
    api: &'static Api,
    table: MutexGuard<'static, Option<Shape>>,
    callers_threads: isize,
}

impl Access {
    fn new(api: &'static Api) -> Self {
        let table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the call reads only this thread's OpenMP state.
        Access { api, table, callers_threads: unsafe { (api.nfft_get_num_threads)() } }
    }

    fn use_threads(&self, threads: isize) {
        // SAFETY: the call writes only this thread's OpenMP state, and the count is positive.
        unsafe { (self.api.nfft_set_num_threads)(threads) };
    }

    /// Makes the table serve `need`, and sets this thread to its thread count.
    fn prepare(&mut self, need: Shape) -> Result<()> {
        if !self.table.is_some_and(|table| table.serves(need)) {
            let shape = self.table.take().map_or(need, |table| table.grown_for(need));
            // SAFETY: the lock is held, and plans hold no pointer into the table.
            unsafe { (self.api.nfsft_forget)() };
            memory::require("NFFT3's table", shape.bytes())?;
            self.use_threads(shape.threads as isize);
            let flags = if shape.fast.is_some() { 0 } else { sys::FPT_NO_FAST_ALGORITHM };
            let threshold = shape.fast.unwrap_or(1000.0);
            // SAFETY: the lock is held, no table exists, and the degree is at most 2^15.
            unsafe { (self.api.nfsft_precompute)(shape.degree as c_int, threshold, 0, flags) };
            *self.table = Some(shape);
        }
        self.use_threads(need.threads as isize);
        Ok(())
    }
}

impl Drop for Access {
    fn drop(&mut self) {
        self.use_threads(self.callers_threads);
    }
}

/// One scalar `nfsft` plan, with the arrays that C allocated for it.
pub(super) struct Nfsft {
    api: &'static Api,
    /// From a `Box`, so that it stays where C saw it.
    raw: NonNull<nfsft_plan>,
    need: Shape,
    degree: usize,
    points: usize,
}

// SAFETY: the plan owns its memory and is tied to no thread; each call takes the lock and sets
// the calling thread's OpenMP count.
unsafe impl Send for Nfsft {}

impl Nfsft {
    /// `place` fills in the nodes as `[longitude, colatitude]` in radians.
    pub fn new(
        degree: usize,
        points: usize,
        threads: usize,
        options: &Options,
        place: impl FnOnce(&mut [[f64; 2]]),
    ) -> Result<Self> {
        let api = api()?;
        let need = Shape::new(degree, usable_threads(api, threads), options.fast_threshold(degree));
        // NFFT3 indexes its coefficients and its window values with `int`s.
        let window = 2 * options.cutoff + 2;
        let most = c_int::MAX as usize;
        crate::limits::check_range("the degree on NFFT3", degree - 1, 1..=most.isqrt() / 4 - 1)?;
        crate::limits::check_range(
            "the number of points on NFFT3",
            points,
            1..=most / (2 * window),
        )?;
        let bytes = points * (16 * window + 64) + 16 * (20 * (degree + 1).pow(2));

        let mut access = Access::new(api);
        let built = access.table.is_some_and(|table| table.serves(need));
        memory::require("an NFFT3 plan", bytes + if built { 0 } else { need.bytes() })?;
        access.prepare(need)?;
        let raw = NonNull::from(Box::leak(Box::new(MaybeUninit::<nfsft_plan>::zeroed()))).cast();
        let arrays = sys::NFSFT_MALLOC_X | sys::NFSFT_MALLOC_F | sys::NFSFT_MALLOC_F_HAT;
        let slow = if need.fast.is_some() { 0 } else { sys::NFSFT_USE_DPT };
        let flags = sys::NFSFT_NORMALIZED | arrays | slow;
        let nfft_flags =
            sys::PRE_PHI_HUT | sys::PRE_PSI | sys::FFTW_INIT | sys::NFFT_OMP_BLOCKWISE_ADJOINT;
        let [n, m, cutoff] = [degree, points, options.cutoff].map(|size| size as c_int);
        // SAFETY: the lock is held, the sizes fit, and the memory is there. C leaves its arrays
        // uninitialised, so they are cleared before any slice is made of them.
        unsafe {
            (api.nfsft_init_guru)(raw.as_ptr(), n, m, flags, nfft_flags, cutoff);
            let plan: &nfsft_plan = raw.as_ref();
            plan.x.write_bytes(0, 2 * points);
            plan.f.write_bytes(0, points);
            plan.f_hat.write_bytes(0, (2 * degree + 2).pow(2));
        }
        drop(access);
        let plan = Nfsft { api, raw, need, degree, points };

        // SAFETY: `x` holds two initialised numbers a point, and nothing else refers to it.
        let nodes = unsafe { std::slice::from_raw_parts_mut(plan.raw.as_ref().x.cast(), points) };
        place(nodes);
        nodes.iter_mut().for_each(|node| *node = in_turns(*node));
        let access = Access::new(api);
        access.use_threads(need.threads as isize);
        // SAFETY: the lock is held, and every node is in NFFT3's range.
        unsafe { (api.nfsft_precompute_x)(plan.raw.as_ptr()) };
        drop(access);
        Ok(plan)
    }

    /// The samples `f` and the coefficients `f_hat`, a square of side `2·degree + 2`.
    pub fn arrays(&mut self) -> (&mut [Complex64], &mut [Complex64]) {
        // SAFETY: C allocated both arrays at these lengths, `new` initialised them, they do not
        // overlap, and the borrow of `self` keeps C away from them.
        unsafe {
            let plan = self.raw.as_ref();
            (
                std::slice::from_raw_parts_mut(plan.f.cast(), self.points),
                std::slice::from_raw_parts_mut(plan.f_hat.cast(), (2 * self.degree + 2).pow(2)),
            )
        }
    }

    /// From `f_hat`, which it overwrites, to `f`.
    pub fn trafo(&mut self) -> Result<()> {
        self.call(self.api.nfsft_trafo)
    }

    /// From `f` to `f_hat`.
    pub fn adjoint(&mut self) -> Result<()> {
        self.call(self.api.nfsft_adjoint)
    }

    fn call(&mut self, transform: unsafe extern "C" fn(*mut nfsft_plan)) -> Result<()> {
        let mut access = Access::new(self.api);
        access.prepare(self.need)?;
        // SAFETY: the lock is held, and the table has this plan's degree and threads, and the
        // fast algorithm unless the plan has `NFSFT_USE_DPT`.
        unsafe { transform(self.raw.as_ptr()) };
        Ok(())
    }
}

impl Drop for Nfsft {
    fn drop(&mut self) {
        let _access = Access::new(self.api);
        // SAFETY: the lock is held, the plan is initialised, and `raw` is the box that `new` leaked.
        unsafe {
            (self.api.nfsft_finalize)(self.raw.as_ptr());
            drop(Box::from_raw(self.raw.as_ptr()));
        }
    }
}

/// NFFT3's node: a longitude in `[-1/2, 1/2)` and a colatitude in `[0, 1/2]`. It checks neither.
fn in_turns(angles: [f64; 2]) -> [f64; 2] {
    let [longitude, colatitude] = angles.map(|angle| angle / std::f64::consts::TAU);
    let longitude = longitude - longitude.round();
    [if longitude >= 0.5 { -0.5 } else { longitude }, colatitude.clamp(0.0, 0.5)]
}
