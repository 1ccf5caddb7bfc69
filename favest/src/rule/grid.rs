//! The known global grids: their rings, their weights and the degrees that they serve.

use super::gauss;
use super::rings::{Latitude, Ring, Rings};
use crate::error::{Error, Result};
use crate::limits::{MAX_DEGREE, MAX_POINTS, check_range};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// Keeps the time to find the nodes under a second.
pub(super) const MAX_LATITUDES: usize = 2 * MAX_DEGREE + 1;

/// A known global grid, as [`Rule::grid`](crate::Rule::grid) reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grid {
    /// Gaussian latitudes.
    #[non_exhaustive]
    GaussLegendre {
        /// The number of rings.
        latitudes: usize,
        /// The points on each.
        longitudes: usize,
    },
    /// Equally spaced latitudes from pole to pole.
    #[non_exhaustive]
    Regular {
        /// The number of rings, the poles among them.
        latitudes: usize,
        /// The points on each.
        longitudes: usize,
    },
    /// Equally spaced latitudes that start half a step from the poles.
    #[non_exhaustive]
    RegularWithoutPoles {
        /// The number of rings.
        latitudes: usize,
        /// The points on each.
        longitudes: usize,
    },
    /// HEALPix, in any order.
    #[non_exhaustive]
    Healpix {
        /// Its resolution.
        nside: usize,
    },
    /// Any other latitudes that cover the globe: with one pole only, with half cells at the poles,
    /// or unevenly spaced. Its weights are the cells' areas, which are exact for no degree.
    #[non_exhaustive]
    OtherLatitudes {
        /// The number of rings.
        latitudes: usize,
        /// The points on each.
        longitudes: usize,
        /// Its [resolved degree](crate::Rule::resolved_degree).
        degree: usize,
    },
    /// Gaussian latitudes with fewer points towards the poles, as on an octahedral grid.
    #[non_exhaustive]
    ReducedGaussian {
        /// The number of rings.
        latitudes: usize,
        /// The points on all of them.
        points: usize,
        /// Its [resolved degree](crate::Rule::resolved_degree).
        degree: usize,
    },
}

impl Grid {
    pub(super) fn rings(self) -> Result<Rings> {
        type Nodes = fn(usize) -> Vec<(Latitude, f64)>;
        let (least, latitudes, longitudes, nodes): (_, _, _, Nodes) = match self {
            Grid::GaussLegendre { latitudes, longitudes } => {
                (1, latitudes, longitudes, gauss::nodes)
            }
            Grid::Regular { latitudes, longitudes } => (2, latitudes, longitudes, clenshaw_curtis),
            Grid::RegularWithoutPoles { latitudes, longitudes } => {
                (1, latitudes, longitudes, fejer)
            }
            Grid::Healpix { nside } => return healpix(nside),
            Grid::OtherLatitudes { .. } | Grid::ReducedGaussian { .. } => {
                return Err(Error::Failed("the grid's name does not give its rings".into()));
            }
        };
        check_range("the number of latitudes", latitudes, least..=MAX_LATITUDES)?;
        check_range("the number of longitudes", longitudes, 1..=MAX_POINTS / latitudes)?;
        let step = TAU / longitudes as f64;
        let ring =
            |(latitude, weight): (_, f64)| Ring::new(latitude, 0.0, longitudes, weight * step);
        Ok(Rings::new(nodes(latitudes).into_iter().map(ring)))
    }

    /// The highest degree that the latitudes resolve, if the grid's name tells it.
    pub(super) fn degree_of_rows(self) -> Option<usize> {
        match self {
            Grid::Regular { latitudes, .. } => Some(latitudes - 2),
            Grid::GaussLegendre { latitudes, .. } | Grid::RegularWithoutPoles { latitudes, .. } => {
                Some(latitudes - 1)
            }
            _ => None,
        }
    }

