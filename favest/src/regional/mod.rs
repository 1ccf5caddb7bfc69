//! The Helmholtz decomposition on a regional latitude–longitude grid.
//!
//! Vorticity and divergence are finite differences. The velocity potential solves Poisson's
//! equation and is constant on each edge, which gives the curl-free part the least energy. The rest
//! of the wind is the divergence-free part, and the stream function is fitted to it.
//!
//! Arrays are row-major in (latitude, longitude). Private methods work on the unit sphere.

mod axis;
mod fill;
mod poisson;
#[cfg(test)]
mod tests;

use std::fmt;

use self::axis::Axis;
use self::fill::FlatGrid;
use self::poisson::{Boundary, Poisson, is_pole};
use crate::{Error, Result};

/// How often the second-order solver is applied to the divergence that is left. The second pass
/// lifts the potential to fourth order, and the third helps waves of only a few cells.
const PASSES: usize = 3;

/// A box, a band, a polar cap or a sector of one, ready to decompose winds.
pub(crate) struct Regional {
    latitudes: Axis,
    longitudes: Axis,
    radius: f64,
    poisson: Poisson,
}

impl fmt::Debug for Regional {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Regional({}x{})", self.latitudes.len(), self.longitudes.len())
    }
}

impl Regional {
    /// Takes ascending degrees. The longitudes are evenly spaced, unwrapped, and repeat no column.
    pub(crate) fn new(latitudes: &[f64], longitudes: &[f64], radius: f64) -> Result<Self> {
        if !(radius.is_finite() && radius > 0.0) {
            return Err(Error::Unsuitable(format!("the radius must be positive, not {radius}")));
        }
        let (latitudes, longitudes) = (Axis::latitudes(latitudes)?, Axis::longitudes(longitudes)?);
        let poisson = Poisson::new(&latitudes, &longitudes);
        Ok(Self { latitudes, longitudes, radius, poisson })
    }

    /// The outputs in the order of `Output::ALL`, each empty unless it is wanted.
    pub(crate) fn decompose(
        &self,
        u: &[f64],
        v: &[f64],
        wanted: [bool; 8],
    ) -> Result<[Vec<f64>; 8]> {
        self.check_finite(u)?;
        self.check_finite(v)?;
        let mut outputs: [Vec<f64>; 8] = Default::default();
        if wanted[0] {
            // The vorticity of (u, v) is the divergence of (v, -u).
            outputs[0] = scaled(self.divergence(v, &scaled(u.to_vec(), -1.0)), self.radius.recip());
        }
        if wanted[1] {
            outputs[1] = scaled(self.divergence(u, v), self.radius.recip());
        }
        if wanted[2..].contains(&true) {
            let (potential, [east, north]) = self.curl_free_part(u, v);
            outputs[3] = scaled(potential, self.radius);
            [outputs[4], outputs[5]] = [difference(u, &east), difference(v, &north)];
            [outputs[6], outputs[7]] = [east, north];
        }
        if wanted[2] {
            outputs[2] = scaled(self.stream_function(&outputs[4], &outputs[5]), self.radius);
        }
        for (output, _) in outputs.iter_mut().zip(wanted).filter(|(_, wanted)| !wanted) {
            *output = Vec::new();
        }
        Ok(outputs)
    }

    /// The eastward and northward components of the gradient.
    pub(crate) fn gradient(&self, scalar: &[f64]) -> Result<[Vec<f64>; 2]> {
        self.check_finite(scalar)?;
        Ok(self.unit_gradient(scalar).map(|slope| scaled(slope, self.radius.recip())))
    }

    /// Replaces the values that are not finite by a smooth continuation of the others.
    pub(crate) fn fill(&self, component: &mut [f64]) -> Result<()> {
        self.check_length(component)?;
        if !component.iter().any(|x| x.is_finite()) {
            return Err(Error::Unsuitable("every value in the region is missing".into()));
        }
        let (rows, columns) = (self.latitudes.len(), self.longitudes.len());
        let width = self.latitudes.nodes[rows / 2].cos() * self.longitudes.step(0);
        // The aspect ratio is limited to 2. A larger one would slow the iteration, and change the
        // fill little.
        let aspect = (self.latitudes.step(rows / 2) / width).clamp(0.5, 2.0).powi(2);
        FlatGrid { rows, columns, periodic: self.longitudes.periodic, aspect }.fill(component);
        Ok(())
    }

    fn check_length(&self, values: &[f64]) -> Result<()> {
        let (expected, found) = (self.latitudes.len() * self.longitudes.len(), values.len());
        if found != expected {
            return Err(Error::Length { what: "values on the regional grid", expected, found });
        }
        Ok(())
    }

    fn check_finite(&self, values: &[f64]) -> Result<()> {
        self.check_length(values)?;
        match values.iter().filter(|x| !x.is_finite()).count() {
            0 => Ok(()),
            count => Err(Error::Unsuitable(format!("{count} values in the region are not finite"))),
        }
    }

