//! Finding the rows, the seam and the fold of a global ocean grid in a plain list of its points.
//!
//! Each row of such a grid goes round the globe, and closes at the *seam*. A tripolar grid also has
//! a *fold*: its last row runs from one northern pole to the other and back, so that a column which
//! leaves the grid there comes back in as another. Models may store a *halo* of columns and rows
//! beyond both, which repeat others.
//!
//! Positions over land may be anything. So each of these is settled by a vote, as the way of
//! joining the points under which the most lines run smoothly.

use super::curved_shape::{LEAST_SINE, is_smooth, length, minus};
use super::point::{chord, frame};
use crate::frame::Frame;
use std::f64::consts::PI;
use std::fmt;

type Vector = [f64; 3];

/// The fewest rows or columns. A circle of fewer points bends too much to count as smooth.
const LEAST_LINES: usize = 13;
/// The cells that vote on the length of a row.
const VOTERS: usize = 1000;
/// The most columns that vote on the fold.
const FOLD_VOTERS: usize = 128;
/// The most columns or rows of a halo, on both sides together. NEMO stores one on each side.
const WIDEST_HALO: isize = 6;
/// A join must be smooth for one in this many lines, since the others may meet it over land.
const QUORUM: usize = 6;
/// The share of the sphere that smooth cells must cover. The sea alone covers 0.7.
const LEAST_COVER: f64 = 0.4;
/// Neighbours are at most this many median steps apart.
const LONGEST_STEP: f64 = 8.0;
/// A copy lies within this share of a step from its original, which allows for rounding.
const SAME_PLACE: f64 = 0.1;

/// A column and a row, which may lie beyond the seam or the fold.
pub(crate) type Cell = [isize; 2];

/// Beyond it, the cell `[i, j]` is the cell `[columns − i, rows − j]`. An even `rows` puts the fold
/// on a row, as NEMO's T-point pivot does. An odd one puts it between two, as in MOM and POP.
#[derive(Clone, Copy)]
struct Fold {
    columns: isize,
    rows: isize,
}

#[derive(Clone, Copy)]
pub(crate) struct OceanGrid {
    /// The columns and the rows, with any halo.
    shape: [usize; 2],
    /// How far apart in the list two columns are, and two rows.
    strides: [usize; 2],
    /// The columns that repeat others. It is −1 if one is absent at the seam instead, as among the
    /// cells of a C grid that lie between two stored faces.
    halo: isize,
    /// At the first row and at the last.
    folds: [Option<Fold>; 2],
    /// Points that are further apart are no neighbours, whatever their indices.
    pub longest_step: f64,
}

impl OceanGrid {
    /// The grid, if the points run through one by rows or by columns.
    pub fn of(points: &[Vector]) -> Option<Self> {
        let len = points.len();
        let divisors = (LEAST_LINES..=len.isqrt()).filter(|&line| len.is_multiple_of(line));
        // Every second row, or a diagonal, is smooth too, but has longer steps.
        let (line, longest_step) = divisors
            .flat_map(|line| [line, len / line])
            .filter_map(|line| Some((line, median_steps(points, line)?)))
            .min_by(|(_, a), (_, b)| a[1].total_cmp(&b[1]))
            .map(|(line, [along, across])| (line, LONGEST_STEP * along.max(across)))?;
        let layouts = [([line, len / line], [1, line]), ([len / line, line], [line, 1])];
        let candidates = layouts.into_iter().flat_map(|(shape, strides)| {
            let grid = move |halo| Self { shape, strides, halo, folds: [None; 2], longest_step };
            (-1..=WIDEST_HALO).map(grid)
        });
        let mut grid = elect(candidates, |grid| {
            let (first, rows) = (grid.halo / 2, 0..grid.shape[1] as isize);
            let step = if grid.halo < 0 { 2 } else { 1 };
            grid.misfit(points, rows.map(|j| [-2, -1, 0, 1].map(|by| [first + step * by, j])))
        })?;
        grid.folds = [0, 1].map(|end| grid.fold(points, end));
        Some(grid)
    }

    /// The fold at the first row (0) or at the last (1).
    fn fold(&self, points: &[Vector], end: usize) -> Option<Fold> {
        let (period, last) = (self.period(), self.shape[1] as isize - 1);
        let candidates = (0..=WIDEST_HALO).flat_map(|halo| {
            let rows = [halo - 1, 2 * last + 1 - halo][end];
            (0..period).map(move |columns| Fold { columns, rows })
        });
        elect(candidates, |&fold| {
            let mut folded = *self;
            folded.folds[end] = Some(fold);
            let (edge, outward) = [((fold.rows + 1) / 2, -1), (fold.rows / 2, 1)][end];
            let voters = (0..period).step_by((period as usize).div_ceil(FOLD_VOTERS));
            folded.misfit(points, voters.map(|i| [-1, 0, 1, 2].map(|by| [i, edge + by * outward])))
        })
    }

    /// How rough these lines of four cells are, or `None` if too few are smooth. A smooth line
    /// counts its third difference over its middle step, which is below 1, and any other counts 1.
    fn misfit(&self, points: &[Vector], lines: impl Iterator<Item = [Cell; 4]>) -> Option<f64> {
        let (mut sum, mut smooth, mut all) = (0.0, 0, 0);
        for cells in lines {
            let [a, b, c, d] =
                cells.map(|cell| self.index(cell).map_or([f64::NAN; 3], |at| points[at]));
            all += 1;
            if is_smooth([a, b, c]) && is_smooth([b, c, d]) {
                smooth += 1;
                sum += chord(minus(d, a), minus(c, b).map(|x| 3.0 * x)) / chord(c, b);
            }
        }
        (smooth * QUORUM >= all).then(|| (sum + (all - smooth) as f64) / all as f64)
    }

