//! `ndarray` views as batches, against transforms of plain copies.

use crate::common::*;
use fastrand::Rng;
use favest::{Coefficients, Engine, Fields, FieldsMut, Rule, ScalarCoefficients};
use ndarray::{Array, Array3, Array4, Array5, Axis, s};

const POINTS: usize = 7 * 12;

fn small_plan() -> favest::Plan {
    plan(&Rule::regular(7, 12).unwrap(), 5, Engine::Native)
}

#[test]
fn the_fields_of_a_view_come_in_its_logical_order() {
    let numbers = random::<f64>(&mut Rng::with_seed(1), 2 * 4 * 3 * POINTS);
    let all = Array5::from_shape_vec((2, 4, 3, 7, 12), numbers).unwrap();
    // The batch axes are strided, reversed and swapped.
    let [x, y, z] =
        [0, 1, 2].map(|k| all.slice(s![.., ..;-2, k, .., ..]).permuted_axes([1, 0, 2, 3]));
    let [a, b, c] = [x, y, z].map(|view| view.iter().copied().collect::<Vec<_>>());
    let two = Array::from_shape_fn((4, POINTS, 2), |(i, j, k)| [&a, &b][k][i * POINTS + j]);
    let three = Array::from_shape_fn((4, POINTS, 3), |(i, j, k)| [&a, &b, &c][k][i * POINTS + j]);
    let plan = small_plan();
    for (view, copy) in [
        (Fields::east_north_views(x, y, POINTS), Fields::east_north(&a, &b)),
        (Fields::cartesian_views(x, y, z, POINTS), Fields::cartesian(&a, &b, &c)),
        (Fields::interleaved_view(two.view(), POINTS), Fields::east_north(&a, &b)),
        (Fields::interleaved_view(three.view(), POINTS), Fields::cartesian(&a, &b, &c)),
    ] {
        let [found, expected] = [view.unwrap(), copy].map(|fields| {
            let mut out = vec![Coefficients::zeros(5).unwrap(); 4];
            plan.forward_batch(&fields, &mut out).unwrap();
            out.iter().flat_map(flat).collect::<Vec<_>>()
        });
        assert_close(&found, &expected, 1e-15, "vectors");
    }
    let mut out = vec![ScalarCoefficients::zeros(5).unwrap(); 4];
    plan.forward_batch(&Fields::scalar_view(z, POINTS).unwrap(), &mut out).unwrap();
    assert_eq!(out[1], small_plan().forward_scalar(&c[POINTS..2 * POINTS]).unwrap());
}

#[test]
fn results_go_into_a_strided_view_and_nowhere_else() {
    let (mut plan, mut rng) = (small_plan(), Rng::with_seed(2));
    let c = [(); 2].map(|()| real_coefficients(&mut rng, 5));
    let mut all = Array4::from_elem((2, 3, 7, 12), 9.0);
    let (u, v) = all.multi_slice_mut((s![..;-1, 0, .., ..], s![..;-1, 2, .., ..]));
    plan.adjoint_batch(&c, FieldsMut::east_north_views(u, v, POINTS).unwrap()).unwrap();
    for (found, c) in all.outer_iter().rev().zip(&c) {
        let [u, between, v] = [0, 1, 2].map(|k| found.index_axis(Axis(0), k));
        let wind: Vec<[f64; 2]> = u.iter().zip(v).map(|(&u, &v)| [u, v]).collect();
        assert_eq!(wind, plan.adjoint::<[f64; 2]>(c).unwrap());
        assert!(between.iter().all(|&value| value == 9.0));
    }
}

#[test]
fn views_that_would_be_misread_are_refused() {
    let all = Array3::<f32>::zeros((2, 7, 12));
    let swapped = all.view().permuted_axes([0, 2, 1]);
    let other = Array3::<f32>::zeros((2, 12, 7));
    for (result, words) in [
        (Fields::scalar_view(all.slice(s![.., ..;-1, ..]), POINTS), "as_standard_layout"),
        (Fields::scalar_view(all.slice(s![.., .., ..;2]), POINTS / 2), "is strided"),
        (Fields::scalar_view(swapped, POINTS), "row-major"),
        (Fields::scalar_view(all.view(), 14), "[2, 7, 12], but must be one whose last axes"),
        (Fields::scalar_view(all.view(), 0), "the 0 points"),
        (Fields::east_north_views(all.view(), other.view(), POINTS), "the shape of a component"),
        (Fields::interleaved_view(all.view(), 7), "2 or 3 components"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
