//! Components on the faces of cells (Arakawa's C grid), averaged onto common points.
//!
//! Models number their faces in different ways, so the positions decide: the midpoints between
//! neighbours of u along a row must be those between neighbours of v along a column.

use crate::dataset::Located;
use crate::layout::sites::{Sites, centre, unit_vector};
use crate::layout::{Axis, Layout, Role};
use crate::reader::conversion;

/// How far the two midpoints of a cell may lie apart, as a share of its shorter side. With any
/// other staggering they are at least half a side apart.
const MISFIT: f64 = 0.2;
/// The share of the cells that must fit, since ocean models distort their grids over land. The
/// other cells get missing values.
const FITTING_SHARE: f64 = 0.9;
/// By how many rows or columns the numbering of u and v may differ.
const MOST_SHIFT: isize = 2;
/// A global grid comes nearer to each pole, and to its own first column, than this many steps.
const GLOBAL_GAP: f64 = 1.5;

/// One component's points, as rows and columns.
struct Faces {
    /// The numbers of the two axes in the variable.
    axes: [usize; 2],
    shape: [usize; 2],
    points: Vec<[f64; 2]>,
    /// 1 if a cell lies between two columns, and 0 if between two rows.
    across: usize,
}

/// The cells that have both faces of both components.
#[derive(Clone, Copy)]
struct Cells {
    shape: [usize; 2],
    /// For u and for v, the row and the column of the first cell's first face.
    starts: [[usize; 2]; 2],
}

/// If u and v lie on a C grid, moves their layouts to the centres of its cells, and returns how to
/// average them. Two global latitude–longitude grids are left alone, since each has an exact analysis.
pub(crate) fn to_centres(located: [&mut Located; 2]) -> Option<conversion::Faces> {
    let [u, v] = &located;
    if (is_global(&u.layout.sites) && is_global(&v.layout.sites))
        || u.layout.sites == v.layout.sites
    {
        return None;
    }
    let faces = [Faces::of(&u.layout, 1)?, Faces::of(&v.layout, 0)?];
    let cells = Cells::find(&faces)?;
    let (axes, sites) = cells.positions(&faces, [&u.layout, &v.layout]);
    for (faces, Located { layout, .. }) in faces.iter().zip(located) {
        for (&number, axis) in faces.axes.iter().zip(&axes) {
            layout.axes[number] = axis.clone();
        }
        (layout.sites, layout.weights, layout.position_ids) = (sites.clone(), None, Vec::new());
    }
    Some(conversion::Faces {
        widths: faces.each_ref().map(|faces| faces.shape[1]),
        starts: cells.starts,
        columns: cells.shape[1],
        fits: cells.pairs(&faces).map(fit).collect(),
    })
}

fn is_global(sites: &Sites) -> bool {
    let Sites::Grid { lats, lons, .. } = sites else { return false };
    let step =
        |angles: &[f64]| angles.windows(2).map(|pair| arc(pair[1] - pair[0])).fold(0.0, f64::max);
    let reaches = |pole: f64| lats.iter().any(|lat| (lat - pole).abs() < GLOBAL_GAP * step(lats));
    reaches(90.0) && reaches(-90.0) && (lons.len() as f64 + GLOBAL_GAP) * step(lons) > 360.0
}

