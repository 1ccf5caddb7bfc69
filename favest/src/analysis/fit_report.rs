//! A fit with its statistics.

use super::{Analysis, Method, Notice};
use crate::coefficients::Coefficients;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::methods::fit::Statistics;

impl Analysis {
    /// [`coefficients`](Self::coefficients) by least squares, each with its [`Statistics`]. A band
    /// applies to the coefficients and their covariance, and not to the other figures.
    ///
    /// It also fails unless the method is a fit and the fields are real, and if the data and the
    /// penalty do not determine the coefficients.
    ///
    /// ```
    /// use favest::analysis::{Analysis, Options};
    /// use favest::{Fields, Rule};
    ///
    /// let rule = Rule::healpix(4)?;
    /// let spin: Vec<[f64; 3]> = rule.points().map(|[x, y, _]| [-3.0 * y, 3.0 * x, 0.0]).collect();
    /// let options = Options::default().degree(2).standard_errors(vec![[0.5; 2]; rule.len()]);
    /// let (fits, _) = Analysis::new(&rule.into(), &options)?.fits(&Fields::interleaved(&spin))?;
    /// let (_, statistics) = &fits[0];
    /// assert!((statistics.rotation[2] - 3.0).abs() < 1e-9 && statistics.rotation_error[2] < 0.05);
    /// # Ok::<(), favest::Error>(())
    /// ```
    #[allow(clippy::type_complexity)]
    pub fn fits(&self, fields: &Fields) -> Result<(Vec<(Coefficients, Statistics)>, Vec<Notice>)> {
        if self.method() != Method::Fit {
            return Err(Error::Unsuitable(
                "only least squares has formal errors; use `fit`".into(),
            ));
        }
        let (coefficients, mut notices) = self.coefficients_with(fields, true)?;
        let band = self.options.band(self.degree())?;
        let statistics = notices.iter_mut().filter_map(|notice| notice.statistics.take());
        let mut fits: Vec<(_, Statistics)> =
            coefficients.into_iter().zip(statistics.map(|boxed| *boxed)).collect();
        if let Some(gains) = band {
            fits.iter_mut().for_each(|(_, statistics)| statistics.damp(&gains));
        }
        Ok((fits, notices))
    }
}
