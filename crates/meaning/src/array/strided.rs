//! Arrays that lie in one run of numbers, in any order of their axes.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use super::{BLOCK, Source, lengths};
use favest_io::Result;

/// A run of numbers, of which any stretch can be read.
pub trait Flat {
    /// The numbers with these indices.
    fn stretch(&self, range: Range<usize>) -> Result<Cow<'_, [f64]>>;
}

impl Flat for Vec<f64> {
    fn stretch(&self, range: Range<usize>) -> Result<Cow<'_, [f64]>> {
        Ok(Cow::Borrowed(&self[range]))
    }
}

/// The strides of an array whose last axis is the fastest.
pub fn row_major_strides(shape: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut strides: Vec<usize> = shape.into_iter().collect();
    let mut stride = 1;
    for entry in strides.iter_mut().rev() {
        (*entry, stride) = (stride, stride * *entry);
    }
    strides
}

/// The entry with index `i` is at `start + Σ i[k]·strides[k]`.
pub struct Strided {
    /// All the numbers.
    pub flat: Rc<dyn Flat>,
    /// Where the first entry is.
    pub start: usize,
    /// The step along each axis.
    pub strides: Vec<usize>,
}

/// An axis of a copy, with its strides in the source and in the result.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub len: usize,
    pub from: usize,
    pub to: usize,
}

impl Source for Strided {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let shape = lengths(block);
        let to = row_major_strides(shape.iter().copied());
        let mut steps: Vec<Step> = (0..shape.len())
            .map(|k| Step { len: shape[k], from: self.strides[k], to: to[k] })
            .filter(|step| step.len > 1)
            .collect();
        steps.sort_by_key(|step| std::cmp::Reverse(step.from));
        let offset: usize = block.iter().zip(&self.strides).map(|(r, s)| r.start * s).sum();
        let mut values = vec![0.0; shape.iter().product()];
        self.copy(&mut steps, self.start + offset, &mut values)?;
        Ok(values)
    }
}

impl Strided {
    /// Halves the outermost axis until the stretch to read is short and mostly wanted.
    fn copy(&self, steps: &mut [Step], start: usize, out: &mut [f64]) -> Result<()> {
        let span = 1 + steps.iter().map(|step| (step.len - 1) * step.from).sum::<usize>();
        let count: usize = steps.iter().map(|step| step.len).product();
        // One read costs less than two if an eighth of it is wanted, or if it is only a page.
        if span <= BLOCK.min(8 * count + 512) {
            scatter(steps, &self.flat.stretch(start..start + span)?, out);
            return Ok(());
        }
        let outer = steps[0];
        if outer.len == 1 {
            return self.copy(&mut steps[1..], start, out);
        }
        let half = outer.len / 2;
        for (first, len) in [(0, half), (half, outer.len - half)] {
            steps[0].len = len;
            self.copy(steps, start + first * outer.from, &mut out[first * outer.to..])?;
        }
        steps[0] = outer;
        Ok(())
    }
}

pub(crate) fn scatter(steps: &[Step], from: &[f64], out: &mut [f64]) {
    match steps {
        [] => out[0] = from[0],
        [Step { len, from: 1, to: 1 }] => out[..*len].copy_from_slice(&from[..*len]),
        [step] => (0..step.len).for_each(|k| out[k * step.to] = from[k * step.from]),
        [step, inner @ ..] => (0..step.len)
            .for_each(|k| scatter(inner, &from[k * step.from..], &mut out[k * step.to..])),
    }
}
