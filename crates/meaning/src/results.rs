//! The names, units and other attributes of results, which follow from those of the field.

use favest::analysis::Output;

use crate::note::Note;
use crate::quantity::Quantity;
use crate::reader::Reader;
use crate::vocabulary::roles::Medium;
use crate::vocabulary::units::{field_units, output_units};

/// CF's standard names of results, for a wind and for a current. It has none for the two parts.
#[rustfmt::skip]
const STANDARD_NAMES: [(&str, [Option<&str>; 2]); 6] = [
    ("vorticity",          [Some("atmosphere_relative_vorticity"), Some("ocean_relative_vorticity")]),
    ("divergence",         [Some("divergence_of_wind"), None]),
    ("stream_function",    [Some("atmosphere_horizontal_streamfunction"), None]),
    ("velocity_potential", [Some("atmosphere_horizontal_velocity_potential"), None]),
    ("u",                  [Some("eastward_wind"), Some("eastward_sea_water_velocity")]),
    ("v",                  [Some("northward_wind"), Some("northward_sea_water_velocity")]),
];
const COMPONENTS: [(&str, &str); 2] = [("u", "eastward"), ("v", "northward")];

fn quantity(field: &Reader, name: &str, long_name: String, units: Option<&str>) -> Quantity {
    let names = STANDARD_NAMES.iter().find(|(own, _)| *own == name);
    let standard = names.zip(field.medium).and_then(|((_, names), medium)| names[medium as usize]);
    let others = standard.map(|name| ("standard_name".into(), name.into())).into_iter().collect();
    Quantity { long_name: Some(long_name), others, ..Quantity::new(name, units) }
}

/// The units of the field, or of the wind that is made from it.
pub fn units(field: &Reader) -> Option<String> {
    let stored = field.quantities().swap_remove(0).units;
    field.kinds.first().map(|&kind| field_units(kind, stored.as_deref())).or(stored)
}

/// The field itself, on other points.
pub fn regridded(field: &Reader) -> Vec<Quantity> {
    if field.is_scalar() || field.layout().sites().degree().is_none() {
        field.described()
    } else {
        wind(field)
    }
}

/// These outputs of a Helmholtz decomposition, and a note if they are not in SI units.
pub fn helmholtz(field: &Reader, outputs: &[Output]) -> (Vec<Quantity>, Option<Note>) {
    let of_field = units(field);
    let units = |output| output_units(output, of_field.as_deref());
    let note = of_field.as_ref().filter(|_| units(Output::Vorticity) != "s-1").map(|stated| {
        let of_vorticity = units(Output::Vorticity);
        format!("the field is in {stated} and is not converted, so vorticity is in {of_vorticity}, not s-1")
    });
    let describe = |&output: &Output| {
        quantity(field, output.name(), output.long_name().into(), Some(&units(output)))
    };
    (outputs.iter().map(describe).collect(), note.map(Note::from))
}

/// The wind that is made from scalars or from coefficients.
pub fn wind(scalars: &Reader) -> Vec<Quantity> {
    let units = units(scalars);
    let what = if scalars.medium == Some(Medium::Air) { "wind" } else { "component" };
    let describe =
        |(name, side)| quantity(scalars, name, format!("{side} {what}"), units.as_deref());
    COMPONENTS.map(describe).into()
}

/// The gradient of a scalar.
pub fn gradient(scalar: &Reader) -> Vec<Quantity> {
    let units = units(scalar).map(|units| format!("({units}) m-1"));
    let describe = |(name, side)| Quantity {
        long_name: Some(format!("{side} gradient")),
        ..Quantity::new(name, units.as_deref())
    };
    COMPONENTS.map(describe).into()
}

/// The columns of a spectrum that have these names, of a field alone or against another. Each is an
/// integral over the unit sphere, and so 4π times a mean.
pub fn spectrum(field: &Reader, other: Option<&Reader>, names: &[&str]) -> Vec<Quantity> {
    let is_speed = |units: &Option<String>| {
        !field.is_scalar() && output_units(Output::Vorticity, units.as_deref()) == "s-1"
    };
    let product = |other: &Reader| match [field, other].map(units) {
        both if both.iter().all(is_speed) => Some("m2 s-2".to_owned()),
        [Some(a), Some(b)] if a == b => Some(format!("({a})2")),
        [Some(a), Some(b)] => Some(format!("({a}) ({b})")),
        _ => None,
    };
    let describe = |&name: &&str| {
        if name == "coherence" {
            return quantity(field, name, "coherence with the other field".into(), Some("1"));
        }
        let other = other.filter(|_| name.starts_with("cross_"));
        let cross = if other.is_some() { "cross " } else { "" };
        let what = if field.is_scalar() { "power" } else { "energy" };
        let part = match name.trim_start_matches("cross_") {
            "curl_free" => " of the curl-free part",
            "div_free" => " of the divergence-free part",
            _ => "",
        };
        let long_name = format!("{cross}{what}{part}, as an integral over the unit sphere");
        quantity(field, name, long_name, product(other.unwrap_or(field)).as_deref())
    };
    names.iter().map(describe).collect()
}
