//! Tests whether a set of points determines every field of a degree.
//!
//! The test fits the samples of a known field that contains every harmonic. The error `e` of that
//! fit either vanishes, or tends to a field that is small on the points. Its Rayleigh quotient
//! `eᴴ A e / eᴴ e`, with the operator `A` of the normal equations, is the share of its energy that
//! the samples carry.

use super::normal::{Normal, unknowns};
use crate::coefficients::Table;
use crate::error::Result;
use crate::methods::solver::{ConjugateGradients, Vector, damp, pair_dot};
use crate::plan::Workspace;
use crate::sample::{Basis, Form};
use num_complex::Complex64;

/// A field with a smaller Rayleigh quotient is undetermined: its norm on the points is under a
/// thousandth of its norm on the sphere.
pub(super) const UNDETERMINED: f64 = 1e-6;
/// If no field has a smaller Rayleigh quotient, the fit is well conditioned: no field takes up more
/// than about three times the noise that it would on perfectly even points.
pub(super) const WELL_CONDITIONED: f64 = 0.1;
/// A field with a smaller Rayleigh quotient is weakly determined. With a thousand points, one such
/// field adds an error as large as the noise in the data, and all of that error lies in a gap.
const WEAK: f64 = 1e-3;
/// The squared norm of the error below which the known field counts as recovered. Its component
/// along any unit field is about 1, so an undetermined field would leave far more.
const RECOVERED: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// Every field is determined. `least` is the smallest Rayleigh quotient that was seen.
    Determined {
        least: f64,
    },
    Underdetermined,
    /// The iterations ran out first.
    Undecided {
        least: f64,
    },
}

impl Verdict {
    /// Whether some field is so weakly determined that a fit without a penalty would amplify noise
    /// greatly.
    pub fn is_weak(self) -> bool {
        let (Verdict::Determined { least } | Verdict::Undecided { least }) = self else {
            return true;
        };
        least < WEAK
    }

    /// The least Rayleigh quotient, if the points determine the degree and it is at least `floor`.
    pub(super) fn least_from(self, floor: f64) -> Option<f64> {
        let Verdict::Determined { least } = self else { return None };
        (least >= floor).then_some(least)
    }
}

/// Which points have a positive weight, one bit each.
#[derive(Clone, PartialEq)]
pub(crate) struct Mask(Vec<u64>);

impl Mask {
    pub fn of(weights: &[f64]) -> Self {
        let word = |weights: &[f64]| {
            weights.iter().rev().fold(0, |word, &weight| word << 1 | u64::from(weight > 0.0))
        };
        Mask(weights.chunks(64).map(word).collect())
    }

    pub fn has(&self, point: usize) -> bool {
        self.0[point / 64] >> (point % 64) & 1 == 1
    }

    /// The points below `len` that have no weight.
    pub fn absent(&self, len: usize) -> impl Iterator<Item = usize> {
        let words = self.0.iter().enumerate().filter(|(_, word)| **word != u64::MAX);
        let points = words.flat_map(move |(k, _)| 64 * k..len.min(64 * k + 64));
        points.filter(|&point| !self.has(point))
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// Runs the test on this many points with whole values. A field whose Rayleigh quotient is below
/// `floor` counts as undetermined.
pub(super) fn probe(
    workspace: &mut Workspace,
    (points, basis): (usize, Basis),
    normal: impl FnOnce(&mut Workspace, Form) -> Result<Normal>,
    degree: usize,
    (floor, max_iterations): (f64, usize),
    progress: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<Verdict> {
    let lowest = usize::from(basis != Basis::Scalar);
    if points < (degree + 1).pow(2) - lowest {
        return Ok(Verdict::Underdetermined);
    }
    let mut normal = normal(workspace, Form { basis, complex: false })?;
    let mut probe = unknowns(basis, degree)?;
    chirp(&mut probe[0], lowest, 2f64.sqrt());
    if basis != Basis::Scalar {
        chirp(&mut probe[1], lowest, 3f64.sqrt());
    }
    let mut error = probe.clone();
    normal.apply(workspace, &probe, &mut error)?;
    let (mut solver, mut iterations) = (ConjugateGradients::new(None, error.clone()), 0);
    let mut least = 1.0_f64;
    loop {
        error.mix(0.0, 1.0, &probe);
        error.mix(1.0, -1.0, &solver.solution);
        let size = pair_dot(&error, &error);
        let on_points = pair_dot(&error, &solver.residual);
        if size < RECOVERED {
            return Ok(Verdict::Determined { least });
        }
        least = least.min(on_points / size);
        if least < floor {
            return Ok(Verdict::Underdetermined);
        } else if iterations == max_iterations {
            return Ok(Verdict::Undecided { least });
        }
        solver.aim(|residual, out| Ok(damp(&[], residual, out)))?;
        if !solver.advance(|p, out| normal.apply(workspace, p, out).map(|()| pair_dot(p, out)))? {
            return Ok(Verdict::Underdetermined);
        }
        iterations += 1;
        progress(iterations)?;
    }
}

/// Makes a real field whose coefficients from the `lowest` degree up have magnitude 1. An
/// irrational `rate` makes their phases pseudo-random.
fn chirp(table: &mut Table, lowest: usize, rate: f64) {
    table.update(|l, m, _| {
        let wave = Complex64::cis(rate * ((l * l + m as usize) as f64).powi(2) % 1e6);
        match (l, m) {
            _ if l < lowest => Complex64::ZERO,
            (_, 0) => wave.re.signum().into(),
            _ => wave,
        }
    });
}
