//! The vector operations that the kernels need beyond `pulp`'s arithmetic. Each has a portable
//! form, and a form in intrinsics for x86, where the compiler would turn the portable one into slow
//! gathers.

use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

/// Four numbers that are worked on together, at any vector width.
pub(super) type Quad = [f64; 4];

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

    /// The sum of the products, entry by entry.
    #[inline(always)]
    fn products<const N: usize>(self, pairs: [(Quad, Quad); N]) -> Quad {
        let mut sum = [0.0; 4];
        for (a, b) in pairs {
            sum = [0, 1, 2, 3].map(|c| sum[c] + a[c] * b[c]);
        }
        sum
    }

    #[inline(always)]
    fn transposed(self, rows: [Quad; 4]) -> [Quad; 4] {
        [0, 1, 2, 3].map(|column| rows.map(|row| row[column]))
    }

    #[inline(always)]
    fn to_doubles(self, singles: [f32; 4]) -> Quad {
        singles.map(f64::from)
    }

    #[inline(always)]
    fn to_singles(self, doubles: Quad) -> [f32; 4] {
        doubles.map(|double| double as f32)
    }

    /// Whether a vector holds twice as many `f32` as `f64`, so that single precision pays.
    const NARROWS: bool = Self::F32_LANES == 2 * Self::F64_LANES;

    /// Rounds two vectors of `f64` to one vector of `f32`, where [`NARROWS`](Self::NARROWS) holds.
    #[inline(always)]
    fn narrow(self, doubles: [Self::f64s; 2]) -> Self::f32s {
        let mut singles = [self.splat_f32s(0.0)];
        let pairs = cast_slice_mut::<_, f32>(&mut singles).iter_mut().zip(cast_slice(&doubles));
        pairs.for_each(|(single, &double): (_, &f64)| *single = double as f32);
        singles[0]
    }

    /// The sum of the lanes of each vector of `f32`.
    #[inline(always)]
    fn single_sums(self, vectors: [Self::f32s; 8]) -> [f64; 8] {
        let mut sums = [0.0; 8];
        for (sum, vector) in sums.iter_mut().zip(vectors) {
            *sum = self.reduce_sum_f32s(vector).into();
        }
        sums
    }

    /// A hint that an address, which need not be valid, will soon be used.
    #[inline(always)]
    fn prefetch<T>(self, _address: *const T) {}

    /// The same hint for each cache line of some values.
    #[inline(always)]
    fn prefetch_all<T>(self, values: &[T]) {
        for offset in (0..size_of_val(values)).step_by(64) {
            self.prefetch(values.as_ptr().wrapping_byte_add(offset));
        }
    }
}

impl Vectors for pulp::Scalar {}

