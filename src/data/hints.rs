//! The options that say where a file's values stand and which way they point.

use anyhow::{Result, bail};
use favest_files::{Directions, Hints};

/// The names of the positions.
#[derive(clap::Args, Default)]
pub struct PositionsOption {
    /// The variables that hold the latitudes and the longitudes, if not those that the file names
    #[arg(long, value_name = "LAT,LON", value_parser = parse_positions)]
    pub positions: Option<[String; 2]>,
}

fn parse_positions(text: &str) -> Result<[String; 2]> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [lat, lon] if lat != lon => Ok([lat.into(), lon.into()]),
        _ => bail!("write the latitude's name and then the longitude's, as in dec,ra"),
    }
}

impl PositionsOption {
    pub fn hints(&self) -> Hints {
        Hints { positions: self.positions.clone(), ..Hints::default() }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Components {
    /// To the east and to the north
    EastNorth,
    /// Along the grid's x axis, and a quarter turn to the left of it
    Grid,
    /// Along the grid's x axis, and a quarter turn to the right of it
    MirroredGrid,
}

impl From<Components> for Directions {
    fn from(components: Components) -> Self {
        match components {
            Components::EastNorth => Self::EastNorth,
            Components::Grid => Self::Grid,
            Components::MirroredGrid => Self::MirroredGrid,
        }
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum AxisOrder {
    LatLon,
    LonLat,
}
