//! The degree that a mesh gets from its spacing.

use super::*;

/// The centres of a cubed sphere's cells, and their areas scaled to sum to 4π.
pub(super) fn cubed_sphere(side: usize, equiangular: bool) -> (Vec<[f64; 3]>, Vec<f64>) {
    let coordinate = |k: usize| {
        let even = (2 * k + 1) as f64 / side as f64 - 1.0;
        if equiangular { (even * PI / 4.0).tan() } else { even }
    };
    let cell = |index: usize| {
        let (face, a, b) = (index % 6, coordinate(index / 6 % side), coordinate(index / 6 / side));
        let mut point = [if face < 3 { 1.0 } else { -1.0 }, a, b];
        point.rotate_right(face % 3);
        let stretch = if equiangular { (1.0 + a * a) * (1.0 + b * b) } else { 1.0 };
        (point, stretch / (1.0 + a * a + b * b).powf(1.5))
    };
    let (points, areas): (Vec<_>, Vec<f64>) = (0..6 * side * side).map(cell).unzip();
    let scale = 4.0 * PI / areas.iter().sum::<f64>();
    (points, areas.iter().map(|area| area * scale).collect())
}

#[test]
fn even_meshes_get_a_degree_that_a_short_fit_determines() {
    let (cube, areas) = cubed_sphere(12, true);
    let tilted = Rule::regular_without_poles(18, 36).unwrap();
    let tilted = tilted.points().map(|[x, y, z]| [0.8 * x + 0.6 * z, y, 0.8 * z - 0.6 * x]);
    let spiral =
        (0..700).map(|k| [2.399_963 * f64::from(k), (1.0 - (f64::from(k) + 0.5) / 350.0).acos()]);
    let meshes = [
        Positions::cartesian(cube).unwrap().with_weights(&areas),
        Positions::cartesian(cubed_sphere(12, false).0),
        Positions::cartesian(tilted.collect()),
        Positions::radians(spiral.collect()),
    ];
    for mesh in meshes.map(Result::unwrap) {
        let analysis = Analysis::new(&mesh, &options(|o| o.max_iterations = 50)).unwrap();
        assert_eq!(
            (analysis.method(), kinds(analysis.notices())),
            (Method::Fit, vec![NoticeKind::ChosenDegree])
        );
        assert!(
            (mesh.len() / 6..=mesh.len() / 3).contains(&analysis.degree().pow(2)),
            "{analysis:?}"
        );
        let points = in_degrees(mesh.rule().unwrap().angles());
        let [u, v] = wind(&points, &[1.0]);
        let notices = check(&analysis, Fields::east_north(&u, &v), &points, &[1.0]);
        assert_eq!(kinds(&notices), [NoticeKind::Fitted]);
    }
}

#[test]
fn gaps_leave_the_degree_to_the_caller_and_a_transform_warns_of_cell_areas() {
    let (cube, areas) = cubed_sphere(12, true);
    for axis in [0, 2] {
        let holed = cube.iter().filter(|p| p[axis] < 1.0 || p[1].hypot(p[2 - axis]) > 0.25);
        let holed = Positions::cartesian(holed.copied().collect()).unwrap();
        let refusal = Analysis::new(&holed, &options(|_| {})).unwrap_err();
        assert!(refusal.to_string().contains("give `degree`"));
    }
    let land: Vec<f64> = cube.iter().map(|p| if p[2] == 1.0 { f64::NAN } else { 1.0 }).collect();
    let mesh = Positions::cartesian(cube).unwrap().with_weights(&areas).unwrap();
    let analysis = Analysis::new(&mesh, &options(|_| {})).unwrap();
    let (found, _) = analysis.scalar_coefficients(&Fields::scalar(&land)).unwrap();
    assert!((found[0].get(0, 0).re - (4.0 * std::f64::consts::PI).sqrt()).abs() < 1e-8);
    let unpenalised = options(|o| o.smoothness = favest::analysis::Smoothness::Fixed(0.0));
    let analysis = Analysis::new(&mesh, &unpenalised).unwrap();
    let refusal = analysis.scalar_coefficients(&Fields::scalar(&land)).unwrap_err();
    assert!(refusal.to_string().contains("144 of 864 points"), "{refusal}");
    let analysis = Analysis::new(&mesh, &options(|o| o.method = Method::Transform)).unwrap();
    assert_eq!(kinds(analysis.notices()), [NoticeKind::ChosenDegree, NoticeKind::CellAreas]);
    assert_eq!(
        Analysis::new(&mesh, &options(|o| o.degree = Some(9))).unwrap().method(),
        Method::Fit
    );
}
