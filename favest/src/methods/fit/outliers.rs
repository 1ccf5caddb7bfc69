//! Points that do not fit: clipping them, and finding a gross one when nobody asked.

use super::descent::Listener;
use super::fitter::{Data, Fitter};
use super::normal::unknowns;
use super::probe::{Mask, Verdict};
use super::solve::Solved;
use super::{Penalty, WHAT};
use crate::error::Result;
use crate::memory;
use crate::methods::solver::pair_dot;
use crate::plan::Workspace;

/// Clipping stops after this many fits, even if some points still come and go.
const MOST_ROUNDS: usize = 30;
/// A misfit below this share of the data's usual size is rounding, however small the others are.
const ROUNDING: f64 = 1e-6;
/// A gross outlier lies this many median misfits off, which Gaussian noise never does.
const GROSS: f64 = 12.0;
/// A fit bends towards an outlier, which may hide all but this share of its misfit.
const LEAST_SEEN: f64 = 0.25;
/// The largest misfits that are examined. A lone point's neighbours may show more than it does.
const SUSPECTS: usize = 3;

/// The median over the points of a mask.
fn median(values: &[f64], mask: &Mask) -> f64 {
    let mut kept: Vec<f64> =
        (0..values.len()).filter(|&k| mask.has(k)).map(|k| values[k]).collect();
    let middle = kept.len() / 2;
    *kept.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The outcome of clipping.
#[derive(Default)]
pub(crate) struct Clipped {
    /// Rising.
    pub rejected: Vec<usize>,
    /// Whether the last fit left the set as it was.
    pub is_stable: bool,
}

impl Fitter {
    /// Takes the points out of `data` whose misfit, measured by their own covariance, exceeds
    /// `factor` times the median over all. The fit is repeated until that set is stable, and points
    /// may return, as is usual in astrometry.
    pub(crate) fn clip(
        &self,
        workspace: &mut Workspace,
        (data, verdict): (&mut Data, Verdict),
        (mut penalty, factor): (Penalty, f64),
        [validating, fitting]: [Listener; 2],
    ) -> Result<Clipped> {
        let (all, len, mut clipped) =
            (data.points.clone(), self.plan().rule().len(), Clipped::default());
        let least = ROUNDING * median(&self.sizes(data, true), &all.mask);
        for _ in 0..MOST_ROUNDS {
            if let Penalty::Given(given) = penalty {
                penalty = Penalty::Trial(given);
            }
            let mut solved =
                self.solve(workspace, (data, verdict), penalty, [&mut *validating, &mut *fitting])?;
            let distances = solved.distances(workspace)?;
            penalty = Penalty::Trial(solved.roughness);
            let cut = (factor * median(&distances, &all.mask)).max(least);
            let rejected: Vec<usize> =
                (0..len).filter(|&k| all.mask.has(k) && distances[k] > cut).collect();
            if rejected == clipped.rejected {
                return Ok(Clipped { rejected, is_stable: true });
            }
            let left_out: Vec<bool> =
                (0..len).map(|k| !all.mask.has(k) || distances[k] > cut).collect();
            (data.points, clipped.rejected) = (self.new_points_without(&left_out), rejected);
        }
        Ok(clipped)
    }

    /// The size of each datum, as it is or in its own standard errors.
    fn sizes(&self, data: &Data, in_errors: bool) -> Vec<f64> {
        let mut weights = data.points.given.clone();
        weights.matrices =
            self.noise.as_ref().filter(|_| in_errors).map(|noise| noise.inverses.clone());
        let values = data.numbers.chunks(data.form.width()).enumerate();
        values
            .map(|(k, datum)| weights.squared_distance(data.form, k, datum, &[0.0; 4]).sqrt())
            .collect()
    }
}

impl Solved<'_> {
    /// The point that fits worst, if its misfit is far beyond the others' and larger than a usual
    /// datum. `largest` is as in [`Misfit`](super::normal::Misfit).
    ///
    /// A point with the leverage `h` shows only `1 - h` of its error, and noise scatters that by
    /// `√(1 - h)`. Measured by this scatter, no other point shows a lone error as much as its own.
    pub(super) fn gross_outlier(
        &mut self,
        workspace: &mut Workspace,
        largest: f64,
    ) -> Result<Option<usize>> {
        if largest < LEAST_SEEN {
            return Ok(None);
        }
        let (Data { points, form, numbers, .. }, distances) =
            (self.data, self.distances(workspace)?);
        let (mask, sizes) = (&points.mask, self.fitter.sizes(self.data, false));
        let usual = median(&distances, mask);
        let mut suspects: Vec<usize> = (0..distances.len()).filter(|&k| mask.has(k)).collect();
        let greatest = suspects.iter().copied().max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        suspects.retain(|&k| distances[k] > LEAST_SEEN.sqrt() * GROSS * usual);
        suspects.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
        suspects.truncate(SUSPECTS);
        suspects.extend(greatest.filter(|point| !suspects.is_empty() && !suspects.contains(point)));
        let values = self.normal.values_of(workspace, &self.outcome.solution)?;
        let span = |point: usize| point * form.width()..(point + 1) * form.width();
        let misfit = |&point: &usize| span(point).map(|at| numbers[at] - values[at]).collect();
        let misfits: Vec<Vec<f64>> = suspects.iter().map(misfit).collect();

        let (mut worst, usual_size) = (None, median(&sizes, mask));
        for (point, misfit) in suspects.into_iter().zip(misfits) {
            let mut alone: Vec<f64> = memory::zeroed(WHAT, numbers.len())?;
            alone[span(point)].copy_from_slice(&misfit);
            let mut b = unknowns(form.basis, self.fitter.plan().degree())?;
            self.normal.project(workspace, &alone, &mut b)?;
            let explained = pair_dot(&b, &self.solve_for(workspace, b.clone(), 1e-3)?.solution);
            let own = self.normal.weights.factors[point] * distances[point].powi(2);
            let seen = (1.0 - explained / own).max(1e-3);
            let (score, size) =
                (distances[point] / seen.sqrt(), crate::sums::dot(&misfit, &misfit).sqrt() / seen);
            if score > worst.map_or(GROSS * usual, |(score, _, _)| score) {
                worst = Some((score, size, point));
            }
        }
        Ok(worst.filter(|&(_, size, _)| size > usual_size).map(|(.., point)| point))
    }
}
