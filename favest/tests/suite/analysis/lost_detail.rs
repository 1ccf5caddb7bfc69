//! The warnings of detail that a decomposition drops, or that a new grid aliases.

use super::Point;
use super::pole_rows::{axis, points, wind};
use crate::common::*;
use fastrand::Rng;
use favest::analysis::{Analysis, Notice, NoticeKind, Options, Output, Positions, Smoothness};
use favest::{Fields, FieldsMut, Rule};

/// The field and the share that each notice of this kind gives.
fn shares(notices: &[Notice], kind: NoticeKind) -> Vec<(Option<usize>, f64)> {
    let share = |notice: &Notice| {
        let message = notice.to_string();
        let percent = message.split(' ').find_map(|word| word.strip_suffix('%'));
        (notice.field, percent.unwrap().parse::<f64>().unwrap() / 100.0)
    };
    notices.iter().filter(|notice| notice.kind == kind).map(share).collect()
}

fn points_of(rule: &Rule) -> Vec<Point> {
    rule.angles().map(|[lon, colat]| [90.0 - colat.to_degrees(), lon.to_degrees()]).collect()
}

#[test]
fn the_share_is_what_the_two_parts_miss() {
    let (rows, columns) = (axis(-90.0, 10.0, 19), axis(0.0, 10.0, 37));
    let mut all = vec![(Positions::grid(&rows, &columns).unwrap(), points(&rows, &columns), true)];
    for (rule, is_grid) in [
        (Rule::regular(19, 36).unwrap(), true),
        (Rule::gauss_legendre(17).unwrap(), true),
        (Rule::healpix(6).unwrap(), false),
    ] {
        all.push((rule.clone().into(), points_of(&rule), is_grid));
    }
    let mut rng = Rng::with_seed(1);
    for (positions, at, is_grid) in all {
        let analysis = Analysis::new(&positions, &Options::default()).unwrap();
        let resolved: Vec<[f64; 2]> =
            wind(&real_coefficients(&mut rng, analysis.degree_at_points().unwrap()), &at);
        let fine: Vec<[f64; 2]> = wind(&real_coefficients(&mut rng, 30), &at);
        let with = |gain: f64| -> Vec<[f64; 2]> {
            resolved.iter().zip(&fine).map(|(a, b)| [0, 1].map(|k| a[k] + gain * b[k])).collect()
        };
        let winds = [with(0.0), with(0.002), with(0.1), with(0.5)].concat();
        let parts = analysis.decompose::<f64>(&Fields::interleaved(&winds), Output::ALL).unwrap();
        let [mut missed, mut whole] = [0.0; 2];
        for (k, [lat, _]) in (2 * at.len()..).zip(&at) {
            let area = if is_grid { lat.to_radians().cos() } else { 1.0 };
            let u = parts[Output::UDivFree][k] + parts[Output::UCurlFree][k];
            let v = parts[Output::VDivFree][k] + parts[Output::VCurlFree][k];
            missed += area * (u - winds[k][0]).hypot(v - winds[k][1]).powi(2);
            whole += area * winds[k][0].hypot(winds[k][1]).powi(2);
        }
        let told = shares(&parts.notices, NoticeKind::DroppedDetail);
        assert!(matches!(told[..], [(Some(2), _)]), "{told:?}");
        assert!((told[0].1 / (missed / whole).sqrt() - 1.0).abs() < 0.03, "{told:?}");

        let smooth = Options::default().smoothness(Smoothness::Fixed(1e-3));
        for asked in [Options::default().degree(8), smooth] {
            let analysis = Analysis::new(&positions, &asked).unwrap();
            let parts = analysis.decompose::<f64>(&Fields::interleaved(&fine), &[]).unwrap();
            assert_eq!(shares(&parts.notices, NoticeKind::DroppedDetail), []);
        }
    }
}

#[test]
fn regridding_names_the_degree_that_does_not_alias() {
    let (source, target) = (Rule::gauss_legendre(15).unwrap(), Rule::regular(9, 16).unwrap());
    let truth = real_coefficients(&mut Rng::with_seed(2), 15);
    let given: Vec<[f64; 2]> = wind(&truth, &points_of(&source));
    let regrid = |options: Options| {
        let options = options.points(target.clone().into());
        let (analysis, mut out) =
            (Analysis::new(&source.clone().into(), &options), [[0.0_f64; 2]; 144]);
        let out = FieldsMut::interleaved(&mut out);
        analysis.unwrap().regrid(&Fields::interleaved(&given), out).unwrap()
    };
    let energy = |degree: usize| -> f64 {
        flat(&truth.with_degree(degree).unwrap()).iter().map(|c| c.norm_sqr()).sum()
    };
    let notices = regrid(Options::default());
    let share = shares(&notices, NoticeKind::Aliased)[0].1;
    assert!((share - (1.0 - energy(7) / energy(15)).sqrt()).abs() < 1e-3);
    assert!(notices[0].to_string().contains("`degree=7`"));
    assert_eq!(regrid(Options::default().degree(7)), []);
}
