//! Preconditioned conjugate gradients on coefficients, one step at a time, so that each user has
//! its own rule for stopping.

use crate::coefficients::Table;
use crate::error::Result;

pub(crate) type Pair = [Table; 2];

pub(crate) fn dot(a: &Pair, b: &Pair) -> f64 {
    a[0].dot(&b[0]) + a[1].dot(&b[1])
}

/// `a = keep·a + add·b`.
pub(crate) fn mix(a: &mut Pair, keep: f64, add: f64, b: &Pair) {
    a.iter_mut().zip(b).for_each(|(a, b)| a.mix(keep, add, b));
}

/// Solves `(A + D) x = b`, for a positive semidefinite `A` near the identity and a diagonal `D`.
pub(crate) struct Solver<D> {
    pub solution: Pair,
    /// `b - (A + D) x`.
    pub residual: Pair,
    direction: Pair,
    image: Pair,
    /// The residual's squared norm under the preconditioner, by default `(1 + D)⁻¹`.
    size: f64,
    /// `D` at each degree.
    diagonal: D,
}

impl<D: Fn(usize) -> f64> Solver<D> {
    /// Starts from `x = 0`.
    pub fn new(b: Pair, diagonal: D) -> Self {
        let mut zero = b.clone();
        mix(&mut zero, 0.0, 0.0, &b);
        let (direction, image) = (zero.clone(), zero.clone());
        let mut solver =
            Solver { solution: zero, residual: b, direction, image, size: 1.0, diagonal };
        solver.turn();
        solver
    }

    /// The norm of the residual, under the preconditioner.
    pub fn error(&self) -> f64 {
        self.size.sqrt()
    }

    /// `apply(p, out)` writes `A p`. Returns false if no step can be taken any more.
    pub fn step(&mut self, apply: impl FnOnce(&Pair, &mut Pair) -> Result<()>) -> Result<bool> {
        let moved = self.advance(apply)?;
        if moved {
            self.turn();
        }
        Ok(moved)
    }

    /// The first half of a [`step`](Self::step). A turn must follow it.
    pub fn advance(&mut self, apply: impl FnOnce(&Pair, &mut Pair) -> Result<()>) -> Result<bool> {
        apply(&self.direction, &mut self.image)?;
        for (image, direction) in self.image.iter_mut().zip(&self.direction) {
            image.update(|l, m, value| value + direction.get(l, m) * (self.diagonal)(l));
        }
        let length = self.size / dot(&self.direction, &self.image);
        // Past this, the direction is one that `A` cannot tell from zero.
        if !(length > 0.0 && length < 1e30) {
            return Ok(false);
        }
        mix(&mut self.solution, 1.0, length, &self.direction);
        mix(&mut self.residual, 1.0, -length, &self.image);
        Ok(true)
    }

    /// Chooses the next direction.
    pub fn turn(&mut self) {
        for (image, residual) in self.image.iter_mut().zip(&self.residual) {
            image.update(|l, m, _| residual.get(l, m) / (1.0 + (self.diagonal)(l)));
        }
        self.conjugate();
    }

    /// Like [`turn`](Self::turn), under a preconditioner that works in place.
    pub fn turn_with(&mut self, precondition: impl FnOnce(&mut Pair) -> Result<()>) -> Result<()> {
        mix(&mut self.image, 0.0, 1.0, &self.residual);
        precondition(&mut self.image)?;
        self.conjugate();
        Ok(())
    }

    /// Forgets the earlier directions, to go on under another preconditioner.
    pub fn restart(&mut self, precondition: impl FnOnce(&mut Pair) -> Result<()>) -> Result<()> {
        mix(&mut self.direction, 0.0, 0.0, &self.residual);
        self.size = 1.0;
        self.turn_with(precondition)
    }

    /// Makes the preconditioned residual conjugate to the earlier directions.
    fn conjugate(&mut self) {
        let size = dot(&self.residual, &self.image);
        mix(&mut self.direction, size / self.size, 1.0, &self.image);
        self.size = size;
    }
}
