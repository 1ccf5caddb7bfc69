//! Between the caller's values and the complex number `z` that the engine transforms.
//!
//! A scalar is its own `z`, and a pair of real scalars its two parts. For a vector,
//! `z = east + i·north` of its real part (part 0) or its imaginary part (part 1).

use crate::coefficients::Table;
use crate::engine::Expansion;
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::frame::Frame;
use crate::sample::{Basis, Form};
use bytemuck::{cast, cast_slice, cast_slice_mut};
use num_complex::Complex64;
use std::ops::Range;

/// The parts of a field, each of which takes one complex transform.
pub(super) fn parts(form: Form) -> Range<usize> {
    0..if form.basis == Basis::Scalar { 1 } else { form.parts() }
}

/// Calls `work` on the coefficients of each part. They are real unless `z` is a complex scalar.
pub(super) fn for_each_part(
    expansion: Expansion,
    form: Form,
    mut work: impl FnMut(Expansion, usize) -> Result<()>,
) -> Result<()> {
    parts(form).try_for_each(|part| match expansion {
        Expansion::Scalar(_) if form.complex => work(expansion, part),
        Expansion::Scalar(table) => work(Expansion::Scalar(&*table.part(0)?), part),
        Expansion::Vector(tables) => {
            let [a, b] = tables.map(|table| table.map(|t| Table::part(t, part)).transpose());
            work(Expansion::Vector([a?.as_deref(), b?.as_deref()]), part)
        }
        Expansion::Pair([(a, a_gains), (b, b_gains)]) => {
            work(Expansion::Pair([(&*a.part(0)?, a_gains), (&*b.part(0)?, b_gains)]), part)
        }
    })
}

/// Converts between a field's values and `z`, with one thread's buffer for values that are not
/// interleaved doubles. Only Cartesian values use the frames.
#[derive(Default)]
pub(super) struct Converter(Vec<f64>);

impl Converter {
    #[inline(always)]
    pub fn load(
        &mut self,
        (field, part): (Field, usize),
        frames: impl Iterator<Item = Frame>,
        z: &mut [Complex64],
    ) {
        let (width, part) = (field.form().width(), part & 1);
        if width == 2 {
            return field.read(0, cast_slice_mut(z));
        }
        let numbers = field.as_doubles().unwrap_or_else(|| {
            self.0.resize(width * z.len(), 0.0);
            field.read(0, &mut self.0);
            &self.0
        });
        let tangent = |frame: Frame, vector| cast(frame.to_east_north::<f64>(vector));
        match width {
            1 => z.iter_mut().zip(numbers).for_each(|(z, &value)| *z = value.into()),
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
        &mut self,
        z: &[Complex64],
        frames: impl Iterator<Item = Frame>,
        (field, part): (&mut FieldMut, usize),
    ) -> Result<()> {
        let width = field.form().width();
        if width == 2 {
            return field.write(0, cast_slice(z));
        }
        if let Some(numbers) = field.as_doubles() {
            spread(z, frames, numbers, width, part & 1);
            return Ok(());
        }
        self.0.resize(width * z.len(), 0.0);
        match part {
            0 => self.0.fill(0.0),
            _ => field.read(0, &mut self.0),
        }
        spread(z, frames, &mut self.0, width, part & 1);
        field.write(0, &self.0)
    }
}

/// Writes `z` into interleaved values of `width` numbers each. The caller handles width 2, which is
/// a plain copy.
#[inline(always)]
fn spread(
    z: &[Complex64],
    frames: impl Iterator<Item = Frame>,
    numbers: &mut [f64],
    width: usize,
    part: usize,
) {
    match width {
        1 => numbers.iter_mut().zip(z).for_each(|(value, z)| *value = z.re),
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
            for ((value, z), frame) in numbers.as_chunks_mut::<6>().0.iter_mut().zip(z).zip(frames)
            {
                [value[part], value[2 + part], value[4 + part]] = frame.to_cartesian([z.re, z.im]);
            }
        }
    }
}
