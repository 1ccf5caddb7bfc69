//! Telling a regional grid from a global one.

use std::fmt;

/// A gap in longitude of this many usual steps is a region's outside. A global grid may lack one
/// column, which leaves a gap of two.
const WIDE_GAP: f64 = 2.5;
/// A global grid comes nearer to each pole than this many steps. One without its polar rows stops
/// a whole step short.
const POLAR_GAP: f64 = 1.5;

/// The least and the greatest coordinates of a regional grid, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// From south to north.
    pub latitudes: [f64; 2],
    /// As they were given, so a region across the seam of its longitudes seems to go all round.
    pub longitudes: [f64; 2],
}

impl Region {
    /// The region, if `points` points with these coordinates are a grid that is not global.
    pub(super) fn of_grid(
        latitudes: Vec<f64>,
        longitudes: Vec<f64>,
        points: usize,
    ) -> Option<Self> {
        let [lats, lons] = [latitudes, longitudes].map(|mut values| {
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            values
        });
        let (&[west, .., east], &[south, .., north]) = (&lons[..], &lats[..]) else { return None };
        let (lon_gaps, lat_step) = (sorted_gaps(&lons), *sorted_gaps(&lats).last()?);
        // A region may straddle the seam, and then its gap lies between two of its longitudes.
        let widest = lon_gaps.last()?.max(west + 360.0 - east);
        let is_global = widest < WIDE_GAP * lon_gaps[(lon_gaps.len() - 1) / 2]
            && (90.0 - north).max(south + 90.0) < POLAR_GAP * lat_step;
        (lons.len() * lats.len() == points && !is_global)
            .then_some(Region { latitudes: [south, north], longitudes: [west, east] })
    }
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
