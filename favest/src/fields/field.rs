//! One field in the caller's memory, in any precision and arrangement, read and written as
//! interleaved doubles. The types are erased, so that engines are compiled once.

use super::Number;
use crate::error::{Error, Result};
use crate::limits::{check_length, within};
use crate::memory;
use crate::sample::{Basis, Form, Samples, SamplesMut, Value};
use crate::sums::dot;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use std::borrow::Cow;
use std::ops::{Deref, Range};

/// Values as bytes, in one array or in one for each component.
#[derive(Clone, Copy)]
pub(crate) struct View<B> {
    form: Form,
    single: bool,
    /// How many of the arrays are in use.
    used: usize,
    arrays: [B; 3],
}

pub(crate) type Field<'a> = View<&'a [u8]>;
pub(crate) type FieldMut<'a> = View<&'a mut [u8]>;

/// `f32` or `f64`.
pub(crate) trait Real: Pod + Into<f64> {
    const LARGEST: f64;
    fn nearest(value: f64) -> Self;
}

impl Real for f32 {
    const LARGEST: f64 = f32::MAX as f64;

    #[inline(always)]
    fn nearest(value: f64) -> f32 {
        value as f32
    }
}

impl Real for f64 {
    const LARGEST: f64 = f64::MAX;

    #[inline(always)]
    fn nearest(value: f64) -> f64 {
        value
    }
}

impl<B: Deref<Target = [u8]> + Default> View<B> {
    fn new(form: Form, single: bool, given: impl IntoIterator<Item = B>) -> Self {
        let mut view = View { form, single, used: 0, arrays: Default::default() };
        for array in given {
            view.arrays[view.used] = array;
            view.used += 1;
        }
        view
    }

    pub fn form(&self) -> Form {
        self.form
    }

    pub fn is_single(&self) -> bool {
        self.single
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.arrays[0].len() / self.point_bytes()
    }

    /// Whether each point has two numbers of this type, in this many arrays.
    fn has_two_numbers<T>(&self, arrays: usize) -> bool {
        (self.form.width(), self.used, self.single) == (2, arrays, size_of::<T>() == 4)
    }

    /// The real numbers that one point has in each array.
    #[inline(always)]
    fn point_numbers(&self) -> usize {
        if self.used == 1 { self.form.width() } else { self.form.parts() }
    }

    fn point_bytes(&self) -> usize {
        self.point_numbers() * if self.single { 4 } else { 8 }
    }

    fn is_interleaved_doubles(&self) -> bool {
        self.used == 1 && !self.single
    }

    /// The number of fields of `points` values that the arrays hold.
    pub(super) fn whole_fields(&self, points: usize) -> Result<usize> {
        for array in &self.arrays[1..self.used] {
            check_length("values in each component", self.len(), array.len() / self.point_bytes())?;
        }
        let count = (self.len() + points / 2) / points;
        let expected = if self.len() == 0 { 0 } else { count.max(1) * points };
        check_length("samples", expected, self.len()).map(|()| count)
    }

    /// Two real scalars of one precision and length, as the two components of one field.
    pub fn pair(a: Self, b: Self) -> Option<Self> {
        let is_real_scalar = |view: &Self| view.form == f64::FORM;
        let alike = a.single == b.single && a.len() == b.len();
        let single = a.single;
        (alike && is_real_scalar(&a) && is_real_scalar(&b)).then(|| {
            let ([a, ..], [b, ..]) = (a.arrays, b.arrays);
            View::new(<[f64; 2]>::FORM, single, [a, b])
        })
    }

    /// The two scalars of a [`pair`](Self::pair).
    pub fn unpair(self) -> [Self; 2] {
        let [a, b, _] = self.arrays;
        [a, b].map(|array| View::new(f64::FORM, self.single, [array]))
    }

    /// Whether every number is finite, and none larger than `limit`. It has no branches.
    #[inline(always)]
    pub fn is_within(&self, limit: f64) -> bool {
        let (mut sound, single_limit) = (true, limit.min(f32::LARGEST) as f32);
        for array in &self.arrays[..self.used] {
            sound &= match self.single {
                true => cast_slice::<u8, f32>(array)
                    .iter()
                    .fold(true, |all, x| all & (x.abs() <= single_limit)),
                false => cast_slice(array).iter().fold(true, |all, &x| all & within(x, limit)),
            };
        }
        sound
    }

