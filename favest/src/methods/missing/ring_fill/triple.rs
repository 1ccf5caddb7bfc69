//! Three Cartesian components, worked on side by side.

use bytemuck::{Pod, Zeroable};
use std::ops::{Add, AddAssign, Mul, Sub};

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Triple(pub [f64; 3]);

impl Triple {
    pub const ZERO: Self = Triple([0.0; 3]);

    #[inline(always)]
    pub fn dot(self, Triple(b): Self) -> f64 {
        self.0[0] * b[0] + self.0[1] * b[1] + self.0[2] * b[2]
    }

    pub fn mean(values: impl Iterator<Item = Self>) -> Option<Self> {
        let (sum, count) =
            values.fold((Self::ZERO, 0), |(sum, n), value| (sum + value, n + 1usize));
        (count > 0).then(|| sum * (1.0 / count as f64))
    }
}

impl Add for Triple {
    type Output = Self;

    #[inline(always)]
    fn add(self, Triple(b): Self) -> Self {
        Triple([self.0[0] + b[0], self.0[1] + b[1], self.0[2] + b[2]])
    }
}

impl AddAssign for Triple {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Triple {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Triple(b): Self) -> Self {
        Triple([self.0[0] - b[0], self.0[1] - b[1], self.0[2] - b[2]])
    }
}

impl Mul<f64> for Triple {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Triple([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}
