//! Derivatives and potentials on a regional latitude–longitude grid.

use std::borrow::Cow;

use super::axis::{Axis, EDGE_POINTS};
use super::edge::Cell;
use super::poisson::{Boundary, Poisson, is_pole};
use super::{Calculus, PASSES, Part, difference, mean, polar_filter, scaled};
use crate::Result;
use crate::methods::missing::FlatGrid;
use crate::methods::pole_vector::{CALM, FLAT, peak};

/// Across this many degrees of longitude, a true row at a pole changes by several times [`FLAT`].
const LEAST_ARC: f64 = 29.9;

/// A box, a band, a polar cap or a sector of one. Arrays are row-major in (latitude, longitude).
pub(super) struct LatLon {
    latitudes: Axis,
    longitudes: Axis,
    /// The area of a cell in each row, for each radian of longitude.
    areas: Vec<f64>,
    poisson: Poisson,
}

impl LatLon {
    pub fn new(latitudes: &[f64], longitudes: &[f64]) -> Result<Self> {
        let (latitudes, longitudes) = (Axis::latitudes(latitudes)?, Axis::longitudes(longitudes)?);
        let (poisson, areas) = Poisson::on_sphere(&latitudes, &longitudes);
        Ok(Self { latitudes, longitudes, areas, poisson })
    }

    /// The latitude of each row, and its range of indices in an array.
    fn rows(&self) -> impl Iterator<Item = (f64, std::ops::Range<usize>)> + '_ {
        let columns = self.longitudes.len();
        let nodes = self.latitudes.nodes.iter().enumerate();
        nodes.map(move |(j, &latitude)| (latitude, j * columns..(j + 1) * columns))
    }

    /// Replaces both components on a pole by those of the one vector that best fits the northward
    /// ones. Differences along the row would amplify noise, and give a point many gradients.
    fn fit_pole_vector(&self, latitude: f64, east: &mut [f64], north: &mut [f64]) {
        // About the middle meridian, the sine and the cosine are orthogonal in a sector too.
        let middle = mean(&self.longitudes.nodes);
        let angles = self.longitudes.nodes.iter().map(|x| (x - middle).sin_cos());
        let (sines, cosines): (Vec<f64>, Vec<f64>) = angles.unzip();
        let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
        let [across, along] = [&sines, &cosines].map(|wave| dot(wave, north) / dot(wave, wave));
        for (i, (sine, cosine)) in sines.iter().zip(&cosines).enumerate() {
            north[i] = along * cosine + across * sine;
            east[i] = latitude.signum() * (along * sine - across * cosine);
        }
    }

    /// Mends the first or the last row if it is a pole with one value for all longitudes.
    fn mend_pole(&self, end: usize, [u, v]: [&mut [f64]; 2]) -> bool {
        let (nodes, columns) = (&self.latitudes.nodes, self.longitudes.len());
        if !is_pole(nodes[end]) || self.longitudes.nodes[columns - 1].to_degrees() < LEAST_ARC {
            return false;
        }
        let row = |j: usize| j * columns..(j + 1) * columns;
        let given = [&u[row(end)], &v[row(end)]];
        let size = peak(&given.map(mean));
        let is_flat = given.map(|values| {
            let ends =
                [f64::max, f64::min].map(|pick| values.iter().copied().fold(values[0], pick));
            ends[0] - ends[1] <= FLAT * size
        });
        // On an arc, one component of a true row may be near its crest.
        if !is_flat.contains(&true) || (!self.longitudes.periodic && is_flat.contains(&false)) {
            return false;
        }
        // Each meridian is continued to the pole by Lagrange's polynomial.
        let others = || (1..EDGE_POINTS.min(nodes.len())).map(|k| end.abs_diff(k));
        let (mut east, mut north) = (vec![0.0; columns], vec![0.0; columns]);
        for j in others() {
            let factor = |k: usize| (nodes[end] - nodes[k]) / (nodes[j] - nodes[k]);
            let weight: f64 = others().filter(|&k| k != j).map(factor).product();
            north.iter_mut().zip(&v[row(j)]).for_each(|(sum, value)| *sum += weight * value);
        }
        self.fit_pole_vector(nodes[end], &mut east, &mut north);
        let has_holes = north.iter().chain(given[0]).any(|value| value.is_nan());
        if has_holes || size.max(peak(&east)).max(peak(&north)) <= CALM * peak(u).max(peak(v)) {
            return false;
        }
        u[row(end)].copy_from_slice(&east);
        v[row(end)].copy_from_slice(&north);
        true
    }

    /// The potential of a northward flow that depends on latitude alone. It is zero on the
    /// southernmost edge, and has zero mean if there is no edge.
    fn zonal_potential(&self, flows: &[f64]) -> Vec<f64> {
        let mut levels = vec![0.0];
        for (j, rise) in self.latitudes.integrals_between_rows(flows).into_iter().enumerate() {
            levels.push(levels[j] + rise);
        }
        let zero = match self.poisson.caps {
            [false, _] => 0.0,
            [true, false] => levels[levels.len() - 1],
            [true, true] => self.mean_of_rows(levels.iter().copied()),
        };
        levels.iter().map(|level| level - zero).collect()
    }

    /// The mean over the region's area of one value for each row.
    fn mean_of_rows(&self, values: impl Iterator<Item = f64>) -> f64 {
        let areas = &self.areas;
        values.zip(areas).map(|(x, area)| x * area).sum::<f64>() / areas.iter().sum::<f64>()
    }
}

