//! xarray's variables as the datasets of `favest-meaning`, and what it finds in them as plain data.

use crate::boundary::{parse, refusal, spelled};
use crate::conversion::to_bytes;
use favest::analysis::{Missing, Options, Output};
use favest_io::{Error, Result};
use favest_meaning::array::{self, Array, Attributes, Dimension};
use favest_meaning::{
    Bearing, Directions, Hints, Input, Layout, Need, Note, NoteKind, Quantity, Reader, Sites,
    StandardErrors, results,
};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

type List<'py> = Bound<'py, PyArray1<f64>>;
/// Whether each note is a warning, and its text.
pub type Messages = Vec<(bool, String)>;

/// A script shows no notes, so it is warned of whatever was assumed.
pub fn messages<'a>(notes: impl IntoIterator<Item = &'a Note>) -> Messages {
    notes.into_iter().map(|note| (note.kind == NoteKind::Assumption, spelled(note))).collect()
}

#[derive(FromPyObject)]
struct Variable {
    id: usize,
    name: String,
    sizes: Vec<(String, usize)>,
    attributes: Attributes,
    labels: Vec<String>,
    /// Takes the start and the stop along each axis, and returns the values as flat doubles.
    read: Py<PyAny>,
}

#[derive(FromPyObject)]
pub struct Dataset {
    name: String,
    attributes: Attributes,
    variables: Vec<Variable>,
}

/// The first exception that reading raised. It is raised again as it was, Ctrl-C included.
#[derive(Clone, Default)]
struct Raised(Rc<RefCell<Option<PyErr>>>);

impl Raised {
    fn or<T>(&self, outcome: Result<T>) -> PyResult<T> {
        self.0.take().map_or_else(|| outcome.map_err(refusal), Err)
    }
}

struct Callback {
    read: Py<PyAny>,
    raised: Raised,
}

impl array::Source for Callback {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let ends: Vec<_> = block.iter().map(|range| (range.start, range.end)).collect();
        let call = |py: Python| -> PyResult<_> {
            Ok(self
                .read
                .call1(py, (ends,))?
                .extract::<PyReadonlyArray1<f64>>(py)?
                .as_slice()?
                .to_vec())
        };
        Python::attach(call).map_err(|exception| {
            self.raised.0.borrow_mut().get_or_insert(exception);
            Error::new("its values cannot be read")
        })
    }
}

#[derive(FromPyObject)]
pub struct Settings {
    positions: Option<[String; 2]>,
    along: Option<[String; 2]>,
    components: Option<String>,
    direction: Option<String>,
    is_one_field: bool,
    are_arguments: bool,
}

fn choice<T: Copy>(name: &str, given: Option<&str>, all: &[(&str, T)]) -> PyResult<Option<T>> {
    let Some(given) = given else { return Ok(None) };
    let found = all.iter().find(|(word, _)| *word == given).map(|(_, value)| Some(*value));
    found.ok_or_else(|| {
        let words: Vec<_> = all.iter().map(|(word, _)| *word).collect();
        PyValueError::new_err(format!(
            "{name} is {given:?}, but must be one of {}",
            words.join(", ")
        ))
    })
}

fn input(datasets: Vec<Dataset>, settings: Settings, raised: &Raised) -> PyResult<Input> {
    let components = [
        ("east-north", Directions::EastNorth),
        ("grid", Directions::Grid),
        ("mirrored-grid", Directions::MirroredGrid),
    ];
    let bearings = [("from", Bearing::From), ("to", Bearing::To)];
    let hints = Hints {
        positions: settings.positions,
        along: settings.along,
        components: choice("components", settings.components.as_deref(), &components)?,
        direction: choice("direction", settings.direction.as_deref(), &bearings)?,
        slices_by: settings.is_one_field.then(Vec::new),
        passed_as_arguments: settings.are_arguments,
        staggered: true,
        without_companions: true,
        ..Hints::default()
    };
    let array = |Variable { id, name, sizes, attributes, labels, read }| {
        let dimensions = sizes.iter().map(|(name, len)| Dimension::new(name, *len)).collect();
        let mut array = Array::new(&name, dimensions, Callback { read, raised: raised.clone() });
        (array.id, array.attributes, array.labels) = (Some(id), attributes, labels);
        array
    };
    let dataset = |Dataset { name, attributes, variables }| {
        let arrays = variables.into_iter().map(array).collect();
        favest_meaning::Dataset::new(name.into(), true, arrays, attributes)
    };
    let datasets = datasets.into_iter().map(dataset).collect();
    Input::new(datasets, favest::available_memory(), hints).map_err(refusal)
}

