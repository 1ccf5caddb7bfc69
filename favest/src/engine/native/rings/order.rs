//! Moves samples between the caller's order and ring order.

use crate::engine::native::buffer::Buffer;
use crate::error::Result;
use crate::fields::{Field, FieldMut};
use crate::rule::Rings;
use crate::sample::{Form, Samples, SamplesMut};
use crate::workers::Workers;

/// Enough points to repay handing a job to another thread.
const POINTS_PER_JOB: usize = 1 << 14;

pub(super) struct Shuffle {
    slot_of_point: Vec<u32>,
    point_of_slot: Vec<u32>,
}

/// Two buffers that grow on demand: for a field in ring order, and for its conversion to doubles in
/// the caller's order.
#[derive(Default)]
pub(super) struct Staging([Option<Buffer<f64>>; 2]);

/// The first `len` numbers of a buffer, which is replaced if it is too short.
fn at_least(buffer: &mut Option<Buffer<f64>>, len: usize) -> Result<&mut [f64]> {
    let enough = buffer.take().filter(|buffer| buffer.len() >= len);
    Ok(&mut buffer.insert(enough.map_or_else(|| Buffer::new(len), Ok)?)[..len])
}

impl Shuffle {
    /// `None` if the caller's points are already in ring order.
    pub fn new(rings: &Rings) -> Option<Self> {
        Some(Shuffle {
            slot_of_point: rings.slots.clone()?,
            point_of_slot: rings.points_of_slots()?,
        })
    }

    /// A copy of the field in ring order.
    pub fn read<'a>(
        &self,
        workers: &Workers,
        staging: &'a mut Staging,
        field: Field,
    ) -> Result<Field<'a>> {
        let (form, [staged, converted]) = (field.form(), &mut staging.0);
        let numbers = at_least(staged, self.numbers(form))?;
        let doubles = match field.as_doubles() {
            Some(doubles) => doubles,
            None => {
                let doubles = at_least(converted, numbers.len())?;
                field.read(0, doubles);
                doubles
            }
        };
        gather(workers, doubles, &self.point_of_slot, numbers);
        Ok(Samples { form, numbers }.into())
    }

    /// Lets `fill` write the field in ring order.
    pub fn write(
        &self,
        workers: &Workers,
        Staging([staged, converted]): &mut Staging,
        mut field: FieldMut,
        fill: impl FnOnce(FieldMut) -> Result<()>,
    ) -> Result<()> {
        let form = field.form();
        let numbers = at_least(staged, self.numbers(form))?;
        fill(SamplesMut { form, numbers }.into())?;
        if let Some(doubles) = field.as_doubles() {
            gather(workers, numbers, &self.slot_of_point, doubles);
            return Ok(());
        }
        let doubles = at_least(converted, numbers.len())?;
        gather(workers, numbers, &self.slot_of_point, doubles);
        field.write(0, doubles)
    }

    fn numbers(&self, form: Form) -> usize {
        self.slot_of_point.len() * form.width()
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
