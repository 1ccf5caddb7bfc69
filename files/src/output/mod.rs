//! Collecting results a slice at a time, and writing them in any format and order.

mod arrays;
mod target;

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::rc::Rc;

use tempfile::SpooledTempFile;

use crate::array::{Array, Dimension, Parts, Spool, Strided};
use crate::atomic::write_atomically;
use crate::error::{Error, Result, fail};
use crate::format::Format;
use crate::layout::{Layout, Role};
use crate::number::{Number, Stored};
use crate::quantity::{Quantity, Values};
use crate::{matlab, netcdf, npz, text};
pub use target::Target;

/// An output in the making. Slices wait in a nameless temporary file, so memory stays bounded,
/// and nothing appears unless [`finish`](Self::finish) succeeds.
pub struct Writer {
    target: Target,
    layout: Layout,
    quantities: Vec<Quantity>,
    complex: bool,
    /// Slice by slice, quantity by quantity, the real and then any imaginary parts.
    spool: SpooledTempFile,
    slices: usize,
}

impl Writer {
    /// Begins an output of these quantities. With none, it holds the sites alone.
    ///
    /// `tx`, `ty` and `tz`, or `curl_free` and `div_free`, are stored as the format's own arrays
    /// of samples or coefficients. Fails if the format, or `limit` bytes, cannot hold the output.
    pub fn new(
        target: Target,
        layout: Layout,
        quantities: Vec<Quantity>,
        complex: bool,
        limit: u64,
    ) -> Result<Self> {
        let layout = arrays::conventional(layout, &quantities, target.format())?;
        if target.format() == Format::Mat {
            let count = quantities.len() * (1 + usize::from(complex));
            matlab::check_size(&[layout.slice_count(), layout.site_count()], count, limit)?;
        }
        let spool = tempfile::spooled_tempfile_in(Spool::IN_MEMORY, target.folder());
        Ok(Self { target, layout, quantities, complex, spool, slices: 0 })
    }

    /// Whether the output goes to a file, not to standard output.
    pub fn writes_a_file(&self) -> bool {
        self.target.path().is_some()
    }

    /// Adds the next slice: the values of each quantity at each site.
    pub fn push(&mut self, slice: &[Values]) -> Result<()> {
        let len = self.layout.site_count();
        let fits = |values: &Values| {
            values.re.len() == len
                && values.im.as_ref().map(Vec::len) == self.complex.then_some(len)
        };
        if slice.len() != self.quantities.len() || !slice.iter().all(fits) {
            fail!("a slice does not match the output's layout");
        }
        for (values, Quantity { name, .. }) in slice.iter().zip(&self.quantities) {
            if !(0..len).all(|site| values.is_present(site)) {
                fail!("{name} overflows double precision; scale the input down");
            }
            let parts = [Some(&values.re), values.im.as_ref()].into_iter().flatten();
            for block in parts.flat_map(|part| part.chunks(1 << 14)) {
                let bytes: Vec<[u8; 8]> = block.iter().map(|value| value.to_le_bytes()).collect();
                self.spool.write_all(bytes.as_flattened()).map_err(|e| self.target.fault(e))?;
            }
        }
        self.slices += 1;
        Ok(())
    }

    /// Writes the output, atomically if it is a file. A reader of standard output that has had
    /// enough is no failure.
    pub fn finish(self) -> Result<()> {
        let Self { target, layout, quantities, complex, spool, slices } = self;
        if !quantities.is_empty() && slices != layout.slice_count() {
            fail!("the output has {slices} of its {} slices", layout.slice_count());
        }
        let variables = spooled(spool, &layout, &quantities, complex);
        let arrays = arrays::all(&layout, variables, target.format());
        let real = || arrays.iter().flat_map(Parts::split).collect::<Vec<_>>();
        let Some(path) = target.path() else {
            let mut out = BufWriter::new(UntilClosed { out: io::stdout().lock(), closed: false });
            let outcome = text::write(&mut out, &real()).and_then(|()| Ok(out.flush()?));
            return if out.get_ref().closed { Ok(()) } else { outcome };
        };
        write_atomically(path, |out| {
            match target.format() {
                Format::Text => text::write(out, &real()),
                Format::Npz => npz::write(out, &arrays),
                Format::Mat => matlab::write(out, &arrays),
                Format::NetCdf => netcdf::write(out, &real()),
            }
            .map_err(|error: Error| target.fault(error))
        })
    }
}

/// The quantities in the spool as arrays with the layout's axes.
fn spooled(
    file: SpooledTempFile,
    layout: &Layout,
    quantities: &[Quantity],
    complex: bool,
) -> Vec<Parts> {
    let stored = Stored { number: Number::F64, big_endian: false };
    let spool = Rc::new(Spool { file: RefCell::new(file), stored });
    let (len, width) = (layout.site_count(), 1 + usize::from(complex));
    let (mut site_stride, mut slice_stride) = (1, len * width * quantities.len());
    let mut strides = vec![0; layout.axes.len()];
    for (stride, axis) in strides.iter_mut().zip(&layout.axes).rev() {
        let next = if axis.role == Role::Slice { &mut slice_stride } else { &mut site_stride };
        (*stride, *next) = (*next, *next * axis.dimension.len);
    }
    let dimensions: Vec<Dimension> =
        layout.axes.iter().map(|axis| axis.dimension.clone()).collect();
    let variable = |(k, quantity): (usize, &Quantity)| {
        let part = |part: usize| {
            let start = (k * width + part) * len;
            let source = Strided { flat: spool.clone(), start, strides: strides.clone() };
            let mut array = Array::new(&quantity.name, dimensions.clone(), source);
            array.attributes = quantity.attributes();
            array
        };
        Parts { re: part(0), im: complex.then(|| part(1)) }
    };
    quantities.iter().enumerate().map(variable).collect()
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
