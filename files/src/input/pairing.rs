//! Choosing the variables that make up a vector field.

use super::file::{Contents, Wanted};
use super::meaning::{
    has_other_units, is_named_as_scalar, is_no_velocity, is_scalar, standard_component,
    standard_name,
};
use super::{Found, Input, Reader};
use crate::array::Array;
use crate::error::{Result, fail, quoted};
use crate::names::{self, CARTESIAN, Role};

/// The variables of a field, and what the user should know of their choice.
pub(super) struct Choice<'a> {
    found: Vec<Found<'a>>,
    is_polar: bool,
    note: Option<String>,
}

/// A variable that may be one half of a velocity.
struct Half<'a> {
    file: &'a Contents,
    array: &'a Array,
    /// Without the ending of a real or an imaginary part.
    name: &'a str,
    role: Role,
    /// What follows or precedes the component in its name, such as a height.
    tag: Option<String>,
}

impl<'a> Half<'a> {
    fn of(file: &'a Contents, array: &'a Array) -> Option<Self> {
        let name = names::part(&array.name).map_or(&*array.name, |(stem, _)| stem);
        let named = names::wind(name);
        // Under our own names any vector is taken, since it need not be a velocity.
        let is_ours = ["u", "v"].iter().any(|ours| name.eq_ignore_ascii_case(ours));
        let role = role_by_standard_name(array).or(named.as_ref().map(|named| named.role))?;
        let is_other = match role {
            Role::Direction => false,
            _ if is_ours => is_scalar(array),
            _ => is_scalar(array) || is_no_velocity(array),
        };
        let ending = name.strip_prefix("u_").or(name.strip_prefix("v_")).map(str::to_owned);
        let tag = named.map(|named| named.tag).or(ending);
        (!is_other).then_some(Self { file, array, name, role, tag })
    }

    /// Whether the names differ in one letter alone.
    fn is_twin_of(&self, other: &Self) -> bool {
        let letters = self.name.bytes().zip(other.name.bytes());
        self.name.len() == other.name.len() && letters.filter(|(a, b)| a != b).count() == 1
    }

    fn goes_with(&self, other: &Self) -> bool {
        let is_said = |half: &Self| role_by_standard_name(half.array).is_some();
        // `vo` is a northward current in one archive and the vorticity in another.
        let is_doubtful = other.name.eq_ignore_ascii_case("vo")
            && !self.name.eq_ignore_ascii_case("uo")
            && !is_said(other);
        // `dd` is a direction beside `ff`, and elsewhere a day.
        let is_day = other.name.eq_ignore_ascii_case("dd") && !self.name.eq_ignore_ascii_case("ff");
        let tags_agree = match (&self.tag, &other.tag) {
            (Some(a), Some(b)) => a == b || (self.role == Role::Speed && b.is_empty()),
            _ => true,
        };
        tags_agree
            && !is_doubtful
            && !is_day
            && discord([self.file, other.file], [self.array, other.array]).is_none()
    }
}

fn role_by_standard_name(array: &Array) -> Option<Role> {
    let name = standard_name(array)?;
    if let Some((side, of)) = standard_component(array) {
        let is_velocity = of.ends_with("wind") || of.contains("_velocity");
        return is_velocity.then_some([Role::East, Role::North][side]);
    }
    let flow = ["wind_", "sea_water_velocity_", "sea_water_", "sea_ice_"];
    match flow.iter().find_map(|flow| name.strip_prefix(flow)) {
        Some("speed") => Some(Role::Speed),
        Some("from_direction" | "to_direction") => Some(Role::Direction),
        _ => name.starts_with("direction_of_sea_").then_some(Role::Direction),
    }
}

fn role_of(array: &Array) -> Option<Role> {
    role_by_standard_name(array).or(names::wind(&array.name).map(|named| named.role))
}

/// Whether the file says that a component points west or south.
fn is_reversed(array: &Array) -> bool {
    let said = standard_name(array).or(array.attribute("long_name")).unwrap_or("");
    let words = super::meaning::words(said);
    let says = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    // A long name may explain both signs.
    says(&["westward", "southward"]) && !says(&["eastward", "northward", "negative"])
}

/// Why the file says that two variables are not the components of one vector.
fn discord(files: [&Contents; 2], [a, b]: [&Array; 2]) -> Option<String> {
    if let Some(reversed) = [a, b].into_iter().find(|array| is_reversed(array)) {
        return Some(format!(
            "{} points west or south, so its sign must be changed first",
            quoted(&reversed.name)
        ));
    }
    if let Some(scalar) = [a, b].into_iter().find(|array| is_scalar(array)) {
        let name = quoted(standard_name(scalar)?);
        return Some(format!("{} is the scalar {name}", quoted(&scalar.name)));
    }
    if let (Some((first, of)), Some((second, other))) =
        (standard_component(a), standard_component(b))
        && (of != other || (first, second) != (0, 1))
    {
        let [a, b] = [standard_name(a)?, standard_name(b)?].map(quoted);
        return Some(format!("their standard names are {a} and {b}"));
    }
    let heights = files[0].heights(a).into_iter().zip(files[1].heights(b));
    // Numbers in the names count components, not heights, in a pair such as `u1`, `u2`.
    let names_count = role_of(a) == role_of(b);
    let differ = |(k, (a, b)): (usize, (Option<f64>, Option<f64>))| {
        a.zip(b).filter(|(a, b)| a != b && !(k == 1 && names_count))
    };
    let (a, b) = heights.enumerate().find_map(differ)?;
    Some(format!("they are at different heights, {a} and {b}"))
}

