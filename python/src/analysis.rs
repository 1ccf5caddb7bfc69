//! The library's `Analysis`. Each method writes into the caller's arrays and returns notices.

use crate::arrays::{
    Array, interleaved, read, read_all, slices, slices_mut, with_number, write_all,
};
use crate::boundary::{Stop, exception, parse, spelled};
use crate::fit::{Figures, rows};
use crate::meaning::Messages;
use crate::positions::Positions;
use favest::analysis::{self, Level, Method, Notice, NoticeKind, Options, Output, Progress};
use favest::front_end::helmholtz_with_faces;
use favest::{Error, Fields, FieldsMut, Number};
use numpy::{Element, PyReadonlyArrayDyn, PyReadwriteArrayDyn};
use pyo3::prelude::*;
use std::ops::ControlFlow;

fn messages(notices: &[Notice]) -> Messages {
    let message = |notice: &Notice| {
        // A script shows no notes, and its author must know that the split is a choice.
        let warns = notice.level >= Level::Warning || notice.kind == NoticeKind::RegionalSplit;
        let text = match (notice.place, notice.field) {
            (Some(place), _) => format!("{place}: {notice}"),
            (None, Some(field)) => format!("field {field}: {notice}"),
            (None, None) => notice.to_string(),
        };
        (warns, spelled(&text))
    };
    notices.iter().map(message).collect()
}

fn outputs(names: &[String]) -> PyResult<Vec<Output>> {
    names.iter().map(|name| parse(name)).collect()
}

fn fields<'a, T: Number>(arrays: &[&'a [T]]) -> favest::Result<Fields<'a>> {
    match *arrays {
        [scalar] => Ok(Fields::scalar(scalar)),
        [u, v] => Ok(Fields::east_north(u, v)),
        _ => Err(Error::Unsuitable("a field is one array or two".into())),
    }
}

fn fields_mut<'a, T: Number>(arrays: &'a mut [&mut [T]]) -> favest::Result<FieldsMut<'a>> {
    match arrays {
        [scalar] => Ok(FieldsMut::scalar(scalar)),
        [u, v] => Ok(FieldsMut::east_north(u, v)),
        _ => Err(Error::Unsuitable("a field is one array or two".into())),
    }
}

/// The choices that are plain values. `None` leaves the library's default.
#[derive(FromPyObject)]
struct Settings {
    degree: Option<usize>,
    engine: Option<String>,
    threads: Option<usize>,
    radius: Option<f64>,
    missing: Option<String>,
    fit: bool,
    smoothness: Option<String>,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
}

impl Settings {
    fn options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        options.degree = self.degree;
        options.method = if self.fit { Method::Fit } else { Method::Best };
        options.missing = self.missing.as_deref().map(parse).transpose()?;
        options.engine = self.engine.as_deref().map_or(Ok(options.engine), parse)?;
        options.smoothness = self.smoothness.as_deref().map_or(Ok(options.smoothness), parse)?;
        options.threads = self.threads.unwrap_or(options.threads);
        options.radius = self.radius.unwrap_or(options.radius);
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.max_iterations = self.max_iterations.unwrap_or(options.max_iterations);
        Ok(options)
    }
}

#[pyclass(frozen, module = "favest._core")]
pub struct Analysis {
    analysis: analysis::Analysis,
    stop: Stop,
}

impl Analysis {
    fn apply<T: Number + Element>(
        &self,
        py: Python,
        given: &[Array],
        out: &[Array],
        work: impl Fn(&[&[T]], &mut [&mut [T]]) -> favest::Result<Vec<Notice>> + Sync,
    ) -> PyResult<Messages> {
        let (given, mut out) = (read_all::<T>(given)?, write_all::<T>(out)?);
        let (given, mut out) = (slices(&given)?, slices_mut(&mut out)?);
        Ok(messages(&self.stop.run(py, || work(&given, &mut out))?))
    }
}

#[pymethods]
impl Analysis {
    #[new]
    fn new(
        py: Python,
        positions: &Positions,
        north: Option<&Positions>,
        points: Option<&Positions>,
        errors: Option<PyReadonlyArrayDyn<f64>>,
        settings: Settings,
    ) -> PyResult<Self> {
        let (mut options, stop) = (settings.options()?, Stop::default());
        options.points = points.map(|points| points.0.clone());
        if let Some(errors) = errors {
            options.standard_errors = Some(errors.as_slice()?.as_chunks().0.to_vec());
        }
        let request = stop.clone();
        options.progress = Some(Progress::new(move |_| {
            request.check().map_or(ControlFlow::Break(()), ControlFlow::Continue)
        }));
        let analysis = stop.run(py, || match north {
            Some(north) => analysis::Analysis::staggered(&positions.0, &north.0, &options),
            None => analysis::Analysis::new(&positions.0, &options),
        })?;
        Ok(Self { analysis, stop })
    }

