//! Derivatives from the faces of a C grid, on a Mercator grid whose cells are known in closed form.

use super::*;
use favest::front_end::{CGrid, FaceCalculus, helmholtz_with_faces};

/// The step in longitude, and in Mercator's ordinate, in radians.
const STEP: f64 = 0.004;
const CELLS: [usize; 2] = [26, 33];

/// A function of Mercator's coordinates, in steps.
type Scalar<'a> = &'a dyn Fn(f64, f64) -> f64;
type Pair = [Vec<f64>; 2];

/// The length of a step.
fn length(y: f64) -> f64 {
    STEP / (0.7 + y * STEP).cosh()
}

/// The centres of the cells, their mean wind, and their vorticity and divergence, for the
/// wind that a model makes of ψ at the corners and χ at the centres. `ways` are the directions in
/// which x and y are counted.
fn from_faces(
    [psi, chi]: [Scalar; 2],
    ways: [f64; 2],
    is_transposed: bool,
    is_land: impl Fn(f64, f64) -> bool,
) -> (Vec<[f64; 2]>, Pair, Pair) {
    let mut shapes = [[CELLS[0], CELLS[1] + 1], [CELLS[0] + 1, CELLS[1]]];
    shapes.iter_mut().filter(|_| is_transposed).for_each(|shape| shape.reverse());
    let places = [0, 1].map(|k| {
        let place = |at: usize| {
            let (row, column) = ((at / shapes[k][1]) as f64, (at % shapes[k][1]) as f64);
            let (x, y) = if is_transposed { (row, column) } else { (column, row) };
            [ways[0] * (x + 0.5 * k as f64), ways[1] * (y + 0.5 - 0.5 * k as f64)]
        };
        Vec::from_iter((0..shapes[k][0] * shapes[k][1]).map(place))
    });
    let degrees =
        |&[x, y]: &[f64; 2]| [x * STEP, (0.7 + y * STEP).sinh().atan()].map(f64::to_degrees);
    let faces = places.each_ref().map(|all| Vec::from_iter(all.iter().map(degrees)));
    let wind = |k: usize, at: usize| {
        let [x, y] = places[k][at];
        let along_x = |f: Scalar| f(x + 0.5, y) - f(x - 0.5, y);
        let along_y = |f: Scalar| f(x, y + 0.5) - f(x, y - 0.5);
        let rise = [along_x(chi) - along_y(psi), along_y(chi) + along_x(psi)][k];
        if is_land(x, y) { f64::NAN } else { rise / length(y) }
    };
    let grid = CGrid::find(shapes, [&faces[0], &faces[1]]).unwrap();
    let derivatives = FaceCalculus::new(&grid, None).unwrap().derivatives(&grid, wind);
    let means = [0, 1].map(|k| grid.means(k, |at| wind(k, at)).collect());
    (grid.centres([&faces[0], &faces[1]]), means, derivatives)
}

fn wave(x: f64, y: f64) -> f64 {
    (0.7 * x + 0.3).sin() * (0.5 * y).cos()
}

#[test]
fn faces_give_the_models_own_derivatives_in_any_order() {
    // The wave is an eigenfunction of the five-point Laplacian.
    let eigenvalue = -4.0 * (0.35_f64.sin().powi(2) + 0.25_f64.sin().powi(2));
    for ways in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
        for (is_transposed, k) in [(false, 0), (false, 1), (true, 0), (true, 1)] {
            let mut scalars: [Scalar; 2] = [&|_, _| 0.0; 2];
            scalars[k] = &wave;
            let (centres, _, found) = from_faces(scalars, ways, is_transposed, |_, _| false);
            for (at, [lon, lat]) in centres.into_iter().enumerate() {
                let (x, y) = (lon.to_radians(), lat.to_radians().tan().asinh() - 0.7);
                let (x, y) = (x / STEP, y / STEP);
                let [own, other] =
                    [k, 1 - k].map(|k| found[k][at] * length(y).powi(2) / eigenvalue);
                let margin = (x.abs().min(33.0 - x.abs())).min(y.abs().min(26.0 - y.abs()));
                let limit = if margin > 4.4 { 1e-4 } else { 0.15 };
                assert!(
                    (own - wave(x, y)).abs() < limit,
                    "{ways:?} {is_transposed} {k} {x} {y} {own}"
                );
                assert!(other.abs() < 1e-4, "{ways:?} {is_transposed} {k} {x} {y} {other}");
            }
        }
    }
}

#[test]
fn a_rough_flow_without_divergence_has_no_curl_free_part_even_around_land() {
    let rough = |x: f64, y: f64| (2.3 * x).sin() * (1.1 * y).cos() + wave(x, y);
    let is_land = |x: f64, y: f64| (x - 12.0).hypot(y - 9.0) < 4.0 || x + y > 50.0;
    let (centres, [u, v], of_faces) = from_faces([&rough, &|_, _| 0.0], [1.0; 2], false, is_land);
    let (lon, lat): (Vec<f64>, Vec<f64>) = centres.iter().map(|&[lon, lat]| (lon, lat)).unzip();
    let options = Options::default().radius(2.0);
    let analysis = Analysis::new(&Positions::degrees(&lat, &lon).unwrap(), &options).unwrap();
    let mut found = vec![u.clone(); 8];
    let arrays = found.iter_mut().map(|values| FieldsMut::scalar(values));
    let (wind, given) =
        (Fields::east_north(&u, &v), of_faces.each_ref().map(|x| Fields::scalar(x)));
    helmholtz_with_faces(&analysis, &wind, Some(&given), Output::ALL.iter().copied().zip(arrays))
        .unwrap();
    let peak = |values: &[f64]| values.iter().fold(0.0, |peak, x| x.abs().max(peak));
    assert!(peak(&found[1]) < 1e-5 * peak(&found[0]) && peak(&found[6]) < 1e-4 * peak(&u));
    for at in 0..u.len() {
        assert_eq!(found[0][at].is_nan(), (u[at] + v[at]).is_nan());
        assert!(found[0][at] == of_faces[0][at] / 2.0 || (found[0][at] + of_faces[0][at]).is_nan());
    }
}
