//! Components along a grid's own axes.

use crate::error::Result;
use crate::limits::check_length;

/// Which way a grid's x axis points at each of its points. The y axis points a quarter turn to
/// the left of it. [`Curvilinear::axes`](super::Curvilinear::axes) finds them from the positions.
///
/// ```
/// use favest::analysis::GridAxes;
///
/// let x_points_north = GridAxes::from_angles(&[std::f64::consts::FRAC_PI_2]);
/// let (mut u, mut v) = ([3.0], [4.0]);
/// x_points_north.to_east_north(&mut u, &mut v)?;
/// assert!((u[0] + 4.0).abs() < 1e-15 && (v[0] - 3.0).abs() < 1e-15);
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GridAxes {
    /// East and north of a unit vector.
    pub(super) x: Vec<[f64; 2]>,
}

impl GridAxes {
    /// From the angle at each point, in radians and anticlockwise from east to the x axis.
    pub fn from_angles(angles: &[f64]) -> Self {
        Self { x: angles.iter().map(|angle| [angle.cos(), angle.sin()]).collect() }
    }

    /// Replaces one field's components along x and y by those to the east and north. Both become
    /// NaN where either is, or where the axes have no direction.
    ///
    /// Fails unless both arrays have a value for each point.
    pub fn to_east_north(&self, x: &mut [f64], y: &mut [f64]) -> Result<()> {
        check_length("x components", self.x.len(), x.len())?;
        check_length("y components", self.x.len(), y.len())?;
        for (([cos, sin], x), y) in self.x.iter().zip(x).zip(y) {
            (*x, *y) = (*x * cos - *y * sin, *x * sin + *y * cos);
        }
        Ok(())
    }
}
