//! The Legendre stage: between coefficients and `Z_±m(θ)` on rings, a tile of orders at a time.
//!
//! Block `b` has two sides: `2b` holds its northern rings and `2b + 1` their mirror images.

mod blocks;
mod kernels;
mod recurrence;
mod series;
mod starts;

use super::simd::{Isa, LANES, Lanes, dispatch};
use super::vectors::Vectors;
use crate::coefficients::Table;
use crate::engine::Rows;
use crate::rule::Latitude;
use crate::workers::Workers;
use blocks::Block;
use bytemuck::Zeroable;
use kernels::Strand;
use recurrence::{Degrees, Recurrence};
use series::Series;
use starts::{Powers, Start};

/// Orders in a tile.
pub(super) const TILE: usize = 8;
/// Strands that fit in a first-level cache of 32 kB.
const STRANDS_AT_ONCE: usize = 16;

/// One tile on one side. For each order: the real and imaginary parts of `Z_m`, then of `Z_-m`.
pub(super) type Patch = [[Lanes; 4]; TILE];

pub(super) struct Legendre {
    isa: Isa,
    degrees: Degrees,
    blocks: Vec<Block>,
    /// For each block, the tiles that are not negligible on it.
    reach: Vec<usize>,
    orders: Vec<Order>,
}

#[derive(Default)]
struct Order {
    alphas: Vec<f64>,
    /// Sorted by block.
    starts: Vec<Start>,
}

pub(super) struct Scratch {
    recurrence: Recurrence,
    series: Series,
    strands: Vec<Strand>,
}

/// Which order's recurrence serves order `m`, and whether its `P / sin θ` must be made `P`.
fn source(m: usize, vector: bool) -> (usize, bool) {
    if vector { (m.max(1), m == 0) } else { (m, m > 0) }
}

impl Legendre {
    /// An upper estimate of the memory for this many ring pairs.
    pub fn bytes(degree: usize, pairs: usize) -> usize {
        (degree + 1) * (2 * (degree + 8) + (pairs / LANES + 2) * size_of::<Start>())
    }

    pub fn new(isa: Isa, degree: usize, latitudes: &[Latitude], workers: &Workers) -> Self {
        let (degrees, blocks) = (Degrees::new(degree), blocks::blocks(latitudes));
        // P_m^m / sin^m θ.
        let factors = (0..=degree).scan(0.25 / std::f64::consts::PI, |square, m| {
            *square *= if m == 0 { 1.0 } else { 1.0 + 0.5 / m as f64 };
            Some(if m % 2 == 0 { square.sqrt() } else { -square.sqrt() })
        });
        let factors: Vec<f64> = factors.collect();
        let limit = |block: &Block| starts::orders_at(degree, block.sin.0[0]).min(degree + 1);
        let mut orders: Vec<Order> = (0..=degree).map(|_| Order::default()).collect();
        // A running product of sines is good for a short run of orders.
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
        Legendre { isa, degrees, blocks, reach, orders }
    }

    pub fn scratch(&self) -> Scratch {
        let (recurrence, series) = (Recurrence::new(&self.degrees), Series::new(&self.degrees));
        Scratch { recurrence, series, strands: vec![Strand::zeroed(); STRANDS_AT_ONCE] }
    }

