//! Between the caller's samples and the complex number `z` that the engine transforms.
//!
//! A scalar is its own `z`. For a vector, `z = east + i·north` of its real or its imaginary part.

use crate::frame::Frame;
use crate::sample::{Basis, Layout};
use num_complex::Complex64;

/// One complex transform's share of a field.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub layout: Layout,
    /// 1 for the imaginary part of a vector field, and else 0.
    pub part: usize,
}

impl Pass {
    pub fn all(layout: Layout) -> impl Iterator<Item = Pass> {
        let parts = if layout.basis == Basis::Scalar { 1 } else { layout.parts() };
        (0..parts).map(move |part| Pass { layout, part })
    }

    pub fn is_vector(self) -> bool {
        self.layout.basis != Basis::Scalar
    }

    /// `frames` is used for Cartesian samples only.
    #[inline(always)]
    pub fn load(self, numbers: &[f64], frames: impl Iterator<Item = Frame>, z: &mut [Complex64]) {
        let part = self.part & 1;
        let tangent = |frame: Frame, vector| bytemuck::cast(frame.to_east_north::<f64>(vector));
        match self.layout.width() {
            1 => z.iter_mut().zip(numbers).for_each(|(z, &value)| *z = value.into()),
            2 => z.copy_from_slice(bytemuck::cast_slice(numbers)),
            3 => {
                for ((z, value), frame) in z.iter_mut().zip(numbers.as_chunks().0).zip(frames) {
                    *z = tangent(frame, *value);
                }
            }
            4 => {
                for (z, value) in z.iter_mut().zip(numbers.as_chunks::<4>().0) {
                    *z = Complex64::new(value[part], value[2 + part]);
                }
            }
            _ => {
                for ((z, value), frame) in z.iter_mut().zip(numbers.as_chunks::<6>().0).zip(frames)
                {
                    *z = tangent(frame, [value[part], value[2 + part], value[4 + part]]);
                }
            }
        }
    }

    #[inline(always)]
    pub fn store(
        self,
        z: impl Iterator<Item = Complex64>,
        frames: impl Iterator<Item = Frame>,
        numbers: &mut [f64],
    ) {
        let part = self.part & 1;
        match self.layout.width() {
            1 => numbers.iter_mut().zip(z).for_each(|(value, z)| *value = z.re),
            2 => numbers
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(z)
                .for_each(|(value, z)| *value = [z.re, z.im]),
            3 => {
                for ((value, z), frame) in numbers.as_chunks_mut().0.iter_mut().zip(z).zip(frames) {
                    *value = frame.to_cartesian([z.re, z.im]);
                }
            }
            4 => {
                for (value, z) in numbers.as_chunks_mut::<4>().0.iter_mut().zip(z) {
                    [value[part], value[2 + part]] = [z.re, z.im];
                }
            }
            _ => {
                for ((value, z), frame) in
                    numbers.as_chunks_mut::<6>().0.iter_mut().zip(z).zip(frames)
                {
                    [value[part], value[2 + part], value[4 + part]] =
                        frame.to_cartesian([z.re, z.im]);
                }
            }
        }
    }
}
