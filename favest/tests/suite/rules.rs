//! Nodes, weights, recognition and Womersley's files.

use crate::common::*;
use fastrand::Rng;
use favest::{Engine, Grid, Rule};
use std::f64::consts::PI;

#[test]
fn gauss_legendre_has_the_known_nodes_in_the_papers_order() {
    let rule = Rule::gauss_legendre(2).unwrap();
    let (points, weights): (Vec<_>, Vec<_>) =
        (rule.points().collect(), rule.weights().unwrap().collect());
    let (s, z) = (0.4_f64.sqrt(), 0.6_f64.sqrt());
    let expected = [[s, 0.0, z], [s / 2.0, s * 0.75_f64.sqrt(), z], [1.0, 0.0, 0.0], [s, 0.0, -z]];
    assert_close(&[0, 1, 6, 12].map(|i| points[i]), &expected, 1e-15, "points");
    assert_close(&[weights[0], weights[6]], &[5.0 * PI / 27.0, 8.0 * PI / 27.0], 1e-15, "weights");
}

#[test]
fn gauss_legendre_nodes_are_good_to_rounding_at_degree_8192() {
    let rule = Rule::gauss_legendre_grid(8193, 1).unwrap();
    let nodes: Vec<_> = rule.angles().zip(rule.weights().unwrap()).collect();
    // From Newton's method in 60-digit arithmetic.
    let references = [
        (0, 0.00029350406495431833, 1.1053747591297356e-07),
        (1, 0.0006737142987563617, 2.5731018741471814e-07),
        (700, 0.26868506833591027, 0.00010178549566032388),
        (4095, 1.5704129018058517, 0.00038342496086044795),
    ];
    for (index, colatitude, weight) in references {
        assert!((nodes[index].0[1] - colatitude).abs() <= f64::EPSILON, "node {index}");
        assert_close(&[nodes[index].1 / (2.0 * PI)], &[weight], 5e-14, "weight");
    }
}

#[test]
fn a_grids_exact_degree_is_what_integration_finds() {
    for rule in [
        Rule::gauss_legendre_grid(9, 40),
        Rule::gauss_legendre_grid(20, 12),
        Rule::regular(13, 40),
        Rule::regular(14, 40),
        Rule::regular_without_poles(13, 40),
        Rule::regular_without_poles(14, 9),
        Rule::healpix(2),
    ] {
        let rule = rule.unwrap();
        assert_eq!(
            rule.exact_degree(50).unwrap(),
            listed(&rule).exact_degree(50).unwrap(),
            "{rule:?}"
        );
        assert_close(&[rule.weights().unwrap().sum()], &[4.0 * PI], 1e-14, "area");
    }
}

#[test]
fn healpix_has_the_reference_pixels() {
    // From ducc0's Healpix_Base: nested pixels of nside 4 in ring order, and two centres.
    let pairs = [
        (0, 74),
        (6, 26),
        (15, 0),
        (27, 15),
        (57, 37),
        (64, 136),
        (65, 120),
        (66, 135),
        (70, 88),
        (79, 40),
        (93, 60),
        (121, 99),
        (128, 188),
        (137, 153),
        (170, 160),
        (191, 118),
    ];
    let ring: Vec<_> = Rule::healpix(4).unwrap().angles().collect();
    let nested: Vec<_> = Rule::healpix_nested(4).unwrap().angles().collect();
    assert!(pairs.into_iter().all(|(pixel, index)| nested[pixel] == ring[index]));
    assert_close(
        &[ring[5], ring[100]],
        &[[6.0 * PI / 16.0, 0.4111378623223478], [25.0 * PI / 16.0, PI / 2.0]],
        1e-15,
        "centres",
    );
}

