//! The route for ring grids: a Legendre sum for each order, and an FFT along each ring.

mod fourier;
mod order;
mod stages;

use super::Route;
use super::buffer::WHAT;
use super::simd::Isa;
use super::values::Pass;
use crate::coefficients::Table;
use crate::engine::Weights;
use crate::error::Result;
use crate::memory;
use crate::rule::{Rings, Rule};
use crate::sample::{Samples, SamplesMut};
use crate::workers::Workers;
use order::Shuffle;
use stages::Stages;

pub(super) struct RingRoute {
    stages: Stages,
    /// Unless the caller's points are in ring order.
    shuffle: Option<Shuffle>,
    /// In ring order, where points have their own.
    weights: Option<Vec<f64>>,
}

impl RingRoute {
    pub fn new(
        isa: Isa,
        rule: &Rule,
        rings: &Rings,
        degree: usize,
        workers: &Workers,
    ) -> Result<Self> {
        let own_weights = rule.rings().is_none() && rule.has_weights();
        let per_point = 8 * usize::from(own_weights) + 24 * usize::from(rings.slots.is_some());
        memory::require(
            WHAT,
            rule.len() * per_point + Stages::bytes(&rings.rings, degree, workers),
        )?;
        let weights = own_weights.then(|| {
            let mut weights = vec![0.0; rule.len()];
            (0..rule.len()).for_each(|index| weights[rings.slot(index)] = rule.weight(index));
            weights
        });
        let shuffle = rings.slots.clone().map(Shuffle::new).transpose()?;
        Ok(RingRoute { stages: Stages::new(isa, &rings.rings, degree, workers)?, shuffle, weights })
    }
}

impl Route for RingRoute {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        let numbers = match &mut self.shuffle {
            Some(shuffle) => shuffle.stage(workers, samples.numbers)?,
            None => samples.numbers,
        };
        let own_weights = self.weights.as_deref().filter(|_| weights == Weights::Rule);
        for pass in Pass::all(samples.layout) {
            self.stages.analyze(workers, (numbers, pass), (weights, own_weights), tables);
        }
        Ok(())
    }

    fn adjoint(
        &mut self,
        workers: &Workers,
        parts: &[Vec<&Table>],
        samples: SamplesMut,
    ) -> Result<()> {
        let numbers = match &mut self.shuffle {
            Some(shuffle) => shuffle.staged(samples.numbers.len())?,
            None => &mut *samples.numbers,
        };
        for (pass, tables) in Pass::all(samples.layout).zip(parts) {
            self.stages.synthesize(workers, tables, pass, numbers);
        }
        if let Some(shuffle) = &self.shuffle {
            shuffle.unstage(workers, samples.numbers);
        }
        Ok(())
    }
}