    /// The distinct columns.
    fn period(&self) -> isize {
        self.shape[0] as isize - self.halo
    }

    /// The cell of a point of the list.
    pub fn cell(&self, index: usize) -> Cell {
        [0, 1].map(|axis| (index / self.strides[axis] % self.shape[axis]) as isize)
    }

    /// The point of the list that stands for a cell, which is never one of the halo. It is `None`
    /// beyond an edge that has no fold, and in an absent column.
    pub fn index(&self, [i, j]: Cell) -> Option<usize> {
        let first = self.halo / 2;
        let wrapped = |i: isize| first + (i - first).rem_euclid(self.period());
        let mut cell = [wrapped(i), j];
        for (fold, outward) in self.folds.iter().zip([-1, 1]) {
            let Some(Fold { columns, rows }) = fold else { continue };
            let beyond = outward * (2 * j - rows);
            // A row on the fold holds each of its points twice.
            if beyond > 0 || (beyond == 0 && wrapped(columns - i) < cell[0]) {
                cell = [wrapped(columns - i), rows - j];
            }
        }
        let within =
            |axis: usize| usize::try_from(cell[axis]).ok().filter(|&k| k < self.shape[axis]);
        Some(within(0)? * self.strides[0] + within(1)? * self.strides[1])
    }

    /// Each point that repeats another, with that one.
    pub fn copies(&self, points: &[Vector]) -> Vec<[usize; 2]> {
        let near = SAME_PLACE * self.longest_step / LONGEST_STEP;
        let pairs = (0..points.len()).filter_map(|at| Some([at, self.index(self.cell(at))?]));
        pairs.filter(|&[a, b]| a != b && chord(points[a], points[b]) < near).collect()
    }
}

/// Whether a longitude and a latitude in degrees are a place on the sphere, and not a fill value.
pub fn is_placed([longitude, latitude]: [f64; 2]) -> bool {
    longitude.abs() <= 720.0 && latitude.abs() <= 90.001
}

/// East and north at each point, with 0°N 0°E for any that is not [placed](is_placed).
pub(crate) fn frames_or_dummies(degrees: &[[f64; 2]]) -> Vec<Frame> {
    degrees.iter().map(|&at| frame(if is_placed(at) { at } else { [0.0; 2] })).collect()
}

/// Whether these longitudes and latitudes in degrees are a global ocean model's grid, whose land
/// may lack positions.
pub fn is_ocean_grid(degrees: &[[f64; 2]]) -> bool {
    OceanGrid::of(&Vec::from_iter(frames_or_dummies(degrees).into_iter().map(Frame::point)))
        .is_some()
}

/// The one position that an ocean grid gives to whole blocks of land, as NEMO does, if it has any.
pub(super) fn dummy_position(degrees: &[[f64; 2]]) -> Option<[f64; 2]> {
    let repeated = degrees.windows(2).find(|two| two[0] == two[1])?;
    is_ocean_grid(degrees).then_some(repeated[0])
}

/// The candidate with the least misfit.
fn elect<T>(candidates: impl Iterator<Item = T>, misfit: impl Fn(&T) -> Option<f64>) -> Option<T> {
    let rated = candidates.filter_map(|candidate| Some((misfit(&candidate)?, candidate)));
    rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

/// The median steps along and across lines of this length, if they make smooth cells that cover
/// much of the globe.
fn median_steps(points: &[Vector], line: usize) -> Option<[f64; 2]> {
    let inner = points.len() - 2 * line;
    let (mut steps, mut area) = ([Vec::new(), Vec::new()], 0.0);
    for voter in 0..VOTERS {
        // Multiples of the golden ratio spread evenly, and fall in step with no row.
        let at = line + ((voter as f64 * 0.618_033_988_749_895).fract() * inner as f64) as usize;
        let lines = [1, line].map(|by| [at - by, at, at + by].map(|at| points[at]));
        let [x, y] = lines.map(|[from, _, to]| minus(to, from).map(|part| part / 2.0));
        let sides = [x, y].map(length);
        let cosine = (0..3).map(|k| x[k] * y[k]).sum::<f64>() / (sides[0] * sides[1]);
        let sine = (1.0 - cosine * cosine).sqrt();
        if lines.into_iter().all(is_smooth) && sine > LEAST_SINE {
            area += sides[0] * sides[1] * sine;
            steps.iter_mut().zip(sides).for_each(|(steps, side)| steps.push(side));
        }
    }
    let cover = area / VOTERS as f64 * points.len() as f64 / (4.0 * PI);
    (cover > LEAST_COVER && steps[0].len() as f64 > LEAST_COVER * VOTERS as f64).then(|| {
        steps.map(|mut steps| {
            steps.sort_unstable_by(f64::total_cmp);
            steps[steps.len() / 2]
        })
    })
}

impl fmt::Display for OceanGrid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [columns, rows] = self.shape;
        let fold =
            if self.folds.iter().any(Option::is_some) { "and a fold" } else { "but no fold" };
        write!(f, "{rows} rows of {columns} points, with a seam {fold}")
    }
}
