//! The precision of an output.

use anyhow::Result;
use favest::available_memory;
use favest_files::{Description, Writer};
use favest_io::Precision;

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
