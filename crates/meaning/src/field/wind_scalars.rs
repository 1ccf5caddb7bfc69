//! Finding the scalars from which a wind is made, and telling which is which.

use crate::array::{Array, Parts};
use crate::dataset::{Wanted, listed};
use crate::input::Found;
use crate::input::Input;
use crate::note::Note;
use crate::reader::Reader;
use crate::vocabulary::roles::{is_statistic, standard_name, words};
use crate::vocabulary::units::{self, field_units};
use crate::vocabulary::wind_scalars::{PAIRS, WindScalar, is_other_vorticity};
use favest::analysis::Output;
use favest_io::{Result, fail, quoted};

/// See [`Input::wind_scalars`].
pub(crate) fn wind_scalars(input: &Input, names: &[String]) -> Result<(Reader, Vec<Output>)> {
    let found = if names.is_empty() { usual_wind_scalars(input)? } else { input.named(names)? };
    let arrays: Vec<&Array> = found.iter().map(|(_, parts)| &parts.re).collect();
    if let Some(other) = arrays.iter().find(|array| is_other_vorticity(array)) {
        fail!(
            Conflict: "{}: {} is an absolute, a potential or a horizontal vorticity, but a wind is made \
             from the relative one about the vertical; choose that with `variables`, or compute it first",
            input.paths(),
            quoted(&other.name)
        );
    }
    let Some((kinds, is_by_order)) = kinds(&arrays) else {
        let names: Vec<_> = arrays.iter().map(|array| quoted(&array.name).to_string()).collect();
        fail!(
            Ambiguous: "{}: neither names nor units show {} to be vorticity and divergence (s-1), or \
             stream function and velocity potential (m2 s-1); choose others with `variables`, \
             or rename them vorticity, divergence, stream_function or velocity_potential",
            input.paths(),
            names.join(" and ")
        );
    };
    let note = is_by_order.then(|| {
        let [a, b] = [0, 1].map(|k| {
            format!("{} is taken as the {}", quoted(&arrays[k].name), kinds[k].long_name())
        });
        Note::assumption(format!("{}: by their order, {a}, and {b}", input.paths()))
    });
    let mut reader = wind_scalars_reader(input, found, &kinds)?;
    reader.add_notes(note);
    Ok((reader, kinds))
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
        let is_other = |scalar: &WindScalar| {
            scalar.output != *kind
                && (scalar.names.contains(&stated)
                    || words(stated).iter().any(|word| word == scalar.output.name()))
        };
        if PAIRS.as_flattened().iter().any(is_other)
            || is_other_vorticity(array)
            || is_statistic(array)
        {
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
    let mut reader = input.scalars_reader(found)?;
    reader.kinds = kinds.to_vec();
    Ok(reader)
}

/// The variable that has one of the scalar's names or, failing that, is described as it.
fn find<'a>(
    input: &'a Input,
    scalar: &WindScalar,
    by_description: bool,
) -> Result<Option<Found<'a>>> {
    let named = input.find(Wanted::AnyOf(scalar.names))?.filter(|(_, parts)| {
        let is_length = units::of(&parts.re).is_some_and(|stated| units::are_same(stated, "m"));
        !is_length && !is_statistic(&parts.re)
    });
    if named.is_some() || !by_description {
        return Ok(named);
    }
    let described: Vec<&Array> = arrays(input).filter(|array| scalar.is_described(array)).collect();
    match described[..] {
        [] => Ok(None),
        [one] => input.find(Wanted::Named(&one.name)),
        _ => fail!(
            Ambiguous: "{}: it is ambiguous which of {} is the {}; choose with `variables`",
            input.paths(),
            listed(described.into_iter()),
            scalar.output.long_name()
        ),
    }
}

fn arrays(input: &Input) -> impl Iterator<Item = &Array> {
    input.files.iter().flat_map(|file| &file.arrays)
}

