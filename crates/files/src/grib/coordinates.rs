//! The coordinates of the variables: their times, levels and positions.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::axes::{Axis, MEMBER, Place, STEP, TIME};
use super::geometry::{Geometry, Mapping};
use super::naming;
use super::projection::Projection;
use favest_io::Result;
use favest_meaning::array::{Array, Attributes, Dimension, Source};
use favest_meaning::layout::calendar::{Clock, UNIX_SECONDS};
use favest_meaning::layout::{Role, angle_attributes};
use favest_meaning::vocabulary::names::SPECTRAL;

/// The roles of a grid's rows and columns.
const ROLES: [Role; 2] = [Role::Latitude, Role::Longitude];

fn attributes(pairs: &[(&str, &str)]) -> Attributes {
    pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect()
}

/// The name and the attributes of one part of a place.
fn describe(part: usize, level_kind: u16) -> (String, Vec<(&'static str, &'static str)>) {
    match part {
        TIME => (
            "time".to_owned(),
            vec![
                ("standard_name", "forecast_reference_time"),
                ("units", UNIX_SECONDS),
                ("calendar", "proleptic_gregorian"),
                ("axis", "T"),
            ],
        ),
        STEP => ("step".to_owned(), vec![("standard_name", "forecast_period"), ("units", "hours")]),
        MEMBER => ("member".to_owned(), vec![("standard_name", "realization")]),
        _ => naming::level_axis(level_kind),
    }
}

/// Each entry in words, such as `2021-08-01T06:00:00 step 744 member 3`.
fn labels(axis: &Axis) -> Vec<String> {
    let dates = Clock::unix().dates(&axis.values(TIME));
    let label = |(k, entry): (usize, &Place)| {
        let words = axis.parts.iter().map(|&part| match (part, &dates) {
            (TIME, Some(dates)) => dates[k].clone(),
            _ => format!("{} {}", describe(part, 0).0, entry[part]),
        });
        words.collect::<Vec<_>>().join(" ")
    };
    axis.entries.iter().enumerate().map(label).collect()
}

/// The coordinates made so far. Variables share equal coordinates.
#[derive(Default)]
pub(super) struct Coordinates {
    pub arrays: Vec<Array>,
    uses: HashMap<String, usize>,
    axes: HashMap<(String, Vec<u64>), (Dimension, Vec<String>)>,
    grids: HashMap<usize, (Vec<Dimension>, Attributes)>,
}

impl Coordinates {
    /// `time`, then `time_2` and so on.
    pub fn unique(&mut self, name: &str) -> String {
        let uses = self.uses.entry(name.to_owned()).or_default();
        *uses += 1;
        match *uses {
            1 => name.to_owned(),
            number => self.unique(&format!("{name}_{number}")),
        }
    }

    /// The dimension of an axis of slices, and the names of its auxiliary coordinates. An axis of
    /// several parts has one for each, and labels for the formats that keep only one coordinate.
    pub fn axis(&mut self, axis: &Axis, level_kind: u16) -> (Dimension, Vec<String>) {
        let described: Vec<_> = axis.parts.iter().map(|&part| describe(part, level_kind)).collect();
        let identity = (
            described.iter().map(|(name, _)| name.as_str()).collect(),
            axis.entries.as_flattened().iter().map(|value| value.to_bits()).collect(),
        );
        if let Some(known) = self.axes.get(&identity) {
            return known.clone();
        }
        let is_shared = axis.parts.len() > 1;
        let name = self.unique(if is_shared { "forecast" } else { &described[0].0 });
        let (dimension, mut auxiliary) = (Dimension::new(&name, axis.entries.len()), Vec::new());
        if is_shared {
            self.arrays.push(Array::of_labels(&name, vec![dimension.clone()], labels(axis)));
        }
        for (&part, (own, pairs)) in axis.parts.iter().zip(described) {
            let name = if is_shared { self.unique(&own) } else { name.clone() };
            let mut array = Array::in_memory(&name, vec![dimension.clone()], axis.values(part));
            array.attributes = attributes(&pairs);
            self.arrays.push(array);
            auxiliary.extend(is_shared.then_some(name));
        }
        self.axes.entry(identity).or_insert((dimension, auxiliary)).clone()
    }

