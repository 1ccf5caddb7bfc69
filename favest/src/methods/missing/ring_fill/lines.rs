//! The preconditioner: the energy of each run of missing nodes alone, solved exactly.
//!
//! Near the poles of a regular grid, neighbours along a circle are hundreds of times closer than
//! those across it, and steps that treat each node alone would get nowhere.

use super::TENSION;
use super::lattice::{Circle, Lattice, Run};
use super::triple::Triple;

/// One row of `L D Lᵀ`: the two entries of `L` left of the diagonal, and `1/D`.
#[derive(Clone, Copy, Default)]
struct Factor {
    near: f64,
    far: f64,
    inverse: f64,
    /// `1/D` if the run ends here.
    final_inverse: f64,
}

enum Line {
    /// A run with two ends. All runs on one circle share their factorisation, which begins at the
    /// index `factors`.
    Open { len: usize, factors: usize },
    /// A whole circle, whose matrix is nearly the square of a cyclic tridiagonal one.
    Closed { len: usize, decay: f64, scale: f64 },
}

pub(super) struct Lines {
    lines: Vec<Line>,
    factors: Vec<Factor>,
}

impl Lines {
    pub fn new(lattice: &Lattice, runs: &[Run]) -> Self {
        let (mut lines, mut factors) = (Vec::with_capacity(runs.len()), Vec::new());
        for runs in runs.chunk_by(|a, b| a.circle == b.circle) {
            let index = runs[0].circle;
            let Circle { len, area, along, across, .. } = lattice.circles[index];
            // A wave along the circle, on which the second difference is `-s / along`, has the
            // energy `area · (s² + linear · s + constant)`.
            let outward = across[0] + across[1];
            let linear = 2.0 * outward + TENSION;
            let mut constant = outward * (outward + TENSION);
            for (side, other) in lattice.beside(index).into_iter().enumerate() {
                constant += across[side] * lattice.circles[other].across[1 - side];
            }
            if runs[0].len == len {
                let root = constant.sqrt().max(1.0);
                let middle = along + root / 2.0 + (root * (along + root / 4.0)).sqrt();
                let (decay, scale) = (along / middle, 1.0 / (area * middle * middle));
                lines.push(Line::Closed { len, decay, scale });
                continue;
            }
            lines
                .extend(runs.iter().map(|run| Line::Open { len: run.len, factors: factors.len() }));
            let diagonal = area * (along * (6.0 * along + 2.0 * linear) + constant);
            let (first, second) = (-area * along * (4.0 * along + linear), area * along * along);
            // If the known node beyond each end uses a wider stencil, it adds less to the diagonal
            // there.
            let slack = area * (along * along - lattice.circles[index].stride().1.powi(2));
            let (mut last, mut earlier) = (Factor::default(), Factor::default());
            // Two extra rows spare the back substitution a special case.
            for node in 0..runs.iter().map(|run| run.len + 2).max().unwrap_or(0) {
                let coupling = first - second * last.near;
                let (near, far) = (coupling * last.inverse, second * earlier.inverse);
                let pivot =
                    diagonal - near * coupling - far * second - if node == 0 { slack } else { 0.0 };
                // Only rounding could bring a pivot below the bound.
                let [inverse, final_inverse] =
                    [pivot, pivot - slack].map(|pivot| 1.0 / pivot.max(1e-9 * diagonal));
                (earlier, last) = (last, Factor { near, far, inverse, final_inverse });
                factors.push(last);
            }
        }
        Lines { lines, factors }
    }

    /// Writes the solution for `residual`, and returns the dot product of the two.
    pub fn solve(&self, residual: &[Triple], solution: &mut [Triple]) -> f64 {
        let (mut start, mut product) = (0, 0.0);
        for line in &self.lines {
            let (Line::Open { len, .. } | Line::Closed { len, .. }) = *line;
            let (given, values) = (&residual[start..][..len], &mut solution[start..][..len]);
            match *line {
                Line::Open { factors, .. } => {
                    solve_open(&self.factors[factors..][..len + 2], given, values)
                }
                Line::Closed { decay, scale, .. } => {
                    values.iter_mut().zip(given).for_each(|(value, &given)| *value = given * scale);
                    for _ in 0..4 {
                        cyclic_sweep(values, decay);
                        values.reverse();
                    }
                }
            }
            product += given.iter().zip(values).map(|(a, b)| a.dot(*b)).sum::<f64>();
            start += len;
        }
        product
    }
}

/// Forward and back substitution on a run with two ends.
fn solve_open(factors: &[Factor], given: &[Triple], values: &mut [Triple]) {
    let (mut last, mut earlier) = (Triple::ZERO, Triple::ZERO);
    for ((value, &given), factor) in values.iter_mut().zip(given).zip(factors) {
        (earlier, last) = (last, given - earlier * factor.far - last * factor.near);
        *value = last * factor.inverse;
    }
    let end = values.len() - 1;
    values[end] = last * factors[end].final_inverse;
    (last, earlier) = (Triple::ZERO, Triple::ZERO);
    for (value, factors) in values.iter_mut().zip(factors.windows(3)).rev() {
        (earlier, last) = (last, *value - earlier * factors[2].far - last * factors[1].near);
        *value = last;
    }
}

/// Solves `y[j] = x[j] + decay · y[j − 1]` round a circle, in place.
fn cyclic_sweep(values: &mut [Triple], decay: f64) {
    let (mut last, mut power) = (Triple::ZERO, 1.0);
    for &value in values.iter().rev() {
        last += value * power;
        power *= decay;
        if power < 1e-17 {
            break;
        }
    }
    last = last * (1.0 / (1.0 - power));
    for value in values {
        last = *value + last * decay;
        *value = last;
    }
}
