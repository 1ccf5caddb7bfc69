//! Splitting a row into cells.
//!
//! A CSV crate would not do: columns may be aligned with spaces, and a stray quotation mark must
//! be reported, not swallow the rows that follow.

use std::ops::Range;

/// In order of preference. A space stands for any run of spaces and tabs.
pub(super) const DELIMITERS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];

/// The most lines that a quoted cell may span.
const MOST_LINES: usize = 20;

/// Whether a line is blank, a comment or a Markdown fence. A spreadsheet's `#N/A` is a value.
pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.is_empty()
        || line.starts_with("```")
        || (uncommented(line.trim_start_matches('"')).is_some() && !is_error_value(line))
}

fn is_error_value(line: &str) -> bool {
    ["#N/A", "#VALUE!", "#DIV/0!", "#NUM!", "#REF!"].iter().any(|word| line.starts_with(word))
}

/// What follows the comment mark, if the line begins with one.
pub(super) fn uncommented(line: &str) -> Option<&str> {
    let rest =
        ["#", "%", "!", "//"].iter().find_map(|mark| line.trim_start().strip_prefix(mark))?;
    Some(rest.trim_start_matches(['#', '%', '!']))
}

/// Puts the cells of the row at the start of `text` in `cells`, without quotes and padding, and
/// returns the row's length with its line feed. `None` means that a quote is not closed.
///
/// After `expected` cells, the rest of the line may be a comment.
pub(super) fn split(
    text: &str,
    delimiter: u8,
    expected: usize,
    cells: &mut Vec<Range<usize>>,
) -> Option<usize> {
    let bytes = text.as_bytes();
    let is_padding = |b: u8| b == b' ' || (b == b'\t' && delimiter != b'\t');
    let ends_cell = |b: u8| b == delimiter || b == b'\n' || (delimiter == b' ' && b == b'\t');
    let find = |from: usize, is: &dyn Fn(u8) -> bool| {
        bytes[from..].iter().position(|&b| is(b)).map_or(bytes.len(), |k| from + k)
    };
    let line_end = |from: usize| (find(from, &|b| b == b'\n') + 1).min(bytes.len());
    cells.clear();
    let mut at = 0;
    loop {
        at = find(at, &|b| !is_padding(b));
        let first = bytes.get(at).copied().unwrap_or(b'\n');
        if (delimiter == b' ' && first == b'\n') || (cells.len() >= expected && first == b'#') {
            return Some(line_end(at));
        }
        let mut cell = at..at;
        if first == b'"' {
            cell = at + 1..closing_quote(bytes, at + 1)?;
            at = cell.end + 1;
            if delimiter != b' ' {
                at = find(at, &|b| !is_padding(b));
            }
            if !bytes.get(at).is_none_or(|&b| ends_cell(b)) {
                return None;
            }
        } else {
            at += bytes[at..].iter().position(|&b| ends_cell(b)).unwrap_or(bytes.len() - at);
            cell.end = at;
            if cells.len() + 1 == expected
                && let Some(comment) = text[cell.clone()].find(" #")
            {
                cell.end = cell.start + comment;
                at = find(at, &|b| b == b'\n');
            }
        }
        let start = cell.end - text[cell.clone()].trim_start().len();
        cells.push(start..start + text[start..cell.end].trim_end().len());
        match bytes.get(at) {
            None | Some(b'\n') => return Some(line_end(at)),
            // More cells than this would be refused, so they need not be kept.
            Some(_) if cells.len() > MOST_COLUMNS => return Some(line_end(at)),
            Some(_) => at += 1,
        }
    }
}

/// The most columns that a table may have.
pub(super) const MOST_COLUMNS: usize = 16_384;

fn closing_quote(bytes: &[u8], mut at: usize) -> Option<usize> {
    let mut lines = 1;
    while lines <= MOST_LINES {
        match bytes.get(at..)? {
            [b'"', b'"', ..] => at += 1,
            [b'"', ..] => return Some(at),
            [b'\n', ..] => lines += 1,
            _ => {}
        }
        at += 1;
    }
    None
}

/// The cells of one line, without the empty ones at its end.
pub(super) fn of_line(line: &str, delimiter: u8) -> Vec<&str> {
    let mut ranges = Vec::new();
    split(line, delimiter, usize::MAX, &mut ranges);
    let mut cells: Vec<&str> = ranges.into_iter().map(|range| &line[range]).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}
