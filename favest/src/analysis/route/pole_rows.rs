//! Rows at a pole that hold one `u` or one `v` for all longitudes.
//!
//! East and north turn with the longitude, so a true row is a pure wave of order 1. Interpolating
//! the components as scalars leaves a constant instead, and some programs write zeros. An exact
//! analysis spreads that error along every meridian. Such a row is replaced by the one that the
//! other rows [imply](PoleWeights), which is the same as analysing without it.

use crate::analysis::Options;
use crate::analysis::notice::{Notice, NoticeKind};
use crate::error::Result;
use crate::fields::Field;
use crate::geometry::Repeats;
use crate::memory;
use crate::methods::missing::{Holes, Missing, RingFill, zero_missing};
use crate::methods::pole_vector::{CALM, FLAT, PoleWeights, peak};
use crate::process::cached;
use crate::rule::{Ring, Rings, Rule};
use crate::sample::Basis;
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

/// A row that would change by less than this share of the peak is right to single precision.
const UNCHANGED: f64 = 1e-6;
/// The term of order 1 is even over a pole, so in resolved data it changes little on the way to the
/// next ring. An extrapolation that exceeds a calm ring's by this factor comes from unresolved
/// detail elsewhere, such as a coast.
const IMPLAUSIBLE: f64 = 4.0;

/// The ring at a pole, with each given point on it and its `exp(iφ)`.
struct Row {
    ring: Ring,
    points: Vec<(usize, Complex64)>,
}

/// The grid of both components, or of one that is staggered.
struct PolarGrid {
    rule: Rule,
    rings: Rings,
    repeats: Option<Arc<Repeats>>,
    rows: Vec<Row>,
}

impl PolarGrid {
    /// `None` unless the rule is a grid with rings between its poles.
    fn new(rule: &Rule, repeats: Option<Arc<Repeats>>) -> Option<Self> {
        let rings = rule.rings().filter(|rings| rings.rings.len() > 2)?.clone();
        let distinct = |point| repeats.as_ref().map_or(point, |all| all.distinct_index(point));
        let candidates = |ring: &Ring| match (&repeats, &rings.slots) {
            (None, None) => ring.slots(),
            _ => 0..repeats.as_ref().map_or(rule.len(), |repeats| repeats.given()),
        };
        let row = |&ring: &Ring| {
            let is_on_ring = |&point: &usize| ring.slots().contains(&rings.slot(distinct(point)));
            let with_wave = |point| (point, Complex64::cis(rings.locate(distinct(point)).1));
            Row { ring, points: candidates(&ring).filter(is_on_ring).map(with_wave).collect() }
        };
        let rows = rings.rings.iter().filter(|ring| ring.is_pole()).map(row).collect();
        Some(PolarGrid { rule: rule.clone(), rings, repeats, rows })
    }

    /// The term in `exp(iφ)` on each ring, for each of the `width` numbers of a distinct point.
    fn first_order(&self, numbers: &[f64], width: usize) -> Vec<Vec<Complex64>> {
        let points = self.rings.points_of_slots();
        let mut terms = vec![Vec::new(); width];
        let mut waves: Vec<Complex64> = Vec::new();
        for ring in &self.rings.rings {
            let len = ring.len as f64;
            if waves.len() != ring.len {
                waves = (0..ring.len).map(|k| Complex64::cis(-TAU * k as f64 / len)).collect();
            }
            let point = |slot: usize| points.as_ref().map_or(slot, |all| all[slot] as usize);
            for (k, terms) in terms.iter_mut().enumerate() {
                let term = |(slot, wave): (_, &Complex64)| wave * numbers[point(slot) * width + k];
                let sum: Complex64 = ring.slots().zip(&waves).map(term).sum();
                terms.push(sum * Complex64::cis(-ring.first_longitude) / len);
            }
        }
        terms
    }

    /// The index of the ring next to a pole.
    fn neighbor(&self, pole: &Ring) -> usize {
        let southward = self.rings.southward();
        southward[if pole.latitude.cos > 0.0 { 1 } else { southward.len() - 2 }]
    }
}

