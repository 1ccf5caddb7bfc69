//! The degree of results at points, where it exceeds that of coefficients. The winds have flat
//! spectra, and come from direct sums.

use super::meshes::cubed_sphere;
use super::*;
use favest::{Coefficients, Engine};
use std::sync::Mutex;

/// A real wind's coefficients, up to this degree and order.
fn rough(degree: usize, order: usize) -> Coefficients {
    let (mut a, mut b) = real_coefficients(&mut Rng::with_seed(5), degree).to_vecs();
    let orders = (1..=degree).flat_map(|l| (0..=2 * l).map(move |k| k.abs_diff(l)));
    for (index, _) in orders.enumerate().filter(|&(_, m)| m > order) {
        (a[index], b[index]) = Default::default();
    }
    Coefficients::from_slices(&a, &b).unwrap()
}

/// The wind and its vorticity.
fn sampled(c: &Coefficients, positions: &Positions) -> (Vec<[f64; 2]>, Vec<f64>) {
    let mut direct = plan(&positions.rule().unwrap(), c.degree(), Engine::Direct);
    (direct.adjoint(c).unwrap(), direct.adjoint_scalar(&c.vorticity(RADIUS).unwrap()).unwrap())
}

fn vorticity(analysis: &Analysis, wind: &Fields) -> (Vec<f64>, Vec<Notice>) {
    let mut found = analysis.decompose(wind, &[Output::Vorticity]).unwrap();
    (found.outputs.remove(0).1, found.notices)
}

fn gaussian_latitudes(count: usize) -> Vec<f64> {
    in_degrees(Rule::gauss_legendre_grid(count, 1).unwrap().angles()).iter().map(|p| p[0]).collect()
}

#[test]
fn rows_set_the_degree_and_columns_the_order() {
    let uneven = axis(87.0, -6.0, 30).iter().map(|lat| lat + (lat / 9.0).sin()).collect();
    let grids = [
        (axis(90.0, -6.0, 31), 29),
        (axis(-87.0, 6.0, 30), 29),
        (gaussian_latitudes(27), 26),
        (axis(90.0, -6.0, 30), 29),
        (uneven, 27),
    ];
    // The second has a last column that repeats the first, and orders that end with a tile.
    let columns = [(axis(-175.0, 18.0, 20), 9), (axis(0.0, 22.5, 17), 7)];
    for ((latitudes, degree), (longitudes, order)) in grids.iter().zip(columns.iter().cycle()) {
        let (positions, c) =
            (Positions::grid(latitudes, longitudes).unwrap(), rough(*degree, *order));
        let (wind, expected) = sampled(&c, &positions);
        let wind = Fields::interleaved(&wind);
        for engine in ENGINES {
            let analysis = Analysis::new(&positions, &options(|o| o.engine = engine)).unwrap();
            assert_eq!(
                [analysis.degree(), analysis.degree_at_points().unwrap()],
                [*order, *degree]
            );
            let (found, notices) = vorticity(&analysis, &wind);
            assert_close(&found, &expected, 1e-9, &format!("{engine} at {degree}"));
            assert!(notices[0].to_string().starts_with(&format!("the degree is {degree},")));
            assert_eq!(analysis.spectra(&wind).unwrap().0[0].len(), *order);

            let given = options(|o| (o.engine, o.degree) = (engine, Some(*degree)));
            let analysis = Analysis::new(&positions, &given).unwrap();
            assert_eq!(kinds(analysis.notices()), [NoticeKind::ShortRings]);
            let found = analysis.coefficients(&wind).unwrap().0;
            assert_close(&flat(&found[0]), &flat(&c), 1e-9, "coefficients");

            let given = options(|o| (o.engine, o.degree) = (engine, Some(20)));
            let found = Analysis::new(&positions, &given).unwrap().coefficients(&wind).unwrap().0;
            assert_close(&flat(&found[0]), &flat(&c.with_degree(20).unwrap()), 1e-9, "truncated");
        }
        let beyond = Analysis::new(&positions, &options(|o| o.degree = Some(degree + 1))).unwrap();
        assert_eq!(kinds(beyond.notices()), [NoticeKind::Inexact]);
    }
}

#[test]
fn a_call_plans_only_its_own_degree_and_carries_it_to_other_points() {
    let (positions, c) = (Positions::from(Rule::regular(25, 16).unwrap()), rough(23, 7));
    let stations = Positions::radians(random_angles(&mut Rng::with_seed(1), 200)).unwrap();
    let wind = sampled(&c, &positions).0;
    for points in [stations, Rule::regular(9, 10).unwrap().into()] {
        let planned = Arc::new(Mutex::new(Vec::new()));
        let log = planned.clone();
        let progress = Progress::new(move |step| {
            if let Step::Planning { degree, .. } = step {
                log.lock().unwrap().push(degree);
            }
            ControlFlow::Continue(())
        });
        let options = options(|_| {}).progress(progress).points(points.clone());
        let analysis = Analysis::new(&positions, &options).unwrap();
        let mut found = vec![[0.0; 2]; points.len()];
        analysis.regrid(&Fields::interleaved(&wind), FieldsMut::interleaved(&mut found)).unwrap();
        assert_close(&found, &sampled(&c, &points).0, 1e-10, "regridded");
        assert_eq!(*planned.lock().unwrap(), [23, 23]);
        analysis.coefficients(&Fields::interleaved(&wind)).unwrap();
        assert_eq!(*planned.lock().unwrap(), [23, 23, 7]);
    }
}

