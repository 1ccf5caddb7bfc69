//! Natural-neighbour interpolation between samples at any points, in two stereographic charts.

use crate::coverage::{Node, covered_faces};
use crate::projection::dot;
use spade::{
    DelaunayTriangulation, NaturalNeighbor, Point2, PositionInTriangulation as Position,
    Triangulation,
};
use std::collections::HashSet;

/// One sample is kept in each cube of this side, about a pixel of the global map, which bounds the work.
const CELL: f64 = 0.006;
/// How far in z a chart reaches past the equator.
const OVERLAP: f64 = 0.8;
/// A sample that stands alone is a disc of this radius, about four pixels.
const DISC: f64 = 0.016;

/// Samples of up to three numbers, triangulated around the north pole and around the south pole.
pub(crate) struct Samples {
    charts: [DelaunayTriangulation<Node>; 2],
    covered: [Vec<bool>; 2],
    disc: f64,
}

impl Samples {
    /// For a map of this `area` of the unit sphere, whose pixels are `1 / magnification` of the
    /// global map's.
    pub fn new(
        samples: impl Iterator<Item = ([f64; 3], [f64; 3])>,
        area: f64,
        magnification: f64,
    ) -> Self {
        let mut taken = HashSet::new();
        let kept: Vec<_> = samples
            .filter(|(point, _)| (dot(*point, *point) - 1.0).abs() < 0.01)
            .filter(|(point, _)| {
                taken.insert(point.map(|x| (x * magnification / CELL).round() as i32))
            })
            .collect();
        let charts = [1.0, -1.0].map(|side| {
            let nodes = kept.iter().filter(|(point, _)| side * point[2] > -OVERLAP);
            let nodes =
                nodes.map(|&(point, value)| Node { place: chart(point, side), point, value });
            DelaunayTriangulation::bulk_load(nodes.collect()).expect("the places are in range")
        });
        let spacing = (area / kept.len() as f64).sqrt();
        Self {
            covered: charts.each_ref().map(|chart| covered_faces(chart, spacing)),
            charts,
            disc: DISC / magnification,
        }
    }

    /// A function from a point to the value there, if there is data near it. It is fastest when
    /// each point is close to the last.
    pub fn interpolator(&self) -> impl FnMut([f64; 3]) -> Option<[f64; 3]> {
        let finders: [NaturalNeighbor<_>; 2] = self.charts.each_ref().map(|c| c.natural_neighbor());
        let mut weights = Vec::new();
        move |point| {
            let (index, side) = if point[2] >= 0.0 { (0, 1.0) } else { (1, -1.0) };
            let (place, chart, covered) =
                (chart(point, side), &self.charts[index], &self.covered[index]);
            let is_covered = match chart.locate(place) {
                Position::OnFace(face) => covered[face.index()],
                Position::OnEdge(edge) => {
                    let edge = chart.directed_edge(edge);
                    covered[edge.face().index()] || covered[edge.rev().face().index()]
                }
                Position::OnVertex(_) => true,
                _ => false,
            };
            if !is_covered {
                let nearest = chart.nearest_neighbor(place)?;
                let node = nearest.data();
                let is_disc = dot(node.point, point) > self.disc.cos()
                    && !nearest.out_edges().any(|edge| covered[edge.face().index()]);
                return Some(node.value).filter(|value| is_disc && is_finite(value));
            }
            finders[index].get_weights(place, &mut weights);
            let (mut sum, mut present) = ([0.0; 3], 0.0);
            for &(handle, weight) in &weights {
                let value = chart.vertex(handle).data().value;
                if is_finite(&value) {
                    present += weight;
                    sum = [0, 1, 2].map(|i| sum[i] + weight * value[i]);
                }
            }
            // A hole ends halfway between a missing value and its neighbours.
            Some(sum.map(|x| x / present)).filter(|value| present > 0.5 && is_finite(value))
        }
    }
}

fn is_finite(value: &[f64; 3]) -> bool {
    value.iter().all(|x| x.is_finite())
}

/// The stereographic place of a point, rounded: the triangulation refuses tiny coordinates.
fn chart([x, y, z]: [f64; 3], side: f64) -> Point2<f64> {
    [x, y].map(|t| (t / (1.0 + side * z) * 1e12).round() / 1e12).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::projection::point_at;

    fn on_globe(samples: impl Iterator<Item = ([f64; 3], [f64; 3])>) -> Samples {
        Samples::new(samples, 4.0 * std::f64::consts::PI, 1.0)
    }

    fn grid(lats: std::ops::RangeInclusive<i32>) -> impl Iterator<Item = ([f64; 3], [f64; 3])> {
        let rings = lats.step_by(3).flat_map(|lat| (0..=120).map(move |i| (3 * i, lat)));
        rings.map(|(lon, lat)| point_at(lon.into(), lat.into())).map(|point| (point, point))
    }

    #[test]
    fn a_smooth_field_is_recovered_everywhere() {
        let samples = on_globe(grid(-90..=90));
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
    fn a_region_ends_at_its_edge_and_a_lone_station_is_a_disc() {
        let region = (0..=20).flat_map(|i| (0..=10).map(move |j| (3 * i, 20 + 3 * j)));
        let kept = region.filter(|(lon, lat)| !((21..40).contains(lon) && (28..42).contains(lat)));
        let points = kept.chain([(150, 10)]).map(|(lon, lat)| point_at(lon.into(), lat.into()));
        let samples = on_globe(points.map(|point| (point, point)));
        let mut value_at = samples.interpolator();
        for (lon, lat) in [(0.5, 21.0), (59.5, 49.5), (10.0, 35.0), (150.3, 10.0)] {
            assert!(value_at(point_at(lon, lat)).is_some(), "{lon} {lat}");
        }
        for (lon, lat) in [(30.0, 51.0), (61.0, 35.0), (30.0, 19.0), (30.0, 35.0), (147.0, 11.0)] {
            assert_eq!(value_at(point_at(lon, lat)), None, "{lon} {lat}");
        }
    }

    #[test]
    fn gaps_stay_blank() {
        let samples = on_globe(grid(-30..=30));
        assert!(samples.interpolator()(point_at(10.0, 20.0)).is_some());
        assert_eq!(samples.interpolator()(point_at(10.0, 70.0)), None);
        assert_eq!(on_globe(std::iter::empty()).interpolator()([0.0, 0.0, 1.0]), None);
    }
}
