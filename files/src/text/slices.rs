//! Finding the columns, such as time and level, for each value of which a table repeats its sites.

use std::collections::HashMap;

use super::numbers;
use super::table::Table;
use crate::array::{Array, Dimension};
use crate::error::Result;
use crate::names::{self, WEIGHT};

/// The rows of a table as an array with one axis for the sites and one for each such column.
pub(super) struct Arrangement {
    pub dimensions: Vec<Dimension>,
    pub site_axis: usize,
    /// The row of each entry.
    pub rows: Vec<f64>,
    /// The columns that became axes, with their distinct values.
    pub coordinates: Vec<(usize, Array)>,
}

impl Arrangement {
    pub fn find(table: &Table) -> Result<Self> {
        let (header, count) = (&table.header, table.row_count());
        let is_candidate = |column: &usize| {
            let name = &header.columns[*column].name;
            !(header.keys.contains(column)
                || name.is_empty()
                || names::is_component(name)
                || names::is_one_of(name, WEIGHT))
        };
        let mut candidates = (0..header.columns.len()).filter(is_candidate).peekable();
        let sites = if candidates.peek().is_some() { sites(table)? } else { Vec::new() };
        let repeats = sites.iter().filter(|&site| *site == sites[0]).count();
        let mut slice_of_row = vec![0; sites.len()];
        let mut rows: Vec<usize> = (0..count).collect();
        let (mut coordinates, mut slices) = (Vec::new(), 1);
        for column in candidates {
            let Some((values, ids)) = distinct(table, column, repeats / slices) else { continue };
            let finer: Vec<usize> =
                slice_of_row.iter().zip(ids).map(|(slice, id)| slice * values.len() + id).collect();
            if let Some(arranged) = arrange(&sites, &finer, slices * values.len()) {
                (rows, slice_of_row, slices) = (arranged, finer, slices * values.len());
                coordinates.push((column, coordinate(&header.columns[column].name, &values)));
            }
        }
        let mut dimensions: Vec<_> =
            coordinates.iter().map(|(_, c)| c.dimensions[0].clone()).collect();
        dimensions.push(Dimension::new("point", count / slices));
        // The axis along which the rows lie closest comes last, as in the file.
        let strides = crate::array::row_major_strides(dimensions.iter().map(|d| d.len));
        let mut order: Vec<usize> = (0..dimensions.len()).collect();
        order.sort_by_key(|&k| std::cmp::Reverse(rows.get(strides[k]).copied()));
        let site_axis = order.iter().take_while(|&&k| k != coordinates.len()).count();
        let rows = rows.into_iter().map(|row| row as f64).collect();
        let rows = Array::in_memory("", dimensions, rows).transposed(&order);
        Ok(Self {
            rows: rows.read(&rows.whole())?,
            dimensions: rows.dimensions,
            site_axis,
            coordinates,
        })
    }
}

type Site = [u64; 3];

fn sites(table: &Table) -> Result<Vec<Site>> {
    let mut sites = vec![[0; 3]; table.row_count()];
    for (k, &column) in table.header.keys.iter().enumerate() {
        let values = table.numbers(column, 0..sites.len())?;
        sites.iter_mut().zip(values).for_each(|(site, value)| site[k] = (value + 0.0).to_bits());
    }
    Ok(sites)
}

/// A column's distinct cells and each row's index among them, if there are from 2 to `most`.
fn distinct(table: &Table, column: usize, most: usize) -> Option<(Vec<&str>, Vec<usize>)> {
    let (mut known, mut values, mut ids) = (HashMap::new(), Vec::new(), Vec::new());
    for row in 0..table.row_count() {
        let cell = table.cell(row, column);
        ids.push(*known.entry(cell).or_insert_with(|| {
            values.push(cell);
            values.len() - 1
        }));
        if values.len() > most {
            return None;
        }
    }
    (values.len() > 1).then_some((values, ids))
}

/// The rows slice by slice, each in the first one's order, if all slices have the same sites.
fn arrange(sites: &[Site], slice_of_row: &[usize], slices: usize) -> Option<Vec<usize>> {
    if !sites.len().is_multiple_of(slices) {
        return None;
    }
    let len = sites.len() / slices;
    let mut sorted: Vec<usize> = (0..sites.len()).collect();
    sorted.sort_by_key(|&row| (slice_of_row[row], sites[row]));
    let fits = |(k, &row): (usize, &usize)| {
        slice_of_row[row] == k / len && sites[row] == sites[sorted[k % len]]
    };
    let mut order: Vec<usize> = (0..len).collect();
    order.sort_by_key(|&k| sorted[k]);
    let arranged = || sorted.chunks(len).flat_map(|rows| order.iter().map(|&k| rows[k])).collect();
    sorted.iter().enumerate().all(fits).then(arranged)
}

fn coordinate(name: &str, cells: &[&str]) -> Array {
    let numbers: Option<Vec<f64>> =
        cells.iter().map(|cell| numbers::parse(cell).filter(|value| value.is_finite())).collect();
    let labels = cells.iter().filter(|_| numbers.is_none()).map(|&cell| cell.to_owned()).collect();
    let values = numbers.unwrap_or_else(|| (0..cells.len()).map(|k| k as f64).collect());
    let mut array = Array::in_memory(name, vec![Dimension::new(name, cells.len())], values);
    array.labels = labels;
    array
}
