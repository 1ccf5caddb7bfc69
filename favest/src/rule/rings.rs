//! Points that lie on circles of latitude, equally spaced along each.

use crate::frame::{Frame, LEAST_SINE};
use std::f64::consts::{PI, TAU};

/// A colatitude with its cosine and sine, each good to rounding.
#[derive(Clone, Copy)]
pub(crate) struct Latitude {
    pub colatitude: f64,
    pub cos: f64,
    pub sin: f64,
}

impl Latitude {
    pub fn new(colatitude: f64) -> Self {
        let (sin, cos) = colatitude.sin_cos();
        Latitude { colatitude, cos, sin: sin.max(LEAST_SINE) }
    }

    /// The colatitude `π · numerator / denominator`, exactly symmetric about the equator.
    pub fn fraction(numerator: usize, denominator: usize) -> Self {
        if 2 * numerator > denominator {
            return Self::fraction(denominator - numerator, denominator).mirrored();
        }
        let cos = (PI * (denominator - 2 * numerator) as f64 / (2 * denominator) as f64).sin();
        Latitude { cos, ..Self::new(PI * numerator as f64 / denominator as f64) }
    }

    pub fn mirrored(self) -> Self {
        Latitude { colatitude: PI - self.colatitude, cos: -self.cos, sin: self.sin }
    }

    #[inline(always)]
    pub fn frame(self, cos_phi: f64, sin_phi: f64) -> Frame {
        Frame { cos_theta: self.cos, sin_theta: self.sin, cos_phi, sin_phi }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Ring {
    pub latitude: Latitude,
    pub first_longitude: f64,
    pub len: usize,
    /// The slot of its first point.
    pub start: usize,
    /// The quadrature weight of each of its points.
    pub weight: f64,
}

impl Ring {
    pub fn new(latitude: Latitude, first_longitude: f64, len: usize, weight: f64) -> Self {
        Ring { latitude, first_longitude, len, start: 0, weight }
    }

    /// The place nearest to a longitude, and how far east of it the longitude is.
    pub fn nearest_place(&self, longitude: f64) -> (usize, f64) {
        let (east, len) = (longitude - self.first_longitude, self.len as f64);
        let steps = (east * (len / TAU)).round();
        ((steps as i64).rem_euclid(self.len as i64) as usize, east - TAU * steps / len)
    }

    pub fn is_pole(&self) -> bool {
        self.latitude.sin < f64::EPSILON
    }

    pub fn slots(&self) -> std::ops::Range<usize> {
        self.start..self.start + self.len
    }
}

/// Rings laid end to end, eastward along each. A point's place in that sequence is its slot.
#[derive(Clone)]
pub(crate) struct Rings {
    pub rings: Vec<Ring>,
    /// The slot of each of the caller's points, unless that is its index.
    pub slots: Option<Vec<u32>>,
}

impl Rings {
    pub fn new(rings: impl IntoIterator<Item = Ring>) -> Self {
        let mut end = 0;
        let place = |ring: Ring| {
            end += ring.len;
            Ring { start: end - ring.len, ..ring }
        };
        Rings { rings: rings.into_iter().map(place).collect(), slots: None }
    }

    pub fn len(&self) -> usize {
        self.rings.last().map_or(0, |ring| ring.slots().end)
    }

    pub fn slot(&self, index: usize) -> usize {
        self.slots.as_ref().map_or(index, |slots| slots[index] as usize)
    }

    /// The inverse of [`slots`](Self::slots): the caller's point in each slot.
    pub fn points_of_slots(&self) -> Option<Vec<u32>> {
        let slots = self.slots.as_ref()?;
        let mut points = vec![0; slots.len()];
        (0..).zip(slots).for_each(|(point, &slot)| points[slot as usize] = point);
        Some(points)
    }

    /// The indices of the rings, from north to south.
    pub fn southward(&self) -> Vec<usize> {
        let colatitude = |ring: usize| self.rings[ring].latitude.colatitude;
        let mut order: Vec<usize> = (0..self.rings.len()).collect();
        order.sort_by(|&a, &b| colatitude(a).total_cmp(&colatitude(b)));
        order
    }

    /// Takes the slot of each of the caller's points. Where these run through one whole ring after
    /// another, the rings are put in that order instead, which spares the engines a copy.
    pub fn set_slots(&mut self, slots: Vec<u32>) {
        let (mut in_given_order, mut rest) = (Vec::new(), &slots[..]);
        while let Some(&slot) = rest.first() {
            let ring = *self.ring_of(slot as usize);
            let run = rest.split_off(..ring.len).unwrap_or_default();
            if !run.iter().map(|&slot| slot as usize).eq(ring.slots()) {
                self.slots = Some(slots);
                return;
            }
            in_given_order.push(ring);
        }
        *self = Rings::new(in_given_order);
    }

    fn ring_of(&self, slot: usize) -> &Ring {
        &self.rings[self.rings.partition_point(|ring| ring.start <= slot) - 1]
    }

    /// The ring and the longitude of one of the caller's points.
    pub fn locate(&self, index: usize) -> (&Ring, f64) {
        let slot = self.slot(index);
        let ring = self.ring_of(slot);
        (ring, ring.first_longitude + TAU * (slot - ring.start) as f64 / ring.len as f64)
    }
}
