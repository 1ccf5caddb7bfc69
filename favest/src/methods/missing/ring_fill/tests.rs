//! The fill against a smooth wind, on every kind of grid.

use super::*;
use crate::sample::Value;
use num_complex::Complex64;
use std::f64::consts::TAU;

type Mask = fn(f64, f64) -> bool;

/// Each mask by latitude and longitude in degrees, with the largest error allowed on `wind`.
const MASKS: [(&str, Mask, f64); 7] = [
    ("island", |lat, lon| (lat - 34.0).abs() < 7.0 && (lon - 88.0).abs() < 15.0, 0.03),
    ("seam", |lat, lon| lat.abs() < 10.0 && !(10.0..350.0).contains(&lon), 0.03),
    ("cap", |lat, _| lat < -72.0, 0.08),
    ("half a cap", |lat, lon| lat > 70.0 && lon < 200.0, 0.08),
    ("tropics", |lat, _| lat.abs() < 10.0, 0.05),
    ("continents", |lat, lon| lat.abs() < 65.0 && lon % 180.0 < 60.0, 0.5),
    ("speckle", |lat, lon| (1e4 * (lat * 1.7 + lon * lon).sin()).rem_euclid(1.0) < 0.3, 0.01),
];

/// A tangent field with speeds up to about 2, which blows across both poles.
fn wind([x, y, z]: [f64; 3]) -> [f64; 3] {
    let outward = 0.5 * x + 2.0 * x * y * 0.4;
    [0.5 + 0.4 * y - y - outward * x, 0.4 * x + x - outward * y, -outward * z]
}

fn grids() -> Vec<(&'static str, Rule)> {
    let regular = Rule::regular(73, 144).unwrap();
    let mut turned: Vec<_> = regular.angles().map(|[lon, colat]| [lon + 1.0, colat]).collect();
    turned.reverse();
    let turned = Rule::from_angles(&turned, None).unwrap().recognize().unwrap();
    let latitudes = (0..60).map(|i| (i as f64 + 0.5) / 60.0 * std::f64::consts::PI);
    let uneven: Vec<_> = latitudes
        .flat_map(|t| (0..120).map(move |j| [j as f64 * TAU / 120.0, t + 0.01 * (2.0 * t).sin()]))
        .collect();
    vec![
        ("regular", regular),
        ("south to north", turned),
        ("other latitudes", Rule::from_angles(&uneven, None).unwrap().recognize().unwrap()),
        ("fine", Rule::regular(361, 720).unwrap()),
        ("without poles", Rule::regular_without_poles(60, 90).unwrap()),
        ("Gaussian", Rule::gauss_legendre(63).unwrap()),
        ("octahedral", Rule::octahedral(32).unwrap()),
        ("HEALPix", Rule::healpix(24).unwrap()),
        ("nested", Rule::healpix_nested(32).unwrap()),
    ]
}

fn absent(rule: &Rule, mask: Mask) -> Vec<bool> {
    let degrees = |lon: f64| lon.to_degrees().rem_euclid(360.0);
    rule.angles().map(|[lon, colat]| mask(90.0 - colat.to_degrees(), degrees(lon))).collect()
}

/// Spoils one number of each absent value, fills, and checks that only those values changed.
fn filled<V: Value>(rule: &Rule, whole: &[V], absent: &[bool]) -> Vec<f64> {
    let (whole, width): (&[f64], _) = (bytemuck::cast_slice(whole), V::FORM.width());
    let mut numbers = whole.to_vec();
    for index in (0..rule.len()).filter(|&index| absent[index]) {
        numbers[index * width..][..width].fill(1e9);
        numbers[index * width + index % width] = [f64::NAN, f64::INFINITY][index / width % 2];
    }
    RingFill::new(rule).unwrap().fill(V::FORM, &mut numbers).unwrap();
    assert!(is_present(&numbers));
    assert!((0..whole.len()).all(|k| absent[k / width] || numbers[k] == whole[k]));
    numbers
}

fn error<V: Value>(rule: &Rule, whole: &[V], absent: &[bool]) -> f64 {
    let pairs = filled(rule, whole, absent).into_iter().zip(bytemuck::cast_slice::<V, f64>(whole));
    pairs.map(|(got, want)| (got - want).abs()).fold(0.0, f64::max)
}

