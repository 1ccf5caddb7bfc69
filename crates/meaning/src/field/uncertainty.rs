//! Finding the standard errors of a field.

use crate::array::{Array, Parts};
use crate::dataset::Wanted;
use crate::input::Found;
use crate::input::Input;
use crate::note::Note;
use crate::reader::Reader;
use crate::vocabulary::names::ERROR_MARKS;
use crate::vocabulary::roles::words;
use crate::vocabulary::units;
use favest_io::{Result, fail, quoted};

/// The variables that hold standard errors, not yet read: only a fit has a use for them.
pub struct StandardErrors {
    reader: Result<Reader>,
    /// Errors that nobody asked for are passed over if they are unfit, and do not stop the run.
    named: bool,
}

impl StandardErrors {
    /// Those of east and north at each site, and a note that says so. Without errors, it says why.
    pub fn read(self) -> Result<(Option<Vec<[f64; 2]>>, Note)> {
        match self.reader.and_then(of_each_site) {
            Ok((errors, note)) => Ok((Some(errors), note)),
            Err(error) if self.named => Err(error),
            Err(error) => {
                Ok((None, Note::assumption(format!("the standard errors are not used: {error}"))))
            }
        }
    }
}

fn of_each_site(mut reader: Reader) -> Result<(Vec<[f64; 2]>, Note)> {
    let mut columns = vec![vec![f64::NAN; reader.layout().site_count()]; reader.quantities().len()];
    for slice in 0..reader.layout().slice_count() {
        for (variable, (values, column)) in reader.read(slice)?.iter().zip(&mut columns).enumerate()
        {
            for (site, (&error, known)) in values.re.iter().zip(column).enumerate() {
                let place = || reader.place(variable, slice, site);
                if !error.is_finite() {
                    continue;
                }
                if error <= 0.0 {
                    fail!("{}: a standard error must be positive, not {error}", place());
                }
                if !known.is_nan() && *known != error {
                    fail!(
                        "{}: the standard error differs from that of an earlier slice; fit one \
                         slice at a time with `slice`",
                        place()
                    );
                }
                *known = error;
            }
        }
    }
    let names: Vec<String> = reader.quantities().into_iter().map(|found| found.name).collect();
    for (column, name) in columns.iter().zip(&names) {
        if column.iter().all(|error| error.is_nan()) {
            fail!("all values of {name} are missing");
        }
    }
    let note = format!("the fit is weighted by the standard errors in {}", names.join(" and "));
    let (east, north) = (&columns[0], &columns[columns.len() - 1]);
    Ok((east.iter().zip(north).map(|(&east, &north)| [east, north]).collect(), note.into()))
}

/// See [`Input::standard_errors`].
pub(crate) fn standard_errors(
    input: &Input,
    field: &Reader,
    names: &[String],
) -> Option<StandardErrors> {
    if names == ["none"] {
        return None;
    }
    let mut reader = errors_reader(input, field, names).transpose()?;
    if let Ok(reader) = &mut reader {
        // The errors may lack some of the field's axes, and the field reports a wrong index.
        for (axis, index) in &input.hints.slices {
            let _ = reader.select(axis.as_deref(), *index);
        }
    }
    Some(StandardErrors { reader, named: !names.is_empty() })
}

fn errors_reader(input: &Input, field: &Reader, names: &[String]) -> Result<Option<Reader>> {
    let components = field.originals();
    let found = match names {
        [] => components.iter().filter_map(|(_, array)| error_of(input, array)).collect(),
        _ => input.named(names)?,
    };
    let Some((file, first)) = found.first() else {
        // A variable that was taken out of its dataset still names its errors.
        let lists = components.iter().filter_map(|(_, u)| u.attribute("ancillary_variables"));
        let is_error = |name: &&str| words(name).iter().any(|word| ERROR_MARKS.contains(&&**word));
        let mut listed = lists.flat_map(str::split_whitespace).filter(is_error);
        match listed.find(|name| !input.holds(name)) {
            Some(name) => fail!(
                Absent: "the field names {}, which is absent; give it too, and name it with `errors`",
                quoted(name)
            ),
            None => return Ok(None),
        }
    };
    let (path, name) = (file.path.display(), quoted(&first.re.name));
    if components.len() > 2 || found.len() != components.len() {
        fail!(
            "{path}: beside {name}, standard errors take one variable for each of the eastward \
             and northward components, or one for a scalar; name them with `errors`"
        );
    }
    for ((_, error), (_, component)) in found.iter().zip(&components) {
        if let (Some(a), Some(b)) = (error.re.attribute("units"), component.attribute("units"))
            && !units::are_same(a, b)
        {
            let (name, a, b) = (quoted(&error.re.name), quoted(a), quoted(b));
            fail!(Conflict: "{path}: {name} has the units {a}, but its field has {b}; convert one");
        }
    }
    let reader = input.scalars_reader(found)?;
    if reader.is_complex() || reader.layout().sites() != field.layout().sites() {
        fail!(Conflict: "{path}: {name} must be real, and lie on the points of its field");
    }
    Ok(Some(reader))
}

fn error_of<'a>(input: &'a Input, component: &Array) -> Option<Found<'a>> {
    let named = |name: &str| input.find(Wanted::Named(name)).ok().flatten();
    let is_error = |(_, Parts { re, .. }): &Found| {
        re.attribute("standard_name").is_some_and(|name| name.ends_with(" standard_error"))
    };
    let listed = component.attribute("ancillary_variables").unwrap_or("").split_whitespace();
    listed.filter_map(named).find(is_error).or_else(|| {
        let name = &component.name;
        let spellings =
            |mark| [format!("{name}_{mark}"), format!("{name}{mark}"), format!("{mark}_{name}")];
        ERROR_MARKS.iter().flat_map(spellings).find_map(|name| named(&name))
    })
}