fn joined(pair: &[&Half; 2]) -> String {
    format!("{}, {}", quoted(pair[0].name), quoted(pair[1].name))
}

impl Input {
    /// The vector field with these components: east and north, a speed and a direction, or three
    /// Cartesian ones. It is refused if the file says that they are no vector.
    pub fn vector(&self, names: &[impl AsRef<str>]) -> Result<Reader> {
        let mut found = self.named(names)?;
        let mut is_polar = false;
        if let [(first, a), (second, b)] = &found[..] {
            let (a, b) = (&a.re, &b.re);
            let pair = format!("{}: {} and {}", self.paths(), quoted(&a.name), quoted(&b.name));
            if is_named_as_scalar(a) && is_named_as_scalar(b) {
                fail!(
                    "{pair} are scalars, not the components of a vector; `favest wind` makes the \
                     wind from vorticity and divergence, or from the two potentials"
                );
            }
            if let Some(cause) = discord([first, second], [a, b]) {
                fail!(
                    "{pair} are not the east and north of one vector, since {cause}; \
                     name two that belong together"
                );
            }
            let is_angle = |array: &Array| {
                let units = array.attribute("units").unwrap_or("").to_lowercase();
                let is_angle = ["deg", "rad", "°"].iter().any(|unit| units.starts_with(unit));
                role_of(array) == Some(Role::Direction)
                    || names::plain(&array.name).contains("dir")
                    || (is_angle && !units.contains(['/', '-']))
            };
            let angles = [is_angle(a), is_angle(b)];
            is_polar = angles[0] != angles[1];
            let has_speed = [a, b].iter().any(|array| role_of(array) == Some(Role::Speed));
            let has_component =
                [a, b].iter().any(|array| matches!(role_of(array), Some(Role::East | Role::North)));
            if (is_polar || has_speed) && has_component {
                fail!("{pair} are neither two components nor a speed and a direction; name either");
            }
            is_polar |= has_speed && role_of(a) != role_of(b) && !angles[0] && !angles[1];
            if is_polar && (angles[0] || role_of(b) == Some(Role::Speed)) {
                found.swap(0, 1);
            }
        }
        self.chosen(Choice { found, is_polar, note: None })
    }

    pub(super) fn chosen(&self, Choice { found, is_polar, note }: Choice) -> Result<Reader> {
        let mut reader = match is_polar {
            true => self.polar(found)?,
            false => self.reader(found, Contents::locate)?,
        };
        reader.add_notes(note);
        Ok(reader)
    }

