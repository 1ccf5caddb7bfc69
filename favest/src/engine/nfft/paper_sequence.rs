//! The paper's Algorithms 1 and 2 as the authors' package runs them, one Cartesian component at a
//! time: three scalar transforms of degree L+1 forward, and three each of degrees L-1, L+1 and L
//! in the adjoint. NFFT3's error depends on a plan's degree, so only these give the paper's errors.

use super::scalar::{ScalarPlan, for_each_point};
use super::terms::{Part, vector_term};
use super::{Options, ShortSequence, add_terms};
use crate::coefficients::Table;
use crate::coupling;
use crate::engine::{Sums, Weights};
use crate::error::Result;
use crate::limits::binary_scale;
use crate::rule::Rule;
use crate::sample::{Basis, Samples, SamplesMut};
use crate::workers::Workers;
use num_complex::Complex64;

pub(super) struct PaperSequence {
    /// Holds the plan of degree L+1, and transforms scalar fields, which the paper does not treat.
    short: ShortSequence,
    lower: ScalarPlan,
    same: ScalarPlan,
}

impl PaperSequence {
    pub fn new(rule: &Rule, degree: usize, workers: &Workers, options: &Options) -> Result<Self> {
        // The largest plan comes first and decides the kind of table, so that one serves all three.
        let fast_table = Some(options.fast_threshold(degree + 1).is_some());
        let options = &Options { fast_table, ..*options };
        Ok(PaperSequence {
            short: ShortSequence::new(rule, degree, workers, options)?,
            lower: ScalarPlan::new(rule, degree - 1, workers, options)?,
            same: ScalarPlan::new(rule, degree, workers, options)?,
        })
    }
}

fn unit_vector(axis: usize) -> [Complex64; 3] {
    std::array::from_fn(|other| if other == axis { Complex64::ONE } else { Complex64::ZERO })
}

/// Each `q` whose `e_q` has a component along this axis, and that component.
fn shares(axis: usize) -> impl Iterator<Item = (isize, Complex64)> {
    let all = [-1, 0, 1].into_iter().map(move |q| (q, coupling::basis(q)[axis]));
    all.filter(|&(_, share)| share != Complex64::ZERO)
}

impl Sums for PaperSequence {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        let form = samples.form;
        if form.basis == Basis::Scalar {
            return self.short.forward(workers, samples, weights, tables);
        }
        let rule = &self.short.rule;
        let scale = binary_scale(samples.numbers.iter().copied());
        for axis in 0..3 {
            let f_hat = self.short.scalar.forward(workers, |index| {
                let weight = if weights == Weights::Rule { rule.weight(index) } else { 1.0 };
                let frame = || rule.frame(index);
                form.along(samples.value(index), unit_vector(axis), frame) * (1.0 / scale) * weight
            })?;
            add_terms(workers, tables, axis == 0, |table, l, m| {
                let term = |q| vector_term(table, l, m, q, |l, mu| f_hat.get(l, mu));
                shares(axis).map(|(q, share)| term(q) * share.conj()).sum::<Complex64>() * scale
            });
        }
        Ok(())
    }

    fn adjoint(&mut self, workers: &Workers, tables: &[&Table], samples: SamplesMut) -> Result<()> {
        let form = samples.form;
        if form.basis == Basis::Scalar {
            return self.short.adjoint(workers, tables, samples);
        }
        let rule = &self.short.rule;
        let scale = binary_scale(tables.iter().flat_map(|table| table.numbers()));
        let get = |table: usize, l, m| tables[table].get(l, m) * (1.0 / scale);
        samples.numbers.fill(0.0);
        for (part, plan) in [
            (Part::Lower, &mut self.lower),
            (Part::Upper, &mut self.short.scalar),
            (Part::Same, &mut self.same),
        ] {
            for axis in 0..3 {
                let f = plan.adjoint(workers, |l, mu| {
                    shares(axis).map(|(q, share)| part.term(l, mu, q, get) * share).sum()
                })?;
                for_each_point(workers, samples.numbers, form.width(), |index, value| {
                    let vector = unit_vector(axis).map(|c| c * f[index] * scale);
                    form.add_vector(value, vector, || rule.frame(index));
                });
            }
        }
        Ok(())
    }
}
