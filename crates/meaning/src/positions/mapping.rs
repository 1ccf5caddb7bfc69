//! Positions that a file describes but does not list: rotated poles, HEALPix, and the reduced
//! Gaussian grids of cdo.

use std::collections::btree_map::{BTreeMap, Entry};

use crate::array::{Array, Dimension};
use crate::layout::sites::Sites;
use crate::positions::angles::{check_units, in_degrees};
use crate::positions::axes::{BYTES_PER_POINT, read_whole};
use crate::positions::search::{Coordinates, Form, Search};
use crate::vocabulary::names::{self, Synonyms};
use crate::vocabulary::positions::{ANGLES, LATITUDE};
use favest::Rule;
use favest::front_end::RotatedPole;
use favest_io::{Budget, Result, fail, quoted};

const ROTATED: &str = "rotated_latitude_longitude";
const CELL_INDEX: Synonyms =
    &["healpix_index", "cell", "cells", "cell_id", "cell_ids", "cell_index", "ipix", "pixel"];
/// The finest refinement of HEALPix, on which its `zuniq` indices are built.
const FINEST_LEVEL: u32 = 29;

fn number(mapping: &Array, key: &str) -> Option<f64> {
    mapping.attribute(key)?.parse().ok().filter(|x: &f64| x.is_finite())
}

/// The longitudes and the latitudes of points, as arrays with these dimensions.
pub(crate) fn pair_on(dimensions: &[Dimension], points: Vec<[f64; 2]>) -> Vec<Array> {
    let array = |(k, name)| {
        Array::in_memory(name, dimensions.to_vec(), points.iter().map(|point| point[k]).collect())
    };
    [(0, "lon"), (1, "lat")].map(array).into()
}

/// The positions that must be computed, given those that were `found`.
pub(crate) fn mapped(
    search: &Search,
    found: Option<&Coordinates>,
    budget: &mut Budget,
) -> Result<Option<Vec<Array>>> {
    let axes = found.filter(|(form, _)| *form == Form::Degrees).map(|(_, pair)| pair);
    // On a rotated grid, two separate axes can only hold rotated coordinates.
    let axes = axes.filter(|pair| pair[0].dimensions != pair[1].dimensions);
    let says_rotated = search.mapping_name().is_some_and(|name| name.contains("rotated"));
    match (search.mapping(), found, axes) {
        (Some((pole, ROTATED)), _, Some(axes)) if search.mapping_name().is_some() => {
            unrotated(search, pole, axes, budget).map(Some)
        }
        (Some((pole, ROTATED)), None, _) => {
            let axes = search.pair(search.file, |angle, a| angle.is_rotated(a).then_some(0))?;
            axes.map(|axes| unrotated(search, pole, &axes, budget)).transpose()
        }
        (None, _, Some(_)) if says_rotated && search.hints.positions.is_none() => fail!(
            Absent: "the grid has a rotated pole, but the variable that describes it is absent; \
             restore it, or name the true positions with `positions=LAT,LON`"
        ),
        (Some((crs, "healpix")), None, _) => healpix(search, crs, budget).map(Some),
        (_, None, _) => reduced_gaussian(search, budget),
        _ => Ok(None),
    }
}

fn unrotated(
    search: &Search,
    mapping: &Array,
    axes: &[Array],
    budget: &mut Budget,
) -> Result<Vec<Array>> {
    let [Some(lat), Some(lon)] =
        ["grid_north_pole_latitude", "grid_north_pole_longitude"].map(|k| number(mapping, k))
    else {
        fail!(
            Absent: "{} lacks grid_north_pole_latitude or grid_north_pole_longitude; add it",
            quoted(&mapping.name)
        );
    };
    let pole =
        RotatedPole::new(lat, lon, number(mapping, "north_pole_grid_longitude").unwrap_or(0.0));
    check_units(&axes[0]).and(check_units(&axes[1]))?;
    let mut dimensions = search.field.map_or_else(
        || [&axes[1].dimensions[..], &axes[0].dimensions].concat(),
        |field| field.dimensions.clone(),
    );
    dimensions.retain(|d| axes.iter().any(|axis| axis.dimensions.contains(d)));
    dimensions.dedup();
    budget.charge(&dimensions.iter().map(|d| d.len).collect::<Vec<_>>(), BYTES_PER_POINT)?;
    let read = |k: usize| {
        let spread = axes[k].repeated(&dimensions);
        spread.read(&spread.whole()).map(|values| in_degrees(&ANGLES[k], &spread, values))
    };
    let points = read(0)?.into_iter().zip(read(1)?);
    let points = points.map(|(lon, lat)| pole.true_position(lat, lon));
    Ok(pair_on(&dimensions, points.map(|[lat, lon]| [lon, lat]).collect()))
}

