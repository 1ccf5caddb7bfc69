//! Finding the scalars from which a wind is made, and telling which is which.

use crate::array::{Array, Parts};
use crate::dataset::Wanted;
use crate::input::Found;
use crate::input::Input;
use crate::reader::Reader;
use crate::vocabulary::names::{
    DIVERGENCE, STREAM_FUNCTION, Synonyms, VELOCITY_POTENTIAL, VORTICITY, is_one_of, plain,
};
use crate::vocabulary::roles::standard_name;
use crate::vocabulary::units::{self, field_units};
use favest::analysis::Output;
use favest_io::{Result, fail, quoted};

/// The derivatives and the potentials, each with the spellings of their SI units.
const PAIRS: [([Synonyms; 2], [&str; 2]); 2] = [
    ([VORTICITY, DIVERGENCE], ["s-1", "1/s"]),
    ([STREAM_FUNCTION, VELOCITY_POTENTIAL], ["m2s-1", "m2/s"]),
];

/// See [`Input::wind_scalars`].
pub(crate) fn wind_scalars(input: &Input, names: &[String]) -> Result<(Reader, Vec<Output>)> {
    let found = if names.is_empty() { usual_wind_scalars(input)? } else { input.named(names)? };
    let arrays: Vec<&Array> = found.iter().map(|(_, parts)| &parts.re).collect();
    if let Some(other) = arrays.iter().find(|array| is_other_vorticity(array)) {
        fail!(
            Conflict: "{}: {} is an absolute or a potential vorticity, but a wind is made from the \
             relative one; choose that with `variables`, or compute it first",
            input.paths(),
            quoted(&other.name)
        );
    }
    let Some(kinds) = kinds(&arrays) else {
        let names: Vec<_> = arrays.iter().map(|array| quoted(&array.name).to_string()).collect();
        fail!(
            Ambiguous: "{}: neither names nor units show {} to be vorticity and divergence (s-1), or \
             stream function and velocity potential (m2 s-1); choose others with `variables`, \
             or rename them vorticity, divergence, stream_function or velocity_potential",
            input.paths(),
            names.join(" and ")
        );
    };
    let kinds: Vec<Output> = kinds.iter().filter_map(|kind| kind.parse().ok()).collect();
    Ok((wind_scalars_reader(input, found, &kinds)?, kinds))
}

/// See [`Input::wind_scalars_of_kinds`].
pub(crate) fn wind_scalars_of_kinds(
    input: &Input,
    names: &[String],
    kinds: &[Output],
) -> Result<Reader> {
    let found = input.named(names)?;
    for ((_, Parts { re: array, .. }), kind) in found.iter().zip(kinds) {
        // A name says less than the argument does, since arithmetic on an array keeps it.
        let Some(stated) = standard_name(array) else { continue };
        let mut lists = PAIRS.iter().flat_map(|(lists, _)| lists);
        let is_other = lists.any(|list| list[0] != kind.name() && is_one_of(stated, list));
        if is_other || is_other_vorticity(array) {
            fail!(
                Conflict: "the {} has the standard name {}; give the right field, or convert \
                 it and correct its standard name",
                kind.long_name(),
                quoted(stated)
            );
        }
    }
    wind_scalars_reader(input, found, kinds)
}

fn wind_scalars_reader(input: &Input, found: Vec<Found>, kinds: &[Output]) -> Result<Reader> {
    if let ([(_, a), (_, b)], &[first, second]) = (&found[..], kinds)
        && let (Some(of_a), Some(of_b)) = (units::of(&a.re), units::of(&b.re))
        && !units::are_same(&field_units(first, Some(of_a)), &field_units(second, Some(of_b)))
    {
        let [a, b, of_a, of_b] = [&*a.re.name, &b.re.name, of_a, of_b].map(quoted);
        fail!(Conflict: "{}: {a} and {b} have the units {of_a} and {of_b}; convert one", input.paths());
    }
    input.scalars_reader(found)
}

fn usual_wind_scalars(input: &Input) -> Result<Vec<Found<'_>>> {
    let mut lone = Vec::new();
    for (lists, si) in PAIRS {
        let [first, second] = lists.map(|list| input.find(Wanted::AnyOf(list)));
        let found: Vec<Found> = first?.into_iter().chain(second?).collect();
        // Short names mean other things too: `d` may be a depth, and `zeta` a sea level.
        let is_plausible = |(_, parts): &Found| match parts.re.attribute("units") {
            Some(_) => parts.re.name.len() > 4 || has_units(&parts.re, si),
            None => parts.re.name.len() > 2,
        };
        let is_length = |(_, parts): &Found| has_units(&parts.re, ["m", "meter"]);
        if found.len() == 2 && !found.iter().any(is_length) {
            return Ok(found);
        }
        lone.extend(found.into_iter().filter(is_plausible));
    }
    match &lone[..] {
        [] => Err(input.lacks(
            "there is no vorticity, divergence, stream function or velocity potential",
            "name them with `variables`",
        )),
        [_] => Ok(lone),
        [(_, first), (_, second), ..] => fail!(
            Ambiguous: "{}: {} and {} are not a pair; choose one with `variables`",
            input.paths(),
            quoted(&first.re.name),
            quoted(&second.re.name)
        ),
    }
}

/// Whether the file says that this is an absolute or a potential vorticity.
fn is_other_vorticity(array: &Array) -> bool {
    let said = ["standard_name", "long_name"].into_iter().filter_map(|key| array.attribute(key));
    is_one_of(&array.name, &["absv", "avo", "pv", "pvo"])
        || said
            .map(plain)
            .any(|text| text.contains("absolute_vort") || text.contains("potential_vort"))
}

fn has_units(array: &Array, spellings: [&str; 2]) -> bool {
    units::of(array).is_some_and(|stated| spellings.iter().any(|si| units::are_same(stated, si)))
}

/// What each array is, if they are one pair or one of a pair. Names count first, and then units
/// and order.
fn kinds(arrays: &[&Array]) -> Option<Vec<&'static str>> {
    let is = |array: &Array, list: Synonyms| {
        [Some(&*array.name), array.attribute("standard_name")]
            .iter()
            .flatten()
            .any(|name| is_one_of(name, list))
    };
    PAIRS.into_iter().find_map(|([first, second], si)| {
        let named = |array: &Array| [first, second].iter().position(|list| is(array, list));
        let places = match *arrays {
            [one] => vec![named(one)?],
            [a, b] => match (named(a), named(b)) {
                (Some(a), Some(b)) if a != b => vec![a, b],
                (Some(_), Some(_)) => return None,
                _ if !has_units(a, si) || !has_units(b, si) => return None,
                (Some(1), _) | (_, Some(0)) => vec![1, 0],
                _ => vec![0, 1],
            },
            _ => return None,
        };
        Some(places.into_iter().map(|place| [first, second][place][0]).collect())
    })
}
