//! Constant rows at the poles, under fields that fill the grid's resolution.

use super::Point;
use crate::common::*;
use fastrand::Rng;
use favest::analysis::{Analysis, Method, Missing, Notice, NoticeKind, Options, Output, Positions};
use favest::{Coefficients, Complex64, Engine, Fields, FieldsMut, Rule};

/// Equally spaced angles.
pub fn axis(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|k| first + step * k as f64).collect()
}

pub fn points(latitudes: &[f64], longitudes: &[f64]) -> Vec<Point> {
    latitudes.iter().flat_map(|&lat| longitudes.iter().map(move |&lon| [lat, lon])).collect()
}

/// East and north, by direct sums.
pub fn wind<V: favest::Sample>(c: &Coefficients, points: &[Point]) -> Vec<V> {
    let angles = |&[lat, lon]: &Point| [lon.to_radians(), (90.0 - lat).to_radians()];
    let rule = Rule::from_angles(&Vec::from_iter(points.iter().map(angles)), None).unwrap();
    plan(&rule, c.degree(), Engine::Direct).adjoint(c).unwrap()
}

/// Gives all the points at these latitudes one value.
fn spoil<V: Copy>(mut wind: Vec<V>, points: &[Point], poles: &[f64], value: V) -> Vec<V> {
    let at_poles = wind.iter_mut().zip(points).filter(|(_, [lat, _])| poles.contains(lat));
    at_poles.for_each(|(given, _)| *given = value);
    wind
}

fn told(notices: &[Notice]) -> Vec<String> {
    let about_poles = notices.iter().filter(|notice| notice.kind == NoticeKind::PoleRows);
    about_poles.map(Notice::to_string).collect()
}

#[track_caller]
fn check(analysis: &Analysis, wind: &Fields, truth: &Coefficients, error: f64, words: &str) {
    let (found, notices) = analysis.coefficients(wind).unwrap();
    let truth = truth.with_degree(analysis.degree()).unwrap();
    found.iter().for_each(|found| assert_close(&flat(found), &flat(&truth), error, words));
    let told = told(&notices);
    assert_eq!(told.len(), usize::from(!words.is_empty()), "{told:?}");
    assert!(told.iter().all(|message| message.contains(words)), "{told:?}");
}

#[test]
fn the_other_rows_give_the_whole_degree_in_any_layout() {
    let truth = real_coefficients(&mut Rng::with_seed(1), 11);
    let (down, up) = (axis(90.0, -15.0, 13), axis(-90.0, 15.0, 13));
    let uneven = [90.0, 79.0, 65.0, 52.0, 38.0, 24.0, 9.0, -3.0, -18.0, -33.0, -48.0, -62.0, -76.0];
    let layouts = [
        (&down[..], axis(0.0, 15.0, 24)),
        (&up, axis(-172.5, 15.0, 25)),
        (&up[1..], axis(20.0, -14.4, 25)),
        (&uneven, axis(0.0, 15.0, 24)),
    ];
    for ((latitudes, longitudes), transposed) in
        layouts.iter().flat_map(|l| [(l, false), (l, true)])
    {
        let (mut at, mut grid) =
            (points(latitudes, longitudes), Positions::grid(latitudes, longitudes));
        if transposed {
            at = points(longitudes, latitudes).into_iter().map(|[lon, lat]| [lat, lon]).collect();
            grid = Positions::transposed_grid(latitudes, longitudes);
        }
        let (grid, whole) = (grid.unwrap(), wind::<[f64; 2]>(&truth, &at));
        let both = if latitudes.contains(&-90.0) { "both poles" } else { "north pole" };
        let fit = Options::default().method(Method::Fit).tolerance(1e-13);
        for options in [Options::default(), Options::default().degree(5), fit] {
            let analysis = Analysis::new(&grid, &options).unwrap();
            check(&analysis, &Fields::interleaved(&whole), &truth, 1e-10, "");
            let zeros = spoil(whole.clone(), &at, &[90.0, -90.0], [0.0; 2]).repeat(2);
            check(&analysis, &Fields::interleaved(&zeros), &truth, 1e-10, both);
            let north = spoil(whole.clone(), &at, &[90.0], [3.0, -1.0]);
            let single: Vec<[f32; 2]> = north.iter().map(|uv| uv.map(|x| x as f32)).collect();
            check(&analysis, &Fields::interleaved(&single), &truth, 1e-6, "north pole");
        }
    }
}