#[test]
fn staggered_rows_set_the_degree_too() {
    let east = Positions::grid(&axis(-86.25, 7.5, 24), &axis(0.0, 20.0, 18)).unwrap();
    let north = Positions::grid(&axis(-90.0, 7.5, 25), &axis(10.0, 20.0, 18)).unwrap();
    let c = rough(23, 8);
    let ((at_east, expected), (at_north, _)) = (sampled(&c, &east), sampled(&c, &north));
    let u: Vec<f64> = at_east.iter().map(|wind| wind[0]).collect();
    let v: Vec<f64> = at_north.iter().map(|wind| wind[1]).collect();
    let analysis = Analysis::staggered(&east, &north, &options(|_| {})).unwrap();
    assert_eq!(analysis.degree(), 8);
    assert_close(&vorticity(&analysis, &Fields::east_north(&u, &v)).0, &expected, 1e-11, "C grid");
}

#[test]
fn a_classic_reduced_grid_gets_its_linear_truncation() {
    let degrees = |rule: Rule| {
        let analysis = Analysis::new(&rule.into(), &options(|_| {})).unwrap();
        [analysis.degree(), analysis.degree_at_points().unwrap()]
    };
    let reduced = |north: &[usize]| {
        Rule::reduced_gaussian(&Vec::from_iter(north.iter().chain(north.iter().rev()).copied()))
    };
    // ECMWF's N32.
    let mut north = vec![20, 27, 36, 40, 45, 50, 60, 64, 72, 75, 80, 90, 90, 96, 100, 108, 108];
    north.extend([120; 3].into_iter().chain([128; 12]));
    let rule = reduced(&north).unwrap();
    assert_eq!(degrees(rule.clone()), [rule.resolved_degree().unwrap(), 63]);
    let (c, mut nfft) = (rough(63, 63), plan(&rule, 63, Engine::Nfft));
    let wind: Vec<[f64; 2]> = nfft.adjoint(&c).unwrap();
    let expected: Vec<f64> = nfft.adjoint_scalar(&c.vorticity(RADIUS).unwrap()).unwrap();
    let analysis = Analysis::new(&rule.into(), &options(|_| {})).unwrap();
    assert_close(&vorticity(&analysis, &Fields::interleaved(&wind)).0, &expected, 1e-5, "N32");

    // Rings with just two points for each wave alias by several per cent.
    let tight = gaussian_latitudes(64).into_iter().map(|lat| 126.0 * lat.to_radians().cos());
    let tight: Vec<usize> = tight.take(32).map(|len| len as usize + 1).collect();
    for rule in [Rule::octahedral(12), Rule::octahedral(48), reduced(&tight)] {
        let [of_coefficients, at_points] = degrees(rule.unwrap());
        assert_eq!(of_coefficients, at_points);
    }
}

#[test]
fn a_mesh_gets_the_degree_that_keeps_its_fit_quick_and_its_noise_down() {
    let spiral =
        (0..700).map(|k| [2.399_963 * f64::from(k), (1.0 - (f64::from(k) + 0.5) / 350.0).acos()]);
    let meshes = [
        (Positions::cartesian(cubed_sphere(12, true).0), 23..=23),
        (Positions::cartesian(cubed_sphere(12, false).0), 18..=21),
        (Positions::radians(spiral.collect()), 21..=21),
    ];
    for (mesh, degrees) in meshes {
        let mesh = mesh.unwrap();
        let analysis = Analysis::new(&mesh, &options(|_| {})).unwrap();
        let degree = analysis.degree_at_points().unwrap();
        assert!(degrees.contains(&degree), "{degree}");
        let (wind, expected) = sampled(&rough(degree, degree), &mesh);
        let (found, notices) = vorticity(&analysis, &Fields::interleaved(&wind));
        assert_close(&found, &expected, 1e-9, "a mesh");
        assert_eq!(kinds(&notices), [NoticeKind::ChosenDegree, NoticeKind::Fitted]);
        let quality = notices[1].quality.unwrap();
        assert!(quality.iterations < 70 && quality.held_out_error.is_none(), "{quality:?}");

        let noise: Vec<[f64; 2]> = random(&mut Rng::with_seed(2), mesh.len());
        let between = Rule::healpix(16).unwrap();
        let mut found = vec![[0.0; 2]; between.len()];
        let analysis = Analysis::new(&mesh, &options(|o| o.points = Some(between.into()))).unwrap();
        analysis.regrid(&Fields::interleaved(&noise), FieldsMut::interleaved(&mut found)).unwrap();
        let power =
            |x: &[[f64; 2]]| x.iter().flatten().map(|x| x * x).sum::<f64>() / x.len() as f64;
        assert!(power(&found) < power(&noise));
    }
}

#[test]
fn a_gap_in_a_field_on_a_mesh_lowers_its_degree_and_needs_no_smoothing() {
    let cube = cubed_sphere(12, true).0;
    let mesh = Positions::cartesian(cube.clone()).unwrap();
    let analysis = Analysis::new(&mesh, &options(|_| {})).unwrap();
    let (mut wind, expected) = sampled(&rough(analysis.degree(), analysis.degree()), &mesh);
    let gap = wind.iter_mut().zip(&cube).filter(|(_, p)| p[2] == 1.0 && p[0].hypot(p[1]) < 0.15);
    gap.for_each(|(wind, _)| *wind = [f64::NAN; 2]);
    let (found, notices) = vorticity(&analysis, &Fields::interleaved(&wind));
    assert_close(&found, &expected, 1e-9, "with a gap");
    assert!(kinds(&notices).contains(&NoticeKind::LoweredDegree), "{notices:?}");
}