/// The size of a difference of angles in degrees, the short way round.
fn arc(difference: f64) -> f64 {
    ((difference + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// Whether u's two faces and v's two faces have the same midpoint.
fn fit(pairs: [[[f64; 2]; 2]; 2]) -> bool {
    let [[a, b], [c, d]] = pairs.map(|pair| pair.map(unit_vector));
    let length = |part: &dyn Fn(usize) -> f64| (0..3).map(|k| part(k).powi(2)).sum::<f64>().sqrt();
    let side = length(&|k| a[k] - b[k]).min(length(&|k| c[k] - d[k]));
    let [first, second] = pairs.map(|pair| unit_vector(centre(pair)));
    length(&|k| first[k] - second[k]) < MISFIT * side
}

impl Faces {
    fn of(layout: &Layout, across: usize) -> Option<Self> {
        let numbers = (0..layout.axes.len()).filter(|&k| layout.axes[k].role != Role::Slice);
        let axes: [usize; 2] = numbers.collect::<Vec<_>>().try_into().ok()?;
        let shape = axes.map(|k| layout.axes[k].dimension.len);
        layout.sites.are_degrees().then(|| Self {
            axes,
            shape,
            points: layout.sites.degrees(),
            across,
        })
    }

    /// The face at this row and column, and the opposite face of its cell.
    fn pair(&self, [row, column]: [usize; 2]) -> [[f64; 2]; 2] {
        let first = row * self.shape[1] + column;
        [first, first + [self.shape[1], 1][self.across]].map(|k| self.points[k])
    }
}

impl Cells {
    fn find(faces: &[Faces; 2]) -> Option<Self> {
        let shifts = || -MOST_SHIFT..=MOST_SHIFT;
        let all = shifts().flat_map(|rows| shifts().map(move |columns| [rows, columns]));
        all.filter_map(|shift| Self::shifted(faces, shift)).find(|cells| {
            let most_misfits = (1.0 - FITTING_SHARE) * (cells.shape[0] * cells.shape[1]) as f64;
            cells.pairs(faces).filter(|&pairs| !fit(pairs)).nth(most_misfits as usize).is_none()
        })
    }

    /// The cells, if the row and the column of v exceed those of u by `shift`.
    fn shifted(faces: &[Faces; 2], shift: [isize; 2]) -> Option<Self> {
        let starts = [-1, 1].map(|sign| shift.map(|by| (sign * by).max(0) as usize));
        let len = |axis: usize| {
            let left = |k: usize| {
                faces[k].shape[axis]
                    .saturating_sub(starts[k][axis] + usize::from(faces[k].across == axis))
            };
            left(0).min(left(1))
        };
        let shape = [len(0), len(1)];
        shape.iter().all(|&len| len > 1).then_some(Self { shape, starts })
    }

    /// For each cell, the two faces of u and the two faces of v.
    fn pairs(self, faces: &[Faces; 2]) -> impl Iterator<Item = [[[f64; 2]; 2]; 2]> {
        let [rows, columns] = self.shape;
        (0..rows * columns).map(move |cell| {
            let face = |[row, column]: [usize; 2]| [row + cell / columns, column + cell % columns];
            [0, 1].map(|k| faces[k].pair(face(self.starts[k])))
        })
    }

    /// The two axes of the cells, and their centres. The rows are u's, and the columns are v's.
    fn positions(self, faces: &[Faces; 2], layouts: [&Layout; 2]) -> ([Axis; 2], Sites) {
        let stored = [0, 1].map(|k| &layouts[k].axes[faces[k].axes[k]]);
        let roles = stored.map(|axis| axis.role);
        if let [Role::Latitude, Role::Longitude] | [Role::Longitude, Role::Latitude] = roles {
            let axes = [0, 1].map(|k| {
                let values = stored[k].values[self.starts[k][k]..][..self.shape[k]].to_vec();
                Axis::of_grid(roles[k], &stored[k].dimension.name, values)
            });
            let by_rows = roles[0] == Role::Latitude;
            let [lats, lons] = [!by_rows, by_rows].map(|k| axes[usize::from(k)].values.clone());
            return (axes, Sites::Grid { lats, lons, by_rows });
        }
        // Great circles would move the centres off the parallels that the faces lie on.
        let is_straight = self.pairs(faces).all(|[u, v]| u[0][1] == u[1][1] && v[0][0] == v[1][0]);
        let centres = self.pairs(faces).map(|[u, v]| match is_straight {
            true => [v[0][0], u[0][1]],
            false => centre(u.into_iter().chain(v)),
        });
        let axes = [0, 1].map(|k| Axis::new(Role::Site, &stored[k].dimension.name, self.shape[k]));
        (axes, Sites::Degrees(centres.collect()))
    }
}
