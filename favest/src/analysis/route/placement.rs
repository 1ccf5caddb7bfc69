//! Where each of the caller's points stands in a regional grid.

use crate::analysis::notice::{Notice, NoticeKind};
use crate::error::Result;
use crate::frame::Frame;
use crate::geometry::{Positions, RegionKind, Repeats, curved_shape, point, position_noise};
use crate::methods::regional::Regional;
use std::sync::Arc;

/// Longitudes this close in degrees are one column: single precision rounds 360 by up to 2e-5.
/// It is tighter than on a global grid, since a region's columns may be only metres apart.
const SAME_COLUMN: f64 = 4e-5;
/// Positions whose rounding puts more than this share of noise into a derivative get a warning.
const TOLERABLE_NOISE: f64 = 0.01;

pub(crate) struct Placement {
    pub grid: Regional,
    /// East and north at each point of the grid.
    pub frames: Arc<[Frame]>,
    /// For each given point, its index in the grid.
    pub cells: Vec<usize>,
    /// The points that are given twice, as a band's last column may be.
    pub repeats: Option<Repeats>,
    /// The number of the grid's points that are not given.
    pub absent: usize,
    pub warning: Option<Notice>,
}

/// The distinct longitudes from the western edge on, which lies east of the widest gap.
fn unwrapped(mut longitudes: Vec<f64>) -> Vec<f64> {
    longitudes
        .iter_mut()
        .for_each(|lon| *lon = (*lon + SAME_COLUMN).rem_euclid(360.0) - SAME_COLUMN);
    longitudes.sort_unstable_by(f64::total_cmp);
    longitudes.dedup_by(|next, kept| *next - *kept < SAME_COLUMN);
    let count = longitudes.len();
    let gap_before =
        |k: usize| (longitudes[k] - longitudes[(k + count - 1) % count]).rem_euclid(360.0);
    let west = (0..count).max_by(|&a, &b| gap_before(a).total_cmp(&gap_before(b))).unwrap_or(0);
    longitudes[..west].iter_mut().for_each(|lon| *lon += 360.0);
    longitudes.rotate_left(west);
    longitudes
}

fn nearest(values: &[f64], value: f64) -> usize {
    let next = values.partition_point(|&known| known < value).min(values.len() - 1);
    if next > 0 && value - values[next - 1] < values[next] - value { next - 1 } else { next }
}

impl Placement {
    pub fn new(positions: &Positions, kind: RegionKind, radius: f64) -> Result<Self> {
        if let RegionKind::Curved(shape) = kind {
            return Self::curved(positions, shape, radius);
        }
        let points = positions.in_degrees()?;
        let (longitudes, mut latitudes): (Vec<f64>, Vec<f64>) =
            points.iter().map(|&[lon, lat]| (lon, lat)).unzip();
        latitudes.sort_unstable_by(f64::total_cmp);
        latitudes.dedup();
        let longitudes = unwrapped(longitudes);
        let grid = match Regional::new(&latitudes, &longitudes, radius) {
            Ok(grid) => grid,
            // Longitudes that are stretched gradually make a curved grid.
            Err(error) => {
                let shape = curved_shape(points.len(), |at| point::unit_vector(points[at]));
                return Self::curved(positions, shape.ok_or(error)?, radius);
            }
        };
        let row = |&lat: &f64| longitudes.iter().map(move |&lon| point::frame([lon, lat]));
        let frames: Arc<[Frame]> = latitudes.iter().flat_map(row).collect();
        let cell = |&[lon, lat]: &[f64; 2]| {
            let west = longitudes[0] - SAME_COLUMN;
            let column = nearest(&longitudes, west + (lon - west).rem_euclid(360.0));
            nearest(&latitudes, lat) * longitudes.len() + column
        };
        let cells: Vec<usize> = points.iter().map(cell).collect();
        let mut is_absent = vec![true; frames.len()];
        cells.iter().for_each(|&cell| is_absent[cell] = false);
        let absent = is_absent.into_iter().filter(|&is_absent| is_absent).count();
        let repeats = if cells.len() + absent > frames.len() { positions.repeats()? } else { None };
        Ok(Self { grid, frames, cells, repeats, absent, warning: None })
    }

    fn curved(positions: &Positions, shape: [usize; 2], radius: f64) -> Result<Self> {
        // A rule refuses a point that is not on the sphere.
        let rule = positions.rule()?;
        let frames: Arc<[Frame]> = (0..rule.len()).map(|index| rule.frame(index)).collect();
        let noise = position_noise(&frames, shape);
        let warning = (noise > TOLERABLE_NOISE).then(|| {
            let message = format!(
                "the grid's points are rounded or irregular, which may put errors of about {:.0}% \
                 into derivatives; give the positions with more digits if you have them",
                100.0 * noise
            );
            Notice::new(NoticeKind::Inexact, message)
        });
        let (grid, cells) =
            (Regional::curved(frames.clone(), shape, radius), (0..rule.len()).collect());
        Ok(Self { grid, frames, cells, repeats: None, absent: 0, warning })
    }
}
