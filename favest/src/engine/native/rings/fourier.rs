//! Along one ring: `z_j = Σ_μ Z_μ exp(iμ(φ_0 + 2πj/n))`, and its transpose.
//!
//! On a ring that is too short for the degree, orders alias: `μ` adds to bin `μ mod n`.

use crate::engine::native::values::Converter;
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::rule::Ring;
use crate::sample::Basis;
use num_complex::Complex64;
use rustfft::Fft;
use std::f64::consts::TAU;

/// The phase factors `exp(i(first + j·step))`, cached for as long as rings need the same ones.
#[derive(Default)]
struct Waves {
    key: [f64; 2],
    values: Vec<Complex64>,
}

impl Waves {
    #[inline(always)]
    fn get(&mut self, first: f64, step: f64, len: usize) -> &[Complex64] {
        // The rounding depends on the length, so a longer table cannot serve. The result would then
        // depend on which rings this thread happened to work on before.
        if self.key != [first, step] || self.values.len() != len {
            // Products of two short tables are accurate to rounding, and need far fewer sines.
            let run = len.isqrt();
            let near: Vec<_> = (0..run).map(|j| Complex64::cis(j as f64 * step)).collect();
            self.key = [first, step];
            self.values.resize(len, Complex64::ZERO);
            for (index, values) in self.values.chunks_mut(run).enumerate() {
                let far = Complex64::cis(first + (index * run) as f64 * step);
                values.iter_mut().zip(&near).for_each(|(value, near)| *value = far * near);
            }
        }
        &self.values[..len]
    }
}

/// `Z_m` and `Z_-m` for `m` from 0. An analysis gives `Z_0` twice, and a synthesis reads the first.
pub(super) type Modes<'a> = [&'a mut [Complex64]; 2];

/// One thread's scratch space for the FFT of a ring.
pub(super) struct Fourier {
    bins: Vec<Complex64>,
    fft_scratch: Vec<Complex64>,
    shifts: Waves,
    longitudes: Waves,
    converter: Converter,
}

impl Fourier {
    pub fn new(longest: usize, fft_scratch: usize) -> Self {
        let (bins, fft_scratch) =
            (vec![Complex64::ZERO; longest], vec![Complex64::ZERO; fft_scratch]);
        let (shifts, longitudes, converter) = Default::default();
        Fourier { bins, fft_scratch, shifts, longitudes, converter }
    }

    /// From one ring's modes to its values. `fft` is a forward FFT, which acts as the inverse
    /// because the bins are filled in reverse.
    #[inline(always)]
    pub fn synthesize(
        &mut self,
        (ring, fft): (&Ring, &dyn Fft<f64>),
        [plus, minus]: Modes,
        (field, part): (&mut FieldMut, usize),
    ) -> Result<()> {
        if ring.first_longitude != 0.0 {
            shift(self.shifts.get(0.0, ring.first_longitude, plus.len()), [plus, minus]);
        }
        let bins = &mut self.bins[..ring.len];
        bins.fill(Complex64::ZERO);
        minus[0] = plus[0];
        for run in minus.chunks(ring.len) {
            bins.iter_mut().zip(run).for_each(|(bin, mode)| *bin += mode);
        }
        for run in plus[1..].chunks(ring.len) {
            bins.iter_mut().rev().zip(run).for_each(|(bin, mode)| *bin += mode);
        }
        fft.process_with_scratch(bins, &mut self.fft_scratch);
        let frames = longitudes(&mut self.longitudes, ring, field.form().basis).iter();
        self.converter.store(bins, frames.map(|w| ring.latitude.frame(w.re, w.im)), (field, part))
    }

    /// From one ring's values to its modes. Each sample is multiplied by `weight`, and by its entry
    /// in `own_weights` if that is given.
    #[inline(always)]
    pub fn analyze(
        &mut self,
        (ring, fft): (&Ring, &dyn Fft<f64>),
        (field, part): (Field, usize),
        (weight, own_weights): (f64, Option<&[f64]>),
        [plus, minus]: Modes,
    ) {
        let bins = &mut self.bins[..ring.len];
        let frames = longitudes(&mut self.longitudes, ring, field.form().basis).iter();
        self.converter.load((field, part), frames.map(|w| ring.latitude.frame(w.re, w.im)), bins);
        if let Some(weights) = own_weights {
            bins.iter_mut().zip(weights).for_each(|(z, weight)| *z *= weight);
        }
        fft.process_with_scratch(bins, &mut self.fft_scratch);
        for run in plus.chunks_mut(ring.len) {
            run.iter_mut().zip(&*bins).for_each(|(mode, bin)| *mode = bin * weight);
        }
        for run in minus[1..].chunks_mut(ring.len) {
            run.iter_mut().zip(bins.iter().rev()).for_each(|(mode, bin)| *mode = bin * weight);
        }
        minus[0] = plus[0];
        if ring.first_longitude != 0.0 {
            shift(self.shifts.get(0.0, ring.first_longitude, plus.len()), [minus, plus]);
        }
    }
}

/// Multiplies the first list of modes by the phase factors, and the second by their conjugates.
#[inline(always)]
fn shift(waves: &[Complex64], [first, second]: Modes) {
    for ((first, second), wave) in first.iter_mut().zip(second).zip(waves) {
        (*first, *second) = (*first * wave, *second * wave.conj());
    }
}

/// `exp(iφ)` at each point of a ring. Only Cartesian components need it.
#[inline(always)]
fn longitudes<'a>(waves: &'a mut Waves, ring: &Ring, basis: Basis) -> &'a [Complex64] {
    match basis {
        Basis::Cartesian => waves.get(ring.first_longitude, TAU / ring.len as f64, ring.len),
        _ => &[],
    }
}

#[test]
fn phase_factors_do_not_depend_on_earlier_requests() {
    let (mut used, mut fresh) = (Waves::default(), Waves::default());
    used.get(0.0, 0.3, 400);
    assert_eq!(used.get(0.0, 0.3, 48), fresh.get(0.0, 0.3, 48));
}
