//! A checked list of any points.

use crate::error::{Error, Result};
use crate::frame::{Frame, LEAST_SINE};
use crate::limits::{MAX_POINTS, MAX_WEIGHT, check_length, check_range, check_values};
use crate::memory;
use std::f64::consts::{PI, TAU};

/// How far off the sphere a point may be. It leaves ample room for coordinates with six decimals.
const SLACK: f64 = 1e-5;
/// A larger longitude is probably a mistake, and too few of its digits would be left after reducing
/// it by whole turns.
const MAX_ANGLE: f64 = 1e6;

pub(super) struct List {
    pub points: Vec<[f64; 3]>,
    pub angles: Vec<[f64; 2]>,
    pub weights: Option<Vec<f64>>,
    /// Whether the longitudes are the caller's own, and so mean something at a pole.
    pub given_as_angles: bool,
}

impl List {
    pub fn from_points(mut points: Vec<[f64; 3]>, weights: Option<Vec<f64>>) -> Result<Self> {
        check_weights(points.len(), weights.as_deref())?;
        check_values("point", points.as_flattened(), 3, f64::MAX)?;
        let mut angles = memory::zeroed("a list of points", points.len())?;
        for (index, (point, angles)) in points.iter_mut().zip(&mut angles).enumerate() {
            let [x, y, z] = *point;
            let from_axis = x * x + y * y;
            let length = (from_axis + z * z).sqrt();
            if (length - 1.0).abs() > SLACK {
                return Err(Error::OffSphere { index, cause: format!("its length is {length:?}") });
            }
            if (length - 1.0).abs() > 4.0 * f64::EPSILON {
                *point = point.map(|coordinate| coordinate / length);
            }
            let longitude = if x == 0.0 && y == 0.0 { 0.0 } else { y.atan2(x) };
            let longitude = if longitude < 0.0 { longitude + TAU } else { longitude };
            *angles = [longitude, from_axis.sqrt().atan2(z)];
        }
        Ok(List { points, angles, weights, given_as_angles: false })
    }

    pub fn from_angles(given: &[[f64; 2]], weights: Option<Vec<f64>>) -> Result<Self> {
        check_weights(given.len(), weights.as_deref())?;
        check_values("point", given.as_flattened(), 2, MAX_ANGLE)?;
        memory::require("a list of points", given.len() * size_of::<[f64; 5]>())?;
        let mut angles = given.to_vec();
        for (index, [_, colatitude]) in angles.iter_mut().enumerate() {
            if !(-SLACK..=PI + SLACK).contains(colatitude) {
                let cause = format!("its colatitude {colatitude} is not from 0 to π");
                return Err(Error::OffSphere { index, cause });
            }
            *colatitude = colatitude.clamp(0.0, PI);
        }
        let point = |&[longitude, colatitude]: &[f64; 2]| {
            Frame::at([longitude, colatitude.max(LEAST_SINE)]).point()
        };
        let points = angles.iter().map(point).collect();
        Ok(List { points, angles, weights, given_as_angles: true })
    }

    #[inline]
    pub fn frame(&self, index: usize) -> Frame {
        let [x, y, cos_theta] = self.points[index];
        let sin_theta = (x * x + y * y).sqrt();
        if sin_theta < LEAST_SINE {
            return Frame { sin_theta: LEAST_SINE, ..Frame::at(self.angles[index]) };
        }
        Frame { cos_theta, sin_theta, cos_phi: x / sin_theta, sin_phi: y / sin_theta }
    }
}

fn check_weights(points: usize, weights: Option<&[f64]>) -> Result<()> {
    if points == 0 {
        return Err(Error::NoPoints);
    }
    check_range("the number of points", points, 1..=MAX_POINTS)?;
    weights.map_or(Ok(()), |weights| {
        check_length("weights", points, weights.len())?;
        check_values("weight", weights, 1, MAX_WEIGHT)
    })
}
