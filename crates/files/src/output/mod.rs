//! Collecting results a slice at a time, and writing them in any format and order.

mod arrays;
mod coordinates;
mod in_place;
mod names;
mod slice;
mod stdout;
mod target;

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use tempfile::SpooledTempFile;

use crate::atomic::Draft;
use crate::format::Format;
use crate::netcdf::Globals;
use crate::spool::Spool;
use crate::{disk, matlab, text};
use favest_io::{Float, Precision, Result, Stored, fail};
use favest_meaning::array::{Array, Dimension, Parts, Source, Strided};
use favest_meaning::layout::{Layout, Role};
use favest_meaning::quantity::{Quantity, Values};
use in_place::{InPlace, Pending};
use slice::Slice;
pub use target::Target;

/// An output that is being written. Memory does not grow with the slices, and nothing appears unless
/// [`finish`](Self::finish) succeeds.
pub struct Writer {
    description: Description,
    route: Route,
    slices: usize,
}

/// What an output is to hold, and where.
pub struct Description {
    /// Where it goes.
    pub target: Target,
    /// Its sites and slices. Coordinates are written in double precision.
    pub layout: Layout,
    /// Its variables. With none, it holds the sites alone, in the chosen precision.
    pub quantities: Vec<Quantity>,
    /// Whether the values have imaginary parts.
    pub complex: bool,
    /// The precision of the values.
    pub precision: Precision,
    /// Whether NaN marks a missing value. NetCDF declares it as `_FillValue`, and text has `NaN`.
    /// Infinities are always refused.
    pub may_lack_values: bool,
}

enum Route {
    /// Each slice goes straight to its place in the file.
    InPlace(Draft, InPlace),
    /// The slices wait in a nameless temporary file, each with its columns one after another.
    Spooled(SpooledTempFile),
}

impl Writer {
    /// Begins an output.
    ///
    /// `tx`, `ty` and `tz`, or `curl_free` and `div_free`, are stored as the format's own arrays
    /// of samples or coefficients. Fails if the output does not fit the format, the disk or
    /// `limit` bytes of memory.
    pub fn new(mut description: Description, limit: u64) -> Result<Self> {
        let format = description.target.format();
        if format != Format::Text {
            names::rename(&mut description.layout, &mut description.quantities, format);
        }
        description.layout =
            arrays::conventional(description.layout, &description.quantities, format)?;
        let Description { target, layout, precision, .. } = &description;
        let (shape, columns) = ([layout.slice_count(), layout.site_count()], description.columns());
        if target.format() == Format::Mat {
            matlab::check_size(&shape, columns, limit)?;
        }
        let factors = [shape[0], shape[1], columns, precision.size()];
        target.check_room(factors.iter().fold(1, |bytes, &n| bytes.saturating_mul(n as u128)))?;
        disk::survive_file_size_limit();
        let route = description.route().map_err(|error| description.target.write_error(error))?;
        Ok(Self { description, route, slices: 0 })
    }

    /// Whether the output goes to a file, not to standard output.
    pub fn writes_a_file(&self) -> bool {
        self.description.target.is_a_file()
    }

    /// Adds the next slice: the values of each quantity at each site.
    pub fn push<T: Float>(&mut self, slice: &[Values<T>]) -> Result<()> {
        let Description { target, layout, quantities, complex, precision, may_lack_values } =
            &self.description;
        let len = layout.site_count();
        let fits = |values: &Values<T>| {
            values.re.len() == len && values.im.as_ref().map(Vec::len) == complex.then_some(len)
        };
        if slice.len() != quantities.len()
            || !slice.iter().all(fits)
            || self.slices == layout.slice_count()
        {
            fail!("a slice does not match the output's layout");
        }
        let columns = (quantities.iter().zip(slice))
            .flat_map(|(quantity, values)| values.parts().map(|part| (&*quantity.name, part)));
        let slice = Slice { columns: columns.collect(), len, may_lack_values: *may_lack_values };
        match &mut self.route {
            Route::InPlace(draft, in_place) => in_place.push(&draft.file, self.slices, &slice),
            Route::Spooled(spool) => slice.append_to(spool, *precision),
        }
        .map_err(|error| target.write_error(error))?;
        self.slices += 1;
        Ok(())
    }

    /// Completes the output, atomically if it is a file. It is not a failure if the reader of
    /// standard output leaves early.
    pub fn finish(self) -> Result<()> {
        let Self { description, route, slices } = self;
        if !description.quantities.is_empty() && slices != description.layout.slice_count() {
            fail!("the output has {slices} of its {} slices", description.layout.slice_count());
        }
        match route {
            Route::InPlace(draft, in_place) => {
                in_place.finish(&draft.file).and_then(|()| Ok(draft.publish()?))
            }
            Route::Spooled(spool) => {
                let arrays = description.spooled(spool);
                match description.target.path() {
                    Some(path) => description.write(path, &arrays),
                    None => return stdout::print(&real_arrays(&arrays)),
                }
            }
        }
        .map_err(|error| description.target.write_error(error))
    }
}

