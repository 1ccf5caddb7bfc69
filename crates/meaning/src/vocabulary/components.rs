//! What marks a component as pointing east or north, or along its grid's axes.

use crate::array::{Array, Attributes};
use crate::hints::Directions::{self, EastNorth, Grid};
use crate::vocabulary::names;
use crate::vocabulary::roles::words;

/// Attributes of a whole dataset that together say that its vectors are in a rotated frame, which
/// the dataset does not describe. These are FESOM2's, from its namelist.
const ROTATED_FRAME: [(&str, &str); 2] =
    [("FESOM_force_rotation", "1"), ("FESOM_autorotate_back_to_geo", "0")];

/// The attribute by which a dataset says that its vectors are in such a frame.
pub(crate) fn mark_of_rotated_frame(attributes: &Attributes) -> Option<&'static str> {
    let has = |&(key, value): &(&str, &str)| {
        // Fortran writes a true logical as 1 or as -1.
        attributes.iter().any(|(k, v)| k == key && v.trim().trim_start_matches('-') == value)
    };
    ROTATED_FRAME.iter().all(has).then_some(ROTATED_FRAME[0].0)
}

/// Where a mark is looked for. Words are joined by underscores, also at both ends of a text.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    /// GRIB's flag, as cfgrib names it, is set or is not.
    Flag(bool),
    InStandardName(&'static str),
    /// This program wrote the data.
    Ours,
    InLongName(&'static str),
    InName(&'static str),
    Name(&'static str),
    /// The name, in data with WRF's attributes or axes.
    NameInWrf(&'static str),
    NameOutsideWrf(&'static str),
}

/// The first row that fits decides. Spaces separate alternatives.
#[rustfmt::skip]
const MARKS: [(Mark, Directions); 12] = [
    // Converters from GRIB write `eastward_wind` whatever this flag says.
    (Mark::Flag(true),                                                 Grid),
    (Mark::Flag(false),                                                EastNorth),
    // CF: `x_wind`, `sea_water_x_velocity`, and the older `grid_eastward_wind`.
    (Mark::InStandardName("_x_ _y_ grid_east grid_north"),             Grid),
    (Mark::InStandardName("eastward northward"),                       EastNorth),
    (Mark::Ours,                                                       EastNorth),
    // POP's "grid-x direction", NEMO's "along i-axis", ROMS's "u-momentum component".
    (Mark::InLongName("_x_ _y_ grid_east grid_north grid_x grid_y i_axis j_axis grid_relative \
                       u_momentum v_momentum"),                        Grid),
    (Mark::InLongName("eastward northward"),                           EastNorth),
    (Mark::InName("grid_east grid_north"),                             Grid),
    (Mark::InName("eastward northward"),                               EastNorth),
    // The Unified Model and NEMO.
    (Mark::Name("x_wind y_wind vozocrtx vomecrty"),                    Grid),
    (Mark::NameInWrf("u v u10 v10"),                                   Grid),
    // CMIP, NCL and ECCO. In wrf-python, `ua` lies along the grid.
    (Mark::NameOutsideWrf("ua va uas vas east north u_east v_north ue vn umet vmet evel nvel \
                           uvel_e vvel_n"),                            EastNorth),
];

/// The first row of [`MARKS`] that fits.
fn mark_of(array: &Array, is_ours: bool) -> Option<(Mark, Directions)> {
    let name = names::plain(&array.name);
    let holds = |text: Option<&str>, any: &str| {
        let text = format!("_{}_", words(text.unwrap_or("")).join("_"));
        any.split(' ').any(|part| text.contains(part))
    };
    let is_named = |any: &str| any.split(' ').any(|one| one == name);
    let flag = array.attribute("GRIB_uvRelativeToGrid").map(|flag| flag.parse() != Ok(0.0));
    let is_of_wrf = array.attribute("MemoryOrder").is_some()
        || array.dimensions.iter().any(|axis| axis.name.starts_with("west_east"));
    MARKS.into_iter().find(|(mark, _)| match *mark {
        Mark::Flag(is_set) => flag == Some(is_set),
        Mark::InStandardName(any) => holds(array.attribute("standard_name"), any),
        Mark::Ours => is_ours,
        Mark::InLongName(any) => holds(array.attribute("long_name"), any),
        Mark::InName(any) => holds(Some(&name), any),
        Mark::Name(any) => is_named(any),
        Mark::NameInWrf(any) => is_of_wrf && is_named(any),
        Mark::NameOutsideWrf(any) => !is_of_wrf && is_named(any),
    })
}

/// Which way a component's name and attributes say that it points.
pub(crate) fn stated_directions(array: &Array, is_ours: bool) -> Option<Directions> {
    mark_of(array, is_ours).map(|(_, directions)| directions)
}

/// Whether two components are marked as lying along the grid only by what they have in common.
///
/// Arithmetic in xarray keeps the attributes on which its operands agree, or those of the first.
/// So such a mark outlives a rotation, while the attributes that told u from v do not.
pub(crate) fn may_be_rotated_already(pair: [&Array; 2]) -> bool {
    let is_marked = |array| {
        mark_of(array, false).is_some_and(|(mark, to)| to == Grid && !matches!(mark, Mark::Name(_)))
    };
    let distinct = ["standard_name", "long_name", "description", "GRIB_shortName", "GRIB_paramId"];
    pair.into_iter().all(is_marked)
        && distinct.iter().all(|key| pair[0].attribute(key) == pair[1].attribute(key))
}
