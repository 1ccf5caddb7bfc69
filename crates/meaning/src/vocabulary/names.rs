//! The names under which people keep fields. The first of each list is ours.

/// Names of one thing, in lower case.
pub type Synonyms = &'static [&'static str];

/// The names of the parts of a velocity, without any height. Spaces separate them.
#[rustfmt::skip]
const WIND_NAMES: [(WindRole, &str); 18] = {
    use WindRole::{Direction, East, North, Speed};
    [
        // Ours, and plain words.
        (East,  "u uwind u_wind wind_u u_component east eastward zonal_wind u_east ucur ucurr"),
        (North, "v vwind v_wind wind_v v_component north northward meridional_wind v_north vcur vcurr"),
        // CF and CMIP.
        (East,  "eastward_wind x_wind eastward_sea_water_velocity ua uo"),
        (North, "northward_wind y_wind northward_sea_water_velocity va vo"),
        // NCEP's reanalyses, wgrib2, NCL, and ECMWF's long forms.
        (East,  "uwnd ugrd uogrd u_grd umet u_component_of_wind"),
        (North, "vwnd vgrd vogrd v_grd vmet v_component_of_wind"),
        // MPAS.
        (East,  "ureconstructzonal uzonal velocityzonal"),
        (North, "ureconstructmeridional umeridional velocitymeridional"),
        // NEMO, POP and MITgcm, HYCOM.
        (East,  "vozocrtx uoce ssu uvel water_u"),
        (North, "vomecrty voce ssv vvel water_v"),
        // Plain words, CF and CMIP.
        (Speed,     "speed wind windspeed wind_speed sea_water_speed sfcwind"),
        (Direction, "direction winddirection wind_direction wind_dir winddir from_direction \
                     to_direction wind_from_direction wind_to_direction \
                     sea_water_velocity_to_direction"),
        // Buoys and stations.
        (Speed,     "wspd wspeed ws spd current_speed cspd"),
        (Direction, "wdir wd dir current_direction cdir"),
        // SYNOP and ECMWF.
        (Speed,     "ff si"),
        (Direction, "dd"),
        // GEMPAK.
        (Speed,     "sknt sped"),
        (Direction, "drct"),
    ]
};

/// What tables put before or after a component's name for its standard error, as in `u_err`. A
/// `std` is left out, as it more often tells how much the wind varies.
pub(crate) const ERROR_MARKS: Synonyms =
    &["error", "err", "sigma", "stderr", "standard_error", "uncertainty", "unc"];

/// The relative vorticity.
pub const VORTICITY: Synonyms = &[
    "vorticity",
    "vo",
    "svo",
    "vor",
    "vort",
    "relv",
    "zeta",
    "relative_vorticity",
    "atmosphere_relative_vorticity",
    "atmosphere_upward_relative_vorticity",
    "ocean_relative_vorticity",
];
/// The divergence.
pub const DIVERGENCE: Synonyms = &["divergence", "d", "div", "reld", "divergence_of_wind"];
/// The stream function.
pub const STREAM_FUNCTION: Synonyms = &[
    "stream_function",
    "streamfunction",
    "psi",
    "strf",
    "strm",
    "stream",
    "atmosphere_horizontal_streamfunction",
];
/// The velocity potential.
pub const VELOCITY_POTENTIAL: Synonyms = &[
    "velocity_potential",
    "chi",
    "vp",
    "vpot",
    "velopot",
    "atmosphere_horizontal_velocity_potential",
];

/// Cartesian components.
pub const CARTESIAN: [Synonyms; 3] = [
    &["tx", "t_x", "vx", "v_x", "ux", "fx"],
    &["ty", "t_y", "vy", "v_y", "uy", "fy"],
    &["tz", "t_z", "vz", "v_z", "uz", "fz"],
];

/// The degree and the order.
pub const HARMONIC: [Synonyms; 2] = [&["l", "degree", "ell"], &["m", "order"]];
/// The attribute that marks a spectral field of GRIB, in ecCodes' words.
pub const SPECTRAL: (&str, &str) = ("GRIB_gridType", "sh");
/// The two sets of coefficients.
pub const COEFFICIENTS: [Synonyms; 2] = [&["curl_free"], &["div_free"]];

/// What a variable gives of a velocity.
#[derive(Clone, Copy, PartialEq)]
pub enum WindRole {
    /// The first component.
    East,
    /// The second component.
    North,
    /// The magnitude.
    Speed,
    /// The bearing.
    Direction,
}

/// A name such as `u`, `v850`, `10u` or `UGRD_10maboveground`, taken apart.
pub struct WindName {
    /// What it gives.
    pub role: WindRole,
    /// The height or kind of level, if the name has one.
    pub tag: String,
}

impl WindName {
    /// The number that the tag begins with.
    pub fn height(&self) -> Option<f64> {
        self.tag.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }
}

/// What a name says of a velocity, if anything.
pub fn wind(name: &str) -> Option<WindName> {
    let name = plain(name.rsplit('/').next()?);
    let name = match name.as_str() {
        // CMIP's near-surface wind is at 10 m.
        "uas" => "u10",
        "vas" => "v10",
        name => name,
    };
    let lists = WIND_NAMES.into_iter();
    let mut stems = lists.flat_map(|(role, list)| list.split(' ').map(move |stem| (role, stem)));
    stems.find_map(|(role, stem)| {
        let is_number = |text: &&str| text.bytes().all(|byte| byte.is_ascii_digit());
        let rest = name.strip_suffix(stem).filter(is_number).or(name.strip_prefix(stem))?;
        let tag = rest.trim_start_matches('_');
        let unit = tag.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_height =
            unit != tag && ["", "m", "hpa", "mb"].contains(&unit.trim_start_matches('_'));
        // Converters of GRIB append the kind of level in words.
        let is_of_grib =
            rest.starts_with('_') && (stem.ends_with("grd") || stem.ends_with("_of_wind"));
        let tag = if is_height { &tag[..tag.len() - unit.len()] } else { tag };
        (rest.is_empty() || is_height || is_of_grib).then(|| WindName { role, tag: tag.to_owned() })
    })
}

/// A name in lower case, with underscores between its words.
pub fn plain(name: &str) -> String {
    let words = name.split([' ', '-']).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// A name without the ending that marks a real or an imaginary part, and whether it is the latter.
pub fn part(name: &str) -> Option<(&str, bool)> {
    let (stem, ending) = name.rsplit_once(['_', ' ', '-'])?;
    match ending.to_ascii_lowercase().as_str() {
        "re" | "real" => Some((stem, false)),
        "im" | "imag" => Some((stem, true)),
        _ => None,
    }
}

/// Whether a name, in any case and spacing, is in the list.
pub fn is_one_of(name: &str, synonyms: Synonyms) -> bool {
    synonyms.contains(&plain(name).as_str())
}

/// Whether this is the name of a component of a field, or of a part of one.
pub fn is_component(name: &str) -> bool {
    let stem = plain(part(name).map_or(name, |(stem, _)| stem));
    // `dd` is as often a day as a direction.
    if stem == "dd" {
        return false;
    }
    wind(&stem).is_some()
        || CARTESIAN.iter().chain(&COEFFICIENTS).any(|list| list.contains(&&*stem))
}
