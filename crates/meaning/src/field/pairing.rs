//! Choosing the variables that make up a vector field.

use crate::array::Array;
use crate::dataset::{Dataset, Wanted};
use crate::field::mismatch::why_not_a_pair;
use crate::field::polar::polar;
use crate::input::Found;
use crate::input::Input;
use crate::positions;
use crate::reader::Reader;
use crate::vocabulary::bearings::is_angle;
use crate::vocabulary::names::{self, CARTESIAN, WindRole};
use crate::vocabulary::roles::{
    has_other_units, is_derived, is_no_velocity, is_scalar, is_statistic, role_by_long_name,
    role_by_standard_name, role_of, standard_name,
};
use crate::vocabulary::wind_scalars::is_named_as_scalar;
use favest_io::{Result, fail, quoted};

/// The variables of a field, and what the user should know of their choice.
pub(crate) struct Choice<'a> {
    found: Vec<Found<'a>>,
    is_polar: bool,
    note: Option<String>,
}

/// A variable that may be a component of a velocity, a speed or a direction.
struct Candidate<'a> {
    file: &'a Dataset,
    array: &'a Array,
    /// Without the ending of a real or an imaginary part.
    name: &'a str,
    role: WindRole,
    /// What follows or precedes the component in its name, such as a height.
    tag: Option<String>,
}

/// Staggered components of GRIB are numbered by their grids, as `u_grid1` and `v_grid2`.
fn without_grid(name: &str) -> &str {
    let parts = name.rsplit_once("_grid").filter(|(_, number)| number.parse::<u32>().is_ok());
    parts.map_or(name, |(stem, _)| stem)
}

impl<'a> Candidate<'a> {
    fn of(file: &'a Dataset, array: &'a Array) -> Option<Self> {
        let name = names::part(&array.name).map_or(&*array.name, |(stem, _)| stem);
        let named = names::wind(without_grid(name));
        // Under our own names any vector is taken, since it need not be a velocity.
        let is_ours = ["u", "v"].iter().any(|ours| name.eq_ignore_ascii_case(ours));
        let role = role_by_standard_name(array).or(named.as_ref().map(|named| named.role))?;
        let is_other = match role {
            _ if is_statistic(array) => true,
            WindRole::Direction => false,
            _ if is_ours => is_scalar(array),
            _ => is_scalar(array) || is_no_velocity(array),
        };
        let ending = ["u_", "v_"].iter().find_map(|start| without_grid(name).strip_prefix(start));
        let tag = named.map(|named| named.tag).or(ending.map(str::to_owned));
        (!is_other).then_some(Self { file, array, name, role, tag })
    }

    /// Long names are free text, so they count only if no variable has a known name.
    fn by_long_name(file: &'a Dataset, array: &'a Array) -> Option<Self> {
        let role = role_by_long_name(array).filter(|_| !is_no_velocity(array))?;
        Some(Self { file, array, name: &array.name, role, tag: None })
    }

    /// Whether the names differ in one letter alone.
    fn differs_by_one_letter_from(&self, other: &Self) -> bool {
        let letters = self.name.bytes().zip(other.name.bytes());
        self.name.len() == other.name.len() && letters.filter(|(a, b)| a != b).count() == 1
    }

    fn goes_with(&self, other: &Self) -> bool {
        let is_said = |candidate: &Self| role_by_standard_name(candidate.array).is_some();
        // `vo` is a northward current in one archive and the vorticity in another.
        let is_doubtful = other.name.eq_ignore_ascii_case("vo")
            && !self.name.eq_ignore_ascii_case("uo")
            && !is_said(other);
        // `dd` is a direction beside `ff`, and elsewhere a day.
        let is_day = other.name.eq_ignore_ascii_case("dd") && !self.name.eq_ignore_ascii_case("ff");
        let tags_agree = match (&self.tag, &other.tag) {
            (Some(a), Some(b)) => a == b || (self.role == WindRole::Speed && b.is_empty()),
            _ => true,
        };
        tags_agree
            && !is_doubtful
            && !is_day
            && why_not_a_pair([self.file, other.file], [self.array, other.array]).is_none()
    }
}

fn joined(pair: &[&Candidate; 2]) -> String {
    format!("{}, {}", quoted(pair[0].name), quoted(pair[1].name))
}

