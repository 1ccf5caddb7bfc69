//! Matching the slices of two fields by their labels.

use std::collections::HashMap;

use favest_io::{Result, fail, quoted};

use super::calendar::{Clock, seconds_of};
use super::{Axis, Layout};
use crate::array::unravel;

/// The date at which a slice is valid, and its other labels.
type Key = (Option<Vec<String>>, Vec<String>);

/// The axes of slices of a layout, and then its single values.
struct Labels<'a> {
    layout: &'a Layout,
    axes: Vec<&'a Axis>,
    /// Each axis that adds to the time, with what its entries add.
    times: Vec<(usize, Vec<i128>)>,
}

fn instants(axis: &Axis) -> Option<Vec<i128>> {
    let (clock, values) = match axis.clock() {
        Some(clock) => (clock, axis.values.clone()),
        None => (Clock::unix(), seconds_of(&axis.labels)?),
    };
    let all: Vec<i128> = values.iter().map(|&value| clock.instant(value)).collect::<Option<_>>()?;
    (!all.is_empty()).then_some(all)
}

/// The lengths of a forecast's steps.
fn steps(axis: &Axis) -> Option<Vec<i128>> {
    axis.attribute("standard_name").filter(|&name| name == "forecast_period")?;
    let clock = Clock::new(&format!("{} since 1970-01-01", axis.attribute("units")?), None)?;
    axis.values.iter().map(|&value| Some(clock.instant(value)? - clock.instant(0.0)?)).collect()
}

impl<'a> Labels<'a> {
    fn of(layout: &'a Layout) -> Self {
        let axes: Vec<&Axis> = layout.slice_axes().chain(&layout.scalars).collect();
        let first = |find: fn(&Axis) -> Option<Vec<i128>>| {
            axes.iter().enumerate().find_map(|(k, axis)| Some((k, find(axis)?)))
        };
        let time = first(instants);
        let is_start = |(k, _): &(usize, _)| {
            axes[*k].attribute("standard_name") == Some("forecast_reference_time")
        };
        let step = first(steps).filter(|_| time.as_ref().is_some_and(is_start));
        Labels { layout, times: time.into_iter().chain(step).collect(), axes }
    }

    /// The axes that are not part of the time, or all if times are not compared.
    fn others(&self, by_time: bool) -> Vec<usize> {
        let tells_time = |&k: &usize| {
            let is_single = self.axes[k].dimension.len == 1;
            self.times.iter().any(|(own, _)| *own == k)
                || (is_single && instants(self.axes[k]).or(steps(self.axes[k])).is_some())
        };
        (0..self.axes.len()).filter(|k| !(by_time && tells_time(k))).collect()
    }

    fn key(&self, slice: usize, by_time: bool, compared: &[usize]) -> Key {
        let index = unravel(slice, &self.layout.slice_shape());
        let at = |k: usize| index.get(k).copied().unwrap_or(0);
        let label = |&k: &usize| {
            let text = self.axes[k].label(at(k));
            // One file may have a level in single precision, and the other in double.
            let fraction = text.parse::<f64>().ok().filter(|number| number.fract() != 0.0);
            fraction.map_or(text, |number| (number as f32).to_string())
        };
        // Dates, unlike instants, are the same in all calendars.
        let date = self.times.first().filter(|_| by_time).map(|(first, _)| {
            let clock = self.axes[*first].clock().unwrap_or_else(Clock::unix);
            let instant = self.times.iter().map(|(k, all)| all[at(*k)]).sum();
            clock.dates(&[clock.count(instant)]).unwrap_or_else(|| vec![instant.to_string()])
        });
        (date, compared.iter().map(label).collect())
    }
}

impl Layout {
    /// For each slice, the one of `other` that has the same labels. Times match if they are the
    /// same date, and a forecast counts at the time for which it is valid. Fails unless the
    /// slices match one to one.
    pub fn counterparts(&self, other: &Layout) -> Result<Vec<usize>> {
        const ADVICE: &str = "select the same times and levels from both";
        let sides = [self, other].map(Labels::of);
        let by_time = sides.iter().all(|side| !side.times.is_empty());
        let [mut ours, mut theirs] = sides.each_ref().map(|side| side.others(by_time));
        let name = |side: usize, k: usize| sides[side].axes[k].dimension.name.to_lowercase();
        let mut compared = [Vec::new(), Vec::new()];
        ours.retain(|&k| {
            let namesake = theirs.iter().position(|&j| name(1, j) == name(0, k));
            namesake
                .inspect(|&at| {
                    compared[0].push(k);
                    compared[1].push(theirs.remove(at));
                })
                .is_none()
        });
        // A level has many names, so what is left is paired in its order.
        ours.retain(|&k| sides[0].axes[k].dimension.len > 1);
        theirs.retain(|&k| sides[1].axes[k].dimension.len > 1);
        if ours.len() != theirs.len() {
            let lone =
                if ours.len() > theirs.len() { name(0, ours[0]) } else { name(1, theirs[0]) };
            fail!(Conflict: "only one of the two fields has the axis {}; choose one of its entries with `slice`", quoted(&lone));
        }
        compared[0].extend(ours);
        compared[1].extend(theirs);
        let mut free: HashMap<Key, usize> = HashMap::new();
        for slice in 0..other.slice_count() {
            if free.insert(sides[1].key(slice, by_time, &compared[1]), slice).is_some() {
                fail!(Conflict: "the other field has two slices for {}; choose with `slice`", other.slice_name(slice));
            }
        }
        let mut found = Vec::new();
        for slice in 0..self.slice_count() {
            let Some(counterpart) = free.remove(&sides[0].key(slice, by_time, &compared[0])) else {
                fail!(Conflict: "the other field has no slice to match {}; {ADVICE}", self.slice_name(slice));
            };
            found.push(counterpart);
        }
        match free.into_values().min() {
            Some(slice) => {
                fail!(Conflict: "only the other field has a slice for {}; {ADVICE}", other.slice_name(slice))
            }
            None => Ok(found),
        }
    }
}
