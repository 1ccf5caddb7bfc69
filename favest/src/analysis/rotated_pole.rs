//! Latitudes and longitudes about a pole that is not the sphere's.

use crate::to_cartesian;

/// The grid mapping `rotated_latitude_longitude` of the CF conventions. All angles are in degrees.
///
/// ```
/// let europe = favest::front_end::RotatedPole::new(39.25, -162.0, 0.0);
/// let [latitude, longitude] = europe.true_position(0.0, 0.0);
/// assert!((latitude - 50.75).abs() < 1e-12 && (longitude - 18.0).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RotatedPole {
    /// The true longitude and colatitude of the grid's north pole, in radians.
    pole: [f64; 2],
    north_pole_grid_longitude: f64,
}

impl RotatedPole {
    /// From the true position of the grid's north pole, and the grid's longitude of the true one.
    pub fn new(latitude: f64, longitude: f64, north_pole_grid_longitude: f64) -> Self {
        Self { pole: [longitude, 90.0 - latitude].map(f64::to_radians), north_pole_grid_longitude }
    }

    /// The true latitude and longitude of a point of the grid. The longitude is within ±180.
    pub fn true_position(&self, grid_latitude: f64, grid_longitude: f64) -> [f64; 2] {
        let (height, radius) = grid_latitude.to_radians().sin_cos();
        let (sin, cos) = (grid_longitude - self.north_pole_grid_longitude).to_radians().sin_cos();
        // Seen from the grid's pole, its longitudes run anticlockwise from true north.
        let across = to_cartesian(self.pole, [-radius * sin, radius * cos]);
        let [lon, colatitude] = self.pole;
        let up = [colatitude.sin() * lon.cos(), colatitude.sin() * lon.sin(), colatitude.cos()];
        let [x, y, z] = [0, 1, 2].map(|k| across[k] + height * up[k]);
        [z.atan2(x.hypot(y)), y.atan2(x)].map(f64::to_degrees)
    }
}
