//! What a variable's name and attributes say that it is.

use crate::array::Array;
use crate::vocabulary::names::{self, WindRole};
use crate::vocabulary::units;

/// Units of derivatives, stresses, potentials and angles, as [`units::in_symbols`] spells them.
const NO_VELOCITY: &str = "s-1 /s 1/s s-2 /s2 1/s2 m-1s-1 1/ms /ms ms-1m-1 m/s/m ms-2 m/s2 m/s/s \
    m2s-1 m2/s m2s-2 m2/s2 pa nm-2 n/m2 nm-2s n/m2s pascal newton/m2 dyn/cm2 dyne/cm2 kgm-1s-2 \
    km-1 k/m degree degrees";
/// Words of standard names and long names that describe something other than a velocity.
const OTHER_THINGS: [&str; 7] =
    ["vorticity", "divergence", "stress", "derivative", "tendency", "gradient", "shear"];
/// What may follow a standard name (CF, appendix C). Some writers join it with an underscore.
const MODIFIERS: [&str; 4] =
    ["_standard_error", "_number_of_observations", "_detection_minimum", "_status_flag"];

/// What makes a standard name that of something computed from a flow, and not of the flow.
const DERIVED: [&str; 6] = [
    "product_of_",
    "square_of_",
    "integral_",
    "tendency_of_",
    "_relative_to_",
    "ocean_barotropic_streamfunction",
];
/// The cell methods that measure a spread (CF, appendix E).
const SPREADS: [&str; 2] = ["standard_deviation", "variance"];
/// The things that have a speed and a direction in CF. The first that a standard name has counts.
const MOVERS: [&str; 7] = ["platform", "stokes", "swell", "wave", "ice", "water", "wind"];

/// The `standard_name`, unless it is a mere word, as some programs write there.
pub(crate) fn standard_name(array: &Array) -> Option<&str> {
    array.attribute("standard_name").filter(|name| name.contains('_'))
}

/// Whether a standard name is that of something computed from a flow, such as a flux.
pub(crate) fn is_derived(standard_name: &str) -> bool {
    DERIVED.iter().any(|part| standard_name.contains(part))
}

/// What moves, according to the standard name.
pub(crate) fn mover(array: &Array) -> Option<&'static str> {
    let words = words(standard_name(array)?);
    MOVERS.into_iter().find(|mover| words.iter().any(|word| word == mover))
}

/// The lower-case words of a name or a phrase.
pub(crate) fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '.');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether the units are known not to be those of a velocity.
pub(crate) fn has_other_units(array: &Array) -> bool {
    units::of(array)
        .map(units::in_symbols)
        .is_some_and(|units| NO_VELOCITY.split(' ').any(|other| other == units))
}

/// Whether the file says that this is not a velocity.
pub(crate) fn is_no_velocity(array: &Array) -> bool {
    let said = standard_name(array).or(array.attribute("long_name")).unwrap_or("");
    has_other_units(array) || words(said).iter().any(|word| OTHER_THINGS.contains(&&**word))
}

/// Which component a standard name means (0 east, 1 north), and of what.
pub(crate) fn standard_component(array: &Array) -> Option<(usize, String)> {
    // CROCO appends the place in the cell, as in `sea_water_x_velocity_at_u_location`.
    let name = standard_name(array)?;
    let mut words = words(
        name.strip_suffix("_at_u_location").or(name.strip_suffix("_at_v_location")).unwrap_or(name),
    );
    let sides = [["eastward", "x"], ["northward", "y"]];
    let side_of = |word: &String| sides.iter().position(|side| side.contains(&&**word));
    let at = words.iter().position(|word| side_of(word).is_some())?;
    let side = side_of(&words.remove(at))?;
    words.retain(|word| word != "grid");
    Some((side, words.join("_")))
}

/// Whether the file says that this is a scalar, and so not a component of a vector.
pub(crate) fn is_scalar(array: &Array) -> bool {
    let scalars = [
        "vorticity",
        "divergence",
        "streamfunction",
        "potential",
        "temperature",
        "pressure",
        "humidity",
        "geopotential",
    ];
    let words = words(standard_name(array).unwrap_or(""));
    standard_component(array).is_none()
        && words.iter().any(|word| scalars.contains(&&**word))
        && !words.iter().any(|word| ["z", "upward", "downward"].contains(&&**word))
}

/// Whether this is a statistic of a quantity, such as its error, and not the quantity itself.
pub(crate) fn is_statistic(array: &Array) -> bool {
    let name = names::plain(standard_name(array).unwrap_or(""));
    // What stands in brackets is a comment.
    let methods = array.attribute("cell_methods").unwrap_or("").split(['(', ')']).step_by(2);
    MODIFIERS.iter().any(|modifier| name.ends_with(modifier))
        || methods.flat_map(str::split_whitespace).any(|word| SPREADS.contains(&word))
}

/// The role that a CF standard name gives.
pub(crate) fn role_by_standard_name(array: &Array) -> Option<WindRole> {
    let name = standard_name(array)?;
    if let Some((side, of)) = standard_component(array) {
        let is_velocity = of.ends_with("wind") || of.contains("_velocity");
        return is_velocity.then_some([WindRole::East, WindRole::North][side]);
    }
    let flow = ["wind_", "sea_water_velocity_", "sea_water_", "sea_ice_"];
    match flow.iter().find_map(|flow| name.strip_prefix(flow)) {
        Some("speed") => Some(WindRole::Speed),
        Some("from_direction" | "to_direction") => Some(WindRole::Direction),
        _ => name.starts_with("direction_of_sea_").then_some(WindRole::Direction),
    }
}

/// The role that a long name such as "Zonal Velocity" or "U component of wind" gives to a
/// variable in the units of a speed.
pub(crate) fn role_by_long_name(array: &Array) -> Option<WindRole> {
    units::speed(units::of(array)?)?;
    let words = words(array.attribute("long_name")?);
    let says = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    let role = match (says(&["zonal", "eastward", "u"]), says(&["meridional", "northward", "v"])) {
        (true, false) => WindRole::East,
        (false, true) => WindRole::North,
        _ => return None,
    };
    let is_other = says(&["error", "deviation", "uncertainty", "spread", "gust", "maximum"]);
    (says(&["wind", "velocity", "current"]) && !is_other && !is_statistic(array)).then_some(role)
}

/// The role that the standard name gives, or else the name.
pub(crate) fn role_of(array: &Array) -> Option<WindRole> {
    role_by_standard_name(array).or(names::wind(&array.name).map(|named| named.role))
}

/// What moves. Tables have a column for each, in this order.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Medium {
    Air,
    Sea,
}

impl Medium {
    /// A field counts as a wind unless its standard name says otherwise.
    pub fn of(standard_name: Option<&str>) -> Option<Self> {
        match standard_name.unwrap_or("wind") {
            name if is_derived(name) => None,
            name if name.contains("wind") || name.starts_with("atmosphere") => Some(Self::Air),
            name if name.starts_with("ocean") || name.contains("sea_water") => Some(Self::Sea),
            _ => None,
        }
    }
}
