//! Finding the rows and columns of a curved regional grid in a plain list of its points.

use super::point::chord;
use crate::frame::Frame;

type Vector = [f64; 3];

/// The most by which a step may differ from the one before it, as a share of the shorter. That
/// allows a stretch of 1.5 or a bend of 29°, and the jump to the next row is always more.
const BEND: f64 = 0.5;
/// The sine of the smallest angle between a row and a column: 17°.
pub(super) const LEAST_SINE: f64 = 0.3;
/// A line is closed if its ends are within this many steps, as where a model repeats two columns.
const CLOSING_STEPS: f64 = 4.0;

pub(super) fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(super) fn length(vector: Vector) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// Whether three points in a row take nearly equal steps.
pub(crate) fn is_smooth([a, b, c]: [Vector; 3]) -> bool {
    let (first, second) = (minus(b, a), minus(c, b));
    chord(second, first) < BEND * length(first).min(length(second))
}

/// Whether a line is smooth and has two ends.
fn is_open_curve(line: &[Vector]) -> bool {
    let steps = || line.windows(2).map(|two| chord(two[1], two[0]));
    let closing = (CLOSING_STEPS * steps().fold(0.0, f64::max)).min(steps().sum::<f64>() / 2.0);
    line.windows(3).all(|three| is_smooth([three[0], three[1], three[2]]))
        && chord(line[line.len() - 1], line[0]) > closing
}

/// The rows and columns, at least three of each, if the points run row by row through one smooth
/// grid that has four edges. Most other lists are rejected after their first three points.
pub(crate) fn curved_shape(len: usize, point: impl Fn(usize) -> Vector) -> Option<[usize; 2]> {
    let columns = (2..len).find(|&at| !is_smooth([at - 2, at - 1, at].map(&point)))?;
    let rows = len / columns;
    if columns < 3 || rows < 3 || rows * columns != len {
        return None;
    }
    let points: Vec<Vector> = (0..len).map(point).collect();
    let column = |i: usize| Vec::from_iter(points[i..].iter().step_by(columns).copied());
    let sine = |at: usize| {
        let (up, [x, y]) = (points[at], [1, columns].map(|by| minus(points[at + by], points[at])));
        let volume =
            |k: usize| up[k] * (x[(k + 1) % 3] * y[(k + 2) % 3] - x[(k + 2) % 3] * y[(k + 1) % 3]);
        (0..3).map(volume).sum::<f64>() / (length(x) * length(y))
    };
    let (mut cells, sign) =
        ((0..len - columns).filter(|at| at % columns + 1 < columns), sine(0).signum());
    let is_grid = points.chunks(columns).all(is_open_curve)
        && (0..columns).all(|i| is_open_curve(&column(i)))
        && cells.all(|at| sign * sine(at) > LEAST_SINE);
    is_grid.then_some([rows, columns])
}

/// The share of a derivative that is noise from rounded positions, estimated along the rows and
/// the columns.
///
/// Independent errors of size `σ` give fourth differences of `√70 σ`, where a smooth grid has next
/// to none, and they give the central difference an error of `1.2 σ`.
pub(crate) fn position_noise(frames: &[Frame], [rows, columns]: [usize; 2]) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0_f64);
    for (len, stride) in [(columns, 1), (rows, columns)] {
        for first in (0..frames.len()).filter(|at| at / stride % len + 4 < len) {
            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|k| frames[first + k * stride].point());
            let fourth = [0, 1, 2].map(|k| a[k] - 4.0 * b[k] + 6.0 * c[k] - 4.0 * d[k] + e[k]);
            sum += (length(fourth) / chord(c, b)).powi(2);
            count += 1.0;
        }
    }
    1.2 * (sum / count.max(1.0) / 70.0).sqrt()
}
