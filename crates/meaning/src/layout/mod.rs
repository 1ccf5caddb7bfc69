//! How the values of a file are arranged: its axes, and the sites of one slice.

pub mod calendar;
pub mod companion;
mod counterparts;
pub mod sites;

use favest::analysis::Positions;

use crate::array::{Array, Attributes, Dimension, unravel};
use crate::layout::calendar::Clock;
use crate::layout::companion::Companion;
use crate::layout::sites::Sites;

/// What an axis runs through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Time, level and the like.
    Slice,
    /// The rows of a grid.
    Latitude,
    /// The columns of a grid.
    Longitude,
    /// An axis of a list or a mesh of sites.
    Site,
}

/// One axis of a field, with its coordinate.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    /// What it runs through.
    pub role: Role,
    /// Its name and length.
    pub dimension: Dimension,
    /// Its coordinate, or nothing.
    pub values: Vec<f64>,
    /// Its coordinate as text, or nothing.
    pub labels: Vec<String>,
    /// Its coordinate, if doubles would round it.
    pub integers: Vec<i64>,
    /// Those of its coordinate.
    pub attributes: Attributes,
    /// Whether NetCDF lets it grow.
    pub unlimited: bool,
    /// The auxiliary coordinates and bounds whose first axis it is.
    pub companions: Vec<Companion>,
}

impl Axis {
    /// An axis without a coordinate.
    pub fn new(role: Role, name: &str, len: usize) -> Self {
        let dimension = Dimension::new(name, len);
        Self {
            role,
            dimension,
            values: Vec::new(),
            labels: Vec::new(),
            integers: Vec::new(),
            attributes: Vec::new(),
            unlimited: false,
            companions: Vec::new(),
        }
    }

    /// The axis of a grid, with the attributes that the CF conventions ask for.
    pub fn of_grid(role: Role, name: &str, values: Vec<f64>) -> Self {
        let axis = Self::new(role, name, values.len());
        Self { values, attributes: angle_attributes(role), ..axis }
    }

    /// The coordinate at `index` as text; the index itself if the axis has no coordinate.
    pub fn label(&self, index: usize) -> String {
        let number = || self.values.get(index).map_or(index.to_string(), f64::to_string);
        self.labels.get(index).cloned().unwrap_or_else(number)
    }

    /// Takes over the companions of `stored`, unless the coordinate differs from the stored
    /// `values`, to which they belong.
    pub fn with_companions_of(self, stored: &Self, values: &[f64]) -> Self {
        let companions = if self.values == values { stored.companions.clone() } else { Vec::new() };
        Self { companions, ..self }
    }

    fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    /// What its coordinate counts, if that is a time.
    pub fn clock(&self) -> Option<Clock> {
        Clock::new(self.attribute("units")?, self.attribute("calendar"))
    }

    /// The coordinate at `index` for people: as [`label`](Self::label), but a time is a date.
    pub fn shown(&self, index: usize) -> String {
        let date = || self.clock()?.dates(&[*self.values.get(index)?])?.pop();
        date().unwrap_or_else(|| self.label(index))
    }

    /// The axis with only its entry at `index`, as a single value.
    pub fn at(&self, index: usize) -> Self {
        Self {
            values: self.values.get(index).copied().into_iter().collect(),
            labels: vec![self.label(index)],
            integers: self.integers.get(index).copied().into_iter().collect(),
            attributes: self.attributes.clone(),
            ..Self::new(self.role, &self.dimension.name, 1)
        }
    }

    /// Its coordinate as an array, if it has one.
    pub fn coordinate(&self) -> Option<Array> {
        let Self { dimension, values, attributes, .. } = self;
        let is_text =
            self.labels.iter().zip(values).any(|(label, value)| *label != value.to_string());
        let mut array = match is_text {
            true => Array::of_labels(&dimension.name, vec![dimension.clone()], self.labels.clone()),
            false => Array::in_memory(&dimension.name, vec![dimension.clone()], values.clone()),
        };
        array.integers.clone_from(&self.integers);
        array.attributes.clone_from(attributes);
        (!values.is_empty()).then_some(array)
    }
}

