//! The three forms of a point: longitude and latitude in *degrees*, longitude and colatitude in
//! *radians*, and a *vector* from the centre.

use crate::frame::Frame;

/// Longitude and colatitude.
pub fn radians_of_degrees([longitude, latitude]: [f64; 2]) -> [f64; 2] {
    [longitude, 90.0 - latitude].map(f64::to_radians)
}

/// Longitude from 0 to 2π, and colatitude.
pub fn radians_of_vector([x, y, z]: [f64; 3]) -> [f64; 2] {
    let longitude = y.atan2(x);
    let turn = if longitude < 0.0 { std::f64::consts::TAU } else { 0.0 };
    [longitude + turn, x.hypot(y).atan2(z)]
}

/// Longitude and latitude.
pub fn degrees_of_radians([longitude, colatitude]: [f64; 2]) -> [f64; 2] {
    [longitude.to_degrees(), 90.0 - colatitude.to_degrees()]
}

/// Longitude within ±180, and latitude.
pub fn degrees_of_vector([x, y, z]: [f64; 3]) -> [f64; 2] {
    [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
}

/// The unit vector.
pub fn vector_of_radians(radians: [f64; 2]) -> [f64; 3] {
    Frame::at(radians).point()
}

/// The unit vector at a point in degrees.
pub fn unit_vector(degrees: [f64; 2]) -> [f64; 3] {
    frame(degrees).point()
}

/// The scalar product of two short vectors.
pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).map(|k| a[k] * b[k]).sum()
}

/// The direction of the sum of some points, all in degrees.
pub fn centre(points: impl IntoIterator<Item = [f64; 2]>) -> [f64; 2] {
    let add = |sum: [f64; 3], vector: [f64; 3]| [0, 1, 2].map(|k| sum[k] + vector[k]);
    degrees_of_vector(points.into_iter().map(unit_vector).fold([0.0; 3], add))
}

/// The width of the cap about their [`centre`] that holds these points, all in degrees.
pub(crate) fn span(points: &[[f64; 2]]) -> f64 {
    let middle = unit_vector(centre(points.iter().copied()));
    let furthest =
        points.iter().map(|&point| chord(unit_vector(point), middle)).fold(0.0, f64::max);
    4.0 * (furthest / 2.0).min(1.0).asin().to_degrees()
}

/// East and north at a point in degrees.
pub(crate) fn frame(degrees: [f64; 2]) -> Frame {
    Frame::at(radians_of_degrees(degrees))
}

/// The straight distance between two vectors.
pub(crate) fn chord(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt()
}
