//! From the unit sphere to the plane, with y upward, and back.

use crate::canvas::rectangle;
use std::f64::consts::{FRAC_PI_2, PI};

/// How a map shows the sphere. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// The whole sphere in the Equal Earth projection (Šavrič, Patterson and Jenny, 2018).
    Global {
        /// The central meridian.
        longitude: f64,
    },
    /// One hemisphere, seen from far above a point.
    Orthographic {
        /// The longitude of that point.
        longitude: f64,
        /// Its latitude.
        latitude: f64,
    },
    /// A rectangle of Lambert's azimuthal equal-area projection.
    Region {
        /// The longitude of its middle.
        longitude: f64,
        /// The latitude of its middle.
        latitude: f64,
        /// Half its width and half its height, in radii.
        half_size: [f64; 2],
    },
}

/// A projection with its axes worked out: towards the viewer, to the right, and up.
pub(crate) struct View {
    axes: [[f64; 3]; 3],
    pub projection: Projection,
}

const SIN_60: f64 = 0.866_025_403_784_438_6;

impl View {
    pub fn new(projection: Projection) -> Self {
        let (lon, lat) = match projection {
            Projection::Global { longitude } => (longitude, 0.0),
            Projection::Orthographic { longitude, latitude }
            | Projection::Region { longitude, latitude, .. } => (longitude, latitude),
        };
        let axes = [point_at(lon, lat), point_at(lon + 90.0, 0.0), point_at(lon, lat + 90.0)];
        Self { axes, projection }
    }

    /// Half the width and half the height of the map.
    pub fn extent(&self) -> [f64; 2] {
        match self.projection {
            Projection::Global { .. } => [equal_earth(PI, 0.0)[0], equal_earth(0.0, 1.0)[1]],
            Projection::Orthographic { .. } => [1.0, 1.0],
            Projection::Region { half_size, .. } => half_size,
        }
    }

    fn frames(&self, place: &[f64; 2]) -> bool {
        let Projection::Region { half_size, .. } = self.projection else { return true };
        (0..2).all(|i| place[i].abs() <= half_size[i])
    }

    /// Where a point lies, unless it is hidden or outside the frame.
    pub fn project(&self, point: [f64; 3]) -> Option<[f64; 2]> {
        self.place_of(point).filter(|place| self.frames(place))
    }

    /// Where a point lies, perhaps outside the frame, unless it is on the far side.
    pub fn place_of(&self, point: [f64; 3]) -> Option<[f64; 2]> {
        let [near, right, up] = self.axes.map(|axis| dot(axis, point));
        match self.projection {
            Projection::Global { .. } => Some(equal_earth(right.atan2(near), up)),
            Projection::Orthographic { .. } => (near >= 0.0).then_some([right, up]),
            // The corners of the widest frame lie beyond the near hemisphere.
            Projection::Region { .. } => {
                (near > -0.9).then(|| [right, up].map(|x| x * (2.0 / (1.0 + near)).sqrt()))
            }
        }
    }

    /// The point at a place, unless that is off the map.
    pub fn unproject(&self, [x, y]: [f64; 2]) -> Option<[f64; 3]> {
        let local = match self.projection {
            Projection::Global { .. } => {
                // Newton's method finds the parametric latitude, starting from the nearly linear
                // first term.
                let angle = (0..5).fold(y / 1.3, |angle, _| {
                    let (height, slope) = height_and_slope(angle);
                    angle - (height - y) / slope
                });
                let z = angle.sin() / SIN_60;
                let lon = x * SIN_60 * height_and_slope(angle).1 / angle.cos();
                if lon.abs() > PI || z.abs() > 1.0 {
                    return None;
                }
                let ring = (1.0 - z * z).sqrt();
                [ring * lon.cos(), ring * lon.sin(), z]
            }
            Projection::Orthographic { .. } => {
                [Some(1.0 - x * x - y * y).filter(|depth| *depth >= 0.0)?.sqrt(), x, y]
            }
            Projection::Region { .. } => {
                let square = Some(x * x + y * y).filter(|s| *s <= 4.0 && self.frames(&[x, y]))?;
                let shrink = (1.0 - square / 4.0).sqrt();
                [1.0 - square / 2.0, shrink * x, shrink * y]
            }
        };
        Some([0, 1, 2].map(|i| dot(self.axes.map(|axis| axis[i]), local)))
    }

