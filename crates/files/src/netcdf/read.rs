//! The numeric variables of a NetCDF-3 or NetCDF-4 file, unpacked and masked as CF says.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::{Hdf5File, OpenOptions};
use netcdf_reader::unpack::{SignParams, UnpackParams};
use netcdf_reader::{
    FileStorage, NcFile, NcFormat, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem,
    NcType, NcVariable,
};

use super::contiguous::{Bytes, Extent};
use super::filters::{cache_size, filters};
use super::groups::check_links;
use super::labels::has_small_labels;
use super::mask::{Mask, PACKING, is_packed};
use super::variables::{as_text, long_times, with_paths, without_numbers};
use crate::guard::guarded;
use favest_io::{
    Budget, Buffer, Error, Precision, Result, element_count, fail, quoted, shape_text,
};
use favest_meaning::array::{Array, Attributes, Dimension, Source};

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
        let bytes = Rc::new(Bytes { file: handle, hdf5, scratch: Default::default() });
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
            if default_fill(&variable.dtype).is_none() {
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

/// NetCDF's default fill value for each numeric type. It is NaN for bytes, which have none.
fn default_fill(kind: &NcType) -> Option<f64> {
    Some(match kind {
        NcType::Byte | NcType::UByte => f64::NAN,
        NcType::Short => -32_767.0,
        NcType::UShort => 65_535.0,
        NcType::Int => -2_147_483_647.0,
        NcType::UInt => 4_294_967_295.0,
        NcType::Int64 => i64::MIN as f64,
        NcType::UInt64 => u64::MAX as f64,
        NcType::Float | NcType::Double => 9.969_209_968_386_869e36,
        _ => return None,
    })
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
        extent: OnceCell::new(),
    };
    let mut array = Array::new(path, dimensions, source);
    array.unlimited = variable.dimensions.first().is_some_and(|first| first.is_unlimited);
    array.integers = long_times(file, path, variable, count);
    if variable.dtype == NcType::Float && !is_packed(variable) {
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
    extent: OnceCell<Option<Extent>>,
}

impl Variable {
    fn place(&self, error: Error) -> Error {
        error.at(format_args!("variable {}", quoted(&self.path)))
    }

    /// The value of entries that were never written, unless `_FillValue` declares it.
    fn implied_fill(&self) -> Option<f64> {
        default_fill(&self.variable.dtype)
            .filter(|_| self.variable.attribute("_FillValue").is_none())
    }

    fn copy(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        let extent = self.extent.get_or_init(|| {
            Extent::of(&self.variable, &self.file, &self.bytes)
                .filter(|_| !is_packed(&self.variable))
        });
        let Some((extent, start)) = extent.as_ref().and_then(|e| Some((e, e.start_of(block)?)))
        else {
            return Ok(false);
        };
        let mut mask = Mask::declared(&self.variable);
        mask.fills.extend(self.implied_fill());
        match values {
            Buffer::Single(_) if self.variable.dtype != NcType::Float => return Ok(false),
            Buffer::Single(values) => extent.read(&self.bytes, start, values, |v| mask.apply(v))?,
            Buffer::Double(values) => extent.read(&self.bytes, start, values, |v| mask.apply(v))?,
        }
        Ok(true)
    }

    fn decode(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let variable = &self.variable;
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
        let numbers = |key| variable.attribute(key).map(|a| a.value.as_f64().is_some());
        if let Some(key) = PACKING.into_iter().find(|k| numbers(k) == Some(false)) {
            fail!("its {key} is not a number; correct the attribute, as with ncatted");
        }
        let packing = UnpackParams::from_variable(variable);
        let fill = self.implied_fill();
        if fill.is_some_and(|fill| packing.is_none() || marks_holes(fill, values.iter().copied())) {
            values.mapv_inplace(|value| if Some(value) == fill { f64::NAN } else { value });
        }
        if let Some(sign) = SignParams::from_variable(variable) {
            sign.apply(&mut values);
        }
        if !values.is_standard_layout() {
            values = values.as_standard_layout().into_owned();
        }
        Mask::declared(&self.variable).apply(values.as_slice_mut().unwrap_or_default());
        if let Some(packing) = packing {
            packing.apply(&mut values);
        }
        let len = values.len();
        let (mut values, start) = values.into_raw_vec_and_offset();
        values.drain(..start.unwrap_or(0));
        values.truncate(len);
        Ok(values)
    }
}

impl Source for Variable {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        guarded(|| self.decode(block)).map_err(|error| self.place(error))
    }

    fn read_directly(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        guarded(|| self.copy(block, values)).map_err(|error| self.place(error))
    }
}

/// Whether the default fill marks holes among packed integers. They may also use it as their least
/// value, but then it has close neighbours, and forms no long run.
fn marks_holes(fill: f64, values: impl ExactSizeIterator<Item = f64>) -> bool {
    // A smooth field does not stay at its exact minimum for this many points.
    const LONG_RUN: usize = 16;
    // 3% of a 16-bit range, or twenty times the mean distance between so few values.
    let wide_gap = f64::max(2000.0, 20.0 * 65536.0 / values.len() as f64);
    let (mut run, mut gap) = (0, f64::INFINITY);
    for value in values {
        (run, gap) =
            if value == fill { (run + 1, gap) } else { (0, gap.min((value - fill).abs())) };
        if run == LONG_RUN {
            return true;
        }
    }
    gap.is_finite() && gap > wide_gap
}

#[test]
fn a_default_fill_that_stands_apart_marks_holes() {
    let with_fill = |least: i32| {
        (0..2000).map(move |k| f64::from(if k % 500 == 0 { -32767 } else { least + 10 * k }))
    };
    assert!(marks_holes(-32767.0, with_fill(-10000)));
    assert!(!marks_holes(-32767.0, with_fill(-32700)));
}
