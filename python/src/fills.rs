//! Fill values that a file does not declare, found as the command finds them.

use crate::arrays::{Array, read, with_number};
use crate::boundary::run;
use favest_meaning::vocabulary::fill::{self, FieldKind, Real};
use pyo3::prelude::*;

/// The number of a slice, and a fill value in it.
type Found = Vec<(usize, f64)>;

fn in_slices<T: Real>(values: &[T], points: usize, kind: FieldKind) -> Found {
    let of_slice = |(index, slice)| {
        fill::undeclared_fills(slice, kind).into_iter().map(move |fill: T| (index, fill.into()))
    };
    values.chunks(points.max(1)).enumerate().flat_map(of_slice).collect()
}

/// The fill values in each slice of `points` values.
#[pyfunction]
pub fn undeclared_fills(
    py: Python,
    array: Array,
    points: usize,
    is_component: bool,
) -> PyResult<Found> {
    let kind = if is_component { FieldKind::Component } else { FieldKind::Scalar };
    with_number!(array, T => {
        let array = read::<T>(&array)?;
        let values = array.as_slice()?;
        run(py, || Ok(in_slices(values, points, kind)))
    }; f32, f64)
}
