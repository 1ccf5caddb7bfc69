//! The numeric variables of a NetCDF-3 or NetCDF-4 file, unpacked and masked as CF says.

use std::cell::{OnceCell, RefCell};
use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::{Hdf5File, OpenOptions};
use netcdf_reader::{
    FileStorage, NcFile, NcFormat, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem,
    NcType, NcVariable,
};

use super::chunks::Chunks;
use super::contiguous::{Bytes, Extent, Header};
use super::filters::{cache_size, filters};
use super::groups::check_links;
use super::labels::has_small_labels;
use super::variables::{as_text, long_times, with_paths, without_numbers};
use crate::floats::CHUNK;
use crate::guard::guarded;
use favest_io::Number;
use favest_io::{
    Budget, Buffer, Error, Float, Precision, Result, element_count, fail, quoted, shape_text,
};
use favest_meaning::Storage;
use favest_meaning::array::{Array, Attributes, Dimension, Source};
use netcdf_reader::NcAttrValue;

/// Enough slots that the size of the cache limits it, not the number of chunks.
const CACHE_SLOTS: usize = 1 << 14;

/// The variables, and the attributes of the file itself.
pub(crate) fn read(path: &Path, file: File, limit: u64) -> Result<(Vec<Array>, Attributes)> {
    let length = file.metadata()?.len();
    let share = usize::try_from(limit / 4).unwrap_or(usize::MAX);
    guarded(|| {
        let handle = file.try_clone()?;
        let storage = Arc::new(FileStorage::from_file(file).map_err(|e| unreadable(e.into()))?);
        let limited = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(share)
            .with_filter_registry(filters(share));
        let hdf5 = has_no_classic_header(&handle)?
            .then(|| Hdf5File::from_storage_with_options(storage.clone(), limited).ok())
            .flatten();
        hdf5.iter().try_for_each(check_links)?;
        let cache = hdf5.as_ref().map_or(0, cache_size).min(share);
        let open = |metadata_mode| {
            let options = || NcOpenOptions {
                max_chunk_bytes: share,
                max_read_bytes: share,
                chunk_cache_bytes: cache,
                chunk_cache_slots: CACHE_SLOTS,
                filter_registry: Some(filters(share)),
                metadata_mode,
                ..NcOpenOptions::default()
            };
            // Plain reads come first, since a mapped file counts against a limit on address space.
            // They fail on a classic header with an attribute across its 64th kilobyte.
            let file = NcFile::from_storage_with_options(storage.clone(), options())
                .or_else(|error| NcFile::open_with_options(path, options()).map_err(|_| error))?;
            file.root_group()?;
            Ok(file)
        };
        // Only the lenient mode takes datasets that NetCDF did not write.
        let strict = open(NcMetadataMode::Strict);
        let is_mixed = strict.is_err();
        let file = strict.or_else(|error| open(NcMetadataMode::Lossy).map_err(|_| error));
        let file = Rc::new(file.map_err(unreadable)?);
        let bytes = Rc::new(Bytes {
            file: handle,
            hdf5,
            scratch: Default::default(),
            chunk_limit: share / 3,
        });
        let variables = with_paths(file.root_group().map_err(unreadable)?);
        let lists =
            variables.iter().filter_map(|(_, v)| v.attribute("coordinates")?.value.as_string());
        let lists = lists.collect::<Vec<_>>().join(" ");
        let listed: HashSet<&str> = lists.split([' ', '/']).collect();
        let has = |path: &str, key| {
            let dataset = bytes.hdf5.as_ref().and_then(|hdf5| hdf5.dataset(path).ok());
            dataset.is_some_and(|dataset| dataset.attribute(key).is_ok())
        };
        let has_named_axes =
            is_mixed && variables.iter().any(|(path, _)| has(path, "DIMENSION_LIST"));
        // Labels and long integers are loaded at once, for all variables that have them.
        let (mut arrays, mut budget) = (Vec::new(), Budget(share as u64));
        for (path, variable) in &variables {
            let place = |error: Error| error.at(format_args!("variable {}", quoted(path)));
            if number(&variable.dtype).is_none() {
                if has_small_labels(variable, path, bytes.hdf5.as_ref())
                    && let Some(array) =
                        without_numbers(&file, path, variable, listed.contains(&*variable.name))
                {
                    budget.charge(&[array.loaded_bytes()], 1).map_err(place)?;
                    arrays.push(array);
                }
                continue;
            }
            let mut array = array(&file, &bytes, path, variable, length).map_err(place)?;
            budget.charge(&[array.loaded_bytes()], 1).map_err(place)?;
            // The crate guesses the axes of a plain dataset from their lengths, which may mislead.
            if is_mixed && !(has_named_axes && (has(path, "DIMENSION_LIST") || has(path, "CLASS")))
            {
                array.dimensions = Dimension::unnamed(&array.shape());
            }
            arrays.push(array);
        }
        Ok((arrays, as_text(file.global_attributes().map_err(unreadable)?)))
    })
}

