//! Finding the auxiliary coordinates, the bounds and the grid mapping of an axis.

use crate::array::{Array, Attributes, Dimension};
use crate::layout::Axis;
use crate::layout::companion::Companion;
use crate::positions::axes::read_whole;
use crate::positions::search::Search;
use crate::vocabulary::positions::{ANGLES, Angle, WEIGHT, is_reserved};
use crate::vocabulary::{names, units};
use favest_io::Budget;

/// Attributes that stay true of a coordinate when it is copied as plain doubles.
#[rustfmt::skip]
const KEPT: [&str; 8] =
    ["text_format", "cf_role", "units", "calendar", "standard_name", "long_name", "axis", "positive"];

pub(crate) fn kept_attributes(array: &Array) -> Attributes {
    array.attributes.iter().filter(|(key, _)| KEPT.contains(&key.as_str())).cloned().collect()
}

/// Whether an array holds positions or weights, which an output writes anew.
fn is_position(array: &Array) -> bool {
    let is_angle =
        array.attribute("units").is_some_and(|u| units::are_degrees(u) || units::are_radians(u));
    array.labels.is_empty()
        && (is_angle
            || ANGLES.iter().any(|angle| angle.sounds_like(&array.name))
            || is_reserved(&array.name))
}

/// Whether an axis's own coordinate is a rotated or a projected one, and so no true position.
fn is_of_a_map(array: &Array) -> bool {
    let is_true = |angle: &Angle| angle.listed_rank(array).is_some();
    !ANGLES.iter().any(is_true) && !names::is_one_of(&array.name, WEIGHT)
}

/// The grid mapping (CF 5.6), if each axis of the sites keeps the coordinate that it explains.
pub(crate) fn grid_mapping(search: &Search, sites: &[&Axis]) -> Option<Companion> {
    let has_own = |axis: &&Axis| axis.companions.iter().any(|c| c.name == axis.dimension.name);
    let (mapping, kind) = search.mapping()?;
    let is_kept = |(key, _): &&(String, String)| !key.starts_with('_') && key != "coordinates";
    (sites.len() == 2 && sites.iter().all(has_own) && kind != "latitude_longitude").then(|| {
        Companion {
            name: mapping.name.clone(),
            dimensions: Vec::new(),
            values: vec![0.0],
            labels: Vec::new(),
            integers: Vec::new(),
            attributes: mapping.attributes.iter().filter(is_kept).cloned().collect(),
            owner: None,
        }
    })
}

/// The companions whose first axis is `dimension`. They may only have the axes in `alike`,
/// which holds either the field's axes of slices or its axes of sites.
pub(crate) fn companions(
    search: &Search,
    dimension: &Dimension,
    alike: &[&Dimension],
    field: &[Dimension],
    of_sites: bool,
    budget: &mut Budget,
) -> Vec<Companion> {
    if search.hints.without_companions || !search.file.follows_cf || dimension.name.is_empty() {
        return Vec::new();
    }
    let fields = search.file.arrays.iter().filter(|array| array.dimensions == field);
    let lists = fields.filter_map(|array| array.attribute("coordinates"));
    let listed: Vec<&str> = lists.flat_map(str::split_whitespace).chain(["Times"]).collect();
    let mut companions = Vec::new();
    for array in
        search.file.arrays.iter().filter(|array| array.dimensions.first() == Some(dimension))
    {
        let is_own = array.name == dimension.name;
        let is_auxiliary = (listed.contains(&&*array.name) || (is_own && of_sites))
            && array.dimensions.iter().all(|own| alike.contains(&own))
            && (!of_sites || !is_position(array) || (is_own && is_of_a_map(array)))
            && (of_sites || !is_own);
        if is_auxiliary {
            companions.extend(companion(array, None, budget));
        }
        if is_auxiliary || is_own {
            companions.extend(bounds(search, array, budget));
        }
    }
    companions
}

/// The bounds of a coordinate's cells.
pub(crate) fn bounds(
    search: &Search,
    coordinate: &Array,
    budget: &mut Budget,
) -> Option<Companion> {
    ["bounds", "climatology"].into_iter().find_map(|key| {
        let name = coordinate.attribute(key).filter(|_| !search.hints.without_companions)?;
        let bounds = search.file.array(name)?;
        let (vertices, shared) = bounds.dimensions.split_last()?;
        let fits = shared == coordinate.dimensions && vertices.len > 0 && !vertices.name.is_empty();
        fits.then(|| companion(bounds, Some((coordinate.name.clone(), key)), budget))?
    })
}

/// `None` if the array cannot be read. No result depends on it, so that is no reason to refuse.
fn companion(
    array: &Array,
    owner: Option<(String, &'static str)>,
    budget: &mut Budget,
) -> Option<Companion> {
    Some(Companion {
        name: array.name.clone(),
        dimensions: array.dimensions.clone(),
        values: read_whole(array, budget).ok()?,
        labels: array.labels.clone(),
        integers: array.integers.clone(),
        attributes: kept_attributes(array),
        owner,
    })
}
