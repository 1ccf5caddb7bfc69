//! The library's `fit`, of one field.

use crate::arrays::{Array, read, with_number};
use crate::boundary::{Stop, exception, parse};
use crate::rule::Rule;
use favest::analysis::Statistics;
use favest::{Coefficients, Complex64, Fit, FitOptions, Sample, fit_with_progress};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use std::panic::resume_unwind;

/// `None` leaves the library's default.
#[derive(FromPyObject)]
pub struct Settings<'py> {
    weights: Option<PyReadonlyArray1<'py, f64>>,
    smoothness: f64,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
    engine: String,
    threads: usize,
}

impl Settings<'_> {
    fn options(&self) -> PyResult<FitOptions> {
        let mut options = FitOptions::default();
        options.weights = self.weights.as_ref().map(|weights| weights.as_array().to_vec());
        options.smoothness = self.smoothness;
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.max_iterations = self.max_iterations.unwrap_or(options.max_iterations);
        (options.engine, options.threads) = (parse(&self.engine)?, self.threads);
        Ok(options)
    }
}

type Row<'py> = Bound<'py, PyArray1<Complex64>>;
/// The two arrays of coefficients, the residual, the iterations, and whether the fit converged and
/// is underdetermined.
pub type Figures<'py> = (Row<'py>, Row<'py>, f64, usize, bool, bool);

/// A fit's statistics, as a dictionary with the names of the command's report.
#[derive(IntoPyObject)]
pub struct Report<'py> {
    rotation: [f64; 3],
    rotation_error: [f64; 3],
    glide: [f64; 3],
    glide_error: [f64; 3],
    chi2: f64,
    degrees_of_freedom: usize,
    rejected: Vec<usize>,
    curl_free_error: Option<Row<'py>>,
    div_free_error: Option<Row<'py>>,
    covariance: Option<Bound<'py, PyArray1<f64>>>,
}

impl<'py> Report<'py> {
    pub fn of(py: Python<'py>, found: Statistics) -> Self {
        let (curl_free, div_free) = found.coefficient_errors().unzip();
        Report {
            rotation: found.rotation,
            rotation_error: found.rotation_error,
            glide: found.glide,
            glide_error: found.glide_error,
            chi2: found.chi_squared,
            degrees_of_freedom: found.degrees_of_freedom,
            rejected: found.rejected,
            curl_free_error: curl_free.map(|row| PyArray1::from_vec(py, row)),
            div_free_error: div_free.map(|row| PyArray1::from_vec(py, row)),
            covariance: found.covariance.map(|all| PyArray1::from_vec(py, all)),
        }
    }
}

pub fn rows<'py>(py: Python<'py>, coefficients: &Coefficients) -> PyResult<[Row<'py>; 2]> {
    let (curl_free, div_free) = coefficients.try_to_vecs().map_err(exception)?;
    Ok([curl_free, div_free].map(|row| PyArray1::from_vec(py, row)))
}

fn fit_samples<S: Sample>(
    py: Python,
    rule: &Rule,
    field: &[S],
    degree: usize,
    options: &FitOptions,
) -> PyResult<Fit> {
    let stop = Stop::default();
    stop.run(py, || {
        // This callback can stop the fit only by unwinding, which `run` catches.
        fit_with_progress(&rule.0, field, degree, options, |_, _| {
            stop.check().unwrap_or_else(|error| resume_unwind(Box::new(error)));
        })
    })
}

/// The fit with a given smoothness of the first order.
#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    rule: &Rule,
    field: Array,
    cartesian: bool,
    degree: usize,
    settings: Settings,
) -> PyResult<Figures<'py>> {
    let options = settings.options()?;
    let found = with_number!(field, T => {
        let field = read::<T>(&field)?;
        let values = field.as_slice()?;
        match cartesian {
            true => fit_samples::<[T; 3]>(py, rule, values.as_chunks().0, degree, &options),
            false => fit_samples::<[T; 2]>(py, rule, values.as_chunks().0, degree, &options),
        }
    }; f64, Complex64)?;
    let [curl_free, div_free] = rows(py, &found.coefficients)?;
    let Fit { residual, iterations, converged, underdetermined, .. } = found;
    Ok((curl_free, div_free, residual, iterations, converged, underdetermined))
}
