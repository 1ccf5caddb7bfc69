//! Arrays that show another array's values in another arrangement, without a copy.

use std::ops::Range;
use std::rc::Rc;

use super::{Array, Dimension, Source, Strided, lengths, row_major_strides};
use favest_io::{Buffer, Result};

impl Array {
    /// The array with one axis held at `index`, and so without that axis.
    pub fn at(&self, axis: usize, index: usize) -> Self {
        let mut view = self.clone();
        view.dimensions.remove(axis);
        view.unlimited &= axis > 0;
        view.source = Rc::new(Held { source: self.source.clone(), axis, index });
        view
    }

    /// The array spread over `dimensions`, of which its own axis `k` becomes number `axes[k]`.
    pub fn spread(&self, dimensions: &[Dimension], axes: Vec<usize>) -> Self {
        let mut view = Self { dimensions: dimensions.to_vec(), ..self.clone() };
        if !axes.iter().copied().eq(0..dimensions.len()) {
            view.source = Rc::new(Rearranged { source: self.source.clone(), axes });
        }
        view
    }

    /// The array spread over `dimensions`, among which it finds its own by name.
    pub fn repeated(&self, dimensions: &[Dimension]) -> Self {
        let axis = |own| dimensions.iter().take_while(|&other| other != own).count();
        self.spread(dimensions, self.dimensions.iter().map(axis).collect())
    }

    /// The array whose axis `k` is this one's axis `order[k]`.
    pub fn transposed(&self, order: &[usize]) -> Self {
        let dimensions: Vec<_> = order.iter().map(|&axis| self.dimensions[axis].clone()).collect();
        self.spread(&dimensions, inverse(order))
    }

    /// The array whose row-major order is this one's column-major order.
    pub fn reversed(&self) -> Self {
        self.transposed(&(0..self.dimensions.len()).rev().collect::<Vec<_>>())
    }

    /// Arrays of one shape, joined along a new last axis.
    pub fn stacked(name: &str, arrays: &[Self]) -> Self {
        let mut dimensions = arrays[0].dimensions.clone();
        dimensions.push(Dimension::new("", arrays.len()));
        Self {
            precision: arrays[0].precision,
            ..Self::new(name, dimensions, Stacked(arrays.to_vec()))
        }
    }
}

fn inverse(order: &[usize]) -> Vec<usize> {
    let mut inverse = vec![0; order.len()];
    order.iter().enumerate().for_each(|(k, &axis)| inverse[axis] = k);
    inverse
}

struct Held {
    source: Rc<dyn Source>,
    axis: usize,
    index: usize,
}

impl Held {
    fn in_source(&self, block: &[Range<usize>]) -> Vec<Range<usize>> {
        let mut block = block.to_vec();
        block.insert(self.axis, self.index..self.index + 1);
        block
    }
}

impl Source for Held {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        self.source.read(&self.in_source(block))
    }

    fn read_directly(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        self.source.read_directly(&self.in_source(block), values)
    }

    fn line(&self, index: &[usize]) -> Option<usize> {
        let mut index = index.to_vec();
        index.insert(self.axis, self.index);
        self.source.line(&index)
    }

    fn origin(&self, index: &[usize]) -> Option<String> {
        self.source.origin(&[&index[..self.axis], &[self.index], &index[self.axis..]].concat())
    }
}

/// Axis `k` of the source is the view's axis `axes[k]`. Along any other the values repeat.
struct Rearranged {
    source: Rc<dyn Source>,
    axes: Vec<usize>,
}

impl Source for Rearranged {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let inner: Vec<_> = self.axes.iter().map(|&axis| block[axis].clone()).collect();
        let mut strides = vec![0; block.len()];
        for (&axis, stride) in self.axes.iter().zip(row_major_strides(lengths(&inner))) {
            strides[axis] += stride;
        }
        let all: Vec<_> = block.iter().map(|range| 0..range.len()).collect();
        Strided { flat: Rc::new(self.source.read(&inner)?), start: 0, strides }.read(&all)
    }

    fn line(&self, index: &[usize]) -> Option<usize> {
        self.source.line(&self.axes.iter().map(|&axis| index[axis]).collect::<Vec<_>>())
    }

    fn origin(&self, index: &[usize]) -> Option<String> {
        self.source.origin(&self.axes.iter().map(|&axis| index[axis]).collect::<Vec<_>>())
    }
}

fn interleaved<T: Copy>(parts: &[Vec<T>]) -> Vec<T> {
    (0..parts[0].len()).flat_map(|k| parts.iter().map(move |part| part[k])).collect()
}

struct Stacked(Vec<Array>);

impl Source for Stacked {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let (inner, last) = block.split_at(block.len() - 1);
        let parts = self.0[last[0].clone()].iter().map(|array| array.read(inner));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(interleaved(&parts))
    }

    fn pending_columns(&self) -> Vec<usize> {
        interleaved(&self.0.iter().map(Array::pending_columns).collect::<Vec<_>>())
    }
}
