//! The Kaiser–Bessel window `I_0(β √(1 - (2x/w)²))` of the non-uniform FFT.
//!
//! Its `w` taps are polynomials in a point's place within its cell, so that they are evaluated
//! side by side (Barnett, Magland and af Klinteberg, SISC 41, 2019).

use crate::engine::native::fft::fast_fft_size;
use crate::engine::native::simd::Lanes;
use std::f64::consts::PI;

/// The widths that have a kernel.
const WIDTHS: [usize; 4] = [4, 8, 12, 16];

pub(super) struct Window {
    pub width: usize,
    /// The number of points of the fine grid on a full circle, which is even.
    pub size: usize,
    beta: f64,
    /// The coefficients of the taps' polynomials in `t`, which runs from -1 to 1 across a cell. The
    /// highest power comes first.
    pub polynomial: Vec<Lanes>,
}

/// The number of terms in the polynomials of a window this wide. They match the window to less than
/// its own aliasing error, as the tests against direct sums confirm for each width.
pub(super) const fn terms(width: usize) -> usize {
    5 + width * 9 / 16
}

impl Window {
    /// The narrowest window that reaches `accuracy` on a grid oversampled about twice at most.
    pub fn new(degree: usize, accuracy: f64) -> Self {
        // The error is about 6 exp(-π w √(1 - 1/σ)) at oversampling σ.
        let oversampling = |width: usize| {
            let root = (6.0 / accuracy).ln() / (PI * width as f64);
            if root < 1.0 { 1.0 / (1.0 - root * root) } else { f64::INFINITY }
        };
        let width = WIDTHS.into_iter().find(|&width| oversampling(width) <= 2.0).unwrap_or(16);
        let modes = (2 * degree + 1) as f64;
        let least = (oversampling(width).max(1.3) * modes).ceil() as usize;
        let size = fast_fft_size(least.max(2 * width));
        let sigma = (size as f64 / modes).min(2.5);
        // The usual β for this width and oversampling: the window's spectrum ends where the first
        // alias begins.
        let beta = PI * ((width as f64 * (1.0 - 0.5 / sigma)).powi(2) - 0.8).sqrt();
        let mut window = Window { width, size, beta, polynomial: Vec::new() };
        window.polynomial = window.interpolate();
        window
    }

    /// The cells from one row of a band to the next. A row holds a full circle, a copy of its start
    /// for windows that wrap round, and padding to an odd number of cache lines, so that rows do
    /// not evict each other.
    pub fn stride(&self) -> usize {
        4 * (((self.size + self.width) / 4) | 1)
    }

    /// One over the window's Fourier transform at frequency `k`.
    pub fn correction(&self, k: usize) -> f64 {
        let frequency = PI * (self.width * k) as f64 / self.size as f64;
        let root = (self.beta * self.beta - frequency * frequency).sqrt();
        root * bessel(self.beta * self.beta) / (self.width as f64 * root.sinh())
    }

    fn tap(&self, tap: usize, t: f64) -> f64 {
        let from_centre = (2 * tap + 1) as f64 - self.width as f64 - t;
        let square = self.beta * self.beta;
        bessel(square * (1.0 - (from_centre / self.width as f64).powi(2))) / bessel(square)
    }

    /// Interpolates each tap at Chebyshev nodes in Newton's form, and expands that into powers of
    /// `t`.
    fn interpolate(&self) -> Vec<Lanes> {
        let count = terms(self.width);
        let nodes: Vec<f64> =
            (0..count).map(|j| (PI * (j as f64 + 0.5) / count as f64).cos()).collect();
        let mut polynomial = vec![Lanes::ZERO; count];
        for tap in 0..self.width {
            let mut c: Vec<f64> = nodes.iter().map(|&t| self.tap(tap, t)).collect();
            for k in 1..count {
                (k..count).rev().for_each(|j| c[j] = (c[j] - c[j - 1]) / (nodes[j] - nodes[j - k]));
            }
            for k in (0..count - 1).rev() {
                (k..count - 1).for_each(|j| c[j] -= nodes[k] * c[j + 1]);
            }
            polynomial.iter_mut().rev().zip(c).for_each(|(lanes, c)| lanes.0[tap] = c);
        }
        polynomial
    }
}

/// `I_0(x)` from `x²`, by its series of positive terms.
fn bessel(square: f64) -> f64 {
    let (mut sum, mut term, mut k) = (1.0, 1.0, 1.0);
    while term > 1e-18 * sum {
        term *= square / (4.0 * k * k);
        (sum, k) = (sum + term, k + 1.0);
    }
    sum
}
