//! Writing CSV.

use std::io::Write;

use super::csv_cell;
use favest_io::{Precision, Result};
use favest_meaning::array::{Array, blocks};

/// Writes arrays of one shape as columns.
pub(crate) fn write(out: &mut dyn Write, columns: &[Array]) -> Result<()> {
    let names: Vec<String> = columns.iter().map(|column| csv_cell(&column.name)).collect();
    writeln!(out, "{}", names.join(","))?;
    for block in columns.first().into_iter().flat_map(|first| blocks(&first.shape())) {
        let values =
            columns.iter().map(|column| column.read(&block)).collect::<Result<Vec<_>>>()?;
        for row in 0..values[0].len() {
            for (k, (column, values)) in columns.iter().zip(&values).enumerate() {
                let value = values[row];
                // All forms have the fewest digits that give back the same bits.
                let is_plain = value == 0.0 || (1e-4..1e15).contains(&value.abs());
                match (column.labels.get(value as usize), column.precision) {
                    (Some(label), _) => write!(out, "{}", csv_cell(label))?,
                    (_, Precision::Single) if is_plain => write!(out, "{}", value as f32)?,
                    (_, Precision::Single) => write!(out, "{:e}", value as f32)?,
                    (_, Precision::Double) if is_plain => write!(out, "{value}")?,
                    (_, Precision::Double) => write!(out, "{value:e}")?,
                }
                out.write_all(if k + 1 == columns.len() { b"\n" } else { b"," })?;
            }
        }
    }
    Ok(())
}
