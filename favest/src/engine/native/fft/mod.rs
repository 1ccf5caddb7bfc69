//! Fourier transforms of one length, `X_k = Σ_j x_j exp(-2πijk/n)`, with a sequence on each lane of
//! the vector registers. No value changes lanes, so every length fills the registers.
//!
//! The passes are Cooley and Tukey's, in place. Decimation in frequency leaves `X_k` at
//! [`places`](LaneFft::places)`[k]`. The transform's matrix is symmetric, so the transposed passes
//! take `x_j` from those same places and leave the result in order.

mod butterflies;
mod rader;

pub(super) use butterflies::Z;

use super::simd::{Isa, dispatch};
use super::vectors::Vectors;
use butterflies::{ODD_PRIMES, butterfly};
use bytemuck::cast_slice_mut;
use num_complex::Complex64;
use rader::Rader;
use std::f64::consts::TAU;
use std::iter::repeat_n;

/// The real and the imaginary parts of one term of each sequence.
pub(super) type Point<S> = [<S as pulp::Simd>::f64s; 2];

/// A piece of this size stays in the first-level cache through all its passes.
const PIECE_BYTES: usize = 20_000;

pub(super) struct LaneFft {
    passes: Vec<Pass>,
    pub places: Vec<u32>,
}

/// Turns each block of `len` points into `radix` blocks, whose transforms interleave to its own.
struct Pass {
    radix: usize,
    len: usize,
    /// `exp(-2πik/radix)`.
    roots: Vec<Complex64>,
    /// `exp(-2πijk/len)` for each `j` below `len / radix`, with `k` running fastest.
    twiddles: Vec<Complex64>,
    /// For a prime that has no butterfly.
    rader: Option<Rader>,
}

/// `exp(-2πik/n)`, from an angle of at most π.
pub(super) fn root(k: usize, n: usize) -> Complex64 {
    let k = k % n;
    Complex64::cis(TAU * if 2 * k > n { (n - k) as f64 } else { -(k as f64) } / n as f64)
}

