//! What marks a vorticity, a divergence, a stream function and a velocity potential.

use favest::analysis::Output;

use crate::array::Array;
use crate::vocabulary::names::{
    DIVERGENCE, STREAM_FUNCTION, Synonyms, VELOCITY_POTENTIAL, VORTICITY, is_one_of, plain,
};
use crate::vocabulary::roles::{is_statistic, standard_component, standard_name, words};
use crate::vocabulary::units;

/// One of the scalars from which a wind is made.
pub(crate) struct WindScalar {
    pub output: Output,
    /// Its names and standard names.
    pub names: Synonyms,
    /// Its long name, without spaces and without [`QUALIFIERS`].
    long_name: &'static str,
    /// Names that as often mean something else, and so count only with its SI units.
    doubtful: Synonyms,
    /// What a name or a long name holds if it may be this scalar.
    stem: &'static str,
    si: &'static str,
}

/// The derivatives and the potentials. ECHAM and cdo write `sd` and `sf`, which are the depth and
/// the fall of snow at ECMWF.
#[rustfmt::skip]
pub(crate) const PAIRS: [[WindScalar; 2]; 2] = [
    [
        WindScalar { output: Output::Vorticity,         names: VORTICITY,          si: "s-1",
                     long_name: "vorticity",            doubtful: &["curl", "rot"], stem: "vor" },
        WindScalar { output: Output::Divergence,        names: DIVERGENCE,         si: "s-1",
                     long_name: "divergence",           doubtful: &["sd"],         stem: "div" },
    ],
    [
        WindScalar { output: Output::StreamFunction,    names: STREAM_FUNCTION,    si: "m2 s-1",
                     long_name: "streamfunction",       doubtful: &["sf"],         stem: "stream" },
        WindScalar { output: Output::VelocityPotential, names: VELOCITY_POTENTIAL, si: "m2 s-1",
                     long_name: "velocitypotential",    doubtful: &["velpot"],     stem: "pot" },
    ],
];

/// Words that leave a long name's meaning as it is, as in "relative vorticity of fluid". Any other
/// may change it, as in "moisture divergence".
const QUALIFIERS: Synonyms = &[
    "relative",
    "horizontal",
    "vertical",
    "upward",
    "component",
    "of",
    "the",
    "at",
    "fluid",
    "flow",
    "wind",
    "air",
    "current",
    "atmosphere",
    "atmospheric",
    "ocean",
    "layer",
    "mean",
    "daily",
    "monthly",
    "hpa",
    "mb",
];

impl WindScalar {
    pub fn has_si_units(&self, array: &Array) -> bool {
        units::of(array).is_some_and(|stated| units::are_same(stated, self.si))
    }

    pub fn is_named(&self, array: &Array) -> bool {
        let names = [Some(&*array.name), array.attribute("standard_name")];
        names.into_iter().flatten().any(|name| is_one_of(name, self.names))
    }

    /// Whether the long name says so, or else a doubtful name with the right units.
    pub fn is_described(&self, array: &Array) -> bool {
        let says = |text| {
            let mut words = words(text);
            words.retain(|word| {
                !QUALIFIERS.contains(&word.as_str())
                    && !word.starts_with(|c: char| c.is_ascii_digit())
            });
            words.concat() == self.long_name
        };
        let is_said = match array.attribute("long_name") {
            Some(text) => says(text),
            None => {
                says(&array.name)
                    || (is_one_of(&array.name, self.doubtful) && self.has_si_units(array))
            }
        };
        is_said
            && standard_name(array).is_none_or(|name| is_one_of(name, self.names))
            && !is_other_vorticity(array)
    }

    /// Whether the name or the long name hints at this scalar.
    pub fn resembles(&self, array: &Array) -> bool {
        let texts = [Some(&*array.name), array.attribute("long_name")];
        (is_one_of(&array.name, self.doubtful) && array.attribute("long_name").is_none())
            || texts.into_iter().flatten().any(|text| plain(text).contains(self.stem))
    }

    /// Whether an array that is not known to be this scalar may be, beside the other of its pair.
    pub fn may_be(&self, array: &Array, other: &Array) -> bool {
        let same_units = units::of(array).zip(units::of(other)).map(|(a, b)| units::are_same(a, b));
        let is_undescribed = array.attribute("long_name").is_none();
        let is_possible = match same_units {
            Some(are_same) => are_same && (is_undescribed || self.resembles(array)),
            None => self.resembles(array),
        };
        is_possible
            && array.dimensions == other.dimensions
            && standard_name(array).is_none()
            && !is_other_vorticity(array)
            && !is_statistic(array)
    }
}

/// Whether the name is that of one of the four.
pub(crate) fn is_named_as_scalar(array: &Array) -> bool {
    PAIRS.as_flattened().iter().any(|scalar| is_one_of(&array.name, scalar.names))
}

/// Whether the data say that this is an absolute or a potential vorticity, or one about a
/// horizontal axis.
pub(crate) fn is_other_vorticity(array: &Array) -> bool {
    let said = [Some(&*array.name), array.attribute("standard_name"), array.attribute("long_name")];
    is_one_of(&array.name, &["absv", "avo", "pv", "pvo"])
        || standard_component(array).is_some_and(|(_, of)| of.ends_with("vorticity"))
        || said.into_iter().flatten().map(words).any(|words| {
            words.iter().any(|word| word.starts_with("vort"))
                && words
                    .iter()
                    .any(|word| ["absolute", "abs", "potential"].contains(&word.as_str()))
        })
}
