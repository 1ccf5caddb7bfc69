//! Reading positions, checking them, and bringing angles to degrees north and east.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::array::{Array, Dimension, unravel};
use crate::layout::sites::Sites;
use crate::note::Note;
use crate::positions::search::Form;
use crate::vocabulary::positions::{
    ANGLES, Angle, ROUNDING, are_of_a_position, has_degrees_to, is_headed,
};
use crate::vocabulary::{names, units};
use favest::front_end::{is_ocean_grid, is_placed};
use favest_io::{Result, fail, quoted};

/// Three steps of single precision at π/2, in degrees.
const AT_POLE: f64 = 2e-5;

/// The coordinates of points, read and spread over the axes of the sites.
pub(crate) struct Column {
    array: Array,
    pub values: Vec<f64>,
}

impl Column {
    pub(crate) fn read(
        array: &Array,
        axes: &[usize],
        sites: &[(usize, Dimension)],
    ) -> Result<Self> {
        Self::read_with_gaps(array, axes, sites)?.whole()
    }

    pub(crate) fn read_with_gaps(
        array: &Array,
        axes: &[usize],
        sites: &[(usize, Dimension)],
    ) -> Result<Self> {
        let dimensions: Vec<Dimension> = sites.iter().map(|(_, d)| d.clone()).collect();
        let among_sites = |axis: &usize| sites.iter().take_while(|(k, _)| k != axis).count();
        let array = array.spread(&dimensions, axes.iter().map(among_sites).collect());
        Ok(Self { values: array.read(&array.whole())?, array })
    }

    fn whole(self) -> Result<Self> {
        self.check(f64::is_finite, "is missing or infinite; correct or remove that point")?;
        Ok(self)
    }

    fn check(&self, is_valid: impl Fn(f64) -> bool, cause: &str) -> Result<()> {
        match self.values.iter().position(|&value| !is_valid(value)) {
            None => Ok(()),
            Some(k) => {
                let place = self.array.place(&unravel(k, &self.array.shape()));
                fail!("{place}: {:?} {cause}", self.values[k])
            }
        }
    }

    fn range(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|pick| self.values.iter().copied().fold(f64::NAN, pick))
    }
}

/// Refuses a position that is not in degrees or radians, and tells of units that are unknown.
pub(crate) fn check_units(array: &Array) -> Result<Option<Note>> {
    let stated = units::of(array).unwrap_or("");
    let is_in = format!("{} is in {}", quoted(&array.name), quoted(stated));
    match are_of_a_position(stated) {
        Some(true) => Ok(None),
        Some(false) => fail!(
            Conflict: "{is_in}, but a position is in degrees or radians; convert it, or name the true \
             positions with `positions=LAT,LON`"
        ),
        None => Ok(Some(Note::assumption(format!("{is_in}, which is taken to mean degrees")))),
    }
}

/// An array's values in degrees to the east or north.
pub(crate) fn in_degrees(angle: &Angle, array: &Array, mut angles: Vec<f64>) -> Vec<f64> {
    let are_radians = match units::of(array) {
        Some(units) => units::are_radians(units),
        None => {
            angle.is_usually_in_radians(&array.name)
                && angles.iter().all(|angle| angle.abs() < TAU + ROUNDING)
        }
    };
    if are_radians {
        let is_latitude = angle.sides[0] == "north";
        angles.iter_mut().for_each(|angle| *angle = angle.to_degrees());
        // In single precision, π/2 lies beyond the pole.
        let poles = angles.iter_mut().filter(|x| is_latitude && (x.abs() - 90.0).abs() < AT_POLE);
        poles.for_each(|lat| *lat = 90f64.copysign(*lat));
    } else if has_degrees_to(array, angle.sides[1]) || is_headed(array, angle.sides[1]) {
        angles.iter_mut().for_each(|angle| *angle = 0.0 - *angle);
    }
    angles
}

/// The points of a global ocean grid that have no position, as where a model leaves out blocks of
/// land. The analysis refuses a value at any of them.
fn unplaced_land(columns: &[Column]) -> Vec<usize> {
    let point = |k: usize| [columns[0].values[k], columns[1].values[k]];
    let unplaced = Vec::from_iter((0..columns[0].values.len()).filter(|&k| !is_placed(point(k))));
    if unplaced.is_empty() || columns[0].array.dimensions.len() != 2 {
        return Vec::new();
    }
    let [lons, lats] =
        [0, 1].map(|k| in_degrees(&ANGLES[k], &columns[k].array, columns[k].values.clone()));
    let points = Vec::from_iter(lons.into_iter().zip(lats).map(<[f64; 2]>::from));
    if is_ocean_grid(&points) { unplaced } else { Vec::new() }
}

