//! Resamples `Z_μ(θ)` from the Legendre stage's rings to the fine grid's rows, and back.
//!
//! Continued over the poles, `Z_μ` is an even or an odd trigonometric polynomial of degree L, by
//! the parity of `μ`. So orders `m` and `m + 1` share one *circle*, their sum, and one FFT. Circle
//! `c` holds `m = 2⌊c/2⌋`, with negative orders for odd `c`.

use super::window::Window;
use crate::engine::native::fft::fast_fft_size;
use crate::engine::native::legendre::{Legendre, Patch, TILE};
use crate::rule::Latitude;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::Arc;

pub(super) struct Meridians {
    /// The side and lane of each ring.
    places: Vec<(usize, usize)>,
    /// The forward and the inverse FFT of a circle, on the Legendre stage's rings and on the fine
    /// grid.
    coarse: [Arc<dyn Fft<f64>>; 2],
    pub fine: [Arc<dyn Fft<f64>>; 2],
    /// For frequency `k ≥ 0` in θ: the window's correction, and the shift between the two grids.
    factors: Vec<Complex64>,
    /// The window's correction for each order, and zero past the degree.
    corrections: Vec<f64>,
}

pub(super) struct Scratch {
    coarse: Vec<Complex64>,
    pub fft: Vec<Complex64>,
}

/// Equally spaced rings that determine degree L.
pub(super) fn latitudes(degree: usize) -> Vec<Latitude> {
    let circle = fast_fft_size(2 * degree + 2);
    (0..circle / 2).map(|j| Latitude::fraction(2 * j + 1, circle)).collect()
}

impl Meridians {
    pub fn new(legendre: &Legendre, rings: usize, window: &Window) -> Self {
        let mut places = vec![(0, 0); rings];
        for side in 0..legendre.sides() {
            for (lane, ring) in legendre.rings(side).iter().enumerate() {
                ring.iter().for_each(|&ring| places[ring] = (side, lane));
            }
        }
        let mut planner = FftPlanner::new();
        let mut both = |len| [planner.plan_fft_forward(len), planner.plan_fft_inverse(len)];
        let (degree, circle) = (legendre.degree(), (2 * rings) as f64);
        let mut corrections: Vec<f64> = (0..=degree).map(|k| window.correction(k)).collect();
        let shift = PI / window.size as f64 - PI / circle;
        // The factor 1/2 comes from splitting a circle into its even and odd parts.
        let factor = |k| Complex64::from_polar(0.5 * corrections[k] / circle, k as f64 * shift);
        let factors = (0..=degree).map(factor).collect();
        corrections.resize(legendre.tiles() * TILE, 0.0);
        Meridians { places, coarse: both(2 * rings), fine: both(window.size), factors, corrections }
    }

    pub fn scratch(&self) -> Scratch {
        let room = self.coarse.iter().chain(&self.fine).map(|fft| fft.get_inplace_scratch_len());
        let zeros = |len| vec![Complex64::ZERO; len];
        Scratch { coarse: zeros(2 * self.places.len()), fft: zeros(room.max().unwrap_or(0)) }
    }

    /// Resamples one circle from its tile's patches to the fine grid. `parity` is the sign that the
    /// even order takes across a pole.
    #[inline(always)]
    pub fn refine(
        &self,
        Scratch { coarse, fft }: &mut Scratch,
        (circle, parity): (usize, f64),
        patches: &[Patch],
        fine: &mut [Complex64],
    ) {
        let (m, channel, degree) = (circle & !1, 2 * (circle % 2), self.factors.len() - 1);
        let (north, south) = coarse.split_at_mut(self.places.len());
        for ((here, opposite), &(side, lane)) in
            north.iter_mut().zip(south.iter_mut().rev()).zip(&self.places)
        {
            let [even, odd] = [m, m + 1].map(|m| {
                let order = &patches[side][m % TILE];
                Complex64::new(order[channel].0[lane], order[channel + 1].0[lane])
                    * self.corrections[m]
            });
            (*here, *opposite) = (even + odd, (even - odd) * parity);
        }
        self.coarse[0].process_with_scratch(coarse, fft);
        resize(coarse, self.factors.iter().copied(), degree, fine);
        self.fine[1].process_with_scratch(fine, fft);
    }

    /// The transpose of [`refine`](Self::refine). It overwrites `fine`.
    #[inline(always)]
    pub fn coarsen(
        &self,
        Scratch { coarse, fft }: &mut Scratch,
        (circle, parity): (usize, f64),
        fine: &mut [Complex64],
        patches: &mut [Patch],
    ) {
        let (m, channel, degree) = (circle & !1, 2 * (circle % 2), self.factors.len() - 1);
        self.fine[0].process_with_scratch(fine, fft);
        resize(fine, self.factors.iter().map(Complex64::conj), degree, coarse);
        self.coarse[1].process_with_scratch(coarse, fft);
        for ((here, opposite), &(side, lane)) in
            coarse.iter().zip(coarse.iter().rev()).zip(&self.places)
        {
            for (m, value) in [(m, here + opposite * parity), (m + 1, here - opposite * parity)] {
                let (order, value) = (&mut patches[side][m % TILE], value * self.corrections[m]);
                (order[channel].0[lane], order[channel + 1].0[lane]) = (value.re, value.im);
            }
        }
    }
}

/// Copies frequencies up to `degree` into a spectrum of another length, each times its factor.
#[inline(always)]
fn resize(
    from: &[Complex64],
    factors: impl Iterator<Item = Complex64> + Clone,
    degree: usize,
    to: &mut [Complex64],
) {
    let len = to.len();
    to[degree + 1..len - degree].fill(Complex64::ZERO);
    for ((to, from), factor) in to.iter_mut().zip(from).zip(factors.clone()) {
        *to = from * factor;
    }
    for ((to, from), factor) in to.iter_mut().rev().zip(from.iter().rev()).zip(factors.skip(1)) {
        *to = from * factor.conj();
    }
}
