//! Coefficients as values: iteration, copies, arithmetic and serialisation.

use crate::common::*;
use fastrand::Rng;
use favest::{Coefficients, Complex64, ScalarCoefficients};

/// Real and complex fields of unequal degrees.
fn examples() -> [Coefficients; 4] {
    let rng = &mut Rng::with_seed(1);
    [
        real_coefficients(rng, 1),
        real_coefficients(rng, 5),
        complex_coefficients(rng, 3),
        complex_coefficients(rng, 5),
    ]
}

/// A scalar with a mean, which is real if `c` is.
fn scalar(c: &Coefficients) -> ScalarCoefficients {
    ScalarCoefficients::from_slice(&[vec![Complex64::ONE], c.to_vecs().0].concat()).unwrap()
}

#[test]
fn iteration_and_checked_copies_follow_the_documented_order() {
    for c in examples() {
        let ((a, b), s) = (c.to_vecs(), scalar(&c));
        assert_eq!((c.iter().len(), s.iter().len()), (a.len(), a.len() + 1));
        for (index, (l, m, pair)) in c.iter().enumerate() {
            assert!(m.unsigned_abs() <= l);
            assert_eq!((l * (l + 1)) as isize + m - 1, index as isize);
            assert_eq!(pair, [a[index], b[index]]);
        }
        let expected = c.iter().map(|(l, m, [a, _])| (l, m, a));
        assert!(s.iter().eq([(0, 0, Complex64::ONE)].into_iter().chain(expected)));
        assert_eq!((c.try_to_vecs().unwrap(), s.try_to_vec().unwrap()), ((a, b), s.to_vec()));
        assert_eq!((c.try_clone().unwrap(), s.try_clone().unwrap()), (c, s));
    }
}

#[test]
fn sums_and_differences_pad_the_lower_degree() {
    let all = examples();
    for (a, b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        let (s, t) = (scalar(a), scalar(b));
        for (sign, c, u) in [(1.0, a.plus(b), s.plus(&t)), (-1.0, a.minus(b), s.minus(&t))] {
            let (c, u) = (c.unwrap(), u.unwrap());
            assert_eq!([c.degree(), u.degree()], [a.degree().max(b.degree()); 2]);
            assert!(c.is_real() && u.is_real() || !a.is_real() || !b.is_real());
            for (l, m, [curl_free, div_free]) in c.iter() {
                assert_eq!(curl_free, a.curl_free(l, m) + sign * b.curl_free(l, m));
                assert_eq!(div_free, a.div_free(l, m) + sign * b.div_free(l, m));
            }
            assert!(u.iter().all(|(l, m, value)| value == s.get(l, m) + sign * t.get(l, m)));
        }
    }
}

#[test]
fn a_multiple_is_real_only_for_a_real_factor() {
    for c in examples() {
        for factor in [Complex64::new(-2.5, 0.0), Complex64::new(0.5, 3.0)] {
            let times = |values: Vec<Complex64>| Vec::from_iter(values.iter().map(|c| c * factor));
            let (found, s) = (c.scaled(factor).unwrap(), scalar(&c));
            assert_eq!(flat(&found), times(flat(&c)));
            assert_eq!(s.scaled(factor).unwrap().to_vec(), times(s.to_vec()));
            assert_eq!(found.is_real(), c.is_real() && factor.im == 0.0);
        }
    }
}

#[test]
fn arithmetic_never_gives_a_value_out_of_range() {
    let large = ScalarCoefficients::from_slice(&[Complex64::new(9e279, 9e279); 4]).unwrap();
    let opposite = large.scaled(-1.0).unwrap();
    let huge = Complex64::new(1e300, 1e300);
    for result in [large.plus(&large), large.minus(&opposite), large.scaled(huge)] {
        assert!(result.unwrap_err().to_string().contains("exceeds 1e280"));
    }
    for factor in [f64::NAN, f64::INFINITY] {
        let error = Coefficients::zeros(1).unwrap().scaled(factor).unwrap_err();
        assert!(error.to_string().contains("must be finite"));
    }
}

#[cfg(feature = "serde")]
mod serialization {
    use super::*;
    use serde_json::{from_str, to_string};

    #[test]
    fn the_written_form_stays() {
        let text = r#"{"curl_free":[[1.0,2.0],[3.0,0.0],[0.0,0.0]],"div_free":[[0.0,0.0],[0.0,0.0],[4.0,5.0]]}"#;
        let c: Coefficients = from_str(text).unwrap();
        assert_eq!(c.curl_free(1, -1), Complex64::new(1.0, 2.0));
        assert_eq!(c.div_free(1, 1), Complex64::new(4.0, 5.0));
        assert_eq!(to_string(&c).unwrap(), text);
        let text = r#"{"coefficients":[[7.0,0.0],[-1.0,2.0],[3.0,0.0],[1.0,2.0]]}"#;
        let c: ScalarCoefficients = from_str(text).unwrap();
        assert_eq!((c.get(0, 0).re, c.get(1, 0).re, c.is_real()), (7.0, 3.0, true));
        assert_eq!(to_string(&c).unwrap(), text);
    }

    #[test]
    fn every_value_comes_back() {
        for c in examples() {
            assert_eq!(from_str::<Coefficients>(&to_string(&c).unwrap()).unwrap(), c);
        }
    }

    #[test]
    fn bad_records_are_refused() {
        for (curl_free, div_free, words) in [
            ("[]", "[]", "L(L+2)"),
            ("[[0,0],[0,0],[0,0]]", "[[0,0]]", "expected 3"),
            ("[[0,0],[0,0],[0,0]]", "[[0,0],[0,1e300],[0,0]]", "coefficient 1 is larger"),
        ] {
            let text = format!(r#"{{"curl_free":{curl_free},"div_free":{div_free}}}"#);
            let message = from_str::<Coefficients>(&text).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
        let error = from_str::<ScalarCoefficients>(r#"{"coefficients":[[0,0]]}"#).unwrap_err();
        assert!(error.to_string().contains("(L+1)²"));
    }
}
