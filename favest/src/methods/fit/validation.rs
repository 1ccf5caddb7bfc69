//! Cross-validation: how well a fit to most of the points predicts the others.

use super::Roughness;
use super::condensed::{Condensed, Condenser};
use super::density::Density;
use super::descent::{Descent, Listener};
use super::normal::{Normal, unknowns};
use crate::error::Result;
use crate::methods::solver::{Pair, Vector};
use crate::plan::Workspace;
use crate::rule::Rule;
use std::sync::Arc;

/// The usual number of folds. Each fit uses four fifths of the points.
const FOLDS: u8 = 5;
/// This many held-out points estimate the error to about 1%, so further folds are skipped.
const ENOUGH_POINTS: usize = 5000;
/// The tolerance of each fold's fit, which starts from its solution for the previous candidate.
const TOLERANCE: f64 = 1e-3;
/// The final fit's iterations are divided by this for a fold. The default tolerance is the fourth
/// power of [`TOLERANCE`], so if a fold needs more than a quarter of the iterations, the final fit
/// would not converge.
const ITERATION_DIVISOR: usize = 4;
/// The iterations that a fold may always take: a quarter of the default limit. A lower limit then
/// shortens the final fit, but does not change the choice of smoothness.
const LEAST_ITERATIONS: usize = 250;
/// A candidate wins only if its error is below this share of the best so far. So near ties go to
/// the smoother one.
const IMPROVEMENT: f64 = 0.998;
/// The search may stop once the penalty on the highest degree is below this. Such a degree is
/// damped by at most 1 + 10, so fitting it lowers the error by a sixth of its energy or more.
const SMALL_PENALTY: f64 = 10.0;
/// Data count as free of noise if the best error is below this share of the smoothest candidate's.
const NOISE_FREE: f64 = 1e-3;

/// The values of `λ` to try: 1, 0.3, 0.1 and so on to 3e-13. Each is the double nearest to its
/// decimal, so that a user can pass a reported one back.
fn candidates() -> impl Iterator<Item = f64> {
    (0..13).flat_map(|k| [1.0 / 10u64.pow(k) as f64, 3.0 / 10u64.pow(k + 1) as f64])
}

/// A point's fold. It depends on the position alone, so the order of the points does not matter,
/// and no point is predicted from a copy of itself.
fn fold_of(point: [f64; 3]) -> u8 {
    let hash = point.iter().fold(0, |hash: u64, x| {
        // Multiplying by 2⁶⁴ over the golden ratio scatters neighbouring numbers.
        let hash = (hash ^ (x * 1e6).round() as i64 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash ^ hash >> 29
    });
    ((hash >> 32) % u64::from(FOLDS)) as u8
}

pub(super) struct Validation<'a> {
    normal: &'a Normal,
    condenser: &'a Condenser,
    numbers: &'a [f64],
    density: Option<&'a Density>,
    degree: usize,
    max_iterations: usize,
    fold_of_point: Vec<u8>,
    folds: Vec<Fold>,
}

struct Fold {
    number: u8,
    /// The other points' condensed equations, once they are made.
    condensed: Option<Arc<Condensed>>,
    /// Its solution for the last candidate.
    latest: Option<Pair>,
}

/// A penalty, and the weighted root mean square of its errors on held-out values.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub roughness: Roughness,
    pub error: f64,
}

