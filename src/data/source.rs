//! The input files of a command, and what to take from them.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use favest::available_memory;
use favest_files::{Input, Reader};

use super::messages::note;

/// The files, the variables and the slices.
#[derive(clap::Args)]
pub struct Source {
    /// CSV, .npz, .mat or NetCDF; u and v may be in two files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The variables to read, if not those with the usual names: east,north, speed,direction,
    /// three Cartesian components, or one scalar to plot
    #[arg(long, alias = "variable", value_name = "NAMES", value_delimiter = ',')]
    pub variables: Vec<String>,
    /// Take one slice of a further axis, counted from 0, as in time=6,level=0
    #[arg(long, value_name = "AXIS=INDEX", value_delimiter = ',', value_parser = parse_slice)]
    slice: Vec<(Option<String>, usize)>,
    /// The columns of a text file that part its rows into fields, as in time,level, or none
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    slices_by: Option<Vec<String>>,
}

fn parse_slice(text: &str) -> Result<(Option<String>, usize)> {
    let (axis, index) = text.rsplit_once('=').map_or((None, text), |(a, i)| (Some(a.into()), i));
    Ok((axis, index.trim().parse().ok().context("write an index from 0, as in time=6")?))
}

impl Source {
    pub fn open(&self) -> Result<Input> {
        let columns =
            self.slices_by.as_deref().map(|names| if names == ["none"] { &[] } else { names });
        Ok(Input::open_sliced_by(&self.files, available_memory(), columns)?)
    }

    /// The files as a message names them.
    pub fn name(&self) -> String {
        self.files.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ")
    }

    /// The variables that the user named, or else the vector field.
    pub fn variables(&self, input: &Input) -> Result<Reader> {
        self.select(if self.variables.is_empty() {
            input.field()
        } else {
            input.variables(&self.variables)
        }?)
    }

    pub fn field(&self, input: &Input) -> Result<Reader> {
        ensure!(
            matches!(self.variables.len(), 0 | 2 | 3),
            "--variables takes east,north or three Cartesian components here, as in u10,v10"
        );
        match self.variables.is_empty() {
            true => self.variables(input),
            false => self.select(input.vector(&self.variables)?),
        }
    }

    pub fn coefficients(&self, input: &Input) -> Result<Reader> {
        ensure!(self.variables.is_empty(), "--variables is for samples, not for coefficients");
        self.select(input.coefficients()?)
    }

    /// Whether a command that takes either should read coefficients, not samples.
    pub fn means_coefficients(&self, input: &Input) -> bool {
        self.variables.is_empty() && input.holds_coefficients()
    }

    pub fn select(&self, mut reader: Reader) -> Result<Reader> {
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
