//! The library's geometry, lent to the readers of files.

use favest::Rule;
use favest::analysis::{Curvilinear, GridAxes};
use favest::front_end::RotatedPole;
use favest_files::{Computed, Geometry, Rotation, Sites};

pub struct Library;

fn curvilinear(points: &[[f64; 2]], shape: [usize; 2]) -> Computed<Curvilinear> {
    let (lons, lats): (Vec<f64>, Vec<f64>) = points.iter().map(|&[lon, lat]| (lon, lat)).unzip();
    Curvilinear::new(&lats, &lons, shape).map_err(|error| error.to_string())
}

fn rotation(axes: GridAxes) -> Rotation {
    Box::new(move |x, y| axes.to_east_north(x, y).map_err(|error| error.to_string()))
}

impl Geometry for Library {
    fn healpix(&self, nside: usize, nested: bool) -> Computed<Vec<[f64; 2]>> {
        let rule = if nested { Rule::healpix_nested(nside) } else { Rule::healpix(nside) };
        Ok(Sites::Radians(rule.map_err(|error| error.to_string())?.angles().collect()).degrees())
    }

    fn true_position(&self, pole: [f64; 3], [lon, lat]: [f64; 2]) -> [f64; 2] {
        let [lat, lon] = RotatedPole::new(pole[0], pole[1], pole[2]).true_position(lat, lon);
        [lon, lat]
    }

    fn is_right_handed(&self, points: &[[f64; 2]], shape: [usize; 2]) -> Computed<Option<bool>> {
        Ok(curvilinear(points, shape)?.is_right_handed())
    }

    fn rotation_along(
        &self,
        points: &[[f64; 2]],
        shape: [usize; 2],
        axis: usize,
    ) -> Computed<Rotation> {
        let grid = curvilinear(points, shape)?;
        Ok(rotation(if axis == 0 { grid.transposed_axes() } else { grid.axes() }))
    }

    fn rotation_by(&self, angles: &[f64]) -> Rotation {
        rotation(GridAxes::from_angles(angles))
    }
}
