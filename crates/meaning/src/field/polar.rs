//! East and north from a speed and a direction.

use std::f64::consts::TAU;

use crate::dataset::Dataset;

use crate::array::{Array, Parts, blocks};
use crate::input::Found;
use crate::input::Input;
use crate::reader::Reader;
use crate::vocabulary::roles::{standard_name, words};
use crate::vocabulary::units;
use favest_io::{Float, Precision, Result, fail, quoted};

/// The share of a full circle by which rounding may put a direction beyond its range.
const ROUNDING: f64 = 0.001;

/// How a file states its directions.
pub(crate) struct Polar {
    /// A full circle in the direction's units.
    full_circle: f64,
    /// 1 if the flow goes to the direction, and -1 if it comes from there.
    sign: f64,
}

impl Polar {
    /// Replaces one slice's speeds and directions by its eastward and northward components.
    pub fn to_east_north<T: Float>(&self, speeds: &mut [T], directions: &mut [T]) {
        let mut angles: Vec<f64> = directions.iter().map(|&angle| angle.into()).collect();
        mask_negative_code(&mut angles, self.full_circle);
        for ((first, second), angle) in speeds.iter_mut().zip(directions).zip(angles) {
            let turns = angle / self.full_circle;
            let (east, north) = (TAU * turns).sin_cos();
            let components = match (*first).into() {
                // A calm has no direction, so archives put anything there.
                0.0 => [0.0; 2],
                // Codes such as 990 for a variable wind lie beyond a full circle.
                speed if speed > 0.0 && turns.abs() < 1.0 + ROUNDING => {
                    [east, north].map(|part| self.sign * speed * part)
                }
                _ => [f64::NAN; 2],
            };
            [*first, *second] = components.map(T::nearest);
        }
    }
}

/// Among directions that run past half a circle, a lone negative value such as -99 is a fill code.
fn mask_negative_code(directions: &mut [f64], full_circle: f64) {
    let Some(&code) = directions.iter().find(|&&angle| angle < -ROUNDING * full_circle) else {
        return;
    };
    let is_lone = directions
        .iter()
        .all(|&angle| angle == code || angle.is_nan() || angle >= -ROUNDING * full_circle);
    if is_lone && directions.iter().any(|angle| (0.51 * full_circle..=full_circle).contains(angle))
    {
        directions.iter_mut().filter(|angle| **angle == code).for_each(|angle| *angle = f64::NAN);
    }
}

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
        Some(units) if units::are_radians(units) => return Ok(TAU),
        Some(units) if units::are_degrees(units) => return Ok(360.0),
        Some(units) => {
            fail!("{name} is in {}, which is not an angle; give degrees", quoted(units))
        }
        None => {}
    }
    let first = blocks(&direction.shape()).next().unwrap_or_default();
    let sizes = direction.read(&first)?.into_iter().map(f64::abs).filter(|size| *size <= 360.0);
    let (count, largest) = sizes.fold((0, 0.0), |(n, most), size| (n + 1, size.max(most)));
    if count > 3 && largest > 0.0 && largest < TAU + 1e-3 {
        fail!(
            Ambiguous: "{name} has no units and looks like radians; give it in degrees, or state its units, \
             as in a heading \"direction (rad)\""
        );
    }
    Ok(360.0)
}

impl Input {
    /// The field of a speed and a direction, in this order.
    pub(crate) fn polar(&self, found: Vec<Found>) -> Result<Reader> {
        let [(file, speed), (other, direction)] = &found[..] else {
            fail!("a speed and a direction are two variables")
        };
        let pair = format!("{} and {}", quoted(&speed.re.name), quoted(&direction.re.name));
        if speed.im.is_some() || direction.im.is_some() {
            fail!(Conflict: "{}: {pair} must be real to be a speed and a direction", self.paths());
        }
        let (speed, direction) = (&speed.re, &direction.re);
        if speed.dimensions != direction.dimensions {
            fail!(Conflict: "{}: {pair} do not have the same axes; bring them onto one grid", self.paths());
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
        let mut reader = self.reader(components, Dataset::locate)?;
        reader.set_polar(Polar { full_circle, sign: if goes_to { 1.0 } else { -1.0 } });
        reader.add_notes([format!(
            "{}: {pair} are converted to u and v; the direction is {} where the flow {}, in {} \
             clockwise from north, and a speed of 0 is a calm{}",
            self.paths(),
            if is_said { "said to be" } else { "taken as" },
            if goes_to { "goes to" } else { "comes from" },
            if full_circle == TAU { "radians" } else { "degrees" },
            match (is_said, goes_to) {
                (true, _) => "",
                (_, true) => "; for the opposite, name it from_direction",
                (_, false) => "; for the opposite, name it to_direction",
            }
        )]);
        Ok(reader)
    }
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

#[test]
fn a_lone_negative_direction_is_a_code() {
    let (mut coded, mut signed) = ([10.0, -99.0, 350.0, -99.0], [10.0, -99.0, 170.0, -20.0]);
    mask_negative_code(&mut coded, 360.0);
    mask_negative_code(&mut signed, 360.0);
    assert_eq!(coded.map(f64::is_nan), [false, true, false, true]);
    assert_eq!(signed.map(f64::is_nan), [false; 4]);
}