/// The sites of a layout, in degrees.
#[derive(IntoPyObject)]
pub struct Places<'py> {
    lat: List<'py>,
    lon: List<'py>,
    /// For a grid, whether the latitude is the first of its two axes.
    by_rows: Option<bool>,
    sizes: Vec<(String, usize)>,
    ids: Vec<usize>,
    weights: Option<List<'py>>,
}

impl<'py> Places<'py> {
    fn of(py: Python<'py>, layout: &Layout) -> Self {
        let (lons, lats, by_rows) = match layout.sites() {
            Sites::Grid { lats, lons, by_rows } => (lons.clone(), lats.clone(), Some(*by_rows)),
            sites => {
                let (lons, lats) = sites.degrees().into_iter().map(Into::into).unzip();
                (lons, lats, None)
            }
        };
        let size = |Dimension { name, len }: &Dimension| (name.clone(), *len);
        Self {
            lat: PyArray1::from_vec(py, lats),
            lon: PyArray1::from_vec(py, lons),
            by_rows,
            sizes: layout.site_axes().map(|axis| size(&axis.dimension)).collect(),
            ids: layout.position_ids.clone(),
            weights: layout.weights().map(|weights| PyArray1::from_slice(py, weights)),
        }
    }
}

/// The points of a dataset that need hold no field.
#[pyfunction]
pub fn find_points(py: Python, datasets: Vec<Dataset>, settings: Settings) -> PyResult<Places> {
    let raised = Raised::default();
    Ok(Places::of(py, &raised.or(input(datasets, settings, &raised)?.points())?))
}

/// The field that one of the package's functions works on. None of its values have been read.
#[pyclass(unsendable, module = "favest._core")]
pub struct Field {
    reader: Reader,
    kinds: Vec<Output>,
    errors: Option<StandardErrors>,
    raised: Raised,
}

#[pymethods]
impl Field {
    /// For `wind`, `kinds` may say what the variables with these `names` are.
    #[new]
    fn new(
        function: &str,
        datasets: Vec<Dataset>,
        names: Vec<String>,
        kinds: Vec<String>,
        errors: Vec<String>,
        settings: Settings,
    ) -> PyResult<Self> {
        let raised = Raised::default();
        let input = input(datasets, settings, &raised)?;
        let kinds = kinds.iter().map(|kind| parse(kind)).collect::<PyResult<Vec<Output>>>()?;
        let read = |need| input.read(need, &names).map(|reader| (reader, Vec::new()));
        let (mut reader, kinds) = raised.or(match function {
            "wind" if kinds.is_empty() => input.wind_scalars(&names),
            "wind" => input.wind_scalars_of_kinds(&names, &kinds).map(|reader| (reader, kinds)),
            "regrid" | "spectrum" => read(Need::VectorOrScalar),
            "gradient" => read(Need::Scalar),
            _ => read(Need::Vector),
        })?;
        raised.or(reader.require_samples())?;
        if function == "helmholtz" {
            reader.add_derivatives_of_faces();
        }
        let errors = kinds.is_empty().then(|| input.standard_errors(&reader, &errors)).flatten();
        Ok(Self { reader, kinds, errors, raised })
    }

