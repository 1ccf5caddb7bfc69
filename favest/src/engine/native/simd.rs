//! The vector instruction sets, and the choice among them at run time.
//!
//! A kernel is an `#[inline(always)]` function over [`Vectors`], entered through [`dispatch`].

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

/// Rings go through the kernels this many at a time, whatever the vector width.
pub(super) const LANES: usize = 16;

/// One number for each ring of a block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Lanes = Lanes([0.0; LANES]);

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

pub(super) trait Vectors: Simd {
    /// The sum of the lanes of each vector.
    #[inline(always)]
    fn sums(self, vectors: [Self::f64s; 8]) -> [f64; 8] {
        let mut sums = [0.0; 8];
        for (sum, vector) in sums.iter_mut().zip(vectors) {
            *sum = self.reduce_sum_f64s(vector);
        }
        sums
    }
}

impl Vectors for pulp::Scalar {}

#[cfg(target_arch = "aarch64")]
impl Vectors for pulp::aarch64::Neon {}

/// Adds while it transposes, in less than half the operations of eight separate sums.
#[cfg(target_arch = "x86_64")]
impl Vectors for pulp::x86::V4 {
    #[inline(always)]
    fn sums(self, vectors: [Self::f64s; 8]) -> [f64; 8] {
        let [a, b, c, d, e, f, g, h]: [std::arch::x86_64::__m512d; 8] = bytemuck::cast(vectors);
        let x = self.avx512f;
        macro_rules! fold {
            ($low:expr, $high:expr, $a:expr, $b:expr) => {{
                let (a, b) = ($a, $b);
                x._mm512_add_pd($low(x, a, b), $high(x, a, b))
            }};
        }
        type X = pulp::core_arch::x86::Avx512f;
        macro_rules! pairs {
            ($a:expr, $b:expr) => {
                fold!(X::_mm512_unpacklo_pd, X::_mm512_unpackhi_pd, $a, $b)
            };
        }
        macro_rules! quarters {
            ($a:expr, $b:expr) => {
                fold!(X::_mm512_shuffle_f64x2::<0x88>, X::_mm512_shuffle_f64x2::<0xdd>, $a, $b)
            };
        }
        let low = quarters!(pairs!(a, b), pairs!(c, d));
        let high = quarters!(pairs!(e, f), pairs!(g, h));
        bytemuck::cast(quarters!(low, high))
    }
}

#[cfg(target_arch = "x86_64")]
impl Vectors for pulp::x86::V3 {
    #[inline(always)]
    fn sums(self, vectors: [Self::f64s; 8]) -> [f64; 8] {
        let halves: [[std::arch::x86_64::__m256d; 4]; 2] = bytemuck::cast(vectors);
        let x = self.avx;
        let mut sums = [x._mm256_setzero_pd(); 2];
        for (sum, [a, b, c, d]) in sums.iter_mut().zip(halves) {
            let (ab, cd) = (x._mm256_hadd_pd(a, b), x._mm256_hadd_pd(c, d));
            let low = x._mm256_permute2f128_pd::<0x20>(ab, cd);
            *sum = x._mm256_add_pd(low, x._mm256_permute2f128_pd::<0x31>(ab, cd));
        }
        bytemuck::cast(sums)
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
    /// Best first.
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
        pulp::Simd::vectorize($token, #[inline(always)] || $body)
    }};
}
pub(super) use dispatch;
