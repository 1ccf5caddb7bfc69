//! Harmonics, transforms and operators against formulas worked by hand.

use crate::common::*;
use fastrand::Rng;
use favest::{Coefficients, Complex64, Engine, Rule, ScalarCoefficients, harmonics, paper};
use std::f64::consts::PI;

#[test]
fn single_harmonics_have_the_condon_shortley_phase_even_at_the_poles() {
    // Y_2,±1 = ∓√(15/8π) z (x ± iy).
    let size = (15.0 / (8.0 * PI)).sqrt();
    for point in [[0.48, 0.6, 0.64], [0.0, 0.0, 1.0], [0.0, 0.0, -1.0], [-1.0, 0.0, 0.0]] {
        for m in [1, -1] {
            let ([x, y, z], sign) = (point, m as f64);
            let w = Complex64::new(x, sign * y);
            let value = -sign * size * z * w;
            let gradient = [z.into(), Complex64::new(0.0, sign * z), w].map(|g| -sign * size * g);
            let g = [0, 1, 2].map(|i| (gradient[i] - 2.0 * value * point[i]) / 6f64.sqrt());
            let turned = [y * g[2] - z * g[1], z * g[0] - x * g[2], x * g[1] - y * g[0]];
            assert!((harmonics::scalar(2, m, point).unwrap() - value).norm() < 1e-15);
            assert_close(&harmonics::curl_free(2, m, point).unwrap(), &g, 1e-14, "gradient");
            assert_close(&harmonics::div_free(2, m, point).unwrap(), &turned, 1e-14, "curl");
        }
    }
}

#[test]
fn a_degree_past_underflow_keeps_the_addition_theorem() {
    let (l, point) = (2500, [0.36, 0.0, (1.0 - 0.36_f64 * 0.36).sqrt()]);
    let sum: f64 = (-2500..=2500).map(|m| harmonics::scalar(l, m, point).unwrap().norm_sqr()).sum();
    assert_close(&[sum], &[5001.0 / (4.0 * PI)], 1e-12, "Σ|Y|²");
}

/// `∇(xz) + x × ∇(xy)` on the unit sphere, with a radial part.
fn known_field([x, y, z]: [f64; 3]) -> [f64; 3] {
    [z - z * x, z * y, x + x * x - y * y]
}

#[test]
fn a_gradient_lands_in_curl_free_alone() {
    let rule = Rule::gauss_legendre(8).unwrap();
    let field: Vec<[f64; 3]> = rule.points().map(|[x, _, z]| [z, 0.0, x]).collect();
    // xz = √(2π/15) (Y_2,-1 - Y_21).
    let mut expected = Coefficients::zeros(8).unwrap();
    for m in [-1, 1] {
        expected.set_curl_free(2, m, (-m as f64 * (6.0 * 2.0 * PI / 15.0).sqrt()).into()).unwrap();
    }
    for engine in ENGINES {
        let c = plan(&rule, 8, engine).forward(&field).unwrap();
        assert!(c.is_real());
        assert_close(&flat(&c), &flat(&expected), 1e-10, &engine.to_string());
    }
}

#[test]
fn operators_give_the_potentials_and_their_laplacians() {
    let (rule, radius) = (Rule::gauss_legendre(6).unwrap(), 3.0);
    let mut plan = plan(&rule, 6, Engine::Native);
    let c = plan.forward(&rule.points().map(known_field).collect::<Vec<_>>()).unwrap();
    let scalars = [
        (c.velocity_potential(radius), radius, 2),
        (c.stream_function(radius), radius, 1),
        (c.divergence(radius), -6.0 / radius, 2),
        (c.vorticity(radius), -6.0 / radius, 1),
    ];
    for (scalar, factor, axis) in scalars {
        let expected: Vec<f64> = rule.points().map(|x| factor * x[0] * x[axis]).collect();
        assert_close(&plan.adjoint_scalar(&scalar.unwrap()).unwrap(), &expected, 1e-13, "scalar");
    }
    // ∫ |∇(xz)|² / 2 = 6 · (4π/15) / 2, and the same for xy.
    let energy = c.energy_by_degree();
    assert_close(&[energy[2].curl_free, energy[2].div_free], &[0.8 * PI; 2], 1e-14, "energy");
    assert!(energy.len() == 7 && energy[3].curl_free < 1e-28);

    let (vorticity, divergence) = (c.vorticity(radius).unwrap(), c.divergence(radius).unwrap());
    let wind = Coefficients::from_vorticity_and_divergence(
        &vorticity.with_degree(2).unwrap(),
        &divergence,
        radius,
    );
    assert_close(&flat(&wind.unwrap()), &flat(&c), 1e-14, "wind");
    let gradient = c.velocity_potential(radius).unwrap().gradient(radius).unwrap();
    assert_close(&flat(&gradient), &flat(&c.curl_free_part().unwrap()), 1e-15, "gradient");
    let turned: Vec<_> = rule.points().map(|[x, y, z]| [-z * x, z * y, x * x - y * y]).collect();
    assert_close(&plan.adjoint(&c.div_free_part().unwrap()).unwrap(), &turned, 1e-14, "part");
}