    /// The closed edge of the map.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        let angles = (0..=360).map(|degrees| f64::from(degrees).to_radians());
        match self.projection {
            Projection::Global { .. } => {
                let east = angles.map(|angle| equal_earth(PI, (angle / 2.0 - FRAC_PI_2).sin()));
                let west = east.clone().map(|[x, y]| [-x, -y]);
                east.chain(west).chain([equal_earth(PI, -1.0)]).collect()
            }
            Projection::Orthographic { .. } => angles.map(|a| [a.cos(), a.sin()]).collect(),
            Projection::Region { half_size: [x, y], .. } => rectangle([-x, y], [x, -y]).into(),
        }
    }
}

fn equal_earth(lon: f64, z: f64) -> [f64; 2] {
    let angle = (SIN_60 * z).asin();
    let (height, slope) = height_and_slope(angle);
    [lon * angle.cos() / (SIN_60 * slope), height]
}

/// Equal Earth's polynomial in its parametric latitude, and the derivative.
fn height_and_slope(angle: f64) -> (f64, f64) {
    let terms = [(1, 1.340264), (3, -0.081106), (7, 0.000893), (9, 0.003796)];
    terms.iter().fold((0.0, 0.0), |(height, slope), &(power, factor)| {
        let term = factor * angle.powi(power - 1);
        (height + term * angle, slope + term * f64::from(power))
    })
}

/// The point at a longitude and latitude in degrees.
pub(crate) fn point_at(lon: f64, lat: f64) -> [f64; 3] {
    let (lon, lat) = (lon.to_radians(), lat.to_radians());
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// A view placed on the canvas.
pub(crate) struct Frame {
    pub view: View,
    pub centre: [f64; 2],
    /// Points on the canvas per unit of the view.
    pub zoom: f64,
}

impl Frame {
    pub fn half_size(&self) -> [f64; 2] {
        self.view.extent().map(|half| half * self.zoom)
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.centre[0] + x * self.zoom, self.centre[1] - y * self.zoom]
    }

    pub fn project(&self, point: [f64; 3]) -> Option<[f64; 2]> {
        self.view.project(point).map(|place| self.place(place))
    }

    pub fn unproject(&self, [x, y]: [f64; 2]) -> Option<[f64; 3]> {
        self.view.unproject([(x - self.centre[0]) / self.zoom, (self.centre[1] - y) / self.zoom])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unprojecting_undoes_projecting() {
        let globe = Projection::Orthographic { longitude: 40.0, latitude: 30.0 };
        for view in [globe, Projection::Global { longitude: 180.0 }].map(View::new) {
            for point in [point_at(10.0, 85.0), point_at(70.0, -20.0)] {
                let back = view.unproject(view.project(point).unwrap()).unwrap();
                assert!(dot(point, back) > 1.0 - 1e-14);
            }
            assert_eq!(view.unproject(view.extent()), None);
        }
        let region = Projection::Region { longitude: 40.0, latitude: 30.0, half_size: [0.5, 0.2] };
        let (view, point) = (View::new(region), point_at(60.0, 35.0));
        assert!(dot(point, view.unproject(view.project(point).unwrap()).unwrap()) > 1.0 - 1e-14);
        assert_eq!(view.project(point_at(40.0, 50.0)), None);
        assert_eq!(View::new(globe).project(point_at(220.0, 0.0)), None);
    }

    #[test]
    fn the_global_map_has_the_area_of_the_sphere() {
        let edge = View::new(Projection::Global { longitude: 0.0 }).outline();
        let twice: f64 = edge.windows(2).map(|e| e[0][0] * e[1][1] - e[1][0] * e[0][1]).sum();
        assert!((twice / (8.0 * PI) - 1.0).abs() < 1e-4);
    }
}
