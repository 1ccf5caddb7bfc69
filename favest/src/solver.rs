//! Preconditioned conjugate gradients on coefficients, one step at a time, so that each caller can
//! have its own stopping rule.

use crate::coefficients::Table;
use crate::error::Result;

/// The unknowns: curl-free and divergence-free coefficients.
pub(crate) type Pair = [Table; 2];

pub(crate) fn dot(a: &Pair, b: &Pair) -> f64 {
    a[0].dot(&b[0]) + a[1].dot(&b[1])
}

/// `a = keep·a + add·b`.
pub(crate) fn mix(a: &mut Pair, keep: f64, add: f64, b: &Pair) {
    a.iter_mut().zip(b).for_each(|(a, b)| a.mix(keep, add, b));
}

/// Solves `(A + D) x = b`, for a positive semidefinite `A` near the identity and a diagonal `D`.
pub(crate) struct ConjugateGradients<D> {
    pub solution: Pair,
    /// `b - (A + D) x`.
    pub residual: Pair,
    direction: Pair,
    /// Scratch space: `(A + D)` times the direction, and then the preconditioned residual.
    image: Pair,
    /// The residual's squared norm under the preconditioner, by default `(1 + D)⁻¹`.
    squared_norm: f64,
    /// `D` at each degree.
    diagonal: D,
}

impl<D: Fn(usize) -> f64> ConjugateGradients<D> {
    /// Starts from `x = 0`.
    pub fn new(b: Pair, diagonal: D) -> Self {
        let mut zero = b.clone();
        mix(&mut zero, 0.0, 0.0, &b);
        let (direction, image) = (zero.clone(), zero.clone());
        let mut solver = ConjugateGradients {
            solution: zero,
            residual: b,
            direction,
            image,
            squared_norm: 1.0,
            diagonal,
        };
        solver.update_direction();
        solver
    }

    /// The norm of the residual, under the preconditioner.
    pub fn residual_norm(&self) -> f64 {
        self.squared_norm.sqrt()
    }

    /// Takes one step, where `apply(p, out)` writes `A p`. Returns false if no further step is
    /// possible.
    pub fn step(&mut self, apply: impl FnOnce(&Pair, &mut Pair) -> Result<()>) -> Result<bool> {
        let moved = self.update_solution(apply)?;
        if moved {
            self.update_direction();
        }
        Ok(moved)
    }

    /// The first half of a [`step`](Self::step). The direction must be updated next.
    pub fn update_solution(
        &mut self,
        apply: impl FnOnce(&Pair, &mut Pair) -> Result<()>,
    ) -> Result<bool> {
        apply(&self.direction, &mut self.image)?;
        for (image, direction) in self.image.iter_mut().zip(&self.direction) {
            image.update(|l, m, value| value + direction.get(l, m) * (self.diagonal)(l));
        }
        let length = self.squared_norm / dot(&self.direction, &self.image);
        // A step this long means that the direction lies in the null space, to rounding.
        if !(length > 0.0 && length < 1e30) {
            return Ok(false);
        }
        mix(&mut self.solution, 1.0, length, &self.direction);
        mix(&mut self.residual, 1.0, -length, &self.image);
        Ok(true)
    }

    /// The second half of a [`step`](Self::step): chooses the next search direction.
    pub fn update_direction(&mut self) {
        for (image, residual) in self.image.iter_mut().zip(&self.residual) {
            image.update(|l, m, _| residual.get(l, m) / (1.0 + (self.diagonal)(l)));
        }
        self.conjugate();
    }

    /// Like [`update_direction`](Self::update_direction), with the caller's preconditioner, which
    /// works in place.
    pub fn update_direction_with(
        &mut self,
        precondition: impl FnOnce(&mut Pair) -> Result<()>,
    ) -> Result<()> {
        mix(&mut self.image, 0.0, 1.0, &self.residual);
        precondition(&mut self.image)?;
        self.conjugate();
        Ok(())
    }

    /// Discards the earlier directions, to continue with another preconditioner.
    pub fn restart(&mut self, precondition: impl FnOnce(&mut Pair) -> Result<()>) -> Result<()> {
        mix(&mut self.direction, 0.0, 0.0, &self.residual);
        self.squared_norm = 1.0;
        self.update_direction_with(precondition)
    }

    /// Makes the preconditioned residual conjugate to the earlier directions.
    fn conjugate(&mut self) {
        let squared_norm = dot(&self.residual, &self.image);
        mix(&mut self.direction, squared_norm / self.squared_norm, 1.0, &self.image);
        self.squared_norm = squared_norm;
    }
}
