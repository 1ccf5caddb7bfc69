//! The axes along which files can be joined, and the entries that a file has on them.

use std::cmp::Ordering;
use std::rc::Rc;

use favest_io::{Budget, Result};

use crate::array::{Array, Dimension};
use crate::layout::calendar::{Clock, seconds_of};
use crate::positions::axes::read_whole;
use crate::vocabulary::names::{self, Synonyms};

/// The axis of a cubed sphere's faces in FV3, GEOS and xgcm.
pub(super) const TILES: Synonyms = &["tile", "nf", "face"];
const MEMBERS: Synonyms = &["member", "number", "ensemble", "ens", "realization"];
const TIMES: Synonyms = &["t", "date", "day", "month", "year", "hour", "step", "lead"];

/// What an axis runs through, in the order in which fields usually have them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Time,
    Member,
    Level,
    Tile,
}

impl Kind {
    pub fn of(name: &str, coordinate: &Array) -> Self {
        let says = |key| coordinate.attribute(key).unwrap_or("");
        if names::is_one_of(name, TILES) {
            Self::Tile
        } else if names::is_one_of(name, MEMBERS) || says("standard_name") == "realization" {
            Self::Member
        } else if names::plain(name).contains("time")
            || names::is_one_of(name, TIMES)
            || says("units").contains(" since ")
            || says("standard_name") == "forecast_period"
            || says("axis") == "T"
        {
            Self::Time
        } else {
            Self::Level
        }
    }
}

/// What a coordinate counts, if it is a time.
pub(super) fn clock_of(array: &Array) -> Option<Clock> {
    Clock::new(array.attribute("units")?, array.attribute("calendar"))
}

/// One time, level, member or tile. Entries are equal if they mean the same, however they are stored.
#[derive(Clone)]
pub(super) struct Entry {
    /// An [instant](Clock::instant), or else an integer that sorts as the entries should.
    pub rank: i128,
    /// The number as it is stored.
    pub value: f64,
    pub label: Option<Box<str>>,
    is_time: bool,
}

impl Entry {
    pub fn all_of(coordinate: &Array, mut budget: Budget) -> Result<Vec<Self>> {
        budget.charge(&coordinate.shape(), size_of::<Self>())?;
        let (clock, dates) = (clock_of(coordinate), seconds_of(&coordinate.labels));
        let entry = |(k, value): (usize, f64)| {
            let label = coordinate.labels.get(k).map(|label| Box::<str>::from(&**label));
            let instant = match (&dates, &clock, coordinate.integers.get(k)) {
                (Some(seconds), ..) => Clock::unix().instant(seconds[k]),
                (_, Some(clock), Some(&count)) => Some(clock.instant_of_integer(count)),
                (_, Some(clock), None) => clock.instant(value),
                _ => None,
            };
            // Shorter labels come first, so that r2 precedes r10.
            let plain = label.as_ref().map_or(in_order(value), |label| label.len() as i128);
            Self { rank: instant.unwrap_or(plain), value, label, is_time: instant.is_some() }
        };
        Ok(read_whole(coordinate, &mut budget)?.into_iter().enumerate().map(entry).collect())
    }

    fn identity(&self) -> (bool, i128, Option<&str>) {
        (self.is_time, self.rank, self.label.as_deref().filter(|_| !self.is_time))
    }
}

/// An integer that sorts as the number does.
fn in_order(value: f64) -> i128 {
    i128::from(value.abs().to_bits()) * if value < 0.0 { -1 } else { 1 }
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(&other.identity())
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Entry {}

/// A file's entries on one axis.
#[derive(Clone)]
pub(super) struct Stretch {
    pub entries: Rc<[Entry]>,
    pub clock: Option<Clock>,
}

/// An axis with the entries of all the files.
#[derive(Clone)]
pub(super) struct SharedAxis {
    pub name: String,
    /// The name of the array that has its entries. It is the axis's own, except in WRF and MPAS.
    pub coordinate: String,
    pub kind: Kind,
    pub entries: Vec<Entry>,
    /// Whether the files differ along it.
    pub is_joined: bool,
    /// The units in which its times are counted.
    pub units: Option<(String, Clock)>,
}

impl SharedAxis {
    /// Puts the entries of all files in rising order, unless they fall in each file that has several.
    /// Returns each file's indices among them.
    pub fn gather(&mut self, stretches: &[&Stretch]) -> Vec<Vec<usize>> {
        let mut all: Vec<Entry> = stretches.iter().flat_map(|s| s.entries.to_vec()).collect();
        all.sort();
        all.dedup();
        let mut long = stretches.iter().filter(|stretch| stretch.entries.len() > 1).peekable();
        let falls = long.peek().is_some() && long.all(|s| s.entries.is_sorted_by(|a, b| a > b));
        let index = |entry: &Entry| {
            let k = all.partition_point(|other| other < entry);
            if falls { all.len() - 1 - k } else { k }
        };
        let indices = stretches.iter().map(|s| s.entries.iter().map(index).collect()).collect();
        if falls {
            all.reverse();
        }
        self.entries = all;
        indices
    }

    pub fn dimension(&self) -> Dimension {
        Dimension::new(&self.name, self.entries.len())
    }

    /// An entry as a message names it, such as `time = 2020-01-31`.
    pub fn shown(&self, entry: &Entry) -> String {
        let date = || {
            let (_, clock) = self.units.as_ref().filter(|_| entry.is_time)?;
            clock.dates(&[clock.count(entry.rank)])?.pop()
        };
        let text = entry.label.as_deref().map(|label| label.escape_debug().to_string());
        format!("{} = {}", self.name, text.or_else(date).unwrap_or(entry.value.to_string()))
    }

    /// The coordinate, described as `model` is. Times keep their numbers if `are_as_stored`.
    pub fn array(&self, model: &Array, are_as_stored: bool) -> Array {
        let dimensions = vec![self.dimension()];
        let labels = self.entries.iter().map(|entry| entry.label.as_deref().map(str::to_owned));
        let clock = self.units.as_ref().map(|(_, clock)| clock);
        let value = |entry: &Entry| match clock {
            Some(clock) if !are_as_stored => clock.count(entry.rank),
            _ => entry.value,
        };
        let values: Vec<f64> = self.entries.iter().map(value).collect();
        let are_long = values.iter().any(|value| value.abs() > (1_u64 << 53) as f64);
        let mut array = match labels.collect() {
            Some(labels) => Array::of_labels(&model.name, dimensions, labels),
            None => Array::in_memory(&model.name, dimensions, values),
        };
        if let Some(clock) = clock.filter(|_| are_long) {
            let counts = self.entries.iter().map(|entry| clock.whole_count(entry.rank));
            array.integers = counts.collect::<Option<_>>().unwrap_or_default();
        }
        array.attributes.clone_from(&model.attributes);
        array.unlimited = model.unlimited;
        if let Some((units, _)) = &self.units {
            set_units(&mut array, units);
        }
        array
    }
}

/// Replaces the units of an array that states some.
pub(super) fn set_units(array: &mut Array, units: &str) {
    let stated = array.attributes.iter_mut().filter(|(key, _)| key == "units");
    stated.for_each(|(_, text)| *text = units.to_owned());
}
