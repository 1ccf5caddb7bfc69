//! Collecting results a slice at a time, and writing them in any format and order.

mod arrays;
mod coordinates;
mod in_place;
mod target;

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::rc::Rc;

use tempfile::SpooledTempFile;

use crate::array::{Array, Dimension, Parts, Source, Spool, Strided};
use crate::atomic::Draft;
use crate::error::{Result, fail};
use crate::format::Format;
use crate::layout::{Layout, Role};
use crate::netcdf::Globals;
use crate::number::Stored;
use crate::precision::{CHUNK, Float, Precision, encode};
use crate::quantity::{Quantity, Values};
use crate::{matlab, text};
use in_place::{Awaited, InPlace};
pub use target::Target;

/// An output in the making. Memory does not grow with the slices, and nothing appears unless
/// [`finish`](Self::finish) succeeds.
pub struct Writer {
    contents: Contents,
    route: Route,
    slices: usize,
}

/// What an output is to hold, and where.
struct Contents {
    target: Target,
    layout: Layout,
    quantities: Vec<Quantity>,
    complex: bool,
    precision: Precision,
    may_lack_values: bool,
}

enum Route {
    /// Each slice goes straight to its place in the file.
    InPlace(Draft, InPlace),
    /// The slices wait in a nameless temporary file, each with its columns one after another.
    Spooled(SpooledTempFile),
}

/// A slice as columns: for each quantity the real parts, and then any imaginary ones.
struct Slice<'a, T> {
    columns: Vec<(&'a str, &'a [T])>,
    len: usize,
    may_lack_values: bool,
}

impl<T: Float> Slice<'_, T> {
    /// Fills `bytes` with a [`CHUNK`] of these columns, interleaved.
    fn encode(
        &self,
        columns: &[usize],
        start: usize,
        precision: Precision,
        big_endian: bool,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let end = self.len.min(start + CHUNK);
        let parts: Vec<&[T]> = columns.iter().map(|&k| &self.columns[k].1[start..end]).collect();
        let mut fault = encode(&parts, precision, big_endian, bytes);
        if fault.is_some() && self.may_lack_values {
            let overflows = |&value: &T| match precision {
                Precision::Single => (value.into() as f32).is_infinite(),
                Precision::Double => value.into().is_infinite(),
            };
            fault = parts.iter().position(|part| part.iter().any(overflows));
        }
        let Some(k) = fault else { return Ok(()) };
        let name = self.columns[columns[k]].0;
        match precision {
            Precision::Single => fail!("{name} overflows single precision; use --precision double"),
            Precision::Double => fail!("{name} overflows double precision; scale the input down"),
        }
    }
}

impl Writer {
    /// Begins an output of these quantities in this precision, with coordinates in double
    /// precision. With no quantities, it holds the sites alone, in this precision.
    ///
    /// `tx`, `ty` and `tz`, or `curl_free` and `div_free`, are stored as the format's own arrays
    /// of samples or coefficients. Fails if the format, or `limit` bytes, cannot hold the output.
    pub fn new(
        target: Target,
        layout: Layout,
        quantities: Vec<Quantity>,
        complex: bool,
        precision: Precision,
        limit: u64,
    ) -> Result<Self> {
        Self::begin(
            Contents { target, layout, quantities, complex, precision, may_lack_values: false },
            limit,
        )
    }

    /// Like [`new`](Self::new), for results in which NaN marks a missing value. NetCDF declares
    /// it as `_FillValue`, and text has `NaN`. Infinities are still refused.
    pub fn with_missing_values(
        target: Target,
        layout: Layout,
        quantities: Vec<Quantity>,
        complex: bool,
        precision: Precision,
        limit: u64,
    ) -> Result<Self> {
        Self::begin(
            Contents { target, layout, quantities, complex, precision, may_lack_values: true },
            limit,
        )
    }

    fn begin(mut contents: Contents, limit: u64) -> Result<Self> {
        let format = contents.target.format();
        // An output has no groups.
        for Quantity { name, .. } in
            contents.quantities.iter_mut().filter(|_| format != Format::Text)
        {
            *name = name.replace('/', "_");
        }
        contents.layout = arrays::conventional(contents.layout, &contents.quantities, format)?;
        let Contents { target, layout, quantities, complex, .. } = &contents;
        if target.format() == Format::Mat {
            let count = quantities.len() * (1 + usize::from(*complex));
            matlab::check_size(&[layout.slice_count(), layout.site_count()], count, limit)?;
        }
        let route = contents.route().map_err(|error| contents.target.fault(error))?;
        Ok(Self { contents, route, slices: 0 })
    }

