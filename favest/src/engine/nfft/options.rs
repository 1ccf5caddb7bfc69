//! NFFT3's own settings.

use crate::error::Result;
use crate::limits::check_range;

/// The highest scalar degree at which the fast table is built by default. It takes about a second
/// there, and eight times as long at each doubling of the degree.
const QUICK_TABLE_DEGREE: usize = 256;

/// Settings of [`Engine::Nfft`](crate::Engine::Nfft). The default cutoff and threshold are the
/// paper's.
///
/// ```
/// use favest::{Plan, Rule, nfft};
///
/// let options = nfft::Options::default().cutoff(8);
/// let plan = Plan::builder(&Rule::gauss_legendre(20)?, 20).nfft(options).build()?;
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The half-width of the window, from 1 to 16. Each step gains almost two digits. Default 6.
    pub cutoff: usize,
    /// The stabilisation threshold of the fast polynomial transform, from 1 to 1e12. Default 1000.
    pub threshold: f64,
    /// Whether to build the table of the fast polynomial transform. It shortens each transform by
    /// up to half, but takes 20 s to build at degree 1000 and hours past 2047. The default,
    /// `None`, builds it up to degree 255.
    pub fast_table: Option<bool>,
    /// Whether to run the paper's own sequence of scalar transforms, three forward and nine in the
    /// adjoint, at the degrees of the authors' package. It reproduces the paper's errors near
    /// 1e-12, and holds three scalar plans in place of one. The default, `false`, merges them into
    /// two each way for a real field and three for a complex one.
    pub paper_sequence: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { cutoff: 6, threshold: 1000.0, fast_table: None, paper_sequence: false }
    }
}

crate::setters::setters!(Options {
    cutoff: usize,
    threshold: f64,
    fast_table: bool,
    paper_sequence: bool,
});

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        check_range("NFFT3's cutoff", self.cutoff, 1..=16)?;
        check_range("NFFT3's threshold", self.threshold, 1.0..=1e12)
    }

    /// The threshold of the fast table, if a plan of this scalar degree wants one.
    pub(super) fn fast_threshold(&self, degree: usize) -> Option<f64> {
        self.fast_table.unwrap_or(degree <= QUICK_TABLE_DEGREE).then_some(self.threshold)
    }
}
