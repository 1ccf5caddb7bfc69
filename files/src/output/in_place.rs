//! NetCDF and `.npz`, in which every number's place is known before the number is.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;

use super::Slice;
use crate::array::{Array, Parts, Source};
use crate::error::{Result, fail};
use crate::format::Format;
use crate::precision::{CHUNK, Float, Precision, encode};
use crate::{netcdf, npz};

/// The source of an array that is still to come, as this column of every slice.
pub(super) struct Awaited(pub usize);

impl Source for Awaited {
    fn read(&self, _: &[Range<usize>]) -> Result<Vec<f64>> {
        fail!("a result was needed before it was computed")
    }

    fn awaited_columns(&self) -> Vec<usize> {
        vec![self.0]
    }
}

/// A file whose arrays are written where they will stay.
pub(super) struct InPlace {
    container: Container,
    streams: Vec<Stream>,
    /// One for each array. Only `.npz` uses them.
    checksums: Vec<crc32fast::Hasher>,
    scratch: Vec<u8>,
}

enum Container {
    NetCdf { header: Vec<u8> },
    Npz(npz::Archive),
}

/// An array that is written a slice at a time.
struct Stream {
    array: usize,
    /// The columns of a slice that it interleaves.
    columns: Vec<usize>,
    precision: Precision,
    /// Where its first slice lies, and how far the slices are apart.
    begin: u64,
    stride: u64,
}

impl InPlace {
    /// Writes the arrays whose values are known, and leaves room for `slices` slices of the others.
    pub fn new(mut file: &File, format: Format, arrays: &[Parts], slices: usize) -> Result<Self> {
        let (arrays, begins, container): (Vec<Array>, _, _) = match format {
            Format::Npz => {
                let archive = npz::Archive::new(arrays);
                (
                    arrays.iter().map(npz::numbers).collect(),
                    archive.begins(),
                    Container::Npz(archive),
                )
            }
            _ => {
                let arrays: Vec<Array> = arrays.iter().flat_map(Parts::split).collect();
                let (header, begins) = netcdf::header(&arrays)?;
                (arrays, begins, Container::NetCdf { header })
            }
        };
        let checksums = vec![crc32fast::Hasher::new(); arrays.len()];
        let mut this = Self { container, streams: Vec::new(), checksums, scratch: Vec::new() };
        for (k, (array, begin)) in arrays.iter().zip(begins).enumerate() {
            let (columns, precision) = (array.awaited_columns(), array.precision);
            if columns.is_empty() {
                file.seek(SeekFrom::Start(begin))?;
                array.for_each_block(|values| {
                    encode(&[values], precision, this.is_big_endian(), &mut this.scratch);
                    this.write_scratch(file, k)
                })?;
            } else {
                let stride = array.byte_count() / slices as u64;
                this.streams.push(Stream { array: k, columns, precision, begin, stride });
            }
        }
        Ok(this)
    }

    fn is_big_endian(&self) -> bool {
        matches!(self.container, Container::NetCdf { .. })
    }

    fn write_scratch(&mut self, mut file: &File, array: usize) -> Result<()> {
        if matches!(self.container, Container::Npz(_)) {
            self.checksums[array].update(&self.scratch);
        }
        Ok(file.write_all(&self.scratch)?)
    }

    /// Writes the slice with this number. Slices come in order, for the sake of the checksums.
    pub fn push<T: Float>(
        &mut self,
        mut file: &File,
        number: usize,
        slice: &Slice<T>,
    ) -> Result<()> {
        let big_endian = self.is_big_endian();
        for k in 0..self.streams.len() {
            let Stream { array, precision, begin, stride, .. } = self.streams[k];
            file.seek(SeekFrom::Start(begin + number as u64 * stride))?;
            for start in (0..slice.len).step_by(CHUNK) {
                let columns = &self.streams[k].columns;
                slice.encode(columns, start, precision, big_endian, &mut self.scratch)?;
                self.write_scratch(file, array)?;
            }
        }
        Ok(())
    }

    /// Writes the headers.
    pub fn finish(self, mut file: &File) -> Result<()> {
        let records = match self.container {
            Container::NetCdf { header } => vec![(0, header)],
            Container::Npz(archive) => archive.records(&self.checksums),
        };
        for (offset, bytes) in records {
            file.seek(SeekFrom::Start(offset))?;
            file.write_all(&bytes)?;
        }
        Ok(())
    }
}
