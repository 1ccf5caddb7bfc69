//! East and north from a speed and a direction.

use std::f64::consts::TAU;

use crate::array::{Array, Parts};
use crate::dataset::Dataset;
use crate::hints::Bearing;
use crate::input::Found;
use crate::input::Input;
use crate::note::Note;
use crate::positions;
use crate::reader::Reader;
use crate::reader::conversion::Polar;
use crate::vocabulary::bearings::{
    bearing_along_a_beam, is_along_a_beam, stated_bearings, usual_bearing,
};
use crate::vocabulary::currents::is_current;
use crate::vocabulary::roles::Medium;
use crate::vocabulary::roles::{standard_name, words};
use crate::vocabulary::units;
use favest_io::{Precision, Result, fail, quoted};

/// Which way the direction is meant, and whether the user or the data say so.
fn bearing(
    input: &Input,
    file: &Dataset,
    speed: &Array,
    direction: &Array,
) -> Result<(Bearing, bool)> {
    if let Some(given) = input.hints.direction {
        return Ok((given, true));
    }
    let name = quoted(&direction.name);
    let stated = stated_bearings(speed, direction, &file.attributes);
    let place = |wanted| stated.iter().find(|(bearing, _)| *bearing == wanted).map(|(_, at)| at);
    match (place(Bearing::From), place(Bearing::To), usual_bearing(speed, direction)) {
        (Some(from), Some(to), _) => fail!(
            Conflict: "{name} is where the flow comes from according to {from}, but where it goes to \
             according to {to}; say which with `direction=from` or `direction=to`"
        ),
        (Some(_), None, _) => Ok((Bearing::From, true)),
        (None, Some(_), _) => Ok((Bearing::To, true)),
        (None, None, Some(usual)) => Ok((usual, false)),
        (None, None, None) => fail!(
            Ambiguous: "{name} is an angle, but nothing says that it is the direction of the flow; if it \
             is, and {} is the whole speed, say `direction=from` or `direction=to`",
            quoted(&speed.name)
        ),
    }
}

pub(super) fn full_circle(direction: &Array) -> Result<f64> {
    let name = quoted(&direction.name);
    let said = ["long_name", "units"].map(|key| words(direction.attribute(key).unwrap_or("")));
    let is_backwards =
        |word: &String| ["counter", "anti", "ccw"].iter().any(|it| word.starts_with(it));
    let is_from_east = said[1].ends_with(&["from".into(), "east".into()]);
    if said.iter().flatten().any(is_backwards) || is_from_east {
        fail!("{name} does not run clockwise from north; convert the wind to u and v first");
    }
    match units::of(direction) {
        Some(units) if units::are_radians(units) => Ok(TAU),
        Some(units) if !units::are_degrees(units) => {
            fail!("{name} is in {}, which is not an angle; give degrees", quoted(units))
        }
        _ => Ok(360.0),
    }
}

/// The field of a speed and a direction, in this order.
pub(crate) fn polar(input: &Input, found: Vec<Found>) -> Result<Reader> {
    converted(input, found, false)
}

/// The part of a field that lies along lines of sight, from the names of a speed and an azimuth.
pub(crate) fn along(input: &Input, names: &[String; 2]) -> Result<Reader> {
    converted(input, input.named(names)?, true)
}

fn converted(input: &Input, found: Vec<Found>, is_along: bool) -> Result<Reader> {
    let [(file, speed), (other, direction)] = &found[..] else {
        fail!("a speed and a direction are two variables")
    };
    let pair = format!("{} and {}", quoted(&speed.re.name), quoted(&direction.re.name));
    if speed.im.is_some() || direction.im.is_some() {
        fail!(Conflict: "{}: {pair} must be real to be a speed and a direction", input.paths());
    }
    let (speed, direction) = (&speed.re, &direction.re);
    if speed.dimensions != direction.dimensions {
        fail!(Conflict: "{}: {pair} do not have the same axes; bring them onto one grid", input.paths());
    }
    let full_circle = full_circle(direction).map_err(|e| e.at(other.path.display()))?;
    if is_along_a_beam(speed) && !is_along {
        fail!(
            Conflict: "{}: {pair} give only the part of a velocity that lies along a line of sight; \
             name them with `along` to fit them, or name two components with `variables`",
            input.paths()
        );
    }
    let (bearing, is_said) = match is_along {
        true => {
            (input.hints.direction.unwrap_or_else(|| bearing_along_a_beam(speed, direction)), true)
        }
        false => bearing(input, other, speed, direction).map_err(|e| e.at(other.path.display()))?,
    };
    let goes_to = bearing == Bearing::To;
    // The arrays are described as the components into which the reader converts their values.
    let component = |file, name: &str, stored: &Array| {
        let mut array = stored.renamed(name);
        array.precision = Precision::Double;
        array
            .attributes
            .retain(|(key, _)| ["coordinates", "grid_mapping", "earth_radius"].contains(&&**key));
        array.attributes.extend(speed.attribute("units").map(|u| ("units".into(), u.into())));
        let side = if name == "u" { "eastward" } else { "northward" };
        array.attributes.push(("long_name".into(), format!("{side} component")));
        (file, Parts::real(array))
    };
    let components = vec![component(*file, "u", speed), component(*other, "v", direction)];
    let mut reader = input.reader(components, positions::locate)?;
    let without_units = units::of(direction).is_none().then(|| quoted(&direction.name));
    let sign = if goes_to { 1.0 } else { -1.0 };
    reader.conversion.polar =
        Some(Polar { full_circle, sign, without_units, is_along, speed: speed.name.clone() });
    reader.conversion.subjects[0] = format!("{}: the speed", file.path.display());
    reader.medium = Medium::of(standard_name(speed));
    reader.is_current = is_current(speed);
    if is_along {
        let way = if goes_to { "towards" } else { "from" };
        reader.add_notes([format!(
            "{}: {pair} are a speed along a line of sight and its azimuth, clockwise from north; \
             a positive speed is a flow {way} that azimuth, unless `direction` says otherwise",
            input.paths()
        )]);
        return Ok(reader);
    }
    let note = if is_said { Note::from } else { Note::assumption };
    reader.add_notes([note(format!(
        "{}: {pair} are converted to u and v; the direction is {} where the flow {}, in {} \
         clockwise from north, and a speed of 0 is a calm{}",
        input.paths(),
        if is_said { "said to be" } else { "taken as" },
        if goes_to { "goes to" } else { "comes from" },
        if full_circle == TAU { "radians" } else { "degrees" },
        match (is_said, goes_to) {
            (true, _) => "",
            (_, true) => "; for the opposite, say `direction=from`",
            (_, false) => "; for the opposite, say `direction=to`",
        }
    ))]);
    Ok(reader)
}
