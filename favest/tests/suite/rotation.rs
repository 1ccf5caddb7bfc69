//! Rotated coefficients, against the field at rotated points.

use crate::common::*;
use fastrand::Rng;
use favest::{Coefficients, Convention, Engine, Rule, ScalarCoefficients};
use std::f64::consts::PI;

type Matrix = [[f64; 3]; 3];

fn times(matrix: Matrix, x: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| (0..3).map(|k| row[k] * x[k]).sum())
}

/// `Z(α) Y(β) Z(γ)`.
fn euler(angles: [f64; 3]) -> Matrix {
    let [(sa, ca), (sb, cb), (sg, cg)] = angles.map(f64::sin_cos);
    [
        [ca * cb * cg - sa * sg, -ca * cb * sg - sa * cg, ca * sb],
        [sa * cb * cg + ca * sg, -sa * cb * sg + ca * cg, sa * sb],
        [-sb * cg, sb * sg, cb],
    ]
}

/// Some points, and the same ones turned.
fn rules(rng: &mut Rng, matrix: Matrix) -> [Rule; 2] {
    let before = Rule::from_angles(&random_angles(rng, 12), None).unwrap();
    let after = Rule::from_points(before.points().map(|x| times(matrix, x)).collect()).unwrap();
    [before, after]
}

#[test]
fn a_rotated_field_has_the_rotated_vectors_at_the_rotated_points() {
    let mut rng = Rng::with_seed(3);
    let tilts = [0.0, 1e-9, 0.7, PI / 2.0, PI - 1e-9, PI];
    for (degree, tilt) in tilts.map(|tilt| (17, tilt)).into_iter().chain([(1, 0.7), (1000, 2.1)]) {
        let (matrix, c) = (euler([0.3, tilt, -1.1]), real_coefficients(&mut rng, degree));
        let [mut before, mut after] =
            rules(&mut rng, matrix).map(|at| plan(&at, degree, Engine::Direct));
        let field: Vec<[f64; 3]> = before.adjoint(&c).unwrap();
        let expected: Vec<_> = field.into_iter().map(|vector| times(matrix, vector)).collect();
        let rotated = c.rotated(matrix).unwrap();
        let found: Vec<[f64; 3]> = after.adjoint(&rotated).unwrap();
        assert_close(&found, &expected, 1e-11, &format!("degree {degree}, tilt {tilt}"));
        assert!(rotated.is_real());
    }
}

#[test]
fn a_complex_scalar_keeps_its_values() {
    let (mut rng, matrix) = (Rng::with_seed(4), euler([2.0, 1.0, 0.5]));
    let c = ScalarCoefficients::from_slice(&random(&mut rng, 21 * 21)).unwrap();
    let [mut before, mut after] = rules(&mut rng, matrix).map(|at| plan(&at, 20, Engine::Direct));
    let expected: Vec<favest::Complex64> = before.adjoint_scalar(&c).unwrap();
    assert_close(&after.adjoint_scalar(&c.rotated(matrix).unwrap()).unwrap(), &expected, 1e-13, "");
}

#[test]
fn other_matrices_and_complex_fields_are_refused() {
    let c = complex_coefficients(&mut Rng::with_seed(5), 3);
    let diagonal = |z| [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, z]];
    refused(c.rotated(diagonal(-1.0)), "reflection");
    refused(c.rotated(diagonal(1.001)), "orthogonal");
    refused(c.rotated(diagonal(f64::NAN)), "orthogonal");
    refused(c.to_convention(Convention::Healpy), "complex");
    let five = [favest::Complex64::ONE; 5];
    refused(Coefficients::from_convention(Convention::Shtns, &five, &five), "(L+1)(L+2)/2");
}
