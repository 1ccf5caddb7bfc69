//! Holes, empty fields and regions.

use super::*;
use favest::analysis::Missing;

/// All outputs of a wind that is missing wherever `hole` holds, and the kinds of its notices.
fn decompose(
    positions: &Positions,
    points: &[Point],
    hole: impl Fn(usize, Point) -> bool,
    options: &Options,
) -> favest::Result<(Vec<Vec<f64>>, Vec<NoticeKind>)> {
    let [u, mut v] = wind(points, &[1.0; 3]);
    for (index, value) in v.iter_mut().enumerate() {
        if hole(index / points.len(), points[index % points.len()]) {
            *value = f64::NAN;
        }
    }
    let len = 3 * options.points.as_ref().unwrap_or(positions).len();
    let mut results = vec![vec![0.0; len]; 8];
    let arrays = Output::ALL.iter().copied().zip(results.iter_mut().map(|r| FieldsMut::scalar(r)));
    let notices =
        Analysis::new(positions, options)?.helmholtz(&Fields::east_north(&u, &v), arrays)?;
    Ok((
        results,
        notices
            .iter()
            .map(|notice| notice.kind)
            .filter(|&kind| kind != NoticeKind::Fitted)
            .collect(),
    ))
}

/// The first slice has holes over a pole and across the seam, the second none, and the third no values.
fn hole(slice: usize, [lat, lon]: Point) -> bool {
    let across_the_seam = (lat - 30.0).abs() < 8.0 && ((lon + 12.0).rem_euclid(360.0) < 24.0);
    slice == 2 || (slice == 0 && (lat < -78.0 || across_the_seam))
}

#[track_caller]
fn assert_right_outside_holes(found: &[f64], points: &[Point], output: Output, tolerance: f64) {
    let (mut kept, mut wanted) = (Vec::new(), Vec::new());
    for (index, &value) in found.iter().enumerate() {
        let point = points[index % points.len()];
        assert_eq!(value.is_nan(), hole(index / points.len(), point), "{output} at {point:?}");
        if !value.is_nan() {
            kept.push(value);
            wanted.push(exact(point)[output as usize]);
        }
    }
    assert_close(&kept, &wanted, tolerance, output.name());
}

#[test]
fn holes_are_filled_and_marked_on_every_kind_of_grid() {
    let (latitudes, with_seam) = (axis(-90.0, 3.0, 61), axis(-180.0, 3.0, 121));
    let mut grids =
        vec![(Positions::grid(&latitudes, &with_seam).unwrap(), rows(&latitudes, &with_seam))];
    for rule in [Rule::gauss_legendre(47), Rule::octahedral(32), Rule::healpix_nested(16)] {
        let rule = rule.unwrap();
        grids.push((rule.clone().into(), in_degrees(rule.angles())));
    }
    for (positions, points) in grids {
        let (results, kinds) = decompose(&positions, &points, hole, &options(|_| {})).unwrap();
        assert_eq!(kinds, [NoticeKind::Filled, NoticeKind::EmptyField]);
        for (&output, found) in Output::ALL.iter().zip(&results) {
            assert_right_outside_holes(found, &points, output, 0.02);
        }
    }
}

#[test]
fn holes_are_marked_on_other_points_too() {
    let (latitudes, longitudes) = (axis(90.0, -3.0, 61), axis(0.0, 3.0, 120));
    let others = [[31.0, -1.0], [-85.0, 100.0], [50.0, 2.0], [-60.0, 200.0], [29.0, 20.0]];
    let options = options(|options| options.points = Some(list(&others)));
    let grid = Positions::grid(&latitudes, &longitudes).unwrap();
    let (results, _) = decompose(&grid, &rows(&latitudes, &longitudes), hole, &options).unwrap();
    assert_right_outside_holes(&results[0], &others, Output::Vorticity, 0.02);
}

#[test]
fn holes_can_be_zeros_or_refused() {
    // Zeros that are given in a pole's row alone would be replaced.
    let hole = |slice, point: Point| hole(slice, point) || (slice == 0 && point[0] < -70.0);
    let (positions, points) = small_grid(24);
    let with = |missing| options(|options| options.missing = Some(missing));
    refused(decompose(&positions, &points, hole, &with(Missing::Refuse)), "`missing=zero`");
    let (results, _) = decompose(&positions, &points, hole, &with(Missing::Zero)).unwrap();

    let [mut u, mut v] = wind(&points, &[1.0]);
    for index in (0..points.len()).filter(|&index| hole(0, points[index])) {
        (u[index], v[index]) = (0.0, 0.0);
    }
    let (latitudes, longitudes) = (axis(90.0, -15.0, 13), axis(0.0, 15.0, 24));
    let psi = Output::StreamFunction;
    let still = helmholtz(&latitudes, &longitudes, &u, &v, &[psi], &options(|_| {})).unwrap();
    for ((found, wanted), &point) in results[psi as usize].iter().zip(&still[psi]).zip(&points) {
        assert!(if hole(0, point) { found.is_nan() } else { found == wanted });
    }
}

