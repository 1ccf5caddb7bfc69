//! From a grid of rings to the lattices on which its holes are filled.

use super::lattice::{Circle, Lattice};
use crate::frame::Frame;
use crate::rule::{Ring, Rings};
use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

/// A ring with a smaller `sin θ` is a pole. It allows for latitudes in single precision.
const POLE: f64 = 1e-6;

/// A grid's points as the nodes of a lattice, and the coarser lattices. All fields on the grid share it.
pub(super) struct Layout {
    /// From north to south, like the circles of the first lattice.
    pub rings: Vec<Ring>,
    /// The sine and cosine of each longitude of each ring.
    longitudes: Vec<Arc<[(f64, f64)]>>,
    /// The caller's index of the point in each slot, or `None` if the points are in ring order.
    indices: Option<Vec<u32>>,
    /// The grid with each pole as one node, then ever coarser lattices.
    pub lattices: Vec<Lattice>,
}

impl Layout {
    pub fn new(grid: &Rings) -> Self {
        let rings: Vec<Ring> = grid.southward().into_iter().map(|ring| grid.rings[ring]).collect();
        let mut tables = HashMap::new();
        let table = |ring: &Ring| {
            let at = |j| (ring.first_longitude + TAU * j as f64 / ring.len as f64).sin_cos();
            let entry = tables.entry((ring.len, ring.first_longitude.to_bits()));
            Arc::clone(entry.or_insert_with(|| (0..ring.len).map(at).collect()))
        };
        let longitudes = rings.iter().map(table).collect();
        let circle = |ring: &Ring| {
            let len = if ring.latitude.sin < POLE { 1 } else { ring.len };
            Circle::new(ring.latitude.colatitude, ring.first_longitude, len)
        };
        let finest = Lattice::new(rings.iter().map(circle).collect());
        let lattices = std::iter::successors(Some(finest), Lattice::coarser).collect();
        Layout { rings, longitudes, indices: grid.points_of_slots(), lattices }
    }

    /// The caller's index of a point on a ring.
    #[inline(always)]
    pub fn index(&self, circle: usize, point: usize) -> usize {
        let slot = self.rings[circle].start + point;
        self.indices.as_ref().map_or(slot, |indices| indices[slot] as usize)
    }

    #[inline(always)]
    pub fn frame(&self, circle: usize, point: usize) -> Frame {
        let (sin_phi, cos_phi) = self.longitudes[circle][point];
        self.rings[circle].latitude.frame(cos_phi, sin_phi)
    }
}
