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

fn units(field: &Reader) -> Option<String> {
    field.quantities().swap_remove(0).units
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

/// The wind that is made from scalars, of which the first is of this kind.
pub fn wind(scalars: &Reader, first: Output) -> Vec<Quantity> {
    let units = field_units(first, units(scalars).as_deref());
    let what = if scalars.medium == Some(Medium::Air) { "wind" } else { "component" };
    let describe = |(name, side)| quantity(scalars, name, format!("{side} {what}"), Some(&units));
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

/// The energies of a spectrum. Each is an integral over the unit sphere, and so 4π times a mean.
pub fn spectrum(field: &Reader) -> Vec<Quantity> {
    let units = match units(field) {
        Some(units) if output_units(Output::Vorticity, Some(&units)) != "s-1" => {
            format!("({units})2")
        }
        _ => "m2 s-2".into(),
    };
    let describe = |(name, part)| {
        let long_name = format!("energy{part}, as an integral over the unit sphere");
        quantity(field, name, long_name, Some(&units))
    };
    let parts = [
        ("curl_free", " of the curl-free part"),
        ("div_free", " of the divergence-free part"),
        ("total", ""),
    ];
    parts.map(describe).into()
}
