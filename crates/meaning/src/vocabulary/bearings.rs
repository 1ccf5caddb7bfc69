//! What marks an angle, and whether a flow comes from its direction or goes to it.

use crate::array::{Array, Attributes};
use crate::hints::Bearing::{self, From, To};
use crate::vocabulary::names::{self, Synonyms, WindRole};
use crate::vocabulary::roles::{role_of, standard_name, words};
use crate::vocabulary::units;

/// Angles of beams, ships and tracks, for which neither sense is the usual one.
const POINTINGS: Synonyms =
    &["azimuth", "azim", "azi", "bearing", "heading", "hdg", "course", "cog"];
/// What radars and lidars call the part of a velocity that lies along their beam.
const ALONG_A_BEAM: Synonyms = &["los", "vlos", "hlos", "sight", "radial", "doppler", "vrad"];

/// The words for the two conventions, as in the scatterometer products of the OSI SAF.
const CONVENTIONS: [(Synonyms, Bearing); 2] = [
    (&["meteorological", "meteorologic", "meteorology"], From),
    (&["oceanographic", "oceanographical", "oceanography"], To),
];
/// Such a word counts only near one of these or at the end, since institutes bear it too.
const OF_A_CONVENTION: Synonyms =
    &["convention", "conventions", "sense", "definition", "direction", "directions"];
/// A preposition counts after a verb of motion, as in "blowing from", or before "which".
const PREPOSITIONS: [(Synonyms, Bearing); 2] =
    [(&["from"], From), (&["to", "toward", "towards"], To)];
const MOTIONS: Synonyms = &[
    "blow", "blows", "blowing", "flow", "flows", "flowing", "coming", "goes", "going", "moves",
    "moving",
];
/// These reverse what follows, as in "not the meteorological convention".
const NEGATIONS: Synonyms = &["not", "unlike", "opposite", "than", "instead"];
/// How many words apart two may stand and still belong together.
const NEAR: usize = 3;

const OF_AIR: Synonyms = &["wind", "winds"];
const OF_WATER: Synonyms = &["current", "currents", "water", "ice", "drift", "cdir"];
const OF_WAVES: Synonyms = &["wave", "waves", "swell"];

fn holds(words: &[String], any: Synonyms) -> bool {
    words.iter().any(|word| any.contains(&word.as_str()))
}

/// The words of the name, the standard name and the long name.
fn described(array: &Array) -> Vec<String> {
    let texts = [Some(&*array.name), standard_name(array), array.attribute("long_name")];
    texts.into_iter().flatten().flat_map(words).collect()
}

/// Whether the name or the units are those of an angle.
pub(crate) fn is_angle(array: &Array) -> bool {
    let stated = units::of(array).unwrap_or("");
    let name = names::plain(&array.name);
    let is_so_named = is_pointing(array) || name == "az" || holds(&words(&name), &["angle"]);
    role_of(array) == Some(WindRole::Direction)
        || name.contains("dir")
        || (is_so_named && stated.is_empty())
        || ((units::are_degrees(stated) || units::are_radians(stated))
            && !stated.contains(['/', '-']))
}

fn is_pointing(array: &Array) -> bool {
    holds(&described(array), POINTINGS)
}

/// Whether this is only the part of a velocity that lies along a line of sight.
pub(crate) fn is_along_a_beam(array: &Array) -> bool {
    holds(&described(array), ALONG_A_BEAM)
}

fn is_of_water(speed: &Array, direction: &Array) -> bool {
    let of_speed = [standard_name(speed), Some(&*speed.name)].into_iter().flatten().flat_map(words);
    holds(&of_speed.chain(described(direction)).collect::<Vec<_>>(), OF_WATER)
}

/// The sense that is usual for such a flow, if there is one.
pub(crate) fn usual_bearing(speed: &Array, direction: &Array) -> Option<Bearing> {
    let is_of_air = holds(&described(direction), OF_AIR);
    match is_of_water(speed, direction) {
        true => Some(To),
        false if is_of_air => Some(From),
        false => (!is_pointing(direction) && names::plain(&direction.name) != "az").then_some(From),
    }
}

fn meaning(word: &str, table: [(Synonyms, Bearing); 2]) -> Option<Bearing> {
    table.into_iter().find(|(any, _)| any.contains(&word)).map(|(_, bearing)| bearing)
}

