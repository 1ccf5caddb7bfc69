//! The calls that allocate their results, against closed forms.

use crate::common::*;
use favest::analysis::{Analysis, Options, Output, Positions};
use favest::{Coefficients, Engine, Fields, Rule, ScalarCoefficients};
use std::f64::consts::PI;

/// Solid rotations with speeds of 1 and 2 at the equator.
fn rotations(rule: &Rule) -> Vec<[f64; 2]> {
    [1.0, 2.0].iter().flat_map(|k| rule.angles().map(move |[_, t]| [k * t.sin(), 0.0])).collect()
}

#[test]
fn many_vectors_go_forward_and_back() {
    let rule = Rule::gauss_legendre(6).unwrap();
    let winds = rotations(&rule);
    for engine in ENGINES {
        let (plan, fields) = (plan(&rule, 6, engine), Fields::interleaved(&winds));
        for sets in [plan.forward_many(&fields), plan.analyze_many(&fields)] {
            let sets: Vec<Coefficients> = sets.unwrap();
            let spins: Vec<f64> = sets.iter().map(|c| -c.div_free(1, 0).re).collect();
            assert_close(&spins, &[1.0, 2.0].map(|k| k * (8.0 * PI / 3.0).sqrt()), 1e-9, "spins");
            assert_close(&plan.adjoint_many(&sets).unwrap(), &winds, 1e-9, "winds");
        }
        refused(plan.forward_many::<ScalarCoefficients>(&fields), "components");
        assert!(plan.adjoint_many::<f32, 3>(&[]).unwrap().is_empty());
    }
}

#[test]
fn the_laplacian_and_its_inverse_match_closed_forms() {
    let rule = Rule::gauss_legendre(6).unwrap();
    let plan = plan(&rule, 6, Engine::Native);
    // z, xy and xyz are harmonics of degrees 1, 2 and 3.
    let field = |[mean, a, b, c]: [f64; 4]| -> Vec<f64> {
        rule.points().map(|[x, y, z]| mean + a * z + b * x * y + c * x * y * z).collect()
    };
    let c: Vec<ScalarCoefficients> =
        plan.analyze_many(&Fields::scalar(&field([5.0, 1.0, 1.0, 1.0]))).unwrap();
    let both = [c[0].laplacian(2.0).unwrap(), c[0].inverse_laplacian(2.0).unwrap()];
    let expected = [field([0.0, -0.5, -1.5, -3.0]), field([0.0, -2.0, -2.0 / 3.0, -1.0 / 3.0])];
    assert_close(&plan.adjoint_scalar_many(&both).unwrap(), &expected.concat(), 1e-12, "both");
    refused(c[0].inverse_laplacian(0.0), "radius");
}

#[test]
fn a_decomposition_is_allocated_on_the_points_of_the_results() {
    let (rule, other) = (Rule::gauss_legendre(6).unwrap(), Rule::healpix(2).unwrap());
    let options = Options::default().radius(2.0).degree(3).points(other.clone().into());
    let analysis = Analysis::new(&Positions::from(rule.clone()), &options).unwrap();
    let winds = rotations(&rule);
    let parts = analysis.decompose(&Fields::interleaved(&winds), &[Output::Vorticity]).unwrap();
    let expected: Vec<f64> =
        [1.0, 2.0].iter().flat_map(|k| other.points().map(move |[_, _, z]| k * z)).collect();
    assert_close(&parts[Output::Vorticity], &expected, 1e-11, "vorticity");
    assert_eq!(parts.degree, 3);
}
