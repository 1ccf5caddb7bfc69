//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), half a step at a time, so that
//! each caller can have its own stopping rule.

use crate::coefficients::Table;
use crate::error::Result;
use crate::frame::Component;

/// The unknowns of a linear system.
pub(crate) trait Vector: Clone {
    /// `self = keep·self + add·other`.
    fn mix(&mut self, keep: f64, add: f64, other: &Self);
}

impl<T: Component> Vector for Vec<T> {
    fn mix(&mut self, keep: f64, add: f64, other: &Self) {
        self.iter_mut().zip(other).for_each(|(a, &b)| *a = *a * keep + b * add);
    }
}

/// Solves `A x = b` for a semidefinite `A`, by [`aim`](Self::aim) and [`advance`](Self::advance)
/// in turn. Their callbacks return the inner product of what they read and what they wrote, which
/// some can find in the same pass.
pub(crate) struct ConjugateGradients<V> {
    pub solution: V,
    /// `b - A x`.
    pub residual: V,
    direction: V,
    /// Scratch space: the preconditioned residual, and then `A` times the direction.
    image: V,
    /// The residual's squared norm under the preconditioner.
    size: f64,
}

impl<V: Vector> ConjugateGradients<V> {
    /// Starts from a guess, or else from zero, that leaves this residual.
    pub fn new(guess: Option<V>, residual: V) -> Self {
        let mut zero = residual.clone();
        zero.mix(0.0, 0.0, &residual);
        let solution = guess.unwrap_or_else(|| zero.clone());
        Self { solution, residual, direction: zero.clone(), image: zero, size: f64::INFINITY }
    }

    /// Chooses the next direction, where `precondition(r, out)` writes about `A⁻¹ r`. Returns the
    /// residual's squared norm under the preconditioner.
    pub fn aim(&mut self, precondition: impl FnOnce(&V, &mut V) -> Result<f64>) -> Result<f64> {
        let size = precondition(&self.residual, &mut self.image)?;
        self.direction.mix(size / self.size, 1.0, &self.image);
        self.size = size;
        Ok(size)
    }

    /// Moves along the direction, where `apply(p, out)` writes `A p`. Returns false if it cannot.
    pub fn advance(&mut self, apply: impl FnOnce(&V, &mut V) -> Result<f64>) -> Result<bool> {
        let length = self.size / apply(&self.direction, &mut self.image)?;
        // A step this long means that the direction lies in the null space, to rounding.
        if !(length > 0.0 && length < 1e30) {
            return Ok(false);
        }
        self.solution.mix(1.0, length, &self.direction);
        self.residual.mix(1.0, -length, &self.image);
        Ok(true)
    }
}

impl Vector for Table {
    fn mix(&mut self, keep: f64, add: f64, other: &Self) {
        Table::mix(self, keep, add, other);
    }
}

/// Curl-free and divergence-free coefficients.
pub(crate) type Pair = [Table; 2];

impl Vector for Pair {
    fn mix(&mut self, keep: f64, add: f64, other: &Self) {
        self.iter_mut().zip(other).for_each(|(a, b)| a.mix(keep, add, b));
    }
}

pub(crate) fn pair_dot(a: &Pair, b: &Pair) -> f64 {
    a[0].dot(&b[0]) + a[1].dot(&b[1])
}

/// Adds `D p` to `out`, for a diagonal with an entry for each degree, and returns `p·out`.
pub(crate) fn add_diagonal(diagonal: &[f64], p: &Pair, out: &mut Pair) -> f64 {
    for (out, p) in out.iter_mut().zip(p).filter(|_| diagonal.iter().any(|&entry| entry != 0.0)) {
        out.update(|l, m, value| value + p.get(l, m) * diagonal[l]);
    }
    pair_dot(p, out)
}

/// Writes `(1 + D)⁻¹ r`, which preconditions `A + D` for an `A` near the identity, and returns
/// `r·out`. An empty diagonal is zero.
pub(crate) fn damp(diagonal: &[f64], r: &Pair, out: &mut Pair) -> f64 {
    out.mix(0.0, 1.0, r);
    if diagonal.iter().any(|&entry| entry != 0.0) {
        let gains: Vec<f64> = diagonal.iter().map(|entry| 1.0 / (1.0 + entry)).collect();
        out.iter_mut().for_each(|table| table.scale(&gains));
    }
    pair_dot(r, out)
}
