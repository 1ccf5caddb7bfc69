//! GRIB 1 and 2. Opening a file reads the headers of its messages and sorts them into arrays as
//! NetCDF would hold them. A message is unpacked when its slice is read.
//!
//! Octets are numbered from 1 within their section, as in the WMO's Manual on Codes, volume I.2.

mod coordinates;
mod edition1;
mod edition2;
mod grid;
mod messages;
mod naming;
mod octets;
mod packing;
mod parameters;
mod product;
mod projection;
mod variables;

use std::fs::File;

use crate::array::Array;
use crate::budget::Budget;
use crate::error::{Result, fail, quoted};

/// The attribute that says why a variable cannot be read.
const REFUSAL: &str = "grib_refusal";

/// Whether the file holds GRIB, whatever its name. It is left at its start.
pub(crate) fn is_grib(file: &File) -> Result<bool> {
    Ok(file.metadata()?.is_file() && messages::first_start(file)?.is_some())
}

pub(crate) fn read(file: File, limit: u64) -> Result<Vec<Array>> {
    let mut budget = Budget(limit);
    let index = messages::index(&file, &mut budget)?;
    variables::arrays(file, index, budget)
}

/// Fails for a variable that is listed but cannot be read, such as a spectral one.
pub(crate) fn check_readable(array: &Array) -> Result<()> {
    match array.attribute(REFUSAL) {
        Some(cause) => fail!("{} {cause}", quoted(&array.name)),
        None => Ok(()),
    }
}
