//! The points on which a field is given, and their weights.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::dataset::{Dataset, Located};
use crate::field::assemble::Context;
use crate::positions::axes::{axes_of, match_axes};
use crate::positions::search::{ANGLES, Angle, Form, Search, has_degrees_to, is_headed};
use crate::positions::slice_axes::Placed;
use crate::positions::unplaced::Kept;
use crate::vocabulary::units;

use crate::array::{Array, Dimension, unravel};
use crate::layout::sites::Sites;
use crate::layout::{Axis, Layout, Role};
use crate::vocabulary::names::{self, Synonyms, WEIGHT};
use favest_io::{Budget, Result, fail, quoted, shape_text};

/// The memory that a command needs for each point, apart from its plan.
pub(crate) const BYTES_PER_POINT: usize = 200;
/// How far single precision may put an angle in degrees beyond its range.
const ROUNDING: f64 = 1e-4;
/// The largest size of a longitude and of a latitude, in degrees.
pub(crate) const LIMITS: [f64; 2] = [720.0, 90.0 + ROUNDING];
/// The positions that MPAS and ICON give in radians, often without saying so.
const IN_RADIANS: Synonyms = &[
    "latcell",
    "loncell",
    "latvertex",
    "lonvertex",
    "latedge",
    "lonedge",
    "clat",
    "clon",
    "vlat",
    "vlon",
    "elat",
    "elon",
];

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

impl Search<'_> {
    /// The layout of a file that has positions but no field.
    pub fn points(&self, mut budget: Budget) -> Result<Layout> {
        let (form, coordinates) = self.coordinates(&mut budget, &mut Vec::new())?;
        let mut dimensions = coordinates[0].dimensions.clone();
        if coordinates[1].dimensions != dimensions {
            let shared = |d: &Dimension| !d.name.is_empty() && dimensions.contains(d);
            let own = coordinates[1].dimensions.iter().filter(|d| !shared(d));
            dimensions = own.chain(&dimensions).cloned().collect();
        }
        let mut placed = placed(coordinates, &dimensions)?;
        self.fix_slice_axes(&mut placed, &dimensions, &mut budget)?;
        self.file.layout(form, &placed, &dimensions, None, &mut budget)
    }
}

fn is_one_place(sites: &Sites) -> bool {
    matches!(sites, Sites::Degrees(all) if all.len() > 1 && all.iter().all(|point| *point == all[0]))
}

fn placed(coordinates: Vec<Array>, field: &[Dimension]) -> Result<Vec<Placed>> {
    let along = match_axes(&coordinates.iter().collect::<Vec<_>>(), field)?;
    Ok(coordinates.into_iter().zip(along).collect())
}

impl Dataset {
    pub(crate) fn locate(&self, field: &Array, among: &Context) -> Result<Located> {
        let others = among.others.iter().copied().filter(|other| other.path != self.path).collect();
        let search = Search { file: self, others, field: Some(field), hints: among.hints };
        let (mut budget, mut notes) = (among.budget, Vec::new());
        let (form, coordinates) = search.coordinates(&mut budget, &mut notes)?;
        let square =
            (form == Form::Degrees).then(|| search.square(field, &coordinates, among, &mut notes));
        let mut placed = match square.transpose()?.flatten() {
            Some(axes) => axes,
            None => placed(coordinates, &field.dimensions)?,
        };
        search.fix_slice_axes(&mut placed, &field.dimensions, &mut budget)?;
        let kept = Kept::find(form, &mut placed, budget)?;
        notes.extend(
            kept.iter().map(|kept| format!("{}: {}", self.path.display(), kept.note()).into()),
        );
        let mut layout =
            self.layout(form, &placed, &field.dimensions, kept.as_ref(), &mut budget)?;
        if self.follows_cf && is_one_place(&layout.sites) {
            fail!(
                "{} and {} are the same at all {} points, so they were probably never filled in; \
                 restore them, or name others on the same axes with `positions=LAT,LON`",
                quoted(&placed[1].0.name),
                quoted(&placed[0].0.name),
                layout.site_count()
            );
        }
        layout.scalars = self.scalars(field, &mut budget)?;
        Ok(Located { layout, site_of_value: kept.map(|kept| kept.site_of_value()), notes })
    }

