//! What marks a longitude, a latitude, a weight and an axis of slices. The first name of each list
//! is ours, and "CF" is the Climate and Forecast conventions.

use crate::array::Array;
use crate::vocabulary::names::{HARMONIC, Synonyms, is_one_of, plain};
use crate::vocabulary::units;

/// A longitude: the names in common use, then those of NCL, NEMO and WRF.
#[rustfmt::skip]
pub const LONGITUDE: Synonyms = &[
    "lon", "longitude", "lons", "longitudes", "long", "lng", "lon_deg", "longitude_deg",
    "lon_0", "nav_lon", "xlong",
];
/// A latitude, likewise.
#[rustfmt::skip]
pub const LATITUDE: Synonyms = &[
    "lat", "latitude", "lats", "latitudes", "lat_deg", "latitude_deg",
    "lat_0", "nav_lat", "xlat",
];
/// A Cartesian position.
pub const POSITION: [Synonyms; 3] = [&["x"], &["y"], &["z"]];
/// Positions in radians, as the Matlab package keeps them. No column of a file is taken for these.
pub const RADIANS: [Synonyms; 2] = [&["x(1,:)"], &["x(2,:)"]];
/// The weight of a point.
pub const WEIGHT: Synonyms = &["weight", "weights", "wgt"];

