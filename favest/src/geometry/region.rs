//! Telling a regional grid from a global one.

use super::curved_shape::curved_shape;
use super::point::unit_vector;
use crate::rule::reaches_poles;
use std::fmt;

/// A gap in longitude of this many usual steps is a region's outside. A global grid may lack one
/// column, which leaves a gap of two.
const WIDE_GAP: f64 = 2.5;
/// A list that has at least one in this many of a grid's points is that grid with holes, as when
/// a table of currents leaves out the land.
const SPARSEST: usize = 4;

/// The least and the greatest coordinates of a regional grid, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// From south to north.
    pub latitudes: [f64; 2],
    /// As they were given, so a region across the seam of its longitudes seems to go all round.
    pub longitudes: [f64; 2],
    pub(crate) kind: RegionKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RegionKind {
    /// Every point of a latitude–longitude grid, in any order.
    Whole,
    /// Some of those points.
    Partial,
    /// A curved grid with these rows and columns, row by row.
    Curved([usize; 2]),
}

impl RegionKind {
    /// A bound on the size of the grid over the number of given points.
    pub fn most_cells_for_each_point(self) -> usize {
        if self == Self::Partial { SPARSEST } else { 1 }
    }
}

impl Region {
    /// The region, if `points` points with these coordinates lie on a latitude–longitude grid that
    /// is not global.
    pub(crate) fn of_grid(
        latitudes: Vec<f64>,
        longitudes: Vec<f64>,
        points: usize,
    ) -> Option<Self> {
        let [lats, lons] = [latitudes, longitudes].map(distinct);
        let (&[west, .., east], &[south, .., north]) = (&lons[..], &lats[..]) else { return None };
        let (cells, lines) = (lons.len() * lats.len(), lons.len() + lats.len());
        let kind = match points {
            _ if points == cells => RegionKind::Whole,
            // Scattered points have about as many latitudes and longitudes as there are points.
            _ if points < cells && points > lines && points * SPARSEST >= cells => {
                RegionKind::Partial
            }
            _ => return None,
        };
        let region = Region { latitudes: [south, north], longitudes: [west, east], kind };
        (!is_global_grid(&lats, &lons)).then_some(region)
    }

    /// The region, if `len` points with these longitudes and latitudes are a curved grid.
    pub(crate) fn of_curved_grid(len: usize, degrees: impl Fn(usize) -> [f64; 2]) -> Option<Self> {
        let shape = curved_shape(len, |index| unit_vector(degrees(index)))?;
        let [longitudes, latitudes] = [0, 1].map(|k| {
            let angles = (0..len).map(|index| degrees(index)[k]);
            angles.fold([f64::MAX, f64::MIN], |[least, most], x| [least.min(x), most.max(x)])
        });
        Some(Region { latitudes, longitudes, kind: RegionKind::Curved(shape) })
    }
}

/// Whether the grid with these axes in degrees, in any order, covers the globe.
pub fn is_global_grid(latitudes: &[f64], longitudes: &[f64]) -> bool {
    let [lats, lons] = [latitudes, longitudes].map(|values| distinct(values.to_vec()));
    let (&[west, .., east], &[south, .., north]) = (&lons[..], &lats[..]) else { return false };
    let [lat_gaps, lon_gaps] = [&lats, &lons].map(|values| sorted_gaps(values));
    // A region may straddle the seam, and then its gap lies between two of its longitudes.
    let widest = lon_gaps[lon_gaps.len() - 1].max(west + 360.0 - east);
    widest < WIDE_GAP * lon_gaps[(lon_gaps.len() - 1) / 2]
        && reaches_poles([90.0 - north, south + 90.0], lat_gaps[lat_gaps.len() - 1])
}

pub(super) fn distinct(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

fn sorted_gaps(values: &[f64]) -> Vec<f64> {
    let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    gaps
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Files mostly hold coordinates in single precision, whose further digits are noise.
        let [[south, north], [west, east]] =
            [self.latitudes, self.longitudes].map(|ends| ends.map(|angle| angle as f32));
        write!(f, "latitudes {south} to {north}, longitudes {west} to {east}")
    }
}
