//! The rows below a header, as cells of text.

use std::ops::Range;

use super::cells::{self, DELIMITERS, MOST_COLUMNS};
use super::decode::line_number;
use super::header::{Header, Heading};
use super::{labels, numbers, separation};
use favest_io::{Budget, Error, Result, fail, quoted};
use favest_meaning::vocabulary::names;
use favest_meaning::vocabulary::positions::WEIGHT;

/// What a row later needs beside its cells. Most is for the hash tables that sort the rows by site
/// and slice, which were measured at up to 220 bytes a row.
const BYTES_PER_ROW: usize = 250;

pub(super) struct Table {
    pub header: Header,
    /// What was assumed, for the user to know.
    pub note: Option<String>,
    text: String,
    /// Row by row, where each cell lies in the text.
    cells: Vec<Range<u32>>,
}

impl Table {
    pub fn parse(
        text: String,
        positions: Option<&[String; 2]>,
        budget: &mut Budget,
    ) -> Result<Self> {
        let header =
            Header::find(&text, positions).map_err(|error| too_wide(&text).unwrap_or(error))?;
        let mut table = Self { header, note: None, text, cells: Vec::new() };
        let marked = table.read_rows(budget)?;
        table.drop_commented_rows(&marked);
        if table.cells.is_empty() {
            let line = line_number(&table.text, table.header.end - 1);
            fail!("there are no rows below the header on line {line}");
        }
        table.check_for_summary()?;
        table.check_decimal_marks()?;
        Ok(table)
    }

