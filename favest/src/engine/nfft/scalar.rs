//! One scalar plan on a rule's points, with the steps that both sequences share.

use super::ffi::Nfsft;
use super::options::Options;
use super::spectrum::{self, Spectrum};
use crate::error::{Error, Result};
use crate::rule::Rule;
use crate::workers::Workers;
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// Enough points to repay handing a job to another thread.
const POINTS_PER_JOB: usize = 8192;

/// Calls `work` on each point's index and its `width` entries.
pub(super) fn for_each_point<T: Send>(
    workers: &Workers,
    entries: &mut [T],
    width: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    workers.run(entries.chunks_mut(POINTS_PER_JOB * width).enumerate(), |(job, entries)| {
        let indices = job * POINTS_PER_JOB..;
        indices.zip(entries.chunks_mut(width)).for_each(|(index, entry)| work(index, entry));
    });
}

/// NFFT3 signals trouble only by NaN, and overflows at high degrees without x87 arithmetic.
fn check_finite(values: &[Complex64]) -> Result<()> {
    if values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::Failed("NFFT3 gave a result that is not finite; use the native engine".into()))
}

pub(super) struct ScalarPlan {
    degree: usize,
    nfsft: Nfsft,
}

impl ScalarPlan {
    /// A plan of at least this degree.
    pub fn new(rule: &Rule, degree: usize, workers: &Workers, options: &Options) -> Result<Self> {
        let place = |nodes: &mut [[f64; 2]]| {
            for_each_point(workers, nodes, 1, |index, node| {
                let [longitude, colatitude] = rule.angle(index);
                // A grid's longitudes lie on NFFT3's own grid, so their last bit decides where the
                // window ends. NFFT3's Matlab interface wraps them before it divides by 2π.
                let wrap = options.paper_sequence && longitude > PI && longitude <= TAU;
                node[0] = [if wrap { longitude - TAU } else { longitude }, colatitude];
            });
        };
        // Below degree 5 NFFT3 sums directly and takes sin θ from cos θ, which loses half the
        // digits near a pole. Its fast route with a wider window is accurate everywhere.
        let (degree, options) = match degree {
            ..5 => (5, Options { cutoff: options.cutoff.max(8), ..*options }),
            enough => (enough, *options),
        };
        let nfsft = Nfsft::new(degree, rule.len(), workers.count(), &options, place)?;
        Ok(ScalarPlan { degree, nfsft })
    }

    /// The coefficients of the function that has `value(index)` at each point.
    pub fn forward(
        &mut self,
        workers: &Workers,
        value: impl Fn(usize) -> Complex64 + Sync,
    ) -> Result<Spectrum<'_>> {
        let (f, f_hat) = self.nfsft.arrays();
        f_hat.fill(Complex64::ZERO);
        for_each_point(workers, f, 1, |index, f| f[0] = value(index));
        self.nfsft.adjoint()?;
        let f_hat = self.nfsft.arrays().1;
        check_finite(f_hat)?;
        Ok(Spectrum::new(f_hat, self.degree))
    }

    /// The values of the function that has `coefficient(l, m)`.
    pub fn adjoint(
        &mut self,
        workers: &Workers,
        coefficient: impl Fn(usize, isize) -> Complex64 + Sync,
    ) -> Result<&[Complex64]> {
        spectrum::fill(workers, self.nfsft.arrays().1, self.degree, coefficient);
        self.nfsft.trafo()?;
        let f = &*self.nfsft.arrays().0;
        check_finite(f)?;
        Ok(f)
    }
}
