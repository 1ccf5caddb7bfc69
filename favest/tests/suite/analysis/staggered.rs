//! Components that each lie on a grid of their own.

use super::*;
use favest::{Coefficients, Engine, Plan};

fn gaussian_latitudes(count: usize) -> Vec<f64> {
    in_degrees(Rule::gauss_legendre_grid(count, 1).unwrap().angles()).iter().map(|p| p[0]).collect()
}

#[test]
fn every_coefficient_that_both_grids_resolve_is_exact() {
    let (centres, edges) = (axis(-82.5, 15.0, 12), axis(90.0, -15.0, 13));
    let (west, east) = (axis(0.0, 15.0, 24), axis(7.5, 15.0, 24));
    let cases = [
        ([&centres, &west], [&axis(-75.0, 15.0, 11), &axis(0.0, 22.5, 16)], 7),
        ([&axis(90.0, -15.0, 12), &axis(0.0, 20.0, 18)], [&centres, &east], 8),
        ([&centres, &west], [&edges, &east], 11),
        ([&edges, &axis(-180.0, 15.0, 25)], [&centres, &east], 11),
        ([&gaussian_latitudes(10), &east], [&edges, &west], 9),
    ];
    for (of_u, of_v, degree) in cases {
        let mut rng = Rng::with_seed(6);
        let mut random = || -> Vec<Complex64> {
            (0..degree * (degree + 2)).map(|_| Complex64::new(rng.f64(), rng.f64())).collect()
        };
        let truth = Coefficients::from_slices(&random(), &random()).unwrap();
        let sample = |[lats, lons]: [&Vec<f64>; 2], component: usize| -> Vec<Complex64> {
            let rule = list(&rows(lats, lons)).rule().unwrap();
            let mut plan = Plan::builder(&rule, degree).engine(Engine::Direct).build().unwrap();
            plan.adjoint::<[Complex64; 2]>(&truth).unwrap().iter().map(|t| t[component]).collect()
        };
        let (u, v) = (sample(of_u, 0).repeat(3), sample(of_v, 1).repeat(3));
        let [on_u, on_v] = [of_u, of_v].map(|[lats, lons]| Positions::grid(lats, lons).unwrap());
        for engine in ENGINES {
            let analysis =
                Analysis::staggered(&on_u, &on_v, &options(|o| o.engine = engine)).unwrap();
            assert_eq!(analysis.degree(), degree);
            assert_eq!(
                kinds(analysis.notices()),
                [NoticeKind::Staggered, NoticeKind::ChosenDegree]
            );
            let (found, _) = analysis.coefficients(&Fields::east_north(&u, &v)).unwrap();
            assert_close(&found[2].to_vecs().0, &truth.to_vecs().0, 1e-9, "curl-free");
            assert_close(&found[2].to_vecs().1, &truth.to_vecs().1, 1e-9, "divergence-free");
        }
    }
}

#[test]
fn results_are_on_the_eastward_grid_or_on_other_points_and_faults_are_named() {
    let of_u = rows(&axis(-82.5, 15.0, 12), &axis(7.5, 15.0, 24));
    let (on_v, of_v) = small_grid(24);
    let ([u, _], [_, mut v]) = (wind(&of_u, &[1.0, 2.0]), wind(&of_v, &[1.0, 2.0]));
    let prepare = |options: Options| Analysis::staggered(&list(&of_u), &on_v, &options);
    let analysis = prepare(options(|_| {})).unwrap();
    check(&analysis, Fields::east_north(&u, &v), &of_u, &[1.0, 2.0]);
    let elsewhere = prepare(options(|o| o.points = Some(on_v.clone()))).unwrap();
    check(&elsewhere, Fields::east_north(&u, &v), &of_v, &[1.0, 2.0]);

    assert!(analysis.coefficients(&Fields::east_north(&u, &u)).is_err());
    assert!(analysis.scalar_coefficients(&Fields::scalar(&u)).is_err());
    v[of_v.len() + 300] = f64::NAN;
    let (filled, notices) = analysis.coefficients(&Fields::east_north(&u, &v)).unwrap();
    assert_eq!(notices[0].kind, NoticeKind::Filled);
    assert_close(&flat(&filled[1]), &flat(&filled[0].scaled(2.0).unwrap()), 2e-3, "with a hole");
    let strict = prepare(options(|o| o.missing = Some(favest::analysis::Missing::Refuse))).unwrap();
    let refusal = strict.coefficients(&Fields::east_north(&u, &v)).unwrap_err().to_string();
    assert!(refusal.starts_with("field 1, component 1, point 300"), "{refusal}");
    assert!(prepare(options(|o| o.degree = Some(12))).is_err());
    assert!(prepare(options(|o| o.method = Method::Fit)).is_err());
    assert!(Analysis::staggered(&list(&of_u[..96]), &on_v, &options(|_| {})).is_err());
}