    /// The sum of the squares of all its numbers.
    pub fn squares(&self) -> f64 {
        let of = |array: &B| match self.single {
            true => dot::<f32>(cast_slice(array), cast_slice(array)),
            false => dot::<f64>(cast_slice(array), cast_slice(array)),
        };
        self.arrays[..self.used].iter().map(of).sum()
    }

    /// Fills `out` with the values from point `first` on.
    #[inline(always)]
    pub fn read(&self, first: usize, out: &mut [f64]) {
        if self.single { self.read_as::<f32>(first, out) } else { self.read_as::<f64>(first, out) }
    }

    #[inline(always)]
    fn read_as<T: Real>(&self, first: usize, out: &mut [f64]) {
        let (each, width) = (self.point_numbers(), self.form.width());
        let array = |k: usize| &cast_slice::<u8, T>(&self.arrays[k])[first * each..];
        match (self.used, each) {
            (1, _) => out.iter_mut().zip(array(0)).for_each(|(to, &from)| *to = from.into()),
            (2, 1) => {
                for (to, (&u, &v)) in
                    out.as_chunks_mut().0.iter_mut().zip(array(0).iter().zip(array(1)))
                {
                    *to = [u.into(), v.into()];
                }
            }
            _ => {
                for number in 0..width {
                    let from = array(number / each).iter().skip(number % each).step_by(each);
                    out.chunks_mut(width)
                        .zip(from)
                        .for_each(|(to, &from)| to[number] = from.into());
                }
            }
        }
    }
}

impl<'a> Field<'a> {
    pub fn of<V: Value>(values: &'a [V]) -> Self {
        Samples::new(values).into()
    }

    pub(super) fn of_arrays<T: Number, const N: usize>(basis: Basis, arrays: [&'a [T]; N]) -> Self {
        View::new(Form { basis, complex: T::COMPLEX }, T::SINGLE, arrays.map(cast_slice))
    }

    /// East and north as scalars, if each has an array of its own. Their lengths may differ.
    pub(super) fn components(self) -> Option<[Self; 2]> {
        let (form, [u, v, _]) = (Form { basis: Basis::Scalar, ..self.form }, self.arrays);
        (self.used == 2).then(|| [u, v].map(|array| View::new(form, self.single, [array])))
    }

    /// Some of the points.
    pub fn part(mut self, points: Range<usize>) -> Self {
        let size = self.point_bytes();
        for array in &mut self.arrays[..self.used] {
            *array = &array[points.start * size..points.end * size];
        }
        self
    }

    /// Takes the first points away.
    pub fn split_off(&mut self, points: usize) -> Self {
        let first = self.part(0..points);
        *self = self.part(points..self.len());
        first
    }

    /// The caller's own array, if it is one of interleaved doubles.
    #[inline(always)]
    pub fn as_doubles(&self) -> Option<&'a [f64]> {
        self.is_interleaved_doubles().then(|| cast_slice(self.arrays[0]))
    }

    pub fn to_doubles(self) -> Result<Cow<'a, [f64]>> {
        if let Some(numbers) = self.as_doubles() {
            return Ok(Cow::Borrowed(numbers));
        }
        let mut numbers = memory::zeroed("a copy of the field", self.len() * self.form.width())?;
        self.read(0, &mut numbers);
        Ok(Cow::Owned(numbers))
    }

    /// The caller's own arrays, if each point has two numbers of this type in this many of them.
    pub fn two_numbers<T: Real>(&self, arrays: usize) -> Option<[&'a [T]; 2]> {
        let array = |k: usize| if k < arrays { cast_slice(self.arrays[k]) } else { &[][..] };
        self.has_two_numbers::<T>(arrays).then(|| [0, 1].map(array))
    }
}

impl<'a> FieldMut<'a> {
    pub fn of<V: Value>(values: &'a mut [V]) -> Self {
        SamplesMut::new(values).into()
    }

    pub(super) fn of_arrays<T: Number, const N: usize>(
        basis: Basis,
        arrays: [&'a mut [T]; N],
    ) -> Self {
        View::new(Form { basis, complex: T::COMPLEX }, T::SINGLE, arrays.map(cast_slice_mut))
    }

    /// The field of this form whose numbers lie in one array.
    pub fn interleaved<T: Real>(form: Form, numbers: &'a mut [T]) -> Self {
        View::new(form, size_of::<T>() == 4, [cast_slice_mut(numbers)])
    }

    /// The same field, to be read.
    pub fn shared(self) -> Field<'a> {
        View::new(self.form, self.single, self.arrays.into_iter().take(self.used).map(|a| &*a))
    }

