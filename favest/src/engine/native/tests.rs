//! Every instruction set that this processor has, against the direct sums.

use super::{Isa, precompute};
use crate::coefficients::Table;
use crate::engine::{Expansion, Plain, Precision, Precomputed, Weights, direct::Direct};
use crate::fields::{Field, FieldMut, FieldsMut};
use crate::rule::{Reweighting, Rule};
use crate::sample::Samples;
use crate::workers::Workers;
use num_complex::Complex64;
use std::sync::Arc;

/// The results of every kind of transform, with those in single precision last.
fn all_sums(
    tables: Arc<dyn Precomputed>,
    weights: Weights,
    degree: usize,
    field: &[[f64; 2]],
) -> Vec<Vec<f64>> {
    let workers = &Workers::new(2).unwrap();
    let mut transform = tables.transform(workers).unwrap();
    let scalar: Vec<f64> = field.iter().map(|value| value[0]).collect();
    let mut tables = [(); 3].map(|()| Table::zeros(degree).unwrap());
    transform
        .forward(workers, Field::of(field), (weights, Precision::Double), &mut tables[..2])
        .unwrap();
    transform
        .forward(workers, Field::of(&scalar), (weights, Precision::Double), &mut tables[2..])
        .unwrap();
    tables.iter_mut().for_each(Table::make_real);
    let mut sums: Vec<Vec<f64>> = tables.iter().map(|table| table.numbers().collect()).collect();

    let ([a, b, c], gains) = (&tables, (0..=degree).map(|l| l as f64).collect::<Vec<_>>());
    let vectors = [Expansion::Vector([Some(a), Some(b)]), Expansion::Vector([None, Some(b)])];
    let pair = Expansion::Pair([(a, &gains), (c, &gains)]);
    for expansion in vectors.into_iter().chain([pair]) {
        let (mut u, mut v) = (scalar.clone(), scalar.clone());
        let both = FieldMut::pair(FieldMut::of(&mut u), FieldMut::of(&mut v)).unwrap();
        transform.adjoint(workers, expansion, both).unwrap();
        sums.extend([u, v]);
    }
    let mut back = scalar.clone();
    transform.adjoint(workers, Expansion::Scalar(c), FieldMut::of(&mut back)).unwrap();
    let (mut u, mut v) = (vec![0.0_f32; field.len()], vec![0.0; field.len()]);
    let singles = FieldsMut::east_north(&mut u, &mut v).split(field.len()).unwrap().remove(0);
    transform.adjoint(workers, vectors[0], singles).unwrap();
    sums.extend([back, u.into_iter().chain(v).map(f64::from).collect()]);
    sums
}

#[test]
fn every_instruction_set_gives_the_direct_sums() {
    let mut rng = fastrand::Rng::with_seed(1);
    let angles: Vec<_> =
        (0..500).map(|_| [7.0 * rng.f64(), std::f64::consts::PI * rng.f64()]).collect();
    let scattered = Rule::from_angles(&angles, None).unwrap();
    let rings = Rule::regular(300, 3).unwrap();
    let (with_equator, without) =
        (Rule::regular(47, 91).unwrap(), Rule::regular_without_poles(46, 92).unwrap());
    let cases = [
        (&rings, Weights::None, 1e-13),
        (&with_equator, Weights::Exact, 1e-13),
        (&without, Weights::Exact, 1e-13),
        (&scattered, Weights::None, 1e-12),
        (&scattered, Weights::None, 1e-9),
        (&scattered, Weights::None, 1e-6),
        (&scattered, Weights::None, 1e-2),
    ];
    for (rule, weights, accuracy) in cases {
        let degree = 45;
        let field: Vec<_> = (0..rule.len()).map(|_| [rng.f64() - 0.5, rng.f64() - 0.5]).collect();
        let direct = Plain::shared(rule, degree, move |rule, _| {
            Ok(Box::new(Direct { rule: rule.clone(), degree }))
        });
        let expected = all_sums(direct, weights, degree, &field);
        for isa in Isa::available() {
            let native =
                precompute(isa, rule, [degree; 2], &Workers::new(2).unwrap(), accuracy).unwrap();
            for (kind, found) in all_sums(native, weights, degree, &field).iter().enumerate() {
                let error: f64 =
                    found.iter().zip(&expected[kind]).map(|(a, b)| (a - b).powi(2)).sum();
                let error = (error / expected[kind].iter().map(|b| b * b).sum::<f64>()).sqrt();
                let limit =
                    if kind + 1 == expected.len() { f64::max(accuracy, 1e-6) } else { accuracy };
                assert!(
                    error < limit,
                    "{isa:?} at {accuracy:e}, sum {kind} on {rule:?}: {error:e}"
                );
            }
        }
    }
}