/// From columns that may have gaps.
pub(crate) fn sites(form: Form, mut columns: Vec<Column>) -> Result<Sites> {
    let land = if form == Form::Degrees { unplaced_land(&columns) } else { Vec::new() };
    for column in &mut columns {
        land.iter().for_each(|&k| column.values[k] = 0.0);
    }
    let mut columns = columns.into_iter().map(Column::whole).collect::<Result<Vec<_>>>()?;
    let count = columns[0].values.len();
    let pairs = |c: &[Column]| (0..count).map(|k| [c[0].values[k], c[1].values[k]]).collect();
    match form {
        Form::Cartesian => {
            let point = |k| [0, 1, 2].map(|axis: usize| columns[axis].values[k]);
            let points: Vec<[f64; 3]> = (0..count).map(point).collect();
            let length = |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z);
            if let Some(k) = points.iter().position(|&point| (length(point) - 1.0).abs() > 1e-3) {
                fail!(
                    "{}: the point has length {:?}, so it is not on the unit sphere; \
                     divide x, y and z by it",
                    columns[0].array.place(&unravel(k, &columns[0].array.shape())),
                    length(points[k])
                );
            }
            Ok(Sites::Cartesian(points))
        }
        Form::Radians => {
            columns[1].check(
                |colat| (-1e-6..=PI + 1e-6).contains(&colat),
                "is not a colatitude; x holds longitudes, then colatitudes from 0 to π",
            )?;
            let mut angles: Vec<[f64; 2]> = pairs(&columns);
            angles.iter_mut().for_each(|[_, colat]| *colat = colat.clamp(0.0, PI));
            Ok(Sites::Radians(angles))
        }
        Form::Degrees => {
            make_degrees(&mut columns)?;
            let mut points: Vec<[f64; 2]> = pairs(&columns);
            land.iter().for_each(|&k| points[k] = [f64::NAN; 2]);
            Ok(Sites::Degrees(points))
        }
    }
}

/// Checks longitudes and latitudes, and brings them to degrees within their range.
pub(crate) fn make_degrees(columns: &mut [Column]) -> Result<()> {
    for (column, angle) in columns.iter_mut().zip(&ANGLES) {
        let ([least, greatest], [positive, negative]) = (column.range(), angle.sides);
        // People write -75 under "lon (W)" for 75°W at least as often as for 75°E.
        // Proper units in an attribute are taken at their word.
        let is_in_a_table = column.array.line_of(&vec![0; column.array.dimensions.len()]).is_some();
        let is_informal = is_in_a_table || !has_degrees_to(&column.array, negative);
        if is_informal && is_headed(&column.array, negative) && least < 0.0 && greatest <= 0.0 {
            fail!(
                Ambiguous: "{} is said to count to the {negative}, but its values are negative, so their \
                 side is in doubt; give it the units degrees_{positive} if they lie to the \
                 {negative}, or else degrees_{negative}",
                quoted(&column.array.name)
            );
        }
        column.values = in_degrees(angle, &column.array, std::mem::take(&mut column.values));
    }
    columns[1].check(
        |lat| lat.abs() <= ANGLES[1].limit,
        "is out of range, as no latitude lies beyond ±90; is it a longitude or a colatitude?",
    )?;
    columns[0]
        .check(|lon| lon.abs() <= ANGLES[0].limit, "is not a longitude in degrees; correct it")?;
    let ([west, east], [south, north]) = (columns[0].range(), columns[1].range());
    let within = |low: f64, high: f64, bound: f64| low.abs().max(high.abs()) < bound + 1e-3;
    // In radians, a good part of the globe fits into what would be a tiny box at 0°N 0°E.
    let has_units = |column: &Column| {
        units::of(&column.array).is_some() || names::plain(&column.array.name).ends_with("_deg")
    };
    if !columns.iter().any(has_units)
        && within(south, north, FRAC_PI_2)
        && within(west, east, TAU)
        && north - south > 2.0
        && east - west > 4.0
    {
        fail!(
            Ambiguous: "the latitudes and longitudes have no units and look like radians; give them the units \
             \"radians\" or \"degrees\", as in a heading \"lat (degrees)\""
        );
    }
    columns[1].values.iter_mut().for_each(|lat| *lat = lat.clamp(-90.0, 90.0));
    Ok(())
}