/// Rising.
fn prime_factors(mut n: usize) -> Vec<usize> {
    let (mut factors, mut prime) = (Vec::new(), 2);
    while prime * prime <= n {
        match n % prime {
            0 => n = (n / prime, factors.push(prime)).0,
            _ => prime += 1,
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

/// Whether a length needs nothing but butterflies.
pub(super) fn is_quick(len: usize) -> bool {
    prime_factors(len).iter().all(|prime| *prime == 2 || ODD_PRIMES.contains(prime))
}

/// The smallest multiple of 4 from `least` up that has only small prime factors.
pub(crate) fn fast_fft_size(least: usize) -> usize {
    let rest = |size| prime_factors(size).into_iter().filter(|&prime| prime > 3).product::<usize>();
    let quick = |&size: &usize| [1, 5, 7, 25, 35].contains(&rest(size));
    (least.next_multiple_of(4)..).step_by(4).find(quick).unwrap_or(least)
}

/// As few passes as the butterflies allow. Large primes come last, where their points are adjacent.
fn radices(len: usize) -> Vec<usize> {
    let primes = prime_factors(len);
    let count = |prime| primes.iter().filter(|&&factor| factor == prime).count();
    let sixes = count(2).min(count(3));
    let twos = count(2) - sixes;
    let fours = [0, 2, 1][twos % 3].min(twos / 2);
    let eights = (twos - 2 * fours) / 3;
    let small = [(8, eights), (6, sixes), (4, fours), (3, count(3) - sixes)];
    let small = small.into_iter().chain([(2, usize::from(twos == 1))]);
    let large = primes.iter().copied().filter(|&prime| prime > 3);
    small.flat_map(|(radix, count)| repeat_n(radix, count)).chain(large).collect()
}

impl LaneFft {
    pub fn new(len: usize) -> Self {
        let (mut passes, mut places, mut stride) = (Vec::new(), vec![0], len);
        for radix in radices(len) {
            let len = stride;
            stride /= radix;
            let twiddles = (0..len).map(|at| root(at / radix * (at % radix), len));
            let rader = (!is_quick(radix)).then(|| Rader::new(radix));
            let roots = (0..radix).filter(|_| rader.is_none()).map(|k| root(k, radix)).collect();
            let twiddles = if stride > 1 { twiddles.collect() } else { Vec::new() };
            passes.push(Pass { radix, len, roots, twiddles, rader });
            let shifted = |digit| places.iter().map(move |place| place + (digit * stride) as u32);
            places = (0..radix).flat_map(shifted).collect();
        }
        LaneFft { passes, places }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// The points of scratch space that a transform needs.
    pub fn room(&self) -> usize {
        self.passes.iter().flat_map(|pass| &pass.rader).map(Rader::room).max().unwrap_or(0)
    }

    /// From terms in order to their transform at the `places`. The numbers are [`Point`]s of `isa`.
    #[inline(never)]
    pub fn scramble(&self, isa: Isa, data: &mut [f64], room: &mut [f64]) {
        dispatch!(isa, |simd| self.run::<_, false>((isa, simd), data, room))
    }

    /// From terms at the `places` to their transform in order.
    #[inline(never)]
    pub fn unscramble(&self, isa: Isa, data: &mut [f64], room: &mut [f64]) {
        dispatch!(isa, |simd| self.run::<_, true>((isa, simd), data, room))
    }

    /// Works depth first, so that only the passes over blocks larger than a piece leave the cache.
    #[cfg_attr(optimized, inline(always))]
    fn run<S: Vectors, const TRANSPOSED: bool>(
        &self,
        on: (Isa, S),
        data: &mut [f64],
        room: &mut [f64],
    ) {
        let data: &mut [Point<S>] = cast_slice_mut(data);
        let room = if room.is_empty() { &mut [] } else { cast_slice_mut(room) };
        let Some(last) = self.passes.last() else { return };
        let fits = |pass: &&Pass| pass.len * size_of::<Point<S>>() <= PIECE_BYTES;
        let piece = self.passes.iter().find(fits).unwrap_or(last).len;
        for start in (0..self.len()).step_by(piece) {
            for k in 0..self.passes.len() {
                let pass = &self.passes[if TRANSPOSED { self.passes.len() - 1 - k } else { k }];
                let len = pass.len.max(piece);
                let first = if TRANSPOSED { (start + piece).checked_sub(len) } else { Some(start) };
                if let Some(first) = first.filter(|first| len == piece || first % len == 0) {
                    pass.run::<S, TRANSPOSED>(on, &mut data[first..first + len], room);
                }
            }
        }
    }
}

impl Pass {
    #[cfg_attr(optimized, inline(always))]
    fn run<S: Vectors, const TRANSPOSED: bool>(
        &self,
        (isa, simd): (Isa, S),
        data: &mut [Point<S>],
        room: &mut [Point<S>],
    ) {
        match self.radix {
            2 => self.butterflies::<S, 2, TRANSPOSED>(simd, data),
            3 => self.butterflies::<S, 3, TRANSPOSED>(simd, data),
            4 => self.butterflies::<S, 4, TRANSPOSED>(simd, data),
            5 => self.butterflies::<S, 5, TRANSPOSED>(simd, data),
            6 => self.butterflies::<S, 6, TRANSPOSED>(simd, data),
            7 => self.butterflies::<S, 7, TRANSPOSED>(simd, data),
            8 => self.butterflies::<S, 8, TRANSPOSED>(simd, data),
            11 => self.butterflies::<S, 11, TRANSPOSED>(simd, data),
            13 => self.butterflies::<S, 13, TRANSPOSED>(simd, data),
            _ => {
                let (Some(rader), stride) = (&self.rader, self.len / self.radix) else { return };
                for block in data.chunks_exact_mut(self.len) {
                    for j in 0..stride {
                        if TRANSPOSED {
                            self.twiddle(simd, j, block);
                        }
                        rader.transform((isa, simd), (&mut block[j..], stride), room);
                        if !TRANSPOSED {
                            self.twiddle(simd, j, block);
                        }
                    }
                }
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn twiddle<S: Vectors>(&self, simd: S, j: usize, block: &mut [Point<S>]) {
        let points = block[j..].iter_mut().step_by(self.len / self.radix);
        for (point, &twiddle) in points.zip(&self.twiddles[j * self.radix..]) {
            *point = Z(simd, *point).times(Z::splat(simd, twiddle)).1;
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn butterflies<S: Vectors, const R: usize, const TRANSPOSED: bool>(
        &self,
        simd: S,
        data: &mut [Point<S>],
    ) {
        let (roots, twiddles) =
            (&self.roots.as_chunks::<R>().0[0], self.twiddles.as_chunks::<R>().0);
        let (mut x, stride) = ([Z::splat(simd, Complex64::ZERO); R], twiddles.len());
        if stride == 0 {
            for block in data.as_chunks_mut::<R>().0 {
                for k in 0..R {
                    x[k].1 = block[k];
                }
                butterfly(&mut x, roots);
                for k in 0..R {
                    block[k] = x[k].1;
                }
            }
            return;
        }
        for block in data.chunks_exact_mut(R * stride) {
            for (j, twiddles) in twiddles.iter().enumerate() {
                for k in 0..R {
                    x[k].1 = block[k * stride + j];
                    if TRANSPOSED && k > 0 {
                        x[k] = x[k].times(Z::splat(simd, twiddles[k]));
                    }
                }
                butterfly(&mut x, roots);
                for k in 0..R {
                    if !TRANSPOSED && k > 0 {
                        x[k] = x[k].times(Z::splat(simd, twiddles[k]));
                    }
                    block[k * stride + j] = x[k].1;
                }
            }
        }
    }
}

#[test]
fn both_directions_give_the_direct_sums() {
    let mut rng = fastrand::Rng::with_seed(1);
    // 389 and 2·47 need padding, and 17·19 has a large prime before its last pass.
    for len in (1..=100).chain([128, 251, 17 * 19, 512, 1440, 4 * 389, 2 * 7 * 11 * 13, 2048]) {
        let fft = LaneFft::new(len);
        let mut random = |_| Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5);
        let x: Vec<Complex64> = (0..len).map(&mut random).collect();
        let mut room = vec![0.0; 2 * fft.room()];
        let (mut scrambled, mut ordered) = (x.clone(), x.clone());
        fft.scramble(Isa::Portable, cast_slice_mut(&mut scrambled), &mut room);
        fft.places.iter().zip(&x).for_each(|(&place, &term)| ordered[place as usize] = term);
        fft.unscramble(Isa::Portable, cast_slice_mut(&mut ordered), &mut room);
        let wave = |k: usize| Complex64::cis(-TAU * k as f64 / len as f64);
        let waves: Vec<Complex64> = (0..len).map(wave).collect();
        for k in 0..len {
            let sum: Complex64 = (0..len).map(|j| x[j] * waves[j * k % len]).sum();
            for found in [scrambled[fft.places[k] as usize], ordered[k]] {
                assert!((found - sum).norm() < 5e-15 * (len as f64).sqrt(), "{k} of {len}");
            }
        }
    }
}
