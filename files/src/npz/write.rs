//! Writing `.npz` as `numpy.savez` does: uncompressed, in row-major order.

use std::io::{self, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::header;
use crate::array::{Array, Parts};
use crate::error::Result;

pub(crate) fn write(out: impl Write + Seek, arrays: &[Parts]) -> Result<()> {
    let mut zip = ZipWriter::new(out);
    for Parts { re, im } in arrays {
        let (kind, numbers) = match im {
            None => ("<f8", re.clone()),
            Some(im) => ("<c16", Array::stacked("", &[re.clone(), im.clone()])),
        };
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(numbers.shape().iter().product::<usize>() >= 1 << 28);
        zip.start_file(format!("{}.npy", re.name), options).map_err(io::Error::from)?;
        zip.write_all(&header::encode(kind, &re.shape()))?;
        numbers.write(&mut zip, f64::to_le_bytes)?;
    }
    zip.finish().map_err(io::Error::from)?;
    Ok(())
}