    /// Whether the output goes to a file, not to standard output.
    pub fn writes_a_file(&self) -> bool {
        self.contents.target.path().is_some()
    }

    /// Adds the next slice: the values of each quantity at each site.
    pub fn push<T: Float>(&mut self, slice: &[Values<T>]) -> Result<()> {
        let Contents { target, layout, quantities, complex, precision, may_lack_values } =
            &self.contents;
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
            Route::Spooled(spool) => append(spool, &slice, *precision),
        }
        .map_err(|error| target.fault(error))?;
        self.slices += 1;
        Ok(())
    }

    /// Completes the output, atomically if it is a file. A reader of standard output that has had
    /// enough is no failure.
    pub fn finish(self) -> Result<()> {
        let Self { contents, route, slices } = self;
        if !contents.quantities.is_empty() && slices != contents.layout.slice_count() {
            fail!("the output has {slices} of its {} slices", contents.layout.slice_count());
        }
        match route {
            Route::InPlace(draft, in_place) => {
                in_place.finish(&draft.file).and_then(|()| Ok(draft.publish()?))
            }
            Route::Spooled(spool) => contents.write(&contents.spooled(spool)),
        }
        .map_err(|error| contents.target.fault(error))
    }
}

fn append<T: Float>(spool: &mut dyn Write, slice: &Slice<T>, precision: Precision) -> Result<()> {
    let mut bytes = Vec::new();
    for column in 0..slice.columns.len() {
        for start in (0..slice.len).step_by(CHUNK) {
            slice.encode(&[column], start, precision, false, &mut bytes)?;
            spool.write_all(&bytes)?;
        }
    }
    Ok(())
}

impl Contents {
    fn route(&self) -> Result<Route> {
        let Self { target, layout, .. } = self;
        Ok(match (target.path(), target.format()) {
            (Some(path), format @ (Format::NetCdf | Format::Npz))
                if layout.slices_are_contiguous() =>
            {
                let (draft, arrays) = (Draft::new(path)?, self.arrays(Awaited));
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
        let mut arrays = arrays::all(&self.layout, variables, self.target.format());
        if self.quantities.is_empty() {
            arrays.iter_mut().for_each(|parts| parts.re.precision = self.precision);
        }
        arrays
    }

    fn spooled(&self, file: SpooledTempFile) -> Vec<Parts> {
        let stored = Stored { number: self.precision.number(), big_endian: false };
        let spool = Rc::new(Spool { file: RefCell::new(file), stored });
        let len = self.layout.site_count();
        let columns = self.quantities.len() * (1 + usize::from(self.complex));
        let (mut site_stride, mut slice_stride) = (1, len * columns);
        let mut strides = vec![0; self.layout.axes.len()];
        for (stride, axis) in strides.iter_mut().zip(&self.layout.axes).rev() {
            let next = if axis.role == Role::Slice { &mut slice_stride } else { &mut site_stride };
            (*stride, *next) = (*next, *next * axis.dimension.len);
        }
        self.arrays(|k| Strided { flat: spool.clone(), start: k * len, strides: strides.clone() })
    }

    /// Writes arrays whose values are all known.
    fn write(&self, arrays: &[Parts]) -> Result<()> {
        let real = || arrays.iter().flat_map(Parts::split).collect::<Vec<_>>();
        let Some(path) = self.target.path() else {
            let mut out = BufWriter::new(UntilClosed { out: io::stdout().lock(), closed: false });
            let outcome = text::write(&mut out, &real()).and_then(|()| Ok(out.flush()?));
            return if out.get_ref().closed { Ok(()) } else { outcome };
        };
        let draft = Draft::new(path)?;
        let mut out = draft.buffered();
        match self.target.format() {
            Format::Text => text::write(&mut out, &real())?,
            Format::Mat => matlab::write(&mut out, arrays)?,
            format => InPlace::new(&draft.file, format, arrays, &self.globals(), 1)?
                .finish(&draft.file)?,
        }
        out.into_inner().map_err(|error| error.into_error())?;
        Ok(draft.publish()?)
    }
}

/// Notes whether the other end of a pipe has gone.
struct UntilClosed<W> {
    out: W,
    closed: bool,
}

impl<W> UntilClosed<W> {
    fn note<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.inspect_err(|error| self.closed |= error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outcome = self.out.write(bytes);
        self.note(outcome)
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.out.flush();
        self.note(outcome)
    }
}
