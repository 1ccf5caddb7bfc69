//! Cross-validation: how well a fit to most of the points predicts the others.

use super::Roughness;
use super::density::Density;
use super::descent::{Descent, Listener};
use super::normal::{Normal, unknowns};
use crate::error::Result;
use crate::plan::Workspace;
use crate::rule::Rule;
use crate::solver::{Pair, mix};

/// The usual number: each fit still sees four fifths of the points.
const FOLDS: u8 = 5;
/// So many held-out points give their error to about 1%, so further folds are left out.
const ENOUGH_POINTS: usize = 5000;
/// Each fold's residual shrinks by this factor from that of the previous candidate's solution.
const TOLERANCE: f64 = 1e-3;
/// The default tolerance is the fourth power of [`TOLERANCE`]. So a candidate whose folds take
/// more than a quarter of the iterations is one whose final fit would not converge.
const SHARE_OF_ITERATIONS: usize = 4;
/// A quarter of the default limit. A lower limit cuts the final fit short, but not the search.
const LEAST_ITERATIONS: usize = 250;
/// A candidate must bring the error down to this share, or the smoother one is kept.
const GAIN: f64 = 0.998;
/// A degree that is damped by less than this shows in the error by a sixth of its energy or more.
const VISIBLE: f64 = 10.0;
/// Data that are predicted this much better than by the smoothest candidate count as exact.
const EXACT: f64 = 1e-3;

/// 1, 0.3, 0.1 and so on to 3e-13, each exactly the number that it prints as.
fn candidates() -> impl Iterator<Item = f64> {
    (0..13).flat_map(|k| [1.0 / 10u64.pow(k) as f64, 3.0 / 10u64.pow(k + 1) as f64])
}

/// It depends on the position alone, so that the order of the points does not matter, and no
/// point is predicted from a copy of itself.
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
    numbers: &'a [f64],
    density: &'a Density,
    degree: usize,
    max_iterations: usize,
    fold_of_point: Vec<u8>,
    /// The folds in use, each with its latest solution.
    folds: Vec<(u8, Option<Pair>)>,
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
        normal: &'a Normal,
        numbers: &'a [f64],
        density: &'a Density,
        degree: usize,
        max_iterations: usize,
    ) -> Option<Self> {
        let fold_of_point: Vec<u8> = rule.points().map(fold_of).collect();
        let mut counts = [0; FOLDS as usize];
        for (&fold, &weight) in fold_of_point.iter().zip(normal.weights()) {
            counts[usize::from(fold)] += usize::from(weight > 0.0);
        }
        let (all, mut held, mut folds) = (counts.iter().sum(), 0, Vec::new());
        for (fold, count) in (0..).zip(counts) {
            if held < ENOUGH_POINTS && (1..all).contains(&count) {
                held += count;
                folds.push((fold, None));
            }
        }
        let max_iterations = (max_iterations / SHARE_OF_ITERATIONS).max(LEAST_ITERATIONS);
        let found = Self { normal, numbers, density, degree, max_iterations, fold_of_point, folds };
        (held > 0).then_some(found)
    }

    /// The best candidate of either order. Exact data need no penalty at all if the points are
    /// known to determine the degree.
    ///
    /// The second order suits smooth fields far better. Higher ones would overshoot in the gaps,
    /// where no held-out point can tell.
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
        self.folds.iter_mut().for_each(|(_, latest)| *latest = None);
        let mut best = self.assess(workspace, Roughness { smoothness: 1.0, order }, progress)?;
        let (smoothest, mut failures) = (best.error, 0);
        for roughness in candidates().skip(1).map(|smoothness| Roughness { smoothness, order }) {
            let (score, converged) = self.score(workspace, roughness, TOLERANCE, progress)?;
            if !converged {
                break;
            }
            (best, failures) =
                if score.error < GAIN * best.error { (score, 0) } else { (best, failures + 1) };
            // While the highest degree is still damped, it may hide what the data hold.
            if failures >= 2 && roughness.at(self.degree) < VISIBLE {
                return Ok(best);
            }
        }
        if determined && failures == 0 && best.error < EXACT * smoothest {
            best.roughness = Roughness::of_first_order(0.0);
        }
        Ok(best)
    }

    /// The score of a given smoothness. It has no earlier solution to start from.
    pub fn assess(
        &mut self,
        workspace: &mut Workspace,
        roughness: Roughness,
        progress: Listener,
    ) -> Result<Score> {
        Ok(self.score(workspace, roughness, TOLERANCE.powi(3), progress)?.0)
    }

    /// Also tells whether all folds converged.
    fn score(
        &mut self,
        workspace: &mut Workspace,
        roughness: Roughness,
        tolerance: f64,
        progress: Listener,
    ) -> Result<(Score, bool)> {
        let (max_iterations, density) = (self.max_iterations, Some(self.density));
        let descent = Descent { roughness, tolerance, max_iterations, density };
        let (mut squares, mut weights, mut converged) = (0.0, 0.0, true);
        for (fold, latest) in &mut self.folds {
            let is_held = |point: usize| self.fold_of_point[point] == *fold;
            let mut normal = self.normal.without(is_held)?;
            let mut b = unknowns(normal.form().basis, self.degree)?;
            normal.project(workspace, self.numbers, &mut b)?;
            if let Some(latest) = latest {
                let mut image = b.clone();
                normal.apply(workspace, latest, &mut image)?;
                mix(&mut b, 1.0, -1.0, &image);
                for (b, latest) in b.iter_mut().zip(&*latest) {
                    b.update(|l, m, value| value - latest.get(l, m) * roughness.at(l));
                }
            }
            let mut outcome = descent.run(workspace, &mut normal, b, progress)?;
            latest.iter().for_each(|latest| mix(&mut outcome.solution, 1.0, 1.0, latest));
            converged &= outcome.converged;
            let predicted = normal.values_of(workspace, latest.insert(outcome.solution))?;
            for (index, (value, datum)) in predicted.iter().zip(self.numbers).enumerate() {
                if is_held(index / self.normal.form().width()) {
                    squares += self.normal.weight(index) * (value - datum).powi(2);
                    weights += self.normal.weight(index);
                }
            }
        }
        Ok((Score { roughness, error: (squares / weights).sqrt() }, converged))
    }
}
