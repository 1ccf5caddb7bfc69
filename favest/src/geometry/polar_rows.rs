//! Ocean grids that leave out the rows around a pole.

use super::positions::{KnownGrid, Positions};
use super::region::{Region, RegionKind, distinct};
use super::repeats::Repeats;
use crate::error::Result;

/// A grid that reaches this latitude in both hemispheres holds the world's ocean. Antarctica's
/// coast lies at about 70°S, and products stop between 74° and 80°.
const LEAST_REACH: f64 = 70.0;
/// The step of the added rows is the mean of this many outermost ones, which evens out rounding.
const STEPS_AVERAGED: usize = 16;
/// A pole that is this near to a whole or half number of steps away is taken to be exactly so.
const STEP_ROUNDING: f64 = 0.05;

/// The global grid that the positions of this region are but for polar rows. Those are its last points, and are
/// [absent](Repeats::absent).
pub(crate) fn with_polar_rows(positions: &Positions, region: Region) -> Result<Option<KnownGrid>> {
    let [south, north] = region.latitudes;
    let is_ocean = region.kind == RegionKind::Whole && north.min(-south) >= LEAST_REACH;
    if !is_ocean || positions.known_grid()?.is_some() {
        return Ok(None);
    }
    let (latitudes, longitudes) = positions.lines()?;
    let northward = distinct(latitudes);
    let southward: Vec<f64> = northward.iter().rev().map(|latitude| -latitude).collect();
    let (Some(north), Some(south)) = (rows_to_pole(&northward), rows_to_pole(&southward)) else {
        return Ok(None);
    };
    let rows: Vec<f64> = south.into_iter().map(|latitude| -latitude).chain(north).collect();
    let whole = positions.followed_by_rows(&rows, &longitudes)?;
    let Some(KnownGrid { rule, repeats }) = whole.known_grid()? else { return Ok(None) };
    let repeats = Repeats::with_absent(repeats, whole.len(), whole.len() - positions.len())?;
    Ok(Some(KnownGrid { rule, repeats: Some(repeats) }))
}

/// The latitudes that continue these rising ones to 90°, unless they would outnumber them.
fn rows_to_pole(latitudes: &[f64]) -> Option<Vec<f64>> {
    let (count, last) = (STEPS_AVERAGED.min(latitudes.len() - 1), latitudes.len() - 1);
    let step = (latitudes[last] - latitudes[last - count]) / count as f64;
    let gap = 90.0 - latitudes[last];
    let halves = (2.0 * gap / step).round() / 2.0;
    let steps = if (gap / step - halves).abs() < STEP_ROUNDING { halves } else { gap / step };
    let row = |k: usize| 90.0 - gap * (1.0 - k as f64 / steps);
    (steps <= last as f64).then(|| (1..=steps as usize).map(row).collect())
}
