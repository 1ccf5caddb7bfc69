//! The steps from stored numbers to a field, on NumPy's arrays. Python holds each step as bytes,
//! which dask can hash and send to its workers.

use crate::arrays::{Array, read_all, slices, with_number, write};
use crate::boundary::{refusal, run};
use crate::meaning::{Messages, messages};
use favest_io::{Float, Number};
use favest_meaning::array::Attributes;
use favest_meaning::vocabulary::fill::Real;
use favest_meaning::{Conversion, Note, Storage, Values};
use numpy::{Element, PyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

fn bug(error: postcard::Error) -> PyErr {
    PyRuntimeError::new_err(format!("favest differs between the processes of this job: {error}"))
}

pub fn to_bytes(step: &impl serde::Serialize) -> PyResult<Vec<u8>> {
    postcard::to_allocvec(step).map_err(bug)
}

/// The number of one of NumPy's types, such as `i2`.
fn number(code: &str) -> Number {
    use Number::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    let codes = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4"];
    let found = codes.into_iter().zip([I8, U8, I16, U16, I32, U32, I64, U64, F32]);
    found.filter(|(own, _)| *own == code).map(|(_, number)| number).next().unwrap_or(F64)
}

/// What attributes declare of a variable's numbers, unless nothing is left to do.
#[pyfunction]
pub fn storage(
    attributes: Attributes,
    of_values: &str,
    of_range: Option<&str>,
    is_unpacked: bool,
) -> PyResult<Option<Vec<u8>>> {
    let storage = Storage::new(&attributes, number(of_values), of_range.map(number));
    let storage = storage.map_err(refusal)?;
    let has_work = storage.marks_missing_values() || (storage.is_packed() && !is_unpacked);
    has_work.then(|| to_bytes(&storage)).transpose()
}

/// Unpacks the values in place, unless they are unpacked already, and masks them.
#[pyfunction]
pub fn decode(py: Python, storage: &[u8], is_unpacked: bool, values: Array) -> PyResult<()> {
    let storage: Storage = postcard::from_bytes(storage).map_err(bug)?;
    with_number!(values, T => {
        let mut values = write::<T>(&values)?;
        let values = values.as_slice_mut()?;
        run(py, || {
            if is_unpacked { storage.mask_unpacked(values) } else { storage.decode(values) }
            Ok(())
        })
    }; f32, f64)
}

/// The conversion of arrays that come without any description.
#[pyfunction]
pub fn bare_conversion(names: Vec<String>) -> PyResult<Vec<u8>> {
    to_bytes(&Conversion::of_bare_arrays(names))
}

/// Flat arrays, in the order in which they were given; or nothing, if no value would change.
type Converted<T> = (Option<Vec<Vec<T>>>, Vec<Note>);

/// `parts` has each variable's real part, followed by its imaginary one if the field is complex.
fn converted<T: Float + Real>(
    conversion: &Conversion,
    parts: &[&[T]],
    count: usize,
    is_complex: bool,
) -> favest_io::Result<Converted<T>> {
    let slice_of = |part: &[T], slice: usize| {
        let len = part.len() / count;
        slice * len..(slice + 1) * len
    };
    let changes =
        |&part: &&[T]| (0..count).any(|k| conversion.would_change(&part[slice_of(part, k)]));
    if !parts.iter().any(changes) {
        return Ok((None, Vec::new()));
    }
    let (mut results, mut notes) = (Vec::new(), Vec::new());
    for slice in 0..count {
        let copy = |&part: &&[T]| part[slice_of(part, slice)].to_vec();
        let values = |parts: &[&[T]]| Values { re: copy(&parts[0]), im: parts.get(1).map(copy) };
        let mut all: Vec<_> = parts.chunks(1 + usize::from(is_complex)).map(values).collect();
        for note in conversion.apply(&mut all)? {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        // A C grid may add its derivatives.
        results.resize(all.iter().flat_map(Values::parts).count(), Vec::new());
        for (result, part) in results.iter_mut().zip(all.iter().flat_map(Values::parts)) {
            result.reserve_exact(part.len() * (count - slice));
            result.extend_from_slice(part);
        }
    }
    Ok((Some(results), notes))
}

fn convert_as<T: Float + Real + Element>(
    py: Python,
    conversion: &Conversion,
    parts: &[Array],
    (count, is_complex): (usize, bool),
) -> PyResult<(Option<Vec<Py<PyAny>>>, Messages)> {
    let parts = read_all::<T>(parts)?;
    let parts = slices(&parts)?;
    let outcome = run(py, || Ok(converted(conversion, &parts, count, is_complex)))?;
    let (results, notes) = outcome.map_err(refusal)?;
    let array = |values| PyArray1::from_vec(py, values).into_any().unbind();
    Ok((results.map(|all| all.into_iter().map(array).collect()), messages(&notes)))
}

/// Applies a conversion to `count` slices of each part.
#[pyfunction]
pub fn convert(
    py: Python,
    conversion: &[u8],
    parts: Vec<Array>,
    count: usize,
    is_complex: bool,
) -> PyResult<(Option<Vec<Py<PyAny>>>, Messages)> {
    let conversion = postcard::from_bytes(conversion).map_err(bug)?;
    let Some(first) = parts.first() else { return Ok((None, Vec::new())) };
    with_number!(first, T => convert_as::<T>(py, &conversion, &parts, (count, is_complex)); f32, f64)
}
