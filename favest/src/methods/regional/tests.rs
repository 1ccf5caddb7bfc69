//! Each kind of region against closed forms.

use std::f64::consts::PI;

use super::{Calculus, Curved, LatLon, Regional, difference};
use crate::geometry::point::frame;
use crate::sums::dot;

const RADIUS: f64 = 6.371e6;

/// A function of latitude and longitude in radians.
type Field<'a> = &'a dyn Fn(f64, f64) -> f64;

struct Mesh(Vec<f64>, Vec<f64>);

fn steps(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| first + i as f64 * step).collect()
}

impl Mesh {
    fn region(&self) -> Regional {
        Regional::new(&self.0, &self.1, RADIUS).unwrap()
    }

    fn sample(&self, field: Field) -> Vec<f64> {
        let row = |y: f64| self.1.iter().map(move |x| field(y.to_radians(), x.to_radians()));
        self.0.iter().flat_map(|&y| row(y)).collect()
    }

    /// The gradient and the Laplacian on the unit sphere, from tiny steps along two great circles.
    fn derivatives(&self, field: Field) -> [Vec<f64>; 3] {
        let h = 1e-3 * (self.0[1] - self.0[0]).to_radians().sqrt();
        let north = |y: f64, x: f64, h: f64| field(y + h, x);
        let east = |y: f64, x: f64, h: f64| {
            let (out, up) = (y.cos() * h.cos(), y.sin() * h.cos());
            field(up.atan2(out.hypot(h.sin())), x + h.sin().atan2(out))
        };
        let around = |y, x| east(y, x, h) + east(y, x, -h) + north(y, x, h) + north(y, x, -h);
        [
            self.sample(&|y, x| (east(y, x, h) - east(y, x, -h)) / (2.0 * h)),
            self.sample(&|y, x| (north(y, x, h) - north(y, x, -h)) / (2.0 * h)),
            self.sample(&|y, x| (around(y, x) - 4.0 * field(y, x)) / (h * h)),
        ]
    }

    /// Holds all outputs, at every point, to a share of their largest value.
    fn check(&self, stream: Field, potential: Field, limit: f64) {
        let ([v_rot, minus_u, curl], [u_div, v_div, div]) =
            (self.derivatives(stream), self.derivatives(potential));
        let times = |x: &[f64], factor: f64| x.iter().map(|x| x * factor).collect::<Vec<_>>();
        let sum = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x + y).collect::<Vec<_>>();
        let u_rot = times(&minus_u, -1.0);
        let region = self.region();
        let got =
            region.decompose(&sum(&u_rot, &u_div), &sum(&v_rot, &v_div), None, [true; 8]).unwrap();
        let stream = times(&self.sample(stream), RADIUS);
        let offset = super::mean(&got[2]) - super::mean(&stream);
        let potential = times(&self.sample(potential), RADIUS);
        let [east, north] = region.gradient(&potential).unwrap();
        assert!(error(&east, &u_div) < limit && error(&north, &v_div) < limit);
        let stream = stream.iter().map(|x| x + offset).collect();
        let [curl, div] = [curl, div].map(|x| times(&x, 1.0 / RADIUS));
        let want = [curl, div, stream, potential, u_rot, v_rot, u_div, v_div];
        let errors: Vec<f64> = got.iter().zip(&want).map(|(got, want)| error(got, want)).collect();
        assert!(errors.iter().all(|&error| error < limit), "{errors:?}");
    }

    /// Checks a box with a potential that is zero on its four sides.
    fn check_box(&self, stream: Field, limit: f64) {
        let arch = |axis: &[f64], x: f64| {
            (PI * (x.to_degrees() - axis[0]) / (axis[axis.len() - 1] - axis[0])).sin()
        };
        let size = (self.0[self.0.len() - 1] - self.0[0]).to_radians();
        self.check(stream, &|y, x| 0.2 * size * arch(&self.0, y) * arch(&self.1, x), limit);
    }
}

fn error(got: &[f64], want: &[f64]) -> f64 {
    assert!(got.len() == want.len() && got.iter().all(|x| x.is_finite()));
    let largest = want.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    got.iter().zip(want).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max) / largest
}

/// A smooth function on the sphere, whose flow crosses both poles.
fn waves(y: f64, x: f64) -> f64 {
    (2.0 * y.cos() * x.cos() + y.sin()).sin() + y.cos() * x.sin() * y.sin()
}

#[test]
fn a_box_across_the_seam() {
    Mesh(steps(20.0, 1.0, 41), steps(-40.0, 1.0, 81)).check_box(&waves, 1e-4);
}

#[test]
fn a_box_with_mercator_latitudes() {
    let latitudes = steps(-0.3, 0.02, 70).iter().map(|y| y.sinh().atan().to_degrees()).collect();
    Mesh(latitudes, steps(100.0, 1.0, 60)).check_box(&waves, 1e-4);
}

#[test]
fn a_box_with_cells_of_ten_metres() {
    let stream = |y: f64, x: f64| 1e-4 * (1e4 * y).sin() * (7e3 * x).cos();
    let mesh = Mesh(steps(45.0, 1e-4, 200), steps(7.0, 1e-4, 300));
    mesh.check_box(&stream, 1e-3);
}