    fn layout(
        &self,
        form: Form,
        placed: &[Placed],
        field: &[Dimension],
        kept: Option<&Kept>,
        budget: &mut Budget,
    ) -> Result<Layout> {
        let (coordinates, along): (Vec<&Array>, Vec<&Vec<usize>>) =
            placed.iter().map(|(array, axes)| (array, axes)).unzip();
        let is_site = |(k, _): &(usize, Dimension)| along.iter().any(|axes| axes.contains(k));
        let site_axes: Vec<_> = field.iter().cloned().enumerate().filter(is_site).collect();
        budget
            .charge(&site_axes.iter().map(|(_, d)| d.len).collect::<Vec<_>>(), BYTES_PER_POINT)?;
        let numbers: Vec<usize> = site_axes.iter().map(|(k, _)| *k).collect();
        let mut axes = self.axes(field, &numbers, budget)?;
        let mut kept_axes = site_axes.clone();
        if let Some(kept) = kept {
            kept.shorten(&mut axes[kept.axis]);
            kept_axes[0].1 = kept.shortened();
        }
        let sites = if let (Form::Degrees, &[lon], &[lat]) = (form, &along[0][..], &along[1][..])
            && lon != lat
        {
            let mut columns = Vec::new();
            for (array, k, role) in
                [(coordinates[0], lon, Role::Longitude), (coordinates[1], lat, Role::Latitude)]
            {
                let column = Column::read(array, &[k], &[(k, field[k].clone())])?;
                let angle = &ANGLES[usize::from(role == Role::Latitude)];
                axes[k] = Axis::of_grid(
                    role,
                    &array.name,
                    angle.in_degrees(array, column.values.clone()),
                )
                .with_companions_of(&axes[k], &column.values);
                columns.push(column);
            }
            make_degrees(&mut columns)?;
            let [lons, lats] = [0, 1].map(|k| std::mem::take(&mut columns[k].values));
            Sites::Grid { lats, lons, by_rows: lat < lon }
        } else {
            let columns =
                coordinates.iter().zip(&along).map(|(c, axes)| Column::read(c, axes, &kept_axes));
            sites(form, columns.collect::<Result<_>>()?)?
        };
        let weights = match self.weights() {
            None => None,
            Some(array) => {
                let dimensions: Vec<Dimension> = site_axes.iter().map(|(_, d)| d.clone()).collect();
                match axes_of(array, &dimensions)
                    .filter(|axes| axes.len() == numbers.len() || self.follows_cf)
                {
                    Some(own) => {
                        let own: Vec<usize> = own.iter().map(|&k| numbers[k]).collect();
                        let all = Column::read(array, &own, &site_axes)?.values;
                        Some(kept.map(|kept| kept.entries(&all)).unwrap_or(all))
                    }
                    None => fail!(
                        "{} ({}) does not have one weight for each point; correct or remove it",
                        quoted(&array.name),
                        shape_text(&array.shape())
                    ),
                }
            }
        };
        let (history, position_ids) =
            (self.history(), coordinates.iter().filter_map(|array| array.id).collect());
        Ok(Layout { axes, scalars: Vec::new(), sites, weights, history, position_ids })
    }

    /// Beside `u` and `v`, `w` is the upward wind. Elsewhere it is the weight.
    fn weights(&self) -> Option<&Array> {
        let named = |list| self.arrays.iter().find(|array| names::is_one_of(&array.name, list));
        let is_wind = self.follows_cf
            || self
                .arrays
                .iter()
                .any(|a| names::wind(&a.name).is_some_and(|w| w.role == names::WindRole::East));
        named(WEIGHT)
            .or_else(|| named(&["w"]).filter(|_| !is_wind && named(&["tx", "tx_re"]).is_some()))
    }
}

impl Angle {
    /// An array's values in degrees to the east or north.
    pub fn in_degrees(&self, array: &Array, mut angles: Vec<f64>) -> Vec<f64> {
        let are_radians = match units::of(array) {
            Some(units) => units::are_radians(units),
            None => {
                names::is_one_of(&array.name, IN_RADIANS)
                    && angles.iter().all(|angle| angle.abs() < TAU + ROUNDING)
            }
        };
        if are_radians {
            angles.iter_mut().for_each(|angle| *angle = angle.to_degrees());
        } else if has_degrees_to(array, self.sides[1]) || is_headed(array, self.sides[1]) {
            angles.iter_mut().for_each(|angle| *angle = 0.0 - *angle);
        }
        angles
    }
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
                "is not a colatitude; x holds longitudes, then colatitudes from 0 to π",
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
    for (column, angle) in columns.iter_mut().zip(&ANGLES) {
        let ([least, greatest], [positive, negative]) = (column.range(), angle.sides);
        // People write -75 under "lon (W)" for 75°W at least as often as for 75°E.
        if is_headed(&column.array, negative) && least < 0.0 && greatest <= 0.0 {
            fail!(
                Ambiguous: "{} is said to count to the {negative}, but its values are negative, so their \
                 side is in doubt; give it the units degrees_{positive} if they lie to the \
                 {negative}, or else degrees_{negative}",
                quoted(&column.array.name)
            );
        }
        column.values = angle.in_degrees(&column.array, std::mem::take(&mut column.values));
    }
    columns[1].check(
        |lat| lat.abs() <= LIMITS[1],
        "is out of range, as no latitude lies beyond ±90; is it a longitude or a colatitude?",
    )?;
    columns[0].check(|lon| lon.abs() <= LIMITS[0], "is not a longitude in degrees; correct it")?;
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
