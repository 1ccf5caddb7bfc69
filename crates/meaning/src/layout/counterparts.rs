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

fn is_start_of_forecast(axis: &Axis) -> bool {
    axis.attribute("standard_name") == Some("forecast_reference_time")
}

/// The pascals in an axis's unit, if that is a pressure.
fn pascals(axis: &Axis) -> Option<f64> {
    match &*axis.attribute("units")?.to_lowercase() {
        "pa" => Some(1.0),
        "hpa" | "mb" | "mbar" | "millibar" | "millibars" => Some(100.0),
        _ => None,
    }
}

fn is_vertical(axis: &Axis) -> bool {
    let name = axis.dimension.name.to_lowercase();
    pascals(axis).is_some()
        || axis.attribute("positive").is_some()
        || axis.attribute("axis") == Some("Z")
        || ["lev", "depth", "height", "pressure", "isobaric"].iter().any(|part| name.contains(part))
}

/// The factors that bring two axes to one unit. Fails if there are none.
fn common_unit([a, b]: [&Axis; 2]) -> Result<[f64; 2]> {
    let name = quoted(&a.dimension.name);
    if instants(a).is_some() != instants(b).is_some()
        && !a.values.is_empty()
        && !b.values.is_empty()
    {
        fail!(Conflict: "the axis {name} has dates in one field, but bare numbers in the other; give both dates, or keep both in NetCDF");
    }
    match (pascals(a).zip(pascals(b)), a.attribute("units").zip(b.attribute("units"))) {
        (Some(factors), _) => Ok(factors.into()),
        (_, Some((ours, theirs))) if pascals(a).or(pascals(b)).is_some() => {
            let [ours, theirs] = [ours, theirs].map(quoted);
            fail!(Conflict: "the axis {name} is in {ours} in one field, but in {theirs} in the other; bring both onto the same levels")
        }
        _ => Ok([1.0; 2]),
    }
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
        let is_valid_time = |axis: &Axis| instants(axis).filter(|_| !is_start_of_forecast(axis));
        let valid = axes.iter().enumerate().find_map(|(k, axis)| Some((k, is_valid_time(axis)?)));
        // A valid time that stands alone cannot tell several starts apart.
        let has_more = |axis: &&Axis| {
            axis.dimension.len > 1 && (is_start_of_forecast(axis) || steps(axis).is_some())
        };
        let valid = valid.filter(|(k, _)| axes[*k].dimension.len > 1 || !axes.iter().any(has_more));
        let time = valid.or_else(|| first(instants));
        let step = first(steps)
            .filter(|_| time.as_ref().is_some_and(|(k, _)| is_start_of_forecast(axes[*k])));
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

    fn key(&self, slice: usize, by_time: bool, compared: &[(usize, f64)]) -> Key {
        let index = unravel(slice, &self.layout.slice_shape());
        let at = |k: usize| index.get(k).copied().unwrap_or(0);
        let label = |&(k, factor): &(usize, f64)| {
            let text = self.axes[k].label(at(k));
            // One file may have a level in single precision, and the other in double.
            match text.parse::<f64>().map(|number| number * factor) {
                Ok(number) if factor != 1.0 || number.abs() < 1e7 => (number as f32).to_string(),
                _ => text,
            }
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
        let axis = |side: usize, k: usize| sides[side].axes[k];
        let mut pairs = Vec::new();
        let mut pair_off = |are_alike: &dyn Fn(usize, usize) -> bool| {
            ours.retain(|&k| {
                let partner = theirs.iter().position(|&j| are_alike(k, j));
                partner.inspect(|&at| pairs.push([k, theirs.remove(at)])).is_none()
            })
        };
        pair_off(&|k, j| name(0, k) == name(1, j));
        // A level has many names, and so may any other axis that is left.
        pair_off(&|k, j| is_vertical(axis(0, k)) && is_vertical(axis(1, j)));
        pair_off(&|k, j| axis(0, k).dimension.len > 1 && axis(1, j).dimension.len > 1);
        ours.retain(|&k| axis(0, k).dimension.len > 1);
        theirs.retain(|&k| axis(1, k).dimension.len > 1);
        if ours.len() != theirs.len() {
            let lone =
                if ours.len() > theirs.len() { name(0, ours[0]) } else { name(1, theirs[0]) };
            fail!(Conflict: "only one of the two fields has the axis {}; choose one of its entries with `slice`", quoted(&lone));
        }
        let mut compared = [Vec::new(), Vec::new()];
        for pair in pairs {
            let factors = common_unit([0, 1].map(|side| axis(side, pair[side])))?;
            (0..2).for_each(|side| compared[side].push((pair[side], factors[side])));
        }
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
