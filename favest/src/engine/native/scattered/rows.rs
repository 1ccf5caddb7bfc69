//! Between the circles of [`meridians`](super::meridians) and a band's rows of the fine grid:
//! splits each circle into its two orders, and takes the FFT along each row.

use super::window::Window;
use num_complex::Complex64;
use rustfft::Fft;

/// A circle's values on one row, and on that row's mirror image across the pole.
pub(super) type Crossing = [Complex64; 2];

pub(super) struct BandRows<'a> {
    pub window: &'a Window,
    pub degree: usize,
    /// The sign that even orders take across a pole. Odd orders take the opposite one.
    pub parity: f64,
    /// The index in the fine grid of the band's first row.
    pub first: isize,
    /// The number of rows in the band.
    pub count: usize,
}

impl BandRows<'_> {
    /// For each row, the indices on a circle of that row and of its mirror image across the pole.
    #[inline(always)]
    fn crossings(&self) -> impl Iterator<Item = [usize; 2]> {
        let size = self.window.size;
        let wrap = move |row: usize| if row >= size { row - size } else { row };
        let first = self.first.rem_euclid(size as isize) as usize;
        (first..first + self.count)
            .map(move |row| wrap(wrap(row)))
            .map(move |row| [row, size - 1 - row])
    }

    /// The columns of a circle's two orders. An order above the degree goes to a spare column.
    #[inline(always)]
    fn columns(&self, circle: usize) -> [usize; 2] {
        let (size, negative) = (self.window.size, circle % 2 == 1);
        [circle & !1, circle | 1].map(|m| match negative {
            _ if m > self.degree => size,
            true => size - m,
            false => m,
        })
    }

    #[inline(always)]
    pub fn synthesize(
        &self,
        circles: &[Complex64],
        (inverse, scratch): (&dyn Fft<f64>, &mut [Complex64]),
        grid: &mut [Complex64],
    ) {
        let Window { size, width, .. } = *self.window;
        let stride = self.window.stride();
        for (circle, values) in circles.chunks_exact(size).enumerate() {
            let [even, odd] = self.columns(circle);
            for (row, [here, opposite]) in grid.chunks_exact_mut(stride).zip(self.crossings()) {
                let (here, opposite) = (values[here], values[opposite] * self.parity);
                (row[even], row[odd]) = (here + opposite, here - opposite);
            }
        }
        for row in grid.chunks_exact_mut(stride) {
            row[self.degree + 1..size - self.degree].fill(Complex64::ZERO);
            inverse.process_with_scratch(&mut row[..size], scratch);
            row.copy_within(..width, size);
        }
    }

    /// The transpose of [`synthesize`](Self::synthesize), except for the sum over bands, which
    /// [`add`](Self::add) does. `out` gets `count` crossings for each circle.
    #[inline(always)]
    pub fn analyze(
        &self,
        grid: &mut [Complex64],
        (forward, scratch): (&dyn Fft<f64>, &mut [Complex64]),
        out: &mut [Crossing],
    ) {
        let Window { size, width, .. } = *self.window;
        let stride = self.window.stride();
        for row in grid.chunks_exact_mut(stride) {
            let (circle, overlap) = row.split_at_mut(size);
            circle.iter_mut().zip(&overlap[..width]).for_each(|(cell, more)| *cell += more);
            forward.process_with_scratch(circle, scratch);
            overlap[0] = Complex64::ZERO;
        }
        for (circle, out) in out.chunks_exact_mut(self.count).enumerate() {
            let [even, odd] = self.columns(circle);
            for (row, out) in grid.chunks_exact(stride).zip(out) {
                *out = [row[even] + row[odd], (row[even] - row[odd]) * self.parity];
            }
        }
    }

    #[inline(always)]
    pub fn add(&self, crossings: &[Crossing], circle: &mut [Complex64]) {
        for (values, [here, opposite]) in crossings.iter().zip(self.crossings()) {
            circle[here] += values[0];
            circle[opposite] += values[1];
        }
    }
}
