//! Every instruction set that this processor has, against the direct sums.

use super::{Isa, Native};
use crate::coefficients::Table;
use crate::engine::{Transform, Weights, direct::Direct};
use crate::rule::Rule;
use crate::sample::{Samples, SamplesMut};
use crate::workers::Workers;

/// The numbers of a forward transform of `field`, and of the adjoint of that.
fn both_ways(transform: &mut dyn Transform, degree: usize, field: &[[f64; 2]]) -> [Vec<f64>; 2] {
    let workers = Workers::new(2).unwrap();
    let mut tables = [Table::zeros(degree).unwrap(), Table::zeros(degree).unwrap()];
    transform.forward(&workers, Samples::new(field), Weights::None, &mut tables).unwrap();
    let mut back = field.to_vec();
    transform.adjoint(&workers, &tables, SamplesMut::new(&mut back)).unwrap();
    [tables.iter().flat_map(Table::numbers).collect(), back.into_flattened()]
}

#[test]
fn every_instruction_set_gives_the_direct_sums() {
    let mut rng = fastrand::Rng::with_seed(1);
    let angles: Vec<_> =
        (0..500).map(|_| [7.0 * rng.f64(), std::f64::consts::PI * rng.f64()]).collect();
    let scattered = Rule::from_angles(&angles, None).unwrap();
    let rings = Rule::regular(300, 3).unwrap();
    let cases = [
        (&rings, 1e-13),
        (&scattered, 1e-12),
        (&scattered, 1e-9),
        (&scattered, 1e-6),
        (&scattered, 1e-2),
    ];
    for (rule, accuracy) in cases {
        let degree = 45;
        let field: Vec<_> = (0..rule.len()).map(|_| [rng.f64() - 0.5, rng.f64() - 0.5]).collect();
        let expected = both_ways(&mut Direct { rule: rule.clone(), degree }, degree, &field);
        for isa in Isa::available() {
            let mut native =
                Native::new(isa, rule, degree, &Workers::new(2).unwrap(), accuracy).unwrap();
            for (found, expected) in both_ways(&mut native, degree, &field).iter().zip(&expected) {
                let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
                let error = (error / expected.iter().map(|b| b * b).sum::<f64>()).sqrt();
                assert!(error < accuracy, "{isa:?} at {accuracy:e}: {error:e}");
            }
        }
    }
}
