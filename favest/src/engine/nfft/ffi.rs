//! Owns NFFT3's plans and its table. Every call on them is here, under one lock: the table holds
//! the transforms' scratch space, and FFTW's planner is not thread-safe.

mod lock;
mod openmp;
mod startable;

use super::options::Options;
use super::table::Shape;
use crate::error::{Error, Result};
use crate::{memory, process, workers};
use nfft3_sys::{self as sys, nfsft_plan};
use num_complex::Complex64;
use openmp::Runtime;
use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::OnceLock;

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
    let runtime = runtime()?;
    let api = runtime.api;
    let [mut major, mut minor, mut patch] = [0; 3];
    // SAFETY: the pointers are valid for writes, and the call touches no shared state.
    unsafe { (api.nfft_get_version)(&mut major, &mut minor, &mut patch) };
    let source = match api.source {
        sys::Source::System(library) => format!("system ({library})"),
        sys::Source::Embedded(variant) => format!("embedded official build ({variant})"),
        other => format!("{other:?}"),
    };
    let threads = runtime.startable_threads(runtime.usable_threads(workers::default_count()?));
    Ok(Info { source, version: format!("{major}.{minor}.{patch}"), threads })
}

/// Frees NFFT3's process-wide table, which otherwise outlives the plans. Plans stay valid: the
/// next transform builds it again.
pub fn free_table() {
    let mut table = lock::table();
    if table.take().is_some()
        && let Some(runtime) = RUNTIME.get()
    {
        // SAFETY: the lock is held, and plans hold no pointer into the table.
        unsafe { (runtime.api.nfsft_forget)() };
    }
}

static RUNTIME: OnceLock<Runtime> = OnceLock::new();

fn runtime() -> Result<&'static Runtime> {
    if let Some(runtime) = RUNTIME.get() {
        return Ok(runtime);
    }
    process::stay_loaded();
    // The lock keeps a fork from catching NFFT3 half loaded.
    let _table = lock::table();
    let api = sys::api().map_err(|error| Error::Failed(error.to_string()))?;
    Ok(RUNTIME.get_or_init(|| Runtime::new(api)))
}

/// Holds NFFT3's lock for the calls of one plan.
struct Access {
    runtime: &'static Runtime,
    table: lock::Table,
    /// The table that the plan needs, limited to the threads that this caller can use.
    need: Shape,
}

impl Access {
    fn new(runtime: &'static Runtime, need: Shape) -> Self {
        let need = Shape { threads: runtime.usable_threads(need.threads), ..need };
        Access { runtime, table: lock::table(), need }
    }

    fn table_serves(&self) -> bool {
        let lost = |table: Shape| table.threads > 1 && process::lost_threads();
        self.table.is_some_and(|table| table.serves(self.need) && !lost(table))
    }

    /// Rebuilds the table unless it serves the plan, and runs `work` on the plan's threads.
    fn run(&mut self, work: impl FnOnce()) -> Result<()> {
        let (api, need) = (self.runtime.api, self.need);
        if !self.table_serves() {
            let shape = self.table.take().map_or(need, |table| table.grown_for(need));
            // SAFETY: the lock is held, and plans hold no pointer into the table.
            unsafe { (api.nfsft_forget)() };
            memory::require("NFFT3's table", shape.bytes())?;
            let flags = if shape.fast.is_some() { 0 } else { sys::FPT_NO_FAST_ALGORITHM };
            // NFFT3 takes a threshold even without the fast table. This is the paper's.
            let threshold = shape.fast.unwrap_or(1000.0);
            // SAFETY: the lock is held, no table exists, and the degree is at most 2^15.
            self.runtime.with_threads(shape.threads, || unsafe {
                (api.nfsft_precompute)(shape.degree as c_int, threshold, 0, flags)
            });
            *self.table = Some(shape);
        }
        self.runtime.with_threads(need.threads, work);
        Ok(())
    }
}

