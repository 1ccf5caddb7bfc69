//! Labels that a spreadsheet would run as formulas, or that look like comments.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::header::Header;
use super::{cells, numbers};
use favest_meaning::vocabulary::names;
use favest_meaning::vocabulary::positions::WEIGHT;

/// Whether text, after any apostrophes, begins as a formula does.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
}

/// Text as a cell of CSV, quoted if it must be. What a spreadsheet would run as a formula gets an
/// apostrophe before it, which reading takes off again.
pub fn csv_cell(text: &str) -> String {
    let is_number = text.parse().is_ok_and(f64::is_finite);
    let guard = if looks_like_formula(text) && !is_number { "'" } else { "" };
    match text.contains([',', '"', '\n', '\r', ';', '\t']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

/// The label that [`csv_cell`] wrote as this cell.
pub(super) fn of_cell(cell: &str, is_quoted: bool) -> String {
    let cell = cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell);
    if is_quoted { cell.replace("\"\"", "\"") } else { cell.to_owned() }
}

/// Whether a line that looks like a comment has the cells of a row that begins with a label.
pub(super) fn may_be_row(line: &str, header: &Header) -> bool {
    let first = &header.columns[0].name;
    if header.keys.contains(&0) || names::is_component(first) || names::is_one_of(first, WEIGHT) {
        return false;
    }
    let (width, mut row) = (header.columns.len(), Vec::new());
    cells::split(line, header.delimiter, width, &mut row).is_some()
        && row.len() == width
        && header.keys.iter().all(|&k| numbers::is_number(&line[row[k].clone()]))
}

/// Among the `marked` rows, those that somebody has commented out. The others have a label such
/// as `#1`: they are all the rows there are, or make up a slice like the unmarked ones.
pub(super) fn commented_out(
    text: &str,
    cells: &[Range<u32>],
    header: &Header,
    marked: &[usize],
) -> HashSet<usize> {
    let width = header.columns.len();
    let count = cells.len() / width;
    if marked.is_empty() || marked.len() == count {
        return HashSet::new();
    }
    let cell = |row: usize, column: usize| {
        let range = &cells[row * width + column];
        &text[range.start as usize..range.end as usize]
    };
    let site = |row: usize| header.keys.iter().map(|&k| cell(row, k)).collect::<Vec<_>>();
    let plain = || (0..count).filter(|row| marked.binary_search(row).is_err());
    let labels: HashSet<&str> = plain().map(|row| cell(row, 0)).collect();
    let sites: HashSet<Vec<&str>> = plain().map(site).collect();
    let usual_size = (count - marked.len()) / labels.len();
    let mut groups: HashMap<&str, Vec<usize>> = HashMap::new();
    marked.iter().for_each(|&row| groups.entry(cell(row, 0)).or_default().push(row));
    groups.retain(|_, rows| {
        let has_sites = sites.len() == 1 || rows.iter().any(|&row| site(row) != site(rows[0]));
        !(has_sites && 2 * rows.len() > usual_size)
    });
    groups.into_values().flatten().collect()
}
