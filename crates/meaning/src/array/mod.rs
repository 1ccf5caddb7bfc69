//! A named array of real numbers that is read a block at a time: what every format is turned into.

mod strided;
mod views;

use std::ops::Range;
use std::rc::Rc;

use favest_io::{Buffer, Float, Precision, Result, quoted};
pub use strided::{Flat, Strided, row_major_strides};
pub(crate) use strided::{Step, scatter};

/// The most values in one read, wherever a read can be split.
pub const BLOCK: usize = 1 << 20;

/// Where an array's values come from.
pub trait Source {
    /// The values in `block`, in row-major order. Missing ones are NaN.
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>>;

    /// Fills `values` as [`read`](Self::read) would, if the block is one run of the file.
    /// Returns whether it was.
    fn read_directly(&self, _block: &[Range<usize>], _values: Buffer) -> Result<bool> {
        Ok(false)
    }

    /// The columns of an output's slices that the array interleaves, if it is still to be computed.
    fn pending_columns(&self) -> Vec<usize> {
        Vec::new()
    }

    /// What was assumed in arranging the values, for the user to know.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// The line of the file on which an entry stands, if the file has lines.
    fn line(&self, _index: &[usize]) -> Option<usize> {
        None
    }

    /// The file that has an entry and its place there, if the array spans several files.
    fn origin(&self, _index: &[usize]) -> Option<String> {
        None
    }
}

/// One axis of an array.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dimension {
    /// Empty in the formats that do not name dimensions.
    pub name: String,
    /// The number of entries.
    pub len: usize,
}

impl Dimension {
    /// An axis of this name and length.
    pub fn new(name: &str, len: usize) -> Self {
        Self { name: name.to_owned(), len }
    }

    /// Axes of these lengths, without names.
    pub fn unnamed(shape: &[usize]) -> Vec<Self> {
        shape.iter().map(|&len| Self::new("", len)).collect()
    }
}

/// Attributes such as `units`, in the file's order. Numbers are text, with spaces between them.
pub type Attributes = Vec<(String, String)>;

/// A variable: its description, and where its values come from. Cloning it copies no values.
#[derive(Clone)]
pub struct Array {
    /// Its name, after the path of its group if it has one.
    pub name: String,
    /// Other names by which the user may ask for it, if no array has them. Usually empty.
    pub aliases: Vec<String>,
    /// Its axes, the slowest first.
    pub dimensions: Vec<Dimension>,
    /// What the dataset says of it.
    pub attributes: Attributes,
    /// Text that stands for the values of a coordinate, such as dates. Usually empty.
    pub labels: Vec<String>,
    /// The values of a coordinate, if doubles would round them. Usually empty.
    pub integers: Vec<i64>,
    /// Whether the first axis is one that NetCDF lets grow.
    pub unlimited: bool,
    /// Whether an output declares NaN as the mark of a missing value.
    pub may_lack_values: bool,
    /// The precision in which the values are stored, or are to be.
    pub precision: Precision,
    /// Why the values cannot be used, if the array is only listed. It follows the name in a message.
    pub refusal: Option<String>,
    /// The front end's own number for it, if that must know which arrays were chosen.
    pub id: Option<usize>,
    source: Rc<dyn Source>,
}

impl Array {
    /// An array in double precision, without attributes.
    pub fn new(name: &str, dimensions: Vec<Dimension>, source: impl Source + 'static) -> Self {
        let (attributes, labels) = (Vec::new(), Vec::new());
        let (precision, source) = (Precision::Double, Rc::new(source));
        Self {
            name: name.to_owned(),
            dimensions,
            attributes,
            labels,
            integers: Vec::new(),
            unlimited: false,
            may_lack_values: false,
            precision,
            refusal: None,
            aliases: Vec::new(),
            id: None,
            source,
        }
    }

    /// An array of values in row-major order.
    pub fn in_memory(name: &str, dimensions: Vec<Dimension>, values: Vec<f64>) -> Self {
        let strides = row_major_strides(dimensions.iter().map(|d| d.len));
        Self::new(name, dimensions, Strided { flat: Rc::new(values), start: 0, strides })
    }

    /// An array of text in row-major order. Its values are the indices of the labels.
    pub fn of_labels(name: &str, dimensions: Vec<Dimension>, labels: Vec<String>) -> Self {
        let values = (0..labels.len()).map(|k| k as f64).collect();
        Self { labels, ..Self::in_memory(name, dimensions, values) }
    }