impl Row {
    /// If a component is constant on the row, the size of the largest mean. Holes do not count.
    fn constant(&self, field: Field) -> Option<f64> {
        let (form, mut value) = (field.form(), [0.0; 4]);
        let (mut least, mut most, mut sum) = ([f64::MAX; 4], [f64::MIN; 4], [0.0; 4]);
        let mut count = 0;
        for &(point, _) in self.points.iter().filter(|(point, _)| *point < field.len()) {
            field.read(point, &mut value[..form.width()]);
            if value.iter().all(|number| number.is_finite()) {
                count += 1;
                for k in 0..4 {
                    (least[k], most[k]) = (least[k].min(value[k]), most[k].max(value[k]));
                    sum[k] += value[k];
                }
            }
        }
        // A short arc of a true row is nearly constant too.
        let mean = (2 * count > self.points.len()).then(|| peak(&sum) / count as f64)?;
        let ranges: Vec<f64> = (0..form.width()).map(|k| most[k] - least[k]).collect();
        ranges.chunks(form.parts()).any(|parts| peak(parts) <= FLAT * mean).then_some(mean)
    }
}

pub(crate) struct PoleRows {
    /// One grid, or those of east and north.
    grids: Vec<PolarGrid>,
    /// The given points that a fit gives no weight, and whose values may be anything.
    ignored: Vec<usize>,
    /// Made when the first constant row is found.
    weights: OnceLock<PoleWeights>,
}

/// A wind with true rows at its poles.
pub(crate) struct Mended {
    /// The interleaved numbers of each of the given fields.
    pub numbers: Vec<Vec<f64>>,
    pub notice: Option<Notice>,
}

impl PoleRows {
    /// For one grid, or those of east and north, each with the given points that it lacks. `None`
    /// unless there is a pole. A rule with the caller's own weights is no grid, so its sums stay plain.
    pub fn new<'a>(
        grids: impl IntoIterator<Item = (&'a Rule, Option<Arc<Repeats>>)>,
        data_weights: Option<&[f64]>,
    ) -> Option<Self> {
        let grids = grids.into_iter().map(|(rule, repeats)| PolarGrid::new(rule, repeats));
        let grids: Vec<PolarGrid> = grids.collect::<Option<_>>()?;
        let weights = data_weights.unwrap_or_default();
        let ignored = (0..weights.len()).filter(|&point| weights[point] == 0.0).collect();
        let has_pole = grids.iter().any(|grid| !grid.rows.is_empty());
        has_pole.then(|| PoleRows { grids, ignored, weights: OnceLock::new() })
    }

