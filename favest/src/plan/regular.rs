//! Exact analysis on regular grids, as a reweighting of the samples before any engine's sum.
//!
//! Continued over the poles, order `m` of the samples is an even or odd function of θ on a circle
//! of `2n` points. Its trigonometric interpolant `F` is the field's own, up to the resolved
//! degree. A harmonic `Y` has a degree below `n` in θ, so in `∫ F Y |sin θ| dθ` only the part `G`
//! of `F |sin θ|` below degree `n` counts, and the trapezoidal sum of `G Y` is exact.

use crate::error::Result;
use crate::limits::check_range;
use crate::memory;
use crate::rule::{Grid, Rings, Rule, sine_moment};
use crate::sample::{Basis, Layout, Samples};
use crate::workers::Workers;
use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::sync::Arc;

const WHAT: &str = "the analysis of a regular grid";

pub(super) struct Regular<'a> {
    rule: &'a Rule,
    rings: &'a Rings,
    latitudes: usize,
    longitudes: usize,
    poles: bool,
}

/// Forward, then inverse.
type FftPair = [Arc<dyn Fft<f64>>; 2];

fn fft_pair(len: usize) -> FftPair {
    let mut planner = FftPlanner::new();
    [planner.plan_fft_forward(len), planner.plan_fft_inverse(len)]
}

impl<'a> Regular<'a> {
    /// None unless the rule is a regular grid. Fails if it does not resolve `degree`.
    pub fn of(rule: &'a Rule, degree: usize) -> Result<Option<Self>> {
        let (latitudes, longitudes, poles) = match rule.grid() {
            Some(Grid::Regular { latitudes, longitudes }) => (latitudes, longitudes, true),
            Some(Grid::RegularWithoutPoles { latitudes, longitudes }) => {
                (latitudes, longitudes, false)
            }
            _ => return Ok(None),
        };
        check_range("the degree on this grid", degree, 0..=rule.resolved_degree().unwrap_or(0))?;
        Ok(rule.rings().map(|rings| Regular { rule, rings, latitudes, longitudes, poles }))
    }

    /// Samples whose unweighted forward sum is the exact analysis of the given ones.
    pub fn weigh(&self, workers: &Workers, samples: Samples) -> Result<(Layout, Vec<f64>)> {
        let scalar = samples.layout.basis == Basis::Scalar;
        let (layout, mut numbers) = samples.to_tangent(|index| self.rule.frame(index))?;
        let (len, width) = (self.rule.len(), layout.width());
        // The reweighting is real, so any two of a value's numbers pass as one complex number.
        let mut grid: Vec<Complex64> = memory::zeroed(WHAT, len)?;
        for first in (0..width).step_by(2) {
            for (index, value) in numbers.chunks(width).enumerate() {
                let second = value.get(first + 1).copied().unwrap_or(0.0);
                grid[self.rings.slot(index)] = Complex64::new(value[first], second);
            }
            self.weigh_grid(workers, &mut grid, scalar)?;
            for (index, value) in numbers.chunks_mut(width).enumerate() {
                let Complex64 { re, im } = grid[self.rings.slot(index)];
                value[first..].iter_mut().zip([re, im]).for_each(|(number, new)| *number = new);
            }
        }
        Ok((layout, numbers))
    }

    fn weigh_grid(&self, workers: &Workers, grid: &mut [Complex64], scalar: bool) -> Result<()> {
        let (rows, columns) = (self.latitudes, self.longitudes);
        let [to_orders, from_orders] = fft_pair(columns);
        let meridian = Meridian::new(rows, self.poles, 2.0 * PI / (columns * columns) as f64);
        workers.run(grid.chunks_mut(16 * columns), |rings| to_orders.process(rings));
        let mut orders: Vec<Complex64> = memory::zeroed(WHAT, grid.len())?;
        workers.run(orders.chunks_mut(rows).enumerate(), |(column, values)| {
            let m = column.min(columns - column);
            values
                .iter_mut()
                .enumerate()
                .for_each(|(j, value)| *value = grid[j * columns + column]);
            // East and north change sign over a pole.
            meridian.weigh(values, if (m % 2 == 0) == scalar { 1.0 } else { -1.0 });
        });
        workers.run(grid.chunks_mut(columns).enumerate(), |(j, ring)| {
            ring.iter_mut().enumerate().for_each(|(m, value)| *value = orders[m * rows + j]);
            from_orders.process(ring);
        });
        Ok(())
    }
}

/// From `F` to the weighted `G`, along one meridian.
struct Meridian {
    n: usize,
    poles: bool,
    coarse: FftPair,
    fine: FftPair,
    /// On the fine circle: `|sin θ|` up to degree `2n`, times all constant factors.
    sine: Vec<f64>,
}

impl Meridian {
    fn new(latitudes: usize, poles: bool, factor: f64) -> Self {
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
        let factor = factor / (2 * n * n * len) as f64;
        let sine = sine.iter().map(|value| value.re * factor).collect();
        Meridian { n, poles, coarse: fft_pair(2 * n), fine, sine }
    }

    fn weigh(&self, values: &mut [Complex64], parity: f64) {
        let (n, len) = (self.n, self.sine.len());
        let mut circle = vec![Complex64::ZERO; 2 * n];
        let opposite = |j: usize| if self.poles { (2 * n - j) % (2 * n) } else { 2 * n - 1 - j };
        // A pole is its own opposite, and counts half.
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
        circle[n] = Complex64::ZERO;
        self.coarse[1].process(&mut circle);
        values.iter_mut().enumerate().for_each(|(j, value)| *value = circle[j] * share(j));
    }
}
