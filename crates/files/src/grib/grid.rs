//! The kinds of grid that a header may describe.

use super::geometry::{Geometry, Mapping, NORTHWARD, REGRID, Run, STAGGERED, WESTWARD};
use super::octets::damaged;
use super::projection::{Projected, Projection};
use super::rows::Rows;
use favest_io::{Result, fail};

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Grid {
    Rows(Rows),
    /// Rows about a rotated pole.
    Rotated {
        rows: Rows,
        /// The true longitude and latitude of the grid's south pole, in the unit of the rows.
        south_pole: [i64; 2],
        is_grid_relative: bool,
    },
    Projected(Projected),
    /// The harmonics up to this degree.
    Spectral(usize),
    OtherHarmonics,
    /// A grid that is not supported, as a message names it.
    Other(&'static str),
}

impl Grid {
    pub const UNKNOWN: Self = Self::Other("a grid of an uncommon kind");
    /// Centres disagree on the sense of this angle, which is nearly always zero.
    pub const TWISTED: Self = Self::Other("a rotated grid with an angle of rotation");

    /// The harmonics of a triangular truncation, if it is one.
    pub fn spectral(degree: Option<usize>) -> Self {
        let degree = degree.filter(|degree| (1..=favest::MAX_DEGREE).contains(degree));
        degree.map_or(Self::OtherHarmonics, Self::Spectral)
    }

    /// An error is the rest of a sentence about a variable on this grid.
    pub fn geometry(&self) -> Result<Geometry> {
        match self {
            Self::Rows(rows) => rows.geometry(),
            Self::Rotated { rows, .. } if !rows.counts.is_empty() => {
                Self::Other("a reduced rotated grid").geometry()
            }
            Self::Rotated { rows, south_pole, is_grid_relative } => {
                let [lon, lat] = south_pole.map(|angle| rows.degrees(angle));
                let mapping = Mapping::Rotated([lon - 180.0, -lat]);
                Ok(Geometry { mapping, is_grid_relative: *is_grid_relative, ..rows.geometry()? })
            }
            Self::Projected(grid) => grid.geometry(),
            &Self::Spectral(degree) => Ok(Geometry {
                lats: Run::new(0.0, 0.0, 1, degree),
                ring_count: None,
                lons: Vec::new(),
                scanning: 0,
                is_reduced: false,
                mapping: Mapping::Spectral,
                is_grid_relative: false,
                shape: vec![(degree + 1).pow(2)],
            }),
            Self::OtherHarmonics => fail!(
                "has rotated or stretched harmonics, or a truncation that is not triangular or \
                 is above T{}, which is not supported; bring it onto a grid with its model's own tools",
                favest::MAX_DEGREE
            ),
            Self::Other(name) => fail!("lies on {name}, which is not supported in GRIB; {REGRID}"),
        }
    }
}

impl Projected {
    fn geometry(&self) -> Result<Geometry> {
        let Self { scanning, is_grid_relative, .. } = *self;
        if scanning & STAGGERED != 0 {
            fail!("has the scanning mode {scanning}, which is not supported; {REGRID}");
        }
        if self.counts.contains(&0) || self.steps.contains(&0) {
            return Err(damaged("has a grid without points, or without a distance between them"));
        }
        let (projection, first) = Projection::of(self)?;
        let grows = [scanning & WESTWARD == 0, scanning & NORTHWARD != 0];
        let [x, y] = [0, 1].map(|k| {
            let step = self.steps[k] as f64 / 1e3;
            Run::new(first[k], if grows[k] { step } else { -step }, 1, self.counts[k] as usize)
        });
        Ok(Geometry {
            lats: y,
            ring_count: None,
            lons: vec![x],
            scanning,
            is_reduced: false,
            mapping: Mapping::Projected(projection),
            is_grid_relative,
            shape: vec![y.len, x.len],
        })
    }
}
