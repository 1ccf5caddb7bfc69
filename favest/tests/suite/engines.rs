//! The fast engines against the direct sums, and against each other.

use crate::common::*;
use fastrand::Rng;
use favest::{Complex64, Engine, Plan, Rule, Sample, Scalar, ScalarCoefficients};

struct Comparison {
    rng: Rng,
    direct: Plan,
    fast: Vec<(Plan, f64)>,
}

impl Comparison {
    fn vectors<S: Sample>(&mut self) {
        let field: Vec<S> = random(&mut self.rng, self.direct.rule().len());
        let c = complex_coefficients(&mut self.rng, self.direct.degree());
        let forward = flat(&self.direct.forward(&field).unwrap());
        let adjoint: Vec<S> = self.direct.adjoint(&c).unwrap();
        for (plan, tolerance) in &mut self.fast {
            let context = format!("{plan:?} {}", std::any::type_name::<S>());
            // The outputs start dirty, and of the other kind.
            let (mut out, mut values) = (c.clone(), field.clone());
            plan.forward_into(&field, &mut out).unwrap();
            assert_close(&flat(&out), &forward, *tolerance, &format!("forward {context}"));
            plan.adjoint_into(&c, &mut values).unwrap();
            assert_close(&values, &adjoint, *tolerance, &format!("adjoint {context}"));
        }
    }

    fn scalars<S: Scalar>(&mut self) {
        let field: Vec<S> = random(&mut self.rng, self.direct.rule().len());
        let c = random(&mut self.rng, (self.direct.degree() + 1).pow(2));
        let c = ScalarCoefficients::from_slice(&c).unwrap();
        let forward = self.direct.forward_scalar(&field).unwrap().to_vec();
        let adjoint: Vec<S> = self.direct.adjoint_scalar(&c).unwrap();
        for (plan, tolerance) in &mut self.fast {
            let context = format!("{plan:?} {}", std::any::type_name::<S>());
            assert_close(
                &plan.forward_scalar(&field).unwrap().to_vec(),
                &forward,
                *tolerance,
                &context,
            );
            assert_close(&plan.adjoint_scalar(&c).unwrap(), &adjoint, *tolerance, &context);
        }
    }
}

fn agree(rule: &Rule, degree: usize) {
    let fast = [(Engine::Nfft, 1e-10), (Engine::Native, 1e-12)];
    let mut all = Comparison {
        rng: Rng::with_seed(degree as u64),
        direct: plan(rule, degree, Engine::Direct),
        fast: fast.map(|(engine, tolerance)| (plan(rule, degree, engine), tolerance)).into(),
    };
    all.vectors::<[f64; 2]>();
    all.vectors::<[Complex64; 3]>();
    all.scalars::<f64>();
    all.vectors::<[f64; 3]>();
    all.scalars::<Complex64>();
    all.vectors::<[Complex64; 2]>();
}

#[test]
fn on_random_points_with_poles_and_seams() {
    let mut rng = Rng::with_seed(1);
    for degree in (1..=9).chain([15, 16, 31, 40]) {
        agree(&awkward_rule(&mut rng, 150), degree);
    }
}

#[test]
fn on_a_few_points() {
    let mut rng = Rng::with_seed(2);
    agree(&Rule::new(vec![[0.6, 0.0, -0.8]], vec![1.0]).unwrap(), 5);
    agree(&awkward_rule(&mut rng, 8), 70);
}

#[test]
fn on_every_kind_of_grid() {
    for (rule, degree) in [
        (Rule::gauss_legendre(1), 1),
        (Rule::gauss_legendre(12), 12),
        (Rule::gauss_legendre_grid(70, 9), 23),
        (Rule::gauss_legendre_grid(1, 1), 3),
        (Rule::regular(2, 3), 4),
        (Rule::regular(19, 36), 17),
        (Rule::regular_without_poles(11, 7), 30),
        (Rule::healpix(1), 2),
        (Rule::healpix(5), 24),
        (Rule::healpix_nested(4), 9),
    ] {
        agree(&rule.unwrap(), degree);
    }
}