    /// For each variable, the ids of its real and imaginary parts, and its axes with those of the
    /// slices first.
    fn stored(&self) -> Vec<(Vec<usize>, Vec<String>)> {
        let describe = |parts: &array::Parts| {
            let ids = [Some(&parts.re), parts.im.as_ref()].into_iter().flatten();
            let axes = parts.re.dimensions.iter().map(|dimension| dimension.name.clone());
            (ids.filter_map(|array| array.id).collect(), axes.collect())
        };
        self.reader.stored().map(describe).collect()
    }

    /// The sites of the field, and those of v if it is staggered.
    fn places<'py>(&self, py: Python<'py>) -> Vec<Places<'py>> {
        let layouts = [Some(self.reader.layout()), self.reader.staggered()];
        layouts.into_iter().flatten().map(|layout| Places::of(py, layout)).collect()
    }

    fn conversion(&self) -> PyResult<Vec<u8>> {
        to_bytes(&self.reader.conversion_to_east_north())
    }

    fn kept(&self) -> Option<Vec<usize>> {
        self.reader.conversion().kept()
    }

    fn is_averaged(&self) -> bool {
        self.reader.conversion().averages_faces()
    }

    fn adds_derivatives(&self) -> bool {
        self.reader.conversion().adds_derivatives()
    }

    fn kinds(&self) -> Vec<&'static str> {
        self.kinds.iter().map(|kind| kind.name()).collect()
    }

    fn notes(&self) -> Messages {
        messages(self.reader.notes())
    }

    /// The radius for results, which is the given one if there is any.
    fn radius(&mut self, given: Option<f64>) -> (f64, Messages) {
        let (radius, note) = self.reader.settle_radius(given);
        (radius, messages(&note))
    }

    fn has_land(&self) -> bool {
        self.reader.usual_missing() == Some(Missing::Land)
    }

    fn has_errors(&self) -> bool {
        self.errors.is_some()
    }

    /// Reads the standard errors, which are east and north at each site, their correlations and the
    /// lines of sight.
    fn errors<'py>(&mut self, py: Python<'py>) -> PyResult<([Option<List<'py>>; 3], Messages)> {
        let mut read = Options::default();
        let note =
            self.errors.take().map(|errors| self.raised.or(errors.read(&mut read))).transpose()?;
        let lists =
            [read.standard_errors.map(Vec::into_flattened), read.correlations, read.lines_of_sight];
        Ok((
            lists.map(|list| list.map(|list| PyArray1::from_vec(py, list))),
            messages(&note.flatten()),
        ))
    }

    /// For each slice, the one of `other` that has its labels.
    fn counterparts(&self, other: &Field) -> PyResult<Vec<usize>> {
        self.reader.layout().counterparts(other.reader.layout()).map_err(refusal)
    }

    /// The name and the attributes of each result of `function`. A spectrum may be against an
    /// `other` field.
    fn results(
        &self,
        function: &str,
        other: Option<&Field>,
    ) -> (Vec<(String, Attributes)>, Messages) {
        let reader = &self.reader;
        let (quantities, note) = match function {
            "wind" => (results::wind(reader), None),
            "helmholtz" => results::helmholtz(reader, Output::ALL),
            "spectrum" => {
                let names = crate::analysis::spectrum_names(reader.is_scalar(), other.is_some());
                (results::spectrum(reader, other.map(|other| &other.reader), &names), None)
            }
            "gradient" => (results::gradient(reader), None),
            _ => (reader.described(), None),
        };
        let named = |quantity: &Quantity| (quantity.name.clone(), quantity.attributes());
        (quantities.iter().map(named).collect(), messages(&note))
    }
}

/// Whether an attribute of this name still holds once the values are on other points.
#[pyfunction]
pub fn outlasts_regridding(name: &str) -> bool {
    favest_meaning::vocabulary::attributes::outlasts_regridding(name)
}
