//! What marks a vector as a flow that no coast lets through.

use crate::array::Array;
use crate::vocabulary::names;
use crate::vocabulary::roles::{is_no_velocity, standard_name, words};

/// A description must have one of these. Ice drift is left out: it is also missing over open
/// water, and it crosses that edge freely.
const WATERS: [&str; 5] =
    ["_sea_water_", "_seawater_", "_ocean_", "_oceanic_", "_geostrophic_current"];
/// It must also have one of these words.
const FLOWS: [&str; 6] = ["velocity", "speed", "transport", "current", "currents", "flow"];
/// It must have none of these. Waves run ashore, and so does their Stokes drift.
const OTHERS: [&str; 8] = ["wind", "winds", "air", "atmosphere", "ice", "wave", "stokes", "sound"];
/// The names that only currents have: CMIP and CMEMS, NEMO, HYCOM, GRIB's two, ECMWF, and AVISO.
/// MITgcm's `uvel` may be a wind, and CICE's is ice.
const NAMES: &str = "uo vo umo vmo vozocrtx vomecrty uoce voce ssu ssv water_u water_v ucur vcur \
    ucurr vcurr uogrd vogrd ocu ocv ugos vgos ugosa vgosa eastward_sea_water_velocity \
    northward_sea_water_velocity sea_water_speed current_speed";

/// Whether this is a component, or the speed, of a velocity or a transport of sea water. A
/// standard name decides alone.
pub(crate) fn is_current(array: &Array) -> bool {
    let standard = standard_name(array);
    let words = words(standard.or(array.attribute("long_name")).unwrap_or(""));
    let has = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    let text = format!("_{}_", words.join("_"));
    let is_described = has(&FLOWS) && WATERS.iter().any(|water| text.contains(water));
    let name = names::plain(array.name.rsplit('/').next().unwrap_or(""));
    // Converters of GRIB append the level.
    let is_named =
        NAMES.split(' ').any(|one| name == one || (one.ends_with("grd") && name.starts_with(one)));
    let is_guessed = standard.is_none() && (is_named || has(&["current", "currents"]));
    (is_described || is_guessed) && !has(&OTHERS) && !is_no_velocity(array)
}