    /// The latitude of each row, and its range of indices in an array.
    fn rows(&self) -> impl Iterator<Item = (f64, std::ops::Range<usize>)> + '_ {
        let columns = self.longitudes.len();
        let nodes = self.latitudes.nodes.iter().enumerate();
        nodes.map(move |(j, &latitude)| (latitude, j * columns..(j + 1) * columns))
    }

    /// The eastward and northward components of the gradient on the unit sphere.
    fn unit_gradient(&self, scalar: &[f64]) -> [Vec<f64>; 2] {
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

    /// The velocity potential and its gradient.
    fn curl_free_part(&self, u: &[f64], v: &[f64]) -> (Vec<f64>, [Vec<f64>; 2]) {
        let mut potential = vec![0.0; u.len()];
        let mut part = [potential.clone(), potential.clone()];
        for _ in 0..PASSES {
            let mut sources = self.divergence(&difference(u, &part[0]), &difference(v, &part[1]));
            for ((_, row), area) in self.rows().zip(&self.poisson.areas) {
                sources[row].iter_mut().for_each(|x| *x *= area);
            }
            let correction = self.poisson.solve(&sources, Boundary::Zero);
            potential.iter_mut().zip(correction).for_each(|(x, correction)| *x += correction);
            part = self.unit_gradient(&potential);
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
        (potential, part)
    }

    /// The potential of a northward flow that depends on latitude alone. It is zero on the
    /// southernmost edge, and has zero mean if there is no edge.
    fn zonal_potential(&self, flows: &[f64]) -> Vec<f64> {
        let mut levels = vec![0.0];
        for (j, rise) in self.northward_integrals(flows).into_iter().enumerate() {
            levels.push(levels[j] + rise);
        }
        let zero = match self.poisson.caps {
            [false, _] => 0.0,
            [true, false] => levels[levels.len() - 1],
            [true, true] => self.mean_of_rows(levels.iter().copied()),
        };
        levels.iter().map(|level| level - zero).collect()
    }

    /// The integral of a northward slope from each point to the one in the next row.
    fn northward_integrals(&self, slope: &[f64]) -> Vec<f64> {
        let width = slope.len() / self.latitudes.len();
        let derivative = self.latitudes.along_columns(slope);
        let rise = |at: usize| {
            let ends = [at, at + width];
            self.latitudes.integral(at / width, ends.map(|k| slope[k]), ends.map(|k| derivative[k]))
        };
        (0..slope.len() - width).map(rise).collect()
    }

    /// The stream function whose differences between neighbours best match the flux between them,
    /// by least squares. It is as accurate as the integrals of that flux, whatever the order of the
    /// Poisson solver.
    fn stream_function(&self, u: &[f64], v: &[f64]) -> Vec<f64> {
        let (columns, periodic) = (self.longitudes.len(), self.longitudes.periodic);
        // A cell on the side of a sector is half as wide as the others.
        let share = |i: usize| if !periodic && (i == 0 || i == columns - 1) { 0.5 } else { 1.0 };
        let mut sources = vec![0.0; u.len()];
        for (at, fall) in self.northward_integrals(u).into_iter().enumerate() {
            let flux = -fall * self.poisson.meridional[at / columns];
            sources[at] += flux;
            sources[at + columns] -= flux;
        }
        let derivative = self.longitudes.along_rows(v);
        for ((latitude, row), link) in self.rows().zip(&self.poisson.zonal) {
            let weight = link * latitude.cos();
            for i in 0..if periodic { columns } else { columns - 1 } {
                let next = (i + 1) % columns;
                let ends = [row.start + i, row.start + next];
                let rise =
                    self.longitudes.integral(i, ends.map(|k| v[k]), ends.map(|k| derivative[k]));
                sources[ends[0]] += weight * rise / share(i);
                sources[ends[1]] -= weight * rise / share(next);
            }
        }
        let stream = self.poisson.solve(&sources, Boundary::Closed);
        let width: f64 = (0..columns).map(share).sum();
        let row_mean =
            |row: &[f64]| row.iter().enumerate().map(|(i, x)| share(i) * x).sum::<f64>() / width;
        let level = self.mean_of_rows(stream.chunks_exact(columns).map(row_mean));
        stream.iter().map(|x| x - level).collect()
    }

    /// The mean over the region's area of one value for each row.
    fn mean_of_rows(&self, values: impl Iterator<Item = f64>) -> f64 {
        let areas = &self.poisson.areas;
        values.zip(areas).map(|(x, area)| x * area).sum::<f64>() / areas.iter().sum::<f64>()
    }
}

fn scaled(mut values: Vec<f64>, factor: f64) -> Vec<f64> {
    values.iter_mut().for_each(|x| *x *= factor);
    values
}

fn difference(whole: &[f64], part: &[f64]) -> Vec<f64> {
    whole.iter().zip(part).map(|(x, y)| x - y).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
