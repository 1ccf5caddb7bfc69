//! The names under which people keep positions and fields. The first of each list is ours.

pub(crate) type Synonyms = &'static [&'static str];

pub(crate) const LATITUDE: Synonyms = &[
    "lat",
    "latitude",
    "lats",
    "latitudes",
    "lat_0",
    "lat_deg",
    "latitude_deg",
    "nav_lat",
    "xlat",
];
pub(crate) const LONGITUDE: Synonyms = &[
    "lon",
    "longitude",
    "lons",
    "longitudes",
    "long",
    "lng",
    "lon_0",
    "lon_deg",
    "longitude_deg",
    "nav_lon",
    "xlong",
];
pub(crate) const POSITION: [Synonyms; 3] = [&["x"], &["y"], &["z"]];
pub(crate) const WEIGHT: Synonyms = &["weight", "weights", "wgt"];

pub(crate) const EAST_NORTH: [Synonyms; 2] = [
    &[
        "u",
        "uwnd",
        "uwind",
        "u_wind",
        "ua",
        "uas",
        "u10",
        "u10m",
        "u100",
        "10u",
        "ugrd",
        "uo",
        "uvel",
        "u_component",
        "u_component_of_wind",
        "east",
        "eastward",
        "eastward_wind",
        "zonal_wind",
        "x_wind",
        "eastward_sea_water_velocity",
    ],
    &[
        "v",
        "vwnd",
        "vwind",
        "v_wind",
        "va",
        "vas",
        "v10",
        "v10m",
        "v100",
        "10v",
        "vgrd",
        "vo",
        "vvel",
        "v_component",
        "v_component_of_wind",
        "north",
        "northward",
        "northward_wind",
        "meridional_wind",
        "y_wind",
        "northward_sea_water_velocity",
    ],
];
pub(crate) const CARTESIAN: [Synonyms; 3] = [
    &["tx", "t_x", "vx", "v_x", "ux", "fx"],
    &["ty", "t_y", "vy", "v_y", "uy", "fy"],
    &["tz", "t_z", "vz", "v_z", "uz", "fz"],
];

pub(crate) const HARMONIC: [Synonyms; 2] = [&["l", "degree", "ell"], &["m", "order"]];
pub(crate) const COEFFICIENTS: [Synonyms; 2] = [&["curl_free"], &["div_free"]];

/// Positions in radians, as the Matlab package keeps them. No column of a file is taken for these.
pub(crate) const RADIANS: [Synonyms; 2] = [&["x(1,:)"], &["x(2,:)"]];

/// A name in lower case, with underscores between its words.
pub(crate) fn plain(name: &str) -> String {
    let words = name.split([' ', '-']).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// A name without the ending that marks a real or an imaginary part, and whether it is the latter.
pub(crate) fn part(name: &str) -> Option<(&str, bool)> {
    let (stem, ending) = name.rsplit_once(['_', ' ', '-'])?;
    match ending.to_ascii_lowercase().as_str() {
        "re" | "real" => Some((stem, false)),
        "im" | "imag" => Some((stem, true)),
        _ => None,
    }
}

pub(crate) fn is_one_of(name: &str, synonyms: Synonyms) -> bool {
    synonyms.contains(&plain(name).as_str())
}

/// Whether this is the name of a component of a field, or of a part of one.
pub(crate) fn is_component(name: &str) -> bool {
    let stem = plain(part(name).map_or(name, |(stem, _)| stem));
    [&EAST_NORTH[..], &CARTESIAN, &COEFFICIENTS].concat().iter().any(|list| list.contains(&&*stem))
}