    #[getter]
    fn degree(&self) -> usize {
        self.analysis.degree()
    }

    #[getter]
    fn is_transform(&self) -> bool {
        self.analysis.method() == Method::Transform
    }

    #[getter]
    fn is_fit(&self) -> bool {
        self.analysis.method() == Method::Fit
    }

    fn notices(&self, py: Python, at_points: bool) -> PyResult<Messages> {
        if !at_points {
            return Ok(messages(self.analysis.notices()));
        }
        Ok(messages(&self.stop.run(py, || self.analysis.notices_at_points())?))
    }

    /// `wind` has u and v, and on a C grid also the vorticity and the divergence of its faces.
    fn helmholtz(
        &self,
        py: Python,
        wind: Vec<Array>,
        names: Vec<String>,
        out: Vec<Array>,
    ) -> PyResult<Messages> {
        let outputs = outputs(&names)?;
        let Some(first) = wind.first() else { return Ok(Vec::new()) };
        with_number!(first, T => self.apply::<T>(py, &wind, &out, |given, out| {
            let (wind, rest) = given.split_at(given.len().min(2));
            let of_faces = rest.first_chunk().map(|pair| pair.map(Fields::scalar));
            let arrays = out.iter_mut().map(|array| FieldsMut::scalar(array));
            let outputs = outputs.iter().copied().zip(arrays);
            helmholtz_with_faces(&self.analysis, &fields(wind)?, of_faces.as_ref(), outputs)
        }))
    }

    fn wind(
        &self,
        py: Python,
        scalars: Vec<Array>,
        names: Vec<String>,
        out: [Array; 2],
    ) -> PyResult<Messages> {
        let kinds = outputs(&names)?;
        with_number!(out[0], T => self.apply::<T>(py, &scalars, &out, |scalars, out| {
            let arrays = scalars.iter().map(|array| Fields::scalar(array));
            self.analysis.wind(kinds.iter().copied().zip(arrays), fields_mut(out)?)
        }))
    }

    fn regrid(&self, py: Python, given: Vec<Array>, out: Vec<Array>) -> PyResult<Messages> {
        let Some(first) = given.first() else { return Ok(Vec::new()) };
        with_number!(first, T => self.apply::<T>(py, &given, &out, |given, out| {
            self.analysis.regrid(&fields(given)?, fields_mut(out)?)
        }))
    }

    fn gradient(&self, py: Python, scalar: [Array; 1], out: [Array; 2]) -> PyResult<Messages> {
        with_number!(out[0], T => self.apply::<T>(py, &scalar, &out, |scalar, out| {
            self.analysis.gradient(&fields(scalar)?, fields_mut(out)?)
        }))
    }

    /// As the function `fit`, for one field of interleaved components, and with its notices.
    fn fit<'py>(
        &self,
        py: Python<'py>,
        field: Array,
        width: usize,
    ) -> PyResult<(Figures<'py>, Messages)> {
        let (all, notices) = with_number!(field, T => {
            let field = read::<T>(&field)?;
            let fields = interleaved(field.as_slice()?, width);
            self.stop.run(py, || self.analysis.coefficients(&fields))
        })?;
        let (Some(found), Some(quality)) = (all.first(), notices.iter().find_map(|n| n.quality))
        else {
            return Err(exception(Error::Unsuitable(
                "this analysis is no fit of one field".into(),
            )));
        };
        let has = |kind| notices.iter().any(|notice| notice.kind == kind);
        let [curl_free, div_free] = rows(py, found)?;
        let (converged, is_open) =
            (!has(NoticeKind::NotConverged), has(NoticeKind::Underdetermined));
        let figures =
            (curl_free, div_free, quality.residual, quality.iterations, converged, is_open);
        Ok((figures, messages(&notices)))
    }

    fn spectra(
        &self,
        py: Python,
        wind: [Array; 2],
        mut curl_free: PyReadwriteArrayDyn<f64>,
        mut div_free: PyReadwriteArrayDyn<f64>,
    ) -> PyResult<Messages> {
        let (spectra, notices) = with_number!(wind[0], T => {
            let wind = read_all::<T>(&wind)?;
            let wind = slices(&wind)?;
            self.stop.run(py, || favest::front_end::single_spectra(&self.analysis, &fields(&wind)?, size_of::<T>() == 4))
        })?;
        let places = curl_free.as_slice_mut()?.iter_mut().zip(div_free.as_slice_mut()?);
        for ((curl_free, div_free), energy) in places.zip(spectra.iter().flatten()) {
            (*curl_free, *div_free) = (energy.curl_free, energy.div_free);
        }
        Ok(messages(&notices))
    }
}

/// The names of all outputs of the decomposition.
#[pyfunction]
pub fn output_names() -> Vec<&'static str> {
    Output::ALL.iter().map(|output| output.name()).collect()
}
