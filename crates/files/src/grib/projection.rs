//! The conformal maps of regional models: Lambert's conic, the polar stereographic and Mercator's.
//!
//! All three are functions of the isometric latitude `ψ = atanh(sin φ) − e atanh(e sin φ)` on an
//! ellipsoid of eccentricity e. Mercator's map is `(x, y) = k (λ, ψ)`. A cone with the constant n
//! has `(x, y) = k exp(−nψ) (sin nλ, −cos nλ)`, and n = ±1 is the polar stereographic map.

use super::octets::damaged;
use favest_io::Result;

/// The Earth's equatorial and polar radius, in millimetres.
pub(super) type Earth = [u64; 2];

/// The sphere of GRIB 1, and the first shape in code table 3.2 of GRIB 2.
pub(super) const OLD_SPHERE: Earth = [6_367_470_000; 2];
/// The ellipsoid of the IAU of 1965.
pub(super) const IAU_1965: Earth = [6_378_160_000, 6_356_775_000];

/// A projected grid as a header gives it. Angles are in millionths of a degree.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Projected {
    pub kind: Kind,
    pub earth: Earth,
    /// The points along x and y.
    pub counts: [u64; 2],
    /// The distances between them, in millimetres.
    pub steps: [u64; 2],
    /// The longitude and the latitude of the first point.
    pub first: [i64; 2],
    pub scanning: u8,
    /// Whether vectors have their components along x and y, not to the east and north.
    pub is_grid_relative: bool,
}

/// The parallels are those on which the map is true to scale, and the meridian runs along y.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Lambert { meridian: i64, parallels: [i64; 2] },
    Polar { meridian: i64, parallel: i64, is_south: bool },
    Mercator { parallel: i64 },
}

/// A map between degrees and metres.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    eccentricity: f64,
    /// n, or 0 for Mercator's map.
    cone: f64,
    /// k, which has the sign of n.
    scale: f64,
    /// In degrees.
    meridian: f64,
}

fn degrees(millionths: i64) -> f64 {
    millionths as f64 / 1e6
}

impl Projection {
    /// The map of a grid, and the x and y of its first point.
    pub fn of(grid: &Projected) -> Result<(Self, [f64; 2])> {
        let [radius, polar_radius] = grid.earth.map(|millimetres| millimetres as f64 / 1e3);
        let eccentricity = (1.0 - (polar_radius / radius).powi(2)).sqrt();
        let latitude = |parallel: i64| degrees(parallel).to_radians();
        let psi = |parallel| isometric_latitude(latitude(parallel), eccentricity);
        let circle_radius = |parallel| {
            let (sin, cos) = latitude(parallel).sin_cos();
            radius * cos / (1.0 - (eccentricity * sin).powi(2)).sqrt()
        };
        let (cone, meridian, parallel) = match grid.kind {
            Kind::Mercator { parallel } => (0.0, grid.first[0], parallel),
            Kind::Polar { meridian, parallel, is_south } => {
                // Headers differ in the sign that they give a southern parallel.
                let sign = if is_south { -1 } else { 1 };
                (sign as f64, meridian, sign * parallel.abs())
            }
            Kind::Lambert { meridian, parallels: [a, b] } if a == b => {
                (latitude(a).sin(), meridian, a)
            }
            Kind::Lambert { meridian, parallels: [a, b] } => {
                ((circle_radius(a) / circle_radius(b)).ln() / (psi(b) - psi(a)), meridian, a)
            }
        };
        let scale = circle_radius(parallel)
            * if cone == 0.0 { 1.0 } else { (cone * psi(parallel)).exp() / cone };
        let map = Self { eccentricity, cone, scale, meridian: degrees(meridian) };
        let first = map.to_metres(grid.first.map(degrees));
        let is_sound = first.iter().all(|metres| metres.is_finite())
            && scale.is_normal()
            && [grid.first[1], parallel].iter().all(|&lat| degrees(lat).abs() <= 90.0);
        if is_sound {
            Ok((map, first))
        } else {
            Err(damaged("has a map projection that is not valid"))
        }
    }

    /// The numbers that define the map.
    pub fn parameters(self) -> [f64; 4] {
        [self.eccentricity, self.cone, self.scale, self.meridian]
    }

    fn to_metres(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let lon = ((lon - self.meridian + 180.0).rem_euclid(360.0) - 180.0).to_radians();
        let psi = isometric_latitude(lat.to_radians(), self.eccentricity);
        if self.cone == 0.0 {
            return [self.scale * lon, self.scale * psi];
        }
        let (radius, (sin, cos)) =
            (self.scale * (-self.cone * psi).exp(), (self.cone * lon).sin_cos());
        [radius * sin, -radius * cos]
    }

    /// The longitude and the latitude at x and y.
    pub fn to_degrees(self, metres: [f64; 2]) -> [f64; 2] {
        let [x, y] = metres.map(|length| length / self.scale);
        let [lon, psi] = match self.cone {
            0.0 => [x, y],
            cone => [x.atan2(-y) / cone, -x.hypot(y).ln() / cone],
        };
        let (e, mut lat) = (self.eccentricity, psi.sinh().atan());
        // Each step multiplies the error by e², which is 0.007 on the Earth.
        for _ in 0..if e > 0.0 { 6 } else { 0 } {
            lat = (psi + e * (e * lat.sin()).atanh()).sinh().atan();
        }
        let meridian = (self.meridian + 180.0).rem_euclid(360.0) - 180.0;
        [meridian + lon.to_degrees(), lat.to_degrees()]
    }
}

/// ψ, in a form that stays finite at a pole.
fn isometric_latitude(latitude: f64, eccentricity: f64) -> f64 {
    latitude.tan().asinh() - eccentricity * (eccentricity * latitude.sin()).atanh()
}
