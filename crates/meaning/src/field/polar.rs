//! East and north from a speed and a direction.

use std::f64::consts::TAU;

use crate::array::{Array, Parts};
use crate::input::Found;
use crate::input::Input;
use crate::note::Note;
use crate::positions;
use crate::reader::Reader;
use crate::reader::conversion::Polar;
use crate::vocabulary::roles::Medium;
use crate::vocabulary::roles::{standard_name, words};
use crate::vocabulary::units;
use favest_io::{Precision, Result, fail, quoted};

/// Whether the flow goes to the direction, and whether the file says which way it is meant.
fn goes_to(speed: &Array, direction: &Array) -> (bool, bool) {
    let said = [standard_name(direction), Some(&*direction.name), direction.attribute("long_name")];
    for text in said.into_iter().flatten() {
        // "From north", "relative to north" and "0 to 360" tell only of the angle.
        let words = words(text);
        let starts = |k: usize| {
            let fillers = ["the", "true", "geographic", "magnetic", "due"];
            let next = words[k + 1..].iter().find(|word| !fillers.contains(&word.as_str()));
            let before = k.checked_sub(1).map_or("", |before| &words[before]);
            next.is_some_and(|word| {
                word == "north" || word.starts_with(|c: char| c.is_ascii_digit())
            }) || ["relative", "respect", "referenced", "clockwise"].contains(&before)
        };
        for (_, word) in words.iter().enumerate().filter(|(k, _)| !starts(*k)) {
            match word.as_str() {
                "from" => return (false, true),
                "to" | "toward" | "towards" => return (true, true),
                _ => {}
            }
        }
    }
    let all = said.into_iter().chain([standard_name(speed), Some(&*speed.name)]).flatten();
    let of_water = ["current", "water", "ice", "drift", "cdir"];
    (all.flat_map(words).any(|word| of_water.contains(&&*word)), false)
}

fn full_circle(direction: &Array) -> Result<f64> {
    let name = quoted(&direction.name);
    let said = words(direction.attribute("long_name").unwrap_or(""));
    if said.iter().any(|word| word.starts_with("counter") || word.starts_with("anti")) {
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
    let (goes_to, is_said) = goes_to(speed, direction);
    // The arrays are described as the components into which the reader converts their values.
    let component = |file, name: &str, stored: &Array| {
        let mut array = stored.renamed(name);
        array.precision = Precision::Double;
        array.attributes.retain(|(key, _)| key == "coordinates" || key == "grid_mapping");
        array.attributes.extend(speed.attribute("units").map(|u| ("units".into(), u.into())));
        let side = if name == "u" { "eastward" } else { "northward" };
        array.attributes.push(("long_name".into(), format!("{side} component")));
        (file, Parts::real(array))
    };
    let components = vec![component(*file, "u", speed), component(*other, "v", direction)];
    let mut reader = input.reader(components, positions::locate)?;
    let without_units = units::of(direction).is_none().then(|| quoted(&direction.name));
    let sign = if goes_to { 1.0 } else { -1.0 };
    reader.conversion.polar = Some(Polar { full_circle, sign, without_units });
    reader.conversion.subjects[0] = format!("{}: the speed", file.path.display());
    reader.medium = Medium::of(standard_name(speed));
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
            (_, true) => "; for the opposite, name it from_direction",
            (_, false) => "; for the opposite, name it to_direction",
        }
    ))]);
    Ok(reader)
}

#[test]
fn words_about_the_angle_do_not_reverse_the_wind() {
    let described = |text: &str| {
        let mut array = Array::in_memory("wd", Vec::new(), vec![10.0]);
        array.attributes.push(("long_name".into(), text.into()));
        array
    };
    let speed = described("speed");
    for (text, expected) in [
        ("Wind direction (0 to 360)", (false, false)),
        ("wind direction relative to geographic north", (false, false)),
        ("current direction, clockwise from the north", (true, false)),
        ("direction that the wind blows to, from true north", (true, true)),
    ] {
        assert_eq!(goes_to(&speed, &described(text)), expected, "{text}");
    }
    assert!(full_circle(&described("direction counterclockwise from east")).is_err());
}