    /// The highest order that the longitudes resolve, if all rings have the same.
    pub(super) fn order_of_columns(self) -> Option<usize> {
        match self {
            Grid::Regular { longitudes, .. }
            | Grid::GaussLegendre { longitudes, .. }
            | Grid::RegularWithoutPoles { longitudes, .. }
            | Grid::OtherLatitudes { longitudes, .. } => Some((longitudes - 1) / 2),
            _ => None,
        }
    }

    pub(super) fn resolved_degree(self) -> Option<usize> {
        match self {
            Grid::OtherLatitudes { degree, .. } | Grid::ReducedGaussian { degree, .. } => {
                Some(degree)
            }
            _ => Some(self.degree_of_rows()?.min(self.order_of_columns()?)),
        }
    }

    /// The highest degree for which the weights alone give an exact forward transform.
    pub(crate) fn exact_degree(self) -> usize {
        let resolved = self.resolved_degree().unwrap_or(0);
        match self {
            Grid::Regular { latitudes, .. } | Grid::RegularWithoutPoles { latitudes, .. } => {
                resolved.min((latitudes - 1) / 2)
            }
            Grid::OtherLatitudes { .. } => 0,
            _ => resolved,
        }
    }
}

/// `∫ cos(2kθ) sin θ dθ` over `[0, π]`.
pub(super) fn sine_moment(k: usize) -> f64 {
    2.0 / (1.0 - 4.0 * (k * k) as f64)
}

/// `Σ_k moment(|k|) exp(2ik θ_j) / n` over `|k| ≤ n/2`, at `θ_j = (j + shift) π / n`. The two
/// terms at `|k| = n/2` count half.
fn interpolatory_weights(n: usize, shift: f64) -> Vec<f64> {
    let term = |k: usize| {
        let count = if k == 0 || 2 * k == n { 1.0 } else { 2.0 };
        let size = if 2 * k > n { 0.0 } else { count * sine_moment(k) / n as f64 };
        Complex64::from_polar(size, TAU * shift * k as f64 / n as f64)
    };
    let mut terms: Vec<_> = (0..n).map(term).collect();
    rustfft::FftPlanner::new().plan_fft_inverse(n).process(&mut terms);
    terms.iter().map(|sum| sum.re).collect()
}

fn clenshaw_curtis(count: usize) -> Vec<(Latitude, f64)> {
    let n = count - 1;
    let mut weights = interpolatory_weights(n, 0.0);
    weights[0] /= 2.0;
    (0..=n).map(|j| (Latitude::fraction(j, n), weights[j.min(n - j)])).collect()
}

fn fejer(n: usize) -> Vec<(Latitude, f64)> {
    let weights = interpolatory_weights(n, 0.5);
    (0..n).map(|j| (Latitude::fraction(2 * j + 1, 2 * n), weights[j.min(n - 1 - j)])).collect()
}

/// The pixel centres of Górski et al., ApJ 622, 2005.
fn healpix(nside: usize) -> Result<Rings> {
    check_range("nside", nside, 1..=(MAX_POINTS / 12).isqrt())?;
    let n = nside as f64;
    let ring = |number: usize| {
        let i = number.min(4 * nside - number);
        // 1 - cos θ, which keeps the sine accurate near the pole.
        let drop = if i < nside {
            (i * i) as f64 / (3.0 * n * n)
        } else {
            (2 * i - nside) as f64 / (3.0 * n)
        };
        let (cos, sin) = (1.0 - drop, (drop * (2.0 - drop)).sqrt());
        let north = Latitude { colatitude: sin.atan2(cos), cos, sin };
        let len = 4 * i.min(nside);
        let shifted = i < nside || (i - nside).is_multiple_of(2);
        let first_longitude = if shifted { PI / len as f64 } else { 0.0 };
        let latitude = if i == number { north } else { north.mirrored() };
        Ring::new(latitude, first_longitude, len, PI / (3.0 * n * n))
    };
    Ok(Rings::new((1..4 * nside).map(ring)))
}