    /// The dimensions of a grid, and the attributes that tie a variable to its positions.
    pub fn grid(&mut self, number: usize, grid: &Rc<Geometry>) -> (Vec<Dimension>, Attributes) {
        if let Some(known) = self.grids.get(&number) {
            return known.clone();
        }
        let (dimensions, mut ties) = match grid.mapping {
            Mapping::Plain => self.plain(grid),
            Mapping::Rotated(pole) => self.rotated(grid, pole),
            Mapping::Projected(projection) => self.projected(grid, projection),
            Mapping::Spectral => (
                vec![Dimension::new(&self.unique("harmonic"), grid.point_count())],
                attributes(&[SPECTRAL]),
            ),
        };
        if !matches!(grid.mapping, Mapping::Plain | Mapping::Spectral) {
            let flag = u8::from(grid.is_grid_relative).to_string();
            ties.push(("GRIB_uvRelativeToGrid".into(), flag));
        }
        self.grids.entry(number).or_insert((dimensions, ties)).clone()
    }

    fn plain(&mut self, grid: &Rc<Geometry>) -> (Vec<Dimension>, Attributes) {
        let names = [self.unique("lat"), self.unique("lon")];
        let dimensions = match grid.shape[..] {
            [rows, columns] => {
                vec![Dimension::new(&names[0], rows), Dimension::new(&names[1], columns)]
            }
            _ => vec![Dimension::new(&self.unique("point"), grid.point_count())],
        };
        for (k, role) in ROLES.into_iter().enumerate() {
            let along = vec![dimensions[k % dimensions.len()].clone()];
            let mut array = Array::new(&names[k], along, AxisValues(grid.clone(), role));
            array.attributes = angle_attributes(role);
            self.arrays.push(array);
        }
        (dimensions, attributes(&[("coordinates", &names.join(" "))]))
    }

    /// The axes of the rows and the columns, each with its name and its standard name.
    fn own_axes(
        &mut self,
        grid: &Rc<Geometry>,
        names: [[&str; 2]; 2],
        units: &str,
    ) -> Vec<Dimension> {
        let axis = |(k, [name, standard_name]): (usize, [&str; 2])| {
            let dimension = Dimension::new(&self.unique(name), grid.shape[k]);
            let mut array = Array::new(
                &dimension.name,
                vec![dimension.clone()],
                AxisValues(grid.clone(), ROLES[k]),
            );
            array.attributes = attributes(&[("standard_name", standard_name), ("units", units)]);
            self.arrays.push(array);
            dimension
        };
        names.into_iter().enumerate().map(axis).collect()
    }

    /// A rotated grid is described as CF does it, and its true positions follow from that.
    fn rotated(
        &mut self,
        grid: &Rc<Geometry>,
        [lon, lat]: [f64; 2],
    ) -> (Vec<Dimension>, Attributes) {
        let dimensions =
            self.own_axes(grid, [["rlat", "grid_latitude"], ["rlon", "grid_longitude"]], "degrees");
        let mut pole = Array::in_memory(&self.unique("rotated_pole"), Vec::new(), vec![f64::NAN]);
        pole.attributes = attributes(&[
            ("grid_mapping_name", "rotated_latitude_longitude"),
            ("grid_north_pole_latitude", &lat.to_string()),
            ("grid_north_pole_longitude", &lon.to_string()),
        ]);
        let ties = attributes(&[("grid_mapping", &pole.name)]);
        self.arrays.push(pole);
        (dimensions, ties)
    }

    fn projected(
        &mut self,
        grid: &Rc<Geometry>,
        projection: Projection,
    ) -> (Vec<Dimension>, Attributes) {
        let dimensions = self.own_axes(
            grid,
            [["y", "projection_y_coordinate"], ["x", "projection_x_coordinate"]],
            "m",
        );
        let names = [self.unique("lat"), self.unique("lon")];
        for (name, role) in names.iter().zip(ROLES) {
            let source = ProjectedAngles { grid: grid.clone(), projection, role };
            let mut array = Array::new(name, dimensions.clone(), source);
            array.attributes = angle_attributes(role);
            self.arrays.push(array);
        }
        (dimensions, attributes(&[("coordinates", &names.join(" "))]))
    }
}

/// The coordinates of the rows or the columns. They are computed only for grids that are used.
struct AxisValues(Rc<Geometry>, Role);

impl Source for AxisValues {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let all = if self.1 == Role::Latitude { self.0.latitudes()? } else { self.0.longitudes() };
        Ok(all[block[0].clone()].to_vec())
    }
}

/// The latitude or the longitude of each point of a projected grid.
struct ProjectedAngles {
    grid: Rc<Geometry>,
    projection: Projection,
    role: Role,
}

impl Source for ProjectedAngles {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let points = block[0]
            .clone()
            .flat_map(|row| block[1].clone().map(move |column| self.grid.metres(column, row)));
        let which = usize::from(self.role == Role::Latitude);
        Ok(points.map(|metres| self.projection.to_degrees(metres)[which]).collect())
    }
}
