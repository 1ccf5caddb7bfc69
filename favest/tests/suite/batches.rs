//! Batches in every precision and arrangement, and one plan shared by threads.

use crate::common::*;
use fastrand::Rng;
use favest::{
    Coefficients, Complex64, Engine, Fields, FieldsMut, Number, Plan, Rule, ScalarCoefficients,
};
use num_complex::Complex32;
use std::f64::consts::PI;

/// An odd count, so that a field is left over wherever two share a transform.
const COUNT: usize = 3;
const DEGREE: usize = 6;

trait Kind: Number + PartialEq + std::fmt::Debug {
    /// The relative L2 error allowed. That of doubles is NFFT3's.
    const TOLERANCE: f64;
    /// What the closed forms are multiplied by: complex for a complex kind.
    const FACTOR: Complex64;
    fn narrow(value: Complex64) -> Self;
    fn widen(self) -> Complex64;
}

macro_rules! kinds {
    ($($type:ty: $tolerance:literal, $im:literal, $narrow:expr, $widen:expr;)*) => {$(
        impl Kind for $type {
            const TOLERANCE: f64 = $tolerance;
            const FACTOR: Complex64 = Complex64::new(1.5, $im);
            fn narrow(value: Complex64) -> Self {
                ($narrow as fn(Complex64) -> Self)(value)
            }
            fn widen(self) -> Complex64 {
                ($widen as fn(Self) -> Complex64)(self)
            }
        }
    )*};
}

kinds! {
    f32: 1e-5, 0.0, (|z| z.re as f32), (|x| f64::from(x).into());
    f64: 1e-10, 0.0, (|z| z.re), (|x| x.into());
    Complex32: 1e-5, -0.7, (|z| Complex32::new(z.re as f32, z.im as f32)), (|z| Complex64::new(z.re.into(), z.im.into()));
    Complex64: 1e-10, -0.7, (|z| z), (|z| z);
}

fn wide<T: Kind>(values: &[T]) -> Vec<Complex64> {
    values.iter().map(|value| value.widen()).collect()
}

/// Field `k` of the scalars is `(k+1) z + x + xy`, and of the vectors its gradient plus `k+2` times
/// a solid rotation about the axis. These are the scalar's coefficients.
fn scalar_coefficients(k: usize, factor: Complex64) -> ScalarCoefficients {
    let (of_x, of_xy) = ((2.0 * PI / 3.0).sqrt(), Complex64::I * (2.0 * PI / 15.0).sqrt());
    let of_z = (k + 1) as f64 * (4.0 * PI / 3.0).sqrt();
    let mut c = ScalarCoefficients::zeros(DEGREE).unwrap();
    for (l, m, value) in [
        (1, 0, of_z.into()),
        (1, -1, of_x.into()),
        (1, 1, (-of_x).into()),
        (2, -2, of_xy),
        (2, 2, -of_xy),
    ] {
        c.set(l, m, value * factor).unwrap();
    }
    c
}

fn vector_coefficients(k: usize, factor: Complex64) -> Coefficients {
    let mut c = scalar_coefficients(k, factor).gradient(1.0).unwrap();
    c.set_div_free(1, 0, -factor * (k + 2) as f64 * (8.0 * PI / 3.0).sqrt()).unwrap();
    c
}

fn scalars<T: Kind>(rule: &Rule) -> Vec<T> {
    let field = |k: usize| rule.points().map(move |[x, y, z]| (k + 1) as f64 * z + x + x * y);
    (0..COUNT).flat_map(field).map(|value| T::narrow(T::FACTOR * value)).collect()
}

fn vectors<T: Kind, const N: usize>(rule: &Rule) -> Vec<[T; N]> {
    let value = |k: usize, point @ [x, y, _]: [f64; 3], [lon, colat]: [f64; 2]| {
        let (gradient, spin) = ([1.0 + y, x, (k + 1) as f64], [-y, x, 0.0]);
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let cartesian = [0, 1, 2]
            .map(|i| gradient[i] - dot(gradient, point) * point[i] + (k + 2) as f64 * spin[i]);
        let east = [-lon.sin(), lon.cos(), 0.0];
        let north = [-colat.cos() * lon.cos(), -colat.cos() * lon.sin(), colat.sin()];
        let component =
            |i: usize| if N == 3 { cartesian[i] } else { dot(cartesian, [east, north][i]) };
        std::array::from_fn(|i| T::narrow(T::FACTOR * component(i)))
    };
    let field = |k| rule.points().zip(rule.angles()).map(move |(p, angles)| value(k, p, angles));
    (0..COUNT).flat_map(field).collect()
}

