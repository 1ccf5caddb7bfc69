//! Rotations and conventions, on rows of coefficients.

use crate::arrays::{Array, read_all, slices, slices_mut, write_all};
use crate::boundary::{Stop, parse};
use crate::plan::{Rows, row};
use favest::{Coefficients, Complex64, Convention, Result, ScalarCoefficients};
use pyo3::prelude::*;

/// Has `work` make each of `count` rows of the arrays `out` from those of `given`.
fn each_row(
    py: Python,
    (given, out, count): (&[Array], &[Array], usize),
    work: impl Fn(&[&[Complex64]], &mut [&mut [Complex64]], usize) -> Result<()> + Sync,
) -> PyResult<()> {
    let (given, mut out, stop) = (read_all(given)?, write_all(out)?, Stop::default());
    let (given, mut out) = (slices(&given)?, slices_mut(&mut out)?);
    stop.run(py, || {
        (0..count).try_for_each(|number| stop.check().and_then(|()| work(&given, &mut out, number)))
    })
}

/// One array is a scalar's, and two are a vector's.
#[pyfunction]
pub fn rotate(
    py: Python,
    given: Vec<Array>,
    matrix: [[f64; 3]; 3],
    out: Vec<Array>,
    count: usize,
) -> PyResult<()> {
    each_row(py, (&given, &out, count), |given, out, number| {
        let own = row(number, given[0].len() / count);
        match given.len() {
            1 => {
                ScalarCoefficients::load(given, own.clone())?.rotated(matrix)?.store(out, own.start)
            }
            _ => Coefficients::load(given, own.clone())?.rotated(matrix)?.store(out, own.start),
        }
        Ok(())
    })
}

/// From our arrays to those of another library, or `back`.
#[pyfunction]
pub fn change_convention(
    py: Python,
    given: [Array; 2],
    name: &str,
    back: bool,
    out: [Array; 2],
    count: usize,
) -> PyResult<()> {
    let convention: Convention = parse(name)?;
    each_row(py, (&given, &out, count), |given, out, number| {
        let [from, to] = [given[0].len(), out[0].len()].map(|len| row(number, len / count));
        let (first, second) = match back {
            true => {
                Coefficients::from_convention(convention, &given[0][from.clone()], &given[1][from])?
                    .try_to_vecs()
            }
            false => Coefficients::load(given, from)?.to_convention(convention),
        }?;
        out[0][to.clone()].copy_from_slice(&first);
        out[1][to].copy_from_slice(&second);
        Ok(())
    })
}