    pub fn degree(&self) -> usize {
        self.degrees.top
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

    /// The tiles that matter on a side. Patches of later ones are neither read nor written.
    pub fn reach(&self, side: usize) -> usize {
        self.reach[side / 2]
    }

    /// Fills one patch for each side, from a scalar table or a real vector field's two.
    pub fn synthesize(
        &self,
        scratch: &mut Scratch,
        tile: usize,
        tables: &[&Table],
        out: &mut [Patch],
    ) {
        for place in 0..TILE {
            let m = tile * TILE + place;
            dispatch!(self.isa, |simd| self.synthesize_order(simd, scratch, m, tables, out));
        }
    }

    #[inline(always)]
    fn synthesize_order<S: Vectors>(
        &self,
        simd: S,
        Scratch { recurrence, series, .. }: &mut Scratch,
        m: usize,
        tables: &[&Table],
        out: &mut [Patch],
    ) {
        let (source, times_sine) = source(m, tables.len() == 2);
        let mut starts = &[][..];
        if let Some(order) = self.orders.get(source) {
            recurrence.set_order(&self.degrees, source);
            recurrence.set_steps(&order.alphas);
            series.load(simd, tables, &self.degrees, &recurrence.epsilon, m);
            series.split(simd, &order.alphas, &recurrence.epsilon);
            starts = &order.starts;
        }
        for (index, [north, south]) in out.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            if m / TILE >= self.reach[index] {
                continue;
            }
            let block = &self.blocks[index];
            let mut sums = [Lanes::ZERO; 8];
            while let Some((start, rest)) = starts.split_first().filter(|(s, _)| s.block == index) {
                let start = (start.step, &seed(simd, start, block, times_sine));
                let more = kernels::synthesize(simd, recurrence, &series.terms, block, start);
                for (sum, more) in sums.iter_mut().zip(&more) {
                    *sum = sum.plus(simd, more);
                }
                starts = rest;
            }
            for c in 0..4 {
                let (even, odd) = (sums[c], sums[4 + c].times(simd, &block.cos));
                north[m % TILE][c] = even.plus(simd, &odd);
                south[m % TILE][c] = even.minus(simd, &odd);
            }
        }
    }

    /// The transpose of [`synthesize`](Self::synthesize), for one tile's `rows`. The patch of side
    /// `s` is `patches[s * stride]`. `part` is 1 for a vector field's imaginary part, and else 0.
    pub fn analyze(
        &self,
        scratch: &mut Scratch,
        (patches, stride): (&[Patch], usize),
        rows: &mut [Rows],
        part: usize,
    ) {
        for rows in rows {
            dispatch!(self.isa, |simd| self
                .analyze_order(simd, scratch, patches, stride, rows, part));
        }
    }

    #[inline(always)]
    fn analyze_order<S: Vectors>(
        &self,
        simd: S,
        Scratch { recurrence, series, strands }: &mut Scratch,
        patches: &[Patch],
        stride: usize,
        (first, second): &mut Rows,
        part: usize,
    ) {
        let (source, times_sine) = source(first.m, second.is_some());
        let order = &self.orders[source];
        recurrence.set_order(&self.degrees, source);
        recurrence.set_steps(&order.alphas);
        series.terms[..recurrence.steps].fill([0.0; 8]);
        let runs = order.starts.len().div_ceil(STRANDS_AT_ONCE).max(1);
        for starts in order.starts.chunks(order.starts.len().div_ceil(runs).max(1)) {
            let strands = &mut strands[..starts.len()];
            for (strand, start) in strands.iter_mut().zip(starts) {
                let block = &self.blocks[start.block];
                let north = &patches[2 * start.block * stride][first.m % TILE];
                let south = &patches[(2 * start.block + 1) * stride][first.m % TILE];
                for c in 0..4 {
                    strand.sums[c] = north[c].plus(simd, &south[c]);
                    strand.sums[4 + c] = north[c].minus(simd, &south[c]).times(simd, &block.cos);
                }
                (strand.square, strand.values) =
                    (block.square, seed(simd, start, block, times_sine));
                (strand.first_step, strand.polar) = (start.step, block.polar);
            }
            kernels::analyze(simd, recurrence, strands, &mut series.terms);
        }
        series.join(simd, &order.alphas, &recurrence.epsilon);
        match second {
            Some(second) => {
                series.store_vector(simd, [first, second], &self.degrees, &recurrence.epsilon, part)
            }
            None => series.store_scalar(first),
        }
    }
}

#[inline(always)]
fn seed<S: Vectors>(simd: S, start: &Start, block: &Block, times_sine: bool) -> [Lanes; 2] {
    let [before, p] = &start.values;
    if times_sine {
        [before.times(simd, &block.sin), p.times(simd, &block.sin)]
    } else {
        start.values
    }
}
