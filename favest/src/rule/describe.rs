//! A grid in words.

use super::Grid;
use std::fmt;

/// Such as "regular 73×144 with poles".
impl fmt::Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Grid::GaussLegendre { latitudes, longitudes } => {
                write!(f, "Gaussian {latitudes}×{longitudes}")
            }
            Grid::Regular { latitudes, longitudes } => {
                write!(f, "regular {latitudes}×{longitudes} with poles")
            }
            Grid::RegularWithoutPoles { latitudes, longitudes } => {
                write!(f, "regular {latitudes}×{longitudes} without poles")
            }
            Grid::OtherLatitudes { latitudes, longitudes, .. } => {
                write!(f, "{latitudes}×{longitudes} with latitudes of its own")
            }
            Grid::ReducedGaussian { latitudes, points, .. } => {
                write!(f, "reduced Gaussian with {points} points on {latitudes} latitudes")
            }
            Grid::Healpix { nside } => write!(f, "HEALPix with nside {nside}"),
        }
    }
}