#[test]
fn on_lists_that_are_rings() {
    let mut rng = Rng::with_seed(3);
    agree(&listed(&Rule::gauss_legendre(9).unwrap()), 9);
    agree(&shuffled(&mut rng, &Rule::healpix(3).unwrap()), 10);
    agree(&shuffled(&mut rng, &Rule::regular(7, 12).unwrap()).recognize().unwrap(), 5);
    // Rings of any length and first longitude, with no mirror images.
    let mut angles = Vec::new();
    for len in [1, 2, 7, 30, 41] {
        let [first, colatitude] = random_angles(&mut rng, 1)[0];
        angles.extend(
            (0..len).map(|j| [first + std::f64::consts::TAU * j as f64 / len as f64, colatitude]),
        );
    }
    agree(&Rule::from_angles(&angles, Some(random(&mut rng, angles.len()))).unwrap(), 16);
}

#[test]
fn native_keeps_its_accuracy_at_a_high_degree_far_apart_and_near_the_poles() {
    let (mut rng, degree) = (Rng::with_seed(4), 2300);
    let colatitudes = [0.0_f64, 1e-3, 0.02, 0.2, 0.37, 1.0, 1.5701, 2.8, 3.1];
    let rule = Rule::from_angles(&colatitudes.map(|theta| [theta * 2.0, theta]), None).unwrap();
    let c = real_coefficients(&mut rng, degree);
    let [native, direct]: [Vec<[f64; 2]>; 2] = [Engine::Native, Engine::Direct]
        .map(|engine| plan(&rule, degree, engine).adjoint(&c).unwrap());
    for ((theta, native), direct) in colatitudes.iter().zip(native).zip(direct) {
        // Recurrences in cos θ and its square lose digits where those hardly change with θ.
        let is_sensitive = (2.0 * theta).sin().abs() < 0.1;
        let tolerance = if is_sensitive { 1e-11 } else { degree as f64 * 2e-16 };
        assert_close(&native, &direct, tolerance, &format!("colatitude {theta}"));
    }
}

#[test]
fn a_native_round_trip_at_degree_1000_is_good_to_1e_12() {
    let c = real_coefficients(&mut Rng::with_seed(5), 1000);
    let mut plan = plan(&Rule::gauss_legendre(1000).unwrap(), 1000, Engine::Native);
    let wind: Vec<[f64; 2]> = plan.adjoint(&c).unwrap();
    assert_close(&flat(&plan.forward(&wind).unwrap()), &flat(&c), 1e-12, "round trip");
}

#[test]
fn scattered_points_meet_the_accuracy_that_is_asked_for() {
    let (mut rng, degree) = (Rng::with_seed(6), 120);
    let rule = awkward_rule(&mut rng, 600);
    let (c, field) =
        (real_coefficients(&mut rng, degree), random::<[f64; 2]>(&mut rng, rule.len()));
    let mut direct = plan(&rule, degree, Engine::Direct);
    let (forward, adjoint) =
        (flat(&direct.forward(&field).unwrap()), direct.adjoint::<[f64; 2]>(&c).unwrap());
    for accuracy in (1..=13).map(|digits| 10f64.powi(-digits)) {
        let mut plan =
            Plan::builder(&rule, degree).engine(Engine::Native).accuracy(accuracy).build().unwrap();
        let context = format!("accuracy {accuracy:e}");
        assert_close(&flat(&plan.forward(&field).unwrap()), &forward, accuracy, &context);
        assert_close(&plan.adjoint(&c).unwrap(), &adjoint, accuracy, &context);
    }
}

