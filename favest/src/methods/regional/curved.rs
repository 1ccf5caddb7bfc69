//! Derivatives and potentials on a regional grid whose rows and columns are any smooth curves.
//!
//! Let `x` count columns and `y` rows, let `e_x` and `e_y` be the derivatives of the position, and
//! let `e^x` and `e^y` be the basis that is dual to them. Then
//!
//! ```text
//! ∇f = e^x ∂f/∂x + e^y ∂f/∂y          div V = e^x·∂V/∂x + e^y·∂V/∂y
//! ```
//!
//! `V` is differentiated in Cartesian components. So no map projection is needed, a pole is an
//! ordinary point, and the positions are differentiated only once, which keeps their rounding small.

use crate::geometry::point::dot;
use std::sync::Arc;

use super::axis::Axis;
use super::edge::Cell;
use super::laplacian::Laplacian;
use super::{Calculus, PASSES, Part, difference, mean};
use crate::Result;
use crate::frame::Frame;
use crate::methods::missing::FlatGrid;

/// `e_x` and `e_y` at a point, as east and north.
#[derive(Clone, Copy)]
struct Tangents([[f64; 2]; 2]);

impl Tangents {
    /// The area of a cell. It is negative if `y` grows to the right of `x`.
    fn jacobian(self) -> f64 {
        let [x, y] = self.0;
        x[0] * y[1] - x[1] * y[0]
    }

    /// `e^x` and `e^y`.
    fn dual(self) -> [[f64; 2]; 2] {
        let ([x, y], scale) = (self.0, self.jacobian().recip());
        [[y[1] * scale, -y[0] * scale], [-x[1] * scale, x[0] * scale]]
    }

    /// The area of a cell times `e^x·e^x`, `e^y·e^y` and `e^x·e^y`.
    fn conductances(self) -> [f64; 3] {
        let [x, y] = self.dual();
        [dot(x, x), dot(y, y), dot(x, y)].map(|product| product * self.jacobian().abs())
    }
}

pub(super) struct Curved {
    frames: Arc<[Frame]>,
    x: Axis,
    y: Axis,
    tangents: Vec<Tangents>,
    laplacian: Laplacian,
}

/// The derivatives along `x` and `y` of a Cartesian vector at each point, as east and north.
fn derivatives(
    [x, y]: [&Axis; 2],
    frames: &[Frame],
    vector: impl Fn(usize) -> [f64; 3],
) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let components = [0, 1, 2].map(|k| Vec::from_iter((0..frames.len()).map(|at| vector(at)[k])));
    let slopes = [
        components.each_ref().map(|values| x.along_rows(values)),
        components.each_ref().map(|values| y.along_columns(values)),
    ];
    frames.iter().enumerate().map(move |(at, frame)| {
        slopes.each_ref().map(|slope| frame.to_east_north(slope.each_ref().map(|part| part[at])))
    })
}

impl Curved {
    /// The points must be a grid of this [`shape`](super::shape::curved_shape).
    pub fn new(frames: Arc<[Frame]>, [rows, columns]: [usize; 2]) -> Self {
        let (x, y) = (Axis::indices(columns), Axis::indices(rows));
        let tangents: Vec<Tangents> =
            derivatives([&x, &y], &frames, |at| frames[at].point()).map(Tangents).collect();
        let laplacian = Laplacian::new([rows, columns], |at| tangents[at].conductances());
        Self { frames, x, y, tangents, laplacian }
    }
}

impl Calculus for Curved {
    fn flat(&self) -> FlatGrid {
        let ratio = |&Tangents([x, y]): &Tangents| (dot(y, y) / dot(x, x)).sqrt();
        let (rows, columns) = (self.y.len(), self.x.len());
        let middle_row = &self.tangents[rows / 2 * columns..][..columns];
        FlatGrid::new([rows, columns], false, mean(&Vec::from_iter(middle_row.iter().map(ratio))))
    }

