//! The library's `Plan`, with coefficients as one array for a scalar and two for a vector.

use crate::arrays::{
    Array, check_width, interleaved, interleaved_mut, read, read_all, slices, slices_mut,
    with_number, write, write_all,
};
use crate::boundary::{Stop, parse, run};
use crate::rule::Rule;
use favest::{Coefficients, Complex64, Error, Harmonics, Number, Result, ScalarCoefficients};
use pyo3::prelude::*;
use std::ops::Range;

/// A batch is done in steps of about this many values, which bounds both the memory for
/// coefficients and the wait after Ctrl-C.
const VALUES_IN_A_STEP: usize = 1 << 22;

/// One set of coefficients, as rows of the caller's arrays.
pub trait Rows: Harmonics + Sized {
    fn len(degree: usize) -> usize;
    fn zeros(degree: usize) -> Result<Self>;
    fn load(arrays: &[&[Complex64]], row: Range<usize>) -> Result<Self>;
    fn store(&self, arrays: &mut [&mut [Complex64]], start: usize);
}

impl Rows for Coefficients {
    fn len(degree: usize) -> usize {
        degree * (degree + 2)
    }

    fn zeros(degree: usize) -> Result<Self> {
        Coefficients::zeros(degree)
    }

    fn load(arrays: &[&[Complex64]], row: Range<usize>) -> Result<Self> {
        Self::from_slices(&arrays[0][row.clone()], &arrays[1][row])
    }

    fn store(&self, arrays: &mut [&mut [Complex64]], start: usize) {
        for (index, (_, _, pair)) in (start..).zip(self.iter()) {
            [arrays[0][index], arrays[1][index]] = pair;
        }
    }
}

impl Rows for ScalarCoefficients {
    fn len(degree: usize) -> usize {
        (degree + 1).pow(2)
    }

    fn zeros(degree: usize) -> Result<Self> {
        ScalarCoefficients::zeros(degree)
    }

    fn load(arrays: &[&[Complex64]], row: Range<usize>) -> Result<Self> {
        Self::from_slice(&arrays[0][row])
    }

    fn store(&self, arrays: &mut [&mut [Complex64]], start: usize) {
        for (index, (_, _, value)) in (start..).zip(self.iter()) {
            arrays[0][index] = value;
        }
    }
}

pub fn row(number: usize, len: usize) -> Range<usize> {
    number * len..(number + 1) * len
}

/// Makes the index of a bad sample count through the whole batch.
fn after(samples: usize, mut error: Error) -> Error {
    if let Error::NotFinite { index, .. } | Error::TooLarge { index, .. } = &mut error {
        *index += samples;
    }
    error
}

#[pyclass(frozen, module = "favest._core")]
pub struct Plan(favest::Plan);

impl Plan {
    fn fields_in_a_step(&self) -> usize {
        let size = self.0.rule().len().max(Coefficients::len(self.0.degree()));
        let processors = std::thread::available_parallelism().map_or(1, usize::from);
        (VALUES_IN_A_STEP / size).max(processors)
    }

    fn sum<C: Rows, T: Number>(
        &self,
        (values, width): (&[T], usize),
        exact: bool,
        out: &mut [&mut [Complex64]],
        stop: &Stop,
    ) -> Result<()> {
        let (points, degree, step) =
            (self.0.rule().len(), self.0.degree(), self.fields_in_a_step());
        for (first, values) in (0..).step_by(step).zip(values.chunks(step * points * width)) {
            stop.check()?;
            let count = values.len() / (points * width);
            let mut sets = (0..count).map(|_| C::zeros(degree)).collect::<Result<Vec<_>>>()?;
            let transform =
                if exact { favest::Plan::analyze_batch } else { favest::Plan::forward_batch };
            transform(&self.0, &interleaved(values, width), &mut sets)
                .map_err(|error| after(first * points, error))?;
            for (number, set) in (first..).zip(&sets) {
                set.store(out, number * C::len(degree));
            }
        }
        Ok(())
    }

    fn evaluate<C: Rows, T: Number>(
        &self,
        arrays: &[&[Complex64]],
        (out, width): (&mut [T], usize),
        stop: &Stop,
    ) -> Result<()> {
        let (points, step) = (self.0.rule().len(), self.fields_in_a_step());
        let load = |number| C::load(arrays, row(number, C::len(self.0.degree())));
        for (first, out) in (0..).step_by(step).zip(out.chunks_mut(step * points * width)) {
            stop.check()?;
            let count = out.len() / (points * width);
            let sets = (first..first + count).map(load).collect::<Result<Vec<_>>>()?;
            self.0.adjoint_batch(&sets, interleaved_mut(out, width))?;
        }
        Ok(())
    }
}

#[pymethods]
impl Plan {
    #[new]
    fn new(
        py: Python,
        rule: &Rule,
        degree: usize,
        engine: &str,
        threads: usize,
        accuracy: Option<f64>,
    ) -> PyResult<Self> {
        let builder =
            favest::Plan::builder(&rule.0, degree).engine(parse(engine)?).threads(threads);
        let builder = accuracy.into_iter().fold(builder, favest::PlanBuilder::accuracy);
        run(py, || builder.build()).map(Self)
    }

    #[getter]
    fn engine(&self) -> String {
        self.0.engine().to_string()
    }

    fn forward(
        &self,
        py: Python,
        field: Array,
        width: usize,
        exact: bool,
        out: Vec<Array>,
    ) -> PyResult<()> {
        check_width(width)?;
        let (mut out, stop) = (write_all(&out)?, Stop::default());
        let mut out = slices_mut(&mut out)?;
        with_number!(field, T => {
            let field = read::<T>(&field)?;
            let field = (field.as_slice()?, width);
            stop.run(py, || match width {
                1 => self.sum::<ScalarCoefficients, T>(field, exact, &mut out, &stop),
                _ => self.sum::<Coefficients, T>(field, exact, &mut out, &stop),
            })
        })
    }

    fn adjoint(&self, py: Python, arrays: Vec<Array>, width: usize, out: Array) -> PyResult<()> {
        check_width(width)?;
        let (arrays, stop) = (read_all(&arrays)?, Stop::default());
        let arrays = slices(&arrays)?;
        with_number!(out, T => {
            let mut out = write::<T>(&out)?;
            let out = out.as_slice_mut()?;
            stop.run(py, || match width {
                1 => self.evaluate::<ScalarCoefficients, T>(&arrays, (out, width), &stop),
                _ => self.evaluate::<Coefficients, T>(&arrays, (out, width), &stop),
            })
        })
    }
}

/// Whether all rows of `len` coefficients are those of real fields.
#[pyfunction]
pub fn are_real(py: Python, arrays: Vec<Array>, len: usize) -> PyResult<bool> {
    let arrays = read_all(&arrays)?;
    let arrays = slices(&arrays)?;
    run(py, || {
        for number in 0..arrays[0].len() / len {
            let is_real = match arrays.len() {
                1 => ScalarCoefficients::load(&arrays, row(number, len))?.is_real(),
                _ => Coefficients::load(&arrays, row(number, len))?.is_real(),
            };
            if !is_real {
                return Ok(false);
            }
        }
        Ok(true)
    })
}
