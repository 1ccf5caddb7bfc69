//! The analysis layer, against a wind whose decomposition has a closed form.

mod c_grid;
mod curved;
mod degrees;
mod derived_fields;
mod gaps;
mod land;
mod lost_detail;
mod meshes;
mod ocean_grids;
mod pole_rows;
mod staggered;

use crate::common::*;
use fastrand::Rng;
use favest::analysis::{
    Analysis, Flaw, Level, Method, Notice, NoticeKind, Options, Output, Positions, Progress, Step,
    helmholtz,
};
use favest::front_end::{Series, Setting, Synthesis, describe_points, is_global_grid};
use favest::{Complex64, Error, Fields, FieldsMut, Rule};
use std::f64::consts::PI;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const RADIUS: f64 = 3.0;

/// Latitude and longitude in degrees.
type Point = [f64; 2];

/// The outputs, in their usual order, for `ψ = a (xz - z)` and `χ = a y` on a sphere of radius `a`.
fn exact(point: Point) -> [f64; 8] {
    let [(z, c), (sin, cos)] = point.map(|angle| angle.to_radians().sin_cos());
    let (x, y, a) = (c * cos, c * sin, RADIUS);
    let (u_div_free, v_div_free) = (c - (c * c - z * z) * cos, -z * sin);
    let [vorticity, divergence] = [(2.0 * z - 6.0 * x * z) / a, -2.0 * y / a];
    [vorticity, divergence, a * (x * z - z), a * y, u_div_free, v_div_free, cos, -z * sin]
}

/// One slice for each factor.
fn expected(points: &[Point], output: Output, factors: &[f64]) -> Vec<f64> {
    let slice = |factor| points.iter().map(move |&point| factor * exact(point)[output as usize]);
    factors.iter().flat_map(slice).collect()
}

fn wind(points: &[Point], factors: &[f64]) -> [Vec<f64>; 2] {
    [[Output::UDivFree, Output::UCurlFree], [Output::VDivFree, Output::VCurlFree]].map(|parts| {
        let [a, b] = parts.map(|part| expected(points, part, factors));
        a.iter().zip(b).map(|(a, b)| a + b).collect()
    })
}

fn axis(first: f64, step: f64, count: u32) -> Vec<f64> {
    (0..count).map(|k| first + step * f64::from(k)).collect()
}

fn rows(latitudes: &[f64], longitudes: &[f64]) -> Vec<Point> {
    latitudes.iter().flat_map(|&lat| longitudes.iter().map(move |&lon| [lat, lon])).collect()
}

fn small_grid(columns: u32) -> (Positions, Vec<Point>) {
    let (latitudes, longitudes) = (axis(90.0, -15.0, 13), axis(0.0, 15.0, columns));
    (Positions::grid(&latitudes, &longitudes).unwrap(), rows(&latitudes, &longitudes))
}

fn list(points: &[Point]) -> Positions {
    let (latitudes, longitudes): (Vec<_>, Vec<_>) = points.iter().map(|p| (p[0], p[1])).unzip();
    Positions::degrees(&latitudes, &longitudes).unwrap()
}

fn in_degrees(angles: impl IntoIterator<Item = [f64; 2]>) -> Vec<Point> {
    angles.into_iter().map(|[lon, theta]| [90.0 - theta.to_degrees(), lon.to_degrees()]).collect()
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.radius = RADIUS;
    change(&mut options);
    options
}

fn kinds(notices: &[Notice]) -> Vec<NoticeKind> {
    notices.iter().map(|notice| notice.kind).collect()
}

/// Holds all eight outputs to the closed form at `points`, and returns the batch's notices.
#[track_caller]
fn check(analysis: &Analysis, fields: Fields, points: &[Point], factors: &[f64]) -> Vec<Notice> {
    let mut results = vec![vec![f64::NAN; points.len() * factors.len()]; 8];
    let arrays = results.iter_mut().map(|values| FieldsMut::scalar(values));
    let notices = analysis.helmholtz(&fields, Output::ALL.iter().copied().zip(arrays)).unwrap();
    for (&output, found) in Output::ALL.iter().zip(&results) {
        assert_close(found, &expected(points, output, factors), 1e-9, output.name());
    }
    notices
}