/// What a name says, such as `wind_to_direction`, and whether its wording leaves no doubt.
fn in_label(text: &str) -> Option<(Bearing, bool)> {
    let words = words(text);
    (0..words.len()).find_map(|k| {
        // "From north", "relative to north" and "0 to 360" tell only of the angle.
        let fillers = ["the", "true", "geographic", "magnetic", "due"];
        let next = words[k + 1..].iter().find(|word| !fillers.contains(&word.as_str()));
        let before = k.checked_sub(1).map_or("", |before| &words[before]);
        let is_of_angle = next.is_some_and(|word| {
            ["north", "degrees", "radians"].contains(&word.as_str())
                || word.starts_with(|c: char| c.is_ascii_digit())
        }) || ["relative", "respect", "referenced", "clockwise"]
            .contains(&before);
        let bearing = meaning(&words[k], PREPOSITIONS).filter(|_| !is_of_angle)?;
        Some((bearing, next.is_none_or(|word| word == "direction")))
    })
}

/// What the word at `k` of a clause says.
fn in_clause(words: &[String], k: usize) -> Option<Bearing> {
    let (before, after) = (&words[k.saturating_sub(NEAR)..k], &words[k + 1..]);
    let after = &after[..after.len().min(NEAR)];
    let is_convention =
        after.is_empty() || holds(before, OF_A_CONVENTION) || holds(after, OF_A_CONVENTION);
    let previous = &before[before.len().saturating_sub(1)..];
    // "The data come from a model" is not about the flow.
    let comes =
        holds(previous, &["come", "comes"]) && (after.is_empty() || holds(words, &["where"]));
    let is_motion = holds(previous, MOTIONS)
        || comes
        || (after.first().is_some_and(|word| word == "which")
            && !holds(previous, &["relative", "respect"]));
    let bearing = (meaning(&words[k], CONVENTIONS).filter(|_| is_convention)).or(meaning(
        &words[k],
        PREPOSITIONS,
    )
    .filter(|_| is_motion))?;
    Some(match (bearing, holds(before, NEGATIONS)) {
        (From, false) | (To, true) => From,
        (To, false) | (From, true) => To,
    })
}

/// What a comment says, leaving out what it says of other flows than `own`.
fn in_prose(text: &str, own: Synonyms) -> Vec<Bearing> {
    let mut found = Vec::new();
    // A clause that names no flow goes on about the last one.
    let mut is_of_own = true;
    for clause in text.split(['.', ';', ',', '\n', '(', ')']).flat_map(|part| part.split(" and ")) {
        let words = words(clause);
        if [OF_AIR, OF_WATER, OF_WAVES].iter().any(|flow| holds(&words, flow)) {
            is_of_own = holds(&words, own);
        }
        found.extend((0..words.len()).filter(|_| is_of_own).filter_map(|k| in_clause(&words, k)));
    }
    found
}

/// Every statement of the direction's sense, with the place where it stands.
pub(crate) fn stated_bearings(
    speed: &Array,
    direction: &Array,
    of_file: &Attributes,
) -> Vec<(Bearing, String)> {
    let labels = [("standard name", standard_name(direction)), ("name", Some(&*direction.name))];
    let mut found: Vec<(Bearing, String)> = labels
        .into_iter()
        .filter_map(|(place, text)| Some((in_label(text?)?.0, format!("its {place}"))))
        .collect();
    let own = match is_of_water(speed, direction) {
        _ if holds(&described(direction), OF_WAVES) => OF_WAVES,
        true => OF_WATER,
        false => OF_AIR,
    };
    // A history tells of earlier states of the data.
    let is_of_directions = |(key, text): &&(String, String)| {
        let all = format!("{key} {text}").to_lowercase();
        !key.eq_ignore_ascii_case("history")
            && (all.contains("direction")
                || text.split_whitespace().any(|word| word == direction.name))
    };
    let of_variable = direction.attributes.iter().filter(|(key, _)| key != "history");
    let of_file = of_file.iter().filter(is_of_directions).map(|entry| ("the file's", entry));
    for (owner, (key, text)) in of_variable.map(|entry| ("its", entry)).chain(of_file) {
        let place = || format!("{owner} attribute {}", favest_io::quoted(key));
        let mut said = in_prose(&format!("{key} {text}"), own);
        // As in `direction_convention = "to"`.
        if holds(&words(key), OF_A_CONVENTION) {
            said.extend(meaning(&text.trim().to_lowercase(), PREPOSITIONS));
        }
        found.extend(said.into_iter().map(|bearing| (bearing, place())));
    }
    // A preposition in a long name may mean something else, as in "direction from a buoy".
    let in_long_name = direction.attribute("long_name").and_then(in_label);
    if let Some((bearing, _)) = in_long_name.filter(|&(_, is_sure)| is_sure || found.is_empty()) {
        found.push((bearing, "its long name".into()));
    }
    found
}