fn apart<T: Copy, const N: usize>(values: &[[T; N]]) -> [Vec<T>; N] {
    std::array::from_fn(|i| values.iter().map(|value| value[i]).collect())
}

/// `analyze_batch` where there is a grid, and `forward_batch` elsewhere.
fn to_coefficients<C: favest::Harmonics>(plan: &Plan, fields: &Fields, out: &mut [C]) {
    match plan.rule().grid() {
        Some(_) => plan.analyze_batch(fields, out).unwrap(),
        None => plan.forward_batch(fields, out).unwrap(),
    }
}

fn check_vectors<T: Kind, const N: usize>(plan: &Plan) {
    let context = format!("{plan:?}, {N} × {}", std::any::type_name::<T>());
    let values = vectors::<T, N>(plan.rule());
    let c: Vec<_> = (0..COUNT).map(|k| vector_coefficients(k, T::FACTOR)).collect();
    let parts = apart(&values);
    let separate = match &parts[..] {
        [u, v] => Fields::east_north(u, v),
        parts => Fields::cartesian(&parts[0], &parts[1], &parts[2]),
    };
    for fields in [Fields::interleaved(&values), separate] {
        // The outputs start dirty and complex.
        let mut found = vec![complex_coefficients(&mut Rng::with_seed(1), DEGREE); COUNT];
        to_coefficients(plan, &fields, &mut found);
        for (found, expected) in found.iter().zip(&c) {
            assert_close(&flat(found), &flat(expected), T::TOLERANCE, &context);
            assert_eq!(found.is_real(), T::FACTOR.im == 0.0, "{context}");
        }
    }

    let mut together = vec![[T::narrow(Complex64::ONE); N]; values.len()];
    let mut found = apart(&together);
    plan.adjoint_batch(&c, FieldsMut::interleaved(&mut together)).unwrap();
    let separate = match &mut found[..] {
        [u, v] => FieldsMut::east_north(u, v),
        [x, y, z] => FieldsMut::cartesian(x, y, z),
        _ => unreachable!(),
    };
    plan.adjoint_batch(&c, separate).unwrap();
    for found in [found, apart(&together)] {
        assert_close(&wide(&found.concat()), &wide(&parts.concat()), T::TOLERANCE, &context);
    }
}

fn check_kind<T: Kind>(plan: &Plan) {
    check_vectors::<T, 2>(plan);
    check_vectors::<T, 3>(plan);
    let context = format!("{plan:?}, {}", std::any::type_name::<T>());
    let values = scalars::<T>(plan.rule());
    let c: Vec<_> = (0..COUNT).map(|k| scalar_coefficients(k, T::FACTOR)).collect();
    let mut found = vec![scalar_coefficients(7, Complex64::I); COUNT];
    to_coefficients(plan, &Fields::scalar(&values), &mut found);
    for (found, expected) in found.iter().zip(&c) {
        assert_close(&found.to_vec(), &expected.to_vec(), T::TOLERANCE, &context);
    }
    let mut found = vec![T::narrow(Complex64::ONE); values.len()];
    plan.adjoint_batch(&c, FieldsMut::scalar(&mut found)).unwrap();
    assert_close(&wide(&found), &wide(&values), T::TOLERANCE, &context);
}

/// A Gauss–Legendre rule turned about the x axis, so that it is exact and has no rings.
fn tilted() -> Rule {
    let rule = Rule::gauss_legendre(DEGREE).unwrap();
    let points = rule.points().map(|[x, y, z]| [x, 0.6 * y - 0.8 * z, 0.8 * y + 0.6 * z]);
    Rule::new(points.collect(), rule.weights().unwrap().collect()).unwrap()
}

