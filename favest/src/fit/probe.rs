//! Whether a set of points determines every field of a degree.

use super::normal::{Normal, unknowns};
use crate::coefficients::Table;
use crate::error::Result;
use crate::plan::Workspace;
use crate::sample::{Basis, Form};
use crate::solver::{Solver, dot, mix};
use num_complex::Complex64;

/// A field whose samples carry less than this share of its energy counts as unseen: it is a
/// thousand times smaller on the points than on the sphere.
const UNSEEN: f64 = 1e-6;
/// A field with less than this share is weakly seen. Among a thousand points, one such field alone
/// carries as much error into the fit as there is noise in the data, and all of it into a gap.
const WEAK: f64 = 1e-3;
/// The probe has about 1 along any unit field, so none is missed once the squared norm of what is
/// left of it is as small as this.
const RECOVERED: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// If `weak`, a fit without a penalty would magnify noise wildly.
    Determined {
        weak: bool,
    },
    Underdetermined,
    /// The iterations ran out first.
    Undecided {
        weak: bool,
    },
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

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// Fits the samples of a made-up field that has every harmonic. What the fit leaves of it either
/// vanishes or turns out to be a field that the points hardly see.
pub(super) fn probe(
    workspace: &mut Workspace,
    weights: Vec<f64>,
    basis: Basis,
    degree: usize,
    max_iterations: usize,
    progress: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<Verdict> {
    let lowest = usize::from(basis != Basis::Scalar);
    if weights.iter().filter(|&&weight| weight > 0.0).count() < (degree + 1).pow(2) - lowest {
        return Ok(Verdict::Underdetermined);
    }
    let mut normal = Normal::new(weights, Form { basis, complex: false })?;
    let mut probe = unknowns(basis, degree)?;
    chirp(&mut probe[0], lowest, 2f64.sqrt());
    if basis != Basis::Scalar {
        chirp(&mut probe[1], lowest, 3f64.sqrt());
    }
    let mut left = probe.clone();
    normal.apply(workspace, &probe, &mut left)?;
    let (mut solver, mut iterations) = (Solver::new(left.clone(), |_| 0.0), 0);
    let mut weak = false;
    loop {
        mix(&mut left, 0.0, 1.0, &probe);
        mix(&mut left, 1.0, -1.0, &solver.solution);
        let size = dot(&left, &left);
        let seen = dot(&left, &solver.residual);
        weak |= size >= RECOVERED && seen < WEAK * size;
        if size < RECOVERED {
            return Ok(Verdict::Determined { weak });
        } else if seen < UNSEEN * size {
            return Ok(Verdict::Underdetermined);
        } else if iterations == max_iterations {
            return Ok(Verdict::Undecided { weak });
        } else if !solver.step(|p, out| normal.apply(workspace, p, out))? {
            return Ok(Verdict::Underdetermined);
        }
        iterations += 1;
        progress(iterations)?;
    }
}

/// Makes a real field whose coefficients from the `lowest` degree up have magnitude 1, and phases
/// that an irrational rate scatters.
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
