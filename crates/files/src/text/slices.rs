//! A table's rows as an array with an axis for the sites, and one for each column such as time.

use std::collections::HashMap;

use super::numbers;
use super::separation::{Groups, Separation};
use super::table::Table;
use favest_io::{Budget, Result, quoted};
use favest_meaning::array::{Array, Dimension, row_major_strides};

pub(super) struct Arrangement {
    pub dimensions: Vec<Dimension>,
    pub site_axis: usize,
    /// The row of each entry, or NaN if the table has none.
    pub rows: Vec<f64>,
    /// A row at each site.
    pub site_rows: Vec<f64>,
    /// The columns that became axes, with their distinct values.
    pub coordinates: Vec<(usize, Array)>,
    /// What was assumed, for the user to know.
    pub notes: Vec<String>,
}

impl Arrangement {
    pub fn find(table: &Table, chosen: Option<&[String]>, mut budget: Budget) -> Result<Self> {
        let count = table.row_count();
        let (sites, columns, mut notes) = match Separation::find(table, chosen)? {
            Some(found) if !found.columns.is_empty() => (found.sites, found.columns, found.notes),
            other => {
                let rows: Vec<f64> = (0..count).map(|row| row as f64).collect();
                return Ok(Self {
                    dimensions: vec![Dimension::new("point", count)],
                    site_axis: 0,
                    site_rows: rows.clone(),
                    rows,
                    coordinates: Vec::new(),
                    notes: other.map(|found| found.notes).unwrap_or_default(),
                });
            }
        };
        let coordinates: Vec<(usize, Array)> =
            columns.iter().map(|(k, groups)| (*k, coordinate(table, *k, groups))).collect();
        let mut dimensions: Vec<_> =
            coordinates.iter().map(|(_, c)| c.dimensions[0].clone()).collect();
        let mut shape: Vec<usize> = dimensions.iter().map(|dimension| dimension.len).collect();
        let names: Vec<String> = dimensions.iter().map(|d| quoted(&d.name)).collect();
        let of_slices = format!("the slices by {} (`slices_by` chooses others)", names.join(", "));
        budget.charge(&shape, 1).map_err(|e| e.at(&of_slices))?;
        let slice = |row: usize| columns.iter().fold(0, |k, (_, g)| k * g.len() + g.of_row[row]);
        let slice_of_row: Vec<usize> = (0..count).map(slice).collect();
        let (point_of_row, site_rows) = points(&sites, &slice_of_row);
        shape.push(site_rows.len());
        dimensions.push(Dimension::new("point", site_rows.len()));
        let entries = budget.charge(&shape, 3 * size_of::<f64>()).map_err(|e| e.at(&of_slices))?;
        let mut rows = vec![f64::NAN; entries];
        for row in 0..count {
            rows[slice_of_row[row] * site_rows.len() + point_of_row[row]] = row as f64;
        }
        let mut order: Vec<usize> = (0..dimensions.len()).collect();
        if entries == count {
            // The axis along which the rows lie closest comes last, as in the file.
            let strides = row_major_strides(shape.iter().copied());
            order
                .sort_by_key(|&k| std::cmp::Reverse(rows.get(strides[k]).map(|&row| row as usize)));
        } else {
            notes.push(format!(
                "{of_slices} do not all have the same points; {} absent rows count as missing values",
                entries - count
            ));
        }
        let site_axis = order.iter().take_while(|&&k| k != coordinates.len()).count();
        let rows = Array::in_memory("", dimensions, rows).transposed(&order);
        Ok(Self {
            rows: rows.read(&rows.whole())?,
            dimensions: rows.dimensions,
            site_axis,
            site_rows,
            coordinates,
            notes,
        })
    }
}

/// Each row's point among those of all slices, and a row at each point. A site that a slice has
/// twice is two points. The fullest slice sets the order, so that a grid stays one.
fn points(sites: &Groups, slice_of_row: &[usize]) -> (Vec<usize>, Vec<f64>) {
    let slices = Groups::by(slice_of_row.iter());
    let sizes = slices.sizes();
    let mut rows: Vec<usize> = (0..slice_of_row.len()).collect();
    rows.sort_by_key(|&row| (std::cmp::Reverse(sizes[slices.of_row[row]]), slice_of_row[row]));
    let mut seen = HashMap::new();
    let points = Groups::by(rows.iter().map(|&row| {
        let times = seen.entry((slice_of_row[row], sites.of_row[row])).or_insert(0_usize);
        *times += 1;
        (sites.of_row[row], *times)
    }));
    let mut point_of_row = vec![0; rows.len()];
    rows.iter().zip(&points.of_row).for_each(|(&row, &point)| point_of_row[row] = point);
    (point_of_row, points.first_rows.iter().map(|&k| rows[k] as f64).collect())
}

fn coordinate(table: &Table, column: usize, groups: &Groups) -> Array {
    let name = &table.header.columns[column].name;
    let mut labels: Vec<String> =
        groups.first_rows.iter().map(|&row| table.label(row, column)).collect();
    let are_distinct =
        |all: &Vec<f64>| Groups::by(all.iter().map(|x| x.to_bits())).len() == all.len();
    let numbers = labels.iter().map(|cell| numbers::parse(cell).filter(|value| value.is_finite()));
    let numbers = numbers.collect::<Option<Vec<f64>>>().filter(are_distinct);
    // A code keeps its number too, so that a file of member 09 joins one of member 10.
    let is_code = |cell: &String| {
        cell.bytes().all(|byte| byte.is_ascii_digit())
            && (cell.len() > 15 || (cell.len() > 1 && cell.starts_with('0')))
    };
    let has_codes = super::separation::cf_axis(name) != Some("T") && labels.iter().any(is_code);
    labels.retain(|_| numbers.is_none() || has_codes);
    let values = numbers.unwrap_or_else(|| (0..groups.len()).map(|k| k as f64).collect());
    let mut array = Array::in_memory(name, vec![Dimension::new(name, groups.len())], values);
    array.labels = labels;
    array
}

/// A column of times, levels or members as a single value, if all rows have the same.
pub(super) fn single_value(table: &Table, column: usize) -> Option<Array> {
    let axis = super::separation::cf_axis(&table.header.columns[column].name)?;
    let groups = Some(Groups::of_column(table, column)).filter(|groups| groups.len() == 1)?;
    let mut array = coordinate(table, column, &groups).at(0, 0);
    array.attributes.push(("axis".into(), axis.into()));
    Some(array)
}
