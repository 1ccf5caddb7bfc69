//! Exact analysis on grids where no set of weights reaches the resolved degree.
//!
//! For each order, the exact integral along the meridian is `Σ_j Y_j (W F)_j` with a full matrix
//! `W` (see [`meridian`](super::meridian)). It differs from the trapezoidal weights `D = h sin θ`
//! only because `|sin θ|` has a kink at each pole. In Fourier space that difference is a Hankel
//! matrix of the moments `2 / (1 - 4k²)`, whose eigenvalues fall geometrically (Beckermann and
//! Townsend, SIAM Review 61, 2019). So `W = D + Σ_k g_k q_k q_kᵀ` to rounding with a few dozen
//! modes `q_k`, which an engine can apply to many rings at once and without any FFT.
//! [`other_latitudes`] brings any other rings to the same form.

use super::low_rank::{Mode, Reweighting, add_multiple, eigenpairs};
use super::meridian::{Meridian, fft_pair};
use super::{Grid, Latitude, Rings, Rule, other_latitudes};
use crate::error::{Error, Result};
use crate::memory;
use crate::sample::{Basis, Form, Samples};
use crate::sums::dot;
use crate::workers::Workers;
use num_complex::Complex64;
use std::f64::consts::TAU;

const WHAT: &str = "the exact analysis of a grid";
/// The least gain of a mode, relative to the largest weight. Smaller ones are rounding errors of
/// `W`.
const LEAST_GAIN: f64 = 1.5e-15;

impl Rule {
    /// Whether a [`Reweighting`] reaches a higher degree than the weights do.
    pub(crate) fn needs_reweighting(&self) -> bool {
        use Grid::{OtherLatitudes, Regular, RegularWithoutPoles};
        matches!(
            self.grid,
            Some(Regular { .. } | RegularWithoutPoles { .. } | OtherLatitudes { .. })
        )
    }
}

impl Reweighting {
    /// `W` for an analysis up to `degree`.
    pub fn new(rule: &Rule, degree: usize, workers: &Workers) -> Result<Self> {
        // A fit along the meridian aliases the degrees above its own. So it goes up to the resolved
        // degree, or for an analysis beyond that, as far as the rows allow.
        if let Some(Grid::OtherLatitudes { degree: resolved, .. }) = rule.grid {
            if degree <= resolved {
                return Self::fitted_to(rule, resolved, workers);
            }
            let higher = degree + 1..=rule.affordable_degree().unwrap_or(0);
            if let Some((_, reweighting)) = rule.highest_fit(higher, workers)? {
                return Ok(reweighting);
            }
        }
        Self::fitted_to(rule, degree, workers)
    }

    /// `W` for fields up to `degree`, on which that of a regular grid does not depend.
    pub(super) fn fitted_to(rule: &Rule, degree: usize, workers: &Workers) -> Result<Self> {
        let grid = rule.rings().ok_or(Error::NoWeights)?;
        let (rings, southward) = (&grid.rings, grid.southward());
        let latitudes: Vec<Latitude> = southward.iter().map(|&ring| rings[ring].latitude).collect();
        let mut reweighting = match rule.grid {
            Some(Grid::OtherLatitudes { .. }) => {
                other_latitudes::reweighting(&latitudes, degree, workers)?
            }
            grid => Self::regular(&latitudes, matches!(grid, Some(Grid::Regular { .. })), workers),
        };
        let Reweighting { diagonal, modes, .. } = &mut reweighting;
        let shapes = modes.as_flattened_mut().iter_mut().flatten().map(|mode| &mut mode.shape);
        for values in shapes.chain([diagonal]) {
            southward.iter().zip(values.clone()).for_each(|(&ring, value)| values[ring] = value);
        }
        Ok(reweighting)
    }

