//! Where each block's recurrence starts, and from what values.
//!
//! `P_m^m ∝ sin^m θ` underflows near the poles, and `P_l^m` is negligible until `l sin θ` nears
//! `m`. The plan runs through that stretch once, with a separate exponent, so that the kernels
//! neither repeat it nor need any scaling. For `m ≥ 1` the values are those of `P / sin θ`.

use super::blocks::Block;
use super::recurrence::Recurrence;
use crate::engine::native::simd::{LANES, Lanes};

/// The least value that matters. Smaller ones are lost in the rounding of any sum.
const SIGNIFICANT: f64 = 2e-17;
/// The same for sums in single precision.
const SIGNIFICANT_IN_SINGLE: f64 = 2e-9;
/// A value is held as `p · STEP^-scale`, with `p` below `STEP^(1/2)`. Scaling by a power of two is
/// exact.
const STEP: f64 = HALF_STEP * HALF_STEP;
const HALF_STEP: f64 = (1u128 << 100) as f64 * (1u128 << 100) as f64;

#[derive(Clone, Copy)]
pub(super) struct Start {
    /// `p_{k-1}` and `p_k` at `k = step`.
    pub values: [Lanes; 2],
    pub block: usize,
    /// The step at which the kernels begin, which is even.
    pub step: usize,
}

/// The number of orders that can be significant at a latitude.
///
/// `P_l^m` oscillates up to the turning point `m₀ = (l + 1) sin θ`. At `m = m₀ + t m₀^(1/3)` it has
/// decayed as the Airy function does, by `exp(-0.94 t^1.5)`, which is 4e-22 for `t = 14`. Twelve
/// more orders cover low degrees, where this asymptotic law does not yet hold.
pub(super) fn orders_at(degree: usize, sin: f64) -> usize {
    let turning = (degree + 1) as f64 * sin;
    if sin == 0.0 { 0 } else { (turning + 14.0 * turning.cbrt() + 12.0) as usize }
}

/// `sin^n θ` on each lane, for rising `n`.
pub(super) struct Powers {
    values: Lanes,
    scales: [i32; LANES],
    /// Each lane's [`orders_at`].
    orders: [usize; LANES],
}

impl Powers {
    pub fn new(block: &Block, degree: usize, n: usize) -> Self {
        let orders = block.sin.0.map(|sin| orders_at(degree, sin));
        let mut powers = Powers { values: Lanes::ZERO, scales: [0; LANES], orders };
        for lane in (0..LANES).filter(|&lane| orders[lane] > n) {
            let sin = block.sin.0[lane];
            // `powf` is accurate to rounding, so it takes exponents as large as keep its result
            // above 2^-500.
            let stretch = (-500.0 / sin.log2().min(-1e-3)).max(1.0) as usize;
            powers.values.0[lane] = sin.powf((n % stretch) as f64);
            let factor = if n >= stretch { sin.powf(stretch as f64) } else { 1.0 };
            for _ in 0..n / stretch {
                powers.times(lane, 1.0);
                powers.times(lane, factor);
            }
            powers.times(lane, 1.0);
        }
        powers
    }

    #[cfg_attr(optimized, inline(always))]
    fn times(&mut self, lane: usize, factor: f64) {
        let value = &mut self.values.0[lane];
        *value *= factor;
        while *value != 0.0 && *value < 1.0 / HALF_STEP {
            *value *= STEP;
            self.scales[lane] += 1;
        }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn raise(&mut self, block: &Block) {
        (0..LANES).for_each(|lane| self.times(lane, block.sin.0[lane]));
    }
}

/// Appends the starts of one block for order `m`, where `p_0 = factor · powers`.
///
/// One start serves a block of close rings. Lanes that still underflow when another is already
/// significant get a later start of their own.
#[cfg_attr(optimized, inline(always))]
pub(super) fn find(
    starts: &mut Vec<Start>,
    (index, block): (usize, &Block),
    recurrence: &Recurrence,
    m: usize,
    factor: f64,
    powers: &Powers,
) {
    let wanted = |lane: usize| if m < powers.orders[lane] { factor } else { 0.0 };
    let mut values = [Lanes::ZERO, Lanes::from_fn(|lane| powers.values.0[lane] * wanted(lane))];
    let (mut scales, mut step) = (powers.scales, 0);
    while values.iter().any(|lanes| lanes.0.iter().any(|&p| p != 0.0)) {
        let limits = Lanes::from_fn(|lane| if scales[lane] == 0 { SIGNIFICANT } else { HALF_STEP });
        let Some(ahead) = advance(&mut values, &mut step, &limits, block, recurrence) else {
            return;
        };
        let mut significant = false;
        for lane in (0..LANES).filter(|&lane| ahead.0[lane] > limits.0[lane]) {
            significant |= scales[lane] == 0;
            if scales[lane] > 0 {
                scales[lane] -= 1;
                values.iter_mut().for_each(|lanes| lanes.0[lane] /= STEP);
            }
        }
        if significant {
            let only = |lanes: &Lanes, ready: bool| {
                Lanes::from_fn(
                    |lane| if (scales[lane] == 0) == ready { lanes.0[lane] } else { 0.0 },
                )
            };
            starts.push(Start {
                values: values.map(|lanes| only(&lanes, true)),
                block: index,
                step,
            });
            values = values.map(|lanes| only(&lanes, false));
        }
    }
}

/// The later starts that are enough for sums in single precision, which saves a twentieth of them.
#[inline(never)]
pub(super) fn delayed(starts: &[Start], blocks: &[Block], recurrence: &Recurrence) -> Vec<Start> {
    let limits = Lanes([SIGNIFICANT_IN_SINGLE; LANES]);
    let delay = |&(mut start): &Start| {
        advance(&mut start.values, &mut start.step, &limits, &blocks[start.block], recurrence)?;
        Some(start)
    };
    starts.iter().filter_map(delay).collect()
}

/// Runs the recurrence two steps at a time, and stops just before a lane would pass its limit.
/// Returns the magnitudes that the lanes would have reached, or `None` if no lane ever passes.
#[cfg_attr(optimized, inline(always))]
fn advance(
    values: &mut [Lanes; 2],
    step: &mut usize,
    limits: &Lanes,
    block: &Block,
    recurrence: &Recurrence,
) -> Option<Lanes> {
    let (a, b) = (&recurrence.a, &recurrence.b[usize::from(block.polar)]);
    let [mut before, mut p] = *values;
    for k in (*step..recurrence.steps).step_by(2) {
        let x = &block.square.0;
        let next = Lanes::from_fn(|i| (a[k] * x[i] + b[k]) * p.0[i] + before.0[i]);
        let sizes = Lanes::from_fn(|i| next.0[i].abs() + p.0[i].abs());
        if (0..LANES).fold(false, |past, i| past | (sizes.0[i] > limits.0[i])) {
            (*values, *step) = ([before, p], k);
            return Some(sizes);
        }
        (before, p) = (next, Lanes::from_fn(|i| (a[k + 1] * x[i] + b[k + 1]) * next.0[i] + p.0[i]));
    }
    None
}