#[test]
fn a_band_keeps_its_zonal_and_meridional_flows() {
    let edge = 30f64.to_radians();
    let harmonic = |y: f64| y.tan().asinh() + edge.tan().asinh();
    let potential = |y: f64, x: f64| harmonic(y) + (3.0 * y).cos() * (1.0 + (2.0 * x).sin());
    let stream = |y, x| waves(y, x) + harmonic(y);
    Mesh(steps(-30.0, 1.0, 61), steps(0.0, 1.0, 360)).check(&stream, &potential, 1e-4);
}

#[test]
fn caps_with_and_without_the_pole() {
    // Where the pole's row is left out, the parts are of first order in the last ring.
    for (edge, count, limit) in [(50.0, 41, 1e-4), (50.5, 40, 1e-4), (50.0, 40, 1e-3)] {
        let rim = f64::to_radians(edge).sin().powi(2);
        let potential = |y: f64, x: f64| (y.sin().powi(2) - rim) * (1.0 + waves(y, x + 1.0));
        let north = steps(edge, 1.0, count);
        let south = north.iter().rev().map(|y| -y).collect();
        for latitudes in [north, south] {
            Mesh(latitudes, steps(0.0, 1.6, 225)).check(&waves, &potential, limit);
        }
    }
}

fn rms(values: &[f64]) -> f64 {
    (dot(values, values) / values.len() as f64).sqrt()
}

fn noise(count: usize, seed: u64) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| rng.f64() - 0.5).collect()
}

/// A sheared and bent grid, a box, a band, and a sector with a pole.
fn kinds_of_grid() -> [Box<dyn Calculus>; 4] {
    let point = |j: f64, i: f64| frame([0.6 * i + 0.1 * j, 30.0 + 0.4 * j + 0.001 * i * i]);
    let frames = (0..70 * 55).map(|at| point((at / 55) as f64, (at % 55) as f64)).collect();
    let lat_lon = |first: f64, step: f64, columns: usize| {
        Box::new(LatLon::new(&steps(first, 0.5, 61), &steps(0.0, step, columns)).unwrap())
    };
    let curved = Box::new(Curved::new(frames, [70, 55]));
    [curved, lat_lon(20.0, 0.5, 80), lat_lon(-10.0, 1.5, 240), lat_lon(60.0, 1.0, 90)]
}

#[test]
fn the_transposed_laplacian_is_the_transpose() {
    for grid in kinds_of_grid() {
        // The formulas of the sector's pole are left out.
        let (len, width) = (grid.cells().len(), grid.flat().columns);
        let [mut a, mut b] = [1, 2].map(|seed| noise(len, seed));
        if width == 90 {
            a[len - 5 * width..].fill(0.0);
            b[len - width..].fill(0.0);
        }
        let [east, north] = grid.gradient(&a);
        let ratio =
            dot(&grid.divergence(&east, &north), &b) / dot(&a, &grid.transposed_laplacian(&b));
        assert!((ratio - 1.0).abs() < 1e-10, "{ratio}");
    }
}

#[test]
fn a_rough_wind_leaves_little_divergence_even_on_the_edge() {
    for grid in kinds_of_grid().into_iter().take(3) {
        let (len, width) = (grid.cells().len(), grid.flat().columns);
        let [u, v] = [1, 2].map(|seed| noise(len, seed));
        let region = Regional { grid, radius: 1.0 };
        let whole = region.decompose(&u, &v, None, [true; 8]).unwrap();
        let rest = region.decompose(&whole[4], &whole[5], None, [true; 8]).unwrap();
        let share = rms(&rest[1]) / rms(&whole[1]);
        // White noise is the worst case. On the curved grid, a direct solver finds that no potential
        // leaves less than 0.22, and Poisson's equation alone leaves 1.1.
        assert!(share < 0.25, "{share} with {width} columns");
        assert!(rms(&whole[3][..width]) < 1e-12, "the potential is zero on the edge");
    }
}

#[test]
fn a_cap_or_its_sector_does_not_amplify_rounding() {
    let caps = [-90.0, -89.75, -89.5, 70.5, 70.25].map(|first| (first, 720));
    for (first, columns) in caps.into_iter().chain([(-90.0, 300), (70.0, 200)]) {
        let mesh = Mesh(steps(first, 0.5, 40), steps(0.0, 0.5, columns));
        let [u, v, exact] = mesh.derivatives(&waves);
        let [u, v] = [u, v].map(|x| Vec::from_iter(x.iter().map(|x| (x * 1e3).round() / 1e3)));
        let got = mesh.region().decompose(&u, &v, None, std::array::from_fn(|k| k == 1)).unwrap();
        let wrong = difference(&super::scaled(got[1].clone(), RADIUS), &exact);
        let rings = Vec::from_iter(wrong.chunks(columns).map(rms));
        let nearest = if first < 0.0 { &rings[..4] } else { &rings[36..] };
        // Unfiltered, the error grows as this over the cosine of the latitude.
        let at_the_equator = 1e-3 / 12f64.sqrt() / 0.5f64.to_radians();
        // A sector has ends, where its polynomials keep more noise.
        let factor = if columns == 720 { 5.0 } else { 10.0 };
        assert!(rms(nearest) < factor * at_the_equator, "{first}: {rings:?}");
    }
}