#[test]
fn one_call_decomposes_slices_on_grids_in_any_direction_and_precision() {
    let grids = [
        (axis(90.0, -10.0, 19), axis(0.0, 10.0, 36), 17),
        (axis(-85.0, 10.0, 18), axis(-175.0, 10.0, 36), 17),
        (axis(-90.0, 15.0, 13), axis(180.0, -20.0, 19), 11),
    ];
    let (factors, options) = ([1.0, -2.0, 0.5], options(|_| {}));
    for (lats, lons, degree) in grids {
        let points = rows(&lats, &lons);
        let [u, v] = wind(&points, &factors);
        let double = helmholtz(&lats, &lons, &u, &v, Output::ALL, &options).unwrap();
        assert_eq!(
            (double.degree, kinds(&double.notices)),
            (degree, vec![NoticeKind::ChosenDegree])
        );
        let [u32, v32] = [&u, &v].map(|c| c.iter().map(|&x| x as f32).collect::<Vec<_>>());
        let single = helmholtz(&lats, &lons, &u32, &v32, Output::ALL, &options).unwrap();
        for &output in Output::ALL {
            let expected = expected(&points, output, &factors);
            assert_close(&double[output], &expected, 1e-12, output.name());
            let widened: Vec<f64> = single[output].iter().map(|&x| x.into()).collect();
            assert_close(&widened, &expected, 1e-5, output.name());
            let alone = helmholtz(&lats, &lons, &u, &v, &[output], &options).unwrap();
            assert_eq!(alone.outputs, [(output, double[output].to_vec())]);
        }
    }
}

#[test]
fn every_engine_finds_a_grid_that_is_transposed_or_shuffled_and_has_repeats() {
    let (lats, lons) = (axis(90.0, -30.0, 7), axis(0.0, 30.0, 13));
    let columns = rows(&lons, &lats).iter().map(|&[lon, lat]| [lat, lon]).collect();
    let mut shuffled = rows(&lats, &lons);
    Rng::with_seed(1).shuffle(&mut shuffled);
    let transposed = Positions::transposed_grid(&lats, &lons).unwrap();
    for (positions, points) in [(transposed, columns), (list(&shuffled), shuffled)] {
        let [u, v] = wind(&points, &[1.0, 2.0]);
        for engine in ENGINES {
            let analysis = Analysis::new(&positions, &options(|o| o.engine = engine)).unwrap();
            assert_eq!((analysis.method(), analysis.degree()), (Method::Transform, 5));
            assert_eq!(check(&analysis, Fields::east_north(&u, &v), &points, &[1.0, 2.0]), []);
        }
    }
}

#[test]
fn cartesian_samples_give_results_on_other_points() {
    let rule = Rule::gauss_legendre(5).unwrap();
    let [u, v] = wind(&in_degrees(rule.angles()), &[1.0]);
    let vector = |(k, angles)| favest::to_cartesian(angles, [u[k], v[k]]);
    let field: Vec<[f64; 3]> = rule.angles().enumerate().map(vector).collect();
    let far = rule.points().map(|point| point.map(|coordinate| 7.0 * coordinate)).collect();
    let positions = Positions::cartesian(far).unwrap();
    let own = Analysis::new(&positions, &options(|_| {})).unwrap();
    check(&own, Fields::interleaved(&field), &in_degrees(rule.angles()), &[1.0]);
    let stations = in_degrees(random_angles(&mut Rng::with_seed(2), 30));
    let other = Analysis::new(&positions, &options(|o| o.points = Some(list(&stations)))).unwrap();
    check(&other, Fields::interleaved(&field), &stations, &[1.0]);
}

