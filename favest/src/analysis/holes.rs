//! Finding a field's missing values, putting something in their place, and marking the results.

use super::missing::Missing;
use super::notice::{Notice, NoticeKind};
use super::repeats::Repeats;
use super::{Method, Options};
use crate::error::Result;
use crate::fields::FieldMut;
use crate::flaw::{Flaw, Place};
use crate::holes::Filler;
use crate::limits::MAX_SAMPLE;
use crate::memory;
use crate::rule::Rule;
use crate::sample::Form;

const WHAT: &str = "the mask of a field";

/// Where one field has no values.
pub(super) struct Holes {
    /// For each given point, whether any of its numbers is missing.
    pub mask: Vec<bool>,
    pub count: usize,
    pub first: Place,
}

impl Holes {
    /// Finds the holes of field `index` of the batch, if it has any, and sets their numbers to NaN.
    /// Fails for a value that is too large.
    pub fn of(index: usize, form: Form, numbers: &mut [f64]) -> Result<Option<Self>> {
        let place = |at| Place::of_number(index, form, at);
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

    pub fn refusal(&self, fillable: bool) -> crate::Error {
        Flaw::Missing { count: self.count, points: self.mask.len(), fillable }.at(self.first)
    }

    /// The warning that says what became of them.
    pub fn notice(&self, treatment: Missing) -> Notice {
        if self.is_everywhere() {
            let message = "all values are missing, and so are the results".into();
            return Notice::new(NoticeKind::EmptyField, message).of_field(self.first.field);
        }
        let (count, points) = (self.count, self.mask.len());
        let share = 100.0 * count as f64 / points as f64;
        let what = fate(treatment);
        let message =
            format!("the value is missing; {count} of {points} points ({share:.1}%) are {what}");
        Notice::new(NoticeKind::Filled, message).at(self.first)
    }
}

/// What a treatment does with missing values, for a message.
pub(super) fn fate(treatment: Missing) -> &'static str {
    match treatment {
        Missing::Zero => "taken as zero",
        _ => "filled with a smooth continuation, so results are less sure near them",
    }
}

/// The treatment that the options ask for. Without one, a fit leaves the points out.
pub(super) fn treatment(options: &Options) -> Option<Missing> {
    options.missing.or(match options.method {
        Method::Transform => Some(Missing::Refuse),
        Method::Fit => None,
        _ => Some(Missing::Smooth),
    })
}

/// The treatment of holes on one rule.
pub(super) struct HoleTreatment {
    pub treatment: Missing,
    /// `None` unless the rule is a grid of rings.
    filler: Option<Filler>,
}

impl HoleTreatment {
    pub fn new(rule: &Rule, treatment: Missing) -> Result<Self> {
        Ok(HoleTreatment {
            treatment,
            filler: rule.rings().map(|_| Filler::new(rule)).transpose()?,
        })
    }

    pub fn can_fill(&self) -> bool {
        self.filler.is_some()
    }

    /// Fails unless these holes can be treated as asked.
    pub fn admit(&self, holes: &Holes) -> Result<()> {
        let can_smooth = self.can_fill() || holes.is_everywhere();
        match self.treatment {
            Missing::Zero => Ok(()),
            Missing::Smooth if can_smooth => Ok(()),
            _ => Err(holes.refusal(self.can_fill())),
        }
    }

    /// Replaces every NaN among the values at the rule's points.
    pub fn fill(&self, holes: &Holes, form: Form, numbers: &mut [f64]) -> Result<()> {
        match &self.filler {
            Some(filler) if self.treatment == Missing::Smooth && !holes.is_everywhere() => {
                filler.fill(form, numbers)
            }
            _ => {
                zero_missing(numbers);
                Ok(())
            }
        }
    }
}

pub(super) fn zero_missing(numbers: &mut [f64]) {
    numbers.iter_mut().filter(|number| number.is_nan()).for_each(|number| *number = 0.0);
}

/// Carries a mask from a grid's points to other points, by the nearest point of the grid.
pub(super) struct NearestGridPoint(Vec<u32>);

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
pub(super) trait Maskable: Send {
    /// Writes NaN wherever `missing` holds.
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()>;
}

impl Maskable for FieldMut<'_> {
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()> {
        let nan = &[f64::NAN; 6][..self.form().width()];
        (0..self.len()).filter(|&point| missing(point)).try_for_each(|point| self.write(point, nan))
    }
}

impl<const N: usize> Maskable for [Option<FieldMut<'_>>; N] {
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()> {
        self.iter_mut().flatten().try_for_each(|field| field.mark(missing))
    }
}
