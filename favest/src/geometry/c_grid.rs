//! Components on the faces of cells (Arakawa's C grid).
//!
//! Models number their faces in different ways, so the positions decide: the midpoints between
//! neighbours of u along a row must be those between neighbours of v along a column.

use super::ocean_grid::dummy_position;
use super::point::{centre, chord, frame, unit_vector};

/// How far the two midpoints of a cell may lie apart, as a share of its shorter side. With any
/// other staggering they are at least half a side apart.
const MISFIT: f64 = 0.2;
/// The share of the cells that must fit, since ocean models distort their grids over land. The
/// other cells get missing values.
pub(super) const FITTING_SHARE: f64 = 0.9;
/// By how many rows or columns the numbering of u and v may differ.
const MOST_SHIFT: isize = 2;

/// The longitude and latitude in degrees of each face of u, and of each face of v, row by row.
type Faces<'a> = [&'a [[f64; 2]]; 2];

/// The cells that have both faces of both components.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CGrid {
    /// The rows and the columns of the cells.
    pub shape: [usize; 2],
    /// For u and for v, the row and the column of the first cell's first face.
    pub starts: [[usize; 2]; 2],
    /// For u and for v, the length of a row.
    widths: [usize; 2],
    /// In each cell, the step from one face of u to the other and the same for v, as east and north
    /// on the unit sphere. They are NaN unless the faces have one midpoint.
    pub(super) sides: Vec<[[f64; 2]; 2]>,
}

impl CGrid {
    /// The cells, if faces with these rows and columns form a C grid.
    pub fn find(shapes: [[usize; 2]; 2], faces: Faces) -> Option<Self> {
        let dummies = faces.map(dummy_position);
        let shifts = || -MOST_SHIFT..=MOST_SHIFT;
        let all = shifts().flat_map(|rows| shifts().map(move |columns| [rows, columns]));
        let cells = all.filter_map(|shift| Self::shifted(shapes, shift)).find(|cells| {
            let real = || cells.pairs(faces).filter(|&pairs| is_real(pairs, dummies));
            let most_misfits = (1.0 - FITTING_SHARE) * real().count() as f64;
            most_misfits > 0.0
                && real().filter(|&pairs| !fit(pairs)).nth(most_misfits as usize).is_none()
        })?;
        let sides = |pairs: [[[f64; 2]; 2]; 2]| match fit(pairs) {
            true => pairs.map(step),
            false => [[f64::NAN; 2]; 2],
        };
        Some(Self { sides: cells.pairs(faces).map(sides).collect(), ..cells })
    }

    /// The centre of each cell, in degrees.
    pub fn centres(&self, faces: Faces) -> Vec<[f64; 2]> {
        // Great circles would move the centres off the parallels that the faces lie on.
        let is_straight = self.pairs(faces).all(|[u, v]| u[0][1] == u[1][1] && v[0][0] == v[1][0]);
        let dummies = faces.map(dummy_position);
        let centres = self.pairs(faces).map(|[u, v]| match is_straight {
            _ if !is_real([u, v], dummies) => dummies[0].or(dummies[1]).unwrap_or([f64::NAN; 2]),
            true => [v[0][0], u[0][1]],
            false => centre(u.into_iter().chain(v)),
        });
        centres.collect()
    }

    /// For each cell, the mean of u (0) or of v (1) on its two opposite faces. It is NaN if the
    /// faces do not fit together.
    pub fn means(
        &self,
        component: usize,
        value: impl Fn(usize) -> f64,
    ) -> impl Iterator<Item = f64> {
        self.sides.iter().enumerate().map(move |(cell, sides)| {
            let [a, b] = self.opposite_faces(component, cell).map(&value);
            if sides[0][0].is_nan() { f64::NAN } else { (a + b) / 2.0 }
        })
    }

    /// The cells, if the row and the column of v exceed those of u by `shift`.
    fn shifted(shapes: [[usize; 2]; 2], shift: [isize; 2]) -> Option<Self> {
        let starts = [-1, 1].map(|sign| shift.map(|by| (sign * by).max(0) as usize));
        // A cell lies between two columns of u, and between two rows of v.
        let left = |k: usize, axis: usize| {
            shapes[k][axis].saturating_sub(starts[k][axis] + usize::from(k != axis))
        };
        let shape = [0, 1].map(|axis| left(0, axis).min(left(1, axis)));
        let widths = shapes.map(|[_, columns]| columns);
        shape.iter().all(|&len| len > 1).then_some(Self {
            shape,
            starts,
            widths,
            sides: Vec::new(),
        })
    }

    /// The index of the first face of u (0) or of v (1) of the cell in this row and column.
    pub(super) fn face(&self, component: usize, row: usize, column: usize) -> usize {
        let start = self.starts[component];
        (start[0] + row) * self.widths[component] + start[1] + column
    }

    fn opposite_faces(&self, component: usize, cell: usize) -> [usize; 2] {
        let first = self.face(component, cell / self.shape[1], cell % self.shape[1]);
        [first, first + [1, self.widths[component]][component]]
    }

    /// For each cell, the two faces of u and the two faces of v.
    fn pairs(&self, faces: Faces) -> impl Iterator<Item = [[[f64; 2]; 2]; 2]> {
        (0..self.shape[0] * self.shape[1])
            .map(move |cell| [0, 1].map(|k| self.opposite_faces(k, cell).map(|at| faces[k][at])))
    }
}

/// Whether all four faces have positions, which those on an ocean grid's land may lack.
fn is_real(pairs: [[[f64; 2]; 2]; 2], dummies: [Option<[f64; 2]>; 2]) -> bool {
    (0..2).all(|k| pairs[k].iter().all(|&face| !face[0].is_nan() && Some(face) != dummies[k]))
}

/// The step from one point to the other, as east and north at their midpoint.
fn step(pair: [[f64; 2]; 2]) -> [f64; 2] {
    let [from, to] = pair.map(unit_vector);
    frame(centre(pair)).to_east_north([0, 1, 2].map(|k| to[k] - from[k]))
}

/// Whether u's two faces and v's two faces have the same midpoint.
fn fit(pairs: [[[f64; 2]; 2]; 2]) -> bool {
    let [[a, b], [c, d]] = pairs.map(|pair| pair.map(unit_vector));
    let [first, second] = pairs.map(|pair| unit_vector(centre(pair)));
    chord(first, second) < MISFIT * chord(a, b).min(chord(c, d))
}