#[test]
fn a_complex_field_and_its_stored_coefficients_give_complex_results() {
    let factor = Complex64::new(1.0, -2.0);
    let turned = |values: Vec<f64>| values.iter().map(|&x| factor * x).collect::<Vec<_>>();
    for (positions, points) in [small_grid(24), small_grid(25)] {
        let (options, [u, v]) = (options(|_| {}), wind(&points, &[1.0]).map(turned));
        let analysis = Analysis::new(&positions, &options).unwrap();
        let (stored, _) = analysis.coefficients(&Fields::east_north(&u, &v)).unwrap();
        let stored = Vec::from_iter(stored.into_iter().map(Series::from));
        assert!(stored[0].is_complex_field());
        let synthesis = Synthesis::new(&positions, 2, &options).unwrap();
        for &output in Output::ALL {
            let [mut direct, mut later] = [(); 2].map(|()| vec![Complex64::ZERO; points.len()]);
            let array = [(output, FieldsMut::scalar(&mut direct))];
            analysis.helmholtz(&Fields::east_north(&u, &v), array).unwrap();
            synthesis.helmholtz(&stored, [(output, FieldsMut::scalar(&mut later))]).unwrap();
            let expected = turned(expected(&points, output, &[1.0]));
            assert_close(&direct, &expected, 1e-12, output.name());
            assert_close(&later, &expected, 1e-10, output.name());
        }
    }
}

#[test]
fn the_spectrum_has_the_closed_forms_energies() {
    let (positions, points) = small_grid(24);
    let [u, v] = wind(&points, &[1.0]).map(|c| c.iter().map(Complex64::from).collect::<Vec<_>>());
    let analysis = Analysis::new(&positions, &options(|o| o.degree = Some(3))).unwrap();
    let (c, _) = analysis.coefficients(&Fields::east_north(&u, &v)).unwrap();
    assert!(!Series::from(c[0].clone()).is_complex_field());
    let found: Vec<_> =
        c[0].energy_by_degree()[1..].iter().map(|e| [e.curl_free, e.div_free]).collect();
    assert_close(&found, &[[4.0 * PI / 3.0; 2], [0.0, 0.8 * PI], [0.0; 2]], 1e-12, "energy");
}

#[test]
fn a_refusal_says_which_value_of_the_batch() {
    let refusal = |columns, method, at: &[usize], value: f64| {
        let (positions, points) = small_grid(columns);
        let [u, mut v] = wind(&points, &[1.0; 3]);
        at.iter().for_each(|point| v[2 * points.len() + point] = value);
        let analysis = Analysis::new(&positions, &options(|o| o.method = method)).unwrap();
        match analysis.coefficients(&Fields::east_north(&u, &v)) {
            Err(Error::Value { place, flaw, .. }) => {
                ([place.field, place.component, place.point], flaw)
            }
            other => panic!("{other:?}"),
        }
    };
    for columns in [24, 25] {
        let missing = refusal(columns, Method::Transform, &[49, 60], f64::NAN);
        assert!(matches!(missing, ([2, 1, 49], Flaw::Missing { count: 2, .. })), "{missing:?}");
        for method in [Method::Best, Method::Fit] {
            assert_eq!(refusal(columns, method, &[60], 1e300), ([2, 1, 60], Flaw::TooLarge));
        }
    }
    let conflict = refusal(25, Method::Best, &[49], 9.0);
    assert!(matches!(conflict, ([2, 1, 49], Flaw::Conflict { twin: 25, .. })), "{conflict:?}");
    let all: Vec<usize> = (0..13 * 24).collect();
    assert_eq!(refusal(24, Method::Fit, &all, f64::NAN), ([2, 1, 0], Flaw::AllMissing));
}

#[test]
fn arrays_of_the_wrong_shape_are_refused() {
    let (positions, points) = small_grid(24);
    let (analysis, [u, v]) =
        (Analysis::new(&positions, &options(|_| {})).unwrap(), wind(&points, &[1.0]));
    assert!(analysis.coefficients(&Fields::scalar(&u)).is_err());
    assert!(analysis.coefficients(&Fields::east_north(&u[1..], &v[1..])).is_err());
    let refuses = |arrays: Vec<FieldsMut>| {
        let outputs = arrays.into_iter().map(|array| (Output::Vorticity, array));
        analysis.helmholtz(&Fields::east_north(&u, &v), outputs).is_err()
    };
    let (mut a, mut b) = (u.clone(), u.clone());
    assert!(!refuses(vec![FieldsMut::scalar(&mut a)]));
    assert!(refuses(vec![FieldsMut::scalar(&mut u.repeat(2))]));
    assert!(refuses(vec![FieldsMut::east_north(&mut a, &mut b)]));
    assert!(refuses(vec![FieldsMut::scalar(&mut a), FieldsMut::scalar(&mut b)]));
}

