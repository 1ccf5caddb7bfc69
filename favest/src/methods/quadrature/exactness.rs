//! The degree up to which a rule's weights are exact.

use crate::engine::Engine;
use crate::error::Result;
use crate::limits::MAX_DEGREE;
use crate::memory;
use crate::plan::Plan;
use crate::rule::Rule;

/// The error allowed in the integral of a `Y_lm`. It admits points and weights that were rounded to
/// single precision.
const TOLERANCE: f64 = 1e-5;

impl Rule {
    /// The highest degree, no more than `up_to`, at which [`Plan::forward`] recovers a field of
    /// that degree exactly; 0 if there is none, as for a rule without weights.
    ///
    /// A list of points is tested by integrating every `Y_lm` up to twice the degree, to 1e-5,
    /// which takes one native transform. That fails only if memory is short.
    ///
    /// ```
    /// use favest::Rule;
    ///
    /// assert_eq!(Rule::regular(73, 144)?.exact_degree(100)?, 36);
    /// let grid = Rule::gauss_legendre(12)?;
    /// let list = Rule::new(grid.points().collect(), grid.weights().into_iter().flatten().collect())?;
    /// assert_eq!(list.exact_degree(100)?, 12);
    /// # Ok::<(), favest::Error>(())
    /// ```
    pub fn exact_degree(&self, up_to: usize) -> Result<usize> {
        if let Some(grid) = self.grid() {
            return Ok(grid.exact_degree().min(up_to));
        }
        // Degree L has L(L+2) coefficients of each kind, and needs as many points.
        let most = up_to.min((self.len() + 1).isqrt() - 1).min(MAX_DEGREE / 2);
        if most == 0 || !self.has_weights() {
            return Ok(0);
        }
        let mut ones = memory::zeroed("the test of a rule", self.len())?;
        ones.fill(1.0);
        let mut plan =
            Plan::builder(self, 2 * most).engine(Engine::Native).accuracy(1e-8).build()?;
        let integrals = plan.forward_scalar(&ones)?;
        let exact = |&l: &usize| {
            let expected = if l == 0 { (4.0 * std::f64::consts::PI).sqrt() } else { 0.0 };
            (0..=l as isize).all(|m| (integrals.get(l, m) - expected).norm() < TOLERANCE)
        };
        Ok((0..=2 * most).take_while(exact).last().unwrap_or(0) / 2)
    }
}
