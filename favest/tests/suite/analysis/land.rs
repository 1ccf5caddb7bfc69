//! Currents with land, against a rough flow in a hemisphere whose two parts follow the coast.

use super::*;
use favest::analysis::Missing;

/// The centre of the sea.
const CENTRE: [f64; 3] = [0.6, 0.48, 0.64];

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

/// The outputs on the unit sphere, or NaN on land. The potentials are sums of waves `sin(k·x + p)`
/// and their mirror images in the coast: `χ` is even, so it has no slope across it, and `ψ` is odd.
fn current(point: Point, divergent: f64) -> [f64; 8] {
    let [(z, c), (sin, cos)] = point.map(|angle| angle.to_radians().sin_cos());
    let (x, east, north) = ([c * cos, c * sin, z], [-sin, cos, 0.0], [-z * cos, -z * sin, c]);
    if dot(x, CENTRE) < 0.0 {
        return [f64::NAN; 8];
    }
    let mut rng = Rng::with_seed(3);
    // The value, the Laplacian, and the eastward and northward slopes.
    let mut potential = |parity: f64, gain: f64| {
        let mut sums = [0.0; 4];
        for size in 1..=12 {
            let size = f64::from(size);
            let (k, phase) = ([(); 3].map(|()| size * (2.0 * rng.f64() - 1.0)), 6.0 * rng.f64());
            let mirrored = [0, 1, 2].map(|i| k[i] - 2.0 * dot(k, CENTRE) * CENTRE[i]);
            for (k, sign) in [(k, 1.0), (mirrored, parity)] {
                let (t, (s, c)) = (dot(k, x), (dot(k, x) + phase).sin_cos());
                let laplacian = -s * (dot(k, k) - t * t) - 2.0 * t * c;
                let terms = [s, laplacian, c * dot(k, east), c * dot(k, north)];
                (0..4).for_each(|i| sums[i] += gain * sign * terms[i] / size.powf(1.5));
            }
        }
        sums
    };
    let (psi, chi) = (potential(-1.0, 1.0), potential(1.0, divergent));
    [psi[1], chi[1], psi[0], chi[0], -psi[3], psi[2], chi[2], chi[3]]
}

fn components(points: &[Point], divergent: f64) -> [Vec<f64>; 2] {
    let all: Vec<_> = points.iter().map(|&point| current(point, divergent)).collect();
    [4, 5].map(|k| all.iter().map(|outputs| outputs[k] + outputs[k + 2]).collect())
}

fn with(missing: Missing) -> Options {
    Options::default().radius(1.0).missing(missing)
}

fn decompose(analysis: &Analysis, [u, v]: &[Vec<f64>; 2], outputs: &[Output]) -> Vec<Vec<f64>> {
    let mut results = vec![vec![0.0; u.len()]; outputs.len()];
    let arrays = results.iter_mut().map(|values| FieldsMut::scalar(values));
    analysis.helmholtz(&Fields::east_north(u, v), outputs.iter().copied().zip(arrays)).unwrap();
    results
}

/// The relative error of an output over the sea, but for a potential's constant.
fn error(found: &[f64], points: &[Point], output: Output, divergent: f64) -> f64 {
    let mut sea = Vec::new();
    for (&found, &point) in found.iter().zip(points) {
        let want = current(point, divergent)[output as usize];
        assert_eq!(found.is_nan(), want.is_nan(), "{output} at {point:?}");
        sea.extend((!want.is_nan()).then_some([point[0].to_radians().cos(), found - want, want]));
    }
    let is_potential = matches!(output, Output::StreamFunction | Output::VelocityPotential);
    let norm = |k: usize| {
        let sum = |term: &dyn Fn(f64) -> f64| sea.iter().map(|at| at[0] * term(at[k])).sum::<f64>();
        let mean = if is_potential { sum(&|x| x) / sum(&|_| 1.0) } else { 0.0 };
        sum(&|x| (x - mean).powi(2)).sqrt()
    };
    norm(1) / norm(2)
}

/// On a 3° grid, the shortest waves span six cells, and the last cell before the coast holds most
/// of the error of derivatives and parts. The potentials feel it less.
fn bound(output: Output) -> f64 {
    if matches!(output, Output::StreamFunction | Output::VelocityPotential) { 0.05 } else { 0.1 }
}

#[track_caller]
fn check_all(analysis: &Analysis, wind: &[Vec<f64>; 2], points: &[Point]) {
    for (&output, found) in Output::ALL.iter().zip(decompose(analysis, wind, Output::ALL)) {
        let error = error(&found, points, output, 1.0);
        assert!(error < bound(output), "{output}: {error}");
    }
}

#[test]
fn one_run_gives_the_derivatives_and_two_parts_that_follow_the_coast() {
    let (lats, lons) = (axis(-88.5, 3.0, 60), axis(0.0, 3.0, 120));
    let (positions, points) = (Positions::grid(&lats, &lons).unwrap(), rows(&lats, &lons));
    let wind = components(&points, 1.0);
    let [land, zero, smooth] = [Missing::Land, Missing::Zero, Missing::Smooth]
        .map(|missing| Analysis::new(&positions, &with(missing)).unwrap());
    check_all(&land, &wind, &points);
    let psi = Output::StreamFunction;
    for other in [&zero, &smooth] {
        assert!(error(&decompose(other, &wind, &[psi])[0], &points, psi, 1.0) > 0.1);
    }
    let bits = |values: &[f64]| values.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
    for (&output, together) in Output::ALL.iter().zip(decompose(&land, &wind, Output::ALL)) {
        assert!(bits(&decompose(&land, &wind, &[output])[0]) == bits(&together), "{output}");
    }
    let [ours, theirs] = [&land, &smooth].map(|one| decompose(one, &wind, &Output::ALL[..2]));
    assert!(bits(&ours.concat()) == bits(&theirs.concat()));
    let fields = Fields::east_north(&wind[0], &wind[1]);
    assert!(land.coefficients(&fields).unwrap().0 == zero.coefficients(&fields).unwrap().0);

    let mut out = vec![[0.0_f64; 2]; points.len()];
    let mut from = |kind: Output| {
        land.wind([(kind, Fields::scalar(&wind[0]))], FieldsMut::interleaved(&mut out))
    };
    assert!(from(psi).is_ok());
    assert!(from(Output::Vorticity).unwrap_err().to_string().contains("stream function"));
}