#[test]
fn the_method_the_degree_and_the_warnings_follow_the_points() {
    let outcome = |positions: &Positions, method, degree| {
        let analysis =
            Analysis::new(positions, &options(|o| (o.method, o.degree) = (method, degree)));
        let analysis = analysis.map_err(|e| e.to_string())?;
        let mut told = kinds(analysis.notices());
        if degree.is_none() {
            assert_eq!(told.remove(0), NoticeKind::ChosenDegree);
            let stated = format!("the degree is {},", analysis.degree());
            assert!(analysis.notices()[0].to_string().starts_with(&stated));
        }
        Ok::<_, String>((analysis.method(), analysis.degree(), told))
    };
    let (best, transform, fit) = (Method::Best, Method::Transform, Method::Fit);
    let healpix = Positions::from(Rule::healpix(4).unwrap());
    assert_eq!(outcome(&healpix, best, None), Ok((fit, 8, vec![])));
    assert_eq!(outcome(&healpix, transform, None), Ok((transform, 8, vec![NoticeKind::Inexact])));

    let weighted = Positions::from(listed(&Rule::regular(13, 24).unwrap()));
    assert_eq!(outcome(&weighted, best, None), Ok((transform, 11, vec![])));
    assert_eq!(outcome(&weighted, transform, None), Ok((transform, 6, vec![])));
    let unscaled = weighted.with_weights(&[1.0; 13 * 24]).unwrap();
    assert_eq!(
        outcome(&unscaled, transform, Some(3)),
        Ok((transform, 3, vec![NoticeKind::WeightSum]))
    );
    let design = Positions::from(Rule::design(9).unwrap());
    assert_eq!(outcome(&design, best, None), Ok((transform, 4, vec![])));

    let stations = Positions::radians(random_angles(&mut Rng::with_seed(3), 99)).unwrap();
    assert!(outcome(&stations, best, None).unwrap_err().contains("give `degree`"));
    assert!(outcome(&stations, transform, Some(3)).unwrap_err().contains("use `fit`"));
    assert_eq!(outcome(&stations, best, Some(3)), Ok((fit, 3, vec![])));

    let region = Positions::grid(&axis(30.0, 5.0, 7), &axis(-10.0, 5.0, 9)).unwrap();
    let refusal = outcome(&region, best, Some(3)).unwrap_err();
    assert!(refusal.contains("latitudes 30 to 60, longitudes -10 to 30"), "{refusal}");
    assert_eq!(outcome(&region, fit, Some(3)), Ok((fit, 3, vec![NoticeKind::FitInRegion])));
    assert_eq!(
        outcome(&small_grid(25).0, fit, None),
        Ok((fit, 11, vec![NoticeKind::RepeatedPoints]))
    );

    let facts = describe_points(&small_grid(25).0).unwrap();
    assert_eq!(facts.grid.unwrap().to_string(), "regular 13×24 with poles");
    assert_eq!(
        (facts.weight_sum, facts.exact_degree, facts.resolved_degree),
        (None, None, Some(11))
    );
}

#[test]
fn a_fit_leaves_out_missing_values_and_probes_each_mask_once() {
    let points = in_degrees(random_angles(&mut Rng::with_seed(4), 200));
    let probes = Arc::new(AtomicUsize::new(0));
    let counter = probes.clone();
    let progress = Progress::new(move |step| {
        counter.fetch_add(matches!(step, Step::Probing { iteration: 1, .. }).into(), Relaxed);
        ControlFlow::Continue(())
    });
    let options = options(|o| (o.degree, o.progress) = (Some(4), Some(progress)));
    let analysis = Analysis::new(&list(&points), &options).unwrap();
    let factors = [1.0, 2.0, 3.0, 4.0];
    let [mut u, v] = wind(&points, &factors);
    (u[207], u[607]) = (f64::NAN, f64::INFINITY);
    for _ in 0..2 {
        let mut notices = check(&analysis, Fields::east_north(&u, &v), &points, &factors);
        assert_eq!(notices.iter().filter(|notice| notice.kind == NoticeKind::Fitted).count(), 4);
        notices.retain(|notice| notice.level == Level::Warning);
        assert_eq!(kinds(&notices), [NoticeKind::LeftOut]);
        assert_eq!(notices[0].place.map(|place| (place.field, place.point)), Some((1, 7)));
        assert_eq!(probes.load(Relaxed), 2);
    }
}

