//! Finds the rings in a list of points, whatever its order.

use super::grid::Grid;
use super::list::List;
use super::rings::{Latitude, Ring, Rings};
use super::{other_latitudes, reduced};
use crate::limits::MAX_DEGREE;
use crate::memory;
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// Colatitudes this close belong to one ring. It allows for Cartesian points in single precision.
const JITTER: f64 = 4e-6;
/// How far a point may be from its place on a known grid. It admits coordinates that were rounded
/// to a tenth of a degree.
const MAX_ROUNDING: f64 = 0.051 * PI / 180.0;

/// Points grouped by colatitude.
struct Circles {
    /// The rings in order of appearance, each with the angles of its first point.
    rings: Vec<Ring>,
    ring_of_point: Vec<u32>,
}

/// The rings that the points form, if there are at most `limit` and no point is further than
/// `tolerance` from its place.
pub(super) fn exact_rings(list: &List, tolerance: f64, limit: usize) -> Option<Rings> {
    let Circles { rings, ring_of_point } = group(list, tolerance, limit)?;
    let mut rings = Rings::new(rings);
    assign_slots(list, &mut rings, ring_of_point, |_| Some(tolerance))?;
    Some(rings)
}

/// The known grid that the points form, allowing for rounded coordinates.
pub(super) fn known_grid(list: &List) -> Option<(Grid, Rings)> {
    let Circles { rings: found, mut ring_of_point } = group(list, JITTER, 4 * MAX_DEGREE)?;
    let mut by_colatitude: Vec<usize> = (0..found.len()).collect();
    by_colatitude
        .sort_by(|&a, &b| found[a].latitude.colatitude.total_cmp(&found[b].latitude.colatitude));
    let mut rank = vec![0; found.len()];
    by_colatitude.iter().enumerate().for_each(|(place, &ring)| rank[ring] = place as u32);
    ring_of_point.iter_mut().for_each(|ring| *ring = rank[*ring as usize]);
    let found: Vec<Ring> = by_colatitude.iter().map(|&ring| found[ring]).collect();

    let (grid, mut rings) = nearest_grid(&found)?;
    let on_rings =
        || ring_of_point.iter().zip(&list.angles).map(|(&r, angles)| (r as usize, angles[0]));
    match grid {
        Grid::Healpix { .. } => {}
        Grid::ReducedGaussian { .. } => {
            let mut longitudes = vec![Vec::new(); found.len()];
            on_rings().for_each(|(ring, longitude)| longitudes[ring].push(longitude));
            for ((ring, found), longitudes) in rings.rings.iter_mut().zip(&found).zip(longitudes) {
                ring.first_longitude = first_longitude(found, longitudes.into_iter());
            }
        }
        _ => {
            let middle = found.len() / 2;
            let on_middle = on_rings().filter(|&(ring, _)| ring == middle);
            let first = first_longitude(&found[middle], on_middle.map(|(_, longitude)| longitude));
            rings.rings.iter_mut().for_each(|ring| ring.first_longitude = first);
        }
    }
    // A Cartesian point at a pole has no longitude.
    let free = |ring: &Ring| !list.given_as_angles && ring.latitude.sin < JITTER;
    let strictly = |ring: &Ring| Some(rounding_along(ring));
    assign_slots(list, &mut rings, ring_of_point.clone(), strictly).or_else(|| {
        assign_slots(list, &mut rings, ring_of_point, |ring| strictly(ring).filter(|_| !free(ring)))
    })?;
    Some((grid, rings))
}

/// The known grid that has these axes, in radians, with longitude running fastest.
pub(super) fn known_axes(colatitudes: &[f64], longitudes: &[f64]) -> Option<(Grid, Rings)> {
    let is_sound = colatitudes.iter().chain(longitudes).all(|angle| angle.abs() < 1e6);
    let first = *longitudes.first().filter(|_| is_sound && !colatitudes.is_empty())?;
    let mut rows: Vec<usize> = (0..colatitudes.len()).collect();
    rows.sort_by(|&a, &b| colatitudes[a].total_cmp(&colatitudes[b]));
    let as_given =
        |&row: &usize| Ring::new(Latitude::new(colatitudes[row]), first, longitudes.len(), 1.0);
    let found: Vec<Ring> = rows.iter().map(as_given).collect();
    let (grid, sorted) =
        nearest_grid(&found).filter(|(grid, _)| !matches!(grid, Grid::Healpix { .. }))?;

    let first_longitude = first_longitude(&found[0], longitudes.iter().copied());
    let mut in_given_order = found;
    for (&row, &ring) in rows.iter().zip(&sorted.rings) {
        in_given_order[row] = Ring { first_longitude, ..ring };
    }
    let mut rings = Rings::new(in_given_order);
    let (ring, mut taken) = (rings.rings[0], vec![false; longitudes.len()]);
    let place_of = |&longitude: &f64| {
        let (place, error) = ring.nearest_place(longitude);
        let is_new = !std::mem::replace(&mut taken[place], true);
        (is_new && error.abs() <= rounding_along(&ring)).then_some(place)
    };
    let places: Vec<usize> = longitudes.iter().map(place_of).collect::<Option<_>>()?;
    if !places.is_sorted() {
        memory::require("recognising a grid", 4 * rings.len()).ok()?;
        let starts = rings.rings.iter().map(|ring| ring.start);
        let slots = starts.flat_map(|start| places.iter().map(move |place| (start + place) as u32));
        rings.slots = Some(slots.collect());
    }
    Some((grid, rings))
}

