//! The filters and the cache with which HDF5's chunks are unpacked.

use std::io::Read;

use hdf5_reader::error::Error;
use hdf5_reader::{FilterRegistry, Hdf5File};
use ruzstd::decoding::StreamingDecoder;

/// The number that The HDF Group registered for Zstandard.
const ZSTANDARD: u16 = 32015;
/// The default of the `hdf5-reader` crate.
const LEAST_CACHE: usize = 64 << 20;

/// The crate's filters and Zstandard, which stops at a chunk of `most` bytes.
pub(crate) fn filters(most: usize) -> FilterRegistry {
    let mut registry = FilterRegistry::new();
    registry.register(ZSTANDARD, Box::new(move |_, packed, _| unpack(packed, most)));
    registry
}

fn unpack(packed: &[u8], most: usize) -> Result<Vec<u8>, Error> {
    let invalid = |cause: &dyn ToString| Error::InvalidData(cause.to_string());
    let decoder = StreamingDecoder::new(packed).map_err(|error| invalid(&error))?;
    let mut bytes = Vec::new();
    decoder
        .take((most as u64).saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|e| invalid(&e))?;
    if bytes.len() > most {
        return Err(Error::ResourceLimit(format!(
            "a Zstandard chunk unpacks to over {most} bytes"
        )));
    }
    Ok(bytes)
}

/// The bytes of a cache with which each chunk of three components is unpacked only once. A chunk
/// that spans many times is needed again for each of them.
pub(super) fn cache_size(file: &Hdf5File) -> usize {
    let datasets = file.root_group().and_then(|root| root.datasets()).unwrap_or_default();
    let needs = datasets.iter().filter_map(|dataset| {
        let chunk = dataset.chunks()?;
        let mut axes = chunk.iter().zip(dataset.shape()).skip_while(|&(&len, _)| len <= 1);
        let first =
            u64::from(*axes.next()?.0).saturating_mul(dataset.raw_element_size().ok()? as u64);
        let padded = |(&len, &all): (&u32, &u64)| all.checked_next_multiple_of(len.into());
        axes.map(padded).try_fold(first, |bytes, len| Some(bytes.saturating_mul(len?)))
    });
    let most = needs.max().unwrap_or(0).saturating_mul(3);
    usize::try_from(most).unwrap_or(usize::MAX).max(LEAST_CACHE)
}

#[test]
fn a_chunk_stops_at_the_limit() {
    use ruzstd::encoding::{CompressionLevel, compress_to_vec};
    let packed = compress_to_vec(&[7; 5000][..], CompressionLevel::Fastest);
    assert_eq!(unpack(&packed, 5000).unwrap(), [7; 5000]);
    assert!(unpack(&packed, 4999).unwrap_err().to_string().contains("limit"));
}
