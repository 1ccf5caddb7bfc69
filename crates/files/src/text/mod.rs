//! Tables of text with a header, however people and programs save them.

mod cells;
mod decode;
mod header;
mod labels;
mod numbers;
mod separation;
mod slices;
mod table;
mod write;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::rc::Rc;

use favest_io::{Budget, Error, Result, fail, quoted};
use favest_meaning::Hints;
use favest_meaning::array::{Array, Dimension, Source, Strided, row_major_strides};
use favest_meaning::vocabulary::names;
use favest_meaning::vocabulary::positions::WEIGHT;
pub use labels::csv_cell;
use slices::Arrangement;
use table::Table;
pub(crate) use write::write;

const USE_BINARY: &str = "use .npz or NetCDF instead";
/// How often the labels of an axis are copied on their way through layouts to an output.
const LABEL_COPIES: usize = 8;

/// The columns of a table. A column is parsed only when it is read, so others may hold anything.
///
/// If the file `has_others` beside it, a time or a level that all rows share is a single value.
pub(crate) fn read(file: File, limit: u64, hints: &Hints, has_others: bool) -> Result<Vec<Array>> {
    let text = load(file, limit)?;
    let mut budget = Budget(limit);
    budget.charge(&[text.capacity()], 1)?;
    let table = Rc::new(Table::parse(text, hints.positions.as_ref(), &mut budget)?);
    let Arrangement { dimensions, site_axis, rows, site_rows, coordinates, mut notes } =
        Arrangement::find(&table, hints.slices_by.as_deref(), budget)?;
    for (_, coordinate) in &coordinates {
        let place = |error: Error| error.at(format_args!("column {}", quoted(&coordinate.name)));
        budget.charge(&[coordinate.loaded_bytes()], LABEL_COPIES).map_err(place)?;
    }
    notes.extend(table.note.clone());
    let (rows, site_rows, notes) = (Rc::new(rows), Rc::new(site_rows), Rc::new(notes));
    let mut arrays = Vec::new();
    for (column, heading) in table.header.columns.iter().enumerate() {
        let along = |dimensions: &[Dimension], rows: &Rc<Vec<f64>>| {
            let strides = row_major_strides(dimensions.iter().map(|dimension| dimension.len));
            let (table, rows, notes) = (table.clone(), rows.clone(), notes.clone());
            Array::new(
                &heading.name,
                dimensions.to_vec(),
                Column { table, column, rows, strides, notes },
            )
        };
        let of_sites = || along(&dimensions[site_axis..=site_axis], &site_rows);
        let mut array = along(&dimensions, &rows);
        if let Some((_, coordinate)) = coordinates.iter().find(|(k, _)| *k == column) {
            array = coordinate.clone();
        } else if table.header.keys.contains(&column) {
            array = of_sites();
        } else if let Some(only) =
            has_others.then(|| slices::single_value(&table, column)).flatten()
        {
            array = only;
        } else if names::is_one_of(&heading.name, WEIGHT) {
            check_same_in_all_slices(&array, &of_sites())?;
            array = of_sites();
        }
        array.attributes.extend(heading.units.clone().map(|units| ("units".to_owned(), units)));
        arrays.push(array);
    }
    Ok(arrays)
}

/// The whole text of a file or a pipe, unpacked and decoded.
fn load(file: File, limit: u64) -> Result<String> {
    const MOST_BYTES: u64 = i32::MAX as u64;
    let length = file.metadata()?.len();
    if length > MOST_BYTES {
        fail!(
            "it has {} MB of text, but at most 2 GiB are read into memory; {USE_BINARY}",
            length / 1_000_000
        );
    }
    // Decoding may make a second copy. A pipe has no length, and is cut off at the limit instead.
    Budget(limit).charge(&[length as usize], 2)?;
    let most = (limit / 4).max(length).min(MOST_BYTES);
    let mut bytes = Vec::with_capacity(length as usize + 1);
    if file.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        fail!("it has more than {} MB of text; {USE_BINARY}", most / 1_000_000);
    }
    bytes.shrink_to_fit();
    let beside = |bytes: &[u8]| Budget(limit.saturating_sub(bytes.len() as u64));
    let budget = beside(&bytes);
    let bytes = decode::unzipped(bytes, budget)?;
    let budget = beside(&bytes);
    decode::decode(bytes, budget)
}

fn check_same_in_all_slices(weights: &Array, of_sites: &Array) -> Result<()> {
    if weights.dimensions.len() > 1 {
        let [own, shared] =
            [weights, &of_sites.repeated(&weights.dimensions)].map(|a| a.read(&a.whole()));
        if own?.iter().zip(shared?).any(|(&own, shared)| own != shared && !own.is_nan()) {
            fail!("the weights differ from slice to slice; put each slice in a file of its own");
        }
    }
    Ok(())
}

struct Column {
    table: Rc<Table>,
    column: usize,
    /// The row of each entry, in row-major order, or NaN if there is none.
    rows: Rc<Vec<f64>>,
    strides: Vec<usize>,
    notes: Rc<Vec<String>>,
}

impl Source for Column {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let rows = Strided { flat: self.rows.clone(), start: 0, strides: self.strides.clone() };
        let mut entries = rows.read(block)?;
        let present = entries.iter().filter(|row| !row.is_nan()).map(|&row| row as usize);
        let values = self.table.numbers(self.column, present)?;
        entries
            .iter_mut()
            .filter(|row| !row.is_nan())
            .zip(values)
            .for_each(|(to, value)| *to = value);
        Ok(entries)
    }

    fn notes(&self) -> Vec<String> {
        self.notes.to_vec()
    }

    fn line(&self, index: &[usize]) -> Option<usize> {
        let entry: usize = index.iter().zip(&self.strides).map(|(k, stride)| k * stride).sum();
        (!self.rows[entry].is_nan()).then(|| self.table.line(self.rows[entry] as usize))
    }
}
