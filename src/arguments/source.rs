//! The input files of a command, and what to take from them.

use std::cell::Cell;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use favest::available_memory;
use favest_meaning::{Bearing, Directions, Hints, Input, Need, Reader};

use crate::terminal::messages::note;

/// The files, the variables and the slices.
#[derive(clap::Args, Clone)]
pub struct Source {
    /// NetCDF, GRIB, CSV, .npz or .mat; u, v and their positions may be in different files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The variables to read, if not those with the usual names: east,north, speed,direction,
    /// three Cartesian components, or one scalar where that will do
    #[arg(long, alias = "variable", value_name = "NAMES", value_delimiter = ',')]
    pub variables: Vec<String>,
    /// Take one slice of a further axis, counted from 0, as in time=6,level=0
    #[arg(long, value_name = "AXIS=INDEX", value_delimiter = ',', value_parser = parse_slice)]
    slice: Vec<(Option<String>, usize)>,
    /// The columns of a text file that split its rows into fields, as in time,level, or none
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    slices_by: Option<Vec<String>>,
    #[command(flatten)]
    pub positions: PositionsOption,
    /// Which way u and v point on a curved grid [default: as the file says]
    #[arg(long, value_name = "DIRECTIONS")]
    components: Option<Components>,
    /// What the direction beside a speed tells [default: as the file says, or else where a wind
    /// comes from and where a current goes to]
    #[arg(long, value_name = "SENSE")]
    direction: Option<Direction>,
    /// The order of a square grid's axes in .npz and .mat [default: as the values show]
    #[arg(long, value_name = "ORDER")]
    axis_order: Option<AxisOrder>,
}

/// The names of the positions.
#[derive(clap::Args, Clone, Default)]
pub struct PositionsOption {
    /// The variables that hold the latitudes and the longitudes, if not those that the file names
    #[arg(long, value_name = "LAT,LON", value_parser = parse_positions)]
    pub positions: Option<[String; 2]>,
    /// Whether a file of points has these names, so that the input need not.
    #[arg(skip)]
    pub are_of_points: Cell<bool>,
}

fn parse_positions(text: &str) -> Result<[String; 2]> {
    two_names(text).context("write the latitude's name and then the longitude's, as in dec,ra")
}

/// Two different names, with a comma between them.
pub fn two_names(text: &str) -> Option<[String; 2]> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [first, second] if first != second => Some([first.into(), second.into()]),
        _ => None,
    }
}

impl PositionsOption {
    pub fn hints(&self) -> Hints {
        Hints { positions: self.positions.clone(), ..Hints::default() }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Components {
    /// To the east and to the north
    EastNorth,
    /// Along the grid's x axis, and a quarter turn to the left of it
    Grid,
    /// Along the grid's x axis, and a quarter turn to the right of it
    MirroredGrid,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Direction {
    /// Where the flow comes from
    From,
    /// Where the flow goes to
    To,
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
enum AxisOrder {
    LatLon,
    LonLat,
}

fn parse_slice(text: &str) -> Result<(Option<String>, usize)> {
    let (axis, index) = text.rsplit_once('=').map_or((None, text), |(a, i)| (Some(a.into()), i));
    Ok((axis, index.trim().parse().ok().context("write an index from 0, as in time=6")?))
}

impl Source {
    /// The same choices, for other files.
    pub fn with_files(&self, files: &[PathBuf]) -> Self {
        Self { files: files.into(), ..self.clone() }
    }

    pub fn open(&self) -> Result<Input> {
        self.open_with(None)
    }

    /// With the names of a speed `along` a line of sight and of its azimuth.
    pub fn open_with(&self, along: Option<[String; 2]>) -> Result<Input> {
        let hints = Hints {
            along,
            components: self.components.map(Into::into),
            direction: self.direction.map(|direction| match direction {
                Direction::From => Bearing::From,
                Direction::To => Bearing::To,
            }),
            latitude_first: self.axis_order.map(|order| order == AxisOrder::LatLon),
            slices_by: self
                .slices_by
                .clone()
                .map(|names| if names == ["none"] { Vec::new() } else { names }),
            staggered: true,
            slices: self.slice.clone(),
            ..self.positions.hints()
        };
        let mut input = favest_files::open_with(&self.files, available_memory(), hints)?;
        if self.positions.are_of_points.get() {
            input.forget_absent_positions();
        }
        Ok(input)
    }

    /// The files as a message names them.
    pub fn name(&self) -> String {
        favest_meaning::join::name_of_files(&self.files)
    }

    /// The field that the user means, which may be staggered.
    pub fn read(&self, input: &Input, need: Need) -> Result<Reader> {
        self.sliced(input.read(need, &self.variables)?)
    }

    /// The slices that the user chose, of variables that share their points.
    pub fn select(&self, reader: Reader) -> Result<Reader> {
        ensure!(
            reader.staggered().is_none(),
            "{}: the two variables do not have the same points; bring them onto one grid first, \
             as with `favest regrid`",
            self.name()
        );
        self.sliced(reader)
    }

    fn sliced(&self, mut reader: Reader) -> Result<Reader> {
        reader.notes().iter().for_each(note);
        reader.tell(|message| note(message));
        for (axis, index) in &self.slice {
            reader
                .select(axis.as_deref(), *index)
                .with_context(|| format!("{}: --slice", self.name()))?;
        }
        Ok(reader)
    }
}
