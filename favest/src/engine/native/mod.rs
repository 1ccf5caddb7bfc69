//! Our own engine. It transforms one complex number a point (see [`values`]), by one of two routes.

mod buffer;
mod legendre;
mod rings;
mod scattered;
mod simd;
#[cfg(test)]
mod tests;
mod values;
mod vectors;

pub(crate) use simd::Isa;
pub use simd::vector_instructions;

use super::{Transform, Weights};
use crate::coefficients::Table;
use crate::error::Result;
use crate::rule::{Latitude, Ring, Rings, Rule};
use crate::sample::{Samples, SamplesMut};
use crate::workers::Workers;
use rings::RingRoute;
use scattered::ScatteredRoute;
use std::borrow::Cow;
use values::Pass;

/// Like [`Transform`], but an adjoint gets the tables of each [`Pass`].
trait Route: Send {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()>;

    fn adjoint(
        &mut self,
        workers: &Workers,
        parts: &[Vec<&Table>],
        samples: SamplesMut,
    ) -> Result<()>;
}

pub(crate) struct Native(Box<dyn Route>);

impl Native {
    pub fn new(
        isa: Isa,
        rule: &Rule,
        degree: usize,
        workers: &Workers,
        accuracy: f64,
    ) -> Result<Self> {
        Ok(Native(match rings_of(rule, degree, accuracy) {
            Some(rings) => Box::new(RingRoute::new(isa, rule, &rings, degree, workers)?),
            None => Box::new(ScatteredRoute::new(isa, rule, degree, accuracy, workers)?),
        }))
    }
}

/// The rings to use, unless the scattered route is the cheaper one.
fn rings_of(rule: &Rule, degree: usize, accuracy: f64) -> Option<Cow<'_, Rings>> {
    if let Some(rings) = rule.rings() {
        return Some(Cow::Borrowed(rings));
    }
    // A few points are rings of one point each.
    let few = degree / 2 + 32;
    if rule.len() <= few {
        let ring = |index| {
            let ([longitude, colatitude], frame) = (rule.angle(index), rule.frame(index));
            let latitude = Latitude { colatitude, cos: frame.cos_theta, sin: frame.sin_theta };
            Ring::new(latitude, longitude % std::f64::consts::TAU, 1, 1.0)
        };
        return Some(Cow::Owned(Rings::new((0..rule.len()).map(ring))));
    }
    // Moving a point by δ changes a harmonic by Lδ. Rounding alone moves it by a few 1e-16.
    let tolerance = (accuracy / degree as f64).clamp(4e-15, 1e-6);
    rule.find_rings(tolerance, few.max(2 * rule.len().isqrt())).map(Cow::Owned)
}

impl Transform for Native {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        self.0.forward(workers, samples, weights, tables)
    }

    fn adjoint(&mut self, workers: &Workers, tables: &[Table], samples: SamplesMut) -> Result<()> {
        let of_pass = |pass: Pass| {
            let part = |table| {
                if pass.is_vector() {
                    Table::part(table, pass.part)
                } else {
                    Ok(Cow::Borrowed(table))
                }
            };
            tables.iter().map(part).collect()
        };
        let owned: Vec<Vec<Cow<Table>>> =
            Pass::all(samples.layout).map(of_pass).collect::<Result<_>>()?;
        let parts: Vec<Vec<&Table>> =
            owned.iter().map(|part| part.iter().map(|t| &**t).collect()).collect();
        self.0.adjoint(workers, &parts, samples)
    }
}
