//! The sites at which a slice has its values: points of the sphere, or harmonics.

use favest::front_end::point;

/// The sites of a slice, in the file's order and in the file's own form.
#[derive(Debug, Clone, PartialEq)]
pub enum Sites {
    /// Longitude and latitude in degrees.
    Degrees(Vec<[f64; 2]>),
    /// Every pair of a latitude and a longitude, in degrees.
    Grid {
        /// The latitudes.
        lats: Vec<f64>,
        /// The longitudes.
        lons: Vec<f64>,
        /// Whether the sites run along a parallel first, as in an array of lat×lon.
        by_rows: bool,
    },
    /// Longitude and colatitude in radians.
    Radians(Vec<[f64; 2]>),
    /// Unit vectors.
    Cartesian(Vec<[f64; 3]>),
    /// The harmonics of degree 1 to this one, with index `l(l+1)+m-1`.
    Harmonics(usize),
    /// Those of degree 0 to this one, with index `l(l+1)+m`.
    ScalarHarmonics(usize),
    /// The degrees of a spectrum.
    Spectrum(std::ops::Range<usize>),
}

/// The number of harmonics of degree 1 to `degree`.
pub fn harmonic_count(degree: usize) -> usize {
    degree * (degree + 2)
}

/// The degree and order of the harmonic with this index.
pub fn harmonic(index: usize) -> (usize, isize) {
    let l = (index + 1).isqrt();
    (l, (index + 1) as isize - (l * (l + 1)) as isize)
}

impl Sites {
    /// The number of sites.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        match self {
            Self::Degrees(angles) | Self::Radians(angles) => angles.len(),
            Self::Grid { lats, lons, .. } => lats.len() * lons.len(),
            Self::Cartesian(points) => points.len(),
            Self::Harmonics(degree) => harmonic_count(*degree),
            Self::ScalarHarmonics(degree) => harmonic_count(*degree) + 1,
            Self::Spectrum(degrees) => degrees.len(),
        }
    }

    /// The highest degree, if these are harmonics.
    pub fn degree(&self) -> Option<usize> {
        match self {
            Self::Harmonics(degree) | Self::ScalarHarmonics(degree) => Some(*degree),
            _ => None,
        }
    }

    /// The degree and the order at a site, if these are harmonics.
    pub fn harmonic_at(&self, site: usize) -> (usize, isize) {
        match self {
            Self::ScalarHarmonics(_) => site.checked_sub(1).map_or((0, 0), harmonic),
            _ => harmonic(site),
        }
    }

    /// Whether the file gives longitudes and latitudes in degrees.
    pub fn are_degrees(&self) -> bool {
        matches!(self, Self::Degrees(_) | Self::Grid { .. })
    }

    /// A site's longitude and latitude, if the file gives them in degrees.
    pub fn degrees_at(&self, site: usize) -> Option<[f64; 2]> {
        match self {
            Self::Degrees(angles) => Some(angles[site]),
            Self::Grid { lats, lons, by_rows: true } => {
                Some([lons[site % lons.len()], lats[site / lons.len()]])
            }
            Self::Grid { lats, lons, by_rows: false } => {
                Some([lons[site / lats.len()], lats[site % lats.len()]])
            }
            _ => None,
        }
    }

    /// Longitude and colatitude in radians. Harmonics have none.
    pub fn radians(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Degrees(_) | Self::Grid { .. } => {
                self.degrees().into_iter().map(point::radians_of_degrees).collect()
            }
            Self::Radians(angles) => angles.clone(),
            Self::Cartesian(points) => {
                points.iter().copied().map(point::radians_of_vector).collect()
            }
            Self::Harmonics(_) | Self::ScalarHarmonics(_) | Self::Spectrum(_) => Vec::new(),
        }
    }

    /// Longitude and latitude in degrees. Harmonics have none.
    pub fn degrees(&self) -> Vec<[f64; 2]> {
        // People select 87.5, not the 87.49999999999999 that radians give.
        let tidy = |angle: f64| {
            let round = (angle * 1e7).round() / 1e7 + 0.0;
            if (round - angle).abs() < 2e-13 { round } else { angle }
        };
        match self {
            Self::Degrees(_) | Self::Grid { .. } => {
                (0..self.len()).filter_map(|site| self.degrees_at(site)).collect()
            }
            _ => self
                .radians()
                .into_iter()
                .map(|at| point::degrees_of_radians(at).map(tidy))
                .collect(),
        }
    }

    /// Unit vectors. Harmonics have none.
    pub fn cartesian(&self) -> Vec<[f64; 3]> {
        match self {
            Self::Cartesian(points) => points.clone(),
            _ => self.radians().into_iter().map(point::vector_of_radians).collect(),
        }
    }
}
