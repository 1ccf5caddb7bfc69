//! Results in single precision, against those in double precision from the same numbers.

use crate::common::random_angles;
use fastrand::Rng;
use favest::analysis::{Analysis, Method, Options, Output};
use favest::{Coefficients, Engine, Fields, FieldsMut, Number, Plan, Rule};

/// Amplitudes that fall as this power of the degree, and the curl-free part's share of them.
type Spectrum = (f64, f64);

const SPECTRA: [Spectrum; 4] = [(0.0, 1.0), (1.5, 1.0), (3.0, 1.0), (1.5, 1e-3)];

/// East and north of a wind that fills every degree.
fn wind(rule: &Rule, degree: usize, (slope, share): Spectrum) -> [Vec<f32>; 2] {
    let mut rng = Rng::with_seed(7);
    let native = |rule: &Rule| Plan::builder(rule, degree).engine(Engine::Native).build().unwrap();
    let grid = Rule::gauss_legendre(degree).unwrap();
    let noise: Vec<_> = (0..grid.len()).map(|_| [rng.f64() - 0.5, rng.f64() - 0.5]).collect();
    let c = native(&grid).forward(&noise).unwrap();
    let c = c.filtered(|l| 1e3 * (1.0 + l as f64).powf(-slope)).unwrap();
    let parts: [Coefficients; 2] = [c.div_free_part().unwrap(), c.curl_free_part().unwrap()];
    let both: Vec<[f64; 2]> = native(rule).adjoint_many(&parts).unwrap();
    let (turning, spreading) = both.split_at(rule.len());
    [0, 1]
        .map(|k| turning.iter().zip(spreading).map(|(a, b)| (a[k] + share * b[k]) as f32).collect())
}

fn results<T: Number + Default>(
    analysis: &Analysis,
    wind: &Fields,
    shape: [usize; 2],
) -> Vec<Vec<T>> {
    let mut arrays = vec![vec![T::default(); shape[1]]; shape[0]];
    let outputs =
        Output::ALL.iter().zip(&mut arrays).map(|(&o, array)| (o, FieldsMut::scalar(array)));
    analysis.helmholtz(wind, outputs).unwrap();
    arrays
}

/// Checks the first `count` outputs.
fn check(rule: &Rule, options: &Options, spectra: &[Spectrum], count: usize) {
    let analysis = Analysis::new(&rule.clone().into(), options).unwrap();
    for &spectrum in spectra {
        let [u, v] = wind(rule, analysis.degree(), spectrum);
        let (wind, shape) = (Fields::east_north(&u, &v), [count, rule.len()]);
        let pairs = results::<f32>(&analysis, &wind, shape)
            .into_iter()
            .zip(results::<f64>(&analysis, &wind, shape));
        for ((found, expected), output) in pairs.zip(Output::ALL) {
            let error: f64 =
                found.iter().zip(&expected).map(|(&a, b)| (f64::from(a) - b).powi(2)).sum();
            let error = (error / expected.iter().map(|b| b * b).sum::<f64>()).sqrt();
            assert!(error < 1e-5, "{output} of {spectrum:?} on {rule:?}: {error:e}");
        }
        let [found, expected] = [true, false].map(|is_single| {
            let (degree, is_scalar, is_cross) = (analysis.degree(), false, false);
            let spectrum =
                favest::front_end::Spectrum { degree, is_scalar, is_cross, is_single, options };
            spectrum.of_fields(&analysis, &wind, &[]).unwrap().0.remove(0)
        });
        for (found, expected) in found.iter().zip(&expected) {
            for (l, ratio) in (1..).zip(found.iter().zip(expected).map(|(a, b)| a / b)) {
                assert!(
                    (ratio - 1.0).abs() < 1e-5,
                    "degree {l} of {spectrum:?} on {rule:?}: {ratio}"
                );
            }
        }
    }
}

#[test]
fn transforms_keep_five_digits_on_steep_and_flat_spectra() {
    let rules = [Rule::regular(361, 720), Rule::regular(73, 144), Rule::octahedral(160)];
    rules.into_iter().for_each(|rule| check(&rule.unwrap(), &Options::default(), &SPECTRA, 8));
}

#[test]
#[ignore = "takes a minute and 4 GB"]
fn transforms_keep_five_digits_at_the_highest_degree_of_single_precision() {
    check(&Rule::gauss_legendre(4096).unwrap(), &Options::default(), &SPECTRA[..2], 2);
}

#[test]
fn fits_keep_five_digits() {
    let options = |degree| Options::default().method(Method::Fit).degree(degree);
    check(&Rule::healpix(48).unwrap(), &options(96), &SPECTRA, 8);
    let random = Rule::from_angles(&random_angles(&mut Rng::with_seed(1), 150_000), None).unwrap();
    check(&random, &options(48), &SPECTRA, 8);
}

#[test]
fn fits_keep_five_digits_of_a_weak_part_and_beside_holes() {
    let options = Options::default().method(Method::Fit).degree(48);
    let random = Rule::from_angles(&random_angles(&mut Rng::with_seed(2), 60_000), None).unwrap();
    for rule in [random, Rule::healpix(24).unwrap()] {
        check(&rule, &options, &[(1.5, 1e-2), (1.5, 1e-4)], 8);
    }
    let grid = Rule::gauss_legendre(48).unwrap();
    for holes in [[700, 2500], [40, 4000], [2400, 2401]] {
        let mut weights: Vec<f64> = grid.weights().unwrap().collect();
        holes.into_iter().for_each(|point| weights[point] = 0.0);
        let rule = Rule::from_angles(&Vec::from_iter(grid.angles()), Some(weights)).unwrap();
        check(&rule, &options, &SPECTRA[..1], 8);
    }
}