    /// Finds the cells of all rows, and returns the rows that begin with a comment mark.
    fn read_rows(&mut self, budget: &mut Budget) -> Result<Vec<usize>> {
        let Self { header, text, cells: all, .. } = self;
        let width = header.columns.len();
        let is_remark = |line: &str, header: &Header| {
            cells::is_comment(line) && !labels::may_be_row(line, header)
        };
        let most_rows = text[header.end..].lines().filter(|line| !is_remark(line, header)).count();
        let of_rows = |error: Error| error.at(format_args!("its {most_rows} rows"));
        budget
            .charge(&[most_rows], BYTES_PER_ROW + separation::bytes_per_row(header))
            .map_err(of_rows)?;
        *all = budget.reserve(&[most_rows, width]).map_err(of_rows)?;
        let (mut row, mut marked, mut next) = (Vec::new(), Vec::new(), header.end);
        while let Some(line) = text[next..].split_inclusive('\n').next() {
            let start = next;
            if is_remark(line, header) {
                next += line.len();
                continue;
            }
            let place = || format!("line {}", line_number(text, start));
            let Some(length) = cells::split(&text[start..], header.delimiter, width, &mut row)
            else {
                fail!(
                    "{}: a quotation mark is not closed where its cell ends; correct it",
                    place()
                );
            };
            next += length;
            let cell = |k: usize| &text[start..][row[k].clone()];
            let filled = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |k| k + 1);
            let is_header =
                || header.keys.iter().all(|&k| k < filled && cell(k) == header.columns[k].name);
            let is_rule = || line.chars().all(|c| "-=+|: \t\n".contains(c)) && line.contains("---");
            if filled == 0 || is_rule() {
                continue;
            }
            if is_header() && (0..filled.min(width)).all(|k| cell(k) == header.columns[k].name) {
                continue;
            }
            if all.is_empty() && header.take_units(&(0..filled).map(cell).collect::<Vec<_>>()) {
                continue;
            }
            if row.len() > MOST_COLUMNS && filled > width {
                fail!("{} has more than {MOST_COLUMNS} cells, but the header has {width}", place());
            }
            if row.len() < width || filled > width {
                let advice = match header.delimiter {
                    _ if next == text.len() && filled < width => "the file may be truncated",
                    b',' if filled > width => {
                        "with decimal commas, separate the columns with semicolons"
                    }
                    _ => "correct the line, or begin it with # if it is a remark",
                };
                let count = if filled > width { filled } else { row.len() };
                fail!("{}: the header has {width} cells, but this line {count}; {advice}", place());
            }
            if cells::is_comment(line) {
                marked.push(all.len() / width);
            }
            all.extend(
                row[..width].iter().map(|c| (start + c.start) as u32..(start + c.end) as u32),
            );
        }
        Ok(marked)
    }

    /// Removes those of the `marked` rows that are comments, and notes what was decided.
    fn drop_commented_rows(&mut self, marked: &[usize]) {
        let dropped = labels::commented_out(&self.text, &self.cells, &self.header, marked);
        let (width, line) = (self.header.columns.len(), |row| self.line(row));
        self.note = match (marked.iter().find(|row| !dropped.contains(row)), dropped.iter().min()) {
            (_, Some(&row)) => Some(format!(
                "{} rows from line {} on are left out as comments; to read them, take the mark \
                 off their labels",
                dropped.len(),
                line(row)
            )),
            (Some(&row), None) => Some(format!(
                "line {} and others like it make up a slice, so they are read as rows, not as comments",
                line(row)
            )),
            (None, None) => None,
        };
        if !dropped.is_empty() {
            let mut rows = (0..).map(|cell| cell / width);
            self.cells.retain(|_| rows.next().is_some_and(|row| !dropped.contains(&row)));
        }
    }

    pub fn row_count(&self) -> usize {
        self.cells.len() / self.header.columns.len()
    }

    fn range(&self, row: usize, column: usize) -> Range<usize> {
        let cell = &self.cells[row * self.header.columns.len() + column];
        cell.start as usize..cell.end as usize
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        &self.text[self.range(row, column)]
    }

    /// A cell as the text that it stands for.
    pub fn label(&self, row: usize, column: usize) -> String {
        let before = &self.text[..self.range(row, column).start];
        labels::of_cell(self.cell(row, column), before.trim_end_matches(' ').ends_with('"'))
    }

    pub fn line(&self, row: usize) -> usize {
        line_number(&self.text, self.range(row, 0).start)
    }

    fn cell_error(&self, row: usize, column: usize, cause: &str) -> Error {
        let name = quoted(&self.header.columns[column].name);
        let cell = quoted(self.cell(row, column));
        Error::new(format!("line {}, column {name}: {cell} {cause}", self.line(row)))
    }

    pub fn numbers(&self, column: usize, rows: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
        rows.map(|row| {
            let cell = self.cell(row, column);
            numbers::parse(cell).ok_or_else(|| match cell.trim_end_matches(')').ends_with(['i', 'j']) {
                true => self.cell_error(row, column, "is not a real number; give complex values two columns, as in u_re and u_im"),
                false => self.cell_error(row, column, "is not a number; write it plainly, as in -1234.5, or leave the cell empty if it is missing"),
            })
        })
        .collect()
    }

    /// A spreadsheet's last row may sum up the others, and would pass for one more point.
    fn check_for_summary(&self) -> Result<()> {
        let last = self.row_count() - 1;
        let label = self.cell(last, 0);
        let is_alone = last > 0 && self.cell(last - 1, 0) != label;
        if is_alone && names::is_one_of(label, &["total", "sum", "mean", "average"]) {
            return Err(self.cell_error(last, 0, "begins a summary, not a point; remove that row"));
        }
        Ok(())
    }

    /// Commas in numbers are decimal marks only if no number has a point, and at least one of
    /// them cannot be a mark for thousands.
    fn check_decimal_marks(&self) -> Result<()> {
        let Header { columns, keys, .. } = &self.header;
        let (mut point, mut comma, mut certain) = (None, None, false);
        for (column, Heading { name, .. }) in columns.iter().enumerate() {
            let is_key = keys.contains(&column);
            if !is_key && !names::is_component(name) && !names::is_one_of(name, WEIGHT) {
                continue;
            }
            for row in 0..self.row_count() {
                let cell = self.cell(row, column);
                if cell.contains(',') && numbers::is_number(cell) {
                    comma = comma.or(Some((row, column)));
                    certain |= is_key || !numbers::may_be_thousands(cell);
                } else if point.is_none() && cell.contains('.') && numbers::is_number(cell) {
                    point = Some(row);
                }
            }
        }
        match (comma, point) {
            (Some((row, column)), Some(other)) => {
                let cause = format!(
                    "has a comma, but line {} has a decimal point; \
                     use one decimal mark, and none for thousands",
                    self.line(other)
                );
                Err(self.cell_error(row, column, &cause))
            }
            (Some((row, column)), None) if !certain => Err(self.cell_error(
                row,
                column,
                "is ambiguous, since its comma may mark decimals or thousands; use decimal points",
            )),
            _ => Ok(()),
        }
    }
}

/// The reason why no header was found, if the first line has too many cells to be one.
fn too_wide(text: &str) -> Option<Error> {
    let line = text.lines().find(|line| !cells::is_comment(line))?;
    let is_too_wide = |delimiter| cells::of_line(line, delimiter).len() > MOST_COLUMNS;
    DELIMITERS.into_iter().any(is_too_wide).then(|| {
        Error::new(format!(
            "it has more than {MOST_COLUMNS} columns; keep only those that are needed"
        ))
    })
}
