//! The paper's Algorithms 1 and 2: scalar transforms of degree L+1 on NFFT3, recombined.
//!
//! A field is `T = Σ_q f_q e_q` (see [`coupling`]), and each `f_q` takes one scalar transform. A
//! real field has `f_1 = -conj(f_-1)`, so it takes two. NFFT3 names the directions the other way
//! round: our forward is its adjoint.

#[allow(unsafe_code)]
mod ffi;
mod options;
mod spectrum;
mod table;

pub use ffi::{Info, free_table, info};
pub use options::Options;

use super::{Transform, Weights, rows_mut};
use crate::coefficients::{Table, mirror};
use crate::coupling::{self, lower, same, upper};
use crate::error::{Error, Result};
use crate::limits::binary_scale;
use crate::rule::Rule;
use crate::sample::{Basis, Layout, Samples, SamplesMut};
use crate::workers::Workers;
use ffi::Nfsft;
use num_complex::Complex64;
use spectrum::Spectrum;

const POINTS_PER_JOB: usize = 8192;

pub(crate) struct Nfft {
    rule: Rule,
    scalar_degree: usize,
    scalar: Nfsft,
}

/// The `q` of each scalar transform that a field needs.
fn components(layout: Layout) -> &'static [isize] {
    match layout {
        Layout { basis: Basis::Scalar, .. } => &[0],
        Layout { complex: false, .. } => &[-1, 0],
        Layout { complex: true, .. } => &[-1, 0, 1],
    }
}

/// Calls `work` on each point's index and its `width` entries.
fn for_each_point<T: Send>(
    workers: &Workers,
    entries: &mut [T],
    width: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    workers.run(entries.chunks_mut(POINTS_PER_JOB * width).enumerate(), |(job, entries)| {
        let indices = job * POINTS_PER_JOB..;
        indices.zip(entries.chunks_mut(width)).for_each(|(index, entry)| work(index, entry));
    });
}

/// NFFT3 signals trouble only by NaN, and overflows at high degrees without x87 arithmetic.
fn check_finite(values: &[Complex64]) -> Result<()> {
    if values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::Failed("NFFT3 gave a result that is not finite; use the native engine".into()))
}

impl Nfft {
    pub fn new(rule: &Rule, degree: usize, workers: &Workers, options: &Options) -> Result<Self> {
        let place = |nodes: &mut [[f64; 2]]| {
            for_each_point(workers, nodes, 1, |index, node| node[0] = rule.angle(index));
        };
        // Below degree 5 NFFT3 sums directly and takes sin θ from cos θ, which loses half the
        // digits near a pole. Its fast route with a wider window is accurate everywhere.
        let (scalar_degree, options) = match degree + 1 {
            ..5 => (5, Options { cutoff: options.cutoff.max(8), ..*options }),
            enough => (enough, *options),
        };
        let scalar = Nfsft::new(scalar_degree, rule.len(), workers.count(), &options, place)?;
        Ok(Nfft { rule: rule.clone(), scalar_degree, scalar })
    }
}