#[test]
fn complex_and_staggered_winds_are_mended() {
    let (rows, columns) = (axis(90.0, -15.0, 13), axis(0.0, 15.0, 24));
    let (at, grid) = (points(&rows, &columns), Positions::grid(&rows, &columns).unwrap());
    let truth = complex_coefficients(&mut Rng::with_seed(2), 11);
    let given = spoil(wind(&truth, &at), &at, &[-90.0], [Complex64::I; 2]);
    let analysis = Analysis::new(&grid, &Options::default()).unwrap();
    check(&analysis, &Fields::interleaved(&given), &truth, 1e-11, "south pole");

    let truth = real_coefficients(&mut Rng::with_seed(3), 11);
    let component = |at: &[Point], k: usize| -> Vec<f64> {
        let given = spoil(wind(&truth, at), at, &[90.0, -90.0], [2.0, 0.0]);
        given.iter().map(|value| value[k]).collect()
    };
    for rows in [axis(82.5, -15.0, 12), rows] {
        let columns = axis(7.5, 15.0, 24);
        let (other, between) = (Positions::grid(&rows, &columns).unwrap(), points(&rows, &columns));
        for [(east, u), (north, v)] in
            [[(&grid, &at), (&other, &between)], [(&other, &between), (&grid, &at)]]
        {
            let analysis = Analysis::staggered(east, north, &Options::default()).unwrap();
            let (u, v) = (component(u, 0), component(v, 1));
            check(&analysis, &Fields::east_north(&u, &v), &truth, 1e-11, "both poles");
        }
    }
}

#[test]
fn a_wind_that_vanishes_at_the_poles_and_plain_sums_get_no_warning() {
    let (rows, columns) = (axis(90.0, -10.0, 19), axis(0.0, 10.0, 36));
    let (at, grid) = (points(&rows, &columns), Positions::grid(&rows, &columns).unwrap());
    let told_of = |grid: &Positions, options: Options, wind: &[[f64; 2]]| {
        let analysis = Analysis::new(grid, &options).unwrap();
        told(&analysis.coefficients(&Fields::interleaved(wind)).unwrap().1).len()
    };
    // Packed into 8 bits, with no step at zero.
    let packed = |x: f64| ((x + 20.0) / 40.0 * 255.0).round() * 40.0 / 255.0 - 20.0;
    let zonal = at.iter().map(|[lat, _]| [20.0 * lat.to_radians().cos(), 0.0].map(packed));
    assert_eq!(told_of(&grid, Options::default(), &Vec::from_iter(zonal)), 0);

    let rough = wind(&real_coefficients(&mut Rng::with_seed(4), 30), &at);
    let calm = spoil(rough.clone(), &at, &[-90.0, -80.0], [0.0; 2]);
    assert_eq!(told_of(&grid, Options::default(), &calm), 0);

    let (spoilt, plain) = (spoil(rough, &at, &[90.0], [1.0; 2]), Options::default().degree(8));
    let weights: Vec<f64> = Rule::regular(19, 36).unwrap().weights().unwrap().collect();
    assert_eq!(told_of(&grid, plain.clone(), &spoilt), 1);
    let weighted = grid.with_weights(&weights).unwrap();
    assert_eq!(told_of(&weighted, plain.method(Method::Transform), &spoilt), 0);
}

#[test]
fn holes_do_not_hide_a_constant_row() {
    let (rows, columns) = (axis(90.0, -5.0, 37), axis(0.0, 5.0, 72));
    let (at, grid) = (points(&rows, &columns), Positions::grid(&rows, &columns).unwrap());
    let truth = real_coefficients(&mut Rng::with_seed(5), 6);
    let mut given = spoil(wind(&truth, &at), &at, &[90.0, -90.0], [1.0, 2.0]);
    for point in [72 + 9, 18 * 72, 18 * 72 + 1, 19 * 72] {
        given[point] = [f64::NAN; 2];
    }
    let analysis = Analysis::new(&grid, &Options::default().missing(Missing::Smooth)).unwrap();
    check(&analysis, &Fields::interleaved(&given), &truth, 2e-3, "both poles");
}

#[test]
fn a_cap_or_its_sector_is_analysed_without_a_constant_row() {
    let truth = real_coefficients(&mut Rng::with_seed(6), 8);
    for (pole, step, columns) in [(90.0, -1.0, 90), (-90.0, 1.0, 90), (-90.0, 1.0, 20)] {
        let (rows, columns) = (axis(pole, step, 12), axis(10.0, 4.0, columns));
        let (at, grid) = (points(&rows, &columns), Positions::grid(&rows, &columns).unwrap());
        let analysis = Analysis::new(&grid, &Options::default().radius(1.0)).unwrap();
        let divergence = |wind: &[[f64; 2]]| {
            let mut found = vec![0.0; at.len()];
            let output = (Output::Divergence, FieldsMut::scalar(&mut found));
            let notices = analysis.helmholtz(&Fields::interleaved(wind), [output]).unwrap();
            (found, told(&notices))
        };
        let whole = wind(&truth, &at);
        let (want, told) = divergence(&whole);
        assert!(told.is_empty(), "{told:?}");
        for value in [[0.0; 2], [3.0, -1.0]] {
            let (found, told) = divergence(&spoil(whole.clone(), &at, &[pole], value));
            assert_close(&found, &want, 1e-2, "the divergence");
            assert!(told[0].contains(if pole > 0.0 { "north pole" } else { "south pole" }));
        }
        let zonal = Vec::from_iter(at.iter().map(|[lat, _]| [(90.0 - lat.abs()) / 9.0, 0.0]));
        assert!(divergence(&zonal).1.is_empty());
    }
}
