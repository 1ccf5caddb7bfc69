//! NumPy's arrays as the library's slices and batches.

use favest::{Fields, FieldsMut, Number};
use numpy::{
    Element, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyReadwriteArrayDyn, PyUntypedArray,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An array whose type of number is still to be found.
pub type Array<'py> = Bound<'py, PyUntypedArray>;

/// Evaluates `$body` with `$number` as the type of number in `$array`.
macro_rules! with_number {
    ($array:expr, $number:ident => $body:expr) => {
        with_number!($array, $number => $body; f32, f64, numpy::Complex32, numpy::Complex64)
    };
    ($array:expr, $number:ident => $body:expr; $($type:ty),*) => {
        $(if $array.is_instance_of::<numpy::PyArrayDyn<$type>>() {
            type $number = $type;
            $body
        } else)* {
            Err(pyo3::exceptions::PyTypeError::new_err("the array holds no floating-point numbers"))
        }
    };
}
pub(crate) use with_number;

pub fn read<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
    Ok(array.cast::<PyArrayDyn<T>>()?.try_readonly()?)
}

pub fn write<'py, T: Element>(array: &Array<'py>) -> PyResult<PyReadwriteArrayDyn<'py, T>> {
    Ok(array.cast::<PyArrayDyn<T>>()?.try_readwrite()?)
}

pub fn read_all<'py, T: Element>(all: &[Array<'py>]) -> PyResult<Vec<PyReadonlyArrayDyn<'py, T>>> {
    all.iter().map(read).collect()
}

pub fn write_all<'py, T: Element>(
    all: &[Array<'py>],
) -> PyResult<Vec<PyReadwriteArrayDyn<'py, T>>> {
    all.iter().map(write).collect()
}

pub fn slices<'a, T: Element>(arrays: &'a [PyReadonlyArrayDyn<T>]) -> PyResult<Vec<&'a [T]>> {
    arrays.iter().map(|array| Ok(array.as_slice()?)).collect()
}

pub fn slices_mut<'a, T: Element>(
    arrays: &'a mut [PyReadwriteArrayDyn<T>],
) -> PyResult<Vec<&'a mut [T]>> {
    arrays.iter_mut().map(|array| Ok(array.as_slice_mut()?)).collect()
}

/// Fields whose `width` components stand side by side.
pub fn interleaved<T: Number>(values: &[T], width: usize) -> Fields<'_> {
    match width {
        1 => Fields::scalar(values),
        2 => Fields::interleaved::<T, 2>(values.as_chunks().0),
        _ => Fields::interleaved::<T, 3>(values.as_chunks().0),
    }
}

/// The writable twin of [`interleaved`].
pub fn interleaved_mut<T: Number>(values: &mut [T], width: usize) -> FieldsMut<'_> {
    match width {
        1 => FieldsMut::scalar(values),
        2 => FieldsMut::interleaved::<T, 2>(values.as_chunks_mut().0),
        _ => FieldsMut::interleaved::<T, 3>(values.as_chunks_mut().0),
    }
}

pub fn check_width(width: usize) -> PyResult<()> {
    match width {
        1..=3 => Ok(()),
        _ => Err(PyValueError::new_err("a field has one, two or three components")),
    }
}
