//! Coefficients of either kind of field, as our own front ends hand them about.

use super::derived_fields::{lacking_part, large_mean, sources_of_parts};
use super::synthesis::Gains;
use super::{Notice, Options, Output};
use crate::coefficients::{Coefficients, ScalarCoefficients, Table};
use crate::error::Result;
use num_complex::Complex64;
use std::borrow::Cow;

/// The coefficients of a scalar or of a vector field.
#[derive(Clone)]
pub struct Series {
    /// One for a scalar. For a vector, curl-free and then divergence-free.
    pub(super) tables: Vec<Table>,
}

impl From<Coefficients> for Series {
    fn from(coefficients: Coefficients) -> Self {
        Series { tables: coefficients.tables.into() }
    }
}

impl From<ScalarCoefficients> for Series {
    fn from(coefficients: ScalarCoefficients) -> Self {
        Series { tables: vec![coefficients.table] }
    }
}

impl AsRef<Series> for Series {
    fn as_ref(&self) -> &Series {
        self
    }
}

impl Series {
    /// The wind that has these scalars, and what there is to say of it. It fails as
    /// [`Analysis::wind`](super::Analysis::wind) does.
    pub fn of_wind(
        kinds: &[Output],
        scalars: &[ScalarCoefficients],
        radius: f64,
    ) -> Result<(Self, Vec<Notice>)> {
        let (sources, degree) = (sources_of_parts(kinds)?, scalars[0].degree());
        let gains = Gains::new(degree, radius);
        let part = |source: Option<usize>| match source {
            Some(at) => gains.part_from(kinds[at], &scalars[at].table),
            None => Table::zeros(degree),
        };
        let mean = kinds.iter().zip(scalars).find_map(|(&kind, it)| large_mean(kind, &it.table));
        let notices = mean.into_iter().chain(lacking_part(kinds, sources)).collect();
        Ok((Series { tables: vec![part(sources[0])?, part(sources[1])?] }, notices))
    }

    /// The highest degree.
    pub fn degree(&self) -> usize {
        self.tables[0].degree()
    }

    /// Whether the field is a scalar.
    pub fn is_scalar(&self) -> bool {
        self.tables.len() == 1
    }

    /// Whether it is further from a real field than rounding explains, so that its results need
    /// complex arrays.
    pub fn is_complex_field(&self) -> bool {
        Table::are_of_complex_field(&self.tables)
    }

    /// Each table in the order of `l(l+1)+m`, from degree 0 for a scalar and 1 for a vector.
    pub fn to_lists(&self) -> Result<Vec<Vec<Complex64>>> {
        self.tables.iter().map(|table| table.try_to_vec(usize::from(!self.is_scalar()))).collect()
    }

    /// The tables at this degree, with the band that the options ask for.
    pub(super) fn in_band(&self, degree: usize, options: &Options) -> Result<Cow<'_, [Table]>> {
        let band = options.band(degree)?;
        if band.is_none() && degree == self.degree() {
            return Ok(Cow::Borrowed(&self.tables));
        }
        let gain = |l: usize| band.as_ref().map_or(1.0, |gains| gains[l]);
        self.tables.iter().map(|table| table.scaled(degree, gain)).collect()
    }
}
