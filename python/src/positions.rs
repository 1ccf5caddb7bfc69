//! The positions of an analysis, and components along a grid's own axes.

use crate::boundary::run;
use crate::rule::Rule;
use favest::Error;
use favest::analysis::{self, Curvilinear};
use numpy::{PyReadonlyArray1, PyReadwriteArrayDyn};
use pyo3::prelude::*;

type List<'py> = PyReadonlyArray1<'py, f64>;

#[pyclass(frozen, module = "favest._core")]
pub struct Positions(pub analysis::Positions);

#[pymethods]
impl Positions {
    #[new]
    fn new(py: Python, lat: List, lon: List, is_grid: bool) -> PyResult<Self> {
        let (lat, lon) = (lat.as_slice()?, lon.as_slice()?);
        let make = if is_grid { analysis::Positions::grid } else { analysis::Positions::degrees };
        run(py, || make(lat, lon)).map(Self)
    }

    #[staticmethod]
    fn of_rule(py: Python, rule: &Rule) -> PyResult<Self> {
        run(py, || Ok(Self(rule.0.clone().into())))
    }

    fn with_weights(&self, py: Python, weights: List) -> PyResult<Self> {
        let weights = weights.as_slice()?;
        run(py, || self.0.clone().with_weights(weights)).map(Self)
    }
}

/// Replaces components along and across the rows of a curvilinear grid by east and north.
#[pyfunction]
pub fn rotate_to_east_north(
    py: Python,
    lat: List,
    lon: List,
    shape: [usize; 2],
    mut x: PyReadwriteArrayDyn<f64>,
    mut y: PyReadwriteArrayDyn<f64>,
) -> PyResult<()> {
    let (lat, lon) = (lat.as_slice()?, lon.as_slice()?);
    let (x, y) = (x.as_slice_mut()?, y.as_slice_mut()?);
    run(py, || {
        let grid = Curvilinear::new(lat, lon, shape)?;
        if grid.is_right_handed().is_none() {
            let message = "the grid's rows and columns do not cross at right angles, so they do \
                           not give the directions of the components; rotate the field first";
            return Err(Error::Unsuitable(message.into()));
        }
        let axes = grid.axes();
        let mut fields = x.chunks_mut(lat.len()).zip(y.chunks_mut(lat.len()));
        fields.try_for_each(|(x, y)| axes.to_east_north(x, y))
    })
}
