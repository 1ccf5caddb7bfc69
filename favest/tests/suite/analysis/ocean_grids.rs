//! Global ocean grids with land, against plane waves of about eight cells.

use super::*;
use favest::analysis::Missing;

const COLUMNS: usize = 96;
const ROWS: usize = 44;
const WAVE: [f64; 3] = [7.0, -8.0, 5.0];

type Grid = Vec<Vec<Point>>;

/// Confocal ellipses about two poles at 62°N, in the stereographic plane (Murray's grid). Row 0 is
/// the fold between the poles, and negative rows lie beyond it.
fn tripolar(column: f64, row: f64) -> Point {
    let angle = Complex64::new(row * 0.09, column * 2.0 * PI / COLUMNS as f64);
    let z = 0.25 * angle.cosh();
    [90.0 - 2.0 * z.norm().atan().to_degrees(), 73.0 + z.arg().to_degrees()]
}

/// Circles about a pole near 75°N, which end on a rim around it.
fn displaced(column: f64, row: f64) -> Point {
    let radius = (0.06 + row * 0.031).tan();
    let z = 0.13 + Complex64::from_polar(radius, column * 2.0 * PI / COLUMNS as f64);
    [90.0 - 2.0 * z.norm().atan().to_degrees(), z.arg().to_degrees()]
}

/// From south to north, with the last row at `top` and `halo` more columns.
fn grid(place: fn(f64, f64) -> Point, shift: f64, top: f64, halo: isize) -> Grid {
    let point = |i: usize, j: usize| place(i as f64 + shift, top + j as f64);
    (0..ROWS)
        .rev()
        .map(|j| (0..COLUMNS.wrapping_add_signed(halo)).map(|i| point(i, j)).collect())
        .collect()
}

fn frame(point: Point) -> [[f64; 3]; 3] {
    let [(z, c), (sin, cos)] = point.map(|angle| angle.to_radians().sin_cos());
    [[c * cos, c * sin, z], [-sin, cos, 0.0], [-z * cos, -z * sin, c]]
}

/// `f = sin(k·x)`, its gradient and its Laplacian, `−(k² − (k·x)²) sin(k·x) − 2 (k·x) cos(k·x)`.
fn wave(point: Point) -> [f64; 4] {
    let [up, east, north] = frame(point).map(|way| (0..3).map(|k| way[k] * WAVE[k]).sum::<f64>());
    let (sin, cos) = up.sin_cos();
    [sin, east * cos, north * cos, -(east * east + north * north) * sin - 2.0 * up * cos]
}

/// Caps over the grids' poles, and a continent.
fn is_land(point: Point) -> bool {
    let caps = [([62.0, 73.0], 12.0), ([62.0, 253.0], 12.0), ([0.0, 140.0], 35.0_f64)];
    caps.iter().any(|&(centre, radius)| {
        let [a, b] = [point, centre].map(|point| frame(point)[0]);
        (0..3).map(|k| a[k] * b[k]).sum::<f64>() > radius.to_radians().cos()
    })
}

/// `∇f + 2 x × ∇f`, whose vorticity is twice its divergence.
fn current(points: &[Point]) -> [Vec<f64>; 2] {
    [[1.0, -2.0], [2.0, 1.0]].map(|[a, b]| {
        let value =
            |&p: &Point| if is_land(p) { f64::NAN } else { a * wave(p)[1] + b * wave(p)[2] };
        points.iter().map(value).collect()
    })
}

fn derivatives(analysis: &Analysis, [u, v]: &[Vec<f64>; 2]) -> ([Vec<f64>; 2], Vec<NoticeKind>) {
    let mut found = [u.clone(), u.clone()];
    let arrays = found.iter_mut().map(|values| FieldsMut::scalar(values));
    let outputs = Output::ALL.iter().copied().zip(arrays);
    let notices = analysis.helmholtz(&Fields::east_north(u, v), outputs).unwrap();
    (found, kinds(&notices))
}

/// The relative error of `factor` times part `k` of the wave, over the chosen points of the sea.
fn error(points: &[Point], found: &[f64], k: usize, factor: f64, chosen: fn(Point) -> bool) -> f64 {
    let (mut wrong, mut all) = (0.0, 0.0);
    for (&point, found) in points.iter().zip(found) {
        assert_eq!(found.is_nan(), is_land(point));
        if !is_land(point) && chosen(point) {
            let wanted = factor * wave(point)[k] / RADIUS;
            (wrong, all) = (wrong + (found - wanted).powi(2), all + wanted * wanted);
        }
    }
    (wrong / all).sqrt()
}