impl Transform for Nfft {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        let (rule, layout) = (&self.rule, samples.layout);
        // NFFT3's recurrences use most of the exponent range themselves.
        let scale = binary_scale(samples.numbers.iter().copied());
        for (pass, &q) in components(layout).iter().enumerate() {
            let direction = coupling::basis(q).map(|c| c.conj());
            let (f, f_hat) = self.scalar.arrays();
            f_hat.fill(Complex64::ZERO);
            for_each_point(workers, f, 1, |index, f| {
                let weight = if weights == Weights::Rule { rule.weight(index) } else { 1.0 };
                let value = match layout.basis {
                    Basis::Scalar => layout.component(samples.value(index), 0),
                    _ => layout.along(samples.value(index), direction, || rule.frame(index)),
                };
                f[0] = value * (1.0 / scale) * weight;
            });
            self.scalar.adjoint()?;
            let f_hat = self.scalar.arrays().1;
            check_finite(f_hat)?;
            let f_hat = Spectrum::new(f_hat, self.scalar_degree);
            let term = |table: usize, l: usize, m: isize| match (layout, q) {
                (Layout { basis: Basis::Scalar, .. }, _) => f_hat.get(l, m),
                (Layout { complex: false, .. }, -1) => {
                    let opposite = |l, mu: isize| -mirror(mu.unsigned_abs(), f_hat.get(l, -mu));
                    vector_term(table, l, m, q, |l, mu| f_hat.get(l, mu))
                        + vector_term(table, l, m, 1, opposite)
                }
                _ => vector_term(table, l, m, q, |l, mu| f_hat.get(l, mu)),
            };
            workers.run(rows_mut(tables), |(first, second)| {
                for (table, mut row) in std::iter::once(first).chain(second).enumerate() {
                    for (m, sums) in row.signed() {
                        for (l, sum) in (m.unsigned_abs()..).zip(sums) {
                            let before = if pass == 0 { Complex64::ZERO } else { *sum };
                            *sum = before + term(table, l, m) * scale;
                        }
                    }
                }
            });
        }
        Ok(())
    }

    fn adjoint(&mut self, workers: &Workers, tables: &[Table], samples: SamplesMut) -> Result<()> {
        let (rule, layout) = (&self.rule, samples.layout);
        let scale = binary_scale(tables.iter().flat_map(Table::numbers));
        for (pass, &q) in components(layout).iter().enumerate() {
            // Of a real output, this transform gives the terms of both q = -1 and q = 1.
            let doubled = !layout.complex && q == -1;
            let get = |table: usize, l, m: isize| {
                let c = tables[table].get(l, m);
                let opposite = || mirror(m.unsigned_abs(), tables[table].get(l, -m));
                (if doubled { c + opposite() } else { c }) * (1.0 / scale)
            };
            spectrum::fill(workers, self.scalar.arrays().1, self.scalar_degree, |l, mu| {
                if layout.basis == Basis::Scalar {
                    get(0, l, mu)
                } else {
                    scalar_term(l, mu, q, get)
                }
            });
            self.scalar.trafo()?;
            let f = &*self.scalar.arrays().0;
            check_finite(f)?;
            let direction = coupling::basis(q);
            for_each_point(workers, samples.numbers, layout.width(), |index, value| {
                if pass == 0 {
                    value.fill(0.0);
                }
                let f = f[index] * scale;
                match layout.basis {
                    Basis::Scalar => layout.add(value, 0, f),
                    _ => layout.add_vector(value, direction.map(|c| c * f), || rule.frame(index)),
                }
            });
        }
        Ok(())
    }
}

/// What the scalar coefficients `f` of `f_q` add to a vector coefficient.
#[inline]
fn vector_term(
    table: usize,
    l: usize,
    m: isize,
    q: isize,
    f: impl Fn(usize, isize) -> Complex64,
) -> Complex64 {
    match table {
        _ if l == 0 => Complex64::ZERO,
        0 => f(l - 1, m - q) * lower(l, m, q) + f(l + 1, m - q) * upper(l, m, q),
        _ => f(l, m - q) * -Complex64::I * same(l, m, q),
    }
}

/// The coefficient of `Y_lμ` in `f_q`, from the vector coefficients `c(table, l, m)`.
#[inline]
fn scalar_term(
    l: usize,
    mu: isize,
    q: isize,
    c: impl Fn(usize, usize, isize) -> Complex64,
) -> Complex64 {
    let m = mu + q;
    let term = |table, l: usize, factor: fn(usize, isize, isize) -> f64| {
        let exists = l >= m.unsigned_abs().max(1);
        if exists { c(table, l, m) * factor(l, m, q) } else { Complex64::ZERO }
    };
    term(0, l + 1, lower) + term(0, l.saturating_sub(1), upper) + term(1, l, same) * Complex64::I
}