/// What CF asks of a latitude or a longitude.
pub fn angle_attributes(role: Role) -> Attributes {
    let (name, units) = match role {
        Role::Latitude => ("latitude", "degrees_north"),
        _ => ("longitude", "degrees_east"),
    };
    vec![("standard_name".into(), name.into()), ("units".into(), units.into())]
}

/// The arrangement of a file: the sites of one slice, and the further axes along which the slices
/// lie. An output that is given an input's layout has that input's shape and order.
#[derive(Debug, Clone, PartialEq)]
pub struct Layout {
    /// In the file's order. The sites run through those that are not [`Role::Slice`], row-major.
    pub axes: Vec<Axis>,
    /// Coordinates with one value, such as the pressure level of a whole file.
    pub scalars: Vec<Axis>,
    /// The sites of each slice.
    pub sites: Sites,
    /// The weight of each site, if the file has them.
    pub weights: Option<Vec<f64>>,
    /// The sphere's radius, if the data state one or it has been settled.
    pub radius: Option<f64>,
    /// The `history` of the file that the layout came from, or nothing.
    pub history: String,
    /// The [ids](Array::id) of the arrays that hold the positions, the longitude first.
    pub position_ids: Vec<usize>,
}

impl Layout {
    /// One slice on a list of sites, with a weight for each or for none.
    pub fn list(sites: Sites, weights: Option<Vec<f64>>) -> Self {
        let name = match sites {
            Sites::Harmonics(_) | Sites::ScalarHarmonics(_) => "harmonic",
            Sites::Spectrum(_) => "degree",
            _ => "point",
        };
        let axes = vec![Axis::new(Role::Site, name, sites.len())];
        Self {
            axes,
            scalars: Vec::new(),
            radius: None,
            sites,
            weights,
            history: String::new(),
            position_ids: Vec::new(),
        }
    }

    /// The sites of each slice.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The number of sites.
    pub fn site_count(&self) -> usize {
        self.sites.len()
    }

    /// The weights of the sites, if the file has them.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The points for the library, with their weights if they have any.
    pub fn positions(&self) -> favest::Result<Positions> {
        let positions = match self.sites() {
            Sites::Grid { lats, lons, by_rows: true } => Positions::grid(lats, lons),
            Sites::Grid { lats, lons, by_rows: false } => Positions::transposed_grid(lats, lons),
            Sites::Degrees(angles) => {
                let (lons, lats): (Vec<f64>, Vec<f64>) =
                    angles.iter().map(|&[lon, lat]| (lon, lat)).unzip();
                Positions::degrees(&lats, &lons)
            }
            Sites::Cartesian(points) => Positions::cartesian(points.clone()),
            sites => Positions::radians(sites.radians()),
        }?;
        match self.weights() {
            Some(weights) => positions.with_weights(weights),
            None => Ok(positions),
        }
    }

    /// The number of slices.
    pub fn slice_count(&self) -> usize {
        self.slice_shape().iter().product()
    }

    /// The name of each axis of slices, and a slice's coordinate on it.
    pub fn slice_coordinates(&self, slice: usize) -> Vec<(&str, String)> {
        let axes = self.slice_axes().zip(unravel(slice, &self.slice_shape()));
        axes.map(|(axis, k)| (axis.dimension.name.as_str(), axis.label(k))).collect()
    }

    /// The same for people: times are dates, and single-valued coordinates are included.
    pub fn slice_labels(&self, slice: usize) -> Vec<(&str, String)> {
        let axes = self.slice_axes().zip(unravel(slice, &self.slice_shape()));
        let all = axes.chain(self.scalars.iter().map(|axis| (axis, 0)));
        all.map(|(axis, k)| (axis.dimension.name.as_str(), axis.shown(k))).collect()
    }

