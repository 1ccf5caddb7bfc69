//! One call from a wind on a grid to its decomposition.

use super::{Analysis, Method, Notice, Options, Output, Positions};
use crate::error::Result;
use crate::fields::{Fields, FieldsMut, Number};
use crate::memory;

/// What [`helmholtz`] found. Indexing by an [`Output`] gives its values, and panics if it was not
/// asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Helmholtz<T> {
    /// The outputs in the order asked, each with its slices end to end.
    pub outputs: Vec<(Output, Vec<T>)>,
    /// The highest degree that was kept.
    pub degree: usize,
    /// The notes and warnings.
    pub notices: Vec<Notice>,
}

impl<T> std::ops::Index<Output> for Helmholtz<T> {
    type Output = [T];

    fn index(&self, output: Output) -> &[T] {
        match self.outputs.iter().find(|(asked, _)| *asked == output) {
            Some((_, values)) => values,
            None => panic!("{output} was not among the outputs asked for"),
        }
    }
}

/// The chosen outputs of a wind on a grid, in the wind's own precision and order.
///
/// The axes are in degrees. `u` and `v` are the eastward and northward components, of shape
/// `(slices, latitudes, longitudes)` for any number of slices. The [module](super) has an example.
///
/// Fails as [`Analysis::new`] and [`Analysis::helmholtz`] do.
pub fn helmholtz<T: Number>(
    latitudes: &[f64],
    longitudes: &[f64],
    u: &[T],
    v: &[T],
    outputs: &[Output],
    options: &Options,
) -> Result<Helmholtz<T>> {
    let (positions, wind) = (Positions::grid(latitudes, longitudes)?, Fields::east_north(u, v));
    // A wrong length is refused before the plan is made.
    wind.split(positions.len())?;
    Analysis::new(&positions, options)?.decompose(&wind, outputs)
}

impl Analysis {
    /// [`helmholtz`](Self::helmholtz), into new arrays. The result has the analysis's own notices
    /// as well as the batch's.
    pub fn decompose<T: Number>(&self, winds: &Fields, outputs: &[Output]) -> Result<Helmholtz<T>> {
        let slices = match self.method() {
            Method::Regional => winds.split(self.positions.len())?.len(),
            _ => self.for_points()?.vectors(winds)?.len(),
        };
        let points = self.options.points.as_ref().unwrap_or(&self.positions);
        let len = slices.saturating_mul(points.len());
        memory::require("the results", len.saturating_mul(outputs.len() * size_of::<T>()))?;
        let allocate = |&output: &Output| Ok((output, memory::zeroed("the results", len)?));
        let mut outputs: Vec<(_, Vec<T>)> = outputs.iter().map(allocate).collect::<Result<_>>()?;
        let arrays = outputs.iter_mut().map(|(output, to)| (*output, FieldsMut::scalar(to)));
        let notices = [self.notices_at_points()?, self.helmholtz(winds, arrays)?].concat();
        Ok(Helmholtz { outputs, degree: self.degree_at_points()?, notices })
    }
}
