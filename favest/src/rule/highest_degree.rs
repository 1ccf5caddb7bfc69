//! The degrees that a grid serves above its [resolved degree](Rule::resolved_degree).
//!
//! The FFT along a ring of `n` points separates the orders up to `(n - 1)/2`, and each order is then
//! analysed along the meridian by itself. So the columns limit only the order, and the rows only
//! the degree.

use super::{Grid, Latitude, Reweighting, Rule, other_latitudes, reduced};
use crate::error::{Error, Result};
use crate::workers::Workers;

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
            Grid::OtherLatitudes { .. } => {
                let latitude = |ring: usize| rings.rings[ring].latitude;
                let latitudes: Vec<Latitude> =
                    rings.southward().into_iter().map(latitude).collect();
                other_latitudes::resolved_degree(&latitudes)
            }
            _ => grid.degree_of_rows()?,
        };
        (resolved > 0 && degree > resolved).then_some(degree)
    }

    /// The highest degree up to `wanted` that an analysis can take without aliasing, or 0 if the
    /// rule has no resolved degree.
    pub(crate) fn served_degree(&self, wanted: usize) -> Result<usize> {
        let resolved = self.resolved_degree().unwrap_or(0);
        if wanted <= resolved {
            return Ok(wanted);
        }
        let mut degree = self.finer_degree().unwrap_or(resolved).min(wanted);
        // Only a trial shows whether uneven rows amplify noise at their last few degrees.
        while degree > resolved && matches!(self.grid, Some(Grid::OtherLatitudes { .. })) {
            match Reweighting::new(self, degree, &Workers::alone()) {
                Err(Error::Unsuitable(_)) => degree -= degree.div_ceil(50),
                outcome => return outcome.map(|_| degree),
            }
        }
        Ok(degree.max(resolved))
    }
}
