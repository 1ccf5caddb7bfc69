//! The native engine. It transforms one complex number at each point (see [`values`]), on [`rings`]
//! or on [`scattered`] points. `docs/architecture.md` explains the method, and defines the words
//! block, side, tile, patch, reach, start, strand and channel.
//!
//! The large kernels are inlined by force only if `build.rs` sets `optimized`. Otherwise their frames
//! would add up to more than a thread's stack.

mod buffer;
mod fft;
mod legendre;
mod rings;
mod scattered;
mod simd;
#[cfg(test)]
mod tests;
mod values;
mod vectors;

pub(crate) use fft::fast_fft_size;
pub(crate) use simd::Isa;
pub use simd::vector_instructions;

use super::Precomputed;
use crate::error::Result;
use crate::rule::{Latitude, Ring, Rings, Rule};
use crate::workers::Workers;
use rings::RingTables;
use scattered::ScatteredTables;
use std::borrow::Cow;
use std::sync::Arc;

/// On rings, the orders above `order` are skipped.
pub(crate) fn precompute(
    isa: Isa,
    rule: &Rule,
    [degree, order]: [usize; 2],
    workers: &Workers,
    accuracy: f64,
) -> Result<Arc<dyn Precomputed>> {
    Ok(match rings_of(rule, degree, accuracy) {
        Some(rings) => Arc::new(RingTables::new(isa, rule, &rings, [degree, order], workers)?),
        None => Arc::new(ScatteredTables::new(isa, rule, degree, accuracy, workers)?),
    })
}

/// The rings to use, unless the scattered route is the cheaper one.
fn rings_of(rule: &Rule, degree: usize, accuracy: f64) -> Option<Cow<'_, Rings>> {
    if let Some(rings) = rule.rings() {
        return Some(Cow::Borrowed(rings));
    }
    // The scattered route itself sums over L/2 ring pairs, so with about that few points it is
    // cheaper to treat each point as a ring.
    let few = degree / 2 + 32;
    if rule.len() <= few {
        let ring = |index| {
            let ([longitude, colatitude], frame) = (rule.angle(index), rule.frame(index));
            let latitude = Latitude { colatitude, cos: frame.cos_theta, sin: frame.sin_theta };
            Ring::new(latitude, longitude % std::f64::consts::TAU, 1, 1.0)
        };
        return Some(Cow::Owned(Rings::new((0..rule.len()).map(ring))));
    }
    // Points count as lying on a ring if moving them there keeps the accuracy. Moving a point by δ
    // changes a harmonic by Lδ, and rounding alone moves it by a few 1e-16.
    let tolerance = (accuracy / degree as f64).clamp(4e-15, 1e-6);
    rule.find_rings(tolerance, few.max(2 * rule.len().isqrt())).map(Cow::Owned)
}