#[test]
fn derivatives_cross_every_seam_and_fold_however_the_grid_is_stored() {
    let grids = [
        ("MOM", grid(tripolar, 0.5, 0.5, 0)),
        ("MOM's corners", grid(tripolar, 1.0, 0.0, 0)),
        ("T-point pivot", grid(tripolar, -1.0, -1.0, 2)),
        ("F-point pivot", grid(tripolar, -0.5, -0.5, 2)),
        ("seam at sea", grid(tripolar, 20.5, 0.5, 1)),
        ("centres of a C grid", grid(tripolar, 1.5, 0.5, -1)),
        ("displaced pole", grid(displaced, 0.0, 0.0, 0)),
    ];
    for (name, grid) in grids {
        let columns = (0..grid[0].len()).flat_map(|i| grid.iter().rev().map(move |row| row[i]));
        for (points, garbage) in [(grid.concat(), [-1.0; 2]), (columns.collect(), [1e20; 2])] {
            let given =
                Vec::from_iter(points.iter().map(|&p| if is_land(p) { garbage } else { p }));
            let analysis = Analysis::new(&list(&given), &options(|_| {})).unwrap();
            let note = analysis.notices()[0].to_string();
            assert_eq!(note.contains("and a fold"), name != "displaced pole", "{name}: {note}");
            let ([vorticity, divergence], told) = derivatives(&analysis, &current(&points));
            assert!(!told.contains(&NoticeKind::HaloDiffers), "{name}");
            let value = |&p: &Point| if is_land(p) { f64::NAN } else { wave(p)[0] };
            let scalar = Vec::from_iter(points.iter().map(value));
            let (mut east, mut north) = (scalar.clone(), scalar.clone());
            let out = FieldsMut::east_north(&mut east, &mut north);
            analysis.gradient(&Fields::scalar(&scalar), out).unwrap();
            for (found, k, factor) in
                [(vorticity, 3, 2.0), (divergence, 3, 1.0), (east, 1, 1.0), (north, 2, 1.0)]
            {
                let overall = error(&points, &found, k, factor, |_| true);
                assert!(overall < 0.03, "{name}: {overall}");
                // Only differences that are centred across the fold are as good as this.
                let arctic = error(&points, &found, k, factor, |[lat, _]| lat > 82.0);
                assert!(arctic < 2e-5 || name == "displaced pole", "{name}: {arctic}");
            }
        }
    }
}

#[test]
fn a_halo_of_zeros_is_passed_over_and_a_lone_point_gets_zero() {
    let points = grid(tripolar, 19.0, -1.0, 2).concat();
    let analysis = Analysis::new(&list(&points), &options(|_| {})).unwrap();
    let mut given = current(&points);
    let width = COLUMNS + 2;
    let lone = 20 * width + 50;
    for values in &mut given {
        values[lone] = 1.0;
        for at in [lone - 1, lone + 1, lone - width, lone + width] {
            values[at] = f64::NAN;
        }
    }
    let (clean, told) = derivatives(&analysis, &given);
    assert_eq!((clean[0][lone], clean[1][lone], told), (0.0, 0.0, vec![NoticeKind::NarrowWater]));
    for values in &mut given {
        values.iter_mut().step_by(width).filter(|x| !x.is_nan()).for_each(|x| *x = 0.0);
    }
    let (found, told) = derivatives(&analysis, &given);
    assert!(told.contains(&NoticeKind::HaloDiffers));
    assert!(found[0].iter().zip(&clean[0]).all(|(a, b)| a.to_bits() == b.to_bits()));
}

