//! The paper's measure of cancellation in the recombination.

use crate::coupling::{lower, same, upper};
use crate::error::Result;
use crate::legendre::LegendreFunctions;
use crate::limits::check_degree;
use crate::rule::Rule;
use std::f64::consts::SQRT_2;

/// The paper's two stability ratios.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stability {
    /// The paper's `r̂`, for the harmonics built from degrees `l ± 1`.
    pub curl_free: f64,
    /// The paper's `r̃`, for the harmonics built from degree `l`.
    pub div_free: f64,
}

/// The largest ratio, over the points and `1 ≤ |m| ≤ l ≤ degree`, of a vector harmonic's length
/// to √2 times the sum of the absolute values of its Clebsch–Gordan terms.
///
/// The paper's formula leaves the signs on those terms, where its text sums absolute values. This
/// follows the text. Fails for a degree that is out of range.
pub fn stability_ratios(rule: &Rule, degree: usize) -> Result<Stability> {
    check_degree(degree)?;
    let mut worst = [0.0_f64; 2];
    for m in 1..=degree as isize {
        let mut orders =
            [-1, 0, 1].map(|q| (q, LegendreFunctions::new(degree + 1, (m - q) as usize)));
        let mut last_colatitude = None;
        for (index, [_, colatitude]) in rule.angles().enumerate() {
            // The ratios are the same all round a ring.
            if last_colatitude.replace(colatitude) == Some(colatitude) {
                continue;
            }
            orders.iter_mut().for_each(|(_, order)| order.move_to(rule.frame(index)));
            for l in m as usize..=degree {
                let [across, down] = orders[1].1.slopes(l, m);
                let mut sums = [0.0; 2];
                for &(q, ref order) in &orders {
                    let term = |l, factor: f64| (factor * order.value(l, m - q)).abs();
                    sums[0] += term(l - 1, lower(l, m, q)) + term(l + 1, upper(l, m, q));
                    sums[1] += term(l, same(l, m, q));
                }
                // Terms that have underflowed give no meaningful ratio.
                for (worst, sum) in worst.iter_mut().zip(sums).filter(|(_, sum)| *sum > 1e-50) {
                    *worst = worst.max(across.hypot(down) / (SQRT_2 * sum));
                }
            }
        }
    }
    Ok(Stability { curl_free: worst[0], div_free: worst[1] })
}
