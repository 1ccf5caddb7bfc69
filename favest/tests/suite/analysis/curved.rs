//! Regional grids that are curved, stretched or incomplete, against closed forms.

use super::*;
use favest::analysis::Missing;

/// The place of the point at `x` and `y`, which run from 0 to 1 across the grid.
type Projection = fn(f64, f64) -> Point;

fn lambert(x: f64, y: f64) -> Point {
    let (cone, x, y) = (0.6, 0.8 * (x - 0.5), 1.3 - 0.6 * y);
    let colatitude = 2.0 * (x.hypot(y) / 1.7).powf(1.0 / cone).atan();
    [90.0 - colatitude.to_degrees(), 200.0 + (x.atan2(y) / cone).to_degrees()]
}

/// The south pole is one of its points, and its rows advance to the right.
fn stereographic(x: f64, y: f64) -> Point {
    let (x, y) = (0.6 * (x - 0.5), 0.5 * (y - 0.5));
    [2.0 * x.hypot(y).atan().to_degrees() - 90.0, y.atan2(x).to_degrees()]
}

/// Skew, bent and stretched, as a coastal model's grid is, and across the date line.
fn coastal(x: f64, y: f64) -> Point {
    let (x, y) = (x + 1.5 * x * x, y + 0.2 * (2.0 * x).sin());
    [10.0 + 20.0 * y, (350.0 + 10.0 * x + 6.0 * y).rem_euclid(360.0) - 180.0]
}

fn stretched(x: f64, y: f64) -> Point {
    [30.0 + 20.0 * y, 15.0 * (x + x * x)]
}

const PROJECTIONS: [Projection; 4] = [lambert, stereographic, coastal, stretched];

fn places() -> Vec<[f64; 2]> {
    let [ys, xs] = [40, 50]
        .map(|steps| (0..=steps).map(|k| f64::from(k) / f64::from(steps)).collect::<Vec<_>>());
    rows(&ys, &xs).into_iter().map(|[y, x]| [x, y]).collect()
}

fn grid(projection: Projection) -> Vec<Point> {
    places().into_iter().map(|[x, y]| projection(x, y)).collect()
}

fn prepared(points: &[Point], change: impl FnOnce(&mut Options)) -> favest::Result<Analysis> {
    Analysis::new(&list(points), &options(change))
}

fn decompose(points: &[Point], [u, v]: &[Vec<f64>; 2]) -> Vec<Vec<f64>> {
    let mut results = vec![vec![0.0; u.len()]; 8];
    let arrays = results.iter_mut().map(|values| FieldsMut::scalar(values));
    let analysis = prepared(points, |_| {}).unwrap();
    assert_eq!(analysis.method(), Method::Regional);
    let outputs = Output::ALL.iter().copied().zip(arrays);
    analysis.helmholtz(&Fields::east_north(u, v), outputs).unwrap();
    results
}

/// A velocity potential that is zero on the boundary.
fn arch(x: f64, y: f64) -> f64 {
    (PI * x).sin() * (PI * y).sin() * (1.0 + x) / 4.0
}

/// The gradient of [`arch`], by the chain rule with tiny steps in the projection.
fn gradient_of_arch(projection: Projection, [x, y]: [f64; 2]) -> [f64; 2] {
    let (h, [latitude, longitude]) = (1e-6, projection(x, y));
    let here = [longitude, 90.0 - latitude].map(f64::to_radians);
    let position = |x, y| {
        let [(z, c), (sin, cos)] = projection(x, y).map(|angle| angle.to_radians().sin_cos());
        favest::to_east_north(here, [c * cos, c * sin, z].map(|part| RADIUS * part))
    };
    let [[a, b, along_x], [c, d, along_y]] = [[h, 0.0], [0.0, h]].map(|[dx, dy]| {
        let (to, from) = (position(x + dx, y + dy), position(x - dx, y - dy));
        [to[0] - from[0], to[1] - from[1], arch(x + dx, y + dy) - arch(x - dx, y - dy)]
    });
    [d * along_x - b * along_y, a * along_y - c * along_x].map(|part| part / (a * d - b * c))
}

#[test]
fn vorticity_and_divergence_are_right_up_to_the_edge() {
    for projection in PROJECTIONS {
        let points = grid(projection);
        let found = decompose(&points, &wind(&points, &[1.0]));
        for output in [Output::Vorticity, Output::Divergence] {
            let wanted = expected(&points, output, &[1.0]);
            assert_close(&found[output as usize], &wanted, 1e-4, output.name());
        }
    }
}