#[test]
fn scattered_points_match_direct_sums_above_degree_1000() {
    let (mut rng, degree) = (Rng::with_seed(10), 1100);
    // The direct sums take only the first points, among which are the poles and the seams. The
    // others are too many to pass for rings, and have no weight.
    let few = awkward_rule(&mut rng, 6);
    let (mut angles, mut weights): (Vec<_>, Vec<_>) =
        few.angles().zip(few.weights().unwrap()).unzip();
    angles.extend(random_angles(&mut rng, 4 * degree));
    weights.resize(angles.len(), 0.0);
    let all = Rule::from_angles(&angles, Some(weights)).unwrap();
    let (mut native, mut direct) =
        (plan(&all, degree, Engine::Native), plan(&few, degree, Engine::Direct));

    let field: Vec<[f64; 2]> = random(&mut rng, all.len());
    let expected = flat(&direct.forward(&field[..few.len()]).unwrap());
    assert_close(&flat(&native.forward(&field).unwrap()), &expected, 1e-11, "forward");

    let c = real_coefficients(&mut rng, degree);
    let found: Vec<[f64; 2]> = native.adjoint(&c).unwrap();
    assert_close(&found[..few.len()], &direct.adjoint(&c).unwrap(), 1e-11, "adjoint");
}

#[test]
fn the_adjoint_identity_holds() {
    let mut rng = Rng::with_seed(7);
    let rule = awkward_rule(&mut rng, 300);
    let (c, field) =
        (complex_coefficients(&mut rng, 14), random::<[Complex64; 3]>(&mut rng, rule.len()));
    for engine in ENGINES {
        let mut plan = plan(&rule, 14, engine);
        let forward = flat(&plan.forward(&field).unwrap());
        let left: Complex64 = flat(&c).iter().zip(forward).map(|(c, f)| c.conj() * f).sum();
        let adjoint: Vec<[Complex64; 3]> = plan.adjoint(&c).unwrap();
        let products =
            adjoint.iter().zip(&field).map(|(a, t)| (0..3).map(|i| a[i].conj() * t[i]).sum());
        let right: Complex64 =
            products.zip(rule.weights().unwrap()).map(|(p, w): (Complex64, _)| p * w).sum();
        assert_close(&[left], &[right], 1e-12, &engine.to_string());
    }
}

#[test]
fn native_bits_depend_neither_on_the_run_nor_on_the_threads() {
    let mut rng = Rng::with_seed(8);
    for rule in [Rule::healpix(20).unwrap(), awkward_rule(&mut rng, 5000)] {
        let field: Vec<[f64; 3]> = random(&mut rng, rule.len());
        let results = [1, 2, 2, 5].map(|threads| {
            let mut plan =
                Plan::builder(&rule, 60).engine(Engine::Native).threads(threads).build().unwrap();
            let c = plan.forward(&field).unwrap();
            (plan.adjoint::<[f64; 3]>(&c).unwrap(), c)
        });
        assert!(results.iter().all(|result| *result == results[0]));
    }
}

#[test]
fn very_large_and_very_small_fields_scale_exactly() {
    let mut rng = Rng::with_seed(9);
    let rule = awkward_rule(&mut rng, 100);
    let field: Vec<[f64; 3]> = random(&mut rng, rule.len());
    for (engine, factor) in
        ENGINES.into_iter().flat_map(|engine| [(engine, 1e240), (engine, 1e-200)])
    {
        let mut plan = plan(&rule, 30, engine);
        let mut there_and_back = |factor: f64| {
            let scaled: Vec<_> = field.iter().map(|value| value.map(|x| x * factor)).collect();
            let c = plan.forward(&scaled).unwrap();
            plan.adjoint::<[f64; 3]>(&c)
                .unwrap()
                .iter()
                .map(|v| v.map(|x| x / factor))
                .collect::<Vec<_>>()
        };
        assert_close(
            &there_and_back(factor),
            &there_and_back(1.0),
            1e-12,
            &format!("{engine} {factor:e}"),
        );
    }
}
