//! A direct solver for the five-point finite-volume Laplacian of a regional grid.
//!
//! A Fourier transform along the rows leaves one tridiagonal system for each wavenumber. The rows
//! of a sector are first mirrored, which makes it a sine or a cosine transform.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::axis::Axis;

/// A full ring surrounds a pole that is at most this many steps away: one step, plus a margin for
/// rounding.
const CAP_GAP: f64 = 1.05;

/// The boundary condition.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Boundary {
    /// Dirichlet: the solution is zero on the boundary. If the rows are full circles, its mean
    /// along each is zero too.
    Zero,
    /// Neumann: there is no flux across the boundary. The solution is then known up to a constant.
    Closed,
}

pub(super) struct Poisson {
    /// The weight of the link between neighbours in each row, which is zero on a pole.
    pub zonal: Vec<f64>,
    /// The weight of the link from each row to the next.
    pub meridional: Vec<f64>,
    /// Whether the region surrounds the south and the north pole, and so has no edge there.
    pub caps: [bool; 2],
    columns: usize,
    periodic: bool,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

pub(super) fn is_pole(latitude: f64) -> bool {
    latitude.abs() >= FRAC_PI_2
}

impl Poisson {
    /// Also returns the area of a cell in each row of the unit sphere, for each radian of longitude.
    pub fn on_sphere(latitudes: &Axis, longitudes: &Axis) -> (Self, Vec<f64>) {
        let (nodes, last) = (&latitudes.nodes, latitudes.len() - 1);
        let (columns, periodic) = (longitudes.len(), longitudes.periodic);
        let caps = [(0, -FRAC_PI_2), (last, FRAC_PI_2)]
            .map(|(j, pole)| periodic && (pole - nodes[j]).abs() <= CAP_GAP * latitudes.step(j));
        let mut faces = vec![if caps[0] { -FRAC_PI_2 } else { nodes[0] }];
        faces.extend(nodes.windows(2).map(|two| (two[0] + two[1]) / 2.0));
        faces.push(if caps[1] { FRAC_PI_2 } else { nodes[last] });
        let zonal = |j: usize| match is_pole(nodes[j]) {
            true => 0.0,
            false => (faces[j + 1] - faces[j]) / (nodes[j].cos() * longitudes.step(0).powi(2)),
        };
        let meridional = (0..last).map(|j| faces[j + 1].cos() / latitudes.step(j)).collect();
        let links = [(0..=last).map(zonal).collect(), meridional];
        let area = |f: &[f64]| 2.0 * ((f[0] + f[1]) / 2.0).cos() * ((f[1] - f[0]) / 2.0).sin();
        (Self::planned(columns, periodic, links, caps), faces.windows(2).map(area).collect())
    }

    /// For a grid with four edges, from the weights of its links.
    pub fn with_links(columns: usize, zonal: Vec<f64>, meridional: Vec<f64>) -> Self {
        Self::planned(columns, false, [zonal, meridional], [false; 2])
    }

    fn planned(
        columns: usize,
        periodic: bool,
        [zonal, meridional]: [Vec<f64>; 2],
        caps: [bool; 2],
    ) -> Self {
        let length = if periodic { columns } else { 2 * (columns - 1) };
        let mut planner = FftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        Self { zonal, meridional, caps, columns, periodic, forward, inverse }
    }

    /// Finds the values whose weighted differences to their neighbours add up to `sources`.
    pub fn solve(&self, sources: &[f64], boundary: Boundary) -> Vec<f64> {
        let (columns, length) = (self.columns, self.forward.len());
        let odd = !self.periodic && boundary == Boundary::Zero;
        let on_side = |i: usize| odd && (i == 0 || i == columns - 1);
        let mut spectra = Vec::with_capacity(self.zonal.len() * length);
        for row in sources.chunks_exact(columns) {
            spectra.extend((0..length).map(|i| {
                Complex64::from(match i {
                    _ if on_side(i) => 0.0,
                    _ if i < columns => row[i],
                    _ if odd => -row[length - i],
                    _ => row[length - i],
                })
            }));
        }
        self.forward.process(&mut spectra);
        self.eliminate(&mut spectra, boundary);
        self.inverse.process(&mut spectra);
        let value = |row: &[Complex64], i| if on_side(i) { 0.0 } else { row[i].re / length as f64 };
        let rows = spectra.chunks_exact(length);
        rows.flat_map(|row| (0..columns).map(move |i| value(row, i))).collect()
    }

    /// The function with these slopes along the rows and down the columns, up to a constant.
    ///
    /// It fits the differences between neighbours to the integrals of the slopes by least squares,
    /// so it is as accurate as those integrals, whatever the order of the solver.
    pub fn integrate(
        &self,
        [(x_axis, x_slope), (y_axis, y_slope)]: [(&Axis, &[f64]); 2],
    ) -> Vec<f64> {
        let columns = self.columns;
        let mut sources = vec![0.0; x_slope.len()];
        for (at, rise) in y_axis.integrals_between_rows(y_slope).into_iter().enumerate() {
            let flux = rise * self.meridional[at / columns];
            sources[at] += flux;
            sources[at + columns] -= flux;
        }
        let derivative = x_axis.along_rows(x_slope);
        for (row, weight) in self.zonal.iter().enumerate() {
            for i in 0..if self.periodic { columns } else { columns - 1 } {
                let next = (i + 1) % columns;
                let ends = [i, next].map(|column| row * columns + column);
                let rise =
                    x_axis.integral(i, ends.map(|k| x_slope[k]), ends.map(|k| derivative[k]));
                sources[ends[0]] += weight * rise / x_axis.share(i);
                sources[ends[1]] -= weight * rise / x_axis.share(next);
            }
        }
        self.solve(&sources, Boundary::Closed)
    }

    /// Whether wavenumber `k` is held at zero in row `j`.
    fn is_fixed(&self, j: usize, k: usize, boundary: Boundary) -> bool {
        let on_pole = self.zonal[j] == 0.0;
        let on_edge = (j == 0 && !self.caps[0]) || (j + 1 == self.zonal.len() && !self.caps[1]);
        match boundary {
            Boundary::Zero => k == 0 || on_pole || on_edge,
            Boundary::Closed if k == 0 => j == 0,
            Boundary::Closed => on_pole,
        }
    }

    /// Solves the systems of all wavenumbers side by side. Their diagonals dominate, so they need
    /// no pivoting.
    fn eliminate(&self, spectra: &mut [Complex64], boundary: Boundary) {
        let length = self.forward.len();
        let eigenvalue = |k: usize| (2.0 * (PI * k as f64 / length as f64).sin()).powi(2);
        let eigenvalues: Vec<f64> = (0..length).map(eigenvalue).collect();
        let mut factors = vec![0.0; spectra.len()];
        for (j, zonal) in self.zonal.iter().enumerate() {
            let below = if j == 0 { 0.0 } else { self.meridional[j - 1] };
            let above = self.meridional.get(j).copied().unwrap_or(0.0);
            for (k, eigenvalue) in eigenvalues.iter().enumerate() {
                let at = j * length + k;
                if self.is_fixed(j, k, boundary) {
                    spectra[at] = Complex64::ZERO;
                    continue;
                }
                let before = if j == 0 { at } else { at - length };
                let pivot = below * (1.0 - factors[before]) + above + zonal * eigenvalue;
                factors[at] = above / pivot;
                spectra[at] = (below * spectra[before] - spectra[at]) / pivot;
            }
        }
        for at in (0..spectra.len() - length).rev() {
            let next = spectra[at + length];
            spectra[at] += factors[at] * next;
        }
    }
}