#[test]
fn a_strong_wave_near_a_pole_is_no_noise() {
    for columns in [360, 100] {
        let mesh = Mesh(steps(80.0, 1.0, 9), steps(0.0, 1.0, columns));
        let [east, _] = mesh.region().gradient(&mesh.sample(&|_, x| (30.0 * x).sin())).unwrap();
        assert!(
            error(&east, &mesh.sample(&|y, x| 30.0 * (30.0 * x).cos() / y.cos() / RADIUS)) < 0.02
        );
    }
}

#[test]
fn a_narrow_jet_near_a_pole_is_no_noise() {
    let mesh = Mesh(steps(80.0, 0.5, 20), steps(0.0, 0.5, 720));
    let width = 1.2f64.to_radians();
    // Each of its waves is below 1% of the field's standard deviation, which is 0.1.
    let jet = |x: f64| 0.08 * (-((x - 2.0) / width).powi(2)).exp();
    let slope = |y: f64, x: f64| -2.0 * (x - 2.0) / width.powi(2) * jet(x) / y.cos() / RADIUS;
    let [east, _] = mesh.region().gradient(&mesh.sample(&|y, x| jet(x) + 2.0 * y)).unwrap();
    let error = error(&east, &mesh.sample(&slope));
    assert!(error < 0.01, "{error}");
}

#[test]
fn a_sector_that_touches_a_pole() {
    let potential = |y: f64, x: f64| (y.sin().powi(2) - 0.75) * y.cos().powi(2) * (2.0 * x).sin();
    for first in [60.0, -90.0] {
        Mesh(steps(first, 0.5, 61), steps(0.0, 1.0, 91)).check(&waves, &potential, 1e-3);
    }
}

#[test]
fn the_stream_function_has_zero_mean() {
    let mesh = Mesh(steps(0.0, 0.5, 61), steps(0.0, 1.0, 20));
    let (u, v) = (mesh.sample(&|y, _| -y.cos()), mesh.sample(&|_, _| 0.0));
    let got = mesh.region().decompose(&u, &v, None, std::array::from_fn(|k| k == 2)).unwrap();
    assert!(error(&got[2], &mesh.sample(&|y, _| RADIUS * (y.sin() - 0.25))) < 1e-4);
    assert_eq!(got.iter().filter(|output| output.is_empty()).count(), 7);
}

#[test]
fn coordinates_in_single_precision_add_no_noise() {
    let mesh = Mesh(steps(60.0, 1e-3, 200), steps(300.0, 1e-3, 200));
    let round = |axis: &[f64]| axis.iter().map(|&x| f64::from(x as f32)).collect();
    let got = Mesh(round(&mesh.0), round(&mesh.1)).region().gradient(&mesh.sample(&waves)).unwrap();
    for (got, want) in got.into_iter().zip(mesh.derivatives(&waves)) {
        assert!(error(&super::scaled(got, RADIUS), &want) < 2e-4);
    }
}

#[test]
fn holes_are_filled_smoothly_and_data_kept() {
    let mesh = Mesh(steps(-30.0, 1.0, 61), steps(0.0, 1.0, 360));
    let whole = mesh.sample(&waves);
    for (size, limit) in [(0.06, 2e-3), (0.3, 0.1)] {
        let in_hole = |y: f64, x: f64| y.hypot(x.min(2.0 * PI - x)) < size;
        let holed = mesh.sample(&|y, x| if in_hole(y, x) { f64::NAN } else { waves(y, x) });
        let mut filled = holed.clone();
        mesh.region().fill(&mut filled).unwrap();
        assert!(error(&filled, &whole) < limit, "{}", error(&filled, &whole));
        assert!(holed.iter().zip(&filled).all(|(x, y)| x.is_nan() || x == y));
    }
    let mut lone = vec![f64::NAN; whole.len()];
    assert!(mesh.region().fill(&mut lone).is_err());
    lone[777] = 3.0;
    mesh.region().fill(&mut lone).unwrap();
    assert!(error(&lone, &vec![3.0; whole.len()]) < 1e-12);
}

#[test]
fn unusable_grids_are_refused_with_the_cause() {
    let even = [0.0, 1.0, 2.0];
    let cases: [(&[f64], &[f64], &str); 6] = [
        (&[0.0, 1.0], &even, "at least 3 latitudes"),
        (&[0.0, 1.0, 1.0], &even, "distinct"),
        (&[0.0, 1.0, 9.0], &even, "gradually"),
        (&[89.0, 90.0, 91.0], &even, "beyond a pole"),
        (&even, &[0.0, 1.0, 2.5], "evenly spaced"),
        (&even, &[0.0, 180.0, 360.0], "more than once"),
    ];
    for (latitudes, longitudes, cause) in cases {
        let message = Regional::new(latitudes, longitudes, 1.0).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
