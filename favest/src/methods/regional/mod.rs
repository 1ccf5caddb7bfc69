//! The Helmholtz decomposition on a regional grid.
//!
//! Vorticity and divergence are finite differences. The velocity potential solves Poisson's
//! equation and is constant on each edge, which gives the curl-free part the least energy. The rest
//! of the wind is the divergence-free part, and the stream function is fitted to it.

mod axis;
mod curved;
mod edge;
mod laplacian;
mod lat_lon;
mod poisson;
mod polar_filter;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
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

/// The velocity potential and its gradient.
type Part = (Vec<f64>, [Vec<f64>; 2]);

/// What a kind of grid must supply, on the unit sphere. Arrays run row by row, and vectors are
/// east and north.
trait Calculus: Send + Sync {
    /// The grid treated as a plane, for filling holes.
    fn flat(&self) -> FlatGrid;
    fn gradient(&self, scalar: &[f64]) -> [Vec<f64>; 2];
    fn divergence(&self, u: &[f64], v: &[f64]) -> Vec<f64>;
    /// A scalar or a component, without the noise that this grid's differences would amplify.
    fn without_noise<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        values.into()
    }
    /// Replaces constant rows at the north and the south pole, and tells which.
    fn mend_poles(&self, _wind: [&mut [f64]; 2]) -> [bool; 2] {
        [false; 2]
    }
    /// The transpose of the divergence of the gradient.
    fn transposed_laplacian(&self, values: &[f64]) -> Vec<f64>;
    fn cells(&self) -> Vec<edge::Cell>;
    /// The part with this divergence at the inner points. `v` gives the net flow across a band.
    fn curl_free_part(&self, divergence: &[f64], v: &[f64]) -> Result<Part>;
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

    /// The outputs in the order of `Output::ALL`, each empty unless it is wanted. `of_faces` has
    /// the vorticity and the divergence on the unit sphere that a C grid gives, or NaN where it
    /// gives none.
    pub(crate) fn decompose(
        &self,
        u: &[f64],
        v: &[f64],
        of_faces: Option<[&[f64]; 2]>,
        wanted: [bool; 8],
    ) -> Result<[Vec<f64>; 8]> {
        self.check_finite(u)?;
        self.check_finite(v)?;
        let mut outputs: [Vec<f64>; 8] = Default::default();
        let [east, north] = [u, v].map(|component| self.grid.without_noise(component));
        if wanted[0] {
            // The vorticity of (u, v) is the divergence of (v, -u).
            let mut vorticity = self.grid.divergence(&north, &scaled(east.to_vec(), -1.0));
            of_faces.inspect(|[known, _]| prefer(known, &mut vorticity, 1.0));
            outputs[0] = scaled(vorticity, self.radius.recip());
        }
        let mut divergence = Vec::new();
        if wanted[1..].contains(&true) {
            divergence = self.grid.divergence(&east, &north);
            if let Some([_, known]) = of_faces {
                // In a hole, the divergence of the fill counts only as far as the faces bear out
                // that of the centres elsewhere. So a flow without divergence gets none there.
                let trust = regression(known, &divergence);
                prefer(known, &mut divergence, trust);
            }
        }
        if wanted[2..].contains(&true) {
            let mut part = self.grid.curl_free_part(&divergence, v)?;
            edge::refine(&*self.grid, &divergence, &mut part)?;
            let (potential, [east, north]) = part;
            outputs[3] = scaled(potential, self.radius);
            [outputs[4], outputs[5]] = [difference(u, &east), difference(v, &north)];
            [outputs[6], outputs[7]] = [east, north];
        }
        outputs[1] = scaled(divergence, self.radius.recip());
        if wanted[2] {
            outputs[2] = scaled(self.grid.stream_function(&outputs[4], &outputs[5]), self.radius);
        }
        for (output, _) in outputs.iter_mut().zip(wanted).filter(|(_, wanted)| !wanted) {
            *output = Vec::new();
        }
        Ok(outputs)
    }

    /// Replaces a row at a pole that holds one `u` or `v` by the vector that the next rows imply.
    /// Tells whether it did so at the north and at the south pole.
    pub(crate) fn mend_poles(&self, u: &mut [f64], v: &mut [f64]) -> [bool; 2] {
        self.grid.mend_poles([u, v])
    }

    /// The eastward and northward components of the gradient.
    pub(crate) fn gradient(&self, scalar: &[f64]) -> Result<[Vec<f64>; 2]> {
        self.check_finite(scalar)?;
        let gradient = self.grid.gradient(&self.grid.without_noise(scalar));
        Ok(gradient.map(|slope| scaled(slope, self.radius.recip())))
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

/// Replaces the values by those that are known, and multiplies the others by `factor`.
fn prefer(known: &[f64], values: &mut [f64], factor: f64) {
    for (value, &known) in values.iter_mut().zip(known) {
        *value = if known.is_finite() { known } else { factor * *value };
    }
}

/// The factor from 0 to 1 that brings the values closest to those that are known.
fn regression(known: &[f64], values: &[f64]) -> f64 {
    let pairs = || known.iter().zip(values).filter(|(known, _)| known.is_finite());
    let slope = pairs().map(|(y, x)| y * x).sum::<f64>() / pairs().map(|(_, x)| x * x).sum::<f64>();
    if slope.is_nan() { 1.0 } else { slope.clamp(0.0, 1.0) }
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
