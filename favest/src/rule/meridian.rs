//! The exact integral `∫ F Y sin θ dθ` along a meridian of a regular grid, as `Σ_j Y_j (W F)_j`.
//!
//! Continued over the poles, one order of the samples is an even or odd function of θ on a circle
//! of `2n` points. Its trigonometric interpolant `F` is the field's own, up to the resolved
//! degree. A harmonic `Y` has a degree below `n` in θ, so only the part `G` of `F |sin θ|` up to
//! degree `n` counts, and the trapezoidal sum of `G Y` is exact.

use super::grid::sine_moment;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::Arc;

/// Forward, then inverse.
pub(super) type FftPair = [Arc<dyn Fft<f64>>; 2];

pub(super) fn fft_pair(len: usize) -> FftPair {
    let mut planner = FftPlanner::new();
    [planner.plan_fft_forward(len), planner.plan_fft_inverse(len)]
}

/// The symmetric matrix `W`.
pub(super) struct Meridian {
    n: usize,
    poles: bool,
    coarse: FftPair,
    fine: FftPair,
    /// On the fine circle: `|sin θ|` up to degree `2n`, times all constant factors.
    sine: Vec<f64>,
}

impl Meridian {
    pub fn new(latitudes: usize, poles: bool) -> Self {
        let n = latitudes - usize::from(poles);
        let len = (4 * n).next_power_of_two();
        let fine = fft_pair(len);
        // Both circles start at the first ring.
        let first = if poles { 0.0 } else { PI / (2 * n) as f64 };
        let mut sine = vec![Complex64::ZERO; len];
        for k in 0..n {
            let count = if k == 0 { 1.0 } else { 2.0 };
            sine[2 * k] = Complex64::from_polar(count * sine_moment(k), 2.0 * k as f64 * first);
        }
        fine[1].process(&mut sine);
        let sine = sine.iter().map(|value| value.re / (2 * n * n * len) as f64).collect();
        Meridian { n, poles, coarse: fft_pair(2 * n), fine, sine }
    }

    /// The distance between rings.
    pub fn step(&self) -> f64 {
        PI / self.n as f64
    }

    /// `W F`, from north to south. `parity` is 1 for a function that is even over a pole, else -1.
    pub fn apply(&self, values: &[f64], parity: f64) -> Vec<f64> {
        let (n, len) = (self.n, self.sine.len());
        let mut circle = vec![Complex64::ZERO; 2 * n];
        let opposite = |j: usize| if self.poles { (2 * n - j) % (2 * n) } else { 2 * n - 1 - j };
        // A pole is its own mirror image, so it gets half the weight.
        let share = |j: usize| if opposite(j) == j { 0.5 } else { 1.0 };
        for (j, value) in values.iter().enumerate() {
            circle[j] += value * share(j);
            circle[opposite(j)] += value * (share(j) * parity);
        }
        self.coarse[0].process(&mut circle);
        let mut fine = vec![Complex64::ZERO; len];
        circle[n] /= 2.0;
        fine[..=n].copy_from_slice(&circle[..=n]);
        fine[len - n..].copy_from_slice(&circle[n..]);
        self.fine[1].process(&mut fine);
        fine.iter_mut().zip(&self.sine).for_each(|(value, sine)| *value *= sine);
        self.fine[0].process(&mut fine);
        circle[..n].copy_from_slice(&fine[..n]);
        circle[n..].copy_from_slice(&fine[len - n..]);
        circle[n] = (fine[n] + fine[len - n]) / 2.0;
        self.coarse[1].process(&mut circle);
        (0..values.len()).map(|j| circle[j].re * share(j)).collect()
    }
}
