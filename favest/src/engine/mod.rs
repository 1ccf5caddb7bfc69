//! The three ways to do the sums, behind one trait.

pub(crate) mod direct;
pub(crate) mod native;
pub(crate) mod nfft;

use crate::coefficients::{RowMut, Table};
use crate::error::{Error, Result};
use crate::sample::{Samples, SamplesMut};
use crate::workers::Workers;
use std::fmt;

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

/// Whether a forward sum has the rule's weights in it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weights {
    Rule,
    None,
}

/// One rule and degree. A scalar field has one table and a vector field two. The caller has
/// checked lengths and values, and has made room for negative orders where samples are complex.
pub(crate) trait Transform: Send {
    fn forward(
        &mut self,
        workers: &Workers,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()>;

    fn adjoint(&mut self, workers: &Workers, tables: &[Table], samples: SamplesMut) -> Result<()>;
}

/// The same order of one or two tables.
pub(crate) type Rows<'a> = (RowMut<'a>, Option<RowMut<'a>>);

pub(crate) fn rows_mut(tables: &mut [Table]) -> impl ExactSizeIterator<Item = Rows<'_>> + Send {
    let (first, second) = tables.split_at_mut(1);
    let mut second = second.first_mut().map(Table::rows_mut);
    first[0].rows_mut().map(move |row| (row, second.as_mut().and_then(Iterator::next)))
}
