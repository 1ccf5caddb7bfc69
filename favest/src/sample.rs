//! The types that a field's values may have, and the view of them that engines share.

use crate::error::{Place, Result};
use crate::frame::Frame;
use crate::memory;
use num_complex::Complex64;
use std::ops::{Add, Mul};

/// A tangent vector: `[f64; 3]` or `[Complex64; 3]` in Cartesian components, or `[f64; 2]` or
/// `[Complex64; 2]` as east and north.
///
/// A real output gets the real part of the field. The trait is sealed.
pub trait Sample: Value {}

/// A number: `f64` or [`Complex64`]. The trait is sealed.
pub trait Scalar: Value + Add<Output = Self> + Mul<f64, Output = Self> {}

/// Public only to bound the traits above; no path names it from outside.
pub trait Value: bytemuck::Pod + Send + Sync {
    #[doc(hidden)]
    const FORM: Form;
}

macro_rules! values {
    ($($role:ident: $type:ty = $basis:ident, $complex:literal;)*) => {$(
        impl Value for $type {
            const FORM: Form = Form { basis: Basis::$basis, complex: $complex };
        }
        impl $role for $type {}
    )*};
}

values! {
    Scalar: f64 = Scalar, false;
    Scalar: Complex64 = Scalar, true;
    Sample: [f64; 2] = EastNorth, false;
    Sample: [Complex64; 2] = EastNorth, true;
    Sample: [f64; 3] = Cartesian, false;
    Sample: [Complex64; 3] = Cartesian, true;
}

/// The Cartesian components of `[east, north]` at `[longitude, colatitude]`, in radians.
///
/// ```
/// let on_equator = [0.0, std::f64::consts::FRAC_PI_2];
/// let [_, y, z] = favest::to_cartesian(on_equator, [3.0, 4.0]);
/// assert_eq!([y, z], [3.0, 4.0]);
/// ```
pub fn to_cartesian<T: Scalar>(angles: [f64; 2], vector: [T; 2]) -> [T; 3] {
    Frame::at(angles).to_cartesian(vector)
}

/// `[east, north]` of a Cartesian vector at `[longitude, colatitude]`, in radians. A radial part
/// is dropped.
pub fn to_east_north<T: Scalar>(angles: [f64; 2], vector: [T; 3]) -> [T; 2] {
    Frame::at(angles).to_east_north(vector)
}

/// Its number is the count of components.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Basis {
    Scalar = 1,
    EastNorth = 2,
    Cartesian = 3,
}

/// What one value consists of: its components, each a real number or a pair of them.
#[derive(Clone, Copy, PartialEq)]
pub struct Form {
    pub(crate) basis: Basis,
    pub(crate) complex: bool,
}

impl Form {
    pub(crate) fn width(self) -> usize {
        self.basis as usize * self.parts()
    }

    pub(crate) fn parts(self) -> usize {
        1 + usize::from(self.complex)
    }

    /// The place of one of the interleaved numbers of a batch's field.
    pub(crate) fn place(self, field: usize, at: usize) -> Place {
        Place { field, component: at % self.width() / self.parts(), point: at / self.width() }
    }

    pub(crate) fn component(self, value: &[f64], axis: usize) -> Complex64 {
        if self.complex {
            Complex64::new(value[2 * axis], value[2 * axis + 1])
        } else {
            value[axis].into()
        }
    }

    /// Adds to one component. A real value takes the real part.
    pub(crate) fn add(self, value: &mut [f64], axis: usize, term: Complex64) {
        value[self.parts() * axis] += term.re;
        if self.complex {
            value[2 * axis + 1] += term.im;
        }
    }

    /// The dot product, without conjugation, of a vector value and a Cartesian direction.
    pub(crate) fn along(
        self,
        value: &[f64],
        direction: [Complex64; 3],
        frame: impl FnOnce() -> Frame,
    ) -> Complex64 {
        let direction = self.in_basis(direction, frame);
        (0..self.basis as usize).map(|axis| self.component(value, axis) * direction[axis]).sum()
    }

    /// Adds a Cartesian vector to a vector value.
    pub(crate) fn add_vector(
        self,
        value: &mut [f64],
        vector: [Complex64; 3],
        frame: impl FnOnce() -> Frame,
    ) {
        let vector = self.in_basis(vector, frame);
        (0..self.basis as usize).for_each(|axis| self.add(value, axis, vector[axis]));
    }

    fn in_basis(self, vector: [Complex64; 3], frame: impl FnOnce() -> Frame) -> [Complex64; 3] {
        if self.basis == Basis::Cartesian {
            return vector;
        }
        let [east, north] = frame().to_east_north(vector);
        [east, north, Complex64::ZERO]
    }
}

/// One field as interleaved doubles, whatever its values, so that code is compiled once.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    pub form: Form,
    pub numbers: &'a [f64],
}

impl<'a> Samples<'a> {
    pub fn new<V: Value>(values: &'a [V]) -> Self {
        Samples { form: V::FORM, numbers: bytemuck::cast_slice(values) }
    }

    #[inline(always)]
    pub fn value(self, index: usize) -> &'a [f64] {
        let width = self.form.width();
        &self.numbers[index * width..][..width]
    }

    /// A copy in which Cartesian samples have become east and north.
    pub fn to_tangent(self, frame: impl Fn(usize) -> Frame) -> Result<(Form, Vec<f64>)> {
        let cartesian = self.form.basis == Basis::Cartesian;
        let basis = if cartesian { Basis::EastNorth } else { self.form.basis };
        let form = Form { basis, ..self.form };
        let len = self.numbers.len() / self.form.width() * form.width();
        let mut numbers = memory::zeroed("a copy of the field", len)?;
        for (index, value) in numbers.chunks_mut(form.width()).enumerate() {
            if cartesian {
                let vector = [0, 1, 2].map(|axis| self.form.component(self.value(index), axis));
                form.add_vector(value, vector, || frame(index));
            } else {
                value.copy_from_slice(self.value(index));
            }
        }
        Ok((form, numbers))
    }
}

/// The writable twin of [`Samples`].
pub(crate) struct SamplesMut<'a> {
    pub form: Form,
    pub numbers: &'a mut [f64],
}

impl<'a> SamplesMut<'a> {
    pub fn new<V: Value>(values: &'a mut [V]) -> Self {
        SamplesMut { form: V::FORM, numbers: bytemuck::cast_slice_mut(values) }
    }
}
