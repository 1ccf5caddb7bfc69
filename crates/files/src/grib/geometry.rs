//! The points of a grid that has been checked, and the order in which a message has their values.

use super::projection::Projection;
use favest::Rule;
use favest_io::{Error, Result};

// The bits of the scanning mode.
pub(super) const WESTWARD: u8 = 0x80;
pub(super) const NORTHWARD: u8 = 0x40;
pub(super) const BY_COLUMNS: u8 = 0x20;
pub(super) const ALTERNATING: u8 = 0x10;
pub(super) const STAGGERED: u8 = 0x0e;

pub(super) const REGRID: &str = "bring it onto a latitude–longitude grid first, with winds turned to east \
                      and north (wgrib2 does both with -new_grid_winds earth -new_grid)";

/// Evenly spaced angles: `(first + k·span) / parts`, which is exact where it can be.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub first: f64,
    pub span: f64,
    pub parts: f64,
    pub len: usize,
}

impl Run {
    pub fn new(first: f64, span: f64, parts: usize, len: usize) -> Self {
        let parts = parts.max(1) as f64;
        Self { first: first * parts, span, parts, len }
    }

    fn at(self, k: usize) -> f64 {
        (self.first + k as f64 * self.span) / self.parts
    }
}

/// What the coordinates of a grid's rows and columns mean.
#[derive(Clone, Copy)]
pub(super) enum Mapping {
    /// True latitudes and longitudes.
    Plain,
    /// Latitudes and longitudes about a north pole at this true longitude and latitude.
    Rotated([f64; 2]),
    /// Metres along y and x.
    Projected(Projection),
    /// There are no rows, but harmonics.
    Spectral,
}

/// A grid that has been checked.
pub(super) struct Geometry {
    /// Degrees, metres, or on a Gaussian grid the numbers of the rings from the north.
    pub lats: Run,
    pub ring_count: Option<usize>,
    /// One for all rows, or on a reduced grid one for each.
    pub lons: Vec<Run>,
    pub scanning: u8,
    pub is_reduced: bool,
    pub mapping: Mapping,
    /// Whether vectors have their components along axes that do not point east and north.
    pub is_grid_relative: bool,
    /// Latitudes and longitudes, or the points of a reduced grid.
    pub shape: Vec<usize>,
}

impl Geometry {
    pub fn point_count(&self) -> usize {
        self.shape.iter().product()
    }

    /// Equal for grids that have the same points in the same order, whatever their headers.
    pub fn identity(&self) -> Vec<u64> {
        let runs = [&self.lats].into_iter().chain(&self.lons);
        let numbers = runs.flat_map(|run| [run.first + 0.0, run.span, run.parts, run.len as f64]);
        let kind = [
            self.ring_count.unwrap_or(0) as u64,
            self.scanning.into(),
            self.is_grid_relative.into(),
        ];
        let mapping = match self.mapping {
            Mapping::Plain | Mapping::Spectral => Vec::new(),
            Mapping::Rotated(pole) => pole.to_vec(),
            Mapping::Projected(projection) => projection.parameters().to_vec(),
        };
        kind.into_iter().chain(numbers.chain(mapping).map(f64::to_bits)).collect()
    }

    /// The coordinate of each row, or on a reduced grid of each point.
    pub fn latitudes(&self) -> Result<Vec<f64>> {
        let rings = self.ring_count.map(gaussian_latitudes).transpose()?;
        let rows = (0..self.lats.len).map(|row| match &rings {
            Some(rings) => rings[self.lats.at(row) as usize],
            None => self.lats.at(row),
        });
        Ok(match self.is_reduced {
            true => rows.zip(&self.lons).flat_map(|(lat, run)| vec![lat; run.len]).collect(),
            false => rows.collect(),
        })
    }

    /// The coordinates of one column and one row of a projected grid.
    pub fn metres(&self, column: usize, row: usize) -> [f64; 2] {
        [self.lons[0].at(column), self.lats.at(row)]
    }

    /// The coordinate of each column, or on a reduced grid of each point.
    pub fn longitudes(&self) -> Vec<f64> {
        self.lons.iter().flat_map(|run| (0..run.len).map(|k| run.at(k))).collect()
    }

    /// Brings the values of a message into rows that all run the same way.
    pub fn bring_into_rows(&self, values: &mut [f64]) {
        let (height, by_columns) = (self.lats.len, self.scanning & BY_COLUMNS != 0);
        if self.scanning & ALTERNATING != 0 {
            let (mut start, mut line) = (0, 0);
            while start < values.len() {
                let len = if by_columns { height } else { self.lons[line % self.lons.len()].len };
                if line % 2 == 1 {
                    values[start..start + len].reverse();
                }
                (start, line) = (start + len, line + 1);
            }
        }
        if by_columns {
            let (width, columns) = (self.lons[0].len, values.to_vec());
            for (k, value) in values.iter_mut().enumerate() {
                *value = columns[k % width * height + k / width];
            }
        }
    }
}

/// An even number of Gaussian latitudes, from north to south. The halves mirror each other exactly.
fn gaussian_latitudes(count: usize) -> Result<Vec<f64>> {
    let rule = Rule::gauss_legendre_grid(count, 1).map_err(|e| Error::new(e.to_string()))?;
    let north = rule.angles().take(count / 2).map(|[_, colatitude]| 90.0 - colatitude.to_degrees());
    let north: Vec<f64> = north.collect();
    Ok(north.iter().copied().chain(north.iter().rev().map(|lat| -lat)).collect())
}
