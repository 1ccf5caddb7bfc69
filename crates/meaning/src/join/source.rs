//! Arrays whose values lie in many files, of which few are open at a time.

use std::cell::RefCell;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use favest_io::{Buffer, Float, Result, fail, quoted};

use super::arrangement::Arrangement;
use super::outline::Outline;
use crate::array::{Array, Dimension, Source, Step, row_major_strides, scatter, unravel};
use crate::dataset::Dataset;
use crate::layout::calendar::Clock;

pub(super) type Open = Rc<dyn Fn(&Path) -> Result<Dataset>>;

/// A NetCDF file takes two descriptors, so three series stay well within macOS's limit of 256.
const MOST_OPEN: usize = 24;

/// The files of a series.
pub(super) struct Files {
    pub arrangement: Arrangement,
    open: Open,
    capacity: usize,
    /// The open files, the one used last at the end.
    recent: RefCell<Vec<(usize, Rc<Outline>)>>,
}

impl Files {
    /// `capacity` is the number of files that successive slices go round.
    pub fn new(arrangement: Arrangement, open: Open, capacity: usize) -> Self {
        Self {
            arrangement,
            open,
            capacity: capacity.clamp(2, MOST_OPEN),
            recent: RefCell::default(),
        }
    }

    fn get(&self, file: usize) -> Result<Rc<Outline>> {
        let mut recent = self.recent.borrow_mut();
        let outline = match recent.iter().position(|(known, _)| *known == file) {
            Some(k) => recent.remove(k).1,
            None => {
                if recent.len() == self.capacity {
                    recent.remove(0);
                }
                Rc::new(Outline::of((self.open)(&self.arrangement.paths[file])?))
            }
        };
        recent.push((file, outline.clone()));
        Ok(outline)
    }
}

/// The array of one name in all the files.
#[derive(Clone)]
pub(super) struct Spread {
    pub files: Rc<Files>,
    pub name: String,
    pub dimensions: Vec<Dimension>,
    /// The clock to which times are converted.
    pub clock: Option<Clock>,
    pub notes: Vec<String>,
}

/// One entry of each joined axis within a block.
struct Cell {
    file: usize,
    /// The part of the block, with the file's own indices on the joined axes.
    own: Vec<Range<usize>>,
    /// Where that part begins among the block's values.
    start: usize,
}

/// An array as one file has it.
struct Part {
    array: Array,
    /// For each of its axes that of the whole, if the whole has it.
    axes: Vec<Option<usize>>,
    clock: Option<Clock>,
}

impl Part {
    fn block(&self, of_whole: &[Range<usize>]) -> Vec<Range<usize>> {
        self.axes.iter().map(|axis| axis.map_or(0..1, |k| of_whole[k].clone())).collect()
    }
}

impl Spread {
    /// For each joined axis, its number among the array's own.
    fn joined_axes(&self) -> Vec<Option<usize>> {
        let axes = self.files.arrangement.axes.iter();
        axes.map(|axis| self.dimensions.iter().position(|d| d.name == axis.name)).collect()
    }

    /// In row-major order.
    fn cells(&self, block: &[Range<usize>]) -> Vec<Cell> {
        let joined = self.joined_axes();
        let strides = row_major_strides(block.iter().map(Range::len));
        let len = |k: usize| if joined.contains(&Some(k)) { block[k].len() } else { 1 };
        let shape: Vec<usize> = (0..block.len()).map(len).collect();
        let cell = |number| {
            let offsets = unravel(number, &shape);
            let index = joined.iter().map(|axis| axis.map_or(0, |k| block[k].start + offsets[k]));
            let (file, index) = self.files.arrangement.find(&index.collect::<Vec<_>>());
            let mut own = block.to_vec();
            for (axis, index) in joined.iter().zip(index) {
                axis.iter().for_each(|&k| own[k] = index..index + 1);
            }
            Cell { file, own, start: offsets.iter().zip(&strides).map(|(k, step)| k * step).sum() }
        };
        (0..shape.iter().product()).map(cell).collect()
    }

    /// Checks the array's shape each time, since the file may have changed since it was first seen.
    fn part(&self, file: usize) -> Result<Part> {
        let outline = self.files.get(file)?;
        let (path, name) = (outline.dataset.path.display(), quoted(&self.name));
        let Some(array) = outline.array(&self.name) else { fail!(Absent: "{path} has no {name}") };
        let mut wanted = self.dimensions.clone();
        for (axis, indices) in self.joined_axes().iter().zip(&self.files.arrangement.indices) {
            axis.iter().for_each(|&k| wanted[k].len = indices[file].len());
        }
        let mut axes = Vec::new();
        for own in &array.dimensions {
            axes.push((0..wanted.len()).find(|&k| wanted[k] == *own && !axes.contains(&Some(k))));
        }
        let fits = array.dimensions.iter().zip(&axes).all(|(d, axis)| axis.is_some() || d.len == 1)
            && (0..wanted.len()).all(|k| axes.contains(&Some(k)) || wanted[k].len == 1);
        if !fits {
            fail!(Conflict: "{path}: {name} lacks an axis along which the files are joined, or has changed");
        }
        Ok(Part { array: array.clone(), axes, clock: outline.clock(array) })
    }

