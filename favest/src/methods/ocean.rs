//! Derivatives along the rows and columns of a global ocean grid, from the sea alone.
//!
//! Let `e_k` be the derivative of the position along line `k`, let `e^k` be the dual basis, and let
//! `n` point up. With `V` differentiated in Cartesian components, as on a curved region,
//!
//! ```text
//! ∇f = Σ e^k ∂_k f          div V = Σ e^k·∂_k V          curl V = Σ n·(e^k × ∂_k V)
//! ```
//!
//! These hold along any two smooth curves that cross, so nothing changes sign at a fold. Positions
//! and values take the same difference, which stops at land and at a kink in the line. So the
//! positions of land never count.

use super::regional::Axis;
use crate::frame::Frame;
use crate::geometry::point::chord;
use crate::geometry::{OceanGrid, SAME_POINT, frames_or_dummies, is_smooth};
use std::array::from_fn;

/// The most neighbours that a difference takes on each side.
const REACH: usize = 4;
const WIDTH: usize = 2 * REACH + 1;
/// Lines that cross at a smaller sine than this, which is 3°, give only one direction.
const LEAST_SINE: f64 = 0.05;

/// The derivatives of `N` numbers at one point.
pub(crate) struct Slopes<const N: usize> {
    /// Eastward and northward, on the unit sphere.
    pub east_north: [[f64; N]; 2],
    /// Whether there are neighbours in two directions. If not, the numbers are taken to be constant
    /// across the one direction, or altogether.
    pub is_whole: bool,
}

pub(crate) struct Ocean {
    pub grid: OceanGrid,
    pub frames: Vec<Frame>,
    pub points: Vec<[f64; 3]>,
    /// For each number of neighbours behind and ahead, the weights of that run of points.
    weights: [[Vec<f64>; REACH + 1]; REACH + 1],
}

impl Ocean {
    /// `None` unless these longitudes and latitudes are an ocean grid.
    pub fn new(degrees: &[[f64; 2]]) -> Option<Self> {
        let frames = frames_or_dummies(degrees);
        let points: Vec<_> = frames.iter().map(|frame| frame.point()).collect();
        let grid = OceanGrid::of(&points)?;
        let weights = from_fn(|behind| from_fn(|ahead| weights(behind, ahead)));
        Some(Self { grid, frames, points, weights })
    }

    /// The derivatives at a point of the sea. The values of land are NaN.
    pub fn slopes<const N: usize>(&self, values: &[[f64; N]], at: usize) -> Slopes<N> {
        let [(x, along_x), (y, along_y)] = [0, 1].map(|axis| self.difference(values, at, axis));
        let [xx, yy] = [x, y].map(|[east, north]| east * east + north * north);
        let area = x[0] * y[1] - x[1] * y[0];
        let is_whole = area * area > LEAST_SINE * LEAST_SINE * xx * yy;
        let [dual_x, dual_y] = match is_whole {
            true => [[y[1] / area, -y[0] / area], [-x[1] / area, x[0] / area]],
            false if xx > yy => [x.map(|part| part / xx), [0.0; 2]],
            false if yy > 0.0 => [[0.0; 2], y.map(|part| part / yy)],
            false => [[0.0; 2]; 2],
        };
        let slope = |way: usize| from_fn(|k| dual_x[way] * along_x[k] + dual_y[way] * along_y[k]);
        Slopes { east_north: [0, 1].map(slope), is_whole }
    }

    /// The derivatives along one axis of the position, as east and north, and of the values. Both
    /// are zero without a neighbour.
    fn difference<const N: usize>(
        &self,
        values: &[[f64; N]],
        at: usize,
        axis: usize,
    ) -> ([f64; 2], [f64; N]) {
        let (line, [behind, ahead]) = self.run(at, axis, |other| !values[other][0].is_nan());
        let (mut tangent, mut slope) = ([0.0; 3], [0.0; N]);
        for (&other, weight) in line[REACH - behind..].iter().zip(&self.weights[behind][ahead]) {
            tangent =
                from_fn(|k| tangent[k] + weight * (self.points[other][k] - self.points[at][k]));
            slope = from_fn(|k| slope[k] + weight * (values[other][k] - values[at][k]));
        }
        (self.frames[at].to_east_north(tangent), slope)
    }

    /// The smooth run of sea through a point: a line with that point in its middle, and how many
    /// of the points behind and ahead of it belong to the run.
    fn run(
        &self,
        at: usize,
        axis: usize,
        is_sea: impl Fn(usize) -> bool,
    ) -> ([usize; WIDTH], [usize; 2]) {
        let (mut line, mut counts, centre) = ([at; WIDTH], [0; 2], self.grid.cell(at));
        let point = |index: usize| self.points[index];
        for (count, way) in counts.iter_mut().zip([-1, 1]) {
            let (mut cell, mut before, mut last) = (centre, at, at);
            while *count < REACH {
                cell[axis] += way;
                let Some(next) = self.grid.index(cell).filter(|&next| is_sea(next)) else { break };
                let continues = match *count {
                    0 => (SAME_POINT..self.grid.longest_step)
                        .contains(&chord(point(at), point(next))),
                    _ => is_smooth([before, last, next].map(point)),
                };
                if !continues {
                    break;
                }
                (before, last, *count) = (last, next, *count + 1);
                line[REACH.wrapping_add_signed(way * *count as isize)] = next;
            }
        }
        let [back, forth] = [line[REACH - 1], line[REACH + 1]].map(point);
        if !counts.contains(&0) && !is_smooth([back, point(at), forth]) {
            // At a kink, the side with more points is taken, or else the one with the shorter step.
            let merit = |count: usize, neighbour| (count, -chord(neighbour, point(at)));
            counts[usize::from(merit(counts[0], back) > merit(counts[1], forth))] = 0;
        }
        (line, counts)
    }
}

/// The weights that a region's axis gives to a run of points, for the derivative at one of them:
/// of eighth order in the open, and of fourth at an end if there are five points.
fn weights(behind: usize, ahead: usize) -> Vec<f64> {
    let count = behind + 1 + ahead;
    let axis = Axis::indices(count);
    let unit = |one: usize| Vec::from_iter((0..count).map(|k| f64::from(k == one)));
    (0..count).map(|one| axis.along_rows(&unit(one))[behind]).collect()
}