fn healpix(search: &Search, crs: &Array, budget: &mut Budget) -> Result<Vec<Array>> {
    let name = quoted(&crs.name);
    let scheme = ["indexing_scheme", "healpix_order"].iter().find_map(|k| crs.attribute(k));
    let scheme = scheme.unwrap_or("").to_ascii_lowercase();
    if !["ring", "nest", "nested", "nuniq", "zuniq"].contains(&&*scheme) {
        fail!(Absent: "{name} does not give the cells' order; set indexing_scheme to ring or nested");
    }
    let nside = number(crs, "healpix_nside")
        .or(number(crs, "refinement_level").map(f64::exp2))
        .filter(|n| n.fract() == 0.0 && (1.0..=f64::from(1 << FINEST_LEVEL)).contains(n))
        .map(|nside| nside as u64);
    if nside.is_none() && !scheme.ends_with("uniq") {
        fail!(Absent: "{name} has no valid refinement_level or healpix_nside; add one");
    }
    let nside = nside.unwrap_or(1);
    let (dimension, indices) = cell_indices(search, 12 * nside * nside, budget)?;
    let mut spheres = BTreeMap::new();
    let mut points = budget.reserve(&[indices.len()])?;
    for index in indices {
        let is_whole = index >= 0.0 && index.fract() == 0.0;
        let cell = decoded(index as u64, &scheme, nside);
        let Some((nside, cell)) = cell.filter(|&(n, cell)| is_whole && cell < 12 * n * n) else {
            fail!("{index} is not the index of a cell of {name}; correct the indices or the level");
        };
        if let Entry::Vacant(entry) = spheres.entry(nside) {
            let n = nside as usize;
            budget.charge(&[12, n, n], size_of::<[f64; 4]>())?;
            let rule = if scheme == "ring" { Rule::healpix(n) } else { Rule::healpix_nested(n) };
            entry
                .insert(Sites::Radians(rule.map_err(crate::refused)?.angles().collect()).degrees());
        }
        points.push(spheres[&nside][cell as usize]);
    }
    Ok(pair_on(&[dimension], points))
}

/// The axis of the cells and their indices, which a whole sphere need not list.
fn cell_indices(search: &Search, count: u64, budget: &mut Budget) -> Result<(Dimension, Vec<f64>)> {
    let rank = |array: &Array| {
        let is_marked = array.attribute("standard_name") == Some(CELL_INDEX[0]);
        let is_index = is_marked || names::is_one_of(&array.name, CELL_INDEX);
        (is_index && array.dimensions.len() == 1).then_some((!is_marked).into())
    };
    if let Some(index) = search.anywhere(rank)? {
        return Ok((index.dimensions[0].clone(), read_whole(&index, budget)?));
    }
    let Some(dimension) = dimension_of_length(search, count) else {
        fail!(
            "no axis has the {count} cells of the HEALPix grid; for a part of the sphere, add \
             a coordinate with the standard name healpix_index"
        );
    };
    budget.charge(&[dimension.len], BYTES_PER_POINT)?;
    // A coordinate of any name may put the cells in another order.
    match search
        .file
        .arrays
        .iter()
        .find(|a| a.name == dimension.name && a.shape() == [dimension.len])
    {
        Some(index) => Ok((dimension, read_whole(index, budget)?)),
        None => Ok((dimension, (0..count).map(|cell| cell as f64).collect())),
    }
}

/// The field's last axis of this length, or without a field any such axis.
fn dimension_of_length(search: &Search, len: u64) -> Option<Dimension> {
    let arrays = search.field.map_or(&search.file.arrays[..], std::slice::from_ref);
    arrays.iter().flat_map(|a| &a.dimensions).rfind(|d| d.len as u64 == len).cloned()
}

/// Rings of latitude, each with its own number of points from the first meridian.
fn reduced_gaussian(search: &Search, budget: &mut Budget) -> Result<Option<Vec<Array>>> {
    let list = |key, usual: Synonyms| {
        let named = search.field.and_then(|field| field.attribute(key));
        search.files().flat_map(|file| &file.arrays).find(|array| {
            array.dimensions.len() == 1
                && named.map_or(names::is_one_of(&array.name, usual), |n| n == array.name)
        })
    };
    let counts = list("CDI_grid_reduced_points", &["reduced_points", "rgrid", "pl"]);
    let (Some(counts), Some(lats)) = (counts, list("CDI_grid_latitudes", LATITUDE)) else {
        return Ok(None);
    };
    let (name, lats) = (quoted(&counts.name), read_whole(lats, budget)?);
    let counts = read_whole(counts, budget)?;
    let is_sound =
        counts.len() == lats.len() && counts.iter().all(|n| *n >= 0.0 && n.fract() == 0.0);
    let total: f64 = counts.iter().sum();
    let Some(dimension) = dimension_of_length(search, total as u64).filter(|_| is_sound) else {
        fail!(
            "{name} does not distribute the field's points among the {} latitudes of a reduced \
             Gaussian grid; give a lat and a lon for each point",
            lats.len()
        );
    };
    budget.charge(&[dimension.len], BYTES_PER_POINT)?;
    let first = search.mapping().and_then(|(crs, _)| number(crs, "longitude_of_first_meridian"));
    let ring = |(count, lat): (f64, f64)| {
        (0..count as usize).map(move |k| [first.unwrap_or(0.0) + 360.0 * k as f64 / count, lat])
    };
    Ok(Some(pair_on(&[dimension], counts.into_iter().zip(lats).flat_map(ring).collect())))
}

/// The nside and the cell of an index. The schemes `nuniq` and `zuniq` give each cell its own
/// level: `4^(level+1) + cell` and `(2 cell + 1) 4^(29-level)`.
fn decoded(index: u64, scheme: &str, nside: u64) -> Option<(u64, u64)> {
    let (level, cell) = match scheme {
        "nuniq" => {
            let level = (index.checked_ilog2()? / 2).checked_sub(1)?;
            (level, index - (4 << (2 * level)))
        }
        "zuniq" if index.trailing_zeros().is_multiple_of(2) => {
            let level = FINEST_LEVEL.checked_sub(index.trailing_zeros() / 2)?;
            (level, index >> (index.trailing_zeros() + 1))
        }
        "zuniq" => return None,
        _ => return Some((nside, index)),
    };
    (level <= FINEST_LEVEL).then(|| (1 << level, cell))
}