    /// The same field, for a shorter time.
    pub fn reborrow(&mut self) -> FieldMut<'_> {
        View::new(self.form, self.single, self.arrays[..self.used].iter_mut().map(|a| &mut **a))
    }

    /// Takes the first points away.
    pub fn split_off(&mut self, points: usize) -> Self {
        let bytes = points * self.point_bytes();
        let firsts = self.arrays[..self.used].iter_mut().map(|array| {
            let (first, rest) = std::mem::take(array).split_at_mut(bytes);
            *array = rest;
            first
        });
        View::new(self.form, self.single, firsts)
    }

    /// Runs of at most `points` points.
    pub fn chunks(mut self, points: usize) -> impl ExactSizeIterator<Item = Self> + Send {
        (0..self.len().div_ceil(points)).map(move |_| self.split_off(points.min(self.len())))
    }

    /// The caller's own array, if it is one of interleaved doubles.
    #[inline(always)]
    pub fn as_doubles(&mut self) -> Option<&mut [f64]> {
        self.is_interleaved_doubles().then(|| cast_slice_mut(self.arrays[0]))
    }

    /// As [`Field::two_numbers`].
    pub fn two_numbers<T: Real>(&mut self, arrays: usize) -> Option<[&mut [T]; 2]> {
        let (suits, [a, b, _]) = (self.has_two_numbers::<T>(arrays), &mut self.arrays);
        suits.then(|| [cast_slice_mut(a), if arrays == 2 { cast_slice_mut(b) } else { &mut [] }])
    }

    /// Fails if a value that was stored in the caller's own arrays has overflowed.
    #[inline(always)]
    pub fn check_overflow(&self) -> Result<()> {
        if self.is_within(f64::MAX) { Ok(()) } else { Err(overflow(self.single)) }
    }

    /// Stores values from point `first` on. NaN is stored as it is; a value that overflows fails.
    #[inline(always)]
    pub fn write(&mut self, first: usize, values: &[f64]) -> Result<()> {
        let fits = match self.single {
            true => self.write_as::<f32>(first, values),
            false => self.write_as::<f64>(first, values),
        };
        if fits { Ok(()) } else { Err(overflow(self.single)) }
    }

    #[inline(always)]
    fn write_as<T: Real>(&mut self, first: usize, values: &[f64]) -> bool {
        let (each, width) = (self.point_numbers(), self.form.width());
        match &mut self.arrays[..self.used] {
            [all] => {
                let all = &mut cast_slice_mut::<u8, T>(all)[first * each..];
                all.iter_mut().zip(values).for_each(|(to, &from)| *to = T::nearest(from));
            }
            [u, v] if each == 1 => {
                let [u, v] = [u, v].map(|array| &mut cast_slice_mut::<u8, T>(array)[first..]);
                for ((u, v), &[east, north]) in u.iter_mut().zip(v).zip(values.as_chunks().0) {
                    (*u, *v) = (T::nearest(east), T::nearest(north));
                }
            }
            arrays => {
                for number in 0..width {
                    let array = &mut cast_slice_mut::<u8, T>(arrays[number / each])[first * each..];
                    let to = array.iter_mut().skip(number % each).step_by(each);
                    to.zip(values.chunks(width))
                        .for_each(|(to, from)| *to = T::nearest(from[number]));
                }
            }
        }
        !values.iter().fold(false, |any, value| any | (value.abs() > T::LARGEST))
    }
}

#[cold]
fn overflow(single: bool) -> Error {
    Error::Failed(match single {
        true => "a result overflows single precision; use double precision".into(),
        false => "a result overflows double precision; scale the input down".into(),
    })
}

impl<'a> From<Samples<'a>> for Field<'a> {
    fn from(samples: Samples<'a>) -> Self {
        View::new(samples.form, false, [cast_slice(samples.numbers)])
    }
}

impl<'a> From<SamplesMut<'a>> for FieldMut<'a> {
    fn from(samples: SamplesMut<'a>) -> Self {
        View::new(samples.form, false, [cast_slice_mut(samples.numbers)])
    }
}
