//! Bad input gets an error that names the cause, and loses nothing.

use crate::common::*;
use favest::{
    Coefficients, Complex64, Engine, MAX_DEGREE, Plan, Rule, ScalarCoefficients, harmonics, nfft,
};

#[test]
fn bad_rules() {
    let pole = [0.0, 0.0, 1.0];
    refused(Rule::new(vec![], vec![]), "at least one point");
    refused(Rule::new(vec![pole; 2], vec![1.0]), "expected 2 weights, found 1");
    refused(Rule::new(vec![pole; 2], vec![1.0, f64::INFINITY]), "weight 1 is not finite");
    refused(Rule::from_points(vec![pole, [0.0, f64::NAN, 0.0]]), "point 1 is not finite");
    refused(Rule::from_points(vec![pole, [0.0, 1.001, 0.0]]), "point 1 is not on the unit sphere");
    refused(Rule::from_points(vec![[1e300; 3]]), "point 0 is not on the unit sphere");
    refused(Rule::from_angles(&[[0.0, 45.0]], None), "colatitude 45");
    refused(Rule::gauss_legendre(0), "the degree is 0");
    refused(Rule::gauss_legendre(usize::MAX), "from 1 to 20000");
    refused(Rule::regular(1, 10), "latitudes is 1");
    refused(Rule::regular(10, usize::MAX), "longitudes");
    refused(Rule::healpix(0), "nside is 0");
    refused(Rule::healpix_nested(6), "power of two");
    refused(Rule::design(0), "strength");
    refused(Rule::read_design("no/such/file"), "no/such/file");
}

