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

/// The words for the two conventions, as in the scatterometer products of the OSI SAF. Buoys and
/// institutes bear them too, so they count only where they plainly describe a direction.
const CONVENTIONS: [(Synonyms, Bearing); 2] = [
    (&["meteorological", "meteorologic", "meteorology"], From),
    (&["oceanographic", "oceanographical", "oceanography"], To),
];
const CONVENTION: Synonyms = &["convention", "conventions", "sense", "definition"];
const DIRECTION: Synonyms = &["direction", "directions", "dir"];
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
    let is_so_named = is_pointing(array) || is_named_angle(array);
    role_of(array) == Some(WindRole::Direction)
        || name.contains("dir")
        || (is_so_named && stated.is_empty())
        || ((units::are_degrees(stated) || units::are_radians(stated))
            && !stated.contains(['/', '-']))
}

fn is_pointing(array: &Array) -> bool {
    // A direction's long name may call it an azimuth. `pm_az` is a component.
    role_of(array) != Some(WindRole::Direction)
        && (holds(&described(array), POINTINGS) || array.name.eq_ignore_ascii_case("az"))
}

fn is_named_angle(array: &Array) -> bool {
    holds(&words(&array.name), &["angle"])
}

/// Whether this is only the part of a velocity that lies along a line of sight.
pub(crate) fn is_along_a_beam(array: &Array) -> bool {
    // The long name of a whole speed may tell of the instrument.
    match role_of(array) {
        Some(WindRole::Speed) => false,
        _ => holds(&described(array), ALONG_A_BEAM),
    }
}

/// Which way a positive speed along a beam goes. CF has a standard name for each sense.
pub(crate) fn bearing_along_a_beam(speed: &Array, azimuth: &Array) -> Bearing {
    let is_inward =
        |array| standard_name(array).is_some_and(|name| name.ends_with("toward_instrument"));
    if is_inward(speed) != is_inward(azimuth) { Bearing::From } else { Bearing::To }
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
        false => {
            let is_bare_angle = units::of(direction).is_none() && is_named_angle(direction);
            (!is_pointing(direction) && !is_bare_angle).then_some(From)
        }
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

/// The flow that a word names.
fn flow(word: &str) -> Option<Synonyms> {
    [OF_AIR, OF_WATER, OF_WAVES].into_iter().find(|flow| flow.contains(&word))
}

/// What the word at `k` of a clause says, in a sentence that is about directions or is not.
fn in_clause(words: &[String], k: usize, is_of_directions: bool) -> Option<Bearing> {
    let (before, after) = (&words[k.saturating_sub(NEAR)..k], &words[k + 1..]);
    let after = &after[..after.len().min(NEAR)];
    let previous = &before[before.len().saturating_sub(1)..];
    let next = after.iter().find(|word| flow(word).is_none()).map(String::as_str);
    // "Directions are oceanographic" and "as in oceanography", but not "Bureau of Meteorology".
    let is_last =
        next.is_none() && (!holds(previous, &["of"]) || holds(before, &["those", "that"]));
    let is_convention = holds(before, CONVENTION)
        || holds(after, CONVENTION)
        || next.is_some_and(|word| DIRECTION.contains(&word))
        || (is_of_directions && (is_last || holds(previous, &["is", "are"])));
    // "The data come from a model" is not about the flow.
    let comes = holds(previous, &["come", "comes"])
        && (after.is_empty() || holds(words, &["where"]) || holds(after, &["north"]));
    let is_before_which = next == Some("which")
        && holds(before, DIRECTION)
        && !holds(previous, &["relative", "respect"]);
    let is_motion = holds(previous, MOTIONS) || comes || is_before_which;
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
    // The flows that are spoken of, and whether the next one to be named starts a new list.
    let (mut found, mut subjects, mut is_closed) = (Vec::new(), Vec::new(), false);
    for sentence in text.split(['.', ';', '\n']) {
        let is_of_directions = holds(&words(sentence), DIRECTION);
        for clause in sentence.split([',', '(', ')']).map(words) {
            for (k, word) in clause.iter().enumerate() {
                if let Some(flow) = flow(word) {
                    if std::mem::take(&mut is_closed) {
                        subjects.clear();
                    }
                    subjects.push(flow);
                }
                is_closed |= meaning(word, CONVENTIONS).is_some();
                let Some(bearing) = in_clause(&clause, k, is_of_directions) else { continue };
                let later = later_subjects(&clause[k + 1..]);
                let meant = if later.is_empty() { &subjects } else { &later };
                found.extend((meant.is_empty() || meant.contains(&own)).then_some(bearing));
                is_closed = true;
            }
        }
        // A sentence on directions may be continued by the next.
        subjects.retain(|_| is_of_directions);
        is_closed = true;
    }
    found
}

/// The flows in the rest of "oceanographic current direction" or "… convention is used for winds".
fn later_subjects(rest: &[String]) -> Vec<Synonyms> {
    let own =
        || rest.iter().take_while(|word| *word != "and" && meaning(word, CONVENTIONS).is_none());
    let start = own().position(|word| word == "for").map_or(0, |k| k + 1);
    let is_listed = |word: &&String| {
        flow(word).is_some() || (start > 0 && ["the", "all", "and"].contains(&word.as_str()))
    };
    rest[start..].iter().take_while(is_listed).filter_map(|word| flow(word)).collect()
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
    // A history tells of earlier states of the data, and keywords make no sentence.
    let tells = |(key, _): &&(String, String)| !holds(&words(key), &["history", "keywords"]);
    let is_of_directions = |(key, text): &&(String, String)| {
        holds(&words(&format!("{key} {}", text.replace('.', " "))), DIRECTION)
            || text.split_whitespace().any(|word| word == direction.name)
    };
    let of_variable = direction.attributes.iter().filter(tells).map(|entry| (true, entry));
    let of_file = of_file.iter().filter(tells).filter(is_of_directions).map(|entry| (false, entry));
    for (is_own, (key, text)) in of_variable.chain(of_file) {
        let owner = if is_own { "its" } else { "the file's" };
        let place = || format!("{owner} attribute {}", favest_io::quoted(key));
        // The variable's own remarks are about a direction, whether or not they say so.
        let is_remark = is_own && holds(&words(key), &["comment", "description", "note", "long"]);
        let mut said =
            in_prose(&format!("{} {text}", if is_remark { "direction" } else { key }), own);
        // As in `direction_convention = "to"`.
        if holds(&words(key), CONVENTION)
            && words(key).iter().filter_map(|word| flow(word)).all(|flow| flow == own)
        {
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
