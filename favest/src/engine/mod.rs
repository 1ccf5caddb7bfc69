//! The three ways to do the sums, behind one trait.

pub(crate) mod direct;
pub(crate) mod native;
pub(crate) mod nfft;
mod plain;

pub(crate) use plain::{Plain, Sums};

use crate::coefficients::{RowMut, Table};
use crate::error::{Error, Result};
use crate::fields::{Field, FieldMut};
use crate::sample::Basis;
use crate::workers::Workers;
use std::fmt;
use std::sync::Arc;

/// What does the sums. All give the same coefficients, each to its own accuracy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The paper's algorithm on NFFT3, as in the authors' Matlab package. Good to about 1e-11.
    #[default]
    Nfft,
    /// Our own kernels: far faster, and good to rounding on grids.
    Native,
    /// Plain sums from the definition, at a cost of N·L². For checking.
    Direct,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Engine::Nfft => "nfft",
            Engine::Native => "native",
            Engine::Direct => "direct",
        })
    }
}

impl std::str::FromStr for Engine {
    type Err = Error;

    /// Reads `nfft`, `native` or `direct`, in any case.
    fn from_str(name: &str) -> Result<Self> {
        [Engine::Nfft, Engine::Native, Engine::Direct]
            .into_iter()
            .find(|engine| name.eq_ignore_ascii_case(&engine.to_string()))
            .ok_or_else(|| Error::out_of_range("the engine", name, "nfft, native or direct"))
    }
}

/// How a forward sum weighs the samples.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weights {
    Rule,
    None,
    /// As the grid's [`Reweighting`](crate::rule::Reweighting) does, or else by the rule's weights.
    Exact,
}

/// The coefficients that an adjoint transform sums.
#[derive(Clone, Copy)]
pub(crate) enum Expansion<'a> {
    /// Of spin 1: curl-free, then divergence-free. An absent table is zero.
    Vector([Option<&'a Table>; 2]),
    /// Of spin 0.
    Scalar(&'a Table),
    /// Two real scalars, each with a gain for every degree, for a [`FieldMut::pair`].
    Pair([(&'a Table, &'a [f64]); 2]),
}

impl<'a> Expansion<'a> {
    /// All of a field's own tables: one of a scalar, and two of a vector.
    pub fn of(basis: Basis, tables: &'a [Table]) -> Self {
        match basis {
            Basis::Scalar => Expansion::Scalar(&tables[0]),
            _ => Expansion::Vector([tables.first(), tables.get(1)]),
        }
    }

    pub fn tables(self) -> impl Iterator<Item = &'a Table> {
        let both = match self {
            Expansion::Vector(tables) => tables,
            Expansion::Scalar(table) => [Some(table), None],
            Expansion::Pair(pair) => pair.map(|(table, _)| Some(table)),
        };
        both.into_iter().flatten()
    }
}

/// What an engine has worked out for one rule and degree. It never changes, so threads share it.
pub(crate) trait Precomputed: Send + Sync {
    /// A transform on these tables, with working memory of its own.
    fn transform(self: Arc<Self>, workers: &Workers) -> Result<Box<dyn Transform>>;
}

/// The sums of one thread of control. The caller has checked lengths and values, and has made
/// room for negative orders where the field is complex.
pub(crate) trait Transform: Send {
    fn forward(
        &mut self,
        workers: &Workers,
        field: Field,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()>;

    fn adjoint(&mut self, workers: &Workers, expansion: Expansion, field: FieldMut) -> Result<()>;
}

/// The same order of a scalar field's table, or of a vector field's two.
pub(crate) type OrderRows<'a> = (RowMut<'a>, Option<RowMut<'a>>);

pub(crate) fn rows_mut(
    tables: &mut [Table],
) -> impl ExactSizeIterator<Item = OrderRows<'_>> + Send {
    let (first, second) = tables.split_at_mut(1);
    let mut second = second.first_mut().map(Table::rows_mut);
    first[0].rows_mut().map(move |row| (row, second.as_mut().and_then(Iterator::next)))
}