#[test]
fn an_empty_field_has_a_missing_spectrum() {
    let (positions, points) = small_grid(24);
    let [u, v] = wind(&points, &[f64::NAN, 1.0]);
    let analysis = Analysis::new(&positions, &options(|_| {})).unwrap();
    let (spectra, _) = analysis.spectra(&Fields::east_north(&u, &v)).unwrap();
    assert!(spectra[0].iter().all(|energy| energy.div_free.is_nan()));
    assert!((spectra[1][1].div_free - 0.8 * PI).abs() < 1e-12);
}

#[test]
fn a_region_is_decomposed_in_the_callers_order() {
    let across_the_seam = [axis(0.0, 1.0, 31), axis(330.0, 1.0, 30)].concat();
    let regions = [
        (axis(60.0, -1.0, 51), across_the_seam),
        (axis(-30.0, 1.0, 71), axis(-180.0, 2.0, 181)),
        (axis(-90.0, 1.0, 41), axis(0.0, 2.0, 180)),
    ];
    for (latitudes, longitudes) in regions {
        let mut points = rows(&latitudes, &longitudes);
        Rng::with_seed(1).shuffle(&mut points);
        let (results, _) = decompose(&list(&points), &points, hole, &options(|_| {})).unwrap();
        for output in [Output::Vorticity, Output::Divergence] {
            assert_right_outside_holes(&results[output as usize], &points, output, 0.02);
        }
        let whole = points.len()..2 * points.len();
        let sum =
            |a: usize| whole.clone().map(|k| results[a][k] + results[a + 2][k]).collect::<Vec<_>>();
        assert_close(
            &[sum(4), sum(5)].concat(),
            &wind(&points, &[1.0]).concat(),
            1e-6,
            "the parts",
        );
    }
}

#[test]
fn a_region_has_a_gradient_but_no_spectrum() {
    let (latitudes, longitudes) = (axis(60.0, -1.0, 41), axis(-20.0, 1.0, 41));
    let points = rows(&latitudes, &longitudes);
    let region = Positions::grid(&latitudes, &longitudes).unwrap();
    let analysis = Analysis::new(&region, &options(|_| {})).unwrap();
    assert_eq!(
        (analysis.method(), analysis.notices()[0].kind),
        (Method::Regional, NoticeKind::RegionalSplit)
    );
    let chi = expected(&points, Output::VelocityPotential, &[1.0]);
    let (mut u, mut v) = (chi.clone(), chi.clone());
    analysis.gradient(&Fields::scalar(&chi), FieldsMut::east_north(&mut u, &mut v)).unwrap();
    assert_close(&u, &expected(&points, Output::UCurlFree, &[1.0]), 1e-6, "east");
    assert_close(&v, &expected(&points, Output::VCurlFree, &[1.0]), 1e-6, "north");
    refused(analysis.spectra(&Fields::east_north(&u, &v)), "whole globe");
}

#[test]
fn a_bands_repeated_column_is_checked_and_may_be_rounded() {
    let latitudes = axis(-30.0, 5.0, 13);
    let labels: Vec<f64> = axis(0.3, 5.0, 73).iter().map(|&lon| f64::from(lon as f32)).collect();
    let vorticity = |longitudes: &[f64]| {
        let [u, v] = wind(&rows(&latitudes, longitudes), &[1.0]);
        helmholtz(&latitudes, &labels, &u, &v, &[Output::Vorticity], &options(|_| {}))
    };
    let wanted = expected(&rows(&latitudes, &labels), Output::Vorticity, &[1.0]);
    assert_close(&vorticity(&labels).unwrap()[Output::Vorticity], &wanted, 1e-3, "a band");
    refused(vorticity(&axis(0.3, 360.0 / 73.0, 73)), "another value");
}

#[test]
fn staggered_components_are_filled_over_a_pole() {
    let axes =
        [(axis(-88.5, 3.0, 60), axis(0.0, 3.0, 120)), (axis(-90.0, 3.0, 61), axis(1.5, 3.0, 120))];
    let points = axes.each_ref().map(|(latitudes, longitudes)| rows(latitudes, longitudes));
    let [u, v] = [0, 1].map(|k| {
        let values = wind(&points[k], &[1.0])[k].clone().into_iter().zip(&points[k]);
        values
            .map(|(value, &point)| if hole(0, point) { f64::NAN } else { value })
            .collect::<Vec<_>>()
    });
    let analysis =
        Analysis::staggered(&list(&points[0]), &list(&points[1]), &options(|_| {})).unwrap();
    for output in [Output::Vorticity, Output::Divergence] {
        let mut found = u.clone();
        analysis
            .helmholtz(&Fields::east_north(&u, &v), [(output, FieldsMut::scalar(&mut found))])
            .unwrap();
        assert_right_outside_holes(&found, &points[0], output, 0.02);
    }
}
