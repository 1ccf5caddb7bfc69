//! From patches to coefficients: the transpose of [`synthesis`](super::synthesis).

use super::allowance::{Allowance, double_blocks, variance};
use super::kernels::{self, Channel, Strand};
use super::starts::Start;
use super::{Content, Correction, Legendre, Patch, Scratch, TILE, recurrence_order, start_values};
use crate::engine::OrderRows;
use crate::engine::native::simd::{LANES, Lanes, dispatch};
use crate::engine::native::vectors::Vectors;
use crate::rule::Reweighting;

/// What an analysis is of, and how it is to be done.
#[derive(Clone, Copy)]
pub(in crate::engine::native) struct Task<'a> {
    pub content: Content,
    /// 1 for a vector field's imaginary part, and otherwise 0.
    pub part: usize,
    /// For the orders that it corrects, it reads every patch, whatever the reach.
    pub correction: Option<&'a Correction>,
    /// The default allows nothing but double precision.
    pub allowance: Allowance,
}

impl Legendre {
    /// Computes the coefficients of some orders of one tile into `rows`. The patch of side `s` is
    /// `patches[s * stride]`.
    pub fn analyze(
        &self,
        scratch: &mut Scratch,
        patches: (&[Patch], usize),
        rows: &mut [OrderRows],
        task: Task,
    ) {
        for rows in rows {
            match task.content.is_one_real() {
                true => dispatch!(self.isa, |simd| self
                    .analyze_order::<_, 2>(simd, scratch, patches, rows, task)),
                false => dispatch!(self.isa, |simd| self
                    .analyze_order::<_, 4>(simd, scratch, patches, rows, task)),
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn analyze_order<S: Vectors, const Q: usize>(
        &self,
        simd: S,
        scratch: &mut Scratch,
        (patches, stride): (&[Patch], usize),
        (first, second): &mut OrderRows,
        Task { content, part, correction, allowance }: Task,
    ) {
        let Scratch {
            recurrence, series, strands, single_strands, sums, amounts, variances, ..
        } = scratch;
        let m = first.m;
        let (source, times_sine) = recurrence_order(m, content);
        let order = &self.orders[source];
        let live = order.starts.last().map_or(0, |start| start.block + 1);
        let is_corrected = correction.is_some_and(|correction| m < correction.orders);
        for (block, sums) in sums.iter_mut().enumerate() {
            if block < live || is_corrected {
                let side = |side: usize| &patches[(2 * block + side) * stride][m % TILE];
                content.to_channels(simd, [side(0), side(1)], sums);
            }
        }

        let (mut doubles, allowance) = (live, allowance.of_order(m, self.degree()));
        if S::NARROWS && allowance > 0.0 {
            let how = (content, m as f64 / (self.degree() + 1) as f64);
            for (index, block) in self.blocks[..live].iter().enumerate() {
                let weights = correction.map_or(&Lanes([1.0; LANES]), |c| c.weights(index));
                variances[index] = variance::<S, Q>(simd, (block, &sums[index], weights), how);
            }
            doubles = double_blocks(&variances[..live], allowance);
        }
        if let Some(correction) = correction {
            let odd = Reweighting::is_odd(m, content == Content::Vector);
            let modes = correction.modes_for((m, odd), 4 * doubles < live);
            correction.project::<S, Q>(simd, modes, sums, amounts);
            for (block, sums) in sums[..live].iter_mut().enumerate() {
                correction.apply::<S, Q>(simd, (odd, block), amounts, sums);
            }
        }

        recurrence.set_order(&self.degrees, source);
        recurrence.set_steps(&order.alphas);
        series.terms[..recurrence.steps].fill([0.0; 8]);
        let split = |starts: &[Start]| starts.partition_point(|start| start.block < doubles);
        for starts in runs(&order.starts[..split(&order.starts)], strands.len()) {
            let strands = self.begin::<S, Q, _>(simd, (starts, times_sine), sums, strands);
            kernels::analyze::<S, Q, _>(simd, recurrence, strands, &mut series.terms);
        }
        let delayed = if doubles < live { order.delayed(&self.blocks, recurrence) } else { &[] };
        for starts in runs(&delayed[split(delayed)..], single_strands.len()).filter(|_| S::NARROWS)
        {
            let strands = self.begin::<S, Q, _>(simd, (starts, times_sine), sums, single_strands);
            kernels::analyze::<S, Q, _>(simd, recurrence, strands, &mut series.terms);
        }
        series.join(simd, &order.alphas, &recurrence.epsilon);
        match second {
            Some(second) => {
                series.store_vector(simd, [first, second], &self.degrees, &recurrence.epsilon, part)
            }
            None => series.store_scalar(first, content),
        }
    }

    /// Sets up a strand for each start.
    #[cfg_attr(optimized, inline(always))]
    fn begin<'a, S: Vectors, const Q: usize, C: Channel>(
        &self,
        simd: S,
        (starts, times_sine): (&[Start], bool),
        sums: &[[Lanes; 8]],
        strands: &'a mut [Strand<C>],
    ) -> &'a mut [Strand<C>] {
        let lift = Lanes([C::LIFT; LANES]);
        for (strand, start) in strands.iter_mut().zip(starts) {
            let (block, sums) = (&self.blocks[start.block], &sums[start.block]);
            for c in 0..Q {
                strand.sums[c] = C::of(simd, &sums[c]);
                strand.sums[4 + c] = C::of(simd, &sums[4 + c].times(simd, &block.cos));
            }
            let [before, p] = start_values(simd, start, block, times_sine);
            strand.values = [before.times(simd, &lift), p.times(simd, &lift)];
            (strand.square, strand.first_step, strand.polar) =
                (block.square, start.step, block.polar);
        }
        &mut strands[..starts.len()]
    }
}

/// Runs of about equal length, of at most `most` starts.
#[cfg_attr(optimized, inline(always))]
fn runs(starts: &[Start], most: usize) -> impl Iterator<Item = &[Start]> {
    starts.chunks(starts.len().div_ceil(starts.len().div_ceil(most).max(1)).max(1))
}