#[test]
fn every_engine_precision_and_arrangement_gives_the_closed_forms() {
    let grids =
        [Rule::gauss_legendre(DEGREE), Rule::regular(8, 14), Rule::regular_without_poles(7, 13)];
    for rule in grids.map(Result::unwrap).into_iter().chain([tilted()]) {
        for engine in ENGINES {
            let plan = plan(&rule, DEGREE, engine);
            check_kind::<f32>(&plan);
            check_kind::<f64>(&plan);
            check_kind::<Complex32>(&plan);
            check_kind::<Complex64>(&plan);
        }
    }
}

/// Both directions of a batch of winds, and of their eastward components as scalars.
#[derive(PartialEq)]
struct Results {
    vector: Vec<Coefficients>,
    scalar: Vec<ScalarCoefficients>,
    winds: Vec<[f64; 2]>,
    scalars: Vec<f64>,
}

impl Results {
    fn of_batch(plan: &Plan, winds: &[[f64; 2]]) -> Self {
        let (count, [u, v]) = (winds.len() / plan.rule().len(), apart(winds));
        let mut vector = vec![Coefficients::zeros(plan.degree()).unwrap(); count];
        let mut scalar = vec![ScalarCoefficients::zeros(plan.degree()).unwrap(); count];
        to_coefficients(plan, &Fields::east_north(&u, &v), &mut vector);
        to_coefficients(plan, &Fields::scalar(&u), &mut scalar);
        let (mut winds, mut scalars) = (winds.to_vec(), u);
        plan.adjoint_batch(&vector, FieldsMut::interleaved(&mut winds)).unwrap();
        plan.adjoint_batch(&scalar, FieldsMut::scalar(&mut scalars)).unwrap();
        Results { vector, scalar, winds, scalars }
    }

    fn of_single_calls(plan: &mut Plan, winds: &[[f64; 2]]) -> Self {
        let mut all = Results { vector: vec![], scalar: vec![], winds: vec![], scalars: vec![] };
        for wind in winds.chunks(plan.rule().len()) {
            let [u, _] = apart(wind);
            let (vector, scalar) = match plan.rule().grid() {
                Some(_) => (plan.analyze(wind).unwrap(), plan.analyze_scalar(&u).unwrap()),
                None => (plan.forward(wind).unwrap(), plan.forward_scalar(&u).unwrap()),
            };
            all.winds.extend(plan.adjoint::<[f64; 2]>(&vector).unwrap());
            all.scalars.extend(plan.adjoint_scalar::<f64>(&scalar).unwrap());
            all.vector.push(vector);
            all.scalar.push(scalar);
        }
        all
    }
}

#[test]
fn bits_depend_neither_on_the_batch_nor_on_the_threads() {
    let mut rng = Rng::with_seed(2);
    for (rule, degree, engine) in [
        (Rule::regular(37, 72).unwrap(), 35, Engine::Native),
        (Rule::regular_without_poles(270, 540).unwrap(), 269, Engine::Native),
        (Rule::gauss_legendre(40).unwrap(), 40, Engine::Native),
        (listed(&Rule::healpix(8).unwrap()), 16, Engine::Native),
        (awkward_rule(&mut rng, 2000), 30, Engine::Native),
        (Rule::regular(8, 14).unwrap(), 6, Engine::Direct),
    ] {
        let winds: Vec<[f64; 2]> = random(&mut rng, 5 * rule.len());
        let on =
            |threads| Plan::builder(&rule, degree).engine(engine).threads(threads).build().unwrap();
        let expected = Results::of_single_calls(&mut on(1), &winds);
        for threads in [1, 2, 3, 7] {
            let plan = on(threads);
            assert!(Results::of_batch(&plan, &winds) == expected, "{plan:?}, {threads} threads");
        }
    }
}

