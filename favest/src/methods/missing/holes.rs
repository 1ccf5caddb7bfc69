//! Finding a field's missing values, and marking them in its results.

use crate::error::{Flaw, Place, Result};
use crate::fields::FieldMut;
use crate::geometry::Repeats;
use crate::limits::MAX_SAMPLE;
use crate::memory;
use crate::rule::Rule;
use crate::sample::Form;

const WHAT: &str = "the mask of a field";

/// Where one field has no values.
pub(crate) struct Holes {
    /// For each given point, whether any of its numbers is missing.
    pub mask: Vec<bool>,
    pub count: usize,
    pub first: Place,
}

impl Holes {
    /// Finds the holes of field `index` of the batch, if it has any, and sets their numbers to NaN.
    /// Fails for a value that is too large.
    pub fn of(index: usize, form: Form, numbers: &mut [f64]) -> Result<Option<Self>> {
        let place = |at| form.place(index, at);
        if let Some(at) = numbers.iter().position(|x| x.is_finite() && x.abs() > MAX_SAMPLE) {
            return Err(Flaw::TooLarge.at(place(at)));
        }
        let Some(first) = numbers.iter().position(|number| !number.is_finite()) else {
            return Ok(None);
        };
        let (mut mask, mut count) = (memory::zeroed(WHAT, numbers.len() / form.width())?, 0);
        for (value, missing) in numbers.chunks_exact_mut(form.width()).zip(&mut mask) {
            if value.iter().any(|number| !number.is_finite()) {
                (*missing, count) = (true, count + 1);
                value.fill(f64::NAN);
            }
        }
        Ok(Some(Holes { mask, count, first: place(first) }))
    }

    /// Whether nothing is left of the field.
    pub fn is_everywhere(&self) -> bool {
        self.count == self.mask.len()
    }

    /// Adds the holes of another scalar on the same points.
    pub fn join(&mut self, other: &Holes) {
        self.mask.iter_mut().zip(&other.mask).for_each(|(mine, theirs)| *mine |= theirs);
        self.count = self.mask.iter().filter(|&&missing| missing).count();
    }
}

pub(crate) fn zero_missing(numbers: &mut [f64]) {
    numbers.iter_mut().filter(|number| number.is_nan()).for_each(|number| *number = 0.0);
}

/// Carries a mask from a grid's points to other points, by the nearest point of the grid.
pub(crate) struct NearestGridPoint(Vec<u32>);

impl NearestGridPoint {
    /// `None` unless the rule is a grid of rings.
    pub fn new(grid: &Rule, points: &Rule) -> Result<Option<Self>> {
        let Some(rings) = grid.rings() else { return Ok(None) };
        let mut southward = rings.rings.clone();
        southward.sort_by(|a, b| a.latitude.colatitude.total_cmp(&b.latitude.colatitude));
        let mut slots = memory::zeroed(WHAT, points.len())?;
        for (slot, [longitude, colatitude]) in slots.iter_mut().zip(points.angles()) {
            let next = southward.partition_point(|ring| ring.latitude.colatitude < colatitude);
            let [north, south] =
                [next.saturating_sub(1), next.min(southward.len() - 1)].map(|k| &southward[k]);
            let is_north =
                colatitude - north.latitude.colatitude < south.latitude.colatitude - colatitude;
            let ring = if is_north { north } else { south };
            *slot = (ring.start + ring.nearest_place(longitude).0) as u32;
        }
        Ok(Some(NearestGridPoint(slots)))
    }

    pub fn carry(
        &self,
        grid: &Rule,
        repeats: Option<&Repeats>,
        mask: &[bool],
    ) -> Result<Vec<bool>> {
        let mut by_slot: Vec<bool> = memory::zeroed(WHAT, grid.len())?;
        for point in (0..mask.len()).filter(|&point| mask[point]) {
            let index = repeats.map_or(point, |repeats| repeats.distinct_index(point));
            by_slot[grid.rings().map_or(index, |rings| rings.slot(index))] = true;
        }
        Ok(self.0.iter().map(|&slot| by_slot[slot as usize]).collect())
    }
}

/// One field's results, in which points can be marked as missing.
pub(crate) trait Maskable: Send {
    /// Writes NaN wherever `missing` holds.
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()>;

    /// Whether all its arrays are in single precision.
    fn is_single(&self) -> bool;
}

impl Maskable for FieldMut<'_> {
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()> {
        let nan = &[f64::NAN; 6][..self.form().width()];
        (0..self.len()).filter(|&point| missing(point)).try_for_each(|point| self.write(point, nan))
    }

    fn is_single(&self) -> bool {
        FieldMut::is_single(self)
    }
}

impl<const N: usize> Maskable for [Option<FieldMut<'_>>; N] {
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()> {
        self.iter_mut().flatten().try_for_each(|field| field.mark(missing))
    }

    fn is_single(&self) -> bool {
        self.iter().flatten().all(FieldMut::is_single)
    }
}
