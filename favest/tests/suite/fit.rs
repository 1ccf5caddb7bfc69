//! Least squares.

use crate::common::*;
use fastrand::Rng;
use favest::{Complex64, Engine, Fields, FitOptions, Fitter, Rule, fit};

fn options(change: impl FnOnce(&mut FitOptions)) -> FitOptions {
    let mut options = FitOptions::default();
    change(&mut options);
    options
}

#[test]
fn degree_100_is_recovered_from_60_000_random_points() {
    let mut rng = Rng::with_seed(1);
    let rule = Rule::from_angles(&random_angles(&mut rng, 60_000), None).unwrap();
    let c = real_coefficients(&mut rng, 100);
    let field: Vec<[f64; 2]> = plan(&rule, 100, Engine::Nfft).adjoint(&c).unwrap();
    let found = fit(&rule, &field, 100, &FitOptions::default()).unwrap();
    assert!(found.converged && !found.underdetermined && found.residual < 1e-9, "{found:?}");
    assert_close(&flat(&found.coefficients), &flat(&c), 1e-8, "fit");
}

#[test]
fn every_engine_fits_a_complex_field_and_ignores_masked_samples() {
    let (mut rng, rule) = (Rng::with_seed(2), Rule::healpix(4).unwrap());
    let c = complex_coefficients(&mut rng, 5);
    let mut field: Vec<[Complex64; 3]> = plan(&rule, 5, Engine::Direct).adjoint(&c).unwrap();
    let mut weights: Vec<f64> = (0..rule.len()).map(|_| 1.0 + rng.f64()).collect();
    (field[40][0].re, weights[40]) = (1e200, 0.0);
    (field[41][2].im, weights[41]) = (f64::NAN, 0.0);
    for engine in ENGINES {
        let options = options(|o| (o.engine, o.weights) = (engine, Some(weights.clone())));
        let found = fit(&rule, &field, 5, &options).unwrap();
        assert!(found.converged && !found.underdetermined, "{found:?}");
        assert_close(&flat(&found.coefficients), &flat(&c), 1e-9, &engine.to_string());
    }
}

#[test]
fn on_an_exact_rule_the_penalty_is_a_filter_and_the_residual_is_what_is_cut() {
    let rule = Rule::gauss_legendre(12).unwrap();
    let c = real_coefficients(&mut Rng::with_seed(3), 12);
    let field: Vec<[f64; 2]> = plan(&rule, 12, Engine::Native).adjoint(&c).unwrap();
    let options =
        options(|o| (o.smoothness, o.weights) = (0.05, Some(rule.weights().unwrap().collect())));
    let found = fit(&rule, &field, 8, &options).unwrap();
    let gain = |l: usize| if l > 8 { 0.0 } else { 1.0 / (1.0 + 0.05 * (l * (l + 1)) as f64) };
    let expected = c.filtered(gain).unwrap().with_degree(8).unwrap();
    assert_close(&flat(&found.coefficients), &flat(&expected), 1e-12, "filter");
    let norm = |c| flat(c).iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    let cut = c.filtered(|l| 1.0 - gain(l)).unwrap();
    assert_close(&[found.residual], &[norm(&cut) / norm(&c)], 1e-12, "residual");
}

#[test]
fn too_few_points_and_wide_gaps_are_reported() {
    let mut rng = Rng::with_seed(4);
    let north =
        random_angles(&mut rng, 4000).into_iter().filter(|[_, colatitude]| *colatitude < 1.8);
    let track = (0..900).map(|j| [0.01 * j as f64, 1.0]);
    for angles in [random_angles(&mut rng, 100), north.collect(), track.collect()] {
        let (rule, field) =
            (Rule::from_angles(&angles, None).unwrap(), random::<[f64; 2]>(&mut rng, angles.len()));
        let found = fit(&rule, &field, 15, &options(|o| o.max_iterations = 100)).unwrap();
        assert!(found.underdetermined && found.residual < 1.0, "{found:?}");
    }
}

#[test]
fn an_early_stop_a_zero_field_and_bad_weights() {
    let mut rng = Rng::with_seed(5);
    let rule = Rule::from_angles(&random_angles(&mut rng, 300), None).unwrap();
    let found =
        fit(&rule, &random::<[f64; 3]>(&mut rng, 300), 6, &options(|o| o.max_iterations = 2))
            .unwrap();
    assert!(!found.converged && found.iterations == 2);
    let zero = [[0.0; 2]; 300];
    let found = fit(&rule, &zero, 6, &FitOptions::default()).unwrap();
    assert!(
        found.converged
            && found.residual == 0.0
            && flat(&found.coefficients) == [Complex64::ZERO; 96]
    );
    for weights in [vec![0.0; 300], vec![-1.0; 300], vec![f64::NAN; 300], vec![1.0; 299]] {
        assert!(fit(&rule, &zero, 6, &options(|o| o.weights = Some(weights))).is_err());
    }
}