    /// The array under another name.
    pub fn renamed(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self.clone() }
    }

    /// The lengths of its axes.
    pub fn shape(&self) -> Vec<usize> {
        self.dimensions.iter().map(|dimension| dimension.len).collect()
    }

    /// An attribute, without spaces around it.
    pub fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(k, _)| k == key).map(|(_, value)| value.trim())
    }

    /// The block of all its values.
    pub fn whole(&self) -> Vec<Range<usize>> {
        self.dimensions.iter().map(|dimension| 0..dimension.len).collect()
    }

    /// Fails with the array's [`refusal`](Self::refusal), if it has one.
    pub fn check_readable(&self) -> Result<()> {
        match &self.refusal {
            Some(cause) => favest_io::fail!("{} {cause}", quoted(&self.name)),
            None => Ok(()),
        }
    }

    /// Reads a block. The caller must have checked that it fits in memory.
    pub fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        if block.iter().any(Range::is_empty) {
            return Ok(Vec::new());
        }
        self.source.read(block)
    }

    /// See [`Source::read_directly`]. `values` has the block's size.
    pub fn read_directly<T: Float>(
        &self,
        block: &[Range<usize>],
        values: &mut [T],
    ) -> Result<bool> {
        self.source.read_directly(block, T::buffer(values))
    }

    /// See [`Source::pending_columns`].
    pub fn pending_columns(&self) -> Vec<usize> {
        self.source.pending_columns()
    }

    /// The size of all the values in the array's precision.
    pub fn byte_count(&self) -> u64 {
        self.dimensions.iter().map(|d| d.len as u64).product::<u64>() * self.precision.size() as u64
    }

    /// The memory that its labels and long integers take.
    pub fn loaded_bytes(&self) -> usize {
        // A label has a `String`, the allocator's smallest block, and its index as a value.
        const BYTES_PER_LABEL: usize = 64;
        let labels: usize = self.labels.iter().map(|label| BYTES_PER_LABEL + label.len()).sum();
        labels + size_of_val(&self.integers[..])
    }

    /// See [`Source::notes`].
    pub fn notes(&self) -> Vec<String> {
        self.source.notes()
    }

    /// See [`Source::line`].
    pub fn line_of(&self, index: &[usize]) -> Option<usize> {
        self.source.line(index)
    }

    /// An entry as a message names it.
    pub fn place(&self, index: &[usize]) -> String {
        self.source.origin(index).unwrap_or_else(|| match self.source.line(index) {
            Some(line) => format!("line {line}, column {}", quoted(&self.name)),
            None => format!("variable {}, index {index:?}", quoted(&self.name)),
        })
    }

    /// Like [`place`](Self::place), after the name of its file, which is `path` unless the array
    /// spans several.
    pub(crate) fn place_in(&self, path: &std::path::Path, index: &[usize]) -> String {
        let within = || format!("{}: {}", path.display(), self.place(index));
        self.source.origin(index).unwrap_or_else(within)
    }

    /// Hands over all values in row-major order, at most [`BLOCK`] at a time.
    pub fn for_each_block(&self, mut take: impl FnMut(&[f64]) -> Result<()>) -> Result<()> {
        blocks(&self.shape()).try_for_each(|block| take(&self.read(&block)?))
    }
}

/// Blocks of at most [`BLOCK`] entries that cover a shape in row-major order.
pub fn blocks(shape: &[usize]) -> impl Iterator<Item = Vec<Range<usize>>> + use<> {
    let mut pending: Vec<Vec<_>> = vec![shape.iter().map(|&len| 0..len).collect()];
    std::iter::from_fn(move || {
        let mut block = pending.pop()?;
        while block.iter().map(Range::len).product::<usize>() > BLOCK {
            let axis = block.iter().position(|range| range.len() > 1)?;
            let mut second = block.clone();
            block[axis].end = block[axis].start + block[axis].len() / 2;
            second[axis].start = block[axis].end;
            pending.push(second);
        }
        Some(block)
    })
}

fn lengths(block: &[Range<usize>]) -> Vec<usize> {
    block.iter().map(Range::len).collect()
}

/// The index of the entry at `position` in row-major order.
pub fn unravel(mut position: usize, shape: &[usize]) -> Vec<usize> {
    let mut index = vec![0; shape.len()];
    for (entry, &len) in index.iter_mut().zip(shape).rev() {
        (position, *entry) = (position / len, position % len);
    }
    index
}

/// An array to write, with its imaginary part if it is complex.
#[derive(Clone)]
pub struct Parts {
    /// The real part, which has the name.
    pub re: Array,
    /// The imaginary part.
    pub im: Option<Array>,
}

impl Parts {
    /// A real array.
    pub fn real(re: Array) -> Self {
        Self { re, im: None }
    }

    /// The same change to both parts.
    pub fn map(&self, change: impl Fn(&Array) -> Array) -> Self {
        Self { re: change(&self.re), im: self.im.as_ref().map(change) }
    }

    /// The parts as real arrays: `u`, or `u_re` and `u_im`.
    pub fn split(&self) -> Vec<Array> {
        let name = &self.re.name;
        match &self.im {
            None => vec![self.re.clone()],
            Some(im) => {
                vec![self.re.renamed(&format!("{name}_re")), im.renamed(&format!("{name}_im"))]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_of_a_transposed_array_come_in_order() {
        let shape = [3, 701, 1009];
        let values = (0..shape.iter().product()).map(|k: usize| k as f64).collect();
        let array = Array::in_memory("a", Dimension::unnamed(&shape), values);
        let mut seen = 0;
        let mut check = |block: &[f64]| {
            assert!(block.len() <= BLOCK);
            for &value in block {
                let (column, layer, row) = (seen / (3 * 701), seen / 701 % 3, seen % 701);
                assert_eq!(value, ((layer * 701 + row) * 1009 + column) as f64);
                seen += 1;
            }
            Ok(())
        };
        array.transposed(&[2, 0, 1]).for_each_block(&mut check).unwrap();
        assert_eq!(seen, 3 * 701 * 1009);
    }
}
