//! Which of two unnamed axes of equal length is the longitude. The values tell: they run on
//! smoothly from the last longitude to the first, and a pole has one speed at all longitudes.

use crate::array::Array;
use crate::budget::Budget;
use crate::error::Result;

/// The second differences across the seam of a periodic axis are like those beside it, so their
/// ratio is near 1. This factor, once for that and once between the axes, leaves room for noise.
const CLEAR_RATIO: f64 = 3.0;
/// The spread of the speed along a pole's row, against that along the first and last meridians.
/// Packed values leave about 1e-3.
const POLAR_SPREAD: f64 = 0.01;
/// The share of the values' size below which differences are the rounding of single precision.
const ROUNDING: f64 = 1e-6;

/// The first slice of each component, as a square.
struct Squares {
    components: Vec<Vec<f64>>,
    side: usize,
}

/// Whether the first of the two `axes` is the latitude, if the values show it.
pub(super) fn is_latitude_first(
    components: &[&Array],
    axes: [usize; 2],
    [lons, lats]: [&[f64]; 2],
    mut budget: Budget,
) -> Result<Option<bool>> {
    let side = lats.len();
    budget.charge(&[components.len(), side, side], size_of::<f64>())?;
    let read = |array: &&Array| {
        let range =
            |(k, &len): (usize, &usize)| 0..if axes.contains(&k) { len } else { len.min(1) };
        array.read(&array.shape().iter().enumerate().map(range).collect::<Vec<_>>())
    };
    let squares = Squares { components: components.iter().map(read).collect::<Result<_>>()?, side };
    if squares.components.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    Ok(match (squares.by_seam(lons), squares.by_poles(lats)) {
        (Some(seam), Some(poles)) if seam != poles => None,
        (seam, poles) => seam.or(poles),
    })
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let present = values.filter(|value| value.is_finite());
    let (sum, count) = present.fold((0.0, 0.0), |(sum, count), x| (sum + x * x, count + 1.0));
    f64::sqrt(sum / count)
}

impl Squares {
    /// A value, were the latitude first or not.
    fn at(&self, values: &[f64], latitude_first: bool, lat: usize, lon: usize) -> f64 {
        values[if latitude_first { lat * self.side + lon } else { lon * self.side + lat }]
    }

    fn by_seam(&self, lons: &[f64]) -> Option<bool> {
        let step = ((lons.get(1)? - lons[0] + 180.0).rem_euclid(360.0) - 180.0).abs();
        let period = (360.0 / step).round() as usize;
        if period < 8 || period > self.side {
            return None;
        }
        let floor = ROUNDING * rms(self.components.iter().flatten().copied());
        let bends = |first: bool, lons: &[usize]| {
            let mut all = Vec::new();
            for (values, lat) in
                self.components.iter().flat_map(|c| (0..self.side).map(move |j| (c, j)))
            {
                let at = |lon: usize| self.at(values, first, lat, lon % period);
                all.extend(lons.iter().map(|&i| at(i + period - 1) - 2.0 * at(i) + at(i + 1)));
            }
            rms(all.into_iter()) + floor
        };
        let ratio =
            |first| bends(first, &[0, period - 1]) / bends(first, &[1, 2, period - 3, period - 2]);
        let is_clear = |&first: &bool| {
            ratio(first) < CLEAR_RATIO && ratio(!first) > CLEAR_RATIO * ratio(first).max(1.0)
        };
        [true, false].into_iter().find(is_clear)
    }

    fn by_poles(&self, lats: &[f64]) -> Option<bool> {
        let spread = |first: bool| {
            let square = |lat, lon| -> f64 {
                self.components.iter().map(|values| self.at(values, first, lat, lon).powi(2)).sum()
            };
            let poles = (0..self.side).filter(|&lat| lats[lat].abs() == 90.0);
            let pairs = poles.flat_map(|lat| (1..self.side).map(move |lon| (lat, lon)));
            rms(pairs.map(|(lat, lon)| square(lat, lon) - square(lat, 0)))
        };
        let floor = ROUNDING * rms(self.components.iter().flatten().copied()).powi(2);
        [true, false]
            .into_iter()
            .find(|&first| spread(first) + floor < POLAR_SPREAD * spread(!first))
    }
}
