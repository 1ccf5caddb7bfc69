//! `c_lm = Σ_k w_k conj(harmonic(x_k)) · T_k` and `T(x) = Σ c_lm harmonic(x)`, term by term.

use super::{Sums, Weights, rows_mut};
use crate::coefficients::Table;
use crate::error::Result;
use crate::harmonics::east_north;
use crate::legendre::LegendreFunctions;
use crate::rule::Rule;
use crate::sample::{Basis, Samples, SamplesMut};
use crate::workers::Workers;
use num_complex::Complex64;

/// Each point costs about L² operations, so even a few repay handing a job to a thread.
const POINTS_PER_JOB: usize = 64;

pub(crate) struct Direct {
    pub rule: Rule,
    pub degree: usize,
}

/// The harmonic of each table, as `[east, north]` or as `[value, 0]`.
fn harmonics(
    basis: Basis,
    order: &LegendreFunctions,
    l: usize,
    m: isize,
    wave: Complex64,
) -> [[Complex64; 2]; 2] {
    match basis {
        Basis::Scalar => [[wave * order.value(l, m), Complex64::ZERO]; 2],
        _ => east_north(order.slopes(l, m), wave),
    }
}

impl Sums for Direct {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        let (rule, form) = (&self.rule, samples.form);
        tables.iter_mut().for_each(|table| table.update(|_, _, _| Complex64::ZERO));
        workers.run(rows_mut(tables), |(first, second)| {
            let mut order = LegendreFunctions::new(self.degree, first.m);
            let mut rows: Vec<_> = std::iter::once(first).chain(second).collect();
            for index in 0..rule.len() {
                let (frame, [longitude, _]) = (rule.frame(index), rule.angle(index));
                let weight = if weights == Weights::Rule { rule.weight(index) } else { 1.0 };
                let component = |axis| form.component(samples.value(index), axis) * weight;
                let value = match form.basis {
                    Basis::Scalar => [component(0), Complex64::ZERO],
                    Basis::EastNorth => [0, 1].map(component),
                    Basis::Cartesian => frame.to_east_north([0, 1, 2].map(component)),
                };
                order.move_to(frame);
                for (table, row) in rows.iter_mut().enumerate() {
                    for (m, sums) in row.signed() {
                        let wave = Complex64::cis(m as f64 * longitude);
                        for (l, sum) in (m.unsigned_abs()..).zip(sums) {
                            let harmonic = harmonics(form.basis, &order, l, m, wave)[table];
                            *sum += harmonic[0].conj() * value[0] + harmonic[1].conj() * value[1];
                        }
                    }
                }
            }
        });
        Ok(())
    }

    fn adjoint(&mut self, workers: &Workers, tables: &[&Table], samples: SamplesMut) -> Result<()> {
        let (rule, form) = (&self.rule, samples.form);
        let jobs = samples.numbers.chunks_mut(POINTS_PER_JOB * form.width()).enumerate();
        workers.run(jobs, |(job, numbers)| {
            numbers.fill(0.0);
            for size in 0..=self.degree {
                let mut order = LegendreFunctions::new(self.degree, size);
                for (index, value) in (job * POINTS_PER_JOB..).zip(numbers.chunks_mut(form.width()))
                {
                    let (frame, [longitude, _]) = (rule.frame(index), rule.angle(index));
                    order.move_to(frame);
                    let mut sum = [Complex64::ZERO; 2];
                    for m in [size as isize, -(size as isize)].into_iter().take(1 + size) {
                        let wave = Complex64::cis(m as f64 * longitude);
                        for l in size..=self.degree {
                            let both = harmonics(form.basis, &order, l, m, wave);
                            for (table, harmonic) in tables.iter().zip(both) {
                                sum = [0, 1].map(|i| sum[i] + table.get(l, m) * harmonic[i]);
                            }
                        }
                    }
                    match form.basis {
                        Basis::Cartesian => {
                            form.add_vector(value, frame.to_cartesian(sum), || frame)
                        }
                        basis => (0..basis as usize).for_each(|i| form.add(value, i, sum[i])),
                    }
                }
            }
        });
        Ok(())
    }
}
