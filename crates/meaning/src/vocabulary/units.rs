//! The many spellings of units, and those of results, which UDUNITS must be able to parse.

use favest::analysis::Output;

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
    units.replace(marks, "").replace("⁻¹", "-1").replace('²', "2").to_lowercase()
}

/// The usual spelling of a speed, such as `cm s-1` for `centimeter/s`, if the units are one.
pub(crate) fn speed(units: &str) -> Option<String> {
    // Without its space, the heat flux `K m s-1` would be in kilometres.
    if units.split([' ', '*', '.', '·']).any(|factor| factor == "K") {
        return None;
    }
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

/// Like [`compact`], with lengths and times as symbols: `m2/s` for pint's `meter ** 2 / second`.
pub(crate) fn in_symbols(units: &str) -> String {
    let symbol = |word: &str| {
        let is_meant = |name: &&str| word == *name || word.strip_suffix('s') == Some(name);
        let known = LENGTHS.iter().chain(&TIMES).find(|(_, names)| names.iter().any(is_meant));
        known.map_or(if word == "per" { "/" } else { word }, |(symbol, _)| symbol).to_owned()
    };
    let letters: Vec<char> = units.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_alphabetic() == b.is_alphabetic());
    compact(&runs.map(|run| symbol(&String::from_iter(run))).collect::<String>())
}

/// Whether two spellings mean the same units.
pub(crate) fn are_same(a: &str, b: &str) -> bool {
    let key = |units: &str| {
        in_symbols(&speed(units).unwrap_or(units.into())).replace("1/s", "/s").replace("s-1", "/s")
    };
    key(a) == key(b)
}

/// The units of an output, for a radius in metres and a field in the given units, by default
/// `m s-1`.
pub fn output_units(output: Output, of_field: Option<&str>) -> String {
    let speed = of_field.unwrap_or("m s-1");
    let is_si = are_same(speed, "m s-1");
    match output {
        Output::Vorticity | Output::Divergence if is_si => "s-1".into(),
        Output::Vorticity | Output::Divergence => format!("({speed}) m-1"),
        Output::StreamFunction | Output::VelocityPotential if is_si => "m2 s-1".into(),
        Output::StreamFunction | Output::VelocityPotential => format!("({speed}) m"),
        _ => speed.into(),
    }
}

/// The inverse of [`output_units`]: the units of a field whose output has the given ones, which
/// are SI units by default.
pub fn field_units(output: Output, of_output: Option<&str>) -> String {
    let Some(units) = of_output else { return "m s-1".into() };
    let (si, own, inverse) = match output {
        Output::Vorticity | Output::Divergence => ("s-1", ") m-1", "m"),
        Output::StreamFunction | Output::VelocityPotential => ("m2 s-1", ") m", "m-1"),
        _ => return units.into(),
    };
    match units.strip_prefix('(').and_then(|rest| rest.strip_suffix(own)) {
        Some(speed) => speed.into(),
        None if are_same(units, si) => "m s-1".into(),
        None => format!("({units}) {inverse}"),
    }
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
    for other in
        ["m", "s-1", "m2 s-1", "m s-2", "m/s/s", "kg m-1 s-1", "m-1", "K m s-1", "K*m/s", ""]
    {
        assert_eq!(speed(other), None, "{other}");
    }
}

#[test]
fn outputs_have_units() {
    assert_eq!(output_units(Output::StreamFunction, Some("m s**-1")), "m2 s-1");
    assert_eq!(output_units(Output::Vorticity, Some("knots")), "(knots) m-1");
    for spelling in ["meter second-1", "Metres per second", "m/sec", "meters s-1"] {
        assert_eq!(output_units(Output::Vorticity, Some(spelling)), "s-1");
    }
    assert_eq!(output_units(Output::Vorticity, Some("centimeter/s")), "(centimeter/s) m-1");
    assert_eq!(output_units(Output::UCurlFree, None), "m s-1");
    assert_eq!(field_units(Output::Vorticity, Some("s**-1")), "m s-1");
    assert_eq!(field_units(Output::StreamFunction, Some("(knots) m")), "knots");
    assert_eq!(field_units(Output::Divergence, Some("1e-6 s-1")), "(1e-6 s-1) m");
}

#[test]
fn the_spellings_of_pint_and_astropy_are_the_same_units() {
    let groups = [
        &["m s-1", "meter / second", "m / s", "meter_per_second"][..],
        &["knots", "kt", "knot", "kn"],
        &["km h-1", "km / h", "kilometer / hour"],
        &["s-1", "1 / second", "1 / s", "per second", "sec^-1"],
        &["m2 s-1", "meter ** 2 / second", "m2 / s", "m² s⁻¹"],
        &["m s-2"],
    ];
    let all = || groups.iter().enumerate().flat_map(|(k, group)| group.iter().map(move |u| (k, u)));
    for (k, a) in all() {
        all().for_each(|(l, b)| assert_eq!(are_same(a, b), k == l, "{a} and {b}"));
    }
}