/// A model, its names for the centres of its cells, and those for its other points.
type Model = (&'static str, &'static str, &'static str);

/// Each pair is `longitude/latitude`.
#[rustfmt::skip]
const MODELS: [Model; 9] = [
    ("MPAS",  "loncell/latcell",                 "lonvertex/latvertex lonedge/latedge"),
    ("ICON",  "clon/clat",                       "vlon/vlat elon/elat"),
    ("SCRIP", "grid_center_lon/grid_center_lat", ""),
    ("FV3",   "grid_lont/grid_latt",             ""),
    ("WRF",   "xlong_m/xlat_m",                  "xlong_u/xlat_u xlong_v/xlat_v"),
    ("POP",   "tlong/tlat tlon/tlat",            "ulong/ulat ulon/ulat"),
    ("ROMS",  "lon_rho/lat_rho",                 "lon_u/lat_u lon_v/lat_v"),
    ("MOM",   "geolon/geolat",                   "geolon_u/geolat_u geolon_v/geolat_v geolon_c/geolat_c"),
    ("NEMO",  "glamt/gphit",                     "glamu/gphiu glamv/gphiv"),
];
/// The models that give positions in radians, often without saying so.
const IN_RADIANS: [&str; 2] = ["MPAS", "ICON"];

/// Axes that have the units of angles, but as a rule count the cells of a cubed sphere.
#[rustfmt::skip]
pub(crate) const CELL_AXES: Synonyms = &[
    "grid_xt", "grid_yt", "grid_x", "grid_y", // FV3
    "xdim", "ydim",                           // GEOS
];
/// The axis of a cubed sphere's faces, in FV3, in GEOS and in xgcm.
pub(crate) const FACE_AXES: Synonyms = &["tile", "nf", "face"];
/// The length of that axis.
pub(crate) const FACES_OF_A_CUBE: usize = 6;
/// Our record of the sphere's radius: an attribute in NetCDF, and elsewhere an array or a column.
pub const RADIUS: &str = "sphere_radius";
/// Words by which a long name says that an axis holds no positions. The first is GEOS's.
pub(crate) const FAKE: Synonyms = &["fake", "dummy"];
/// The word by which MOM says that an axis is true only south of the Arctic.
pub(crate) const NOMINAL: Synonyms = &["nominal"];

/// Axes of slices, besides any whose name contains "time".
#[rustfmt::skip]
const SLICE_AXES: Synonyms = &[
    // Times; `step` is cfgrib's.
    "t", "date", "day", "month", "year", "hour", "step", "lead", "record",
    // Levels; `plev` is CMIP's, and `bottom_top` WRF's.
    "level", "lev", "plev", "pressure", "height", "altitude", "depth", "layer", "z", "bottom_top",
    // Members; `number` is cfgrib's, and `realization` CF's.
    "member", "number", "ensemble", "ens", "realization",
];

/// Angles in other units than degrees and radians, in the singular.
#[rustfmt::skip]
const OTHER_ANGLES: Synonyms = &[
    "centidegree", "millidegree", "microdegree", "mdeg", "mrad", "gon", "grad", "ddmm",
    "arcmin", "arcminute", "arcsec", "arcsecond", "mas", "h", "hr", "hour", "hourangle",
];
/// Units that say nothing, or abbreviate "decimal degrees".
const NO_UNITS: Synonyms = &["", "1", "-", "none", "dd"];

/// How far single precision may put an angle in degrees beyond its range.
pub(crate) const ROUNDING: f64 = 1e-4;

/// What marks the longitude or the latitude.
pub(crate) struct Angle {
    /// Its place in a pair.
    index: usize,
    usual: Synonyms,
    /// CF 4.1 and 4.2.
    standard_name: &'static str,
    /// The positive direction and the negative one, as units name them (CF 4.1 and 4.2).
    pub sides: [&'static str; 2],
    /// Its name and its standard name on a grid with a rotated pole (CF 5.6).
    rotated: Synonyms,
    /// Its largest size in degrees.
    pub limit: f64,
}

/// The longitude and the latitude.
pub(crate) const ANGLES: [Angle; 2] = [
    Angle {
        index: 0,
        usual: LONGITUDE,
        standard_name: "longitude",
        sides: ["east", "west"],
        rotated: &["rlon", "grid_longitude"],
        limit: 720.0,
    },
    Angle {
        index: 1,
        usual: LATITUDE,
        standard_name: "latitude",
        sides: ["north", "south"],
        rotated: &["rlat", "grid_latitude"],
        limit: 90.0 + ROUNDING,
    },
];

impl Angle {
    fn is_among(&self, pairs: &str, name: &str) -> bool {
        let name = plain(name);
        pairs.split_whitespace().any(|pair| pair.split('/').nth(self.index) == Some(&name))
    }

    fn model(&self, name: &str) -> Option<&'static Model> {
        MODELS.iter().find(|model| self.is_among(model.1, name) || self.is_among(model.2, name))
    }

    pub fn is_of_a_model(&self, name: &str) -> bool {
        self.model(name).is_some()
    }

    pub fn is_usually_in_radians(&self, name: &str) -> bool {
        self.model(name).is_some_and(|model| IN_RADIANS.contains(&model.0))
    }

    pub fn is_usual(&self, name: &str) -> bool {
        is_one_of(name, self.usual)
    }

    fn is_marked(&self, array: &Array) -> bool {
        array.attribute("standard_name") == Some(self.standard_name)
            || self.sides.iter().any(|side| has_degrees_to(array, side))
    }

    /// ICON marks its true positions as CF marks rotated ones.
    pub fn is_rotated(&self, array: &Array) -> bool {
        is_one_of(&array.name, self.rotated)
            || (array.attribute("standard_name") == Some(self.rotated[1])
                && !self.is_of_a_model(&array.name))
    }

    /// Whether a name suggests this angle.
    pub fn sounds_like(&self, name: &str) -> bool {
        let name = plain(name);
        let is_at_an_end = |word: &&str| name.starts_with(word) || name.ends_with(word);
        self.is_of_a_model(&name) || self.usual.iter().any(is_at_an_end)
    }

    /// How sure it is that an array holds this angle: 0 is best. Where there is no field to go
    /// by, a mesh stands for the centres of its cells.
    pub fn rank(&self, array: &Array, has_field: bool) -> Option<u8> {
        match &array.name {
            _ if self.is_rotated(array) => None,
            // A single value, such as that of a section, does not place a field.
            name if self.is_usual(name) && array.dimensions.is_empty() => Some(3),
            name if self.is_usual(name) => Some(0),
            name if !has_field && MODELS.iter().any(|row| self.is_among(row.1, name)) => Some(1),
            name => {
                let has_side = side(name).is_some_and(|side| self.sides.contains(&side));
                (self.is_of_a_model(name) || self.is_marked(array) || has_side).then_some(2)
            }
        }
    }

    /// Like `rank`, for the arrays that a `coordinates` attribute lists, where names count less.
    pub fn listed_rank(&self, array: &Array) -> Option<u8> {
        let is_loose = !self.is_rotated(array) && self.sounds_like(&array.name);
        self.rank(array, true).map(|_| 0).or(is_loose.then_some(1))
    }
}

/// The side that a name such as `lon_west` or `latitude_N` counts to.
pub fn side(name: &str) -> Option<&'static str> {
    let name = plain(name);
    let (stem, ending) = name.rsplit_once('_')?;
    let angle = ANGLES.iter().find(|angle| angle.usual.contains(&stem))?;
    angle.sides.into_iter().find(|side| [side, &side[..1]].contains(&ending))
}