    /// Mends wind `index` of the batch, which has a field on each grid. It returns `None` if there
    /// is nothing to mend, and unless a row is constant it has then read only the poles.
    pub fn mend(&self, index: usize, wind: &[Field], options: &Options) -> Result<Option<Mended>> {
        // A constant Cartesian vector is a true row.
        if wind[0].form().basis == Basis::Cartesian {
            return Ok(None);
        }
        let mut suspects = Vec::new();
        for (number, (grid, &field)) in self.grids.iter().zip(wind).enumerate() {
            let suspect = |row| Row::constant(row, field).map(|mean| (number, row, mean));
            suspects.extend(grid.rows.iter().filter_map(suspect));
        }
        if suspects.is_empty() {
            return Ok(None);
        }
        let (mut numbers, mut terms, mut largest) = (Vec::new(), Vec::new(), 0.0_f64);
        for (grid, &field) in self.grids.iter().zip(wind) {
            // What is wrong with the values otherwise is for the screening to say.
            let Some(whole) = self.without_holes(grid, field, options)? else { return Ok(None) };
            largest = largest.max(peak(&whole));
            terms.extend(grid.first_order(&whole, field.form().width()));
            numbers.push(copy(field)?);
        }
        let grids = [&self.grids[0].rings, &self.grids[self.grids.len() - 1].rings];
        let weights = cached(&self.weights, || PoleWeights::new(grids))?;
        let (parts, width) = (wind[0].form().parts(), wind[0].form().width());
        let (calm, mut changed, mut told) = (CALM * largest, false, [false; 2]);
        for (number, row, mean) in suspects {
            // The real and the imaginary part of a complex wind are each a wind.
            let of_part = |k: usize| [&terms[k][..], &terms[parts + k][..]];
            let at_pole = |k: usize| weights.extrapolate(&row.ring, of_part(k % parts))[k / parts];
            let own = number * width..(number + 1) * width;
            let implied: Vec<Complex64> = own.clone().map(at_pole).collect();
            let next = self.grids[number].neighbor(&row.ring);
            let speed = implied.iter().map(|term| 2.0 * term.norm()).fold(0.0, f64::max);
            let nearby = own.map(|k| 2.0 * terms[k][next].norm()).fold(0.0, f64::max);
            let is_calm = mean.max(nearby) <= calm && speed > IMPLAUSIBLE * nearby;
            if is_calm || mean.max(speed) <= UNCHANGED * largest {
                continue;
            }
            for &(point, wave) in &row.points {
                let values = numbers[number][point * width..].iter_mut().zip(&implied);
                for (value, term) in values.filter(|(value, _)| value.is_finite()) {
                    *value = 2.0 * (term * wave).re;
                }
            }
            changed = true;
            told[usize::from(row.ring.latitude.cos < 0.0)] |= mean.max(speed) > calm;
        }
        Ok(changed.then(|| Mended { numbers, notice: notice(told).map(|n| n.of_field(index)) }))
    }

    /// The values at the distinct points, with the holes filled from the rings that are not poles.
    /// `None` if a value is too large, or those rings have none.
    fn without_holes(
        &self,
        grid: &PolarGrid,
        field: Field,
        options: &Options,
    ) -> Result<Option<Vec<f64>>> {
        let (form, mut numbers) = (field.form(), copy(field)?);
        let width = form.width();
        let absent = grid.repeats.as_ref().map_or(0, |repeats| repeats.absent());
        numbers.resize((field.len() + absent) * width, f64::NAN);
        self.ignored.iter().for_each(|&point| numbers[point * width] = f64::NAN);
        let Ok(holes) = Holes::of(0, form, &mut numbers) else { return Ok(None) };
        for (point, _) in grid.rows.iter().flat_map(|row| &row.points).filter(|_| holes.is_some()) {
            numbers[point * width..][..width].fill(f64::NAN);
        }
        if let Some(repeats) = &grid.repeats {
            if repeats.reconcile(0, form, &mut numbers).is_err() {
                return Ok(None);
            }
            let len = repeats.remove(&mut numbers, width).len();
            numbers.truncate(len);
        }
        if numbers.iter().all(|number| number.is_nan()) {
            return Ok(None);
        }
        let is_smooth = holes.is_some() && options.missing != Some(Missing::Zero);
        match is_smooth.then(|| RingFill::new(&grid.rule)).flatten() {
            Some(fill) => fill.fill(form, &mut numbers)?,
            None => zero_missing(&mut numbers),
        }
        Ok(Some(numbers))
    }
}

fn copy(field: Field) -> Result<Vec<f64>> {
    let mut numbers = memory::zeroed("a copy of a field", field.len() * field.form().width())?;
    field.read(0, &mut numbers);
    Ok(numbers)
}

/// The warning that the rows of the north or the south pole were replaced.
pub(super) fn notice(poles: [bool; 2]) -> Option<Notice> {
    let (rows, them) = match poles {
        [true, true] => ("the rows at both poles hold", "them"),
        [true, false] => ("the row at the north pole holds", "it"),
        [false, true] => ("the row at the south pole holds", "it"),
        [false, false] => return None,
    };
    let message = format!(
        "{rows} one u or v for all longitudes, although east and north turn with the longitude; \
         the wind is analysed without {them}, and results there follow from the other rows"
    );
    Some(Notice::new(NoticeKind::PoleRows, message))
}
