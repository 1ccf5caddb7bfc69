//! Against inputs and outputs of the authors' Matlab package, at L = 10.

use crate::common::*;
use favest::matlab::{FaVeST_adj, FaVeST_fwd, QpS2, Session};
use favest::{Complex64, Engine, Rule, nfft, paper};
use favest_mat::{self as mat, Variable};
use std::f64::consts::PI;
use std::path::Path;

struct Reference(Vec<Variable>);

impl Reference {
    fn open(path: &Path) -> Self {
        Reference(mat::read(std::fs::File::open(path).unwrap(), 1 << 20).unwrap())
    }

    fn variable(&self, name: &str) -> &Variable {
        self.0.iter().find(|variable| variable.name == name).unwrap()
    }

    fn real<T: bytemuck::Pod>(&self, name: &str) -> &[T] {
        bytemuck::cast_slice(&self.variable(name).re)
    }

    fn complex(&self, name: &str) -> Vec<Complex64> {
        let Variable { re, im, .. } = self.variable(name);
        re.iter().zip(im.as_ref().unwrap()).map(|(&re, &im)| Complex64::new(re, im)).collect()
    }

    fn check(&self) {
        let (t, x, w): (&[[f64; 3]], _, _) = (self.real("T"), self.real("x"), self.real("w"));
        let (f1, f2) = FaVeST_fwd(t, 10, x, Some(w)).unwrap();
        assert_close(&f1, &self.complex("F1"), 1e-10, "F1");
        assert_close(&f2, &self.complex("F2"), 1e-10, "F2");
        let f = FaVeST_adj(&self.complex("F1"), &self.complex("F2"), x).unwrap();
        let by_column: Vec<f64> =
            (0..3).flat_map(|axis| f.iter().map(move |f| f[axis].re)).collect();
        assert_close(&by_column, self.real("Trec"), 1e-10, "Trec");
    }
}

fn gauss_legendre() -> Reference {
    Reference::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/gl_L10_b.mat"))
}

#[test]
fn gauss_legendre_and_field_b() {
    let reference = gauss_legendre();
    reference.check();
    let (w, x_sph, x_ca) = QpS2(10, "GL").unwrap();
    assert_close(&w, reference.real("w"), 1e-14, "w");
    assert_close(&x_sph, reference.real("x"), 1e-14, "x");
    let field: Vec<_> = x_ca.iter().map(|&x| favest::paper::Field::B.at(x)).collect();
    assert_close(&field, reference.real("T"), 1e-10, "T");
}

#[test]
#[ignore = "needs a file with Womersley's points, which the project may not hold: set FAVEST_SHARED"]
fn a_design_and_field_c() {
    Reference::open(&shared("matlab/sd_L10_c.mat")).check();
}

#[test]
fn a_session_follows_changes_of_weights_points_and_degree() {
    let reference = gauss_legendre();
    let (t, x): (&[[f64; 3]], &[[f64; 2]]) = (reference.real("T"), reference.real("x"));
    let turned: Vec<_> = x.iter().map(|[lon, colat]| [lon + 0.1, *colat]).collect();
    let mut session = Session::new(Engine::Native, 1);
    for (degree, x, w) in
        [(10, x, Some(reference.real("w"))), (10, x, None), (10, &turned, None), (4, &turned, None)]
    {
        let (found, expected) = (session.forward(t, degree, x, w), FaVeST_fwd(t, degree, x, w));
        assert_close(&found.unwrap().1, &expected.unwrap().1, 1e-10, "F2");
    }
}

#[test]
fn a_session_switches_to_the_papers_sequence_and_back() {
    let (w, x, points) = QpS2(30, "GL").unwrap();
    let t: Vec<_> = points.iter().map(|&point| paper::Field::A.at(point)).collect();
    let (mut session, mut options) = (Session::default(), nfft::Options::default());
    for paper_sequence in [false, true, false] {
        options.paper_sequence = paper_sequence;
        session.set_nfft(options);
        let (f1, f2) = session.forward(&t, 30, &x, Some(&w)).unwrap();
        let f = session.adjoint(&f1, &f2, &x).unwrap();
        let f: Vec<_> = f.iter().map(|f| f.map(|z| z.re)).collect();
        let error = paper::relative_error(&t, &f).unwrap();
        assert_eq!((error / 4.3287e-12 - 1.0).abs() < 0.05, paper_sequence, "{error:e}");
    }
}

#[test]
fn the_packages_angles_lose_a_small_longitude_and_keep_the_rest() {
    let points = vec![[1.0, 1e-9, 0.0], [0.0, -0.6, 0.8], [0.0, 0.0, -1.0]];
    let rule =
        paper::with_package_angles(&Rule::new(points, vec![1.0, 2.0, 3.0]).unwrap()).unwrap();
    let expected = [[0.0, PI / 2.0], [1.5 * PI, 0.6f64.asin()], [0.0, PI]];
    assert_close(&rule.angles().collect::<Vec<_>>(), &expected, 1e-15, "angles");
    assert!(rule.weights().unwrap().eq([1.0, 2.0, 3.0]));
}

#[test]
fn complex_fields_are_linear_and_bad_shapes_are_refused() {
    let reference = gauss_legendre();
    let (x, w) = (reference.real("x"), Some(reference.real("w")));
    let turn = Complex64::new(0.3, -2.0);
    let t: Vec<_> = reference.real::<[f64; 3]>("T").iter().map(|t| t.map(|t| turn * t)).collect();
    let (f1, f2) = FaVeST_fwd(&t, 10, x, w).unwrap();
    assert_close(
        &f1,
        &reference.complex("F1").iter().map(|c| c * turn).collect::<Vec<_>>(),
        1e-10,
        "F1",
    );
    let first = FaVeST_adj(&f1, &f2, x).unwrap()[0][0];
    assert_close(&[first], &[turn * reference.real::<f64>("Trec")[0]], 1e-10, "f");
    assert!(FaVeST_adj(&f1[1..], &f2[1..], x).is_err() && FaVeST_adj(&[], &[], x).is_err());
    assert!(FaVeST_fwd(&t[1..], 10, x, w).is_err() && QpS2(10, "HP").is_err());
}