fn usual_wind_scalars(input: &Input) -> Result<Vec<Found<'_>>> {
    for by_description in [false, true] {
        for [first, second] in &PAIRS {
            if let (Some(a), Some(b)) =
                (find(input, first, by_description)?, find(input, second, by_description)?)
            {
                return Ok(vec![a, b]);
            }
        }
    }
    let mut lone = Vec::new();
    for (scalar, partner) in PAIRS.iter().flat_map(|[a, b]| [(a, b), (b, a)]) {
        // Short names mean other things too: `d` may be a depth, and `zeta` a sea level.
        let is_plausible = |(_, Parts { re, .. }): &Found| match re.attribute("units") {
            _ if scalar.is_described(re) => true,
            Some(_) => re.name.len() > 4 || scalar.has_si_units(re),
            None => re.name.len() > 2,
        };
        lone.extend(find(input, scalar, true)?.filter(is_plausible).map(|found| (found, partner)));
    }
    // What is only described does not compete with what is named.
    let is_named = |((_, parts), _): &(Found, _)| {
        PAIRS.as_flattened().iter().any(|scalar| scalar.is_named(&parts.re))
    };
    if lone.iter().any(is_named) {
        lone.retain(is_named);
    }
    match &lone[..] {
        [] => Err(input.lacks(
            "there is no vorticity, divergence, stream function or velocity potential",
            "name them with `variables`",
        )),
        [(found, partner)] => {
            let one = &found.1.re;
            // A scalar alone means that the other half of the wind is zero.
            if let Some(other) =
                arrays(input).find(|array| array.name != one.name && partner.may_be(array, one))
            {
                let [a, b] = if PAIRS.iter().any(|[first, _]| first.output == partner.output) {
                    [other, one]
                } else {
                    [one, other]
                };
                fail!(
                    Ambiguous: "{}: {} may be the {} that goes with {}; say `variables={},{}` if it is, \
                     or else `variables={}`",
                    input.paths(),
                    quoted(&other.name),
                    partner.output.long_name(),
                    quoted(&one.name),
                    quoted(&a.name),
                    quoted(&b.name),
                    quoted(&one.name)
                );
            }
            Ok(vec![found.clone()])
        }
        [((_, first), _), ((_, second), _), ..] => fail!(
            Ambiguous: "{}: {} and {} are not a pair; choose one with `variables`",
            input.paths(),
            quoted(&first.re.name),
            quoted(&second.re.name)
        ),
    }
}

/// What each array is, if they are one pair or one of a pair, and whether only their order tells.
fn kinds(arrays: &[&Array]) -> Option<(Vec<Output>, bool)> {
    PAIRS.iter().find_map(|pair| {
        let which = |test: fn(&WindScalar, &Array) -> bool, array| {
            let fits = pair.each_ref().map(|scalar| test(scalar, array));
            (fits[0] != fits[1]).then_some(usize::from(fits[1]))
        };
        // The outer `None` is for a name and a long name that disagree.
        let known = |array| match (
            which(WindScalar::is_named, array),
            which(WindScalar::is_described, array),
        ) {
            (Some(a), Some(b)) if a != b => None,
            (named, described) => Some(named.or(described)),
        };
        let outputs = |places: &[usize]| places.iter().map(|&k| pair[k].output).collect();
        let [a, b] = match *arrays {
            [one] => return Some((outputs(&[known(one)??]), false)),
            [a, b] => [a, b],
            _ => return None,
        };
        let (of_a, of_b) = (known(a)?, known(b)?);
        let [hint_a, hint_b] = [(of_a, a), (of_b, b)]
            .map(|(known, array)| known.or(which(WindScalar::resembles, array)));
        let has_units = pair[0].has_si_units(a) && pair[0].has_si_units(b);
        let (first, is_by_order) = match (hint_a, hint_b) {
            (Some(k), Some(l)) if k == l => return None,
            (Some(k), Some(_)) if of_a.or(of_b).is_some() => (k, false),
            _ if !has_units => return None,
            (Some(k), _) => (k, false),
            (_, Some(l)) => (1 - l, false),
            (None, None) => (0, true),
        };
        Some((outputs(&[first, 1 - first]), is_by_order))
    })
}
