//! Tables of text with a header, however people and programs save them.

mod cells;
mod decode;
mod header;
mod numbers;
mod slices;
mod table;
mod write;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::rc::Rc;

use crate::array::{Array, Dimension, Source, Strided, row_major_strides};
use crate::budget::Budget;
use crate::error::{Result, fail};
use crate::names::{self, WEIGHT};
use slices::Arrangement;
use table::Table;
pub use write::csv_cell;
pub(crate) use write::write;

/// The columns of a table. A column is parsed only when it is read, so others may hold anything.
pub(crate) fn read(file: File, limit: u64) -> Result<Vec<Array>> {
    let mut budget = Budget(limit);
    let length = file.metadata()?.len();
    // Decoding makes a second copy. A pipe has no length, and is cut off at the limit instead.
    budget.charge(&[length.try_into().unwrap_or(usize::MAX)], 2)?;
    let most = (limit / 4).max(length).min(i32::MAX as u64);
    let mut bytes = Vec::with_capacity(length.min(most) as usize + 1);
    if length > most || file.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        fail!("it has more than {} MB of text; use .npz or NetCDF instead", most / 1_000_000);
    }
    let table = Rc::new(Table::parse(decode::decode(bytes)?, budget)?);
    let Arrangement { dimensions, site_axis, rows, coordinates } = Arrangement::find(&table)?;
    let rows = Rc::new(rows);
    let strides = row_major_strides(dimensions.iter().map(|dimension| dimension.len));
    let mut arrays = Vec::new();
    for (column, heading) in table.header.columns.iter().enumerate() {
        let source =
            Column { table: table.clone(), column, rows: rows.clone(), strides: strides.clone() };
        let mut array = Array::new(&heading.name, dimensions.clone(), source);
        if let Some((_, coordinate)) = coordinates.iter().find(|(k, _)| *k == column) {
            array = coordinate.clone();
        } else if table.header.keys.contains(&column) {
            array = first_slice(array, site_axis);
        } else if names::is_one_of(&heading.name, WEIGHT) {
            check_same_in_all_slices(&array, site_axis)?;
            array = first_slice(array, site_axis);
        }
        array.attributes.extend(heading.units.clone().map(|units| ("units".to_owned(), units)));
        arrays.push(array);
    }
    Ok(arrays)
}

fn first_slice(array: Array, site_axis: usize) -> Array {
    let others = (0..array.dimensions.len()).rev().filter(|&axis| axis != site_axis);
    others.fold(array, |array, axis| array.at(axis, 0))
}

fn check_same_in_all_slices(weights: &Array, site_axis: usize) -> Result<()> {
    let Dimension { len, .. } = weights.dimensions[site_axis];
    if weights.dimensions.len() > 1 {
        let mut order: Vec<usize> = (0..weights.dimensions.len()).collect();
        order.sort_by_key(|&axis| axis == site_axis);
        let by_slice = weights.transposed(&order);
        let values = by_slice.read(&by_slice.whole())?;
        if values.chunks(len).any(|slice| slice != &values[..len]) {
            fail!("the weights differ from slice to slice; put each slice in a file of its own");
        }
    }
    Ok(())
}

struct Column {
    table: Rc<Table>,
    column: usize,
    /// The row of each entry, in row-major order.
    rows: Rc<Vec<f64>>,
    strides: Vec<usize>,
}

impl Source for Column {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let rows = Strided { flat: self.rows.clone(), start: 0, strides: self.strides.clone() };
        self.table.numbers(self.column, rows.read(block)?.into_iter().map(|row| row as usize))
    }

    fn line(&self, index: &[usize]) -> Option<usize> {
        let entry: usize = index.iter().zip(&self.strides).map(|(k, stride)| k * stride).sum();
        Some(self.table.line(self.rows[entry] as usize))
    }
}
