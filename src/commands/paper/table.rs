//! Results as aligned text or as CSV.

use crate::terminal::progress::note;
use std::io::{self, Write, stdout};

pub struct Table {
    pub title: String,
    pub columns: &'static [&'static str],
    /// An empty cell has no value.
    pub rows: Vec<Vec<String>>,
    pub notes: Vec<String>,
}

impl Table {
    /// Notes go to stderr, so that stdout is only data.
    pub fn print_csv(&self) -> io::Result<()> {
        let mut out = stdout();
        writeln!(out, "{}", self.columns.join(","))?;
        self.rows.iter().try_for_each(|row| writeln!(out, "{}", row.join(",")))?;
        self.notes.iter().for_each(note);
        Ok(())
    }

    pub fn print_aligned(&self) -> io::Result<()> {
        let mut out = stdout();
        let header: Vec<_> = self.columns.iter().map(|name| name.replace('_', " ")).collect();
        let lines = || [&header].into_iter().chain(&self.rows);
        let width = |column: usize| lines().map(|line| line[column].chars().count()).max();
        writeln!(out, "{}\n", self.title)?;
        for line in lines() {
            for (column, cell) in line.iter().enumerate() {
                let cell = if cell.is_empty() { "-" } else { cell };
                write!(out, "  {cell:>0$}", width(column).unwrap_or(0))?;
            }
            writeln!(out)?;
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))
    }
}

/// A number with the paper's five digits, or an empty cell.
pub fn five_digits(value: impl Into<Option<f64>>) -> String {
    value.into().map_or_else(String::new, |value| format!("{value:.4e}"))
}
