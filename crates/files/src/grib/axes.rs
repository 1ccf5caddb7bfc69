//! The axes along which the fields of a variable are sorted.

use super::product::Product;

/// A field's time in seconds, its step in hours, its member and its level.
pub(super) type Place = [f64; 4];

// The parts of a place.
pub(super) const TIME: usize = 0;
pub(super) const STEP: usize = 1;
pub(super) const MEMBER: usize = 2;
pub(super) const LEVEL: usize = 3;

/// Separate axes are easier to select from, so they are kept until this many combinations of time,
/// step and member stand for each one that the file has. Beyond that, an output is mostly holes.
const MAX_SPARSITY: usize = 4;

pub(super) fn place(product: &Product) -> Place {
    let (member, level) = (product.member.unwrap_or(0), product.level.value.unwrap_or(0.0));
    [product.time as f64, product.step as f64 / 3600.0, member as f64, level]
}

/// The values of one part of the places, or the combinations of several parts that occur.
pub(super) struct Axis {
    pub parts: &'static [usize],
    /// In order, and with zero for the other parts.
    pub entries: Vec<Place>,
}

fn only(parts: &[usize], place: &Place) -> Place {
    std::array::from_fn(|part| if parts.contains(&part) { place[part] } else { 0.0 })
}

impl Axis {
    fn new(parts: &'static [usize], places: &[Place]) -> Self {
        let mut entries: Vec<Place> = places.iter().map(|place| only(parts, place)).collect();
        entries.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        entries.dedup();
        entries.shrink_to_fit();
        Self { parts, entries }
    }

    pub fn index(&self, place: &Place) -> usize {
        let wanted = only(self.parts, place);
        self.entries.partition_point(|entry| *entry < wanted)
    }

    pub fn values(&self, part: usize) -> Vec<f64> {
        self.entries.iter().map(|entry| entry[part]).collect()
    }
}

/// The axes for these places. Parts that depend on each other share one, as the start and the
/// member do in a lagged ensemble.
pub(super) fn of(places: &[Place], may_merge: bool) -> Vec<Axis> {
    let axes = |groups: &[&'static [usize]]| -> Vec<Axis> {
        groups.iter().map(|parts| Axis::new(parts, places)).collect()
    };
    let size = |axes: &Vec<Axis>| {
        axes.iter().fold(1_usize, |size, axis| size.saturating_mul(axis.entries.len()))
    };
    let all_in_one = axes(&[&[TIME, STEP, MEMBER]]);
    let most = MAX_SPARSITY * size(&all_in_one);
    let mut chosen = axes(&[&[TIME], &[STEP], &[MEMBER]]);
    if may_merge && size(&chosen) > most {
        let pairs: [[&[usize]; 2]; 3] =
            [[&[TIME, STEP], &[MEMBER]], [&[TIME, MEMBER], &[STEP]], [&[TIME], &[STEP, MEMBER]]];
        let best = pairs.iter().map(|groups| axes(groups)).min_by_key(size);
        chosen = best.filter(|axes| size(axes) <= most).unwrap_or(all_in_one);
    }
    chosen.push(Axis::new(&[LEVEL], places));
    chosen
}