/// One scalar `nfsft` plan, with the arrays that C allocated for it.
pub(super) struct Nfsft {
    runtime: &'static Runtime,
    /// A leaked `Box`, so that the plan's address never changes.
    raw: NonNull<nfsft_plan>,
    need: Shape,
    degree: usize,
    points: usize,
    cutoff: usize,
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
        let runtime = runtime()?;
        let threads = runtime.startable_threads(runtime.usable_threads(threads));
        let need = Shape::new(degree, threads, options.fast_threshold(degree));
        let mut plan = Self::allocate(runtime, need, degree, points, options.cutoff)?;
        place(plan.nodes());
        plan.nodes().iter_mut().for_each(|node| *node = in_turns(*node));
        plan.precompute_nodes();
        Ok(plan)
    }

    /// A plan whose nodes and arrays are all zero.
    fn allocate(
        runtime: &'static Runtime,
        need: Shape,
        degree: usize,
        points: usize,
        cutoff: usize,
    ) -> Result<Self> {
        // NFFT3 indexes its coefficients and its window values with `int`s.
        let window = 2 * cutoff + 2;
        let most = c_int::MAX as usize;
        crate::limits::check_range("the degree on NFFT3", degree - 1, 1..=most.isqrt() / 4 - 1)?;
        crate::limits::check_range(
            "the number of points on NFFT3",
            points,
            1..=most / (2 * window),
        )?;
        // Each point has its window values in two directions, and the oversampled grids grow as the
        // square of the degree.
        let bytes = points * (16 * window + 64) + 16 * (20 * (degree + 1).pow(2));

        let mut access = Access::new(runtime, need);
        let table_bytes = if access.table_serves() { 0 } else { need.bytes() };
        memory::require("an NFFT3 plan", bytes + table_bytes)?;
        let mut raw = Box::new(MaybeUninit::<nfsft_plan>::zeroed());
        let arrays = sys::NFSFT_MALLOC_X | sys::NFSFT_MALLOC_F | sys::NFSFT_MALLOC_F_HAT;
        let slow = if need.fast.is_some() { 0 } else { sys::NFSFT_USE_DPT };
        let flags = sys::NFSFT_NORMALIZED | arrays | slow;
        let nfft_flags =
            sys::PRE_PHI_HUT | sys::PRE_PSI | sys::FFTW_INIT | sys::NFFT_OMP_BLOCKWISE_ADJOINT;
        let [n, m, half_width] = [degree, points, cutoff].map(|size| size as c_int);
        // SAFETY: the lock is held, the sizes fit, and the memory is there. C leaves its arrays
        // uninitialised, so they are cleared before any slice is made of them.
        access.run(|| unsafe {
            (runtime.api.nfsft_init_guru)(raw.as_mut_ptr(), n, m, flags, nfft_flags, half_width);
            let plan = raw.assume_init_ref();
            plan.x.write_bytes(0, 2 * points);
            plan.f.write_bytes(0, points);
            plan.f_hat.write_bytes(0, (2 * degree + 2).pow(2));
        })?;
        let raw = NonNull::from(Box::leak(raw)).cast();
        Ok(Nfsft { runtime, raw, need, degree, points, cutoff })
    }

    fn nodes(&mut self) -> &mut [[f64; 2]] {
        // SAFETY: `x` holds two initialised numbers a point, and the borrow keeps C away from it.
        unsafe { std::slice::from_raw_parts_mut(self.raw.as_ref().x.cast(), self.points) }
    }

    /// Sorts the nodes and evaluates the window at them. No other call sorts.
    fn precompute_nodes(&mut self) {
        let access = Access::new(self.runtime, self.need);
        let threads = self.runtime.sorting_threads(access.need.threads);
        // SAFETY: the lock is held, every node is in NFFT3's range, and the team is a full one.
        self.runtime.with_threads(threads, || unsafe {
            (self.runtime.api.nfsft_precompute_x)(self.raw.as_ptr())
        });
    }

    /// The same plan and data on one thread. FFTW fixes its thread count when a plan is made.
    fn copy_for_one_thread(&mut self) -> Result<Self> {
        let need = Shape { threads: 1, ..self.need };
        let mut copy = Self::allocate(self.runtime, need, self.degree, self.points, self.cutoff)?;
        copy.nodes().copy_from_slice(self.nodes());
        copy.precompute_nodes();
        let (to, from) = (copy.arrays(), self.arrays());
        to.0.copy_from_slice(from.0);
        to.1.copy_from_slice(from.1);
        Ok(copy)
    }

    /// The samples `f` and the coefficients `f_hat`, a square of side `2·degree + 2`.
    pub fn arrays(&mut self) -> (&mut [Complex64], &mut [Complex64]) {
        // SAFETY: C allocated both arrays at these lengths, `allocate` cleared them, they do not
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
        self.call(self.runtime.api.nfsft_trafo)
    }

    /// From `f` to `f_hat`.
    pub fn adjoint(&mut self) -> Result<()> {
        self.call(self.runtime.api.nfsft_adjoint)
    }

    fn call(&mut self, transform: unsafe extern "C" fn(*mut nfsft_plan)) -> Result<()> {
        if self.need.threads > 1 && process::lost_threads() {
            *self = self.copy_for_one_thread()?;
        }
        let mut access = Access::new(self.runtime, self.need);
        // SAFETY: the lock is held, and the table has this plan's degree and threads, and the
        // fast algorithm unless the plan has `NFSFT_USE_DPT`.
        access.run(|| unsafe { transform(self.raw.as_ptr()) })
    }
}

impl Drop for Nfsft {
    fn drop(&mut self) {
        let _table = lock::table();
        // SAFETY: the lock is held, the plan is initialised, and `raw` is a leaked box.
        unsafe {
            (self.runtime.api.nfsft_finalize)(self.raw.as_ptr());
            drop(Box::from_raw(self.raw.as_ptr()));
        }
    }
}

/// Converts radians to NFFT3's node, in turns: a longitude in `[-1/2, 1/2)` and a colatitude in
/// `[0, 1/2]`. NFFT3 does not check these ranges.
fn in_turns(angles: [f64; 2]) -> [f64; 2] {
    let [longitude, colatitude] = angles.map(|angle| angle / std::f64::consts::TAU);
    let longitude = longitude - longitude.round();
    [if longitude >= 0.5 { -0.5 } else { longitude }, colatitude.clamp(0.0, 0.5)]
}