    /// The field that the names and attributes point to, if there is one.
    pub(super) fn usual_field(&self) -> Result<Option<Choice<'_>>> {
        let halves = self.halves();
        let wind = self.pair(&halves, [Role::East, Role::North]);
        let three = self.all_of(&CARTESIAN);
        let mut passed_over = None;
        if let Ok(Some(found)) = &three {
            let first = &found[0].1.re;
            let is_ours = names::is_one_of(&first.name, &CARTESIAN[0][..2]);
            // Beside a wind, `ux` and its like are most likely derivatives.
            let is_field = match wind {
                Ok(Some(_)) => is_ours && !has_other_units(first),
                _ => is_ours || !is_no_velocity(first),
            };
            if is_field {
                let note = matches!(wind, Ok(Some(_))).then(|| self.note_of_choice(found));
                return Ok(Some(Choice { found: found.clone(), is_polar: false, note }));
            }
            passed_over = Some(quoted(&first.name));
        }
        if let Some(mut choice) = wind? {
            if self.holds("w") && choice.found[0].0.has_only_cartesian_positions() {
                fail!(
                    "{}: beside x, y, z it is ambiguous whether u, v, w are Cartesian or eastward, \
                     northward and upward; say which with --variables u,v,w or --variables u,v",
                    self.paths()
                )
            }
            if passed_over.is_some() {
                choice.note = Some(self.note_of_choice(&choice.found));
            }
            return Ok(Some(choice));
        }
        if let Some(choice) = self.pair(&halves, [Role::Speed, Role::Direction])? {
            return Ok(Some(choice));
        }
        self.explain_lone_halves(&halves)?;
        if let Some(name) = passed_over {
            fail!(
                "{}: the file says that {name} is no velocity; if it is a component of the field \
                 all the same, name the three with --variables",
                self.paths()
            );
        }
        three.map(|_| None)
    }

    fn halves(&self) -> Vec<Half<'_>> {
        let mut halves: Vec<Half> = Vec::new();
        for file in &self.files {
            let start = halves.len();
            for half in file.arrays.iter().filter_map(|array| Half::of(file, array)) {
                if !halves[start..].iter().any(|known| known.name == half.name) {
                    halves.push(half);
                }
            }
        }
        // Variables in groups count only if there are none above them.
        let depth = |half: &Half| half.name.matches('/').count();
        let top = halves.iter().map(depth).min();
        halves.retain(|half| Some(depth(half)) == top);
        halves
    }

    /// The one pair with these roles. Our own names win over all others.
    fn pair(&self, halves: &[Half], roles: [Role; 2]) -> Result<Option<Choice<'_>>> {
        let with = |role: Role| halves.iter().filter(move |half| half.role == role);
        let mut pairs: Vec<[&Half; 2]> = with(roles[0])
            .flat_map(|a| with(roles[1]).filter(|b| a.goes_with(b)).map(move |b| [a, b]))
            .collect();
        let all = pairs.len();
        for (a, b) in pairs.iter().flat_map(|pair| pairs[0].into_iter().zip(pair)) {
            if a.file.path != b.file.path {
                fail!(
                    "{} holds {} and {} holds {}; give one file for each component, and files of \
                     further times one by one, or choose with --variables",
                    a.file.path.display(),
                    quoted(a.name),
                    b.file.path.display(),
                    quoted(b.name)
                );
            }
        }
        let rank = |[a, b]: &[&Half; 2]| {
            let is_ours = a.name.eq_ignore_ascii_case("u") && b.name.eq_ignore_ascii_case("v");
            // Of the twins `ua`, `va` and `uo`, `vo`, the crossed pairs are none.
            let has_twin = |half: &Half, role| with(role).any(|other| half.is_twin_of(other));
            let is_crossed = !a.is_twin_of(b) && (has_twin(a, roles[1]) || has_twin(b, roles[0]));
            (is_crossed, has_other_units(a.array), !is_ours)
        };
        let best = pairs.iter().map(rank).min();
        pairs.retain(|pair| Some(rank(pair)) == best);
        let Some(pair) = pairs.first() else { return Ok(None) };
        let found = self.named(&pair.map(|half| half.name))?;
        if pairs.len() > 1 {
            let [east, north] = [0, 1].map(|k| {
                let mut names: Vec<String> = pairs.iter().map(|p| quoted(p[k].name)).collect();
                names.dedup();
                names.truncate(30);
                names.join(", ")
            });
            fail!(
                "{}: it is ambiguous which of {east} with {north} is meant; choose, as in \
                 --variables {},{}",
                self.paths(),
                pair[0].name,
                pair[1].name
            );
        }
        let note = match has_other_units(pair[0].array) {
            true => {
                Some(format!("{}: by their units, {} are no velocity", self.paths(), joined(pair)))
            }
            false => (all > 1).then(|| self.note_of_choice(&found)),
        };
        Ok(Some(Choice { found, is_polar: roles[0] == Role::Speed, note }))
    }

    fn note_of_choice(&self, found: &[Found]) -> String {
        let names = super::file::listed(found.iter().map(|(_, parts)| &parts.re));
        format!("{}: the field is taken from {names}; --variables chooses another", self.paths())
    }

    /// Fails if there are components that make no pair.
    fn explain_lone_halves(&self, halves: &[Half]) -> Result<()> {
        let first = |role| halves.iter().find(|half| half.role == role);
        let (there, absent) = match (first(Role::East), first(Role::North)) {
            (Some(a), Some(b)) => {
                let cause = discord([a.file, b.file], [a.array, b.array]);
                fail!(
                    "{}: {} are not one wind, since {}; give the components that belong \
                     together, and name them with --variables",
                    self.paths(),
                    joined(&[a, b]),
                    cause.as_deref().unwrap_or("their names tell of different heights or things")
                )
            }
            (Some(half), None) => (half, "v"),
            (None, Some(half)) if !is_named_as_scalar(half.array) => (half, "u"),
            _ => return Ok(()),
        };
        // A part that lacks its twin has the more telling message.
        self.find(Wanted::Named(there.name))?;
        Err(self.lacks(
            &format!("there is {} but no {absent}", quoted(there.name)),
            "give the file that holds it too, or name the components with --variables",
        ))
    }
}

#[test]
fn a_component_that_points_backwards_is_recognised() {
    let described = |key: &str, text: &str| {
        let mut array = Array::in_memory("u", Vec::new(), vec![1.0]);
        array.attributes.push((key.into(), text.into()));
        array
    };
    assert!(is_reversed(&described("standard_name", "westward_wind")));
    assert!(is_reversed(&described("long_name", "Wind, positive southward")));
    assert!(!is_reversed(&described("long_name", "zonal wind (westward is negative)")));
}
