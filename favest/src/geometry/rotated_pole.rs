//! Latitudes and longitudes about a pole that is not the sphere's.

use super::point::{degrees_of_vector, radians_of_degrees, vector_of_radians};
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
        Self { pole: radians_of_degrees([longitude, latitude]), north_pole_grid_longitude }
    }

    /// The true latitude and longitude of a point of the grid. The longitude is within ±180.
    pub fn true_position(&self, grid_latitude: f64, grid_longitude: f64) -> [f64; 2] {
        let (height, radius) = grid_latitude.to_radians().sin_cos();
        let (sin, cos) = (grid_longitude - self.north_pole_grid_longitude).to_radians().sin_cos();
        // Seen from the grid's pole, its longitudes run anticlockwise from true north.
        let across = to_cartesian(self.pole, [-radius * sin, radius * cos]);
        let up = vector_of_radians(self.pole);
        let [longitude, latitude] =
            degrees_of_vector([0, 1, 2].map(|k| across[k] + height * up[k]));
        [latitude, longitude]
    }
}