#[test]
fn grids_are_recognised_shuffled_turned_and_rounded() {
    let mut rng = Rng::with_seed(1);
    let roundings: [fn(f64) -> f64; 3] = [
        |x| x,
        |x| f64::from(x as f32),
        |x| ((x.to_degrees() * 100.0).round() / 100.0).to_radians(),
    ];
    for grid in [
        Rule::gauss_legendre_grid(94, 192),
        Rule::regular(73, 144),
        Rule::regular(14, 27),
        Rule::regular_without_poles(96, 128),
        Rule::healpix(7),
    ] {
        let grid = grid.unwrap();
        let turn = if matches!(grid.grid(), Some(Grid::Healpix { .. })) { 0.0 } else { -PI };
        let exact: Vec<_> =
            shuffled(&mut rng, &grid).angles().map(|[lon, colat]| [lon + turn, colat]).collect();
        let points: Vec<_> = Rule::from_angles(&exact, None).unwrap().points().collect();
        for round in roundings {
            let rounded: Vec<_> = exact.iter().map(|angles| angles.map(round)).collect();
            let found = Rule::from_angles(&rounded, None).unwrap().recognize().unwrap();
            assert_eq!(found.grid(), grid.grid());
            assert_close(&found.points().collect::<Vec<_>>(), &points, 1e-14, &format!("{grid:?}"));
        }
        // Six decimals lose the longitudes of a pole.
        let printed = points.iter().map(|point| point.map(|x| (x * 1e6).round() / 1e6)).collect();
        let found = Rule::from_points(printed).unwrap().recognize().unwrap();
        assert_close(&found.points().collect::<Vec<_>>(), &points, 1e-14, &format!("{grid:?}"));
    }
}

#[test]
fn what_is_no_global_grid_is_not_recognised() {
    let all: Vec<_> = Rule::regular(19, 36).unwrap().angles().collect();
    let mut repeated = all.clone();
    repeated[100] = repeated[101];
    let regional = all.iter().map(|[lon, colat]| [lon / 2.0, *colat]).collect();
    let random = random_angles(&mut Rng::with_seed(2), 500);
    for angles in [all[1..].to_vec(), all[..360].to_vec(), repeated, regional, random] {
        assert!(Rule::from_angles(&angles, None).unwrap().recognize().is_none());
    }
}

#[test]
fn points_in_single_precision_are_accepted() {
    let grid = Rule::gauss_legendre(10).unwrap();
    let points = grid.points().map(|point| point.map(|x| f64::from(x as f32))).collect();
    let rule = Rule::new(points, grid.weights().unwrap().collect()).unwrap();
    let c = real_coefficients(&mut Rng::with_seed(3), 10);
    let [near, exact] =
        [&rule, &grid].map(|rule| plan(rule, 10, Engine::Nfft).adjoint::<[f64; 3]>(&c).unwrap());
    assert_close(&near, &exact, 1e-6, "single precision");
    assert_eq!(rule.exact_degree(20).unwrap(), 10);
}

#[test]
fn design_text_is_read_or_refused_with_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        Rule::read_design(folder.path().join(name)).map_err(|error| error.to_string())
    };
    let text = "\u{feff}# octahedron\r\n1 0 0\r\n0\t1.0D0\t0\n0,0,1\n\n-1 0 0\n0 -1 0\n0 0 -1e0\n";
    let rule = read("ss003.00006", text).unwrap();
    assert_eq!((rule.len(), rule.exact_degree(5).unwrap()), (6, 1));
    assert!(read("ss003.00008", text).unwrap_err().contains("promises 00008"));
    assert!(read("a.txt", "1 0 0\n0 1\n").unwrap_err().contains("line 2"));
    assert!(read("a.txt", "1 0 0\n0 1 0\n").unwrap_err().contains("not a complete design"));
    assert!(read("a.txt", "1 0 0\nnan 1 0\n").unwrap_err().contains("point 1"));
    assert!(read("a.txt", "").unwrap_err().contains("at least one point"));
}

#[test]
#[ignore = "needs Womersley's designs, which the project may not hold: set FAVEST_SHARED"]
fn womersleys_designs_are_read() {
    let text = Rule::read_design(shared("designs/ss081.03324")).unwrap();
    assert_eq!((text.len(), text.exact_degree(99).unwrap()), (3324, 40));
    let mat = Rule::read_design(shared("designs/ss061.mat"));
    assert_eq!(mat.ok().map(|rule| rule.len()), cfg!(feature = "mat").then_some(1894));
}
