//! Finding the header among titles and comments, and the delimiter of the rows below it.

use super::cells::{self, DELIMITERS, MOST_COLUMNS};
use super::numbers::{is_number, parse};
use favest_io::{Result, fail, quoted};
use favest_meaning::vocabulary::names::{self, HARMONIC, Synonyms};
use favest_meaning::vocabulary::positions::{LATITUDE, LONGITUDE, POSITION, side};

/// How far down a header is looked for.
const MOST_LINES: usize = 2000;

#[derive(Clone)]
pub(super) struct Heading {
    pub name: String,
    pub units: Option<String>,
}

impl Heading {
    /// Takes the units off `u (m/s)`, `u [m/s]` and `u[unit="m/s"]`.
    fn new(cell: &str) -> Self {
        let cell = cell.trim_matches('\'');
        let parts = cell.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
        let (name, units) = parts.unwrap_or((cell, ""));
        let units = units.trim_start_matches("unit=").trim_matches(['"', ' ']);
        Self {
            name: name.trim().replace("\"\"", "\""),
            units: (!units.is_empty()).then(|| units.to_owned()),
        }
    }
}

#[derive(Clone)]
pub(super) struct Header {
    pub columns: Vec<Heading>,
    /// The columns that say which site a row belongs to.
    pub keys: Vec<usize>,
    pub delimiter: u8,
    /// Where the rows begin in the text.
    pub end: usize,
    commented: bool,
}

impl Header {
    /// The last line before the numbers that names the columns of a site; a comment only if no
    /// other line does.
    pub fn find(text: &str, positions: Option<&[String; 2]>) -> Result<Self> {
        let mut candidates: Vec<Self> = Vec::new();
        let mut end = 0;
        for line in text.split_inclusive('\n').take(MOST_LINES) {
            end += line.len();
            if let Some(header) = Self::from_line(line, end, positions) {
                // The best stands last; one of each kind is enough.
                candidates.retain(|old| old.commented != header.commented);
                candidates.push(header);
                candidates.sort_by_key(|header| !header.commented);
            } else if !cells::is_comment(line) {
                for header in candidates.iter().rev() {
                    if let Some(delimiter) = header.delimiter_of(line) {
                        return Ok(Self { delimiter, ..header.clone() });
                    }
                }
            }
        }
        if let Some(header) = candidates.pop() {
            return Ok(header);
        }
        let Some((k, line)) = text.lines().enumerate().find(|(_, line)| !cells::is_comment(line))
        else {
            fail!("the file holds no table");
        };
        let subject = match text.lines().nth(MOST_LINES) {
            Some(_) => format!("no line among the first {MOST_LINES}"),
            None => "no line".to_owned(),
        };
        if let Some([lat, lon]) = positions {
            fail!(
                "{subject} names the columns {} and {}; correct `positions`",
                quoted(lat),
                quoted(lon)
            );
        }
        fail!(
            "{subject} names the columns (line {} is {}); give the names of the positions with \
             `positions=LAT,LON`, or add a header such as lat,lon,u,v or \
             x,y,z,tx,ty,tz, or for coefficients \
             l,m,curl_free_re,curl_free_im,div_free_re,div_free_im",
            k + 1,
            quoted(line.trim())
        )
    }

    fn from_line(line: &str, end: usize, positions: Option<&[String; 2]>) -> Option<Self> {
        let comment = cells::uncommented(line);
        DELIMITERS.into_iter().find_map(|delimiter| {
            let mut columns: Vec<Heading> = Vec::new();
            for cell in cells::of_line(comment.unwrap_or(line), delimiter) {
                let heading = Heading::new(cell);
                match columns.last_mut() {
                    // Spaces have separated the units from their name.
                    Some(last)
                        if delimiter == b' ' && heading.name.is_empty() && !cell.is_empty() =>
                    {
                        last.units = heading.units;
                    }
                    _ => columns.push(heading),
                }
            }
            let column =
                |list: &Synonyms| columns.iter().position(|c| names::is_one_of(&c.name, list));
            let named = |name: &String| {
                columns.iter().position(|c| names::plain(&c.name) == names::plain(name))
            };
            let angle = |list: Synonyms, sides: [&str; 2]| {
                let has_side =
                    |c: &Heading| side(&c.name).is_some_and(|side| sides.contains(&side));
                column(&list).or_else(|| columns.iter().position(has_side))
            };
            let angles = || {
                Some(vec![
                    angle(LONGITUDE, ["east", "west"])?,
                    angle(LATITUDE, ["north", "south"])?,
                ])
            };
            let others = [&POSITION[..], &HARMONIC];
            let keys = (positions.and_then(|pair| pair.iter().rev().map(named).collect()))
                .or_else(angles)
                .or_else(|| others.iter().find_map(|lists| lists.iter().map(column).collect()))?;
            let commented = comment.is_some();
            (columns.len() <= MOST_COLUMNS).then_some(Self {
                columns,
                keys,
                delimiter,
                end,
                commented,
            })
        })
    }

    /// The delimiter with which a line is a row of this table. It need not be the header's own:
    /// `numpy.savetxt` writes whatever header it is given.
    fn delimiter_of(&self, line: &str) -> Option<u8> {
        [self.delimiter].into_iter().chain(DELIMITERS).find(|&delimiter| {
            let cells = cells::of_line(line, delimiter);
            let fits = match delimiter == self.delimiter && !self.commented {
                true => cells.len() <= self.columns.len(),
                false => cells.len() == self.columns.len(),
            };
            fits && self.keys.iter().all(|&k| cells.get(k).is_some_and(|cell| is_number(cell)))
        })
    }

    /// Takes a row of units such as `deg,deg,m/s,m/s`, and says whether it was one.
    pub fn take_units(&mut self, cells: &[&str]) -> bool {
        let is_word =
            |cell: &&str| parse(cell).is_none() || (cell.starts_with('-') && !is_number(cell));
        let is_units = self.keys.iter().all(|&k| cells.get(k).is_some_and(is_word))
            && cells
                .iter()
                .all(|cell| !cell.starts_with(|c: char| c.is_ascii_digit()) || *cell == "1")
            && cells.iter().all(|cell| !is_number(cell) || *cell == "1");
        if is_units {
            for (heading, cell) in self.columns.iter_mut().zip(cells) {
                let units = cell.trim_matches(['(', ')', '[', ']', '-']);
                heading.units = (!units.is_empty()).then(|| units.to_owned());
            }
        }
        is_units
    }
}