#[test]
fn single_precision_results_are_within_1e_5_of_double_at_a_high_degree() {
    let (mut rng, degree) = (Rng::with_seed(3), 359);
    let plan = plan(&Rule::regular(361, 720).unwrap(), degree, Engine::Native);
    let c = [(); 2].map(|()| real_coefficients(&mut rng, degree));
    let len = c.len() * plan.rule().len();
    let (mut single, mut double) = (vec![[0.0_f32; 2]; len], vec![[0.0_f64; 2]; len]);
    plan.adjoint_batch(&c, FieldsMut::interleaved(&mut single)).unwrap();
    plan.adjoint_batch(&c, FieldsMut::interleaved(&mut double)).unwrap();
    let widened: Vec<_> = single.iter().map(|value| value.map(f64::from)).collect();
    assert_close(&widened, &double, 1e-5, "synthesis");

    // Coefficients are doubles, so the precision of the input must not change the arithmetic.
    let (mut found, mut expected) = (c.clone(), c);
    plan.analyze_batch(&Fields::interleaved(&single), &mut found).unwrap();
    plan.analyze_batch(&Fields::interleaved(&widened), &mut expected).unwrap();
    assert_eq!(found, expected);
}

#[test]
fn threads_share_one_plan() {
    let mut rng = Rng::with_seed(4);
    for rule in [Rule::regular(13, 24).unwrap(), awkward_rule(&mut rng, 200)] {
        for engine in ENGINES {
            let mut plan = Plan::builder(&rule, 11).engine(engine).threads(2).build().unwrap();
            let cases = [1, 2, 3, 4].map(|count| {
                let winds: Vec<[f64; 2]> = random(&mut rng, count * rule.len());
                (Results::of_single_calls(&mut plan, &winds), winds)
            });
            let (plan, start) = (&plan, &std::sync::Barrier::new(cases.len()));
            std::thread::scope(|scope| {
                for (expected, winds) in &cases {
                    scope.spawn(move || {
                        start.wait();
                        for _ in 0..5 {
                            // NFFT3's threads add in any order, so its last bits vary.
                            let (found, context) =
                                (Results::of_batch(plan, winds), format!("{plan:?}"));
                            assert_close(&found.winds, &expected.winds, 1e-12, &context);
                            assert_close(&found.scalars, &expected.scalars, 1e-12, &context);
                            assert!(engine == Engine::Nfft || found == *expected, "{context}");
                        }
                    });
                }
            });
        }
    }
}

#[test]
fn batches_of_different_kinds_join() {
    let rule = Rule::gauss_legendre(DEGREE).unwrap();
    let (single, complex) = (vectors::<f32, 2>(&rule), vectors::<Complex64, 3>(&rule));
    let fields: Fields =
        [Fields::interleaved(&single), Fields::interleaved(&complex)].into_iter().collect();
    for engine in ENGINES {
        let mut found = vec![Coefficients::zeros(DEGREE).unwrap(); 2 * COUNT];
        plan(&rule, DEGREE, engine).forward_batch(&fields, &mut found).unwrap();
        for (k, found) in found.iter().enumerate() {
            let factor = if k < COUNT { f32::FACTOR } else { Complex64::FACTOR };
            assert_close(
                &flat(found),
                &flat(&vector_coefficients(k % COUNT, factor)),
                1e-6,
                "joined",
            );
        }
    }
}

#[test]
fn bad_batches_are_refused() {
    let rule = Rule::gauss_legendre(3).unwrap();
    for engine in ENGINES {
        let plan = plan(&rule, 3, engine);
        let mut c = vec![Coefficients::zeros(3).unwrap(); 2];
        let (good, mut bad) = ([1.0_f32; 64], [1.0_f32; 64]);
        bad[40] = f32::NAN;
        let mut forward = |fields: Fields| plan.forward_batch(&fields, &mut c);
        refused(forward(Fields::east_north(&good, &bad)), "sample 40 is not finite");
        refused(forward(Fields::east_north(&good, &good[1..])), "expected 64");
        refused(forward(Fields::east_north(&good[1..], &good[1..])), "found 63");
        assert!(forward(Fields::east_north(&good[..32], &good[..32])).is_err());
        assert!(forward(Fields::scalar(&good)).is_err());
        c[1].set_div_free(1, 0, 1e50.into()).unwrap();
        let mut out = [[0.0_f32; 2]; 64];
        refused(plan.adjoint_batch(&c, FieldsMut::interleaved(&mut out)), "single precision");
        plan.forward_batch(&Fields::east_north(&good[..0], &good[..0]), &mut c[..0]).unwrap();
    }
}
