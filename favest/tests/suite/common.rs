use fastrand::Rng;
use favest::{Coefficients, Complex64, Engine, Plan, Rule};
use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

pub const ENGINES: [Engine; 3] = [Engine::Nfft, Engine::Native, Engine::Direct];

pub fn plan(rule: &Rule, degree: usize, engine: Engine) -> Plan {
    Plan::builder(rule, degree).engine(engine).build().unwrap()
}

/// A file of the folder that `FAVEST_SHARED` names.
pub fn shared(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("FAVEST_SHARED").expect("FAVEST_SHARED is not set")).join(name)
}

/// Values whose every number is drawn from [-1, 1].
pub fn random<T: bytemuck::Pod>(rng: &mut Rng, len: usize) -> Vec<T> {
    let mut values = vec![T::zeroed(); len];
    bytemuck::cast_slice_mut(&mut values).fill_with(|| 2.0 * rng.f64() - 1.0);
    values
}

pub fn random_angles(rng: &mut Rng, len: usize) -> Vec<[f64; 2]> {
    (0..len).map(|_| [TAU * rng.f64(), (2.0 * rng.f64() - 1.0).acos()]).collect()
}

/// Random points and weights, with the poles and the longitude seams among them.
pub fn awkward_rule(rng: &mut Rng, len: usize) -> Rule {
    let mut angles = random_angles(rng, len);
    angles.extend([[0.0, 0.0], [1.0, 0.0], [2.0, PI], [0.3, 1e-9], [5.0, PI - 1e-9]]);
    angles.extend(
        [PI, -PI, PI.next_down(), 0.0, TAU, -1e-17, 20.0].map(|lon| [lon, 1.0 + rng.f64()]),
    );
    Rule::from_angles(&angles, Some(random(rng, angles.len()))).unwrap()
}

pub fn complex_coefficients(rng: &mut Rng, degree: usize) -> Coefficients {
    let len = degree * (degree + 2);
    Coefficients::from_slices(&random(rng, len), &random(rng, len)).unwrap()
}

/// A real field with a flat spectrum.
pub fn real_coefficients(rng: &mut Rng, degree: usize) -> Coefficients {
    let [a, b] = [(); 2].map(|()| {
        let mut c: Vec<Complex64> = random(rng, degree * (degree + 2));
        for l in 1..=degree {
            let middle = l * (l + 1) - 1;
            c[middle].im = 0.0;
            for m in 1..=l {
                c[middle - m] =
                    if m % 2 == 0 { c[middle + m].conj() } else { -c[middle + m].conj() };
            }
        }
        c
    });
    Coefficients::from_slices(&a, &b).unwrap()
}

pub fn flat(c: &Coefficients) -> Vec<Complex64> {
    let (a, b) = c.to_vecs();
    [a, b].concat()
}

/// Holds the relative L2 error below `tolerance`.
#[track_caller]
pub fn assert_close<T: bytemuck::Pod>(found: &[T], expected: &[T], tolerance: f64, context: &str) {
    assert_eq!(found.len(), expected.len(), "{context}");
    let [found, expected]: [&[f64]; 2] = [found, expected].map(bytemuck::cast_slice);
    let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    let error = (error / expected.iter().map(|b| b * b).sum::<f64>()).sqrt();
    assert!(error < tolerance, "{context}: relative error {error:e}");
}

/// Holds that the call failed, with these words in its message.
#[track_caller]
pub fn refused<T>(result: favest::Result<T>, words: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(words), "{message}");
}

/// The same points and weights, as a list.
pub fn listed(rule: &Rule) -> Rule {
    Rule::new(rule.points().collect(), rule.weights().unwrap().collect()).unwrap()
}

pub fn shuffled(rng: &mut Rng, rule: &Rule) -> Rule {
    let mut nodes: Vec<_> = rule.angles().zip(rule.weights().unwrap()).collect();
    rng.shuffle(&mut nodes);
    let (angles, weights): (Vec<_>, _) = nodes.into_iter().unzip();
    Rule::from_angles(&angles, Some(weights)).unwrap()
}
