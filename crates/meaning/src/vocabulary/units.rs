//! The many spellings of units.

use crate::array::Array;

/// For each unit of length, its symbol and its other names in the singular.
const LENGTHS: [(&str, &[&str]); 6] = [
    ("m", &["meter", "metre"]),
    ("cm", &["centimeter", "centimetre"]),
    ("mm", &["millimeter", "millimetre"]),
    ("km", &["kilometer", "kilometre"]),
    ("ft", &["foot", "feet"]),
    ("mile", &["mi"]),
];
/// For each unit of time, its symbol and its other names in the singular.
const TIMES: [(&str, &[&str]); 2] = [("s", &["sec", "second"]), ("h", &["hr", "hour"])];
/// Speeds that are written as one word. UDUNITS refuses most of these, or reads something else.
const ABBREVIATIONS: [(&str, &[&str]); 4] = [
    ("knots", &["knot", "kt", "kts", "kn"]),
    ("m s-1", &["mps"]),
    ("km h-1", &["kph", "kmh", "kmph"]),
    ("mile h-1", &["mph"]),
];
/// Common spellings that UDUNITS reads correctly, and which are therefore kept.
const KEPT: [&str; 4] = ["m/s", "m s**-1", "cm/s", "km/h"];

/// An array's units, unless it has none or they are empty.
pub(crate) fn of(array: &Array) -> Option<&str> {
    array.attribute("units").filter(|units| !units.is_empty())
}

/// Units in lower case, without spaces, brackets or signs for products and powers.
pub(crate) fn compact(units: &str) -> String {
    let marks = [' ', '_', '*', '^', '.', '·', '(', ')', '{', '}'];
    units.replace(marks, "").replace("⁻¹", "-1").to_lowercase()
}

/// The usual spelling of a speed, such as `cm s-1` for `centimeter/s`, if the units are one.
pub(crate) fn speed(units: &str) -> Option<String> {
    let units = compact(units);
    let spellings = |(symbol, names): (&'static str, &'static [&'static str])| {
        [symbol].into_iter().chain(names.iter().copied())
    };
    if let Some(word) = ABBREVIATIONS.into_iter().find(|&word| spellings(word).any(|s| s == units))
    {
        return Some(word.0.to_owned());
    }
    let is_per = |rest: &str, time: &str| {
        let divisor =
            rest.strip_prefix('/').or(rest.strip_prefix("per")).or(rest.strip_suffix("-1"));
        divisor.is_some_and(|word| {
            word == time || (time.len() > 1 && word.strip_suffix('s') == Some(time))
        })
    };
    LENGTHS.into_iter().find_map(|length| {
        let rests = spellings(length).filter_map(|name| units.strip_prefix(name));
        // A name may be in the plural.
        let rests: Vec<&str> =
            rests.flat_map(|rest| [rest, rest.strip_prefix('s').unwrap_or(rest)]).collect();
        let time = TIMES.into_iter().find(|&time| {
            spellings(time).any(|name| rests.iter().any(|rest| is_per(rest, name)))
        })?;
        Some(format!("{} {}-1", length.0, time.0))
    })
}

/// The units as an output states them: a speed is spelled so that UDUNITS reads it correctly.
pub(crate) fn for_output(units: &str) -> String {
    speed(units).filter(|_| !KEPT.contains(&units)).unwrap_or_else(|| units.to_owned())
}

/// Whether two spellings mean the same units.
pub(crate) fn are_same(a: &str, b: &str) -> bool {
    let key = |units: &str| {
        compact(&speed(units).unwrap_or(units.into())).replace("1/s", "/s").replace("s-1", "/s")
    };
    key(a) == key(b)
}

/// Whether the units say radians.
pub(crate) fn are_radians(units: &str) -> bool {
    compact(units).starts_with("rad")
}

/// Whether the units say degrees.
pub(crate) fn are_degrees(units: &str) -> bool {
    units.to_lowercase().contains("deg") || units.starts_with('°')
}

#[test]
fn speeds_are_recognised_however_they_are_spelled() {
    for (usual, spellings) in [
        ("m s-1", "ms-1,M/S,meter second-1,meters s-1,metres per second,m.s^-1,m/sec,mps,m s⁻¹"),
        ("cm s-1", "centimeter/s,cms-1,cm/sec"),
        ("mm s-1", "mm/s"),
        ("km h-1", "kph,km/hr,kilometers per hour"),
        ("mile h-1", "MPH,miles/hour"),
        ("knots", "kt,kn,Knots"),
    ] {
        for spelling in spellings.split(',') {
            assert_eq!(speed(spelling).as_deref(), Some(usual), "{spelling}");
        }
    }
    for other in ["m", "s-1", "m2 s-1", "m s-2", "m/s/s", "kg m-1 s-1", "m-1", ""] {
        assert_eq!(speed(other), None, "{other}");
    }
}