#[test]
fn the_probe_obeys_the_limit_and_the_callback_can_cancel() {
    let points = in_degrees(random_angles(&mut Rng::with_seed(5), 200));
    let [u, v] = wind(&points, &[1.0]);
    let run = |stop: fn(Step) -> bool| {
        let flow =
            move |step| if stop(step) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let progress = Some(Progress::new(flow));
        let options =
            options(|o| (o.degree, o.max_iterations, o.progress) = (Some(6), 2, progress));
        Analysis::new(&list(&points), &options)?.coefficients(&Fields::east_north(&u, &v))
    };
    let (_, notices) = run(|step| matches!(step, Step::Probing { iteration: 3.., .. })).unwrap();
    let told = [NoticeKind::NotConverged, NoticeKind::Underdetermined, NoticeKind::Fitted];
    assert_eq!(kinds(&notices), told);
    assert!(notices[1].to_string().contains("raise `max_iterations`"));
    let stops: [fn(Step) -> bool; 4] = [
        |step| matches!(step, Step::Planning { .. }),
        |step| matches!(step, Step::Fitting { .. }),
        |step| matches!(step, Step::Probing { .. }),
        |step| matches!(step, Step::Finished { .. }),
    ];
    assert!(stops.into_iter().all(|stop| matches!(run(stop), Err(Error::Cancelled))));
}

#[test]
fn threads_share_one_analysis() {
    let (positions, points) = small_grid(25);
    let (analysis, points) = (&Analysis::new(&positions, &options(|_| {})).unwrap(), &points);
    std::thread::scope(|scope| {
        for factor in [1.0, 2.0, 3.0] {
            scope.spawn(move || {
                let [u, v] = wind(points, &[factor; 5]);
                check(analysis, Fields::east_north(&u, &v), points, &[factor; 5])
            });
        }
    });
}

#[test]
fn outputs_have_names() {
    assert!(Output::ALL.iter().all(|output| output.name().parse().ok() == Some(*output)));
    assert!("curl".parse::<Output>().unwrap_err().to_string().contains("one of vorticity, "));
}

#[test]
fn errors_and_notices_give_their_setting() {
    let globe = Positions::from(Rule::gauss_legendre(4).unwrap());
    let stations = Positions::degrees(&[1.0, 20.0, 45.0], &[3.0, 70.0, 9.0]).unwrap();
    let refusal = |positions, options| Analysis::new(positions, &options).unwrap_err().setting();
    assert_eq!(refusal(&stations, Options::default()), Some(Setting::Degree));
    assert_eq!(
        refusal(&stations, Options::default().method(Method::Transform)),
        Some(Setting::Fit)
    );
    assert_eq!(refusal(&globe, Options::default().radius(0.0)), Some(Setting::Radius));
    assert_eq!(refusal(&globe, Options::default().method(Method::Regional)), None);
    let analysis = Analysis::new(&globe, &Options::default()).unwrap();
    assert_eq!(analysis.notices()[0].setting(), Some(Setting::Degree));
}

#[test]
fn a_global_grid_may_lack_its_poles_and_one_column() {
    let axis = |first: f64, len| Vec::from_iter((0..len).map(|k| first + 10.0 * f64::from(k)));
    assert!(is_global_grid(&axis(-80.0, 17), &axis(-180.0, 35)));
    assert!(!is_global_grid(&axis(-70.0, 17), &axis(0.0, 36)));
    assert!(!is_global_grid(&axis(-90.0, 19), &axis(0.0, 34)));
    assert!(!is_global_grid(&axis(-90.0, 19), &[340.0, 350.0, 0.0, 10.0]));
}