#[test]
fn the_parts_and_their_potentials_are_recovered() {
    for projection in PROJECTIONS {
        let points = grid(projection);
        let div_free = [Output::UDivFree, Output::VDivFree].map(|o| expected(&points, o, &[1.0]));
        let gradients = Vec::from_iter(places().iter().map(|&at| gradient_of_arch(projection, at)));
        let curl_free = [0, 1].map(|k| Vec::from_iter(gradients.iter().map(|both| both[k])));
        let sum = |k: usize| div_free[k].iter().zip(&curl_free[k]).map(|(a, b)| a + b).collect();
        let found = decompose(&points, &[sum(0), sum(1)]);
        assert_close(&found[4..6].concat(), &div_free.concat(), 1e-3, "divergence-free");
        assert_close(&found[6..8].concat(), &curl_free.concat(), 1e-3, "curl-free");
        let chi = Vec::from_iter(places().iter().map(|&[x, y]| arch(x, y)));
        assert_close(&found[Output::VelocityPotential as usize], &chi, 1e-3, "χ");
        let from_first = |values: &[f64]| Vec::from_iter(values.iter().map(|x| x - values[0]));
        let psi = from_first(&expected(&points, Output::StreamFunction, &[1.0]));
        assert_close(&from_first(&found[Output::StreamFunction as usize]), &psi, 1e-3, "ψ");
    }
}

/// The vorticity and its closed form, at the points that have one.
fn vorticities(points: &[Point], found: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
    let pairs = found[0].iter().copied().zip(expected(points, Output::Vorticity, &[1.0]));
    pairs.filter(|(found, _)| !found.is_nan()).unzip()
}

#[test]
fn holes_in_a_curved_grid_are_filled_and_marked() {
    let points = grid(stereographic);
    let is_land = |&[x, y]: &[f64; 2]| (x - 0.45).hypot(y - 0.5) < 0.1;
    let mut given = wind(&points, &[1.0]);
    let land = given[0].iter_mut().zip(places()).filter(|(_, place)| is_land(place));
    let count = land.map(|(u, _)| *u = f64::NAN).count();
    let (found, wanted) = vorticities(&points, &decompose(&points, &given));
    assert_eq!(found.len(), points.len() - count);
    assert_close(&found, &wanted, 0.02, "around the land");
}

#[test]
fn a_table_without_its_land_points_is_a_grid_with_holes() {
    let mut points = rows(&axis(20.0, 1.0, 30), &axis(-20.0, 1.0, 40));
    points.retain(|[lat, lon]| (lat - 30.0).hypot(lon - 5.0) > 3.0);
    Rng::with_seed(2).shuffle(&mut points);
    let (found, wanted) = vorticities(&points, &decompose(&points, &wind(&points, &[1.0])));
    assert_eq!(found.len(), points.len());
    assert_close(&found, &wanted, 0.02, "around the land");
    let told = kinds(prepared(&points, |_| {}).unwrap().notices());
    assert_eq!(told, [NoticeKind::RegionalSplit, NoticeKind::AbsentPoints]);
    refused(
        prepared(&points, |o| o.missing = Some(Missing::Refuse)),
        "lacks 29 of its 1200 points",
    );
}

#[test]
fn rounded_positions_get_a_warning_of_the_right_size() {
    let points = grid(lambert);
    let rounded =
        |step: f64| Vec::from_iter(points.iter().map(|p| p.map(|x| (x / step).round() * step)));
    let notices = |step| prepared(&rounded(step), |_| {}).unwrap().notices().to_vec();
    assert_eq!(kinds(&notices(1e-3)), [NoticeKind::RegionalSplit]);
    let warning = notices(0.05)[1].to_string();
    let percent: f64 = warning.split(['%', ' ']).find_map(|word| word.parse().ok()).unwrap();
    let (found, wanted) = vorticities(&points, &decompose(&rounded(0.05), &wind(&points, &[1.0])));
    assert_close(&found, &wanted, 2.0 * percent / 100.0, &warning);
}

#[test]
fn a_degree_still_asks_for_a_fit_and_other_lists_are_not_regions() {
    let points = grid(lambert);
    let analysis = prepared(&points, |options| options.degree = Some(3)).unwrap();
    assert_eq!(analysis.method(), Method::Fit);
    assert_eq!(kinds(analysis.notices()), [NoticeKind::FitInRegion]);

    let mut swapped = points.clone();
    swapped.swap(700, 701);
    let folded = grid(|x, y| [10.0 + 80.0 * (y - 0.5).powi(2) + x, 30.0 * x + y]);
    let closed = grid(|x, y| [20.0 * y + (2.0 * PI * x).sin(), 353.0 * x]);
    for points in [swapped, folded, closed] {
        refused(prepared(&points, |_| {}), "give `degree`");
    }
}
