//! From coefficients to patches.

use super::{
    Content, Legendre, Patch, Scratch, TILE, kernels, recurrence_order, single, start_values,
};
use crate::engine::Expansion;
use crate::engine::native::simd::{Lanes, dispatch};
use crate::engine::native::vectors::Vectors;

/// The coefficients, the kind of field, and whether single precision is enough.
type Request<'a> = (Expansion<'a>, Content, bool);

impl Legendre {
    /// Fills one patch for each side.
    pub fn synthesize(
        &self,
        scratch: &mut Scratch,
        tile: usize,
        request: Request,
        out: &mut [Patch],
    ) {
        for m in tile * TILE..(tile + 1) * TILE {
            match request.1.is_one_real() {
                true => dispatch!(self.isa, |simd| self
                    .synthesize_order::<_, 2>(simd, scratch, m, request, out)),
                false => dispatch!(self.isa, |simd| self
                    .synthesize_order::<_, 4>(simd, scratch, m, request, out)),
            }
        }
    }

    #[cfg_attr(optimized, inline(always))]
    fn synthesize_order<S: Vectors, const Q: usize>(
        &self,
        simd: S,
        Scratch { recurrence, series, singles, .. }: &mut Scratch,
        m: usize,
        (expansion, content, single): Request,
        out: &mut [Patch],
    ) {
        let (source, times_sine) = recurrence_order(m, content);
        let single = S::NARROWS && single && single::suits_degree(self.degree());
        let mut starts = &[][..];
        if let Some(order) = self.orders.get(source) {
            recurrence.set_order(&self.degrees, source);
            recurrence.set_steps(&order.alphas);
            series.load(simd, (expansion, content), &self.degrees, &recurrence.epsilon, m);
            series.split(simd, &order.alphas, &recurrence.epsilon);
            if single {
                singles.set(simd, &series.terms[..recurrence.steps]);
            }
            starts = if single { order.delayed(&self.blocks, recurrence) } else { &order.starts };
        }
        let next = (m + 1).min(self.degree());
        let live = self.reach.partition_point(|&reach| m / TILE < reach).max(1);
        let share = (self.degree() + 1 - next).div_ceil(live);
        for (index, [north, south]) in out.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            if m / TILE >= self.reach[index] {
                continue;
            }
            // Prefetch the patches and the next order's coefficients while the kernel runs.
            simd.prefetch_all(&north[m % TILE]);
            if content != Content::Folded {
                simd.prefetch_all(&south[m % TILE]);
            }
            for table in expansion.tables() {
                simd.prefetch_all(table.row(next).chunks(share).nth(index).unwrap_or_default());
            }
            let block = &self.blocks[index];
            let mut sums = [Lanes::ZERO; 8];
            while let Some((start, rest)) = starts.split_first().filter(|(s, _)| s.block == index) {
                let start = (start.step, &start_values(simd, start, block, times_sine));
                match single && single::suits_block(block) {
                    true => singles.synthesize::<S, Q>(simd, recurrence, block, start, &mut sums),
                    false => {
                        let terms = (&*recurrence, &series.terms[..]);
                        kernels::synthesize::<S, Q>(simd, terms, block, start, &mut sums)
                    }
                }
                starts = rest;
            }
            content.to_sides(simd, &sums, &block.cos, [&mut north[m % TILE], &mut south[m % TILE]]);
        }
    }
}
