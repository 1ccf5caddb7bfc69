//! The points on which a field is given, and their weights.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::axes::{axes_of, match_axes};
use super::file::{Contents, Located, listed};
use crate::array::{Array, Dimension, unravel};
use crate::budget::Budget;
use crate::error::{Result, fail, quoted, shape_text};
use crate::format::Format;
use crate::layout::{Axis, Layout, Role};
use crate::names::{self, LATITUDE, LONGITUDE, POSITION, RADIANS, Synonyms, WEIGHT};
use crate::sites::Sites;

/// The memory that a command needs for each point, apart from its plan.
const BYTES_PER_POINT: usize = 200;
/// How far single precision may put an angle in degrees beyond its range.
const ROUNDING: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Degrees,
    Radians,
    Cartesian,
}

/// The coordinates of points, read and spread over the axes of the sites.
struct Column {
    array: Array,
    values: Vec<f64>,
}

impl Column {
    fn read(array: &Array, axes: &[usize], sites: &[(usize, Dimension)]) -> Result<Self> {
        let dimensions: Vec<Dimension> = sites.iter().map(|(_, d)| d.clone()).collect();
        let among_sites = |axis: &usize| sites.iter().take_while(|(k, _)| k != axis).count();
        let array = array.spread(&dimensions, axes.iter().map(among_sites).collect());
        let column = Self { values: array.read(&array.whole())?, array };
        column.check(f64::is_finite, "is missing or infinite; correct or remove that point")?;
        Ok(column)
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

impl Contents {
    pub fn has_only_cartesian_positions(&self) -> bool {
        matches!(self.positions(None), Ok((Form::Cartesian, _)))
    }

    pub fn locate(&self, field: &Array, mut budget: Budget) -> Result<Located> {
        let (form, coordinates) = self.positions(Some(&field.dimensions))?;
        let mut layout = self.layout(form, &coordinates, &field.dimensions, &mut budget)?;
        layout.scalars = self.scalars(field, &mut budget)?;
        let along_grid = ["x_wind", "y_wind", "grid_eastward_wind", "grid_northward_wind"];
        if field.attribute("standard_name").is_some_and(|name| along_grid.contains(&name))
            && coordinates[0].dimensions.len() > 1
        {
            let name = quoted(&field.name);
            fail!("{name} lies along a curved grid's own axes; rotate it to east and north first");
        }
        let mut notes = Vec::new();
        if let [lat @ Axis { role: Role::Latitude, .. }, lon] =
            layout.site_axes().collect::<Vec<_>>()[..]
            && self.format == Format::Mat
            && lat.dimension.len == lon.dimension.len
        {
            notes.push(format!("{}: the square field is taken as lat×lon", self.path.display()));
        }
        Ok(Located { layout, site_of_value: None, notes })
    }

    /// The layout of a file that has positions but no field.
    pub fn locate_points(&self, mut budget: Budget) -> Result<Layout> {
        let (form, coordinates) = self.positions(None)?;
        let mut dimensions = coordinates[0].dimensions.clone();
        if coordinates[1].dimensions != dimensions {
            dimensions = [&coordinates[1].dimensions[..], &dimensions].concat();
        }
        self.layout(form, &coordinates, &dimensions, &mut budget)
    }

    fn positions(&self, field: Option<&[Dimension]>) -> Result<(Form, Vec<&Array>)> {
        let forms = [
            (Form::Radians, &RADIANS[..]),
            (Form::Degrees, &[LONGITUDE, LATITUDE]),
            (Form::Cartesian, &POSITION),
        ];
        for (form, lists) in forms {
            let found = lists.iter().map(|list| self.position(list, field));
            if let Some(arrays) = found.collect::<Result<Option<_>>>()? {
                return Ok((form, arrays));
            }
        }
        fail!(
            "there are no positions for the values among {}; add lat and lon in degrees, or x, y \
             and z (in .npz, points as N×3; in .mat, x as 2×N)",
            listed(self.arrays.iter())
        )
    }

    /// The one array that has a name of the list, or else is marked as CF says.
    fn position(&self, list: Synonyms, field: Option<&[Dimension]>) -> Result<Option<&Array>> {
        let is_marked = |array: &Array| {
            let units = array.attribute("units").unwrap_or("").to_ascii_lowercase();
            let side =
                units.strip_prefix("degree").unwrap_or("").trim_start_matches(['s', '_', ' ']);
            let standard = array.attribute("standard_name");
            (list == LATITUDE && (standard == Some("latitude") || ["north", "n"].contains(&side)))
                || (list == LONGITUDE
                    && (standard == Some("longitude") || ["east", "e"].contains(&side)))
        };
        let rank = |array: &Array| {
            let fits = self.format != Format::NetCdf
                || field.is_none_or(|field| axes_of(array, field).is_some());
            let is_rotated =
                array.attribute("standard_name").is_some_and(|s| s.starts_with("grid_"));
            let is_named = names::is_one_of(&array.name, list);
            (fits && !is_rotated && (is_named || is_marked(array))).then_some(!is_named)
        };
        let best = self.arrays.iter().filter_map(rank).min();
        let found: Vec<&Array> =
            self.arrays.iter().filter(|a| best.is_some() && rank(a) == best).collect();
        match found[..] {
            [] | [_] => Ok(found.first().copied()),
            _ => {
                fail!("it is ambiguous which of {} is meant; rename one", listed(found.into_iter()))
            }
        }
    }

    fn layout(
        &self,
        form: Form,
        coordinates: &[&Array],
        field: &[Dimension],
        budget: &mut Budget,
    ) -> Result<Layout> {
        let along = match_axes(coordinates, field)?;
        let is_site = |(k, _): &(usize, Dimension)| along.iter().any(|axes| axes.contains(k));
        let site_axes: Vec<_> = field.iter().cloned().enumerate().filter(is_site).collect();
        budget
            .charge(&site_axes.iter().map(|(_, d)| d.len).collect::<Vec<_>>(), BYTES_PER_POINT)?;
        let numbers: Vec<usize> = site_axes.iter().map(|(k, _)| *k).collect();
        let mut axes = self.axes(field, &numbers, budget)?;
        let sites = if let (Form::Degrees, &[lon], &[lat]) = (form, &along[0][..], &along[1][..])
            && lon != lat
        {
            let mut columns = Vec::new();
            for (array, k, role) in
                [(coordinates[0], lon, Role::Longitude), (coordinates[1], lat, Role::Latitude)]
            {
                let column = Column::read(array, &[k], &[(k, field[k].clone())])?;
                axes[k] =
                    Axis::of_grid(role, &array.name, in_degrees(array, column.values.clone()));
                columns.push(column);
            }
            make_degrees(&mut columns)?;
            let [lons, lats] = [0, 1].map(|k| std::mem::take(&mut columns[k].values));
            Sites::Grid { lats, lons, by_rows: lat < lon }
        } else {
            let columns =
                coordinates.iter().zip(&along).map(|(c, axes)| Column::read(c, axes, &site_axes));
            sites(form, columns.collect::<Result<_>>()?)?
        };
        let weights = match self.weights() {
            None => None,
            Some(array) => {
                let dimensions: Vec<Dimension> = site_axes.iter().map(|(_, d)| d.clone()).collect();
                match axes_of(array, &dimensions)
                    .filter(|axes| axes.len() == numbers.len() || self.format == Format::NetCdf)
                {
                    Some(own) => {
                        let own: Vec<usize> = own.iter().map(|&k| numbers[k]).collect();
                        Some(Column::read(array, &own, &site_axes)?.values)
                    }
                    None => fail!(
                        "{} ({}) does not have one weight for each point; correct or remove it",
                        quoted(&array.name),
                        shape_text(&array.shape())
                    ),
                }
            }
        };
        Ok(Layout { axes, scalars: Vec::new(), sites, weights, history: self.history() })
    }

    /// Beside `u` and `v`, `w` is the upward wind. Elsewhere it is the weight.
    fn weights(&self) -> Option<&Array> {
        let named = |list| self.arrays.iter().find(|array| names::is_one_of(&array.name, list));
        let is_wind = self.format == Format::NetCdf
            || self
                .arrays
                .iter()
                .any(|a| names::wind(&a.name).is_some_and(|w| w.role == names::Role::East));
        named(WEIGHT)
            .or_else(|| named(&["w"]).filter(|_| !is_wind && named(&["tx", "tx_re"]).is_some()))
    }
}

fn in_degrees(array: &Array, mut angles: Vec<f64>) -> Vec<f64> {
    if array.attribute("units").is_some_and(|units| units.to_ascii_lowercase().starts_with("rad")) {
        angles.iter_mut().for_each(|angle| *angle = angle.to_degrees());
    }
    angles
}

fn sites(form: Form, mut columns: Vec<Column>) -> Result<Sites> {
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
                "is no colatitude; x holds longitudes, then colatitudes from 0 to π",
            )?;
            let mut angles: Vec<[f64; 2]> = pairs(&columns);
            angles.iter_mut().for_each(|[_, colat]| *colat = colat.clamp(0.0, PI));
            Ok(Sites::Radians(angles))
        }
        Form::Degrees => {
            make_degrees(&mut columns)?;
            Ok(Sites::Degrees(pairs(&columns)))
        }
    }
}

/// Checks longitudes and latitudes, and brings them to degrees within their range.
fn make_degrees(columns: &mut [Column]) -> Result<()> {
    for column in columns.iter_mut() {
        column.values = in_degrees(&column.array, std::mem::take(&mut column.values));
    }
    columns[1].check(
        |lat| lat.abs() <= 90.0 + ROUNDING,
        "is no latitude, which runs from -90 to 90; is it a longitude or a colatitude?",
    )?;
    columns[0].check(|lon| lon.abs() <= 720.0, "is no longitude in degrees; correct it")?;
    let ([west, east], [south, north]) = (columns[0].range(), columns[1].range());
    let within = |low: f64, high: f64, bound: f64| low.abs().max(high.abs()) < bound + 1e-3;
    if within(south, north, FRAC_PI_2)
        && within(west, east, TAU)
        && north - south > 2.0
        && east - west > 4.0
    {
        fail!("the latitudes and longitudes look like radians; give them in degrees");
    }
    columns[1].values.iter_mut().for_each(|lat| *lat = lat.clamp(-90.0, 90.0));
    Ok(())
}
