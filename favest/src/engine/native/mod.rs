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

pub use simd::vector_instructions;
pub(crate) use simd::{Isa, vectorized};

use super::Precomputed;
use crate::error::Result;
use crate::rule::{Latitude, Ring, Rings, Rule};
use crate::workers::Workers;
use rings::RingTables;
use scattered::ScatteredTables;
use std::borrow::Cow;
use std::sync::Arc;

pub(crate) fn precompute(
    isa: Isa,
    rule: &Rule,
    degree: usize,
    workers: &Workers,
    accuracy: f64,
) -> Result<Arc<dyn Precomputed>> {
    Ok(match rings_of(rule, degree, accuracy) {
        Some(rings) => Arc::new(RingTables::new(isa, rule, &rings, degree, workers)?),
        None => Arc::new(ScatteredTables::new(isa, rule, degree, accuracy, workers)?),
    })
}

/// The rings to use, unless the scattered route is the cheaper one.
fn rings_of(rule: &Rule, degree: usize, accuracy: f64) -> Option<Cow<'_, Rings>> {
    if let Some(rings) = rule.rings() {
        return Some(Cow::Borrowed(rings));
    }
    // A few points are rings of one point each. The scattered route has L/2 ring pairs itself.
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
