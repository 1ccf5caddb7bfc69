//! The Legendre stage: between coefficients and `Z_±m(θ)` on rings, a tile of orders at a time.
//!
//! Block `b` has two sides: `2b` holds its northern rings and `2b + 1` their mirror images.

mod allowance;
mod analysis;
mod blocks;
mod content;
mod correction;
mod kernels;
mod recurrence;
mod series;
mod single;
mod starts;
mod synthesis;

pub(super) use allowance::{Allowance, double_orders};
pub(super) use analysis::Task;
pub(super) use content::Content;
pub(super) use correction::Correction;

use super::simd::{Isa, LANES, Lanes, dispatch};
use super::vectors::Vectors;
use crate::process::cached;
use crate::rule::Latitude;
use crate::workers::Workers;
use blocks::Block;
use bytemuck::Zeroable;
use kernels::Strand;
use recurrence::{Degrees, Recurrence};
use series::Series;
use starts::{Powers, Start};
use std::sync::OnceLock;

/// The orders in a tile. Their values on one ring fill two cache lines.
pub(super) const TILE: usize = 8;
/// Strands of this size in all fit in a first-level cache of 32 kB beside the terms.
const STRAND_BYTES: usize = 24_000;

/// One tile on one side. For each order: the real and imaginary parts of `Z_m`, then of `Z_-m`.
pub(super) type Patch = [[Lanes; 4]; TILE];

pub(super) struct Legendre {
    isa: Isa,
    degrees: Degrees,
    blocks: Vec<Block>,
    /// For each block, the number of tiles that are not negligible on it.
    reach: Vec<usize>,
    orders: Vec<OrderTables>,
}

/// What the plan keeps for the recurrence of one order.
#[derive(Default)]
struct OrderTables {
    alphas: Vec<f64>,
    /// Sorted by block.
    starts: Vec<Start>,
    delayed: OnceLock<Vec<Start>>,
}

impl OrderTables {
    /// The starts for sums in single precision. `recurrence` must be this order's.
    fn delayed(&self, blocks: &[Block], recurrence: &Recurrence) -> &[Start] {
        let make = || Ok(starts::delayed(&self.starts, blocks, recurrence));
        cached(&self.delayed, make).unwrap_or(&self.starts)
    }
}

pub(super) struct Scratch {
    recurrence: Recurrence,
    series: Series,
    singles: single::Terms,
    strands: Vec<Strand<Lanes>>,
    single_strands: Vec<Strand<single::Singles>>,
    /// One order's channels on each block, and the variance of their rounding.
    sums: Vec<[Lanes; 8]>,
    variances: Vec<f64>,
    /// The amount of each mode of a [`Correction`] in the sums.
    amounts: Vec<[f64; 8]>,
}

/// The order whose recurrence serves order `m`, and whether its values, which are `P / sin θ`, must
/// be multiplied by `sin θ`.
fn recurrence_order(m: usize, content: Content) -> (usize, bool) {
    if content == Content::Vector { (m.max(1), m == 0) } else { (m, m > 0) }
}

impl Legendre {
    /// An upper estimate of the memory for this many ring pairs.
    pub fn bytes(degree: usize, pairs: usize) -> usize {
        (degree + 1) * (2 * (degree + 8) + (pairs / LANES + 2) * 2 * size_of::<Start>())
    }

    /// For the orders up to `order`, which is from 1 to `degree`.
    pub fn new(
        isa: Isa,
        [degree, order]: [usize; 2],
        latitudes: &[Latitude],
        workers: &Workers,
    ) -> Self {
        let (degrees, blocks) = (Degrees::new(degree), blocks::blocks(latitudes, degree));
        // P_m^m / sin^m θ.
        let factors = (0..=order).scan(0.25 / std::f64::consts::PI, |square, m| {
            *square *= if m == 0 { 1.0 } else { 1.0 + 0.5 / m as f64 };
            Some(if m % 2 == 0 { square.sqrt() } else { -square.sqrt() })
        });
        let factors: Vec<f64> = factors.collect();
        let limit = |block: &Block| starts::orders_at(degree, block.sin.0[0]).min(order + 1);
        let mut orders: Vec<OrderTables> = (0..=order).map(|_| OrderTables::default()).collect();
        // A running product of sines gains a rounding error at each order, so it is started afresh
        // after this many orders.
        const RUN: usize = 32;
        workers.run(orders.chunks_mut(RUN).enumerate(), |(run, orders)| {
            let first = run * RUN;
            let live = blocks.iter().take_while(|block| limit(block) > first);
            let mut powers: Vec<_> =
                live.map(|b| Powers::new(b, degree, first.max(1) - 1)).collect();
            let mut recurrence = Recurrence::new(&degrees);
            dispatch!(isa, |_| {
                for (m, order) in (first..).zip(orders.iter_mut()) {
                    recurrence.set_order(&degrees, m);
                    order.alphas = recurrence.alphas();
                    recurrence.set_steps(&order.alphas);
                    order.starts.reserve_exact(powers.len());
                    for (block, powers) in blocks.iter().enumerate().zip(&mut powers) {
                        starts::find(&mut order.starts, block, &recurrence, m, factors[m], powers);
                        if m > 0 {
                            powers.raise(block.1);
                        }
                    }
                }
            });
        });
        let mut reach = vec![1; blocks.len()];
        for (m, order) in orders.iter().enumerate() {
            order.starts.iter().for_each(|start| reach[start.block] = m / TILE + 1);
        }
        // An analysis reads every block up to the last that has a start.
        (1..reach.len()).rev().for_each(|b| reach[b - 1] = reach[b - 1].max(reach[b]));
        Legendre { isa, degrees, blocks, reach, orders }
    }

    pub fn scratch(&self) -> Scratch {
        fn strands<C: Zeroable + Copy>() -> Vec<Strand<C>> {
            vec![Strand::zeroed(); STRAND_BYTES / size_of::<Strand<C>>()]
        }
        Scratch {
            recurrence: Recurrence::new(&self.degrees),
            series: Series::new(&self.degrees),
            singles: single::Terms::new(&self.degrees),
            strands: strands(),
            single_strands: strands(),
            sums: vec![[Lanes::ZERO; 8]; self.blocks.len()],
            variances: vec![0.0; self.blocks.len()],
            amounts: Vec::new(),
        }
    }

    pub fn degree(&self) -> usize {
        self.degrees.top
    }

    /// The number of orders, counted from 0. A synthesis takes any higher ones as zero.
    pub fn orders(&self) -> usize {
        self.orders.len()
    }

    pub fn tiles(&self) -> usize {
        self.orders.len().div_ceil(TILE)
    }

    pub fn sides(&self) -> usize {
        2 * self.blocks.len()
    }

    /// The ring on each lane of a side.
    pub fn rings(&self, side: usize) -> &[Option<usize>; LANES] {
        &self.blocks[side / 2].rings[side % 2]
    }

    /// The number of tiles that matter on a side. The patches of later tiles are neither read nor
    /// written.
    pub fn reach(&self, side: usize) -> usize {
        self.reach[side / 2]
    }
}

/// The recurrence's two values at a start, multiplied by `sin θ` if need be.
#[cfg_attr(optimized, inline(always))]
fn start_values<S: Vectors>(simd: S, start: &Start, block: &Block, times_sine: bool) -> [Lanes; 2] {
    let [before, p] = &start.values;
    if times_sine {
        [before.times(simd, &block.sin), p.times(simd, &block.sin)]
    } else {
        start.values
    }
}
