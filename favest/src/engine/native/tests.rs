//! Every instruction set that this processor has, against the direct sums.

use super::{Isa, precompute};
use crate::coefficients::Table;
use crate::engine::{Expansion, Plain, Precomputed, Weights, direct::Direct};
use crate::fields::{Field, FieldMut, FieldsMut};
use crate::rule::Rule;
use crate::workers::Workers;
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
    transform.forward(workers, Field::of(field), weights, &mut tables[..2]).unwrap();
    transform.forward(workers, Field::of(&scalar), weights, &mut tables[2..]).unwrap();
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
