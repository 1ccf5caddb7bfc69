//! The paper's Algorithms 1 and 2 on NFFT3, merged into a short sequence of scalar transforms of
//! degree L+1. [`paper_sequence`] has them unmerged.
//!
//! A field is `T = Σ_q f_q e_q` (see [`coupling`]), and each `f_q` takes one scalar transform. A
//! real field has `f_1 = -conj(f_-1)`, so it takes two. NFFT3 names the directions the other way
//! round: our forward is its adjoint.

#[allow(unsafe_code)]
mod ffi;
mod options;
mod paper_sequence;
mod scalar;
mod spectrum;
mod table;
mod terms;

pub use ffi::{Info, free_table, info};
pub use options::Options;

use super::{Sums, Weights, rows_mut};
use crate::coefficients::{Table, mirror};
use crate::coupling;
use crate::error::Result;
use crate::limits::binary_scale;
use crate::rule::Rule;
use crate::sample::{Basis, Form, Samples, SamplesMut};
use crate::workers::Workers;
use num_complex::Complex64;
use paper_sequence::PaperSequence;
use scalar::{ScalarPlan, for_each_point};
use terms::{scalar_term, vector_term};

/// The transforms in the sequence that the options ask for.
pub(crate) fn plan(
    rule: &Rule,
    degree: usize,
    workers: &Workers,
    options: &Options,
) -> Result<Box<dyn Sums>> {
    Ok(if options.paper_sequence {
        Box::new(PaperSequence::new(rule, degree, workers, options)?)
    } else {
        Box::new(ShortSequence::new(rule, degree, workers, options)?)
    })
}

struct ShortSequence {
    rule: Rule,
    scalar: ScalarPlan,
}

/// The `q` of each scalar transform that a field needs.
fn components(form: Form) -> &'static [isize] {
    match form {
        Form { basis: Basis::Scalar, .. } => &[0],
        Form { complex: false, .. } => &[-1, 0],
        Form { complex: true, .. } => &[-1, 0, 1],
    }
}

/// Adds `term(table, l, m)` to every coefficient, or replaces it in the first pass.
fn add_terms(
    workers: &Workers,
    tables: &mut [Table],
    first_pass: bool,
    term: impl Fn(usize, usize, isize) -> Complex64 + Sync,
) {
    workers.run(rows_mut(tables), |(first, second)| {
        for (table, mut row) in std::iter::once(first).chain(second).enumerate() {
            for (m, sums) in row.signed() {
                for (l, sum) in (m.unsigned_abs()..).zip(sums) {
                    let before = if first_pass { Complex64::ZERO } else { *sum };
                    *sum = before + term(table, l, m);
                }
            }
        }
    });
}

impl ShortSequence {
    fn new(rule: &Rule, degree: usize, workers: &Workers, options: &Options) -> Result<Self> {
        let scalar = ScalarPlan::new(rule, degree + 1, workers, options)?;
        Ok(ShortSequence { rule: rule.clone(), scalar })
    }
}

impl Sums for ShortSequence {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        let (rule, form) = (&self.rule, samples.form);
        // The data are scaled to about 1, as NFFT3's recurrences need most of the exponent range.
        let scale = binary_scale(samples.numbers.iter().copied());
        for (pass, &q) in components(form).iter().enumerate() {
            let direction = coupling::basis(q).map(|c| c.conj());
            let f_hat = self.scalar.forward(workers, |index| {
                let weight = if weights == Weights::Rule { rule.weight(index) } else { 1.0 };
                let value = match form.basis {
                    Basis::Scalar => form.component(samples.value(index), 0),
                    _ => form.along(samples.value(index), direction, || rule.frame(index)),
                };
                value * (1.0 / scale) * weight
            })?;
            let term = |table: usize, l: usize, m: isize| match (form, q) {
                (Form { basis: Basis::Scalar, .. }, _) => f_hat.get(l, m),
                (Form { complex: false, .. }, -1) => {
                    let opposite = |l, mu: isize| -mirror(mu.unsigned_abs(), f_hat.get(l, -mu));
                    vector_term(table, l, m, q, |l, mu| f_hat.get(l, mu))
                        + vector_term(table, l, m, 1, opposite)
                }
                _ => vector_term(table, l, m, q, |l, mu| f_hat.get(l, mu)),
            };
            add_terms(workers, tables, pass == 0, |table, l, m| term(table, l, m) * scale);
        }
        Ok(())
    }

    fn adjoint(&mut self, workers: &Workers, tables: &[&Table], samples: SamplesMut) -> Result<()> {
        let (rule, form) = (&self.rule, samples.form);
        let scale = binary_scale(tables.iter().flat_map(|table| table.numbers()));
        for (pass, &q) in components(form).iter().enumerate() {
            // For a real output, this transform gives the terms of both q = -1 and q = 1.
            let doubled = !form.complex && q == -1;
            let get = |table: usize, l, m: isize| {
                let c = tables[table].get(l, m);
                let opposite = || mirror(m.unsigned_abs(), tables[table].get(l, -m));
                (if doubled { c + opposite() } else { c }) * (1.0 / scale)
            };
            let f = self.scalar.adjoint(workers, |l, mu| {
                if form.basis == Basis::Scalar { get(0, l, mu) } else { scalar_term(l, mu, q, get) }
            })?;
            let direction = coupling::basis(q);
            for_each_point(workers, samples.numbers, form.width(), |index, value| {
                if pass == 0 {
                    value.fill(0.0);
                }
                let f = f[index] * scale;
                match form.basis {
                    Basis::Scalar => form.add(value, 0, f),
                    _ => form.add_vector(value, direction.map(|c| c * f), || rule.frame(index)),
                }
            });
        }
        Ok(())
    }
}
