//! The radius of the sphere on which the data lie.

use favest::analysis::Options;
use favest_io::{Result, fail};

use crate::array::Array;
use crate::layout::Layout;
use crate::note::Note;
use crate::positions::search::Search;
use crate::vocabulary::positions::RADIUS;

/// Models of the Earth differ by less than this share, and results do not depend on which a file names.
const SAME_PLANET: f64 = 0.01;

fn usual() -> f64 {
    Options::default().radius
}

/// Whether a radius is that of the Earth.
pub fn is_of_the_earth(radius: f64) -> bool {
    (radius / usual() - 1.0).abs() <= SAME_PLANET
}

fn number(array: &Array, key: &str) -> Option<f64> {
    array.attribute(key)?.parse().ok().filter(|&x: &f64| x.is_finite() && x > 0.0)
}

/// The radius in CF's attributes (appendix F). An ellipsoid has its mean radius, (2a + b) / 3.
fn of_cf(array: &Array) -> Option<f64> {
    let of_ellipsoid = || {
        let major = number(array, "semi_major_axis")?;
        let flattened = || Some(major * (1.0 - 1.0 / number(array, "inverse_flattening")?));
        let minor = number(array, "semi_minor_axis").or_else(flattened).unwrap_or(major);
        Some((2.0 * major + minor) / 3.0)
    };
    number(array, "earth_radius").or_else(of_ellipsoid)
}

/// The radius that our own output records, or else the data's if it is not the Earth's.
pub(crate) fn stated(search: &Search, field: &Array) -> Result<Option<f64>> {
    if let Some(array) = search.file.arrays.iter().find(|array| array.name == RADIUS) {
        let first: Vec<_> = array.shape().into_iter().map(|len| 0..len.min(1)).collect();
        return match array.read(&first)?[..] {
            [radius] if radius.is_finite() && radius > 0.0 => Ok(Some(radius)),
            _ => fail!("{RADIUS} is not a positive number; correct or remove it"),
        };
    }
    let of_others = of_cf(field).or_else(|| of_cf(search.mapping()?.0));
    // netCDF-Java once wrote the Earth's radius in kilometres.
    let is_another = |&radius: &f64| !is_of_the_earth(radius) && !is_of_the_earth(1e3 * radius);
    Ok(number(field, RADIUS).or(of_others.filter(is_another)))
}

impl Layout {
    /// Settles the radius for results: the `given` one, or else the data's, or else the Earth's. An
    /// output with this layout records it. The note says if it came from the data.
    pub fn settle_radius(&mut self, given: Option<f64>) -> (f64, Option<Note>) {
        let stated = self.radius.filter(|&radius| given.is_none() && radius != usual());
        let note = stated.map(|radius| {
            format!("the sphere's radius is {radius} m, as the data say; `radius` sets another")
                .into()
        });
        (*self.radius.insert(given.or(stated).unwrap_or(usual())), note)
    }

    /// The radius for a format without attributes, in which its absence means the usual one.
    pub fn unusual_radius(&self) -> Option<f64> {
        self.radius.filter(|&radius| radius != usual())
    }
}
