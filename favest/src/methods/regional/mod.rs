//! The Helmholtz decomposition on a regional grid.
//!
//! Vorticity and divergence are finite differences. The velocity potential solves Poisson's
//! equation and is constant on each edge, which gives the curl-free part the least energy. The rest
//! of the wind is the divergence-free part, and the stream function is fitted to it.

mod axis;
mod curved;
mod laplacian;
mod lat_lon;
mod poisson;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub(crate) use self::axis::Axis;
use self::curved::Curved;
use self::lat_lon::LatLon;
use crate::frame::Frame;
use crate::methods::missing::FlatGrid;
use crate::{Error, Result};

/// How often the second-order solver is applied to the divergence that is left. The second pass
/// lifts the potential to fourth order, and the third helps waves of only a few cells.
const PASSES: usize = 3;

/// What a kind of grid must supply, on the unit sphere. Arrays run row by row, and vectors are
/// east and north.
trait Calculus: Send + Sync {
    /// The grid treated as a plane, for filling holes.
    fn flat(&self) -> FlatGrid;
    fn gradient(&self, scalar: &[f64]) -> [Vec<f64>; 2];
    fn divergence(&self, u: &[f64], v: &[f64]) -> Vec<f64>;
    /// The velocity potential and its gradient.
    fn curl_free_part(&self, u: &[f64], v: &[f64]) -> Result<(Vec<f64>, [Vec<f64>; 2])>;
    /// The stream function of a divergence-free wind, with zero mean.
    fn stream_function(&self, u: &[f64], v: &[f64]) -> Vec<f64>;
}

/// A regional grid, ready to decompose winds.
pub(crate) struct Regional {
    grid: Box<dyn Calculus>,
    radius: f64,
}

impl fmt::Debug for Regional {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let FlatGrid { rows, columns, .. } = self.grid.flat();
        write!(f, "Regional({rows}x{columns})")
    }
}

impl Regional {
    /// A latitude–longitude grid, from ascending degrees. The longitudes are evenly spaced,
    /// unwrapped, and repeat no column.
    pub(crate) fn new(latitudes: &[f64], longitudes: &[f64], radius: f64) -> Result<Self> {
        Ok(Self { grid: Box::new(LatLon::new(latitudes, longitudes)?), radius })
    }

    /// Points that have this [`curved_shape`](crate::geometry::curved_shape).
    pub(crate) fn curved(frames: Arc<[Frame]>, shape: [usize; 2], radius: f64) -> Self {
        Self { grid: Box::new(Curved::new(frames, shape)), radius }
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
            outputs[0] =
                scaled(self.grid.divergence(v, &scaled(u.to_vec(), -1.0)), self.radius.recip());
        }
        if wanted[1] {
            outputs[1] = scaled(self.grid.divergence(u, v), self.radius.recip());
        }
        if wanted[2..].contains(&true) {
            let (potential, [east, north]) = self.grid.curl_free_part(u, v)?;
            outputs[3] = scaled(potential, self.radius);
            [outputs[4], outputs[5]] = [difference(u, &east), difference(v, &north)];
            [outputs[6], outputs[7]] = [east, north];
        }
        if wanted[2] {
            outputs[2] = scaled(self.grid.stream_function(&outputs[4], &outputs[5]), self.radius);
        }
        for (output, _) in outputs.iter_mut().zip(wanted).filter(|(_, wanted)| !wanted) {
            *output = Vec::new();
        }
        Ok(outputs)
    }

    /// The eastward and northward components of the gradient.
    pub(crate) fn gradient(&self, scalar: &[f64]) -> Result<[Vec<f64>; 2]> {
        self.check_finite(scalar)?;
        Ok(self.grid.gradient(scalar).map(|slope| scaled(slope, self.radius.recip())))
    }

    /// Replaces the values that are not finite by a smooth continuation of the others.
    pub(crate) fn fill(&self, component: &mut [f64]) -> Result<()> {
        self.check_length(component)?;
        if !component.iter().any(|x| x.is_finite()) {
            return Err(Error::Unsuitable("every value in the region is missing".into()));
        }
        self.grid.flat().fill(component)
    }

    fn check_length(&self, values: &[f64]) -> Result<()> {
        let FlatGrid { rows, columns, .. } = self.grid.flat();
        let (expected, found) = (rows * columns, values.len());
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
