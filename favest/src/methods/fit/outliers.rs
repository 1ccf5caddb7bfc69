//! Points that do not fit: clipping them, and finding a gross one when nobody asked.

use super::Penalty;
use super::descent::Listener;
use super::fitter::{Data, Fitter};
use super::normal::unknowns;
use super::probe::{Mask, Verdict};
use super::solve::Solved;
use crate::error::Result;
use crate::methods::solver::pair_dot;
use crate::plan::Workspace;
use crate::sums::dot;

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

/// A point that shows less than this share of its error has bent the fit too far for clipping to
/// find it.
const HIDDEN: f64 = 0.5;
/// If one of this many nearest points has this share of a misfit, both show detail and no error.
const NEIGHBOURS: (usize, f64) = (4, 0.3);

/// The median over the points of a mask.
fn median(values: &[f64], mask: &Mask) -> f64 {
    let (mut kept, mut points) = (values.to_vec(), 0..);
    kept.retain(|_| points.next().is_some_and(|k| mask.has(k)));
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
        let mut is_bent = true;
        for _ in 0..MOST_ROUNDS {
            if let Penalty::Given(given) = penalty {
                penalty = Penalty::Trial(given);
            }
            let mut solved =
                self.solve(workspace, (data, verdict), penalty, [&mut *validating, &mut *fitting])?;
            penalty = Penalty::Trial(solved.roughness);
            let worst =
                if is_bent { solved.gross_outlier(workspace, f64::INFINITY)? } else { None };
            if let Some((point, _)) = worst.filter(|&(_, seen)| seen < HIDDEN) {
                clipped.rejected.push(point);
                clipped.rejected.sort_unstable();
                let left_out = (0..len).map(|k| k == point || !data.points.mask.has(k));
                data.points = self.new_points_without(&Vec::from_iter(left_out));
                continue;
            }
            is_bent = false;
            let distances = solved.distances(workspace)?;
            let cut = (factor * median(&distances, &all.mask)).max(least);
            let rejected: Vec<usize> =
                (0..len).filter(|&k| all.mask.has(k) && distances[k] > cut).collect();
            if rejected == clipped.rejected {
                return Ok(Clipped { rejected, is_stable: true });
            }
            let left_out: Vec<bool> =
                (0..len).map(|k| !all.mask.has(k) || distances[k] > cut).collect();
            // The last round's memory is freed first, so that the next can take its place.
            drop((solved, distances));
            (data.points, clipped.rejected) = (all.clone(), rejected);
            data.points = self.new_points_without(&left_out);
        }
        Ok(clipped)
    }

    /// The size of each datum, as it is or in its own standard errors. A scalar's is taken from the
    /// median, as its zero may be far away.
    fn sizes(&self, data: &Data, in_errors: bool) -> Vec<f64> {
        let Data { points, form, numbers, .. } = data;
        let (mut weights, mut origin) = (points.given.clone(), [0.0; 4]);
        weights.matrices =
            self.noise.as_ref().filter(|_| in_errors).map(|noise| noise.inverses.clone());
        if form.width() == 1 && !in_errors {
            origin[0] = median(numbers, &points.mask);
        }
        let values = numbers.chunks(form.width()).enumerate();
        values.map(|(k, datum)| weights.squared_distance(*form, k, datum, &origin).sqrt()).collect()
    }

    /// The points of a mask that are nearest to this one.
    fn neighbours(&self, point: usize, mask: &Mask) -> Vec<usize> {
        let (rule, mut nearest) = (self.plan().rule(), Vec::<(f64, usize)>::new());
        let here = rule.points().nth(point).unwrap_or_default();
        for (k, there) in rule.points().enumerate().filter(|&(k, _)| k != point && mask.has(k)) {
            let closeness = dot(&here, &there);
            if nearest.get(NEIGHBOURS.0 - 1).is_none_or(|last| closeness > last.0) {
                nearest
                    .insert(nearest.partition_point(|known| known.0 > closeness), (closeness, k));
                nearest.truncate(NEIGHBOURS.0);
            }
        }
        nearest.into_iter().map(|(_, k)| k).collect()
    }
}

impl Solved<'_> {
    /// The point that fits worst, if its misfit is far beyond the others', larger than a usual datum,
    /// and not shared by its neighbours. It comes with the share of its error that it shows.
    /// `largest` is as in [`Misfit`](super::normal::Misfit).
    ///
    /// A point with the leverage `h` shows only `1 - h` of its error, and noise scatters that by
    /// `√(1 - h)`. Measured by this scatter, no other point shows a lone error as much as its own.
    pub(super) fn gross_outlier(
        &mut self,
        workspace: &mut Workspace,
        largest: f64,
    ) -> Result<Option<(usize, f64)>> {
        if largest < LEAST_SEEN {
            return Ok(None);
        }
        let (Data { points, form, numbers, .. }, distances) =
            (self.data, self.distances(workspace)?);
        let (mask, usual) = (&points.mask, median(&distances, &points.mask));
        let fitted = || (0..distances.len()).filter(|&k| mask.has(k));
        let sizes = self.fitter.sizes(self.data, false);
        let (greatest, usual_size) =
            (fitted().max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])), median(&sizes, mask));
        drop(sizes);
        let mut suspects: Vec<usize> =
            fitted().filter(|&k| distances[k] > LEAST_SEEN.sqrt() * GROSS * usual).collect();
        suspects.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
        suspects.truncate(SUSPECTS);
        suspects.extend(greatest.filter(|point| !suspects.contains(point)));
        let values = self.normal.values_of(workspace, &self.outcome.solution)?;
        let misfit = |values: &[f64], point: usize| -> Vec<f64> {
            (point * form.width()..(point + 1) * form.width())
                .map(|at| numbers[at] - values[at])
                .collect()
        };
        let misfits: Vec<_> = suspects.iter().map(|&point| misfit(values, point)).collect();

        let (mut worst, mut bar) = (None, GROSS * usual);
        for (point, misfit) in suspects.into_iter().zip(misfits) {
            let mut b = unknowns(form.basis, self.fitter.plan().degree())?;
            self.normal.project_from(workspace, point, &misfit, &mut b)?;
            let explained = pair_dot(&b, &self.solve_for(workspace, b.clone(), 1e-4)?.solution);
            let own = self.normal.weights.factors[point] * distances[point].powi(2);
            let seen = (1.0 - explained / own).max(1e-4);
            if distances[point] / seen.sqrt() > bar {
                (worst, bar) = (Some((point, seen, misfit)), distances[point] / seen.sqrt());
            }
        }
        let Some((point, seen, mut error)) = worst else { return Ok(None) };
        // Only the part along a line of sight is a misfit.
        if self.fitter.components_per_value() == 2 {
            let whole = error.clone();
            self.normal.weights.apply(*form, point, &mut error);
            let factor = dot(&whole, &error) / dot(&error, &error);
            error.iter_mut().for_each(|part| *part *= factor);
        }
        let (square, values) =
            (dot(&error, &error), self.normal.values_of(workspace, &self.outcome.solution)?);
        let is_shared = |k: usize| dot(&misfit(values, k), &error) > NEIGHBOURS.1 * square / seen;
        let is_detail = || {
            self.fitter.components_per_value() == 1
                && self.fitter.neighbours(point, mask).into_iter().any(is_shared)
        };
        Ok((square.sqrt() / seen > usual_size && !is_detail()).then_some((point, seen)))
    }
}
