//! A plan's working memory: lent to one call at a time, and kept for the next.

use super::Plan;
use crate::coefficients::{Coefficients, Table};
use crate::engine::{Engine, Expansion, Precision, Transform, Weights};
use crate::error::{Error, Result};
use crate::fields::{Field, FieldMut};
use crate::limits::{MAX_SAMPLE, bad_value, check_length, check_range, within};
use crate::process;
use crate::sums::vectorized;
use crate::workers::Workers;
use num_complex::Complex64;
use std::sync::Arc;

/// Enough points to repay handing a job to another thread, which takes some microseconds.
const POINTS_PER_JOB: usize = 1 << 15;
/// Each thread takes whole fields of up to this many points, whose working memory is 5 MB. At
/// 721×1440 that was a tenth slower than sharing each field, as the threads crowd the last cache.
const SMALL_FIELD: usize = 300_000;

pub(super) struct Buffers {
    transform: Box<dyn Transform>,
    coefficients: Option<[Table; 2]>,
}

/// A plan, with working memory and the threads that may work in it.
pub(crate) struct Workspace<'a> {
    plan: &'a Plan,
    workers: &'a Workers,
    buffers: &'a mut Buffers,
    /// What the results of the work in hand need. It starts as [`Precision::Double`].
    pub precision: Precision,
}

impl Workspace<'_> {
    /// The forward sum, into one table for a scalar field and two for a vector field.
    pub fn sum(&mut self, field: Field, weights: Weights, tables: &mut [Table]) -> Result<()> {
        let (plan, complex) = (self.plan, field.form().complex);
        let weights = match weights {
            Weights::Exact if plan.rule().needs_reweighting() => {
                // Whoever limits the order has checked that the rows resolve the degree.
                let resolved = plan.rule().resolved_degree().unwrap_or(0);
                check_range("the degree on this grid", plan.order(), 0..=resolved)?;
                Weights::Exact
            }
            Weights::None => Weights::None,
            _ if plan.rule().has_weights() => Weights::Rule,
            _ => return Err(Error::NoWeights),
        };
        tables.iter().try_for_each(|table| plan.check_table(table))?;
        plan.check_field(self.workers, field)?;
        if complex {
            tables.iter_mut().try_for_each(Table::store_negative_orders)?;
        }
        self.buffers.transform.forward(self.workers, field, (weights, self.precision), tables)?;
        // An engine has either skipped these orders, or filled them with aliases of lower ones.
        for mut row in tables.iter_mut().flat_map(|table| table.rows_mut().skip(plan.order() + 1)) {
            row.signed().for_each(|(_, values)| values.fill(Complex64::ZERO));
        }
        if !complex {
            tables.iter_mut().for_each(Table::make_real);
        }
        Ok(())
    }

    /// The adjoint sum.
    pub fn evaluate(&mut self, expansion: Expansion, field: FieldMut) -> Result<()> {
        expansion.tables().try_for_each(|table| self.plan.check_table(table))?;
        check_length("samples", self.plan.rule().len(), field.len())?;
        self.buffers.transform.adjoint(self.workers, expansion, field)
    }

    /// Works on another plan, on the same threads.
    pub fn with_plan<R>(
        &self,
        plan: &Plan,
        work: impl FnOnce(&mut Workspace) -> Result<R>,
    ) -> Result<R> {
        plan.lend(self.workers, |other| other.at(self.precision, work))
    }

    /// Works to another precision.
    pub fn at<R>(&mut self, precision: Precision, work: impl FnOnce(&mut Self) -> R) -> R {
        let before = std::mem::replace(&mut self.precision, precision);
        let outcome = work(self);
        self.precision = before;
        outcome
    }

    /// As [`with_plan`](Self::with_plan), but in this very workspace if it is that plan's.
    pub fn on_plan<R>(
        &mut self,
        plan: &Plan,
        work: impl FnOnce(&mut Workspace) -> Result<R>,
    ) -> Result<R> {
        if Arc::ptr_eq(&self.plan.0, &plan.0) { work(self) } else { self.with_plan(plan, work) }
    }

    /// Lends two tables of the plan's degree, which hold whatever their last user left.
    pub fn with_tables<R>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut [Table; 2]) -> Result<R>,
    ) -> Result<R> {
        let mut tables = match self.buffers.coefficients.take() {
            Some(tables) => tables,
            None => Coefficients::zeros(self.plan.degree())?.tables,
        };
        let outcome = work(self, &mut tables);
        self.buffers.coefficients = Some(tables);
        outcome
    }
}