impl Calculus for LatLon {
    fn flat(&self) -> FlatGrid {
        let (rows, columns) = (self.latitudes.len(), self.longitudes.len());
        let width = self.latitudes.nodes[rows / 2].cos() * self.longitudes.step(0);
        FlatGrid::new(
            [rows, columns],
            self.longitudes.periodic,
            self.latitudes.step(rows / 2) / width,
        )
    }

    fn gradient(&self, scalar: &[f64]) -> [Vec<f64>; 2] {
        let mut east = self.longitudes.along_rows(scalar);
        let mut north = self.latitudes.along_columns(scalar);
        for (latitude, row) in self.rows() {
            if is_pole(latitude) {
                self.fit_pole_vector(latitude, &mut east[row.clone()], &mut north[row]);
            } else {
                let cosine = latitude.cos();
                east[row].iter_mut().for_each(|x| *x /= cosine);
            }
        }
        [east, north]
    }

    /// `(∂u/∂λ - v sin φ) / cos φ + ∂v/∂φ`, at latitude φ and longitude λ.
    fn divergence(&self, u: &[f64], v: &[f64]) -> Vec<f64> {
        let zonal = self.longitudes.along_rows(u);
        let mut divergence = self.latitudes.along_columns(v);
        for (latitude, row) in self.rows() {
            let (sine, cosine) = latitude.sin_cos();
            if is_pole(latitude) {
                // Each meridian gives the limit by l'Hôpital's rule. The pole is one point, so it
                // gets their mean.
                let mixed =
                    self.longitudes.along_rows(&self.latitudes.along_columns(u)[row.clone()]);
                let limit = 2.0 * mean(&divergence[row.clone()]) - sine * mean(&mixed);
                divergence[row].fill(limit);
            } else {
                row.for_each(|at| divergence[at] += (zonal[at] - sine * v[at]) / cosine);
            }
        }
        divergence
    }

