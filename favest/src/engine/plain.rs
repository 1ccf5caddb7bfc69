//! Adapts the NFFT3 and direct engines, which take only interleaved doubles, to every kind of
//! field, expansion and weighting.

use super::{Expansion, Precision, Precomputed, Transform, Weights};
use crate::coefficients::Table;
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::memory;
use crate::process::cached;
use crate::rule::{Reweighting, Rule};
use crate::sample::{Samples, SamplesMut};
use crate::workers::Workers;
use std::sync::{Arc, OnceLock};

/// A simpler [`Transform`]. It takes interleaved doubles, all of a field's tables, and either the
/// rule's weights or none.
pub(crate) trait Sums: Send {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()>;

    fn adjoint(&mut self, workers: &Workers, tables: &[&Table], samples: SamplesMut) -> Result<()>;
}

/// The [`Precomputed`] of an engine that implements [`Sums`]. Such an engine keeps its tables with
/// its working memory, so `make` builds it anew for each workspace.
pub(crate) struct Plain<Make> {
    rule: Rule,
    degree: usize,
    make: Make,
    reweighting: OnceLock<Reweighting>,
}

impl<Make> Plain<Make>
where
    Make: Fn(&Rule, &Workers) -> Result<Box<dyn Sums>> + Send + Sync + 'static,
{
    pub fn shared(rule: &Rule, degree: usize, make: Make) -> Arc<dyn Precomputed> {
        Arc::new(Plain { rule: rule.clone(), degree, make, reweighting: OnceLock::new() })
    }
}

impl<Make> Precomputed for Plain<Make>
where
    Make: Fn(&Rule, &Workers) -> Result<Box<dyn Sums>> + Send + Sync + 'static,
{
    fn transform(self: Arc<Self>, workers: &Workers) -> Result<Box<dyn Transform>> {
        Ok(Box::new(Adapted { sums: (self.make)(&self.rule, workers)?, plain: self }))
    }
}

struct Adapted<Make> {
    plain: Arc<Plain<Make>>,
    sums: Box<dyn Sums>,
}

impl<Make> Adapted<Make> {
    fn evaluate(
        &mut self,
        workers: &Workers,
        tables: &[&Table],
        mut field: FieldMut,
    ) -> Result<()> {
        let form = field.form();
        if let Some(numbers) = field.as_doubles() {
            return self.sums.adjoint(workers, tables, SamplesMut { form, numbers });
        }
        let mut numbers = memory::zeroed("a copy of the field", field.len() * form.width())?;
        self.sums.adjoint(workers, tables, SamplesMut { form, numbers: &mut numbers })?;
        field.write(0, &numbers)
    }
}

impl<Make: Send + Sync> Transform for Adapted<Make> {
    fn forward(
        &mut self,
        workers: &Workers,
        field: Field,
        (weights, _): (Weights, Precision),
        tables: &mut [Table],
    ) -> Result<()> {
        let (rule, numbers) = (&self.plain.rule, field.to_doubles()?);
        let samples = Samples { form: field.form(), numbers: &numbers };
        if weights != Weights::Exact {
            return self.sums.forward(workers, samples, weights, tables);
        }
        let reweighting =
            cached(&self.plain.reweighting, || Reweighting::new(rule, self.plain.degree, workers))?;
        let (form, numbers) = reweighting.weigh(rule, workers, samples)?;
        self.sums.forward(workers, Samples { form, numbers: &numbers }, Weights::None, tables)
    }

    fn adjoint(&mut self, workers: &Workers, expansion: Expansion, field: FieldMut) -> Result<()> {
        let degree = self.plain.degree;
        match expansion {
            Expansion::Scalar(table) => self.evaluate(workers, &[table], field),
            Expansion::Vector([Some(a), Some(b)]) => self.evaluate(workers, &[a, b], field),
            Expansion::Vector(parts) => {
                let zero = Table::zeros(degree)?;
                self.evaluate(workers, &parts.map(|part| part.unwrap_or(&zero)), field)
            }
            Expansion::Pair(pair) => {
                pair.into_iter().zip(field.unpair()).try_for_each(|((table, gains), field)| {
                    self.evaluate(workers, &[&table.scaled(degree, |l| gains[l])?], field)
                })
            }
        }
    }
}