/// See [`Input::vector`].
pub(crate) fn vector(input: &Input, names: &[impl AsRef<str>]) -> Result<Reader> {
    let mut found = input.named(names)?;
    let mut is_polar = false;
    if let [(first, a), (second, b)] = &found[..] {
        let (a, b) = (&a.re, &b.re);
        let pair = format!("{}: {} and {}", input.paths(), quoted(&a.name), quoted(&b.name));
        if is_named_as_scalar(a) && is_named_as_scalar(b) {
            fail!(
                Conflict: "{pair} are scalars, not the components of a vector; `favest wind` makes the \
                 wind from vorticity and divergence, or from the two potentials"
            );
        }
        if let Some(cause) = why_not_a_pair([first, second], [a, b]) {
            fail!(
                Conflict: "{pair} are not the east and north of one vector, since {cause}; \
                 name two that belong together"
            );
        }
        let angles = [is_angle(a), is_angle(b)];
        is_polar = angles[0] != angles[1];
        let has_speed = [a, b].iter().any(|array| role_of(array) == Some(WindRole::Speed));
        let has_component = [a, b]
            .iter()
            .any(|array| matches!(role_of(array), Some(WindRole::East | WindRole::North)));
        if (is_polar || has_speed) && has_component {
            fail!(Conflict: "{pair} are neither two components nor a speed and a direction; name either");
        }
        is_polar |= has_speed && role_of(a) != role_of(b) && !angles[0] && !angles[1];
        if is_polar && (angles[0] || role_of(b) == Some(WindRole::Speed)) {
            found.swap(0, 1);
        }
    }
    chosen(input, Choice { found, is_polar, note: None })
}

pub(crate) fn chosen(input: &Input, Choice { found, is_polar, note }: Choice) -> Result<Reader> {
    let mut reader = match is_polar {
        true => polar(input, found)?,
        false if input.hints.direction.is_some() => fail!(
            Conflict: "{}: `direction` is for a speed and a direction, but {} are read as components; \
             leave it out, or name a speed and an angle in degrees with `variables`",
            input.paths(),
            crate::dataset::listed(found.iter().map(|(_, parts)| &parts.re))
        ),
        false => input.vector_reader(found)?,
    };
    reader.add_notes(note);
    Ok(reader)
}

/// The field that the names and attributes point to, if there is one.
pub(crate) fn usual_field(input: &Input) -> Result<Option<Choice<'_>>> {
    let candidates = all_candidates(input);
    let wind = only_pair(input, &candidates, [WindRole::East, WindRole::North]);
    let three = input.all_of(&CARTESIAN);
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
            let note = matches!(wind, Ok(Some(_))).then(|| note_of_choice(input, found));
            return Ok(Some(Choice { found: found.clone(), is_polar: false, note }));
        }
        passed_over = Some(quoted(&first.name));
    }
    if let Some(mut choice) = wind? {
        if input.holds("w") && positions::are_only_cartesian(choice.found[0].0) {
            fail!(
                Ambiguous: "{}: beside x, y, z it is ambiguous whether u, v, w are Cartesian or eastward, \
                 northward and upward; say which with `variables=u,v,w` or `variables=u,v`",
                input.paths()
            )
        }
        if passed_over.is_some() {
            choice.note = Some(note_of_choice(input, &choice.found));
        }
        return Ok(Some(choice));
    }
    if let Some(choice) = only_pair(input, &candidates, [WindRole::Speed, WindRole::Direction])? {
        return Ok(Some(choice));
    }
    explain_unpaired(input, &candidates)?;
    if let Some(name) = passed_over {
        fail!(
            Conflict: "{}: the file says that {name} is not a velocity; if it is a component of the field \
             all the same, name the three with `variables`",
            input.paths()
        );
    }
    three.map(|_| None)
}

fn all_candidates(input: &Input) -> Vec<Candidate<'_>> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for file in &input.files {
        let start = candidates.len();
        for candidate in file.arrays.iter().filter_map(|array| Candidate::of(file, array)) {
            if !candidates[start..].iter().any(|known| known.name == candidate.name) {
                candidates.push(candidate);
            }
        }
    }
    if candidates.is_empty() {
        for file in &input.files {
            candidates.extend(
                file.arrays.iter().filter_map(|array| Candidate::by_long_name(file, array)),
            );
        }
        // One alone is a scalar like any other.
        if candidates.iter().all(|candidate| candidate.role == candidates[0].role) {
            candidates.clear();
        }
    }
    // Variables in groups count only if there are none above them.
    let depth = |candidate: &Candidate| candidate.name.matches('/').count();
    let top = candidates.iter().map(depth).min();
    candidates.retain(|candidate| Some(depth(candidate)) == top);
    candidates
}

