//! The choices that go into a plan.

use super::{Plan, Shared};
use crate::engine::{
    Engine, Plain, Precomputed,
    direct::Direct,
    native::{self, Isa},
    nfft,
};
use crate::error::Result;
use crate::limits::{check_degree, check_range};
use crate::rule::Rule;
use crate::workers::Workers;
use std::sync::{Arc, Mutex};

/// Makes a [`Plan`] with other choices than the defaults.
///
/// ```
/// use favest::{Engine, Plan, Rule};
///
/// let rule = Rule::healpix(16)?;
/// let plan = Plan::builder(&rule, 32).engine(Engine::Native).threads(2).build()?;
/// assert_eq!(plan.engine(), Engine::Native);
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PlanBuilder {
    rule: Rule,
    degree: usize,
    order: usize,
    engine: Engine,
    threads: usize,
    accuracy: f64,
    nfft: nfft::Options,
}

impl PlanBuilder {
    pub(super) fn new(rule: &Rule, degree: usize) -> Self {
        let (engine, nfft) = Default::default();
        PlanBuilder {
            rule: rule.clone(),
            degree,
            order: degree,
            engine,
            threads: 0,
            accuracy: 1e-12,
            nfft,
        }
    }

    /// Limits the orders to `|m| ≤ order`, which must be at least 1. A forward sum then gives zero
    /// for the higher ones, and they must be zero in what an adjoint sum is given.
    pub(crate) fn order(self, order: usize) -> Self {
        PlanBuilder { order: order.min(self.degree), ..self }
    }

    /// What does the sums. The default is [`Engine::Nfft`].
    pub fn engine(self, engine: Engine) -> Self {
        PlanBuilder { engine, ..self }
    }

    /// How many threads work, the caller's among them; at most 1024. The default, 0, takes as
    /// many as rayon's current pool has, from that pool.
    pub fn threads(self, threads: usize) -> Self {
        PlanBuilder { threads, ..self }
    }

    /// The relative L2 error that [`Engine::Native`] may make on scattered points, from 1e-14 to
    /// 0.1; a larger one is faster. The default is 1e-12. Rounding adds about L·2e-16.
    pub fn accuracy(self, accuracy: f64) -> Self {
        PlanBuilder { accuracy, ..self }
    }

    /// The settings of [`Engine::Nfft`].
    pub fn nfft(self, nfft: nfft::Options) -> Self {
        PlanBuilder { nfft, ..self }
    }

    /// Does all the precomputation.
    ///
    /// Fails, before any large allocation, for degree 0, a choice that is out of range, or a size
    /// past the limits or past memory.
    pub fn build(self) -> Result<Plan> {
        let PlanBuilder { rule, degree, order, engine, threads, accuracy, nfft } = self;
        check_degree(degree)?;
        check_range("the accuracy", accuracy, 1e-14..=0.1)?;
        nfft.check()?;
        let workers = Workers::new(threads)?;
        let tables: Arc<dyn Precomputed> = match engine {
            Engine::Nfft => Plain::shared(&rule, degree, move |rule, workers| {
                nfft::plan(rule, degree, workers, &nfft)
            }),
            Engine::Native => {
                native::precompute(Isa::best(), &rule, [degree, order], &workers, accuracy)?
            }
            Engine::Direct => Plain::shared(&rule, degree, move |rule, _| {
                Ok(Box::new(Direct { rule: rule.clone(), degree }))
            }),
        };
        let idle = Mutex::default();
        let plan = Plan(Arc::new(Shared { rule, degree, order, engine, workers, tables, idle }));
        // The first workspace is part of the precomputation, so too little memory shows here.
        plan.with_workspace(|_| Ok(()))?;
        Ok(plan)
    }
}