impl Plan {
    /// Does one piece of work on all the plan's threads.
    pub(crate) fn with_workspace<R>(
        &self,
        work: impl FnOnce(&mut Workspace) -> Result<R>,
    ) -> Result<R> {
        self.lend(&self.0.workers, work)
    }

    /// Runs many jobs, and stops at the first failure. Small fields get one thread each, which
    /// avoids the waits between a transform's stages. Large fields and the last few share all
    /// threads.
    pub(crate) fn each<J: Send, R: Send>(
        &self,
        jobs: Vec<J>,
        work: impl Fn(&mut Workspace, J) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let (workers, points) = (&self.0.workers, self.rule().len());
        let side_by_side = match self.engine() {
            Engine::Native if points <= POINTS_PER_JOB && jobs.len() > 1 => jobs.len(),
            Engine::Native if points <= SMALL_FIELD => jobs.len() - jobs.len() % workers.count(),
            _ => 0,
        };
        let mut results: Vec<Option<R>> = jobs.iter().map(|_| None).collect();
        let mut jobs = jobs.into_iter().zip(&mut results);
        let run = |workers: &Workers, (job, result): (J, &mut Option<R>)| {
            *result = Some(self.lend(workers, |workspace| work(workspace, job))?);
            Ok(())
        };
        let (threads, first) = (&mut vec![(); workers.count()], jobs.by_ref().take(side_by_side));
        workers.try_run_with(threads, first, |(), job| run(&Workers::alone(), job))?;
        jobs.try_for_each(|job| run(workers, job))?;
        Ok(results.into_iter().flatten().collect())
    }

    fn lend<R>(
        &self,
        workers: &Workers,
        work: impl FnOnce(&mut Workspace) -> Result<R>,
    ) -> Result<R> {
        let idle = process::lock(&self.0.idle).and_then(|mut idle| idle.pop());
        let mut buffers = match idle {
            Some(buffers) => buffers,
            None => {
                Buffers { transform: self.0.tables.clone().transform(workers)?, coefficients: None }
            }
        };
        let precision = Precision::Double;
        let outcome =
            work(&mut Workspace { plan: self, workers, buffers: &mut buffers, precision });
        if let Some(mut idle) = process::lock(&self.0.idle) {
            idle.push(buffers);
        }
        outcome
    }

    pub(super) fn check_table(&self, table: &Table) -> Result<()> {
        match table.degree() {
            found if found == self.degree() => Ok(()),
            found => Err(Error::DegreeMismatch { expected: self.degree(), found }),
        }
    }

    pub(super) fn check_field(&self, workers: &Workers, field: Field) -> Result<()> {
        let len = field.len();
        check_length("samples", self.rule().len(), len)?;
        let jobs =
            (0..len).step_by(POINTS_PER_JOB).map(|first| first..len.min(first + POINTS_PER_JOB));
        workers.try_run_with(&mut vec![(); workers.count()], jobs, |(), points| {
            let (first, part) = (points.start, field.part(points));
            // A pass without branches says whether to look for the entry at all.
            if vectorized(
                #[inline(always)]
                || part.is_within(MAX_SAMPLE),
            ) {
                return Ok(());
            }
            let numbers = part.to_doubles()?;
            let at = numbers.iter().position(|&number| !within(number, MAX_SAMPLE)).unwrap_or(0);
            Err(bad_value("sample", first + at / field.form().width(), numbers[at], MAX_SAMPLE))
        })
    }
}
