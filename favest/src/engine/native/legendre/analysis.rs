//! From patches to coefficients: the transpose of [`synthesis`](super::synthesis).

use super::{
    Content, Correction, Legendre, Patch, STRANDS_AT_ONCE, Scratch, TILE, kernels,
    recurrence_order, start_values,
};
use crate::engine::OrderRows;
use crate::engine::native::simd::{Lanes, dispatch};
use crate::engine::native::vectors::Vectors;
use crate::rule::Reweighting;

impl Legendre {
    /// Computes the coefficients of one tile into `rows`. The patch of side `s` is
    /// `patches[s * stride]`. The number in `what` is 1 for a vector field's imaginary part, and
    /// otherwise 0. A correction reads every patch, whatever its reach.
    pub fn analyze(
        &self,
        scratch: &mut Scratch,
        patches: (&[Patch], usize),
        rows: &mut [OrderRows],
        what: (Content, usize),
        correction: Option<&Correction>,
    ) {
        for rows in rows {
            match what.0.is_one_real() {
                true => dispatch!(self.isa, |simd| self
                    .analyze_order::<_, 2>(simd, scratch, patches, rows, what, correction)),
                false => dispatch!(self.isa, |simd| self
                    .analyze_order::<_, 4>(simd, scratch, patches, rows, what, correction)),
            }
        }
    }

    #[inline(always)]
    fn analyze_order<S: Vectors, const Q: usize>(
        &self,
        simd: S,
        Scratch { recurrence, series, strands, sums, amounts, .. }: &mut Scratch,
        (patches, stride): (&[Patch], usize),
        (first, second): &mut OrderRows,
        (content, part): (Content, usize),
        correction: Option<&Correction>,
    ) {
        let m = first.m;
        let sides = |block: usize| {
            [&patches[2 * block * stride][m % TILE], &patches[(2 * block + 1) * stride][m % TILE]]
        };
        let odd = Reweighting::is_odd(m, content == Content::Vector);
        if let Some(correction) = correction {
            sums.resize(self.blocks.len(), [Lanes::ZERO; 8]);
            for (block, sums) in sums.iter_mut().enumerate() {
                content.to_channels(simd, sides(block), sums);
            }
            correction.project::<S, Q>(simd, odd, sums, amounts);
        }

        let (source, times_sine) = recurrence_order(m, content);
        let order = &self.orders[source];
        recurrence.set_order(&self.degrees, source);
        recurrence.set_steps(&order.alphas);
        series.terms[..recurrence.steps].fill([0.0; 8]);
        let runs = order.starts.len().div_ceil(STRANDS_AT_ONCE).max(1);
        for starts in order.starts.chunks(order.starts.len().div_ceil(runs).max(1)) {
            let strands = &mut strands[..starts.len()];
            for (strand, start) in strands.iter_mut().zip(starts) {
                let (index, block) = (start.block, &self.blocks[start.block]);
                match correction {
                    Some(correction) => correction.apply::<S, Q>(
                        simd,
                        (odd, index),
                        amounts,
                        &sums[index],
                        &mut strand.sums,
                    ),
                    None => content.to_channels(simd, sides(index), &mut strand.sums),
                }
                for c in 4..4 + Q {
                    strand.sums[c] = strand.sums[c].times(simd, &block.cos);
                }
                (strand.square, strand.values) =
                    (block.square, start_values(simd, start, block, times_sine));
                (strand.first_step, strand.polar) = (start.step, block.polar);
            }
            kernels::analyze::<S, Q>(simd, recurrence, strands, &mut series.terms);
        }
        series.join(simd, &order.alphas, &recurrence.epsilon);
        match second {
            Some(second) => {
                series.store_vector(simd, [first, second], &self.degrees, &recurrence.epsilon, part)
            }
            None => series.store_scalar(first, content),
        }
    }
}
