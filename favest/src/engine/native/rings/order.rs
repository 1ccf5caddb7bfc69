//! Moves samples between the caller's order and ring order.

use crate::engine::native::buffer::Buffer;
use crate::error::Result;
use crate::workers::Workers;

const POINTS_PER_JOB: usize = 1 << 14;

pub(super) struct Shuffle {
    slot_of_point: Vec<u32>,
    point_of_slot: Vec<u32>,
    /// The samples in ring order. It grows with the widest sample type seen.
    staged: Buffer<f64>,
}

impl Shuffle {
    pub fn new(slot_of_point: Vec<u32>) -> Result<Self> {
        let mut point_of_slot = vec![0; slot_of_point.len()];
        (0..).zip(&slot_of_point).for_each(|(point, &slot)| point_of_slot[slot as usize] = point);
        Ok(Shuffle { staged: Buffer::new(2 * slot_of_point.len())?, slot_of_point, point_of_slot })
    }

    /// Room for `len` numbers in ring order.
    pub fn staged(&mut self, len: usize) -> Result<&mut [f64]> {
        if self.staged.len() < len {
            self.staged = Buffer::new(len)?;
        }
        Ok(&mut self.staged[..len])
    }

    pub fn stage(&mut self, workers: &Workers, numbers: &[f64]) -> Result<&[f64]> {
        self.staged(numbers.len())?;
        gather(workers, numbers, &self.point_of_slot, &mut self.staged[..numbers.len()]);
        Ok(&self.staged[..numbers.len()])
    }

    pub fn unstage(&self, workers: &Workers, numbers: &mut [f64]) {
        gather(workers, &self.staged, &self.slot_of_point, numbers);
    }
}

fn gather(workers: &Workers, from: &[f64], indices: &[u32], to: &mut [f64]) {
    fn copy<const WIDTH: usize>(from: &[f64], indices: &[u32], to: &mut [f64]) {
        let (from, to) = (from.as_chunks::<WIDTH>().0, to.as_chunks_mut::<WIDTH>().0);
        to.iter_mut().zip(indices).for_each(|(to, &index)| *to = from[index as usize]);
    }
    let width = to.len() / indices.len();
    let copy = [copy::<1>, copy::<2>, copy::<3>, copy::<4>, copy::<5>, copy::<6>][width - 1];
    let jobs = to.chunks_mut(POINTS_PER_JOB * width).zip(indices.chunks(POINTS_PER_JOB));
    workers.run(jobs, |(to, indices)| copy(from, indices, to));
}
