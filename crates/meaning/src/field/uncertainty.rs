//! Finding the standard errors of a field.

use crate::array::{Array, Parts};
use crate::dataset::Wanted;
use crate::field::polar::full_circle;
use crate::input::Found;
use crate::input::Input;
use crate::note::Note;
use crate::reader::Reader;
use crate::reader::conversion::Rotation;
use crate::vocabulary::names::{self, ERROR_MARKS, WindRole};
use crate::vocabulary::roles::words;
use crate::vocabulary::units;
use favest::analysis::Options;
use favest_io::{Result, fail, quoted};

/// The variables that hold standard errors and lines of sight, not yet read: only a fit has a use
/// for them.
pub struct StandardErrors {
    reader: Option<Result<Reader>>,
    /// Errors that nobody asked for are passed over if they are unfit, and do not stop the run.
    named: bool,
    /// Whether the last variable is the correlation.
    is_correlated: bool,
    /// The turn that the components get.
    rotation: Option<Rotation>,
    /// With a full circle in their units.
    azimuths: Option<Result<(Reader, f64)>>,
}

impl StandardErrors {
    /// Puts the errors, their correlations and the lines of sight into the options. The note says
    /// which errors are used, or why none are.
    pub fn read(self, options: &mut Options) -> Result<Option<Note>> {
        if let Some((mut reader, circle)) = self.azimuths.transpose()? {
            // A point without a true azimuth has no value either, so any will do.
            let degrees =
                |angle: f64| Some(angle * 360.0 / circle).filter(|angle| angle.abs() < 720.0);
            let angles = of_each_site(&mut reader, |_, _| None)?.swap_remove(0);
            options.lines_of_sight =
                Some(angles.into_iter().map(|a| degrees(a).unwrap_or(0.0)).collect());
        }
        let read = |mut reader: Reader| {
            let flaw = |variable, value: f64| match self.is_correlated && variable == 2 {
                true => (value.abs() >= 1.0)
                    .then_some("a correlation must lie strictly between -1 and 1"),
                false => (value <= 0.0).then_some("a standard error must be positive"),
            };
            let mut columns = of_each_site(&mut reader, flaw)?;
            options.correlations = columns.pop_if(|_| self.is_correlated);
            for (column, (_, array)) in columns.iter_mut().zip(reader.originals()) {
                let multiplier = multiplier_of(array)?;
                column.iter_mut().for_each(|error| *error /= multiplier);
            }
            let unknown = options.correlations.iter().flatten().filter(|rho| rho.is_nan()).count();
            let (east, north) = (&columns[0], &columns[columns.len() - 1]);
            let mut errors: Vec<_> = east.iter().zip(north).map(|(&a, &b)| [a, b]).collect();
            if let Some(rotation) = &self.rotation {
                let (turned, correlations) =
                    rotation.of_errors(&errors, options.correlations.as_deref())?;
                (errors, options.correlations) = (turned, Some(correlations));
            }
            options.standard_errors = Some(errors);
            let mut names: Vec<String> =
                reader.quantities().into_iter().map(|it| it.name).collect();
            let gaps = match unknown {
                0 => String::new(),
                count => format!(
                    ", which is missing or a fill value at {count} points, and taken as 0 there"
                ),
            };
            let last = names
                .pop_if(|_| self.is_correlated)
                .map(|name| format!(", correlated by {name}{gaps}"));
            Ok(format!(
                "the fit is weighted by the standard errors in {}{}",
                names.join(" and "),
                last.unwrap_or_default()
            ))
        };
        match self.reader.map(|reader| reader.and_then(read)).transpose() {
            Err(error) if !self.named => {
                Ok(Some(Note::assumption(format!("the standard errors are not used: {error}"))))
            }
            outcome => Ok(outcome?.map(Note::from)),
        }
    }
}

/// How many standard errors a variable holds (CF, appendix C).
fn multiplier_of(error: &Array) -> Result<f64> {
    let Some(text) = error.attribute("standard_error_multiplier") else { return Ok(1.0) };
    match text.parse::<f64>() {
        Ok(multiplier) if multiplier > 0.0 && multiplier.is_finite() => Ok(multiplier),
        _ => fail!(
            "the standard_error_multiplier of {} must be a positive number, not {}",
            quoted(&error.name),
            quoted(text)
        ),
    }
}