#[test]
fn what_needs_harmonics_is_refused_with_advice() {
    let points = grid(tripolar, 0.5, 0.5, 0).concat();
    let ([u, v], positions) = (current(&points), list(&points));
    let (fields, mut psi) = (Fields::east_north(&u, &v), u.clone());
    let analysis = Analysis::new(&positions, &options(|_| {})).unwrap();
    let outputs = [(Output::StreamFunction, FieldsMut::scalar(&mut psi))];
    refused(analysis.helmholtz(&fields, outputs), "`outputs=vorticity,divergence`");
    refused(analysis.spectra(&fields), "give `degree`");
    let strict = Analysis::new(&positions, &options(|o| o.missing = Some(Missing::Refuse)));
    let outputs = [(Output::Vorticity, FieldsMut::scalar(&mut psi))];
    assert!(matches!(strict.unwrap().helmholtz(&fields, outputs), Err(Error::Value { .. })));
    let fit = Analysis::new(&positions, &options(|o| o.degree = Some(3))).unwrap();
    assert_eq!(fit.method(), Method::Fit);
}

#[test]
fn a_whole_grid_keeps_its_fit_but_for_the_derivatives_of_slices_with_land() {
    let tilt = |own: Point| {
        let [x, y, z] = frame(own)[0];
        [(0.8 * z - 0.6 * x).asin(), y.atan2(0.8 * x + 0.6 * z)].map(f64::to_degrees)
    };
    let points = rows(&axis(-87.0, 6.0, 30), &axis(0.0, 6.0, 60));
    let points = Vec::from_iter(points.into_iter().map(tilt));
    let analysis = Analysis::new(&list(&points), &options(|o| o.missing = Some(Missing::Land)));
    let (analysis, [u, v]) = (analysis.unwrap(), wind(&points, &[1.0]));
    check(&analysis, Fields::east_north(&u, &v), &points, &[1.0]);
    let ([vorticity, _], told) = derivatives(&analysis, &current(&points));
    assert!(told.contains(&NoticeKind::OceanGrid) && !told.contains(&NoticeKind::Fitted));
    assert!(error(&points, &vorticity, 3, 2.0, |_| true) < 0.1);
}

#[test]
fn faces_with_dummy_positions_on_land_are_still_a_c_grid() {
    for dummy in [-1.0, f64::NAN] {
        let given = |&[lat, lon]: &Point| if is_land([lat, lon]) { [dummy; 2] } else { [lon, lat] };
        let [u, v] = [grid(tripolar, 1.0, 0.5, 0), grid(tripolar, 0.5, 0.0, 0)]
            .map(|faces| Vec::from_iter(faces.concat().iter().map(given)));
        let cells = favest::front_end::CGrid::find([[ROWS, COLUMNS]; 2], [&u, &v]).unwrap();
        assert_eq!(cells.starts, [[1, 0], [0, 1]]);
    }
}

#[test]
fn the_direction_of_a_row_at_the_coast_does_not_depend_on_the_land() {
    let points = grid(displaced, 0.0, 0.0, 0).concat();
    let along_rows = |points: &[Point]| {
        let [lats, lons] = [0, 1].map(|k| Vec::from_iter(points.iter().map(|point| point[k])));
        let grid = favest::analysis::Curvilinear::new(&lats, &lons, [ROWS, COLUMNS]).unwrap();
        let (mut east, mut north) = (vec![1.0; lats.len()], vec![0.0; lats.len()]);
        grid.axes().to_east_north(&mut east, &mut north).unwrap();
        north
    };
    // Both are exact, since the rows are circles.
    let is_land = |&[lat, lon]: &Point| lat.abs() < 50.0 && (lon - 90.0).abs() < 25.0;
    let given = Vec::from_iter(points.iter().map(|p| if is_land(p) { [-1.0; 2] } else { *p }));
    let pairs = along_rows(&given).into_iter().zip(along_rows(&points)).zip(&points);
    let worst = pairs.filter(|(_, p)| !is_land(p)).map(|((a, b), _)| (a - b).abs());
    assert_eq!(worst.filter(|off| off.is_nan() || *off > 1e-9).count(), 0);
}

#[test]
fn a_mesh_of_a_bay_is_told_to_interpolate() {
    let mut rng = Rng::with_seed(1);
    let points = Vec::from_iter((0..500).map(|_| [37.0 + rng.f64(), 179.5 + rng.f64()]));
    let refusal = Analysis::new(&list(&points), &options(|_| {})).unwrap_err().to_string();
    assert!(refusal.contains("only about 1.") && refusal.contains("interpolate"), "{refusal}");
    assert_eq!(Setting::of(&refusal), None);
}
