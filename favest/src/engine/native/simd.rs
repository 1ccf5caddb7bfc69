//! The vector instruction sets, and the choice among them at run time.
//!
//! A kernel is an `#[inline(always)]` function over [`Vectors`](super::vectors::Vectors), entered
//! through [`dispatch`].

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

/// Rings go through the kernels this many at a time, whatever the vector width. Two AVX-512
/// vectors give a synthesis sixteen independent sums, which hides the latency of a multiply-add.
pub(super) const LANES: usize = 16;

/// One number for each ring of a block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

macro_rules! arithmetic {
    ($($name:ident: $operation:ident),*) => {$(
        #[inline(always)]
        pub fn $name<S: Simd>(&self, simd: S, other: &Lanes) -> Lanes {
            let mut out = Lanes::ZERO;
            for v in 0..LANES / S::F64_LANES {
                out.vectors_mut::<S>()[v] = simd.$operation(self.vectors::<S>()[v], other.vectors::<S>()[v]);
            }
            out
        }
    )*};
}

impl Lanes {
    pub const ZERO: Lanes = Lanes([0.0; LANES]);

    arithmetic!(plus: add_f64s, minus: sub_f64s, times: mul_f64s);

    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let mut lanes = Lanes::ZERO;
        for (lane, slot) in lanes.0.iter_mut().enumerate() {
            *slot = value(lane);
        }
        lanes
    }

    #[inline(always)]
    pub fn vectors<S: Simd>(&self) -> &[S::f64s] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline(always)]
    pub fn vectors_mut<S: Simd>(&mut self) -> &mut [S::f64s] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Isa {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
    Portable,
}

impl Isa {
    /// The instruction sets of this processor, best first.
    pub fn available() -> impl Iterator<Item = Isa> {
        [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Isa::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Isa::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Isa::Neon),
            Some(Isa::Portable),
        ]
        .into_iter()
        .flatten()
    }

    pub fn best() -> Isa {
        Self::available().next().unwrap_or(Isa::Portable)
    }
}

/// The instruction set of the native engine's kernels on this processor: `AVX-512`, `AVX2`,
/// `NEON` or `portable`.
pub fn vector_instructions() -> &'static str {
    match Isa::best() {
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512(_) => "AVX-512",
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(_) => "AVX2",
        #[cfg(target_arch = "aarch64")]
        Isa::Neon(_) => "NEON",
        Isa::Portable => "portable",
    }
}

/// Runs `body` with an instruction set enabled. The bound makes the closure an `FnOnce`. Other
/// closures are called through a shim, which the compiler may not inline and would then compile
/// without the instruction set.
#[inline(always)]
pub(super) fn enter<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

/// Like [`enter`], in a function of its own, whose loops then have all the registers.
#[inline(never)]
pub(super) fn apart<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

/// Compiles `$body` once for each instruction set, and runs the one for `$isa`.
macro_rules! dispatch {
    ($isa:expr, |$simd:pat_param| $body:expr) => {{
        use $crate::engine::native::simd::{Isa, dispatch};
        match $isa {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(token) => dispatch!(@enter token, $simd, $body),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(token) => dispatch!(@enter token, $simd, $body),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(token) => dispatch!(@enter token, $simd, $body),
            Isa::Portable => dispatch!(@enter pulp::Scalar, $simd, $body),
        }
    }};
    (@enter $token:expr, $simd:pat_param, $body:expr) => {{
        let $simd = $token;
        $crate::engine::native::simd::enter($token, #[inline(always)] || $body)
    }};
}
pub(super) use dispatch;