#[test]
fn an_io_error_keeps_its_source() {
    let kind = |path: &std::path::Path| {
        let error = Rule::read_design(path).unwrap_err();
        std::error::Error::source(&error)
            .map(|source| source.downcast_ref::<std::io::Error>().unwrap().kind())
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("design");
    assert_eq!(kind(&path), Some(std::io::ErrorKind::NotFound));
    assert!(kind(folder.path()).is_some());
    std::fs::write(&path, "no numbers").unwrap();
    assert_eq!(kind(&path), None);
}

#[test]
fn bad_plans() {
    let rule = Rule::gauss_legendre(3).unwrap();
    let mut options = nfft::Options::default();
    options.threshold = f64::NAN;
    refused(Plan::new(&rule, 0), "the degree is 0");
    refused(Plan::new(&rule, MAX_DEGREE + 1), "the degree");
    refused(Plan::builder(&rule, 3).accuracy(0.0).build(), "the accuracy");
    refused(Plan::builder(&rule, 3).threads(usize::MAX).build(), "the thread count");
    refused(Plan::builder(&rule, 3).nfft(options).build(), "threshold is NaN");
    refused("fast".parse::<Engine>(), "nfft, native or direct");
}

#[test]
fn bad_fields_leave_the_output_as_it_was() {
    let rule = Rule::gauss_legendre(3).unwrap();
    let before = complex_coefficients(&mut fastrand::Rng::with_seed(1), 3);
    for engine in ENGINES {
        let (mut plan, mut out) = (plan(&rule, 3, engine), before.clone());
        let mut field = vec![[1.0; 3]; 32];
        refused(plan.forward_into(&field[1..], &mut out), "expected 32 samples, found 31");
        refused(plan.adjoint_into(&out, &mut field[1..]), "expected 32 samples, found 31");
        refused(
            plan.adjoint_into(&out.with_degree(4).unwrap(), &mut field),
            "degree 4 and the plan 3",
        );
        assert_eq!(field, [[1.0; 3]; 32]);
        field[17][2] = f64::NAN;
        refused(plan.forward_into(&field, &mut out), "sample 17 is not finite");
        field[9][0] = -f64::MAX;
        refused(plan.forward_into(&field, &mut out), "sample 9 is larger");
        assert_eq!(out, before);
        let bare = Rule::from_points(rule.points().collect()).unwrap();
        refused(crate::common::plan(&bare, 3, engine).forward(&[[0.0; 2]; 32]), "use `fit`");
    }
}

#[test]
fn bad_coefficients() {
    let (mut c, mut values) = (Coefficients::zeros(2).unwrap(), [Complex64::ONE; 8]);
    refused(Coefficients::zeros(0), "the degree is 0");
    refused(Coefficients::from_slices(&[], &[]), "L(L+2)");
    refused(Coefficients::from_slices(&values[1..], &values[1..]), "L(L+2)");
    refused(Coefficients::from_slices(&values, &values[..3]), "expected 8");
    let large = Coefficients::from_slices(&values, &values).unwrap().filtered(|_| 1e270).unwrap();
    refused(large.stream_function(1e50), "exceeds");
    values[5].im = f64::NAN;
    refused(Coefficients::from_slices(&values, &values), "coefficient 5 is not finite");
    refused(c.set_div_free(0, 0, Complex64::ONE), "(0, 0)");
    refused(c.set_curl_free(2, isize::MIN, Complex64::ONE), "|m| ≤ l");
    refused(c.vorticity(0.0), "the radius");
    refused(c.filtered(|l| 1.0 / (l as f64 - 2.0)), "the gain of degree 2");
    refused(harmonics::curl_free(0, 0, [0.0, 0.0, 1.0]), "the degree is 0");
    refused(harmonics::scalar(1, 2, [0.0, 0.0, 1.0]), "the order is 2");
    assert_eq!(c.div_free(usize::MAX, isize::MIN), Complex64::ZERO);
}

#[cfg(target_os = "linux")]
#[test]
fn under_a_memory_limit_oversized_work_is_refused() {
    const NAME: &str = "refusals::under_a_memory_limit_oversized_work_is_refused";
    if std::env::var_os("FAVEST_TEST_LIMITED").is_none() {
        let run = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 2000000 && exec \"$0\" --exact \"$1\""])
            .arg(std::env::current_exe().unwrap())
            .arg(NAME)
            .env("FAVEST_TEST_LIMITED", "1")
            .output()
            .unwrap();
        return assert!(String::from_utf8_lossy(&run.stdout).contains("1 passed"), "{run:?}");
    }
    assert!(favest::available_memory() < 2_048_000_000);
    let grid = Rule::gauss_legendre(8000).unwrap();
    let list = awkward_rule(&mut fastrand::Rng::with_seed(1), 20_000);
    let c = Coefficients::zeros(1).unwrap();
    refused(Plan::new(&Rule::gauss_legendre(2250).unwrap(), 2250), "MB of memory");
    refused(Plan::builder(&grid, 8000).engine(Engine::Native).build(), "MB of memory");
    refused(Plan::builder(&list, 8000).engine(Engine::Native).build(), "MB of memory");
    refused(plan(&grid, 1, Engine::Native).adjoint::<[f64; 3]>(&c), "MB of memory");
    refused(Coefficients::zeros(MAX_DEGREE), "MB of memory");
    refused(Rule::healpix_nested(8192), "MB of memory");
    refused(favest::require_memory("it", 3_000_000_000_u64), "it needs 3000 MB of memory");
    // Each of these fits once and not twice.
    refused(Coefficients::zeros(8000).unwrap().try_to_vecs(), "MB of memory");
    refused(Coefficients::zeros(8000).unwrap().try_clone(), "MB of memory");
    refused(ScalarCoefficients::zeros(11_000).unwrap().try_to_vec(), "MB of memory");
    refused(ScalarCoefficients::zeros(11_000).unwrap().try_clone(), "MB of memory");
    refused(favest::matlab::QpS2(8000, "GL"), "MB of memory");
    refused(
        favest::fit(&list, &vec![[0.0; 2]; list.len()], 6000, &Default::default()),
        "MB of memory",
    );
}
