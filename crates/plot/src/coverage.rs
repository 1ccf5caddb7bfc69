//! Which triangles between samples count as covered by them.
//!
//! A triangle's circumcircle holds no sample, so its radius is the size of the gap there.

use crate::projection::dot;
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

/// A gap larger than this many times the median one is left blank. Among uniformly random points,
/// under one triangle in 100,000 is as large.
const WIDEST_GAP: f64 = 3.0;
/// Where samples thin out gradually, as on a refined mesh, gaps are covered up to this many times
/// the spacing that the samples would have if they were spread over the sphere.
const WIDEST_GRADUAL_GAP: f64 = 2.0;

pub(crate) struct Node {
    pub place: Point2<f64>,
    pub point: [f64; 3],
    pub value: [f64; 3],
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.place
    }
}

/// For each face, by its index, whether it is covered.
pub(crate) fn covered_faces(chart: &DelaunayTriangulation<Node>, mean_spacing: f64) -> Vec<bool> {
    let mut gaps = vec![f64::INFINITY; chart.num_all_faces()];
    for face in chart.inner_faces() {
        gaps[face.index()] = circumradius(face.vertices().map(|vertex| vertex.data().point));
    }
    let usual = lower_median(gaps.clone()).min(mean_spacing);
    let around: Vec<f64> = (chart.vertices())
        .map(|vertex| lower_median(vertex.out_edges().map(|e| gaps[e.face().index()]).collect()))
        .collect();
    let mut covered = vec![false; gaps.len()];
    for face in chart.inner_faces() {
        let local = face.vertices().iter().map(|v| around[v.index()]).fold(f64::MAX, f64::min);
        let gradual = (WIDEST_GAP * local).min(WIDEST_GRADUAL_GAP * mean_spacing);
        covered[face.index()] = gaps[face.index()] <= gradual.max(WIDEST_GAP * usual);
    }
    covered
}

fn lower_median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

fn circumradius([a, b, c]: [[f64; 3]; 3]) -> f64 {
    let [p, q] = [b, c].map(|corner| [0, 1, 2].map(|i| corner[i] - a[i]));
    let (pp, qq, pq) = (dot(p, p), dot(q, q), dot(p, q));
    (pp * qq * (pp + qq - 2.0 * pq) / (4.0 * (pp * qq - pq * pq)).max(f64::MIN_POSITIVE)).sqrt()
}