impl<'a> Validation<'a> {
    /// `None` if the points are too few to hold some out.
    pub fn new(
        rule: &Rule,
        (normal, condenser, density): (&'a Normal, &'a Condenser, Option<&'a Density>),
        numbers: &'a [f64],
        degree: usize,
        max_iterations: usize,
    ) -> Option<Self> {
        let fold_of_point: Vec<u8> = rule.points().map(fold_of).collect();
        let mut counts = [0; FOLDS as usize];
        for (&fold, &weight) in fold_of_point.iter().zip(&**normal.weights.factors) {
            counts[usize::from(fold)] += usize::from(weight > 0.0);
        }
        let (all, mut held, mut folds) = (counts.iter().sum(), 0, Vec::new());
        for (fold, count) in (0..).zip(counts) {
            if held < ENOUGH_POINTS && (1..all).contains(&count) {
                held += count;
                folds.push(Fold { number: fold, condensed: None, latest: None });
            }
        }
        let max_iterations = (max_iterations / ITERATION_DIVISOR).max(LEAST_ITERATIONS);
        let found = Self {
            normal,
            condenser,
            numbers,
            density,
            degree,
            max_iterations,
            fold_of_point,
            folds,
        };
        (held > 0).then_some(found)
    }

    /// The best candidate of either order. Exact data need no penalty at all if the points are
    /// known to determine the degree.
    ///
    /// The second order suits smooth fields far better. Higher ones would overshoot in the gaps,
    /// where no held-out point would reveal it.
    pub fn choose(
        &mut self,
        workspace: &mut Workspace,
        determined: bool,
        progress: Listener,
    ) -> Result<Score> {
        let second = self.search(workspace, 2, determined, progress)?;
        if second.roughness.smoothness == 0.0 {
            return Ok(second);
        }
        let first = self.search(workspace, 1, determined, progress)?;
        Ok(if second.error < first.error { second } else { first })
    }

    /// Tries the candidates of one order from the smoothest down.
    fn search(
        &mut self,
        workspace: &mut Workspace,
        order: u32,
        determined: bool,
        progress: Listener,
    ) -> Result<Score> {
        self.folds.iter_mut().for_each(|fold| fold.latest = None);
        let mut best = self.assess(workspace, Roughness { smoothness: 1.0, order }, progress)?;
        let (smoothest, mut failures) = (best.error, 0);
        for roughness in candidates().skip(1).map(|smoothness| Roughness { smoothness, order }) {
            let (score, converged) = self.score(workspace, roughness, TOLERANCE, progress)?;
            if !converged {
                break;
            }
            (best, failures) = if score.error < IMPROVEMENT * best.error {
                (score, 0)
            } else {
                (best, failures + 1)
            };
            // Two failures end the search, but only once the highest degree is free enough to
            // improve the fit.
            if failures >= 2 && roughness.at(self.degree) < SMALL_PENALTY {
                return Ok(best);
            }
        }
        if determined && failures == 0 && best.error < NOISE_FREE * smoothest {
            best.roughness = Roughness::of_first_order(0.0);
        }
        Ok(best)
    }

    /// The score of one penalty. Its fits start from zero, so they use a tighter tolerance.
    pub fn assess(
        &mut self,
        workspace: &mut Workspace,
        roughness: Roughness,
        progress: Listener,
    ) -> Result<Score> {
        Ok(self.score(workspace, roughness, TOLERANCE.powi(3), progress)?.0)
    }

    /// Fits each fold, starting from its latest solution if it has one. Returns the score, and
    /// whether all folds converged.
    fn score(
        &mut self,
        workspace: &mut Workspace,
        roughness: Roughness,
        tolerance: f64,
        progress: Listener,
    ) -> Result<(Score, bool)> {
        let (max_iterations, density) = (self.max_iterations, self.density);
        let descent = Descent { roughness, tolerance, max_iterations, density, enough: None };
        let (mut squares, mut weights, mut converged) = (0.0, 0.0, true);
        let (all, form) = (&self.normal.weights, self.normal.form);
        for Fold { number, condensed, latest } in &mut self.folds {
            let is_held = |point: usize| self.fold_of_point[point] == *number;
            let kept = all.map(|point, factor| if is_held(point) { 0.0 } else { factor });
            let mut normal = Normal::new(kept.normalized(form.basis), form);
            if self.normal.condensed.is_some() && condensed.is_none() {
                *condensed = self.condenser.condense(workspace, &normal.weights, form.basis)?;
            }
            normal.condensed = condensed.clone();
            let mut b = unknowns(form.basis, self.degree)?;
            normal.project(workspace, self.numbers, &mut b)?;
            if let Some(latest) = latest {
                let mut image = b.clone();
                normal.apply(workspace, latest, &mut image)?;
                b.mix(1.0, -1.0, &image);
                for (b, latest) in b.iter_mut().zip(&*latest) {
                    b.update(|l, m, value| value - latest.get(l, m) * roughness.at(l));
                }
            }
            let mut outcome = descent.run(workspace, &mut normal, b, progress)?;
            latest.iter().for_each(|latest| outcome.solution.mix(1.0, 1.0, latest));
            converged &= outcome.converged;
            let predicted = normal.values_of(workspace, latest.insert(outcome.solution))?;
            let values = predicted.chunks(form.width()).zip(self.numbers.chunks(form.width()));
            for (point, ((value, datum), size)) in values.zip(all.sizes(form.basis)).enumerate() {
                if is_held(point) {
                    squares += all.factors[point] * all.squared_distance(form, point, value, datum);
                    weights += size * form.width() as f64;
                }
            }
        }
        Ok((Score { roughness, error: (squares / weights).sqrt() }, converged))
    }
}
