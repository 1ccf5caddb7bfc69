//! Beginning and finishing an output.

use anyhow::Result;
use favest::available_memory;
use favest_files::{Description, Precision, Writer};

use crate::progress::Progress;

/// `--precision`.
#[derive(clap::Args, Clone, Copy)]
pub struct PrecisionOption {
    /// The precision of the numbers that are written
    #[arg(long, value_enum, default_value_t = Choice::Double)]
    precision: Choice,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Choice {
    Single,
    Double,
}

impl PrecisionOption {
    pub fn get(self) -> Precision {
        match self.precision {
            Choice::Single => Precision::Single,
            Choice::Double => Precision::Double,
        }
    }

    /// Begins an output in this precision.
    pub fn writer(self, description: Description) -> Result<Writer> {
        Ok(Writer::new(Description { precision: self.get(), ..description }, available_memory())?)
    }
}

/// Writes any output, with progress unless its rows are themselves appearing on the screen.
pub fn finish(writer: Writer) -> Result<()> {
    let _progress = writer.writes_a_file().then(|| Progress::start("writing"));
    Ok(writer.finish()?)
}