    fn gradient(&self, scalar: &[f64]) -> [Vec<f64>; 2] {
        let (mut east, mut north) = (self.x.along_rows(scalar), self.y.along_columns(scalar));
        for ((east, north), tangents) in east.iter_mut().zip(&mut north).zip(&self.tangents) {
            let [x, y] = tangents.dual();
            [*east, *north] = [0, 1].map(|k| *east * x[k] + *north * y[k]);
        }
        [east, north]
    }

    fn divergence(&self, u: &[f64], v: &[f64]) -> Vec<f64> {
        let wind = |at: usize| self.frames[at].to_cartesian([u[at], v[at]]);
        let at_point = |([along_x, along_y], tangents): ([[f64; 2]; 2], &Tangents)| {
            let [x, y] = tangents.dual();
            dot(x, along_x) + dot(y, along_y)
        };
        derivatives([&self.x, &self.y], &self.frames, wind)
            .zip(&self.tangents)
            .map(at_point)
            .collect()
    }

    fn transposed_laplacian(&self, values: &[f64]) -> Vec<f64> {
        let transposed = |pairs: &mut dyn Iterator<Item = (f64, f64)>| {
            let (by_rows, by_columns): (Vec<f64>, Vec<f64>) = pairs.unzip();
            self.x.transposed(&by_rows, &self.y, &by_columns)
        };
        let points = || self.frames.iter().zip(&self.tangents);
        let spread = |((frame, tangents), value): ((&Frame, &Tangents), &f64)| {
            tangents.dual().map(|[east, north]| frame.to_cartesian([east * value, north * value]))
        };
        let spread: Vec<[[f64; 3]; 2]> = points().zip(values).map(spread).collect();
        let wind = [0, 1, 2].map(|k| transposed(&mut spread.iter().map(|[x, y]| (x[k], y[k]))));
        transposed(&mut points().enumerate().map(|(at, (frame, tangents))| {
            let wind = frame.to_east_north([wind[0][at], wind[1][at], wind[2][at]]);
            let [x, y] = tangents.dual();
            (dot(x, wind), dot(y, wind))
        }))
    }

    fn cells(&self) -> Vec<Cell> {
        let cell = |(at, tangents): (usize, &Tangents)| {
            let [x, y] = tangents.dual();
            let is_edge = self.x.is_end(at % self.x.len()) || self.y.is_end(at / self.x.len());
            Cell::new(tangents.jacobian().abs(), dot(x, x) + dot(y, y), is_edge)
        };
        self.tangents.iter().enumerate().map(cell).collect()
    }

    fn curl_free_part(&self, divergence: &[f64], _: &[f64]) -> Result<Part> {
        let mut potential = vec![0.0; divergence.len()];
        let mut part = [potential.clone(), potential.clone()];
        for pass in 0..PASSES {
            let mut sources = match pass {
                0 => divergence.to_vec(),
                _ => difference(divergence, &self.divergence(&part[0], &part[1])),
            };
            for (source, tangents) in sources.iter_mut().zip(&self.tangents) {
                *source *= tangents.jacobian().abs();
            }
            let correction = self.laplacian.solve(sources)?;
            potential.iter_mut().zip(correction).for_each(|(x, correction)| *x += correction);
            part = self.gradient(&potential);
        }
        Ok((potential, part))
    }

    fn stream_function(&self, u: &[f64], v: &[f64]) -> Vec<f64> {
        let [along_x, along_y] = [0, 1].map(|axis| {
            let slope = |at: usize| dot([v[at], -u[at]], self.tangents[at].0[axis]);
            (0..u.len()).map(slope).collect::<Vec<_>>()
        });
        let stream = self.laplacian.separable.integrate([(&self.x, &along_x), (&self.y, &along_y)]);
        let (mut sum, mut area) = (0.0, 0.0);
        for (at, (value, tangents)) in stream.iter().zip(&self.tangents).enumerate() {
            let share = self.x.share(at % self.x.len()) * self.y.share(at / self.x.len());
            let cell = share * tangents.jacobian().abs();
            (sum, area) = (sum + cell * value, area + cell);
        }
        stream.iter().map(|value| value - sum / area).collect()
    }
}