/// A rough vector field, whose amplitudes fall as this power of the degree.
fn field_with_slope(rule: &Rule, degree: usize, slope: f64) -> Vec<[f64; 2]> {
    let (workers, mut rng) = (&Workers::alone(), fastrand::Rng::with_seed(2));
    let [a, b] = [(); 2].map(|()| {
        let mut table = Table::zeros(degree).unwrap();
        let mut random = || rng.f64() - 0.5;
        table.update(|l, _, _| Complex64::new(random(), random()) * (1.0 + l as f64).powf(-slope));
        table.make_real();
        table
    });
    let tables = precompute(Isa::best(), rule, [degree; 2], workers, 1e-12).unwrap();
    let (mut field, expansion) =
        (vec![[0.0; 2]; rule.len()], Expansion::Vector([Some(&a), Some(&b)]));
    tables
        .transform(workers)
        .unwrap()
        .adjoint(workers, expansion, FieldMut::of(&mut field))
        .unwrap();
    field
}

fn analysis(
    isa: Isa,
    rule: &Rule,
    degree: usize,
    field: Field,
    how: (Weights, Precision),
) -> [Table; 2] {
    let (workers, mut out) = (&Workers::alone(), [(); 2].map(|()| Table::zeros(degree).unwrap()));
    let tables = precompute(isa, rule, [degree; 2], workers, 1e-12).unwrap();
    tables.transform(workers).unwrap().forward(workers, field, how, &mut out).unwrap();
    out
}

/// The relative distance between the derivatives of two tables.
fn distance(found: &Table, expected: &Table) -> f64 {
    let size = |table: &Table| {
        table.power().iter().zip(0..).map(|(p, l)| p * f64::from(l * l)).sum::<f64>()
    };
    let mut error = found.clone();
    error.mix(1.0, -1.0, expected);
    (size(&error) / size(expected)).sqrt()
}

#[test]
fn every_instruction_set_analyses_in_single_precision_within_its_bound() {
    let (rule, degree) = (Rule::regular(131, 260).unwrap(), 129);
    for slope in [0.0, 1.5, 3.0] {
        let field = field_with_slope(&rule, degree, slope);
        let with = |isa, precision| {
            analysis(isa, &rule, degree, Field::of(&field), (Weights::Exact, precision))
        };
        let expected = with(Isa::Portable, Precision::Double);
        for isa in Isa::available().filter(|isa| !matches!(isa, Isa::Portable)) {
            for (found, expected) in with(isa, Precision::Single).iter().zip(&expected) {
                // The lower bound shows that single precision was used.
                let error = distance(found, expected);
                assert!((1e-9..3e-6).contains(&error), "{isa:?} at slope {slope}: {error:e}");
            }
        }
    }
}

#[test]
fn high_orders_of_a_regular_grid_are_exact_without_its_modes() {
    let mut rng = fastrand::Rng::with_seed(3);
    for rule in [Rule::regular(202, 401).unwrap(), Rule::regular_without_poles(201, 401).unwrap()] {
        let (degree, workers) = (rule.resolved_degree().unwrap(), &Workers::alone());
        let noise: Vec<_> = (0..rule.len()).map(|_| [rng.f64() - 0.5, rng.f64() - 0.5]).collect();
        let reweighting = Reweighting::new(&rule, degree, workers).unwrap();
        let (form, numbers) = reweighting.weigh(&rule, workers, Samples::new(&noise)).unwrap();
        let sum = |field, weights| {
            analysis(Isa::best(), &rule, degree, field, (weights, Precision::Double))
        };
        let expected = sum(Samples { form, numbers: &numbers }.into(), Weights::None);
        for (found, expected) in sum(Field::of(&noise), Weights::Exact).iter().zip(&expected) {
            assert!(distance(found, expected) < 1e-14, "{:e}", distance(found, expected));
        }
    }
}