/// Whether a table's heading names this side, as `lon_west`, `lon (W)` and `lat (°S)` do.
pub(crate) fn is_headed(array: &Array, wanted: &str) -> bool {
    let units = array.attribute("units").unwrap_or("").to_ascii_lowercase();
    match units.trim_start_matches(['°', ' ']) {
        "" | "deg" | "degs" | "degree" | "degrees" => side(&array.name) == Some(wanted),
        word => [wanted, &wanted[..1]].contains(&word),
    }
}

/// Whether units such as `degrees_west` or `degreeW` name this side.
pub(crate) fn has_degrees_to(array: &Array, side: &str) -> bool {
    let units = array.attribute("units").unwrap_or("");
    // The s of a plural is not south. Only a capital after a small letter is, as in CF's `degreeN`.
    if units.ends_with("egreeS") || units.ends_with("egS") {
        return side == "south";
    }
    let units = units.to_ascii_lowercase();
    let rest =
        ["degrees", "degree", "degs", "deg", "°"].iter().find_map(|word| units.strip_prefix(word));
    rest.is_some_and(|rest| [side, &side[..1]].contains(&rest.trim_start_matches(['_', ' '])))
}

/// Whether a position with these units is in degrees or radians, or `None` if they are unknown.
pub(crate) fn are_of_a_position(text: &str) -> Option<bool> {
    let word = units::compact(text);
    let stem = ANGLES.iter().flat_map(|angle| angle.sides).find_map(|s| word.strip_suffix(s));
    let stem = stem.unwrap_or(&word);
    let is_length = units::speed(&format!("{stem}/s")).is_some();
    let is_other = [stem, stem.trim_end_matches('s')].iter().any(|w| OTHER_ANGLES.contains(w));
    let is_angle = units::are_degrees(text) || units::are_radians(text);
    // As in `0.01 degrees`.
    let factor = text.split_once(' ').and_then(|(first, _)| first.parse::<f64>().ok());
    if is_length || is_other || (is_angle && factor.is_some_and(|x| x > 0.0 && x < 1.0)) {
        return Some(false);
    }
    (is_angle || NO_UNITS.contains(&stem) || ["n", "s", "e", "w"].contains(&stem)).then_some(true)
}

/// Whether the axis of this name, with its coordinate, is a time (CF 4.4), a level (CF 4.3) or a
/// member.
pub(crate) fn is_axis_of_slices(name: &str, coordinate: Option<&Array>) -> bool {
    let says = |key| coordinate.and_then(|array| array.attribute(key));
    plain(name).contains("time")
        || is_one_of(name, SLICE_AXES)
        || says("units").is_some_and(|units| units.contains(" since "))
        || matches!(says("axis"), Some("T" | "Z"))
        || says("positive").is_some()
}

/// Whether this is the name of a position, a weight, a degree or an order.
pub(crate) fn is_reserved(name: &str) -> bool {
    let lists = [&[LATITUDE, LONGITUDE, WEIGHT, &[RADIUS]][..], &POSITION, &RADIANS, &HARMONIC];
    lists.into_iter().flatten().any(|list| is_one_of(name, list))
}
