//! Version 7.3 MAT-files: HDF5 behind Matlab's header, with a dataset for each variable.

use std::fs::File;
use std::sync::Arc;

use hdf5_reader::{ByteOrder, Dataset, Datatype, FileStorage, Hdf5File, OpenOptions};

use crate::floats::CHUNK;
use crate::guard::guarded;
use crate::netcdf::filters;
use favest_io::{Budget, Error, Number, Result, Stored, fail, quoted};
use favest_mat::Variable;

/// Reads the full numeric variables, which may take `limit` bytes together.
pub(crate) fn read(file: File, limit: u64) -> Result<Vec<Variable>> {
    let most = usize::try_from(limit / 2).unwrap_or(usize::MAX);
    let options = OpenOptions::default()
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(most)
        .with_filter_registry(filters(most));
    guarded(|| {
        let storage = Arc::new(FileStorage::from_file(file).map_err(damaged)?);
        let file = Hdf5File::from_storage_with_options(storage, options).map_err(damaged)?;
        let mut budget = Budget(limit);
        let mut variables = Vec::new();
        // Structures and sparse matrices are groups, and so are passed over.
        for dataset in file.root_group().and_then(|root| root.datasets()).map_err(damaged)? {
            let name = dataset.name().trim_start_matches('/');
            let place = |error: Error| error.at(format_args!("variable {}", quoted(name)));
            variables.extend(variable(name, &dataset, &mut budget).map_err(place)?);
        }
        Ok(variables)
    })
}

fn damaged(error: hdf5_reader::error::Error) -> Error {
    let text = error.to_string().replace(char::is_control, " ");
    let advice = match text.contains("resource limit") {
        true => "if the file is sound, it is too large for this machine's memory",
        false => "this version 7.3 MAT-file is truncated or damaged, so copy or save it again",
    };
    Error::new(format!("{text:.200}; {advice}"))
}

fn variable(name: &str, dataset: &Dataset, budget: &mut Budget) -> Result<Option<Variable>> {
    let class = dataset.attribute("MATLAB_class").and_then(|a| a.read_string()).unwrap_or_default();
    let is_numeric =
        ["double", "single", "logical", "int", "uint"].iter().any(|c| class.starts_with(c));
    // An empty array holds its shape in place of its values.
    if !is_numeric || dataset.attribute("MATLAB_empty").is_ok() {
        return Ok(None);
    }
    let Some(parts) = parts(dataset.dtype()) else { fail!("its type of number is not supported") };
    let lengths = dataset.shape().iter().rev();
    let mut shape: Vec<usize> = lengths.map(|&len| len.try_into().unwrap_or(usize::MAX)).collect();
    shape.resize(shape.len().max(2), 1);
    let size = dataset.raw_element_size().map_err(damaged)?;
    let mut variable = Variable::reserve(name, shape, parts.len() == 2, budget)?;
    let count = Budget(budget.0).charge(&variable.shape, size)?;
    let bytes = dataset.read_raw_bytes().map_err(damaged)?;
    if bytes.len() != count * size {
        return Err(Error::truncated());
    }
    let targets = [Some(&mut variable.re), variable.im.as_mut()].into_iter().flatten();
    for (values, (offset, stored)) in targets.zip(parts) {
        let field = offset..offset + stored.number.size();
        if field.end > size {
            fail!("its type of number is not valid; the file is damaged");
        }
        for block in bytes.chunks(size * CHUNK) {
            let part: Vec<u8> =
                block.chunks(size).flat_map(|element| &element[field.clone()]).copied().collect();
            stored.read(&mut &part[..], block.len() / size, |value| values.push(value))?;
        }
    }
    Ok(Some(variable))
}

/// Where the real part and any imaginary one lie in an element, and how they are stored.
fn parts(kind: &Datatype) -> Option<Vec<(usize, Stored)>> {
    let Datatype::Compound { fields, .. } = kind else { return Some(vec![(0, stored(kind)?)]) };
    let part = |name: &&str| {
        let field = fields.iter().find(|field| field.name == *name)?;
        Some((field.byte_offset as usize, stored(&field.datatype)?))
    };
    ["real", "imag"].iter().map(part).collect()
}

fn stored(kind: &Datatype) -> Option<Stored> {
    use Number::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    let (numbers, size, order): (&[Number], _, _) = match *kind {
        Datatype::FloatingPoint { size, byte_order } => (&[F32, F64], size, byte_order),
        Datatype::FixedPoint { size, signed: true, byte_order } => {
            (&[I8, I16, I32, I64], size, byte_order)
        }
        Datatype::FixedPoint { size, byte_order, .. } => (&[U8, U16, U32, U64], size, byte_order),
        _ => return None,
    };
    let number = *numbers.iter().find(|number| number.size() == usize::from(size))?;
    Some(Stored { number, big_endian: order == ByteOrder::BigEndian })
}
