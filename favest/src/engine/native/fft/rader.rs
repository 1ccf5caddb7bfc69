//! The transform of a prime length `p` as a correlation (Rader, Proc. IEEE 56, 1968).
//!
//! With a generator `g` of the numbers modulo `p`, and `w = exp(-2πi/p)`,
//!
//! ```text
//! X[g^b] = x[0] + Σ_a x[g^a] w^(g^(a+b))        for a and b from 0 to p - 2.
//! ```
//!
//! Two transforms of length `p - 1` give the sum. If that length has a large prime factor too, the
//! terms are padded with zeros to a quick length of at least `2p - 3`.

use super::{LaneFft, Point, Z, is_quick, root};
use crate::engine::native::simd::Isa;
use crate::engine::native::vectors::Vectors;
use bytemuck::cast_slice_mut;
use num_complex::Complex64;
use std::iter::successors;

pub(super) struct Rader {
    /// `g^a` modulo `p`.
    powers: Vec<u32>,
    inner: LaneFft,
    /// The inverse transform of `w^(g^c)`, in the order in which `inner` scrambles.
    spectrum: Vec<Complex64>,
}

impl Rader {
    pub fn new(prime: usize) -> Self {
        let cycle = |g: usize| {
            let next = move |&power: &usize| Some(power * g % prime).filter(|&next| next != 1);
            successors(Some(1), next).map(|power| power as u32).collect::<Vec<_>>()
        };
        let powers = (2..prime).map(cycle).find(|all| all.len() == prime - 1).unwrap_or_default();
        let padded = || super::fast_fft_size(2 * prime - 3);
        let inner = LaneFft::new(if is_quick(prime - 1) { prime - 1 } else { padded() });
        let mut spectrum = vec![Complex64::ZERO; inner.len()];
        for (value, &power) in spectrum.iter_mut().zip(powers.iter().cycle().take(2 * prime - 3)) {
            *value = root(power as usize, prime).conj() / inner.len() as f64;
        }
        inner.scramble(Isa::Portable, cast_slice_mut(&mut spectrum), &mut []);
        spectrum.iter_mut().for_each(|value| *value = value.conj());
        Rader { powers, inner, spectrum }
    }

    /// The points of scratch space that it needs.
    pub fn room(&self) -> usize {
        self.inner.len()
    }

    /// Transforms every `stride`-th point.
    #[cfg_attr(optimized, inline(always))]
    pub fn transform<S: Vectors>(
        &self,
        (isa, simd): (Isa, S),
        (x, stride): (&mut [Point<S>], usize),
        room: &mut [Point<S>],
    ) {
        let (room, first) = (&mut room[..self.inner.len()], Z(simd, x[0]));
        for (to, &power) in room.iter_mut().zip(&self.powers) {
            *to = x[power as usize * stride];
        }
        room[self.powers.len()..].fill(Z::splat(simd, Complex64::ZERO).1);
        self.inner.scramble(isa, cast_slice_mut(room), &mut []);
        x[0] = (first + Z(simd, room[0])).1;
        for (value, &factor) in room.iter_mut().zip(&self.spectrum) {
            *value = Z(simd, *value).times(Z::splat(simd, factor)).1;
        }
        room[0] = (first + Z(simd, room[0])).1;
        self.inner.unscramble(isa, cast_slice_mut(room), &mut []);
        for (from, &power) in room.iter().zip(&self.powers) {
            x[power as usize * stride] = *from;
        }
    }
}
