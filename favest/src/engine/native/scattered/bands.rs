//! Sorts the points into bands of latitude, and along each band, once for all transforms.
//!
//! Fine row `i` lies at `θ = (i + ½) 2π / size`, and column `j` at `φ = 2πj / size`.

use super::window::Window;
use crate::rule::Rule;
use crate::workers::Workers;
use std::f64::consts::TAU;

/// Columns whose points are taken together, so that their window stays in the first-level cache.
const COLUMNS_AT_ONCE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The point's position within its cell, from -1 to 1, in θ and in φ.
    pub place: [f64; 2],
    /// The index of the first cell under its window, in its band's part of the fine grid.
    pub cell: usize,
}

pub(super) struct Band {
    /// The index in the fine grid of the band's first row. Rows continue past the poles.
    pub first_row: isize,
    /// The caller's index of each node.
    pub points: Vec<u32>,
    pub nodes: Vec<Node>,
}

pub(super) struct Bands {
    /// The bands that have points, fullest first.
    pub bands: Vec<Band>,
    /// The number of rows in each band, including the overlap that the window needs.
    pub rows: usize,
    /// Where each of the caller's points is when the bands' `points` are laid end to end.
    pub slots: Vec<u32>,
}

/// The height of a band without its overlap, and the number of bands. A dozen bands keep the
/// threads busy. Below 16 rows the overlap would be larger than the band, and above 64 a band would
/// not fit in the cache.
pub(super) fn shape(window: &Window) -> (usize, usize) {
    let starts = window.size / 2 + 1;
    let height = (starts / 12).clamp(16, 64);
    (height, starts.div_ceil(height))
}

/// The cell that holds `angle · size / 2π - offset`, and the position within it. The product is
/// computed in double-double arithmetic, as its rounding would otherwise be the largest error at
/// high degrees.
fn locate(angle: f64, size: usize, offset: f64) -> (i64, f64) {
    /// The part of 2π that `TAU` leaves out.
    const TAU_LOW: f64 = 2.4492935982947064e-16;
    let (size, halves) = (size as f64, |x: f64| {
        let high = f64::from_bits(x.to_bits() & !((1 << 27) - 1));
        (high, x - high)
    });
    let cell = (angle * (size / TAU) - offset).floor();
    let ((angle_high, angle_low), (tau_high, tau_low)) = (halves(angle), halves(TAU));
    let edge = cell + offset;
    let rest =
        (angle_high * size - edge * tau_high) + (angle_low * size - edge * (tau_low + TAU_LOW));
    (cell as i64, rest * (2.0 / TAU) - 1.0)
}

impl Bands {
    pub fn new(rule: &Rule, window: &Window, workers: &Workers) -> Self {
        let ((height, count), half) = (shape(window), window.width as i64 / 2);
        let stride = window.stride();
        let row_of = |colatitude| {
            let (cell, place) = locate(colatitude, window.size, 0.5);
            ((cell + 1) as usize, place)
        };
        let first_row = |band| (band * height) as isize - half as isize;
        let band =
            |index| Band { first_row: first_row(index), points: Vec::new(), nodes: Vec::new() };
        let mut bands: Vec<Band> = (0..count).map(band).collect();
        for (point, [_, colatitude]) in (0..).zip(rule.angles()) {
            bands[row_of(colatitude).0 / height].points.push(point);
        }
        bands.retain(|band| !band.points.is_empty());
        bands.sort_by_key(|band| std::cmp::Reverse(band.points.len()));
        workers.run(bands.iter_mut(), |band| {
            let node = |&point: &u32| {
                let [longitude, colatitude] = rule.angle(point as usize);
                let ((row, down), (cell, east)) =
                    (row_of(colatitude), locate(longitude, window.size, 0.0));
                let (row, column) =
                    (row % height, (cell + 1 - half).rem_euclid(window.size as i64) as usize);
                let key = (column / COLUMNS_AT_ONCE * height + row) as u32;
                (key, point, Node { place: [down, east], cell: row * stride + column })
            };
            let mut nodes: Vec<_> = band.points.iter().map(node).collect();
            nodes.sort_unstable_by_key(|&(key, point, _)| u64::from(key) << 32 | u64::from(point));
            (band.points, band.nodes) =
                nodes.into_iter().map(|(_, point, node)| (point, node)).unzip();
        });
        let mut slots = vec![0; rule.len()];
        let points = bands.iter().flat_map(|band| &band.points);
        points.zip(0..).for_each(|(&point, slot)| slots[point as usize] = slot);
        Bands { bands, rows: height + window.width - 1, slots }
    }
}
