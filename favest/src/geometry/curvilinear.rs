//! Grids whose rows and columns are curves, and the directions in which those run.
//!
//! Inversion about a point p, `q ↦ (q − p) / |q − p|²`, turns each circle through p into a line
//! that is parallel to the circle's tangent at p. So the difference of the images of two
//! neighbours is the tangent of the circle through all three points. This is exact for a rotated
//! or displaced pole, and of second order on any smooth grid, also at its edges.

use super::grid_axes::GridAxes;
use super::ocean_grid::{OceanGrid, dummy_position};
use super::point::{radians_of_degrees, vector_of_radians};
use crate::error::{Error, Result};
use crate::limits::{check_length, check_range};
use crate::{memory, to_east_north};

/// Neighbours nearer than this many radii are one point, as at a grid's own pole. It is a few
/// roundings of an angle in single precision.
pub(crate) const SAME_POINT: f64 = 1e-6;
/// The sine of 5°. Lines that miss a right angle by more are skew.
const SKEW: f64 = 0.087;
/// The share of points that may be skew in an orthogonal grid, since ocean models distort their
/// grids over land. A cubed sphere is skew at about half of its points.
const SKEW_SHARE: f64 = 0.25;

/// A grid with a latitude and a longitude for each row and column, as ocean and regional models
/// have. It may consist of several panels of one shape, such as the faces of a cube.
#[derive(Clone, Debug)]
pub struct Curvilinear {
    latitudes: Vec<f64>,
    longitudes: Vec<f64>,
    shape: [usize; 2],
    /// On a global ocean grid, a point is no neighbour if it is further away than this, or has the
    /// `dummy` longitude and latitude. It lies on land, where positions may be anything.
    longest_step: f64,
    dummy: Option<[f64; 2]>,
}

impl Curvilinear {
    /// From arrays in degrees, of shape `(rows, columns)` or `(panels, rows, columns)`.
    ///
    /// Fails for fewer than two rows or columns, for arrays that are not a whole number of
    /// panels, and for an angle that is not finite.
    pub fn new(latitudes: &[f64], longitudes: &[f64], shape: [usize; 2]) -> Result<Self> {
        let len = latitudes.len();
        check_length("longitudes", len, longitudes.len())?;
        check_range("the number of rows", shape[0], 2..=len / 2)?;
        check_range("the number of columns", shape[1], 2..=len / shape[0])?;
        check_length("latitudes", len.next_multiple_of(shape[0] * shape[1]), len)?;
        if let Some(index) = (0..len).find(|&k| !(latitudes[k] + longitudes[k]).is_finite()) {
            return Err(Error::NotFinite { what: "point", index });
        }
        memory::require("a curvilinear grid", len * size_of::<[f64; 9]>())?;
        let degrees = Vec::from_iter((0..len).map(|k| [longitudes[k], latitudes[k]]));
        let (latitudes, longitudes) = (latitudes.to_vec(), longitudes.to_vec());
        let dummy = dummy_position(&degrees);
        let grid = Self { latitudes, longitudes, shape, longest_step: f64::INFINITY, dummy };
        let ocean = OceanGrid::of(&grid.points());
        Ok(Self { longest_step: ocean.map_or(f64::INFINITY, |ocean| ocean.longest_step), ..grid })
    }

    /// Whether the row index grows to the left of the growing column index, as north lies to the
    /// left of east. It is `None` if rows and columns do not cross at right angles, as on a cubed
    /// sphere, or if the panels disagree.
    pub fn is_right_handed(&self) -> Option<bool> {
        let points = self.points();
        let (mut right, mut left, mut all) = (0.0, 0.0, 0.0);
        for index in 0..points.len() {
            let [Some(y), Some(x)] = [0, 1].map(|axis| self.tangent(&points, index, axis)) else {
                continue;
            };
            all += 1.0;
            if (x[0] * y[0] + x[1] * y[1]).abs() < SKEW {
                *(if x[0] * y[1] > x[1] * y[0] { &mut right } else { &mut left }) += 1.0;
            }
        }
        (f64::max(right, left) > (1.0 - SKEW_SHARE) * all).then_some(right > left)
    }

    /// The axes whose x points along a row, to the growing column index.
    pub fn axes(&self) -> GridAxes {
        self.axes_along(1)
    }

    /// The axes whose x points to the growing row index, for arrays that are stored as `(x, y)`.
    pub fn transposed_axes(&self) -> GridAxes {
        self.axes_along(0)
    }

    fn axes_along(&self, axis: usize) -> GridAxes {
        let points = self.points();
        let other_is_left = self.is_right_handed().unwrap_or(true) == (axis == 1);
        let sign = if other_is_left { 1.0 } else { -1.0 };
        // Where a whole line is one point, the line that crosses it still has a direction.
        let direction = |index| {
            let across = || self.tangent(&points, index, 1 - axis);
            let turned = || across().map(|[east, north]| [sign * north, -sign * east]);
            self.tangent(&points, index, axis).or_else(turned).unwrap_or([f64::NAN; 2])
        };
        GridAxes { x: (0..points.len()).map(direction).collect() }
    }

    fn angles(&self, index: usize) -> [f64; 2] {
        radians_of_degrees([self.longitudes[index], self.latitudes[index]])
    }

    fn points(&self) -> Vec<[f64; 3]> {
        (0..self.latitudes.len()).map(|index| vector_of_radians(self.angles(index))).collect()
    }

    /// East and north of the unit vector in which the index of `axis` grows.
    fn tangent(&self, points: &[[f64; 3]], index: usize, axis: usize) -> Option<[f64; 2]> {
        let (len, stride) = (self.shape[axis], [self.shape[1], 1][axis]);
        let at = index / stride % len;
        // A neighbour that is absent counts as infinitely far, which leaves a plain chord.
        let image = |step: isize| {
            let Some(other) = at.checked_add_signed(step).filter(|&other| other < len) else {
                return [0.0; 3];
            };
            let other = index - at * stride + other * stride;
            let chord = [0, 1, 2].map(|k| points[other][k] - points[index][k]);
            let square: f64 = chord.iter().map(|part| part * part).sum();
            let counts = square > SAME_POINT.powi(2)
                && square < (step as f64 * self.longest_step).powi(2)
                && self.dummy != Some([self.longitudes[other], self.latitudes[other]]);
            chord.map(|part| if counts { part / square } else { 0.0 })
        };
        let [to, from] = match [-1, 1].map(|step| image(step) != [0.0; 3]) {
            [false, true] => [1, 2],
            [true, false] => [-2, -1],
            [false, false] if at == 0 => [2, -1],
            [false, false] if at + 1 == len => [1, -2],
            _ => [1, -1],
        }
        .map(image);
        let [east, north] = to_east_north(self.angles(index), [0, 1, 2].map(|k| to[k] - from[k]));
        let length = east.hypot(north);
        (length > 0.0).then(|| [east / length, north / length])
    }
}