    fn read_part(&self, file: usize, part: &Part, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let path = self.files.arrangement.paths[file].display();
        let mut values = part.array.read(block).map_err(|error| error.at(path))?;
        if let Some((from, to)) = part.clock.zip(self.clock).filter(|(from, to)| from != to) {
            let converted = |time| from.instant(time).map_or(f64::NAN, |at| to.count(at));
            values.iter_mut().for_each(|time| *time = converted(*time));
        }
        Ok(values)
    }

    /// Copies cells of one file, with a single read of the block that spans them.
    fn copy(&self, cells: &[Cell], to: &[usize], out: &mut [f64]) -> Result<()> {
        let mut span = cells[0].own.clone();
        for (all, own) in cells.iter().flat_map(|cell| cell.own.iter().enumerate()) {
            span[all] = span[all].start.min(own.start)..span[all].end.max(own.end);
        }
        let size = |block: &[Range<usize>]| block.iter().map(Range::len).product::<usize>();
        if size(&span) > 2 * cells.len() * size(&cells[0].own) {
            return cells.chunks(1).try_for_each(|cell| self.copy(cell, to, out));
        }
        let part = self.part(cells[0].file)?;
        let block = part.block(&span);
        let values = self.read_part(cells[0].file, &part, &block)?;
        let mut from = vec![0; span.len()];
        for (axis, stride) in part.axes.iter().zip(row_major_strides(block.iter().map(Range::len)))
        {
            axis.iter().for_each(|&k| from[k] = stride);
        }
        for Cell { own, start, .. } in cells {
            let first: usize =
                (0..own.len()).map(|k| (own[k].start - span[k].start) * from[k]).sum();
            let steps: Vec<_> = (0..own.len())
                .map(|k| Step { len: own[k].len(), from: from[k], to: to[k] })
                .collect();
            scatter(&steps, &values[first..], &mut out[*start..]);
        }
        Ok(())
    }

    fn fill<T: Float>(&self, block: &[Range<usize>], values: &mut [T]) -> Result<bool> {
        let cells = self.cells(block);
        let size = values.len() / cells.len().max(1);
        if self.clock.is_some() || cells.iter().enumerate().any(|(k, cell)| cell.start != k * size)
        {
            return Ok(false);
        }
        for Cell { file, own, start } in cells {
            let (part, path) = (self.part(file)?, self.files.arrangement.paths[file].display());
            let values = &mut values[start..start + size];
            if !part.axes.iter().flatten().is_sorted()
                || !part.array.read_directly(&part.block(&own), values).map_err(|e| e.at(path))?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The file that has an entry, the array there, and the entry's index in it.
    fn locate(&self, index: &[usize]) -> Result<(usize, Array, Vec<usize>)> {
        let cell = self.cells(&index.iter().map(|&k| k..k + 1).collect::<Vec<_>>()).remove(0);
        let part = self.part(cell.file)?;
        let index = part.block(&cell.own).iter().map(|range| range.start).collect();
        Ok((cell.file, part.array, index))
    }

    /// The labels of all the files, in row-major order.
    pub fn labels(&self) -> Result<Vec<String>> {
        let shape: Vec<usize> = self.dimensions.iter().map(|d| d.len).collect();
        let label = |number| {
            let (_, array, index) = self.locate(&unravel(number, &shape))?;
            let at = array.shape().iter().zip(index).fold(0, |at, (len, k)| at * len + k);
            Ok(array.labels.get(at).cloned().unwrap_or_default())
        };
        (0..shape.iter().product()).map(label).collect()
    }
}

impl Source for Spread {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let mut cells = self.cells(block);
        cells.sort_by_key(|cell| cell.file);
        let strides = row_major_strides(block.iter().map(Range::len));
        let mut values = vec![0.0; block.iter().map(Range::len).product()];
        for cells in cells.chunk_by(|a, b| a.file == b.file) {
            self.copy(cells, &strides, &mut values)?;
        }
        Ok(values)
    }

    fn read_directly(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        match values {
            Buffer::Single(values) => self.fill(block, values),
            Buffer::Double(values) => self.fill(block, values),
        }
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn origin(&self, index: &[usize]) -> Option<String> {
        let (file, array, index) = self.locate(index).ok()?;
        Some(format!("{}: {}", self.files.arrangement.paths[file].display(), array.place(&index)))
    }
}

/// An array that the files do not agree on. It fails only when it is used.
pub(super) struct Refused(pub String);

impl Source for Refused {
    fn read(&self, _: &[Range<usize>]) -> Result<Vec<f64>> {
        fail!(Conflict: "{}", self.0)
    }
}
