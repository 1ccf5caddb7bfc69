//! Writing NetCDF and `.npz`, where the offset of every value is known before it is computed.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;

use super::coordinates::check_padding;
use super::slice::Slice;
use crate::floats::{CHUNK, encode};
use crate::format::Format;
use crate::netcdf::{Globals, Placement};
use crate::{netcdf, npz};
use favest_io::{Float, Precision, Result, fail};
use favest_meaning::array::{Array, Parts, Source};

/// The source of an array that is not computed yet. It will be this column of every slice.
pub(super) struct Pending(pub usize);

impl Source for Pending {
    fn read(&self, _: &[Range<usize>]) -> Result<Vec<f64>> {
        fail!("a result was needed before it was computed")
    }

    fn pending_columns(&self) -> Vec<usize> {
        vec![self.0]
    }
}

/// A file whose arrays are written where they will stay.
pub(super) struct InPlace {
    container: Container,
    /// One for each array.
    places: Vec<Placement>,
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
    /// The bytes of one slice.
    size: u64,
}

impl InPlace {
    /// Writes the arrays whose values are known, and leaves room for `slices` slices of the others.
    pub fn new(
        file: &File,
        format: Format,
        arrays: &[Parts],
        globals: &Globals,
        slices: usize,
    ) -> Result<Self> {
        arrays.iter().try_for_each(check_padding)?;
        let (arrays, places, container): (Vec<Array>, _, _) = match format {
            Format::Npz => {
                let archive = npz::Archive::new(arrays);
                let whole = |begin| Placement { begin, run: u64::MAX, stride: 0 };
                let places = archive.begins().into_iter().map(whole).collect();
                (arrays.iter().map(npz::numbers).collect(), places, Container::Npz(archive))
            }
            _ => {
                let arrays: Vec<Array> = arrays.iter().flat_map(Parts::split).collect();
                let (header, places) = netcdf::header(&arrays, globals)?;
                (arrays, places, Container::NetCdf { header })
            }
        };
        let checksums = vec![crc32fast::Hasher::new(); arrays.len()];
        let mut this =
            Self { container, places, streams: Vec::new(), checksums, scratch: Vec::new() };
        for (k, array) in arrays.iter().enumerate() {
            let (columns, precision) = (array.pending_columns(), array.precision);
            let exact = match format {
                Format::Npz => npz::labels::encode(array).map(|(_, bytes)| bytes),
                _ => netcdf::exact_bytes(array),
            };
            let mut offset = 0;
            if let Some(bytes) = exact {
                this.scratch = bytes;
                this.write_scratch(file, k, &mut offset)?;
            } else if columns.is_empty() {
                array.for_each_block(|values| {
                    encode(&[values], precision, this.is_big_endian(), &mut this.scratch);
                    this.write_scratch(file, k, &mut offset)
                })?;
            } else {
                let size = array.byte_count() / slices as u64;
                this.streams.push(Stream { array: k, columns, precision, size });
            }
        }
        Ok(this)
    }

    fn is_big_endian(&self) -> bool {
        matches!(self.container, Container::NetCdf { .. })
    }

    /// Writes the scratch bytes at `offset` within the array, and advances `offset`.
    fn write_scratch(&mut self, mut file: &File, array: usize, offset: &mut u64) -> Result<()> {
        if matches!(self.container, Container::Npz(_)) {
            self.checksums[array].update(&self.scratch);
        }
        let (Placement { begin, run, stride }, mut rest) = (self.places[array], &self.scratch[..]);
        while !rest.is_empty() {
            let part;
            let within = *offset % run;
            (part, rest) = rest.split_at((run - within).min(rest.len() as u64) as usize);
            file.seek(SeekFrom::Start(begin + *offset / run * stride + within))?;
            file.write_all(part)?;
            *offset += part.len() as u64;
        }
        Ok(())
    }

    /// Writes the slice with this number. Slices come in order, for the sake of the checksums.
    pub fn push<T: Float>(&mut self, file: &File, number: usize, slice: &Slice<T>) -> Result<()> {
        let big_endian = self.is_big_endian();
        for k in 0..self.streams.len() {
            let Stream { array, precision, size, .. } = self.streams[k];
            let mut offset = number as u64 * size;
            for start in (0..slice.len).step_by(CHUNK) {
                let columns = &self.streams[k].columns;
                slice.encode(columns, start, precision, big_endian, &mut self.scratch)?;
                self.write_scratch(file, array, &mut offset)?;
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