/// How far a rounded longitude may be from its place on a ring.
fn rounding_along(ring: &Ring) -> f64 {
    MAX_ROUNDING.min(0.1 * TAU / ring.len as f64)
}

fn group(list: &List, tolerance: f64, limit: usize) -> Option<Circles> {
    memory::require("recognising a grid", 24 * list.angles.len()).ok()?;
    let (mut rings, mut ring_of_point) = (Vec::<Ring>::new(), Vec::new());
    // The bits of non-negative numbers sort as the numbers do.
    let key = |colatitude: f64| colatitude.max(0.0).abs().to_bits();
    let mut by_colatitude = BTreeMap::new();
    let mut current = 0;
    for (index, &[longitude, colatitude]) in list.angles.iter().enumerate() {
        let near = |ring: &Ring| (ring.latitude.colatitude - colatitude).abs() <= tolerance;
        if !rings.get(current).is_some_and(near) {
            let window = key(colatitude - tolerance)..=key(colatitude + tolerance);
            current = by_colatitude.range(window).next().map_or(rings.len(), |(_, &ring)| ring);
        }
        if current == limit {
            return None;
        } else if current == rings.len() {
            let frame = list.frame(index);
            let latitude = Latitude { colatitude, cos: frame.cos_theta, sin: frame.sin_theta };
            rings.push(Ring::new(latitude, longitude, 0, 1.0));
            by_colatitude.insert(key(colatitude), current);
        }
        rings[current].len += 1;
        ring_of_point.push(current as u32);
    }
    Some(Circles { rings, ring_of_point })
}

/// The named grid of this shape whose latitudes are nearest, if they are near enough, or else
/// the rings' own latitudes, if they cover the globe.
fn nearest_grid(found: &[Ring]) -> Option<(Grid, Rings)> {
    let (latitudes, longitudes) = (found.len(), found[0].len);
    let healpix = Grid::Healpix { nside: (latitudes + 1) / 4 };
    let rectangular = [
        Grid::Regular { latitudes, longitudes },
        Grid::RegularWithoutPoles { latitudes, longitudes },
        Grid::GaussLegendre { latitudes, longitudes },
    ];
    let are_rings = latitudes > 1 && found.iter().all(|ring| ring.len > 2);
    let rectangle = are_rings && found.iter().all(|ring| ring.len == longitudes);
    let candidates = rectangular.into_iter().filter(|_| rectangle).chain([healpix]);
    let named = candidates.filter_map(|grid| Some((grid, grid.rings().ok()?)));
    let lengths: Vec<usize> = found.iter().map(|ring| ring.len).collect();
    let reduced = (are_rings && !rectangle).then(|| reduced::grid(&lengths).ok()).flatten();
    let scored = named.chain(reduced).filter_map(|(grid, rings)| {
        let pairs = || rings.rings.iter().zip(found);
        let same_shape = rings.rings.len() == latitudes && pairs().all(|(a, b)| a.len == b.len);
        let distances = pairs().map(|(a, b)| (a.latitude.colatitude - b.latitude.colatitude).abs());
        let distance = distances.fold(0.0, f64::max);
        let near = distance <= MAX_ROUNDING.min(0.1 * PI / latitudes as f64);
        (same_shape && near).then_some((distance, grid, rings))
    });
    let nearest = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, grid, rings)| (grid, rings));
    nearest.or_else(|| {
        let colatitudes: Vec<f64> = found.iter().map(|ring| ring.latitude.colatitude).collect();
        rectangle.then(|| other_latitudes::grid(&colatitudes, longitudes))?
    })
}

/// The first longitude that a ring's rounded longitudes stand for.
fn first_longitude(ring: &Ring, longitudes: impl Iterator<Item = f64>) -> f64 {
    let step = TAU / ring.len as f64;
    let errors = longitudes.map(|longitude| ring.nearest_place(longitude).1);
    let (sum, least, most) = errors.fold((0.0, 0.0_f64, 0.0_f64), |(sum, least, most), error| {
        (sum + error, least.min(error), most.max(error))
    });
    let mean = ring.first_longitude + sum / ring.len as f64;
    // Most grids start at a multiple of half their step. That is taken if rounding explains the
    // difference.
    let usual = (2.0 * mean / step).round() * step / 2.0;
    if (usual - mean).abs() <= (most - least).max(1e-12) { usual } else { mean }
}

/// Gives each point its slot, and fails if one is off its place or two share one. On a ring without
/// a tolerance the points take the places in their given order.
fn assign_slots(
    list: &List,
    rings: &mut Rings,
    mut ring_then_slot: Vec<u32>,
    tolerance: impl Fn(&Ring) -> Option<f64>,
) -> Option<()> {
    let mut taken = vec![false; list.angles.len()];
    let mut filled = vec![0; rings.rings.len()];
    for (entry, &[longitude, _]) in ring_then_slot.iter_mut().zip(&list.angles) {
        let (ring, filled) = (&rings.rings[*entry as usize], &mut filled[*entry as usize]);
        let place = match (tolerance(ring), ring.nearest_place(longitude)) {
            (None, _) => *filled,
            (Some(tolerance), (place, error)) if error.abs() <= tolerance => place,
            _ => return None,
        };
        if std::mem::replace(&mut taken[ring.start + place], true) {
            return None;
        }
        *filled += 1;
        *entry = (ring.start + place) as u32;
    }
    rings.set_slots(ring_then_slot);
    Some(())
}
