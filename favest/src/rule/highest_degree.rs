//! The degrees that a grid serves above its [resolved degree](Rule::resolved_degree).
//!
//! The FFT along a ring of `n` points separates the orders up to `(n - 1)/2`, and each order is then
//! analysed along the meridian by itself. So the columns limit only the order, and the rows only
//! the degree.

use super::{Grid, Reweighting, Rule, reduced};
use crate::error::{Error, Result};
use crate::limits::MAX_DEGREE;
use crate::workers::Workers;
use std::ops::RangeInclusive;

/// Tables of coefficients have room for every order, so on a grid of very few columns they would
/// dwarf the field. The default stops at this degree, where a table takes 34 MB, or at four times
/// the resolved one if that is more.
const AFFORDABLE_DEGREE: usize = 2048;

impl Rule {
    /// The highest order that the grid's columns resolve, if it has columns.
    pub(crate) fn resolved_order(&self) -> Option<usize> {
        self.grid?.order_of_columns().filter(|&order| order > 0)
    }

    /// The highest degree that the rows resolve, for the orders up to
    /// [`resolved_order`](Self::resolved_order), or a classic reduced grid's linear truncation.
    /// It is `None` unless that exceeds the resolved degree.
    pub(crate) fn finer_degree(&self) -> Option<usize> {
        let (grid, rings, resolved) = (self.grid?, self.rings()?, self.resolved_degree()?);
        let degree = match grid {
            Grid::ReducedGaussian { .. } => reduced::linear_truncation(rings)?,
            Grid::OtherLatitudes { .. } => rings.degree_of_latitudes(),
            _ => grid.degree_of_rows()?,
        };
        (resolved > 0 && degree > resolved).then_some(degree)
    }

    /// [`finer_degree`](Self::finer_degree), as far as a default goes.
    pub(crate) fn affordable_degree(&self) -> Option<usize> {
        let affordable = AFFORDABLE_DEGREE.max(4 * self.resolved_degree()?);
        Some(self.finer_degree()?.min(affordable).min(MAX_DEGREE))
    }

    /// The highest degree up to `wanted` that an analysis can take without aliasing, or 0 if the
    /// rule has no resolved degree.
    pub(crate) fn served_degree(&self, wanted: usize) -> Result<usize> {
        let resolved = self.resolved_degree().unwrap_or(0);
        if wanted <= resolved {
            return Ok(wanted);
        }
        let degree = self.finer_degree().unwrap_or(resolved).min(wanted);
        if degree > resolved && matches!(self.grid, Some(Grid::OtherLatitudes { .. })) {
            let found = self.highest_fit(resolved + 1..=degree, &Workers::alone())?;
            return Ok(found.map_or(resolved, |(degree, _)| degree));
        }
        Ok(degree)
    }

    /// About the highest of these degrees that can be fitted along the meridian, and its `W`. Only a
    /// trial shows whether uneven rows amplify noise at their last few degrees.
    pub(super) fn highest_fit(
        &self,
        degrees: RangeInclusive<usize>,
        workers: &Workers,
    ) -> Result<Option<(usize, Reweighting)>> {
        let mut degree = *degrees.end();
        while degrees.contains(&degree) {
            match Reweighting::fitted_to(self, degree, workers) {
                Err(Error::Unsuitable(_)) => degree -= degree.div_ceil(50),
                outcome => return outcome.map(|found| Some((degree, found))),
            }
        }
        Ok(None)
    }
}
