//! The numeric variables of a NetCDF-3 or NetCDF-4 file, unpacked and masked as CF says.

use std::cell::OnceCell;
use std::fs::File;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::Hdf5File;
use netcdf_reader::masked::MaskParams;
use netcdf_reader::unpack::{SignParams, UnpackParams};
use netcdf_reader::{
    FileStorage, NcFile, NcFormat, NcGroup, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType,
    NcVariable,
};

use super::contiguous::{Bytes, Extent};
use super::mask::Mask;
use crate::array::{Array, Attributes, Dimension, Source};
use crate::budget::element_count;
use crate::error::{Error, Result, fail, quoted, shape_text};
use crate::guard::guarded;
use crate::precision::{Buffer, Precision};

/// The variables, and the attributes of the file itself.
pub(crate) fn read(path: &Path, file: File, limit: u64) -> Result<(Vec<Array>, Attributes)> {
    let length = file.metadata()?.len();
    let options = || {
        let share = usize::try_from(limit / 4).unwrap_or(usize::MAX);
        NcOpenOptions { max_chunk_bytes: share, max_read_bytes: share, ..NcOpenOptions::default() }
    };
    guarded(|| {
        // Plain reads come first, since a mapped file counts against a limit on address space.
        // They fail on a classic header with an attribute across its 64th kilobyte.
        let handle = file.try_clone()?;
        let storage = Arc::new(FileStorage::from_file(file).map_err(|e| unreadable(e.into()))?);
        let file = NcFile::from_storage_with_options(storage.clone(), options())
            .or_else(|error| NcFile::open_with_options(path, options()).map_err(|_| error));
        let file = Rc::new(file.map_err(unreadable)?);
        let hdf5 = file.as_classic().is_none().then(|| Hdf5File::from_storage(storage).ok());
        let bytes =
            Rc::new(Bytes { file: handle, hdf5: hdf5.flatten(), scratch: Default::default() });
        let mut arrays = Vec::new();
        let mut groups: Vec<(String, &NcGroup)> =
            vec![(String::new(), file.root_group().map_err(unreadable)?)];
        while let Some((prefix, group)) = groups.pop() {
            for variable in group.variables.iter().filter(|v| default_fill(&v.dtype).is_some()) {
                let path = format!("{prefix}{}", variable.name);
                let place = |error: Error| error.at(format_args!("variable {}", quoted(&path)));
                arrays.push(array(&file, &bytes, &path, variable, length).map_err(place)?);
            }
            for variable in group.variables.iter().filter(|v| is_only_attributes(v)) {
                let mut array = Array::in_memory(&variable.name, Vec::new(), vec![f64::NAN]);
                array.attributes = as_text(&variable.attributes);
                arrays.push(array);
            }
            groups.extend(group.groups.iter().map(|g| (format!("{prefix}{}/", g.name), g)));
        }
        Ok((arrays, as_text(file.global_attributes().map_err(unreadable)?)))
    })
}

/// A grid mapping may have any type, since it holds no data.
fn is_only_attributes(variable: &NcVariable) -> bool {
    default_fill(&variable.dtype).is_none() && variable.attribute("grid_mapping_name").is_some()
}

/// Numbers are written out, with spaces between them.
fn as_text(attributes: &[netcdf_reader::NcAttribute]) -> Attributes {
    let numbers =
        |values: Vec<f64>| values.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    (attributes.iter())
        .filter_map(|attribute| {
            let text =
                attribute.value.as_string().or_else(|| attribute.value.as_f64_vec().map(numbers));
            Some((attribute.name.clone(), text?))
        })
        .collect()
}

fn unreadable(error: netcdf_reader::Error) -> Error {
    let text = error.to_string().replace(char::is_control, " ");
    let advice = match error {
        netcdf_reader::Error::InvalidMagic => "this is no NetCDF file",
        _ if ["unsupported", "filter", "limit"].iter().any(|word| text.contains(word)) => {
            "if the file is sound, convert it with `nccopy -k cdf5 in.nc out.nc`"
        }
        _ => "the file is truncated or damaged, so copy or save it again",
    };
    Error::new(format!("{text:.200}; {advice}"))
}

/// What entries that were never written hold, for each numeric type. Bytes have no such value.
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
    let mut array = Array::new(&variable.name, dimensions, source);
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

const PACKING: [&str; 2] = ["scale_factor", "add_offset"];

fn is_packed(variable: &NcVariable) -> bool {
    PACKING.iter().any(|key| variable.attribute(key).is_some())
}

impl Variable {
    fn place(&self, error: Error) -> Error {
        error.at(format_args!("variable {}", quoted(&self.path)))
    }

    /// What the attributes declare missing.
    fn declared_mask(&self) -> Mask {
        let mut mask =
            MaskParams::from_variable(&self.variable).map(Mask::from).unwrap_or_default();
        // Older reanalyses state the valid range of packed integers in unpacked units.
        if is_packed(&self.variable) && has_unpacked_range(&self.variable) {
            mask.range = None;
        }
        mask
    }

    /// What entries that were never written hold, unless that is declared.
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
        let mut mask = self.declared_mask();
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
        // Packed data may use the default fill as their least value, but not for a long run.
        let longer = |run: usize, &value: &f64| {
            if run == 16 {
                run
            } else if Some(value) == fill {
                run + 1
            } else {
                0
            }
        };
        if fill.is_some() && (packing.is_none() || values.iter().fold(0, longer) == 16) {
            values.mapv_inplace(|value| if Some(value) == fill { f64::NAN } else { value });
        }
        if let Some(sign) = SignParams::from_variable(variable) {
            sign.apply(&mut values);
        }
        if !values.is_standard_layout() {
            values = values.as_standard_layout().into_owned();
        }
        self.declared_mask().apply(values.as_slice_mut().unwrap_or_default());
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

fn has_unpacked_range(variable: &NcVariable) -> bool {
    use netcdf_reader::NcAttrValue::{Doubles, Floats};
    let mut bounds = variable.attributes.iter().filter(|a| a.name.starts_with("valid_"));
    !matches!(variable.dtype, NcType::Float | NcType::Double)
        && bounds.any(|bound| matches!(bound.value, Floats(_) | Doubles(_)))
}

impl Source for Variable {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        guarded(|| self.decode(block)).map_err(|error| self.place(error))
    }

    fn read_directly(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        guarded(|| self.copy(block, values)).map_err(|error| self.place(error))
    }
}
