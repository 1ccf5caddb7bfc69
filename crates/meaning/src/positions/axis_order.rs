//! Which of two unnamed axes of equal length is the longitude. The values tell: they run on
//! smoothly from the last longitude to the first, and a pole has one speed at all longitudes.

use crate::array::Array;
use crate::note::Note;
use crate::positions::angles::in_degrees;
use crate::positions::axes::{Placed, read_whole};
use crate::positions::search::{Context, Search};
use crate::vocabulary::positions::ANGLES;
use favest_io::{Budget, Result, fail};

/// The second differences across the seam of a periodic axis are like those beside it, so their
/// ratio is near 1. It must be below this along one axis, and this many times larger along the other.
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

/// Places the two axes of a square grid whose dimensions have no names, if it is one.
pub(crate) fn square(
    search: &Search,
    field: &Array,
    coordinates: &[Array],
    among: &Context,
    notes: &mut Vec<Note>,
) -> Result<Option<Vec<Placed>>> {
    let [lon, lat] = coordinates else { return Ok(None) };
    let is_side = |&k: &usize| {
        lat.dimensions == field.dimensions[k..=k] && field.dimensions[k].name.is_empty()
    };
    let sides: Vec<usize> = (0..field.dimensions.len()).filter(is_side).collect();
    let (&[.., first, second], true) = (&sides[..], lon.shape() == lat.shape()) else {
        return Ok(None);
    };
    let side = field.dimensions[first].len;
    if side < 2 || (sides.len() > 2 && first + 2 < field.dimensions.len()) {
        return Ok(None);
    }
    let shown = || {
        let mut budget = among.budget;
        let lons = in_degrees(&ANGLES[0], lon, read_whole(lon, &mut budget)?);
        let lats = in_degrees(&ANGLES[1], lat, read_whole(lat, &mut budget)?);
        let mut components = among.components.clone();
        components.retain(|other| other.dimensions == field.dimensions);
        let Some(is_first) =
            is_latitude_first(&components, [first, second], [&lons, &lats], budget)?
        else {
            if search.file.is_ours() {
                notes.push(
                    format!("{}: the square field is taken as lat×lon", search.file.path.display())
                        .into(),
                );
                return Ok(true);
            }
            fail!(
                Ambiguous: "the grid is {side}×{side}, and neither names nor values show which axis is the \
                 latitude; say which comes first with `axis_order=lat-lon` or `axis_order=lon-lat`"
            );
        };
        notes.push(
            format!(
                "{}: by its values, the square field is taken as {}; `axis_order` overrules that",
                search.file.path.display(),
                if is_first { "lat×lon" } else { "lon×lat" }
            )
            .into(),
        );
        Ok(is_first)
    };
    let axes = if search.hints.latitude_first.map_or_else(shown, Ok)? {
        [second, first]
    } else {
        [first, second]
    };
    Ok(Some(coordinates.iter().cloned().zip(axes.map(|k| vec![k])).collect()))
}

/// Whether the first of the two `axes` is the latitude, if the values show it.
fn is_latitude_first(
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
    /// The value at these indices, for either order of the axes.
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
        let second_differences = |first: bool, lons: &[usize]| {
            let mut all = Vec::new();
            for (values, lat) in
                self.components.iter().flat_map(|c| (0..self.side).map(move |j| (c, j)))
            {
                let at = |lon: usize| self.at(values, first, lat, lon % period);
                all.extend(lons.iter().map(|&i| at(i + period - 1) - 2.0 * at(i) + at(i + 1)));
            }
            rms(all.into_iter()) + floor
        };
        let ratio = |first| {
            second_differences(first, &[0, period - 1])
                / second_differences(first, &[1, 2, period - 3, period - 2])
        };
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
