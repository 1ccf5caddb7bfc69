//! The library's `Rule`.

use crate::boundary::{exception, run};
use favest::Grid;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::path::PathBuf;

type Weights<'py> = Option<PyReadonlyArray1<'py, f64>>;

#[pyclass(frozen, module = "favest._core")]
pub struct Rule(pub favest::Rule);

fn copied<T: Clone>(values: &[T]) -> PyResult<Vec<T>> {
    favest::require_memory("a rule", size_of_val(values)).map_err(exception)?;
    Ok(values.to_vec())
}

fn copied_weights(weights: Weights) -> PyResult<Option<Vec<f64>>> {
    weights.map(|weights| copied(weights.as_slice()?)).transpose()
}

impl Rule {
    /// An array of `width` numbers for each point.
    fn listed<'py>(
        &self,
        py: Python<'py>,
        width: usize,
        numbers: impl Iterator<Item = f64>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let len = self.0.len() * width;
        favest::require_memory("a list of points", len * size_of::<f64>()).map_err(exception)?;
        let mut list = Vec::with_capacity(len);
        list.extend(numbers);
        Ok(PyArray1::from_vec(py, list))
    }
}

#[pymethods]
impl Rule {
    #[staticmethod]
    fn parse(py: Python, name: &str) -> PyResult<Self> {
        run(py, || name.parse()).map(Self)
    }

    /// The rule of the library's constructor `kind`.
    #[staticmethod]
    fn of_sizes(py: Python, kind: &str, sizes: Vec<usize>) -> PyResult<Self> {
        use favest::Rule;
        let rule = run(py, || {
            Ok(Some(match (kind, &sizes[..]) {
                ("gauss_legendre", &[degree]) => Rule::gauss_legendre(degree)?,
                ("gauss_legendre_grid", &[rows, columns]) => {
                    Rule::gauss_legendre_grid(rows, columns)?
                }
                ("regular", &[rows, columns]) => Rule::regular(rows, columns)?,
                ("regular_without_poles", &[rows, columns]) => {
                    Rule::regular_without_poles(rows, columns)?
                }
                ("reduced_gaussian", lengths) => Rule::reduced_gaussian(lengths)?,
                ("octahedral", &[n]) => Rule::octahedral(n)?,
                ("healpix", &[nside]) => Rule::healpix(nside)?,
                ("healpix_nested", &[nside]) => Rule::healpix_nested(nside)?,
                ("design", &[t]) => Rule::design(t)?,
                _ => return Ok(None),
            }))
        })?;
        rule.map(Self).ok_or_else(|| PyValueError::new_err(format!("no rule is called {kind}")))
    }

    #[staticmethod]
    fn from_points(
        py: Python,
        points: PyReadonlyArrayDyn<f64>,
        weights: Weights,
    ) -> PyResult<Self> {
        let (points, weights) =
            (copied(points.as_slice()?.as_chunks().0)?, copied_weights(weights)?);
        let rule = run(py, || match weights {
            Some(weights) => favest::Rule::new(points, weights),
            None => favest::Rule::from_points(points),
        });
        rule.map(Self)
    }

    #[staticmethod]
    fn from_angles(
        py: Python,
        angles: PyReadonlyArrayDyn<f64>,
        weights: Weights,
    ) -> PyResult<Self> {
        let (angles, weights) = (angles.as_slice()?.as_chunks().0, copied_weights(weights)?);
        run(py, || favest::Rule::from_angles(angles, weights)).map(Self)
    }

    #[staticmethod]
    fn read_design(py: Python, path: PathBuf) -> PyResult<Self> {
        run(py, || favest::Rule::read_design(path)).map(Self)
    }

    fn recognize(&self, py: Python) -> PyResult<Option<Self>> {
        run(py, || Ok(self.0.recognize().map(Self)))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.listed(py, 3, self.0.points().flatten())
    }

    fn angles<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        self.listed(py, 2, self.0.angles().flatten())
    }

    fn weights<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyArray1<f64>>>> {
        self.0.weights().map(|weights| self.listed(py, 1, weights)).transpose()
    }

    /// The known grid in words.
    fn grid(&self) -> Option<String> {
        self.0.grid().map(|grid| grid.to_string())
    }

    /// The numbers of latitudes and longitudes, if all rings are alike.
    fn rectangle(&self) -> Option<(usize, usize)> {
        match self.0.grid()? {
            Grid::GaussLegendre { latitudes, longitudes, .. }
            | Grid::Regular { latitudes, longitudes, .. }
            | Grid::RegularWithoutPoles { latitudes, longitudes, .. } => {
                Some((latitudes, longitudes))
            }
            _ => None,
        }
    }

    fn resolved_degree(&self) -> Option<usize> {
        self.0.resolved_degree()
    }

    fn exact_degree(&self, py: Python, up_to: Option<usize>) -> PyResult<usize> {
        run(py, || self.0.exact_degree(up_to.unwrap_or(favest::MAX_DEGREE)))
    }
}