fn east_north(rule: &Rule) -> Vec<[f64; 2]> {
    rule.points().enumerate().map(|(i, point)| rule.frame(i).to_east_north(wind(point))).collect()
}

#[test]
fn a_smooth_wind_is_continued_on_every_grid_under_every_mask() {
    let mut faults = Vec::new();
    for (grid, rule) in grids() {
        let whole = east_north(&rule);
        for (name, mask, limit) in MASKS {
            let error = error(&rule, &whole, &absent(&rule, mask));
            if error == 0.0 || error > limit {
                faults.push(format!("{grid}, {name}: {error}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_form_is_filled() {
    let rule = Rule::healpix_nested(32).unwrap();
    let (_, mask, limit) = MASKS[1];
    let absent = absent(&rule, mask);
    let complex = |x: f64| Complex64::new(x, 1.0 - x);
    let vectors: Vec<_> = rule.points().map(wind).collect();
    let scalars: Vec<_> = vectors.iter().map(|vector| vector[1]).collect();
    let turned =
        |[east, north]: [f64; 2]| [Complex64::new(east, -north), Complex64::new(north, east)];
    let errors = [
        error(&rule, &scalars, &absent),
        error(&rule, &vectors, &absent),
        error(&rule, &scalars.iter().map(|&x| complex(x)).collect::<Vec<_>>(), &absent),
        error(&rule, &vectors.iter().map(|v| v.map(complex)).collect::<Vec<_>>(), &absent),
        error(&rule, &east_north(&rule).into_iter().map(turned).collect::<Vec<_>>(), &absent),
    ];
    assert!(errors.iter().all(|&error| error < limit), "{errors:?}");
}

#[test]
fn one_value_spreads_over_the_sphere_of_any_size() {
    let mut rules: Vec<_> = grids().into_iter().map(|(_, rule)| rule).collect();
    let shapes = [(2, 1), (2, 4), (3, 1), (3, 2), (5, 3), (200, 4), (4, 500)];
    rules.extend(shapes.into_iter().filter_map(|(rings, len)| Rule::regular(rings, len).ok()));
    rules.extend([Rule::healpix(1).unwrap(), Rule::gauss_legendre_grid(1, 4).unwrap()]);
    for rule in rules {
        for kept in [0, rule.len() / 3, rule.len() - 1] {
            let absent: Vec<_> = (0..rule.len()).map(|index| index != kept).collect();
            let error = error(&rule, &vec![7.0; rule.len()], &absent);
            assert!(error < 1e-9, "{:?}, point {kept}: {error}", rule.grid());
        }
    }
}

#[test]
fn noise_does_not_grow_much_in_the_holes() {
    let mut random = fastrand::Rng::with_seed(1);
    for (grid, rule) in grids() {
        let noise: Vec<_> = (0..rule.len()).map(|_| 2.0 * random.f64() - 1.0).collect();
        let mut masks: Vec<_> = MASKS.iter().map(|&(_, mask, _)| absent(&rule, mask)).collect();
        masks.push((0..rule.len()).map(|_| random.f64() < 0.99).collect());
        for (index, absent) in masks.iter().enumerate() {
            let peak = filled(&rule, &noise, absent).iter().fold(0.0, |peak, x| x.abs().max(peak));
            assert!(peak < 4.0, "{grid}, mask {index}: {peak}");
        }
    }
}

#[test]
fn the_units_do_not_matter() {
    let rule = Rule::regular(37, 72).unwrap();
    let (whole, absent) = (east_north(&rule), absent(&rule, MASKS[2].1));
    let plain = filled(&rule, &whole, &absent);
    for unit in [0.0, 1e-200, 1e200] {
        let scaled: Vec<_> = whole.iter().map(|value| value.map(|x| x * unit)).collect();
        for (got, want) in filled(&rule, &scaled, &absent).into_iter().zip(&plain) {
            assert!((got - want * unit).abs() <= 1e-7 * unit);
        }
    }
}

#[test]
fn an_empty_field_and_scattered_points_are_refused() {
    let rule = Rule::healpix(1).unwrap();
    assert!(RingFill::new(&rule).unwrap().fill(f64::FORM, &mut [f64::NAN; 12]).is_err());
    assert!(RingFill::new(&Rule::from_points(vec![[1.0, 0.0, 0.0]]).unwrap()).is_none());
}