/// The one pair with these roles. Our own names win over all others.
fn only_pair<'a>(
    input: &'a Input,
    candidates: &[Candidate],
    roles: [WindRole; 2],
) -> Result<Option<Choice<'a>>> {
    let with = |role: WindRole| candidates.iter().filter(move |candidate| candidate.role == role);
    let mut pairs: Vec<[&Candidate; 2]> = with(roles[0])
        .flat_map(|a| with(roles[1]).filter(|b| a.goes_with(b)).map(move |b| [a, b]))
        .collect();
    let all = pairs.len();
    for (a, b) in pairs.iter().flat_map(|pair| pairs[0].into_iter().zip(pair)) {
        if a.file.path != b.file.path {
            fail!(
                Conflict: "{} holds {} and {} holds {}; files are joined only if they \
                     have the same variables, so leave one out, or choose with `variables`",
                a.file.path.display(),
                quoted(a.name),
                b.file.path.display(),
                quoted(b.name)
            );
        }
    }
    let rank = |[a, b]: &[&Candidate; 2]| {
        let is_ours = without_grid(a.name).eq_ignore_ascii_case("u")
            && without_grid(b.name).eq_ignore_ascii_case("v");
        // If `ua`, `va`, `uo` and `vo` are all there, `ua` and `vo` are not a pair.
        let has_twin = |candidate: &Candidate, role| {
            with(role).any(|other| candidate.differs_by_one_letter_from(other))
        };
        let is_crossed =
            !a.differs_by_one_letter_from(b) && (has_twin(a, roles[1]) || has_twin(b, roles[0]));
        (
            is_crossed,
            has_other_units(a.array),
            standard_name(a.array).is_some_and(is_derived),
            !is_ours,
        )
    };
    let best = pairs.iter().map(rank).min();
    pairs.retain(|pair| Some(rank(pair)) == best);
    let Some(pair) = pairs.first() else { return Ok(None) };
    let found = input.named(&pair.map(|candidate| candidate.name))?;
    if pairs.len() > 1 {
        let [east, north] = [0, 1].map(|k| {
            let mut names: Vec<String> = pairs.iter().map(|p| quoted(p[k].name)).collect();
            names.sort();
            names.dedup();
            names.truncate(30);
            names.join(", ")
        });
        fail!(
            Ambiguous: "{}: it is ambiguous which of {east} with {north} is meant; choose, as in \
             `variables={},{}`",
            input.paths(),
            pair[0].name,
            pair[1].name
        );
    }
    let note = match has_other_units(pair[0].array) {
        true => {
            Some(format!("{}: by their units, {} are not a velocity", input.paths(), joined(pair)))
        }
        false => {
            (all > 1 || role_of(pair[0].array).is_none()).then(|| note_of_choice(input, &found))
        }
    };
    Ok(Some(Choice { found, is_polar: roles[0] == WindRole::Speed, note }))
}

fn note_of_choice(input: &Input, found: &[Found]) -> String {
    let names = crate::dataset::listed(found.iter().map(|(_, parts)| &parts.re));
    format!("{}: the field is taken from {names}; `variables` chooses another", input.paths())
}

/// Fails if there are components that make no pair.
fn explain_unpaired(input: &Input, candidates: &[Candidate]) -> Result<()> {
    let first = |role| candidates.iter().find(|candidate| candidate.role == role);
    let (there, absent) = match (first(WindRole::East), first(WindRole::North)) {
        (Some(a), Some(b)) => {
            let cause = why_not_a_pair([a.file, b.file], [a.array, b.array]);
            fail!(
                Conflict: "{}: {} are not one wind, since {}; give the components that belong \
                 together, and name them with `variables`",
                input.paths(),
                joined(&[a, b]),
                cause
                    .as_deref()
                    .unwrap_or("their names indicate different heights or quantities")
            )
        }
        (Some(candidate), None) => (candidate, "v"),
        (None, Some(candidate)) if !is_named_as_scalar(candidate.array) => (candidate, "u"),
        _ => return Ok(()),
    };
    // A real part without its imaginary part gives a clearer error.
    input.find(Wanted::Named(there.name))?;
    Err(input.lacks(
        &format!("there is {} but no {absent}", quoted(there.name)),
        "give the file that holds it too, or name the components with `variables`",
    ))
}
