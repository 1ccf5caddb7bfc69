//! The vorticity and the divergence of a C grid, from its own faces.
//!
//! These are the theorems of Gauss and Stokes, as a model on such a grid applies them. With `δx`
//! and `δy` for the differences between neighbours, on a grid whose lines cross at right angles,
//!
//! ```text
//! divergence = (δx(u Δy) + δy(v Δx)) / (Δx Δy)      at the centres
//! vorticity  = (δx(v Δy) - δy(u Δx)) / (Δx Δy)      at the corners
//! ```
//!
//! The values at the corners are then interpolated to the centres.
//!
//! If the components run along their faces, the grid is Arakawa's D grid. A C grid that is stored
//! with its axes swapped looks like one too. Then the wind that is turned a quarter turn clockwise
//! lies on a C grid. Its divergence is the vorticity, and its vorticity is minus the divergence.

use super::c_grid::{CGrid, FITTING_SHARE};
use super::grid_axes::GridAxes;
use crate::geometry::point::dot;

/// The most values that an interpolation takes on each side, which makes it of eighth order.
const REACH: usize = 4;
/// The most values on one side if the other has fewer than two. More would amplify noise.
const EDGE_REACH: usize = 3;
/// The sine of the angle by which components along a grid's axes may miss the lines between its
/// faces. It allows for rounded positions, and for lines that cross at not quite right angles.
const SKEW_OF_AXES: f64 = 0.2;
/// The same for components that point east and north. Any real angle would mix the two.
const SKEW_OF_EAST: f64 = 1e-3;

/// How the components on a [`CGrid`] stand to its faces.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct FaceCalculus {
    /// Whether the components cross their faces, or else run along them.
    crosses: bool,
    /// The factors that make each component, turned if need be, point to the next face.
    signs: [f64; 2],
    /// 1 if the rows are counted to the left of the columns, and else −1.
    handedness: f64,
}

fn left_of([east, north]: [f64; 2]) -> [f64; 2] {
    [-north, east]
}

impl FaceCalculus {
    /// For components that point along `axes` once they are multiplied by these signs, or else east
    /// and north. `None` if they neither cross their faces nor run along them.
    pub fn new(grid: &CGrid, axes: Option<(&GridAxes, [f64; 2])>) -> Option<Self> {
        let skew = if axes.is_some() { SKEW_OF_AXES } else { SKEW_OF_EAST };
        let cells = || grid.sides.iter().enumerate().filter(|(_, sides)| !sides[0][0].is_nan());
        let direction = |cell: usize, k: usize| {
            let (x, signs) = axes.map_or(([1.0, 0.0], [1.0; 2]), |(axes, by)| (axes.x[cell], by));
            [x, left_of(x)][k].map(|part| part * signs[k])
        };
        let sign = |k: usize, crosses: bool| {
            let agrees = |sign: f64, cell: usize, side: [f64; 2]| {
                let (way, own) = (if crosses { side } else { left_of(side) }, direction(cell, k));
                sign * dot(way, own) > 0.0
                    && dot(left_of(way), own).powi(2) < skew * skew * dot(way, way)
            };
            [1.0, -1.0].into_iter().find(|&sign| {
                let count = cells().filter(|&(cell, sides)| agrees(sign, cell, sides[k])).count();
                count as f64 > FITTING_SHARE * cells().count() as f64
            })
        };
        let handedness = cells().map(|(_, &[x, y])| dot(left_of(x), y)).sum::<f64>().signum();
        [true, false].into_iter().find_map(|crosses| {
            Some(Self { crosses, signs: [sign(0, crosses)?, sign(1, crosses)?], handedness })
        })
    }

    /// The vorticity and the divergence on the unit sphere in each cell, from `value(component,
    /// face)`. They are NaN where too few faces have values.
    pub fn derivatives(&self, grid: &CGrid, value: impl Fn(usize, usize) -> f64) -> [Vec<f64>; 2] {
        let [rows, columns] = grid.shape;
        let [u, v] = [0, 1].map(|k| {
            Table::new([rows + k, columns + 1 - k], |j, i| {
                self.signs[k] * value(k, grid.face(k, j, i))
            })
        });
        let [dx, dy] = [0, 1].map(|k| {
            Table::new(grid.shape, |j, i| {
                let side = grid.sides[j * columns + i][k];
                dot(side, side).sqrt()
            })
        });

        let (u_lengths, v_lengths) = (dy.between(1), dx.between(0));
        let outflow = Table::new(grid.shape, |j, i| {
            let of_u = |i| u.at(j, i) * u_lengths.at(j, i);
            let of_v = |j| v.at(j, i) * v_lengths.at(j, i);
            (of_u(i + 1) - of_u(i) + of_v(j + 1) - of_v(j)) / (dx.at(j, i) * dy.at(j, i))
        });

        // The path joins the centres of the four cells from (j, i) to (j + 1, i + 1).
        let corners = Table::new([rows - 1, columns - 1], |j, i| {
            let [below, above] = [j, j + 1].map(|j| (dx.at(j, i) + dx.at(j, i + 1)) / 2.0);
            let [left, right] = [i, i + 1].map(|i| (dy.at(j, i) + dy.at(j + 1, i)) / 2.0);
            let of_u = u.at(j + 1, i + 1) * above - u.at(j, i + 1) * below;
            let of_v = v.at(j + 1, i + 1) * right - v.at(j + 1, i) * left;
            let area = (below + above) * (left + right) / 4.0;
            let turn = if self.crosses { self.handedness } else { -self.handedness };
            turn * (of_v - of_u) / area
        });
        let circulation = corners.between(1).between(0);
        match self.crosses {
            true => [circulation.values, outflow.values],
            false => [outflow.values, circulation.values],
        }
    }
}

/// Values row by row.
struct Table {
    shape: [usize; 2],
    values: Vec<f64>,
}

impl Table {
    fn new(shape: [usize; 2], value: impl Fn(usize, usize) -> f64) -> Self {
        let places = (0..shape[0]).flat_map(|j| (0..shape[1]).map(move |i| (j, i)));
        Self { shape, values: places.map(|(j, i)| value(j, i)).collect() }
    }

    fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.shape[1] + column]
    }

    /// The values half a step before each along an axis, and half a step after the last. They come
    /// from the polynomial through the nearest values, of which it takes none beyond a hole.
    fn between(&self, axis: usize) -> Self {
        let weights: [[Vec<f64>; REACH + 1]; REACH + 1] =
            std::array::from_fn(|before| std::array::from_fn(|after| lagrange(before, after)));
        let mut shape = self.shape;
        shape[axis] += 1;
        Self::new(shape, |j, i| {
            let here = [j, i][axis];
            let value = |k: usize| if axis == 0 { self.at(k, i) } else { self.at(j, k) };
            let is_known = |&k: &usize| value(k).is_finite();
            let before = (0..here).rev().take(REACH).take_while(is_known).count();
            let after = (here..self.shape[axis]).take(REACH).take_while(is_known).count();
            if before + after < 2 {
                return f64::NAN;
            }
            let most = if before.min(after) < 2 { EDGE_REACH } else { before.min(after) };
            let (before, after) = (before.min(most), after.min(most));
            (here - before..).zip(&weights[before][after]).map(|(k, w)| w * value(k)).sum()
        })
    }
}

/// The weights at 0 of the polynomial through `before` points up to −½ and `after` points from ½.
fn lagrange(before: usize, after: usize) -> Vec<f64> {
    let nodes = || (0..before + after).map(|k| k as f64 - before as f64 + 0.5);
    nodes().map(|x| nodes().filter(|&y| y != x).map(|y| y / (y - x)).product()).collect()
}