    /// Where a slice lies, as in `time = 2020-01-31, level = 850`.
    pub fn slice_name(&self, slice: usize) -> String {
        let labels = self.slice_labels(slice).into_iter();
        Vec::from_iter(labels.map(|(name, label)| format!("{name} = {label}"))).join(", ")
    }

    /// The slices of this layout on the sites of another.
    pub fn on_sites_of(&self, other: Self) -> Self {
        let site_axes = other.site_axes().cloned();
        let axes = self.slice_axes().cloned().chain(site_axes).collect();
        let (scalars, history) = (self.scalars.clone(), self.history.clone());
        Self { axes, scalars, history, radius: self.radius, ..other }
    }

    /// The layout without its weights.
    pub fn without_weights(self) -> Self {
        Self { weights: None, ..self }
    }

    /// The layout with positions in degrees. A list that runs through a latitude–longitude grid row
    /// by row, or column by column, gets the grid's two axes.
    pub fn in_degrees(mut self) -> Self {
        if matches!(self.sites, Sites::Grid { .. }) {
            return self;
        }
        let angles = self.sites.degrees();
        let mut lists = (0..self.axes.len()).filter(|&k| self.axes[k].role != Role::Slice);
        if let (Some(list), None) = (lists.next(), lists.next())
            && let Some(grid) = grid_axes(&angles, 1).or_else(|| grid_axes(&angles, 0))
        {
            let by_rows = grid[0].role == Role::Latitude;
            let [lats, lons] = [!by_rows, by_rows].map(|k| grid[usize::from(k)].values.clone());
            self.axes.splice(list..=list, grid);
            return Self { sites: Sites::Grid { lats, lons, by_rows }, ..self };
        }
        Self { sites: Sites::Degrees(angles), ..self }
    }

    /// The axes along which the slices lie.
    pub fn slice_axes(&self) -> impl Iterator<Item = &Axis> {
        self.axes.iter().filter(|axis| axis.role == Role::Slice)
    }

    /// The axes along which the sites of a slice lie.
    pub fn site_axes(&self) -> impl Iterator<Item = &Axis> {
        self.axes.iter().filter(|axis| axis.role != Role::Slice)
    }

    /// The lengths of the axes of slices.
    pub fn slice_shape(&self) -> Vec<usize> {
        self.slice_axes().map(|axis| axis.dimension.len).collect()
    }

    /// Whether each slice is one run of values in row-major order.
    pub fn slices_are_contiguous(&self) -> bool {
        let long = self.axes.iter().filter(|axis| axis.dimension.len > 1);
        long.is_sorted_by_key(|axis| axis.role != Role::Slice)
    }

    /// The numbers of the axes, those of the slices first.
    pub fn slices_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.axes.len()).collect();
        order.sort_by_key(|&k| self.axes[k].role != Role::Slice);
        order
    }
}

/// The two axes of a list in which the angle `slow` (0 longitude, 1 latitude) changes slowest.
fn grid_axes(angles: &[[f64; 2]], slow: usize) -> Option<[Axis; 2]> {
    let fast = 1 - slow;
    let width = angles.iter().position(|angle| angle[slow] != angles[0][slow])?;
    let is_row = |row: &[[f64; 2]]| {
        row.len() == width
            && row
                .iter()
                .zip(angles)
                .all(|(a, top)| a[slow] == row[0][slow] && a[fast] == top[fast])
    };
    let axis = |which: usize, step: usize, len: usize| {
        let values = angles.iter().step_by(step).take(len).map(|angle| angle[which]).collect();
        let (role, name) = [(Role::Longitude, "lon"), (Role::Latitude, "lat")][which];
        Axis::of_grid(role, name, values)
    };
    (width > 1 && angles.chunks(width).all(is_row))
        .then(|| [axis(slow, width, angles.len()), axis(fast, 1, width)])
}