/// Each variable's value at each site, which all slices that have one must agree on.
fn of_each_site(
    reader: &mut Reader,
    flaw: impl Fn(usize, f64) -> Option<&'static str>,
) -> Result<Vec<Vec<f64>>> {
    let names: Vec<String> = reader.quantities().into_iter().map(|found| found.name).collect();
    let mut columns = vec![vec![f64::NAN; reader.layout().site_count()]; names.len()];
    for slice in 0..reader.layout().slice_count() {
        for (variable, (values, column)) in reader.read(slice)?.iter().zip(&mut columns).enumerate()
        {
            for (site, (&value, known)) in values.re.iter().zip(column).enumerate() {
                let place = || reader.place(variable, slice, site);
                if !value.is_finite() {
                    continue;
                }
                if let Some(rule) = flaw(variable, value) {
                    fail!("{}: {rule}, not {value}", place());
                }
                if !known.is_nan() && *known != value {
                    fail!(
                        "{}: the value differs from that of an earlier slice; fit one slice at a \
                         time with `slice`",
                        place()
                    );
                }
                *known = value;
            }
        }
    }
    match columns.iter().position(|column| column.iter().all(|value| value.is_nan())) {
        Some(empty) => fail!("all values of {} are missing", names[empty]),
        None => Ok(columns),
    }
}

/// See [`Input::standard_errors`].
pub(crate) fn standard_errors(
    input: &Input,
    field: &Reader,
    names: &[String],
) -> Option<StandardErrors> {
    let sliced = |mut reader: Reader| {
        // They may lack some of the field's axes, and the field reports a wrong index.
        for (axis, index) in &input.hints.slices {
            let _ = reader.select(axis.as_deref(), *index);
        }
        reader
    };
    let reader = (names != ["none"]).then(|| errors_reader(input, field, names).transpose());
    let reader = reader.flatten().map(|reader| reader.map(sliced));
    let azimuths = input.hints.along.as_ref().map(|[_, name]| {
        let found = input.named(&[name])?;
        let circle = full_circle(&found[0].1.re)?;
        Ok((sliced(input.scalars_reader(found)?), circle))
    });
    let (named, is_correlated) = (!names.is_empty(), names.len() == 3);
    (reader.is_some() || azimuths.is_some()).then_some(StandardErrors {
        reader,
        named,
        is_correlated,
        rotation: field.conversion.rotation.clone(),
        azimuths,
    })
}

fn errors_reader(input: &Input, field: &Reader, names: &[String]) -> Result<Option<Reader>> {
    let speed = input.hints.along.as_ref().map(|[name, _]| input.named(&[name])).transpose()?;
    let components = match &speed {
        Some(found) => vec![(&*found[0].0.path, &found[0].1.re)],
        None => field.originals(),
    };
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
    if !matches!((components.len(), found.len()), (1, 1) | (2, 2 | 3)) {
        fail!(
            "{path}: beside {name}, standard errors take one variable for each of the eastward \
             and northward components, and maybe their correlation, or one for a scalar or a line \
             of sight; name them with `errors`"
        );
    }
    let is_angle = |(_, error): &&Found| {
        words(&error.re.name).iter().any(|word| {
            names::wind(word).is_some_and(|it| it.role == WindRole::Direction)
                || word.contains("dir")
        })
    };
    if let Some((_, angle)) =
        found.iter().find(is_angle).filter(|_| field.conversion.polar.is_some())
    {
        fail!(
            Conflict: "{path}: {} is the error of a direction, but `errors` takes those of u and v; \
             convert them, or name the speed's error for both",
            quoted(&angle.re.name)
        );
    }
    let errors = || found.iter().take(components.len()).map(|(_, error)| &error.re);
    // One variable's units hold for those that state none, but a percentage is of the field.
    let of_field = components.iter().find_map(|(_, component)| units::of(component));
    let wanted = of_field.or(errors().filter_map(units::of).find(|units| !units.contains('%')));
    for error in errors() {
        let differs = |own: &&str| wanted.is_none_or(|wanted| !units::are_same(own, wanted));
        if let Some(own) = units::of(error).filter(differs) {
            let (name, own) = (quoted(&error.name), quoted(own));
            let wanted = wanted.map_or("none".into(), quoted);
            fail!(Conflict: "{path}: {name} has the units {own}, but its field has {wanted}; convert one");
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