    /// `W` of a regular grid, for rings from north to south.
    fn regular(latitudes: &[Latitude], poles: bool, workers: &Workers) -> Self {
        let meridian = Meridian::new(latitudes.len(), poles);
        let diagonal: Vec<f64> = latitudes.iter().map(|ring| meridian.step() * ring.sin).collect();
        let mut modes: [[Vec<Mode>; 2]; 2] = Default::default();
        workers.run(modes.as_flattened_mut().iter_mut().enumerate(), |(class, modes)| {
            let [over_pole, about_equator] = [class / 2, class % 2].map(|odd| [1.0, -1.0][odd]);
            let excess = |values: &[f64]| {
                let mut image = meridian.apply(values, over_pole);
                (0..image.len()).for_each(|j| image[j] -= diagonal[j] * values[j]);
                let mirrored = image.iter().zip(image.iter().rev());
                mirrored.map(|(here, there)| (here + about_equator * there) / 2.0).collect()
            };
            let pairs = eigenpairs(latitudes.len(), LEAST_GAIN * meridian.step(), excess);
            modes.extend(pairs.into_iter().map(|(gain, shape)| Mode { gain, shape }));
        });
        Reweighting { diagonal, modes, symmetric: true }
    }

    /// Whether order `m` is odd over a pole. East and north change sign there.
    pub fn is_odd(m: usize, vector: bool) -> bool {
        (m % 2 == 1) != vector
    }

    fn apply(&self, values: &[f64], odd: bool) -> Vec<f64> {
        let mut image: Vec<f64> = values.iter().zip(&self.diagonal).map(|(f, d)| f * d).collect();
        for Mode { gain, shape } in self.modes[usize::from(odd)].iter().flatten() {
            add_multiple(&mut image, gain * dot(shape, values), shape);
        }
        image
    }

    /// Samples whose unweighted forward sum is the exact analysis of the given ones.
    pub fn weigh(
        &self,
        rule: &Rule,
        workers: &Workers,
        samples: Samples,
    ) -> Result<(Form, Vec<f64>)> {
        let rings = rule.rings().ok_or(Error::NoWeights)?;
        let (form, mut numbers) = samples.to_tangent(|index| rule.frame(index))?;
        // The reweighting is real, so two real components can share one complex FFT.
        let mut grid: Vec<Complex64> = memory::zeroed(WHAT, rule.len())?;
        for first in (0..form.width()).step_by(2) {
            for (index, value) in numbers.chunks(form.width()).enumerate() {
                let second = value.get(first + 1).copied().unwrap_or(0.0);
                grid[rings.slot(index)] = Complex64::new(value[first], second);
            }
            self.weigh_grid(rings, workers, &mut grid, form.basis != Basis::Scalar)?;
            for (index, value) in numbers.chunks_mut(form.width()).enumerate() {
                let Complex64 { re, im } = grid[rings.slot(index)];
                value[first..].iter_mut().zip([re, im]).for_each(|(number, new)| *number = new);
            }
        }
        Ok((form, numbers))
    }

    fn weigh_grid(
        &self,
        rings: &Rings,
        workers: &Workers,
        grid: &mut [Complex64],
        vector: bool,
    ) -> Result<()> {
        let (rows, columns) = (rings.rings.len(), rings.rings[0].len);
        let [to_orders, from_orders] = fft_pair(columns);
        workers.run(grid.chunks_mut(16 * columns), |rings| to_orders.process(rings));
        let mut orders: Vec<Complex64> = memory::zeroed(WHAT, grid.len())?;
        workers.run(orders.chunks_mut(rows).enumerate(), |(column, values)| {
            let odd = Self::is_odd(column.min(columns - column), vector);
            let weighed = |part: fn(&Complex64) -> f64| {
                self.apply(
                    &grid[column..].iter().step_by(columns).map(part).collect::<Vec<_>>(),
                    odd,
                )
            };
            let parts = weighed(|z| z.re).into_iter().zip(weighed(|z| z.im));
            for (value, (re, im)) in values.iter_mut().zip(parts) {
                *value = Complex64::new(re, im) * (TAU / (columns * columns) as f64);
            }
        });
        workers.run(grid.chunks_mut(columns).enumerate(), |(j, ring)| {
            ring.iter_mut().enumerate().for_each(|(m, value)| *value = orders[m * rows + j]);
            from_orders.process(ring);
        });
        Ok(())
    }
}
