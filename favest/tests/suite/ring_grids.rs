//! Global grids of rings other than the regular and the Gaussian ones.

use crate::common::*;
use fastrand::Rng;
use favest::{Engine, Grid, Rule};

/// The points of a grid as a list, with nothing known about them.
fn points(latitudes: &[f64], longitudes: usize) -> Rule {
    let ring = |latitude: &f64| {
        let colatitude = (90.0 - latitude).to_radians();
        (0..longitudes)
            .map(move |i| [0.3 + std::f64::consts::TAU * i as f64 / longitudes as f64, colatitude])
    };
    Rule::from_angles(&latitudes.iter().flat_map(ring).collect::<Vec<_>>(), None).unwrap()
}

fn steps(first: f64, step: f64, count: usize) -> Vec<f64> {
    (0..count).map(|j| first + step * j as f64).collect()
}

/// Samples a flat spectrum on `truth`, and holds the analysis on `grid` to it.
fn recovers(truth: &Rule, grid: &Rule, engine: Engine, tolerance: f64) {
    let degree = grid.resolved_degree().unwrap();
    let c = real_coefficients(&mut Rng::with_seed(3), degree);
    let (mut sampler, mut analyzer) =
        (plan(truth, degree, Engine::Native), plan(grid, degree, engine));
    let context = format!("{:?} on {engine}", grid.grid());
    let wind: Vec<[f64; 2]> = sampler.adjoint(&c).unwrap();
    assert_close(&flat(&analyzer.analyze(&wind).unwrap()), &flat(&c), tolerance, &context);
    let scalar = c.vorticity(degree as f64).unwrap();
    let values: Vec<f64> = sampler.adjoint_scalar(&scalar).unwrap();
    assert_close(
        &analyzer.analyze_scalar(&values).unwrap().to_vec(),
        &scalar.to_vec(),
        tolerance,
        &context,
    );
}

fn odd_latitudes() -> Vec<(Vec<f64>, usize)> {
    let half_cells = [vec![-89.0], steps(-86.0, 4.0, 44), vec![89.0]].concat();
    let refined_tropics = steps(-87.0, 3.0, 59)
        .iter()
        .map(|lat| lat - 12.0 * (lat / 90.0 * std::f64::consts::PI).sin())
        .collect();
    let mut rng = Rng::with_seed(5);
    let jittered = steps(88.0, -4.0, 45).iter().map(|lat| lat + rng.f64() - 0.5).collect();
    vec![
        (steps(90.0, -5.0, 36), 35),
        (steps(-90.0, 5.0, 36), 35),
        (steps(-85.0, 5.0, 35), 34),
        (half_cells, 44),
        (steps(89.0, -7.0, 26), 25),
        (refined_tropics, 40),
        (jittered, 36),
    ]
}

#[test]
fn any_global_latitudes_are_exact_to_their_degree() {
    for (latitudes, least) in odd_latitudes() {
        let truth = points(&latitudes, 96);
        let grid = truth.recognize().unwrap();
        assert!(matches!(grid.grid(), Some(Grid::OtherLatitudes { .. })), "{grid:?}");
        assert!(grid.resolved_degree().unwrap() >= least, "{grid:?}");
        recovers(&truth, &grid, Engine::Native, 1e-12);
        recovers(&truth, &grid, Engine::Nfft, 1e-10);
    }
}

#[test]
fn other_latitudes_do_not_magnify_noise() {
    for (latitudes, _) in odd_latitudes() {
        let grid = points(&latitudes, 96).recognize().unwrap();
        let noise: Vec<[f64; 2]> = random(&mut Rng::with_seed(7), grid.len());
        let c =
            plan(&grid, grid.resolved_degree().unwrap(), Engine::Native).analyze(&noise).unwrap();
        let mean_square =
            flat(&c).iter().map(|c| c.norm_sqr()).sum::<f64>() / (4.0 * std::f64::consts::PI);
        // Each component is uniform on [-1, 1], and a projection only takes energy away.
        assert!(mean_square < 2.0 / 3.0, "{grid:?}: {mean_square}");
    }
}

#[test]
fn rounded_latitudes_get_their_steps_back() {
    let exact = steps(90.0, -180.0 / 270.0, 270);
    let rounded: Vec<f64> = exact.iter().map(|&lat| f64::from(lat as f32)).collect();
    recovers(
        &points(&exact, 540),
        &points(&rounded, 540).recognize().unwrap(),
        Engine::Native,
        1e-11,
    );
}

#[test]
fn part_of_the_globe_is_no_grid() {
    let caps = [steps(-90.0, 2.0, 20), steps(52.0, 2.0, 20)].concat();
    for latitudes in [steps(-80.0, 5.0, 35), steps(-60.0, 5.0, 25), caps] {
        assert!(points(&latitudes, 72).recognize().is_none(), "{latitudes:?}");
    }
}

#[test]
fn octahedral_grids_resolve_their_cubic_truncation() {
    for n in [8, 24, 96, 320, 1280] {
        let grid = Rule::octahedral(n).unwrap();
        assert_eq!(grid.len(), 4 * n * (n + 9));
        assert!(grid.resolved_degree().unwrap() >= n - 1, "{grid:?}");
        if n < 100 {
            recovers(&grid, &grid, Engine::Native, 1e-9);
        }
    }
}

#[test]
fn a_reduced_grid_is_recognised_in_any_order() {
    // The rings of ECMWF's N32.
    let north =
        [20, 27, 36, 40, 45, 50, 60, 64, 72, 75, 80, 90, 90, 96, 100, 108, 108, 120, 120, 120];
    let north = [&north[..], &[128; 12]].concat();
    let lengths: Vec<usize> = north.iter().chain(north.iter().rev()).copied().collect();
    let truth = shuffled(&mut Rng::with_seed(1), &Rule::reduced_gaussian(&lengths).unwrap());
    let single: Vec<[f64; 2]> = truth.angles().map(|at| at.map(|x| f64::from(x as f32))).collect();
    let grid = Rule::from_angles(&single, None).unwrap().recognize().unwrap();
    assert!(
        matches!(grid.grid(), Some(Grid::ReducedGaussian { points: 6114, degree: 48.., .. })),
        "{grid:?}"
    );
    recovers(&truth, &grid, Engine::Native, 1e-9);
    refused(Rule::reduced_gaussian(&[4, 0]), "points on a ring");
}