#[test]
fn a_constant_row_at_the_pole_reaches_no_output() {
    let (lats, lons) = (axis(-78.0, 3.0, 57), axis(0.0, 3.0, 120));
    let (positions, points) = (Positions::grid(&lats, &lons).unwrap(), rows(&lats, &lons));
    let mut wind = components(&points, 1.0);
    wind.iter_mut().for_each(|values| values[56 * 120..].fill(50.0));
    check_all(&Analysis::new(&positions, &with(Missing::Land)).unwrap(), &wind, &points);
}

#[test]
fn staggered_currents_follow_the_coast() {
    let east = (axis(-88.5, 3.0, 60), axis(0.0, 3.0, 120));
    let north = (axis(-90.0, 3.0, 61), axis(1.5, 3.0, 120));
    let [(of_u, points), (of_v, others)] = [east, north]
        .map(|(lats, lons)| (Positions::grid(&lats, &lons).unwrap(), rows(&lats, &lons)));
    let ([u, _], [_, v]) = (components(&points, 1.0), components(&others, 1.0));
    let analysis = Analysis::staggered(&of_u, &of_v, &with(Missing::Land)).unwrap();
    let outputs = [Output::StreamFunction, Output::VelocityPotential, Output::UDivFree];
    for (output, found) in outputs.into_iter().zip(decompose(&analysis, &[u, v], &outputs)) {
        let error = error(&found, &points, output, 1.0);
        assert!(error < bound(output), "{output}: {error}");
    }
}

#[test]
fn absent_polar_rows_are_land() {
    let uneven = [axis(-78.0, 1.5, 26), axis(-39.0, 3.0, 26), axis(39.0, 1.5, 35)].concat();
    for (lats, columns, transposed) in [
        (axis(90.0, -3.0, 57), 121, false),
        (axis(-76.5, 3.0, 56), 120, true),
        (uneven, 120, false),
    ] {
        let lons = axis(20.0, 3.0, columns);
        let (positions, points) = if transposed {
            let points = rows(&lons, &lats).iter().map(|&[lon, lat]| [lat, lon]).collect();
            (Positions::transposed_grid(&lats, &lons).unwrap(), points)
        } else {
            (Positions::grid(&lats, &lons).unwrap(), rows(&lats, &lons))
        };
        let analysis = Analysis::new(&positions, &with(Missing::Land)).unwrap();
        assert!(kinds(analysis.notices()).contains(&NoticeKind::AbsentPoints));
        check_all(&analysis, &components(&points, 1.0), &points);
        let unasked = Analysis::new(&positions, &Options::default()).unwrap();
        assert_eq!(unasked.method(), Method::Regional);
    }
}

#[test]
fn two_absent_caps_are_zeros_to_rounding() {
    let (lats, lons) = (axis(-90.0, 10.0, 19), axis(0.0, 10.0, 36));
    let mut rng = Rng::with_seed(1);
    let given = [(); 2].map(|()| (0..15 * 36).map(|_| rng.f64()).collect::<Vec<_>>());
    let whole = given.each_ref().map(|values| [&[0.0; 72], &values[..], &[0.0; 72]].concat());
    let on = |lats: &[f64]| {
        Analysis::new(&Positions::grid(lats, &lons).unwrap(), &with(Missing::Zero)).unwrap()
    };
    let found = decompose(&on(&lats[2..17]), &given, Output::ALL);
    for (found, want) in found.iter().zip(decompose(&on(&lats), &whole, Output::ALL)) {
        assert_close(found, &want[72..17 * 36], 1e-12, "an output");
    }
    assert_eq!(on(&lats[3..16]).method(), Method::Regional);
}

#[test]
fn regions_and_meshes_give_the_vorticity_and_the_stream_function() {
    let spiral = |k: u32| {
        let z = (2.0 * f64::from(k) + 1.0) / 3000.0 - 1.0;
        [z.asin().to_degrees(), f64::from(k) * 137.507_764 % 360.0]
    };
    let region = rows(&axis(-60.0, 2.0, 50), &axis(0.0, 2.0, 70));
    for (points, degree) in [(region, None), ((0..3000).map(spiral).collect(), Some(24))] {
        let mut options = with(Missing::Land);
        options.degree = degree;
        options.smoothness = favest::analysis::Smoothness::Fixed(0.0);
        options.max_iterations = 60;
        let analysis = Analysis::new(&list(&points), &options).unwrap();
        let outputs = [Output::Vorticity, Output::StreamFunction];
        let found = decompose(&analysis, &components(&points, 0.0), &outputs);
        for (output, found) in outputs.into_iter().zip(found) {
            let error = error(&found, &points, output, 0.0);
            assert!(error < 0.05, "{output} at degree {degree:?}: {error}");
        }
    }
}
