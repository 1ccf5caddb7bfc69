//! The units of the outputs, written so that UDUNITS can parse them.

use crate::analysis::Output;

/// The units of an output, for a radius in metres and a field in the given units, by default
/// `m s-1`.
pub fn output_units(output: Output, of_field: Option<&str>) -> String {
    let speed = of_field.unwrap_or("m s-1");
    let is_si = ["m/s", "ms-1"].contains(&plain(speed).as_str());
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
    let (si, own, inverse): (&[&str], _, _) = match output {
        Output::Vorticity | Output::Divergence => (&["s-1", "1/s", "/s"], ") m-1", "m"),
        Output::StreamFunction | Output::VelocityPotential => (&["m2s-1", "m2/s"], ") m", "m-1"),
        _ => return units.into(),
    };
    match units.strip_prefix('(').and_then(|rest| rest.strip_suffix(own)) {
        Some(speed) => speed.into(),
        None if si.contains(&plain(units).as_str()) => "m s-1".into(),
        None => format!("({units}) {inverse}"),
    }
}

/// Units with metres and seconds as symbols, and without the marks that spellings differ in.
fn plain(units: &str) -> String {
    let mut units = units.to_lowercase().replace("metre", "meter").replace(" per ", "/");
    for (word, symbol) in
        [("meters", "m"), ("meter", "m"), ("seconds", "s"), ("second", "s"), ("sec", "s")]
    {
        units = units.replace(word, symbol);
    }
    units.replace([' ', '*', '^', '.'], "")
}
