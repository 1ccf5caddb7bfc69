//! The points that count in a fit, and the operators on them.

use super::condensed::{Condensed, Condenser};
use super::noise::Noise;
use super::normal::Normal;
use super::probe::Mask;
use super::weights::{Weights, size};
use crate::error::Result;
use crate::plan::Workspace;
use crate::process::cached;
use crate::sample::{Basis, Form};
use std::sync::{Arc, OnceLock};

/// A fit stops before it has heeded a weight below this share of the largest.
const FAINT: f64 = 1e-9;

pub(crate) struct Points {
    pub mask: Mask,
    /// The caller's weights. They sum to 4π, unless the mask is empty.
    pub(super) given: Weights,
    /// For each [`Purpose`], made when first needed.
    operators: [OnceLock<Operator>; 4],
}

/// What an operator weighs by, beside the caller's weights.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Plain,
    /// The lines of sight, but not their errors.
    Coverage,
    /// All that is known of the errors.
    Scalars,
    Vectors,
}

pub(super) struct Operator {
    weights: Weights,
    /// The share of the mean weight that nearly all points have.
    pub evenness: f64,
    /// The points whose errors leave them a weight that counts beside the heaviest.
    pub heard: usize,
    condensed: OnceLock<Option<Arc<Condensed>>>,
}

impl Points {
    pub(super) fn new(weights: Vec<f64>) -> Arc<Self> {
        let (mask, given) = (Mask::of(&weights), Weights::plain(weights).normalized(Basis::Scalar));
        Arc::new(Points { mask, given, operators: Default::default() })
    }

    /// The operator of a fit, or for the `coverage` of the points that of the probe.
    pub(super) fn operator(
        &self,
        noise: Option<&Noise>,
        basis: Basis,
        coverage: bool,
    ) -> Result<&Operator> {
        let noise = noise.filter(|noise| noise.is_along || !coverage);
        let purpose = match noise {
            None => Purpose::Plain,
            Some(noise) if coverage || !noise.is_stated => Purpose::Coverage,
            Some(_) if basis == Basis::Scalar => Purpose::Scalars,
            Some(_) => Purpose::Vectors,
        };
        cached(&self.operators[purpose as usize], || {
            let (mut weights, condensed) = (self.given.clone(), OnceLock::new());
            let Some(Noise { inverses, .. }) = noise else {
                return Ok(Operator { weights, evenness: 1.0, heard: usize::MAX, condensed });
            };
            weights.matrices = Some(inverses.clone());
            if let Purpose::Coverage = purpose {
                weights = weights.map(|point, factor| factor / size(inverses[point], basis));
            }
            let weights = weights.normalized(basis);
            let mut sizes: Vec<f64> = weights.sizes(basis).collect();
            sizes.retain(|&size| size > 0.0);
            let (mean, low) = (sizes.iter().sum::<f64>() / sizes.len() as f64, sizes.len() / 20);
            let evenness = if sizes.is_empty() {
                0.0
            } else {
                *sizes.select_nth_unstable_by(low, f64::total_cmp).1 / mean
            };
            let used = || {
                (0..inverses.len()).filter(|&k| self.mask.has(k)).map(|k| size(inverses[k], basis))
            };
            let floor = FAINT * used().fold(0.0, f64::max);
            let heard = used().filter(|&size| size >= floor).count();
            Ok(Operator { weights, evenness, heard, condensed })
        })
    }
}

impl Operator {
    /// It is [`Condensed`] if there is a condenser, and that pays.
    pub fn normal(
        &self,
        workspace: &mut Workspace,
        form: Form,
        condenser: Option<&Condenser>,
    ) -> Result<Normal> {
        let mut normal = Normal::new(self.weights.clone(), form);
        if let Some(condenser) = condenser {
            let make = || condenser.condense(workspace, &self.weights, form.basis);
            normal.condensed = cached(&self.condensed, make)?.clone();
        }
        Ok(normal)
    }
}
