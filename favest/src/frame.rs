//! East and north at a point of the sphere.
//!
//! At a pole they are the limits along the point's own meridian.

use std::ops::{Add, Mul};

/// The `sin θ` that stands for a pole. It is far below rounding, but lets the Cartesian point keep
/// its longitude, and spares `P / sin θ` a special case.
pub(crate) const LEAST_SINE: f64 = 1e-30;

/// A real or a complex component of a vector.
pub(crate) trait Component: Copy + Add<Output = Self> + Mul<f64, Output = Self> {}

impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Component for T {}

/// The sines and cosines of a colatitude θ and a longitude φ.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub cos_theta: f64,
    pub sin_theta: f64,
    pub cos_phi: f64,
    pub sin_phi: f64,
}

impl Frame {
    pub fn at([longitude, colatitude]: [f64; 2]) -> Self {
        let (sin_theta, cos_theta) = colatitude.sin_cos();
        let (sin_phi, cos_phi) = longitude.sin_cos();
        Frame { cos_theta, sin_theta, cos_phi, sin_phi }
    }

    pub fn point(self) -> [f64; 3] {
        [self.sin_theta * self.cos_phi, self.sin_theta * self.sin_phi, self.cos_theta]
    }

    #[inline(always)]
    pub fn to_east_north<T: Component>(self, [x, y, z]: [T; 3]) -> [T; 2] {
        let outward = x * self.cos_phi + y * self.sin_phi;
        [y * self.cos_phi + x * -self.sin_phi, z * self.sin_theta + outward * -self.cos_theta]
    }

    #[inline(always)]
    pub fn to_cartesian<T: Component>(self, [east, north]: [T; 2]) -> [T; 3] {
        let outward = north * -self.cos_theta;
        [
            outward * self.cos_phi + east * -self.sin_phi,
            outward * self.sin_phi + east * self.cos_phi,
            north * self.sin_theta,
        ]
    }
}
