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

/// How a forward transform weights the samples.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weights {
    Rule,
    None,
    /// By the grid's [`Reweighting`](crate::rule::Reweighting), which is exact up to its resolved
    /// degree. A rule that has none uses its own weights.
    Exact,
}

/// How well the coefficients of a forward transform must be known. An engine may do better.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    Double,
    /// Each table's field, its derivative and its potential, within 1e-5 in the mean square sense.
    Single,
    /// The same, and the energy of each degree too.
    Energies,
}

impl Precision {
    /// Below this degree the sums take so little of the time that they stay in double precision.
    pub const PAYS_FROM: usize = 48;
}

/// The coefficients that an adjoint transform sums.
#[derive(Clone, Copy)]
pub(crate) enum Expansion<'a> {
    /// A vector field (spin 1): curl-free, then divergence-free. An absent table is zero.
    Vector([Option<&'a Table>; 2]),
    /// A scalar field (spin 0).
    Scalar(&'a Table),
    /// Two real scalars, each with a gain for every degree, for a [`FieldMut::pair`].
    Pair([(&'a Table, &'a [f64]); 2]),
}

impl<'a> Expansion<'a> {
    /// The expansion of a whole field, from one table for a scalar and two for a vector.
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

/// An engine's precomputed tables for one rule and degree. They never change, so threads share
/// them.
pub(crate) trait Precomputed: Send + Sync {
    /// A transform on these tables, with working memory of its own.
    fn transform(self: Arc<Self>, workers: &Workers) -> Result<Box<dyn Transform>>;

    /// Whether these are the native engine's tables for scattered points.
    fn interpolates(&self) -> bool {
        false
    }
}

/// The transforms of one workspace, which one call uses at a time. The caller has checked lengths
/// and values, and has made room for negative orders where the field is complex.
pub(crate) trait Transform: Send {
    fn forward(
        &mut self,
        workers: &Workers,
        field: Field,
        how: (Weights, Precision),
        tables: &mut [Table],
    ) -> Result<()>;

    fn adjoint(&mut self, workers: &Workers, expansion: Expansion, field: FieldMut) -> Result<()>;
}

/// The row of one order in a scalar field's table, or in both tables of a vector field.
pub(crate) type OrderRows<'a> = (RowMut<'a>, Option<RowMut<'a>>);

pub(crate) fn rows_mut(
    tables: &mut [Table],
) -> impl ExactSizeIterator<Item = OrderRows<'_>> + Send {
    let (first, second) = tables.split_at_mut(1);
    let mut second = second.first_mut().map(Table::rows_mut);
    first[0].rows_mut().map(move |row| (row, second.as_mut().and_then(Iterator::next)))
}
