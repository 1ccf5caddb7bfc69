//! GRIB 1 and 2. Opening a file reads the headers of its messages and sorts them into arrays as
//! NetCDF would hold them. A message is unpacked when its slice is read.
//!
//! Octets are numbered from 1 within their section, as in the WMO's Manual on Codes, volume I.2.

mod axes;
mod bits;
mod ccsds;
mod centres;
mod coordinates;
mod edition1;
mod edition2;
mod geometry;
mod grid;
mod groups;
mod messages;
mod naming;
mod octets;
mod packing;
mod parameters;
mod product;
mod projection;
mod rows;
mod spectral;
mod statistics;
mod variables;

use std::fs::File;

use favest_io::{Budget, Result};
use favest_meaning::Hints;
use favest_meaning::array::Array;

/// Whether the file holds GRIB, whatever its name. It is left at its start.
pub(crate) fn is_grib(file: &File) -> Result<bool> {
    Ok(file.metadata()?.is_file() && messages::first_start(file)?.is_some())
}

pub(crate) fn read(file: File, limit: u64, hints: &Hints) -> Result<Vec<Array>> {
    // Whoever selects along time, step or member needs those axes.
    let may_merge = hints.slices.iter().all(|(axis, _)| axis.as_deref() == Some("forecast"));
    let mut budget = Budget(limit);
    let index = messages::index(&file, &mut budget)?;
    variables::arrays(file, index, budget, may_merge)
}
