//! Formal errors against Monte Carlo, lines of sight, and outliers.

use crate::common::*;
use fastrand::Rng;
use favest::analysis::{Analysis, NoticeKind, Options, Smoothness};
use favest::{Coefficients, Engine, Fields, Rule};

const DEGREE: usize = 3;

fn gaussian(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

/// Random points, and a field on them.
fn stations(rng: &mut Rng, count: usize) -> (Rule, Coefficients, Vec<[f64; 2]>) {
    let rule = Rule::from_angles(&random_angles(rng, count), None).unwrap();
    let c = real_coefficients(rng, DEGREE);
    let field = plan(&rule, DEGREE, Engine::Direct).adjoint(&c).unwrap();
    (rule, c, field)
}

fn analysis(rule: &Rule, options: Options) -> favest::Result<Analysis> {
    Analysis::new(&rule.clone().into(), &options.degree(DEGREE))
}

#[test]
fn formal_errors_are_the_scatter_of_many_fits() {
    const TRIALS: usize = 600;
    let mut rng = Rng::with_seed(1);
    let (rule, _, field) = stations(&mut rng, 120);
    let errors: Vec<[f64; 2]> =
        field.iter().map(|_| [0.1 + rng.f64(), 0.1 + 3.0 * rng.f64()]).collect();
    let correlations: Vec<f64> = field.iter().map(|_| 1.3 * rng.f64() - 0.35).collect();
    let mut noisy = Vec::new();
    for k in (0..TRIALS).flat_map(|_| 0..field.len()) {
        let (first, rho) = (gaussian(&mut rng), correlations[k]);
        let second = rho * first + (1.0 - rho * rho).sqrt() * gaussian(&mut rng);
        noisy.push([field[k][0] + errors[k][0] * first, field[k][1] + errors[k][1] * second]);
    }
    for smoothness in [0.0, 0.05] {
        let options =
            Options::default().standard_errors(errors.clone()).correlations(correlations.clone());
        let options = options.smoothness(Smoothness::Fixed(smoothness));
        let one = Fields::interleaved(&noisy[..field.len()]);
        let formal = analysis(&rule, options.clone().covariance(true))
            .unwrap()
            .fits(&one)
            .unwrap()
            .0
            .remove(0)
            .1;
        let fits = analysis(&rule, options).unwrap().fits(&Fields::interleaved(&noisy)).unwrap().0;
        let mean = |values: &[f64]| values.iter().sum::<f64>() / TRIALS as f64;
        // The scatter of 600 values is known to 3%.
        let check = |values: Vec<f64>, error: f64| {
            let middle = mean(&values);
            let scatter = mean(&Vec::from_iter(values.iter().map(|x| (x - middle).powi(2)))).sqrt();
            assert!((scatter - error).abs() <= 0.11 * error, "{scatter} is not {error}");
        };
        for k in 0..3 {
            check(fits.iter().map(|fit| fit.1.rotation[k]).collect(), formal.rotation_error[k]);
            check(fits.iter().map(|fit| fit.1.glide[k]).collect(), formal.glide_error[k]);
        }
        let (curl_free, div_free) = formal.coefficient_errors().unwrap();
        let lists: Vec<_> = fits.iter().map(|fit| flat(&fit.0)).collect();
        for (k, error) in curl_free.iter().chain(&div_free).enumerate() {
            check(lists.iter().map(|list| list[k].re).collect(), error.re);
            check(lists.iter().map(|list| list[k].im).collect(), error.im);
        }
        assert_eq!(formal.degrees_of_freedom, 240 - 30);
        let chi_squared = mean(&Vec::from_iter(fits.iter().map(|fit| fit.1.chi_squared)));
        assert!(smoothness > 0.0 || (chi_squared - 210.0).abs() < 3.0, "{chi_squared}");
    }
}

#[test]
fn lines_of_sight_give_the_field_unless_they_are_parallel() {
    let mut rng = Rng::with_seed(2);
    let (rule, truth, field) = stations(&mut rng, 400);
    let fit = |azimuths: Vec<f64>| {
        let along = |([u, v], azimuth): (&[f64; 2], &f64)| {
            let (sin, cos) = azimuth.to_radians().sin_cos();
            [sin, cos].map(|part| part * (u * sin + v * cos))
        };
        let seen: Vec<_> = field.iter().zip(&azimuths).map(along).collect();
        let analysis = analysis(&rule, Options::default().lines_of_sight(azimuths)).unwrap();
        analysis.coefficients(&Fields::interleaved(&seen)).unwrap()
    };
    assert_close(
        &flat(&fit((0..400).map(|_| 360.0 * rng.f64()).collect()).0[0]),
        &flat(&truth),
        1e-10,
        "",
    );
    assert!(fit(vec![90.0; 400]).1.iter().any(|notice| notice.to_string().contains("parallel")));
}

#[test]
fn a_gross_outlier_is_named_or_clipped() {
    let mut rng = Rng::with_seed(3);
    let (rule, truth, mut field) = stations(&mut rng, 1000);
    field.as_flattened_mut().iter_mut().for_each(|value| *value += 0.05 * gaussian(&mut rng));
    let fit = |field: &[[f64; 2]], options| {
        analysis(&rule, options).unwrap().coefficients(&Fields::interleaved(field)).unwrap()
    };
    let named = |field: &[[f64; 2]]| {
        let outlier =
            fit(field, Options::default()).1.into_iter().find(|it| it.kind == NoticeKind::Outlier);
        outlier.map(|notice| notice.place.unwrap().point)
    };
    assert_eq!(named(&field), None);
    field[321][1] = 300.0;
    assert_eq!(named(&field), Some(321));
    let (found, notices) = fit(&field, Options::default().clip(4.0));
    assert_eq!(notices.iter().find(|it| it.kind == NoticeKind::Clipped).unwrap().rejected, [321]);
    assert_close(&flat(&found[0]), &flat(&truth), 0.02, "");
}

#[test]
fn an_outlier_that_bends_the_fit_to_itself_is_clipped() {
    let mut rng = Rng::with_seed(4);
    let (rule, truth, mut field) = stations(&mut rng, 300);
    field.as_flattened_mut().iter_mut().for_each(|value| *value += 0.05 * gaussian(&mut rng));
    let mut errors = vec![[0.05; 2]; 300];
    (field[0][0], errors[0]) = (30.0, [0.001; 2]);
    let analysis = analysis(&rule, Options::default().standard_errors(errors).clip(4.0)).unwrap();
    let (found, statistics) = analysis.fits(&Fields::interleaved(&field)).unwrap().0.remove(0);
    assert_eq!(statistics.rejected, [0]);
    assert_close(&flat(&found), &flat(&truth), 0.03, "");
}

#[test]
fn a_sharp_feature_is_no_outlier_but_a_scalars_zero_is() {
    let rule = Rule::healpix(16).unwrap();
    let is_told = |values: Vec<f64>| {
        let analysis = analysis(&rule, Options::default()).unwrap();
        let notices = analysis.scalar_coefficients(&Fields::scalar(&values)).unwrap().1;
        notices.iter().any(|notice| notice.kind == NoticeKind::Outlier)
    };
    assert!(!is_told(
        rule.points().map(|[x, y, _]| y + 45.0 * (100.0 * (x - 1.0)).exp()).collect()
    ));
    assert!(is_told(
        rule.points()
            .enumerate()
            .map(|(k, [_, y, _])| if k == 9 { 0.0 } else { 300.0 + y })
            .collect()
    ));
}

#[test]
fn impossible_errors_are_refused() {
    let rule = Rule::healpix(2).unwrap();
    let with_errors = |error| Options::default().standard_errors(vec![[1.0, error]; 48]);
    refused(analysis(&rule, with_errors(0.0)), "standard error");
    refused(analysis(&rule, with_errors(1.0).correlations(vec![1.0; 48])), "correlation");
    refused(analysis(&rule, Options::default().clip(0.5)), "clipping");
    let pinned = Options::default()
        .standard_errors((0..48).map(|k| [if k < 3 { 1e-7 } else { 1.0 }; 2]).collect::<Vec<_>>());
    refused(
        analysis(&rule, pinned).unwrap().fits(&Fields::interleaved(&[[1.0; 2]; 48])),
        "smallest errors",
    );
    let too_high = Options::default().degree(31).covariance(true);
    refused(Analysis::new(&rule.into(), &too_high), "up to degree 30");
}
