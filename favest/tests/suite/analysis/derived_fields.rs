//! Winds from their scalars, regridding and gradients, by transform and by fit.

use super::*;
use Output::{Divergence, StreamFunction, VelocityPotential, Vorticity};

const FACTORS: [f64; 2] = [1.0, -3.0];

/// Analyses of each kind, with the points of their input and of their results.
fn analyses() -> Vec<(Analysis, Vec<Point>, Vec<Point>)> {
    let stations = in_degrees(random_angles(&mut Rng::with_seed(7), 150));
    let inputs = [small_grid(24).1, small_grid(25).1, stations.clone()];
    let mut all = Vec::new();
    for input in inputs {
        for output in [None, Some(small_grid(25).1), Some(stations[..9].to_vec())] {
            let points = output.as_deref().map(list);
            let options = options(|o| (o.degree, o.points) = (Some(4), points));
            let analysis = Analysis::new(&list(&input), &options).unwrap();
            all.push((analysis, input.clone(), output.unwrap_or(input.clone())));
        }
    }
    all
}

/// Holds the two components that `work` writes to the expected ones, and returns its notices.
#[track_caller]
fn check_vector(
    expected: [Vec<f64>; 2],
    work: impl FnOnce(FieldsMut) -> favest::Result<Vec<Notice>>,
) -> Vec<NoticeKind> {
    let [mut u, mut v] = [(); 2].map(|()| vec![f64::NAN; expected[0].len()]);
    let notices = work(FieldsMut::east_north(&mut u, &mut v)).unwrap();
    assert_close(&[u, v].concat(), &expected.concat(), 1e-9, "the vector");
    kinds(&notices).into_iter().filter(|&kind| kind != NoticeKind::Fitted).collect()
}

#[test]
fn a_wind_comes_from_derivatives_or_potentials_and_a_gradient_from_a_scalar() {
    for (analysis, input, output) in analyses() {
        let scalar = |kind| expected(&input, kind, &FACTORS);
        let part = |kinds: [Output; 2]| kinds.map(|kind| expected(&output, kind, &FACTORS));
        for pair in [
            [Vorticity, Divergence],
            [VelocityPotential, StreamFunction],
            [Vorticity, VelocityPotential],
        ] {
            let values = pair.map(scalar);
            let given = pair.into_iter().zip(values.iter().map(|values| Fields::scalar(values)));
            assert_eq!(check_vector(wind(&output, &FACTORS), |out| analysis.wind(given, out)), []);
        }
        let shifted: Vec<f64> = scalar(Vorticity).iter().map(|value| value + 1.0).collect();
        let told = check_vector(part([Output::UDivFree, Output::VDivFree]), |out| {
            analysis.wind([(Vorticity, Fields::scalar(&shifted))], out)
        });
        assert_eq!(told, [NoticeKind::GlobalMean, NoticeKind::ZeroPart]);
        check_vector(part([Output::UCurlFree, Output::VCurlFree]), |out| {
            analysis.gradient(&Fields::scalar(&scalar(VelocityPotential)), out)
        });
    }
}

#[test]
fn regridding_keeps_a_wind_and_a_scalar_with_its_mean() {
    for (analysis, input, output) in analyses() {
        let [u, v] = wind(&input, &FACTORS);
        check_vector(wind(&output, &FACTORS), |out| {
            analysis.regrid(&Fields::east_north(&u, &v), out)
        });
        let warm = |points| -> Vec<Complex64> {
            expected(points, Vorticity, &FACTORS)
                .iter()
                .map(|&x| Complex64::new(x + 280.0, x))
                .collect()
        };
        let mut found = vec![Complex64::ZERO; 2 * output.len()];
        analysis.regrid(&Fields::scalar(&warm(&input)), FieldsMut::scalar(&mut found)).unwrap();
        assert_close(&found, &warm(&output), 1e-9, "the scalar");
        let (c, _) = analysis.scalar_coefficients(&Fields::scalar(&warm(&input))).unwrap();
        assert!((c[1].get(0, 0) - 280.0 * (4.0 * PI).sqrt()).norm() < 1e-7);
    }
}

#[test]
fn a_lower_degree_keeps_only_the_rotation_and_the_potential_flow() {
    let (positions, points) = small_grid(25);
    let ([u, v], mut found) = (wind(&points, &[1.0]), vec![[0.0; 3]; points.len()]);
    let analysis = Analysis::new(&positions, &options(|o| o.degree = Some(1))).unwrap();
    analysis.regrid(&Fields::east_north(&u, &v), FieldsMut::interleaved(&mut found)).unwrap();
    let rule = positions.rule().unwrap();
    let flow = |[x, y, z]: [f64; 3]| [-y - x * y, x + 1.0 - y * y, -z * y];
    assert_close(&found, &rule.points().map(flow).collect::<Vec<_>>(), 1e-12, "degree 1");
}

#[test]
fn wrong_scalars_and_results_are_refused() {
    let (positions, points) = small_grid(24);
    let strict = options(|o| o.missing = Some(favest::analysis::Missing::Refuse));
    let analysis = Analysis::new(&positions, &strict).unwrap();
    let (zeros, mut out) = (vec![0.0; points.len()], vec![[0.0; 2]; points.len()]);
    let mut holed = zeros.clone();
    holed[5] = f64::NAN;
    let mut refusal = |given: &[(Output, &[f64])]| {
        let given = given.iter().map(|&(kind, values)| (kind, Fields::scalar(values)));
        analysis.wind(given, FieldsMut::interleaved(&mut out)).unwrap_err().to_string()
    };
    assert!(refusal(&[]).contains("one of each"));
    assert!(refusal(&[(Vorticity, &zeros), (StreamFunction, &zeros)]).contains("one of each"));
    assert!(refusal(&[(Output::UDivFree, &zeros)]).contains("one of each"));
    assert!(refusal(&[(Vorticity, &zeros), (Divergence, &zeros.repeat(2))]).contains("expected 1"));
    assert!(refusal(&[(Vorticity, &zeros), (Divergence, &holed)]).contains("component 1, point 5"));
    assert!(analysis.regrid(&Fields::scalar(&zeros), FieldsMut::interleaved(&mut out)).is_err());
    assert!(analysis.gradient(&Fields::scalar(&zeros), FieldsMut::scalar(&mut holed)).is_err());
}

#[test]
fn noise_on_the_seam_is_averaged_and_a_mislabelled_column_is_refused() {
    let (positions, points) = small_grid(25);
    let [mut u, v] = wind(&points, &[1.0]);
    for row in u.chunks_mut(25) {
        (row[0], row[24]) = (row[0] + 0.01, row[24] - 0.01);
    }
    let analysis = Analysis::new(&positions, &options(|_| {})).unwrap();
    let notices = check(&analysis, Fields::east_north(&u, &v), &points, &[1.0]);
    assert_eq!(kinds(&notices), [NoticeKind::Averaged]);

    // These 360 distinct columns claim to run from 0 to 360.
    let lats = axis(90.0, -15.0, 13);
    let [u, v] = wind(&rows(&lats, &axis(0.0, 1.0, 360)), &[1.0]);
    let claimed = axis(0.0, 360.0 / 359.0, 360);
    let refusal = helmholtz(&lats, &claimed, &u, &v, &[], &options(|_| {}));
    assert!(matches!(refusal, Err(Error::Value { flaw: Flaw::Conflict { .. }, .. })));
}