impl Description {
    /// Real values in double precision, of which none is missing.
    pub fn new(target: Target, layout: Layout, quantities: Vec<Quantity>) -> Self {
        Self {
            target,
            layout,
            quantities,
            complex: false,
            precision: Precision::Double,
            may_lack_values: false,
        }
    }

    /// The real numbers that a slice has at each site.
    fn columns(&self) -> usize {
        self.quantities.len() * (1 + usize::from(self.complex))
    }

    fn route(&self) -> Result<Route> {
        let Self { target, layout, .. } = self;
        Ok(match (target.path(), target.format()) {
            (Some(path), format @ (Format::NetCdf | Format::Npz))
                if layout.slices_are_contiguous() =>
            {
                let (draft, arrays) = (Draft::new(path)?, self.arrays(Pending));
                let in_place = InPlace::new(
                    &draft.file,
                    format,
                    &arrays,
                    &self.globals(),
                    layout.slice_count(),
                )?;
                Route::InPlace(draft, in_place)
            }
            _ => Route::Spooled(tempfile::spooled_tempfile_in(Spool::IN_MEMORY, target.folder())),
        })
    }

    /// Our line of the history has no date, so that the same work gives the same bytes.
    fn globals(&self) -> Globals {
        let names: Vec<&str> = self.quantities.iter().map(|quantity| &*quantity.name).collect();
        let written = if names.is_empty() { "points".into() } else { names.join(", ") };
        let (earlier, version) = (&self.layout.history, env!("CARGO_PKG_VERSION"));
        let first =
            self.layout.axes.first().filter(|axis| axis.role == Role::Slice && axis.unlimited);
        Globals {
            history: format!("{earlier}\nfavest {version} wrote {written}").trim_start().to_owned(),
            unlimited: first.map(|axis| axis.dimension.clone()),
        }
    }

    /// All the arrays of the output, given the source of each column of the slices.
    fn arrays<S: Source + 'static>(&self, source: impl Fn(usize) -> S) -> Vec<Parts> {
        let dimensions: Vec<Dimension> =
            self.layout.axes.iter().map(|axis| axis.dimension.clone()).collect();
        let width = 1 + usize::from(self.complex);
        let variable = |(k, quantity): (usize, &Quantity)| {
            let part = |part: usize| {
                let mut array =
                    Array::new(&quantity.name, dimensions.clone(), source(k * width + part));
                (array.attributes, array.precision) = (quantity.attributes(), self.precision);
                array.may_lack_values = self.may_lack_values;
                array
            };
            Parts { re: part(0), im: self.complex.then(|| part(1)) }
        };
        let variables = self.quantities.iter().enumerate().map(variable).collect();
        let mut arrays = arrays::of_output(&self.layout, variables, self.target.format());
        if self.quantities.is_empty() {
            arrays.iter_mut().for_each(|parts| parts.re.precision = self.precision);
        }
        arrays
    }

    fn spooled(&self, file: SpooledTempFile) -> Vec<Parts> {
        let stored = Stored { number: self.precision.number(), big_endian: false };
        let spool = Rc::new(Spool { file: RefCell::new(file), stored });
        let len = self.layout.site_count();
        let (mut site_stride, mut slice_stride) = (1, len * self.columns());
        let mut strides = vec![0; self.layout.axes.len()];
        for (stride, axis) in strides.iter_mut().zip(&self.layout.axes).rev() {
            let next = if axis.role == Role::Slice { &mut slice_stride } else { &mut site_stride };
            (*stride, *next) = (*next, *next * axis.dimension.len);
        }
        self.arrays(|k| Strided { flat: spool.clone(), start: k * len, strides: strides.clone() })
    }

    /// Writes arrays whose values are all known.
    fn write(&self, path: &Path, arrays: &[Parts]) -> Result<()> {
        let draft = Draft::new(path)?;
        let mut out = draft.buffered();
        match self.target.format() {
            Format::Text => text::write(&mut out, &real_arrays(arrays))?,
            Format::Mat => matlab::write(&mut out, arrays)?,
            format => InPlace::new(&draft.file, format, arrays, &self.globals(), 1)?
                .finish(&draft.file)?,
        }
        out.into_inner().map_err(|error| error.into_error())?;
        Ok(draft.publish()?)
    }
}

/// The arrays for a format that has no complex numbers.
fn real_arrays(arrays: &[Parts]) -> Vec<Array> {
    arrays.iter().flat_map(Parts::split).collect()
}