#[cfg(target_arch = "aarch64")]
impl Vectors for pulp::aarch64::Neon {}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Quad, Vectors};
    use bytemuck::cast;
    use pulp::x86::{V3, V4};
    use std::arch::x86_64::{__m256, __m256d, __m512d, _MM_HINT_T0};

    impl Vectors for V3 {
        #[inline(always)]
        fn to_doubles(self, singles: [f32; 4]) -> Quad {
            cast(self.avx._mm256_cvtps_pd(cast(singles)))
        }

        #[inline(always)]
        fn to_singles(self, doubles: Quad) -> [f32; 4] {
            cast(self.avx._mm256_cvtpd_ps(cast(doubles)))
        }

        #[inline(always)]
        fn narrow(self, [low, high]: [Self::f64s; 2]) -> Self::f32s {
            let x = self.avx;
            cast(x._mm256_set_m128(x._mm256_cvtpd_ps(cast(high)), x._mm256_cvtpd_ps(cast(low))))
        }

        #[inline(always)]
        fn single_sums(self, vectors: [Self::f32s; 8]) -> [f64; 8] {
            let (x, halves): (_, [[__m256; 4]; 2]) = (self.avx, cast(vectors));
            let mut sums = [x._mm256_setzero_pd(); 2];
            for (sum, [a, b, c, d]) in sums.iter_mut().zip(halves) {
                let ab = x._mm256_add_ps(x._mm256_unpacklo_ps(a, b), x._mm256_unpackhi_ps(a, b));
                let cd = x._mm256_add_ps(x._mm256_unpacklo_ps(c, d), x._mm256_unpackhi_ps(c, d));
                let low = x._mm256_shuffle_ps::<0x44>(ab, cd);
                let all = x._mm256_add_ps(low, x._mm256_shuffle_ps::<0xee>(ab, cd));
                let (low, high) =
                    (x._mm256_castps256_ps128(all), x._mm256_extractf128_ps::<1>(all));
                *sum = x._mm256_cvtps_pd(self.sse._mm_add_ps(low, high));
            }
            cast(sums)
        }

        #[inline(always)]
        fn sums(self, vectors: [Self::f64s; 8]) -> [f64; 8] {
            let (x, halves): (_, [[__m256d; 4]; 2]) = (self.avx, cast(vectors));
            let mut sums = [x._mm256_setzero_pd(); 2];
            for (sum, [a, b, c, d]) in sums.iter_mut().zip(halves) {
                let (ab, cd) = (x._mm256_hadd_pd(a, b), x._mm256_hadd_pd(c, d));
                let low = x._mm256_permute2f128_pd::<0x20>(ab, cd);
                *sum = x._mm256_add_pd(low, x._mm256_permute2f128_pd::<0x31>(ab, cd));
            }
            cast(sums)
        }

        #[inline(always)]
        fn products<const N: usize>(self, pairs: [(Quad, Quad); N]) -> Quad {
            let mut sum = self.mul_f64x4(cast(pairs[0].0), cast(pairs[0].1));
            for &(a, b) in &pairs[1..] {
                sum = self.mul_add_f64x4(cast(a), cast(b), sum);
            }
            cast(sum)
        }

        #[inline(always)]
        fn transposed(self, rows: [Quad; 4]) -> [Quad; 4] {
            let (x, [a, b, c, d]): (_, [__m256d; 4]) = (self.avx, cast(rows));
            let even = [x._mm256_unpacklo_pd(a, b), x._mm256_unpacklo_pd(c, d)];
            let odd = [x._mm256_unpackhi_pd(a, b), x._mm256_unpackhi_pd(c, d)];
            cast([
                x._mm256_permute2f128_pd::<0x20>(even[0], even[1]),
                x._mm256_permute2f128_pd::<0x20>(odd[0], odd[1]),
                x._mm256_permute2f128_pd::<0x31>(even[0], even[1]),
                x._mm256_permute2f128_pd::<0x31>(odd[0], odd[1]),
            ])
        }

        #[inline(always)]
        fn prefetch<T>(self, address: *const T) {
            self.sse._mm_prefetch::<_MM_HINT_T0>(address.cast());
        }
    }

    /// The sums of neighbouring lanes of `a` and of `b`, interleaved.
    #[inline(always)]
    fn add_lanes(V4 { avx512f: x, .. }: V4, a: __m512d, b: __m512d) -> __m512d {
        x._mm512_add_pd(x._mm512_unpacklo_pd(a, b), x._mm512_unpackhi_pd(a, b))
    }

    /// The sums of neighbouring quarters of `a`, then of `b`.
    #[inline(always)]
    fn add_quarters(V4 { avx512f: x, .. }: V4, a: __m512d, b: __m512d) -> __m512d {
        x._mm512_add_pd(x._mm512_shuffle_f64x2::<0x88>(a, b), x._mm512_shuffle_f64x2::<0xdd>(a, b))
    }

    impl Vectors for V4 {
        #[inline(always)]
        fn to_doubles(self, singles: [f32; 4]) -> Quad {
            V3::to_doubles(*self, singles)
        }

        #[inline(always)]
        fn to_singles(self, doubles: Quad) -> [f32; 4] {
            V3::to_singles(*self, doubles)
        }

        #[inline(always)]
        fn narrow(self, [low, high]: [Self::f64s; 2]) -> Self::f32s {
            let x = self.avx512f;
            let low = x._mm512_castpd256_pd512(cast(x._mm512_cvtpd_ps(cast(low))));
            cast(x._mm512_insertf64x4::<1>(low, cast(x._mm512_cvtpd_ps(cast(high)))))
        }

        #[inline(always)]
        fn single_sums(self, vectors: [Self::f32s; 8]) -> [f64; 8] {
            let mut folded = [self.avx._mm256_setzero_ps(); 8];
            for (folded, vector) in folded.iter_mut().zip(vectors) {
                let [low, high]: [__m256; 2] = cast(vector);
                *folded = self.avx._mm256_add_ps(low, high);
            }
            V3::single_sums(*self, cast(folded))
        }

        #[inline(always)]
        fn sums(self, vectors: [Self::f64s; 8]) -> [f64; 8] {
            let [a, b, c, d, e, f, g, h]: [__m512d; 8] = cast(vectors);
            let low = add_quarters(self, add_lanes(self, a, b), add_lanes(self, c, d));
            let high = add_quarters(self, add_lanes(self, e, f), add_lanes(self, g, h));
            cast(add_quarters(self, low, high))
        }

        #[inline(always)]
        fn products<const N: usize>(self, pairs: [(Quad, Quad); N]) -> Quad {
            V3::products(*self, pairs)
        }

        #[inline(always)]
        fn transposed(self, rows: [Quad; 4]) -> [Quad; 4] {
            V3::transposed(*self, rows)
        }

        #[inline(always)]
        fn prefetch<T>(self, address: *const T) {
            V3::prefetch(*self, address);
        }
    }
}