    fn without_noise<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        polar_filter::filtered(&self.latitudes, &self.longitudes, values)
    }

    fn mend_poles(&self, [u, v]: [&mut [f64]; 2]) -> [bool; 2] {
        [self.latitudes.len() - 1, 0].map(|end| self.mend_pole(end, [&mut *u, &mut *v]))
    }

    fn transposed_laplacian(&self, values: &[f64]) -> Vec<f64> {
        let times = |values: &[f64], factor: fn(f64) -> f64| -> Vec<f64> {
            let of_row = |(latitude, row): (f64, std::ops::Range<usize>)| {
                let factor = if is_pole(latitude) { 0.0 } else { factor(latitude) };
                values[row].iter().map(move |x| x * factor)
            };
            self.rows().flat_map(of_row).collect()
        };
        let transposed = |x: &[f64], y: &[f64]| self.longitudes.transposed(x, &self.latitudes, y);
        let u = transposed(&times(values, |latitude| latitude.cos().recip()), &[]);
        let v = difference(&transposed(&vec![0.0; u.len()], values), &times(values, f64::tan));
        transposed(&times(&u, |latitude| latitude.cos().recip()), &v)
    }

    /// A pole has formulas of its own. So it has no weight, and the rows that give its gradient
    /// are held.
    fn cells(&self) -> Vec<Cell> {
        let (nodes, last) = (&self.latitudes.nodes, self.latitudes.len() - 1);
        let of_row = |j: usize| {
            let is_held = [0, last].into_iter().zip(self.poisson.caps).any(|(end, is_cap)| {
                if is_pole(nodes[end]) {
                    j.abs_diff(end) < EDGE_POINTS
                } else {
                    j == end && !is_cap
                }
            });
            let (width, height) =
                (nodes[j].cos() * self.longitudes.step(0), self.latitudes.step(j));
            let area = if is_pole(nodes[j]) { 0.0 } else { width * height };
            let stiffness = width.powi(-2) + height.powi(-2);
            (0..self.longitudes.len())
                .map(move |i| Cell::new(area, stiffness, is_held || self.longitudes.is_end(i)))
        };
        (0..=last).flat_map(of_row).collect()
    }

    fn curl_free_part(&self, divergence: &[f64], v: &[f64]) -> Result<Part> {
        let mut potential = vec![0.0; divergence.len()];
        let mut part = [potential.clone(), potential.clone()];
        for pass in 0..PASSES {
            let mut sources = match pass {
                0 => divergence.to_vec(),
                _ => difference(divergence, &self.divergence(&part[0], &part[1])),
            };
            for ((_, row), area) in self.rows().zip(&self.areas) {
                sources[row].iter_mut().for_each(|x| *x *= area);
            }
            let correction = self.poisson.solve(&sources, Boundary::Zero);
            potential.iter_mut().zip(correction).for_each(|(x, correction)| *x += correction);
            part = self.gradient(&potential);
        }
        if self.longitudes.periodic {
            // No single-valued stream function carries a net flow across a circle of latitude, so
            // the potential takes all of it. It therefore differs between the two edges of a band.
            let flows: Vec<f64> = self.rows().map(|(_, row)| mean(&v[row])).collect();
            let levels = self.zonal_potential(&flows);
            for (j, (_, row)) in self.rows().enumerate() {
                potential[row.clone()].iter_mut().for_each(|x| *x += levels[j]);
                part[1][row].iter_mut().for_each(|x| *x += flows[j]);
            }
        }
        Ok((potential, part))
    }

    fn stream_function(&self, u: &[f64], v: &[f64]) -> Vec<f64> {
        let mut eastward = v.to_vec();
        for (latitude, row) in self.rows() {
            let cosine = latitude.cos();
            eastward[row].iter_mut().for_each(|slope| *slope *= cosine);
        }
        let northward = scaled(u.to_vec(), -1.0);
        let slopes = [(&self.longitudes, &eastward[..]), (&self.latitudes, &northward[..])];
        let stream = self.poisson.integrate(slopes);
        let (columns, share) = (self.longitudes.len(), |i| self.longitudes.share(i));
        let width: f64 = (0..columns).map(share).sum();
        let row_mean =
            |row: &[f64]| row.iter().enumerate().map(|(i, x)| share(i) * x).sum::<f64>() / width;
        let level = self.mean_of_rows(stream.chunks_exact(columns).map(row_mean));
        stream.iter().map(|x| x - level).collect()
    }
}
