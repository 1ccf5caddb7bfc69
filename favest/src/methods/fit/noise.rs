//! What is known of the errors of the data: a symmetric 2×2 weight at each point, which is the
//! inverse of the covariance of east and north. A speed along one line of sight has the weight
//! `d dᵀ / σ²`, for the direction `d`.

use crate::error::{Error, Result};
use crate::limits::{check_length, check_range};
use std::sync::Arc;

/// The entries east–east, east–north and north–north. A scalar takes the first.
pub(crate) type Matrix = [f64; 3];

#[derive(Clone)]
pub(crate) struct Noise {
    pub(super) inverses: Arc<Vec<Matrix>>,
    /// Whether each point has one value, along its line of sight.
    pub is_along: bool,
    /// Whether it ties east to north, and so suits no scalar.
    pub is_of_vectors: bool,
    /// Whether there are standard errors. Without them, each is taken as 1.
    pub is_stated: bool,
}

impl Noise {
    /// From any of the standard errors, their correlations and the azimuths in degrees, for this
    /// many points. Also returns how many points lacked an error, and so got the largest.
    pub fn new(
        points: usize,
        errors: Option<&[[f64; 2]]>,
        correlations: Option<&[f64]>,
        azimuths: Option<&[f64]>,
    ) -> Result<(Option<Self>, usize)> {
        errors.map(|all| check_length("standard errors", points, all.len())).transpose()?;
        correlations.map(|all| check_length("correlations", points, all.len())).transpose()?;
        azimuths.map(|all| check_length("azimuths", points, all.len())).transpose()?;
        if correlations.is_some() && (errors.is_none() || azimuths.is_some()) {
            let message = "a correlation goes with the standard errors of two components";
            return Err(Error::Unsuitable(message.into()));
        }
        if errors.is_none() && azimuths.is_none() {
            return Ok((None, 0));
        }
        let given = errors.unwrap_or_default();
        let largest = [0, 1].map(|k| given.iter().map(|both| both[k]).fold(f64::NAN, f64::max));
        let inverse = |point: usize| {
            let own = given.get(point).unwrap_or(&[1.0; 2]);
            let [east, north] = [0, 1].map(|k| if own[k].is_nan() { largest[k] } else { own[k] });
            // The squares of their ratios must stay in range.
            let check = |error| check_range("a standard error", error, 1e-30..=1e30);
            check(east)?;
            if let Some(azimuths) = azimuths {
                check_range("an azimuth", azimuths[point], -720.0..=720.0)?;
                let (sin, cos) = azimuths[point].to_radians().sin_cos();
                return Ok([sin * sin, sin * cos, cos * cos].map(|entry| entry / (east * east)));
            }
            check(north)?;
            let rho = correlations.map(|all| all[point]).filter(|rho| !rho.is_nan()).unwrap_or(0.0);
            if rho.abs() >= 1.0 {
                return Err(Error::out_of_range("a correlation", rho, "strictly between -1 and 1"));
            }
            let entries = [1.0 / (east * east), -rho / (east * north), 1.0 / (north * north)];
            Ok(entries.map(|entry| entry / (1.0 - rho * rho)))
        };
        let mut inverses = crate::memory::zeroed(super::WHAT, points)?;
        for (point, slot) in inverses.iter_mut().enumerate() {
            *slot = inverse(point)?;
        }
        let (is_along, is_stated) = (azimuths.is_some(), errors.is_some());
        let is_of_vectors = is_along || correlations.is_some();
        let lacking = given.iter().filter(|both| both.iter().any(|error| error.is_nan())).count();
        Ok((Some(Noise { inverses: inverses.into(), is_along, is_of_vectors, is_stated }), lacking))
    }
}
