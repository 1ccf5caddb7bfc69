//! Floating-point variables that lie uncompressed in the file, and are read straight from it.

use std::cell::RefCell;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::DataLayout;
use hdf5_reader::{ByteOrder, Datatype, Hdf5File};
use netcdf_reader::classic::data::compute_record_stride;
use netcdf_reader::{NcFile, NcType, NcVariable};

use crate::floats::{CHUNK, decode};
use favest_io::{Float, Precision, Result};
use favest_meaning::array::row_major_strides;

/// An open file, with the HDF5 headers that give the offsets of its variables.
pub(super) struct Bytes {
    pub file: File,
    pub hdf5: Option<Hdf5File>,
    pub scratch: RefCell<Vec<u8>>,
    /// The bytes of unpacked chunks that one variable may keep.
    pub chunk_limit: usize,
}

fn precision(variable: &NcVariable) -> Option<Precision> {
    match variable.dtype {
        NcType::Float => Some(Precision::Single),
        NcType::Double => Some(Precision::Double),
        _ => None,
    }
}

/// What the HDF5 header of a floating-point variable says.
pub(super) struct Header {
    pub layout: DataLayout,
    pub filters: Vec<u16>,
    pub precision: Precision,
    pub big_endian: bool,
}

impl Header {
    /// `None` unless the file itself holds such a variable, as large as its dimensions say.
    pub fn of(variable: &NcVariable, bytes: &Bytes) -> Option<Self> {
        let hdf5 = bytes.hdf5.as_ref().filter(|hdf5| hdf5.superblock().base_address == 0)?;
        let (precision, mut filters) = (precision(variable)?, Vec::new());
        let (mut layout, mut order, mut is_whole) = (None, None, false);
        for message in &hdf5.get_or_parse_header(variable.data_offset).ok()?.messages {
            match message {
                HdfMessage::DataLayout(message) => layout = Some(message.layout.clone()),
                HdfMessage::FilterPipeline(pipeline) => {
                    filters.extend(pipeline.filters.iter().map(|filter| filter.id))
                }
                HdfMessage::Datatype(message) => match message.datatype {
                    Datatype::FloatingPoint { size, byte_order }
                        if usize::from(size) == precision.size() =>
                    {
                        order = Some(byte_order);
                    }
                    _ => return None,
                },
                HdfMessage::Dataspace(space) => {
                    is_whole = variable.dimensions.iter().map(|d| &d.size).eq(&space.dims)
                }
                // A shared message could be the list of filters.
                HdfMessage::ExternalFiles(_) | HdfMessage::Shared(_) => return None,
                _ => {}
            }
        }
        let big_endian = order? == ByteOrder::BigEndian;
        is_whole.then_some(Self { layout: layout?, filters, precision, big_endian })
    }
}

/// Where and how a variable's numbers are stored.
pub(super) struct Extent {
    begin: u64,
    /// The bytes from one index to the next, for each axis.
    strides: Vec<u64>,
    precision: Precision,
    big_endian: bool,
}

impl Extent {
    /// `None` if the variable is stored in chunks or as integers, or was never written.
    pub fn of(variable: &NcVariable, file: &NcFile, bytes: &Bytes) -> Option<Self> {
        let precision = precision(variable)?;
        let shape = || variable.dimensions.iter().map(|dimension| dimension.size);
        let strides = row_major_strides(shape().map(|len| len as usize));
        let mut strides: Vec<u64> = (strides.into_iter())
            .map(|stride| (stride as u64).checked_mul(precision.size() as u64))
            .collect::<Option<_>>()?;
        if file.as_classic().is_some() {
            if variable.is_record_var {
                *strides.first_mut()? = compute_record_stride(file.variables().ok()?).ok()?;
            }
            return Some(Self {
                begin: variable.data_offset,
                strides,
                precision,
                big_endian: true,
            });
        }
        let Header { layout, big_endian, .. } = Header::of(variable, bytes)?;
        let DataLayout::Contiguous { address: begin, size } = layout else { return None };
        let is_written = begin.checked_add(size)? <= bytes.file.metadata().ok()?.len()
            && size == strides.first()?.checked_mul(shape().next()?)?;
        is_written.then_some(Self { begin, strides, precision, big_endian })
    }

    /// Where a block begins, if it is one run of bytes.
    pub fn start_of(&self, block: &[Range<usize>]) -> Option<u64> {
        let (mut start, mut run) = (self.begin, self.precision.size() as u64);
        for (range, &stride) in block.iter().zip(&self.strides).rev() {
            if range.len() > 1 && stride != run {
                return None;
            }
            run *= range.len() as u64;
            start = start.checked_add(stride.checked_mul(range.start as u64)?)?;
        }
        Some(start)
    }

    /// Fills `values` from `start` on, and hands each part to `mask` while it is in the cache.
    pub fn read<T: Float>(
        &self,
        bytes: &Bytes,
        start: u64,
        values: &mut [T],
        mask: impl Fn(&mut [T]),
    ) -> Result<()> {
        let (mut file, mut scratch) = (&bytes.file, bytes.scratch.borrow_mut());
        file.seek(SeekFrom::Start(start))?;
        for part in values.chunks_mut(CHUNK) {
            scratch.resize(part.len() * self.precision.size(), 0);
            file.read_exact(&mut scratch)?;
            decode(&scratch, self.precision, self.big_endian, part);
            mask(part);
        }
        Ok(())
    }
}

#[test]
fn plain_variables_are_read_directly_as_the_netcdf_crate_reads_them() {
    for (name, is_plain) in [
        ("classic.nc", true),
        ("cdf5_northward.nc", true),
        ("time_between.nc", true),
        ("deflated_cf_names.nc", false),
        ("packed.nc", false),
    ] {
        let path =
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/winds").join(name);
        let arrays = super::read(&path, File::open(&path).unwrap(), 1 << 30).unwrap().0;
        let array = arrays.iter().find(|array| array.dimensions.len() > 2).unwrap();
        let mut block = array.whole();
        block[0] = block[0].end - 1..block[0].end;
        let expected = array.read(&block).unwrap();
        let mut values = vec![0.0; expected.len()];
        assert_eq!(array.read_directly(&block, &mut values).unwrap(), is_plain, "{name}");
        assert!(!is_plain || values == expected, "{name}");
    }
}