fn has_no_classic_header(mut file: &File) -> Result<bool> {
    let mut head = Vec::new();
    file.take(3).read_to_end(&mut head)?;
    file.rewind()?;
    Ok(head != b"CDF")
}

fn unreadable(error: netcdf_reader::Error) -> Error {
    let text = error.to_string().replace(char::is_control, " ");
    let advice = match error {
        netcdf_reader::Error::InvalidMagic => "this is not a NetCDF file",
        _ if ["unsupported", "filter", "limit"].iter().any(|word| text.contains(word)) => {
            "if the file is sound, convert it with `nccopy -k cdf5 in.nc out.nc`"
        }
        _ => "the file is truncated or damaged, so copy or save it again",
    };
    Error::new(format!("{text:.200}; {advice}"))
}

/// The type of a numeric variable or attribute.
fn number(kind: &NcType) -> Option<Number> {
    Some(match kind {
        NcType::Byte => Number::I8,
        NcType::UByte => Number::U8,
        NcType::Short => Number::I16,
        NcType::UShort => Number::U16,
        NcType::Int => Number::I32,
        NcType::UInt => Number::U32,
        NcType::Int64 => Number::I64,
        NcType::UInt64 => Number::U64,
        NcType::Float => Number::F32,
        NcType::Double => Number::F64,
        _ => return None,
    })
}

fn storage(variable: &NcVariable) -> Result<Storage> {
    use NcAttrValue::{Bytes, Chars, Doubles, Floats, Shorts, Strings, UBytes, UShorts};
    let bound = variable.attributes.iter().find(|a| a.name.starts_with("valid_"));
    let of_range = bound.and_then(|bound| match bound.value {
        Chars(_) | Strings(_) => None,
        Floats(_) | Doubles(_) => Some(Number::F64),
        Bytes(_) | UBytes(_) | Shorts(_) | UShorts(_) => Some(Number::I16),
        _ => Some(Number::I64),
    });
    let of_values = number(&variable.dtype).unwrap_or(Number::F64);
    Storage::new(&as_text(&variable.attributes), of_values, of_range)
}

fn array(
    file: &Rc<NcFile>,
    bytes: &Rc<Bytes>,
    path: &str,
    variable: &NcVariable,
    file_length: u64,
) -> Result<Array> {
    let dimensions: Vec<Dimension> = (variable.dimensions.iter())
        .map(|d| Dimension::new(&d.name, d.size.try_into().unwrap_or(usize::MAX)))
        .collect();
    let shape: Vec<usize> = dimensions.iter().map(|dimension| dimension.len).collect();
    let count = element_count(&shape)?;
    if !matches!(file.format(), NcFormat::Nc4 | NcFormat::Nc4Classic) && count > 0 {
        let bytes = count as u128 * variable.dtype.size().unwrap_or(1) as u128;
        if u128::from(variable.data_offset) + bytes > file_length.into() {
            fail!(
                "a size of {} reaches past the end of the file; \
                 it is truncated or damaged, so copy or save it again",
                shape_text(&shape)
            );
        }
    }
    let source = Variable {
        file: file.clone(),
        bytes: bytes.clone(),
        path: path.to_owned(),
        variable: variable.clone(),
        direct: OnceCell::new(),
        storage: OnceCell::new(),
    };
    let mut array = Array::new(path, dimensions, source);
    array.unlimited = variable.dimensions.first().is_some_and(|first| first.is_unlimited);
    array.integers = long_times(file, path, variable, count);
    if variable.dtype == NcType::Float
        && storage(variable).is_ok_and(|storage| !storage.is_packed())
    {
        array.precision = Precision::Single;
    }
    array.attributes = as_text(&variable.attributes);
    Ok(array)
}

