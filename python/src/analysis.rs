//! The library's `Analysis`. Each method writes into the caller's arrays and returns notices.

use crate::arrays::{
    Array, interleaved, read, read_all, slices, slices_mut, with_number, write_all,
};
use crate::boundary::{Stop, exception, parse, spelled};
use crate::fit::{Figures, Report, rows};
use crate::meaning::Messages;
use crate::positions::Positions;
use favest::analysis::{self, Level, Method, Notice, NoticeKind, Options, Output, Progress};
use favest::front_end::{Spectrum, helmholtz_with_faces, series_of};
use favest::{Error, Fields, FieldsMut, Number};
use numpy::{Element, PyReadonlyArrayDyn};
use pyo3::prelude::*;
use std::ops::ControlFlow;

/// The rejected points that a note lists.
const MOST_LISTED: usize = 100;

fn messages(notices: &[Notice]) -> Messages {
    let message = |notice: &Notice| {
        // A script shows no notes, and its author must know that the split is a choice.
        let warns = notice.level >= Level::Warning || notice.kind == NoticeKind::RegionalSplit;
        let text = match (notice.place, notice.field) {
            (Some(place), _) => format!("{place}: {notice}"),
            (None, Some(field)) => format!("field {field}: {notice}"),
            (None, None) => notice.to_string(),
        };
        let listed = &notice.rejected[..notice.rejected.len().min(MOST_LISTED)];
        let more = if listed.len() < notice.rejected.len() { " and more" } else { "" };
        (
            warns,
            spelled(&if listed.is_empty() { text } else { format!("{text}: {listed:?}{more}") }),
        )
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
    min_degree: usize,
    taper: bool,
    clip: Option<f64>,
    covariance: bool,
    smoothness: Option<String>,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
}

impl Settings {
    fn options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        (options.degree, options.min_degree, options.taper) =
            (self.degree, self.min_degree, self.taper);
        (options.clip, options.covariance) = (self.clip, self.covariance);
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
    /// Those without the data's errors.
    options: Options,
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
        noise: [Option<PyReadonlyArrayDyn<f64>>; 3],
        settings: Settings,
    ) -> PyResult<Self> {
        let (mut options, stop) = (settings.options()?, Stop::default());
        options.points = points.map(|points| points.0.clone());
        let lists =
            noise.map(|list| list.map(|list| list.as_slice().map(<[f64]>::to_vec)).transpose());
        let [errors, correlations, azimuths] = lists;
        options.standard_errors = errors?.map(|errors| errors.as_chunks().0.to_vec());
        (options.correlations, options.lines_of_sight) = (correlations?, azimuths?);
        let request = stop.clone();
        options.progress = Some(Progress::new(move |_| {
            request.check().map_or(ControlFlow::Break(()), ControlFlow::Continue)
        }));
        let analysis = stop.run(py, || match north {
            Some(north) => analysis::Analysis::staggered(&positions.0, &north.0, &options),
            None => analysis::Analysis::new(&positions.0, &options),
        })?;
        Ok(Self { analysis, options: settings.options()?, stop })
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

    /// As the function `fit`, for one field of interleaved components, and with its notices and
    /// maybe its statistics.
    fn fit<'py>(
        &self,
        py: Python<'py>,
        field: Array,
        width: usize,
        is_reported: bool,
    ) -> PyResult<(Figures<'py>, Option<Report<'py>>, Messages)> {
        let ((all, mut statistics), notices): ((Vec<_>, Vec<_>), _) = with_number!(field, T => {
            let field = read::<T>(&field)?;
            let fields = interleaved(field.as_slice()?, width);
            self.stop.run(py, || match is_reported {
                true => self.analysis.fits(&fields).map(|(all, told)| (all.into_iter().unzip(), told)),
                false => self.analysis.coefficients(&fields).map(|(all, told)| ((all, Vec::new()), told)),
            })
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
        Ok((figures, statistics.pop().map(|found| Report::of(py, found)), messages(&notices)))
    }

    /// Fills the columns of each field's spectrum up to `degree`. The `other` field comes with its
    /// own analysis, and has as many slices.
    fn spectra(
        &self,
        py: Python,
        given: Vec<Array>,
        other: Option<(PyRef<Analysis>, Vec<Array>)>,
        degree: usize,
        out: Vec<Array>,
    ) -> PyResult<Messages> {
        let (mut others, mut notices) = Default::default();
        if let Some((other, arrays)) = &other {
            let other: &Analysis = other;
            (others, notices) = with_number!(arrays[0], T => {
                let arrays = read_all::<T>(arrays)?;
                let arrays = slices(&arrays)?;
                other.stop.run(py, || series_of(&other.analysis, &fields(&arrays)?))
            })?;
        }
        let (is_scalar, is_cross, options) = (given.len() == 1, other.is_some(), &self.options);
        let (spectra, own) = with_number!(given[0], T => {
            let spectrum = Spectrum { degree, is_scalar, is_cross, is_single: size_of::<T>() == 4, options };
            let given = read_all::<T>(&given)?;
            let given = slices(&given)?;
            self.stop.run(py, || spectrum.of_fields(&self.analysis, &fields(&given)?, &others))
        })?;
        for (column, array) in slices_mut(&mut write_all::<f64>(&out)?)?.into_iter().enumerate() {
            let values = spectra.iter().flat_map(|columns| &columns[column]);
            array.iter_mut().zip(values).for_each(|(to, value)| *to = *value);
        }
        notices.extend(own);
        Ok(messages(&notices))
    }
}

/// The names of a spectrum's columns.
#[pyfunction]
pub fn spectrum_names(is_scalar: bool, is_cross: bool) -> Vec<&'static str> {
    Spectrum { degree: 1, is_scalar, is_cross, is_single: false, options: &Options::default() }
        .names()
}

/// The names of all outputs of the decomposition.
#[pyfunction]
pub fn output_names() -> Vec<&'static str> {
    Output::ALL.iter().map(|output| output.name()).collect()
}