#[test]
fn filters_and_truncation_act_by_degree() {
    let c = complex_coefficients(&mut Rng::with_seed(1), 5);
    let (filtered, cut) = (c.filtered(|l| l as f64).unwrap(), c.with_degree(3).unwrap());
    assert_eq!(filtered.div_free(4, -2), c.div_free(4, -2) * 4.0);
    assert_eq!((cut.degree(), cut.curl_free(3, -3)), (3, c.curl_free(3, -3)));
    assert_eq!(cut.with_degree(5).unwrap(), c.filtered(|l| f64::from(l <= 3)).unwrap());
    let scalar = ScalarCoefficients::from_slice(&[Complex64::I; 4]).unwrap();
    assert_eq!(scalar.filtered(|l| l as f64 + 2.0).unwrap().get(0, 0), 2.0 * Complex64::I);
}

#[test]
fn coefficients_come_back_bit_for_bit() {
    let mut rng = Rng::with_seed(2);
    let bits = |values: &[Complex64]| bytemuck::cast_slice::<_, u64>(values).to_vec();
    for a in [
        random(&mut rng, 15),
        real_coefficients(&mut rng, 3).to_vecs().0,
        vec![Complex64::ZERO; 15],
    ] {
        let c = Coefficients::from_slices(&a, &a).unwrap();
        assert_eq!(bits(&c.to_vecs().1), bits(&a));
        assert_eq!(c.curl_free(2, -1), a[2 * 3 - 1 - 1]);
    }
}

#[test]
fn regular_grids_are_analysed_exactly_up_to_the_degree_that_they_resolve() {
    let mut rng = Rng::with_seed(3);
    let odd = shuffled(&mut rng, &Rule::regular(12, 21).unwrap()).recognize();
    for (rule, degree) in [
        (Rule::regular(73, 144).ok(), 71),
        (Rule::regular_without_poles(16, 31).ok(), 15),
        (odd, 10),
    ] {
        let rule = rule.unwrap();
        assert_eq!(rule.resolved_degree(), Some(degree));
        let c = complex_coefficients(&mut rng, degree);
        let scalar =
            ScalarCoefficients::from_slice(&random(&mut rng, (degree + 1).pow(2))).unwrap();
        for (engine, tolerance) in [(Engine::Native, 1e-13), (Engine::Nfft, 1e-10)] {
            let mut plan = plan(&rule, degree, engine);
            let field: Vec<[Complex64; 3]> = plan.adjoint(&c).unwrap();
            assert_close(&flat(&plan.analyze(&field).unwrap()), &flat(&c), tolerance, "vector");
            let field: Vec<Complex64> = plan.adjoint_scalar(&scalar).unwrap();
            assert_close(
                &plan.analyze_scalar(&field).unwrap().to_vec(),
                &scalar.to_vec(),
                tolerance,
                "scalar",
            );
        }
        let field = vec![[0.0; 2]; rule.len()];
        assert!(plan(&rule, degree + 1, Engine::Native).analyze(&field).is_err());
    }
}

#[test]
fn field_a_has_the_coefficients_of_its_definition() {
    let rule = Rule::gauss_legendre(7).unwrap();
    let field: Vec<_> = rule.points().map(|x| paper::Field::A.at(x)).collect();
    let c = plan(&rule, 7, Engine::Direct).forward(&field).unwrap();
    let (s, v) = (c.stream_function(1.0).unwrap(), c.velocity_potential(1.0).unwrap());
    let wave = 4.0 * 2f64.sqrt() / (3.0 * 385f64.sqrt());
    let expected =
        [(-1.0 / 3f64.sqrt()).into(), wave.into(), 0.04.into(), Complex64::new(0.0, -0.02)];
    assert_close(
        &[s.get(1, 0), s.get(5, 4), v.get(4, 0), v.get(6, 3)],
        &expected,
        1e-14,
        "field A",
    );
}

#[test]
fn the_spectral_norm_is_the_largest_singular_value() {
    // The columns are orthogonal, with lengths 5, 2 and 1; the error has rank one.
    let truth = [[3.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    let rebuilt = truth.map(|[x, y, z]| [x + 1.0, y + 2.0, z + 2.0]);
    assert_close(&[paper::relative_error(&truth, &rebuilt).unwrap()], &[6.0 / 5.0], 1e-14, "norm");
}

#[test]
fn stability_at_degree_one_on_the_equator() {
    // There Y_11 / √2 is all that is left of the second kind's terms, and its length is the same.
    let rule = Rule::from_points(vec![[1.0, 0.0, 0.0]]).unwrap();
    let found = paper::stability_ratios(&rule, 1).unwrap();
    // The first kind has √(2/3) Y_00, Y_20 / √30 and Y_22 / √5; all here in units of Y_00.
    let terms = (2.0_f64 / 3.0).sqrt() + (5.0_f64 / 30.0).sqrt() / 2.0 + (15.0_f64 / 40.0).sqrt();
    let expected = [0.75_f64.sqrt() / (2f64.sqrt() * terms), 0.5_f64.sqrt()];
    assert_close(&[found.curl_free, found.div_free], &expected, 1e-14, "ratios");
}