struct Variable {
    file: Rc<NcFile>,
    bytes: Rc<Bytes>,
    path: String,
    variable: NcVariable,
    direct: OnceCell<Option<Direct>>,
    storage: OnceCell<Storage>,
}

/// The ways to read floating-point numbers straight into a field.
enum Direct {
    Contiguous(Extent),
    Chunked(RefCell<Chunks>),
}

impl Variable {
    fn place(&self, error: Error) -> Error {
        error.at(format_args!("variable {}", quoted(&self.path)))
    }

    fn storage(&self) -> Result<&Storage> {
        match self.storage.get() {
            Some(known) => Ok(known),
            None => storage(&self.variable).map(|new| self.storage.get_or_init(|| new)),
        }
    }

    fn direct(&self) -> Option<Direct> {
        self.storage().ok().filter(|storage| !storage.is_packed())?;
        Extent::of(&self.variable, &self.file, &self.bytes).map(Direct::Contiguous).or_else(|| {
            let whole: Vec<_> = self.variable.dimensions.iter().map(|d| d.size as usize).collect();
            let header = Header::of(&self.variable, &self.bytes)?;
            Some(Direct::Chunked(Chunks::of(&header, &whole, self.bytes.chunk_limit)?.into()))
        })
    }

    fn copy<T: Float>(&self, block: &[Range<usize>], values: &mut [T]) -> Result<bool> {
        let Some(direct) = self.direct.get_or_init(|| self.direct()) else { return Ok(false) };
        let storage = self.storage()?;
        match (direct, &self.bytes.hdf5) {
            (Direct::Contiguous(extent), _) => {
                let Some(start) = extent.start_of(block) else { return Ok(false) };
                extent.read(&self.bytes, start, values, |v| storage.decode(v)).map(|()| true)
            }
            (Direct::Chunked(chunks), Some(file))
                if chunks.borrow_mut().read(file, block, values)? =>
            {
                values.chunks_mut(CHUNK).for_each(|part| storage.decode(part));
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn decode(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let slice = |range: &Range<usize>| NcSliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let selection = NcSliceInfo { selections: block.iter().map(slice).collect() };
        let mut values = match block {
            [] => self.file.read_variable_as_f64(&self.path),
            _ => self.file.read_variable_slice_as_f64(&self.path, &selection),
        }
        .map_err(unreadable)?;
        if values.len() != block.iter().map(Range::len).product() {
            fail!("it has fewer values than its dimensions say; the file is incomplete");
        }
        if !values.is_standard_layout() {
            values = values.as_standard_layout().into_owned();
        }
        let len = values.len();
        let (mut values, start) = values.into_raw_vec_and_offset();
        values.drain(..start.unwrap_or(0));
        values.truncate(len);
        self.storage()?.decode(&mut values);
        Ok(values)
    }
}

impl Source for Variable {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        guarded(|| self.decode(block)).map_err(|error| self.place(error))
    }

    fn read_directly(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        let copy = || match values {
            Buffer::Single(_) if self.variable.dtype != NcType::Float => Ok(false),
            Buffer::Single(values) => self.copy(block, values),
            Buffer::Double(values) => self.copy(block, values),
        };
        guarded(copy).map_err(|error| self.place(error))
    }
}
