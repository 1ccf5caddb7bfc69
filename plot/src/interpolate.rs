//! Values between samples at any points: natural neighbours in two stereographic charts.

use crate::projection::dot;
use spade::{DelaunayTriangulation, HasPosition, NaturalNeighbor, Point2, Triangulation};
use std::collections::HashSet;
use std::f64::consts::PI;

/// One sample is kept in each cube of this side, about a pixel, which bounds the work.
const CELL: f64 = 0.006;
/// How far in z a chart reaches past the equator.
const OVERLAP: f64 = 0.8;
/// A place this many mean spacings from every sample is left blank.
const REACH: f64 = 3.0;

struct Node {
    place: Point2<f64>,
    point: [f64; 3],
    value: [f64; 3],
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.place
    }
}

/// Samples of up to three numbers, triangulated around the north pole and around the south pole.
pub(crate) struct Samples {
    charts: [DelaunayTriangulation<Node>; 2],
    least_cosine: f64,
}

impl Samples {
    pub fn new(samples: impl Iterator<Item = ([f64; 3], [f64; 3])>) -> Self {
        let mut taken = HashSet::new();
        let kept: Vec<_> = samples
            .filter(|(point, _)| (dot(*point, *point) - 1.0).abs() < 0.01)
            .filter(|(point, _)| taken.insert(point.map(|x| (x / CELL).round() as i16)))
            .collect();
        let charts = [1.0, -1.0].map(|side| {
            let nodes = kept.iter().filter(|(point, _)| side * point[2] > -OVERLAP);
            let nodes =
                nodes.map(|&(point, value)| Node { place: chart(point, side), point, value });
            DelaunayTriangulation::bulk_load(nodes.collect()).expect("the places are in range")
        });
        let spacing = (4.0 * PI / kept.len() as f64).sqrt();
        Self { charts, least_cosine: (REACH * spacing).min(PI).cos() }
    }

    /// A function from a point to the value there, if there is data near it. It is fastest when
    /// each point is close to the last.
    pub fn interpolator(&self) -> impl FnMut([f64; 3]) -> Option<[f64; 3]> {
        let finders: [NaturalNeighbor<_>; 2] = self.charts.each_ref().map(|c| c.natural_neighbor());
        let mut weights = Vec::new();
        move |point| {
            let (index, side) = if point[2] >= 0.0 { (0, 1.0) } else { (1, -1.0) };
            finders[index].get_weights(chart(point, side), &mut weights);
            let (mut sum, mut near) = ([0.0; 3], false);
            for &(handle, weight) in &weights {
                let vertex = self.charts[index].vertex(handle);
                let node = vertex.data();
                near |= dot(node.point, point) >= self.least_cosine;
                sum = [0, 1, 2].map(|i| sum[i] + weight * node.value[i]);
            }
            (near && sum.iter().all(|x| x.is_finite())).then_some(sum)
        }
    }
}

/// The stereographic place of a point, rounded: the triangulation refuses tiny coordinates.
fn chart([x, y, z]: [f64; 3], side: f64) -> Point2<f64> {
    [x, y].map(|t| (t / (1.0 + side * z) * 1e12).round() / 1e12).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projection::point_at;

    fn grid(lats: std::ops::RangeInclusive<i32>) -> impl Iterator<Item = ([f64; 3], [f64; 3])> {
        let rings = lats.step_by(3).flat_map(|lat| (0..=120).map(move |i| (3 * i, lat)));
        rings.map(|(lon, lat)| point_at(lon.into(), lat.into())).map(|point| (point, point))
    }

    #[test]
    fn a_smooth_field_is_recovered_everywhere() {
        let samples = Samples::new(grid(-90..=90));
        let mut value_at = samples.interpolator();
        for lat in -180..=180 {
            for lon in [0.0, 1.7, 45.0, 180.0, 359.5] {
                let point = point_at(lon, f64::from(lat) / 2.0);
                let value = value_at(point).unwrap();
                assert!((0..3).all(|i| (value[i] - point[i]).abs() < 2e-3), "{lon} {lat}");
            }
        }
    }

    #[test]
    fn gaps_stay_blank() {
        let samples = Samples::new(grid(-30..=30));
        assert!(samples.interpolator()(point_at(10.0, 20.0)).is_some());
        assert_eq!(samples.interpolator()(point_at(10.0, 70.0)), None);
        assert_eq!(Samples::new(std::iter::empty()).interpolator()([0.0, 0.0, 1.0]), None);
    }
}