#[test]
fn a_prepared_fit_recovers_each_field_of_a_batch_and_refuses_a_weighted_nan() {
    let mut rng = Rng::with_seed(6);
    let rule = Rule::from_angles(&random_angles(&mut rng, 300), None).unwrap();
    let truths = [(); 3].map(|()| real_coefficients(&mut rng, 6));
    let sampled = |c| plan(&rule, 6, Engine::Direct).adjoint::<[f64; 2]>(c).unwrap();
    let mut fields: Vec<_> = truths.iter().flat_map(sampled).collect();
    let fitter = Fitter::new(&rule, 6, &FitOptions::default()).unwrap();
    let fits = fitter.fit(&Fields::interleaved(&fields)).unwrap();
    assert_eq!(fits.len(), 3);
    for (found, truth) in fits.iter().zip(&truths) {
        assert!(found.converged && !found.underdetermined, "{found:?}");
        assert_close(&flat(&found.coefficients), &flat(truth), 1e-10, "batch");
    }
    fields[400][1] = f64::NAN;
    assert!(fitter.fit(&Fields::interleaved(&fields)).is_err());
}

#[test]
fn an_analysis_smooths_a_noisy_scalar_with_a_gap() {
    use favest::analysis::{Analysis, Options, Positions};
    let mut rng = Rng::with_seed(4);
    let angles = random_angles(&mut rng, 600);
    let northern =
        Rule::from_angles(&angles, None).unwrap().points().filter(|p| p[2] > -0.5).collect();
    let rule = Rule::from_points(northern).unwrap();
    let pressure: Vec<f64> =
        rule.points().map(|[.., z]| 1e5 + 10.0 * z + rng.f64() - 0.5).collect();
    let mut options = Options::default();
    options.degree = Some(12);
    let analysis = Analysis::new(&Positions::from(rule), &options).unwrap();
    let (found, notices) = analysis.scalar_coefficients(&Fields::scalar(&pressure)).unwrap();
    let exact = 10.0 * (4.0 * std::f64::consts::PI / 3.0).sqrt();
    assert!((found[0].get(1, 0).re / exact - 1.0).abs() < 0.15, "{}", found[0].get(1, 0));
    let quality = notices.iter().find_map(|notice| notice.quality).unwrap();
    let over_noise = quality.held_out_error.unwrap() * 12f64.sqrt();
    assert!(quality.smoothness > 0.0 && (0.9..1.2).contains(&over_noise), "{quality:?}");
}

#[test]
fn a_penalty_of_second_order_damps_as_documented() {
    use favest::analysis::{Analysis, Options, Positions};
    let rule = Rule::gauss_legendre(4).unwrap();
    let rotation: Vec<[f64; 3]> = rule.points().map(|[x, y, _]| [-y, x, 0.0]).collect();
    let rule = Rule::new(rule.points().collect(), rule.weights().unwrap().collect()).unwrap();
    let mut options = Options::default();
    (options.degree, options.smoothness) = (Some(4), "0.25:2".parse().unwrap());
    let analysis = Analysis::new(&Positions::from(rule), &options).unwrap();
    let (found, _) = analysis.coefficients(&Fields::interleaved(&rotation)).unwrap();
    let undamped = (8.0 * std::f64::consts::PI / 3.0).sqrt();
    assert!((found[0].div_free(1, 0).norm() * (1.0 + 0.25 * 4.0) - undamped).abs() < 1e-10);
}

#[test]
fn noise_on_scattered_points_is_fitted_as_by_direct_sums() {
    // The native engine iterates on a grid that stands for the points, and the direct one on them.
    let mut rng = Rng::with_seed(11);
    let rule = Rule::from_angles(&random_angles(&mut rng, 1500), None).unwrap();
    let noise: Vec<[f64; 2]> = random(&mut rng, rule.len());
    let options = FitOptions::default().weights((0..rule.len()).map(|_| 0.5 + rng.f64()).collect());
    let with =
        |engine| fit(&rule, &noise, 7, &options.clone().engine(engine)).unwrap().coefficients;
    assert_close(&flat(&with(Engine::Native)), &flat(&with(Engine::Direct)), 1e-11, "the fit");
}
