//! Opening files of any format as datasets.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use favest_io::Result;
use favest_meaning::array::Attributes;
use favest_meaning::{Dataset, Hints, Input};
use zip::{CompressionMethod, DateTime, ZipArchive};

use crate::format::Format;
use crate::guard::guarded;
use crate::{matlab, netcdf, npz, text};

/// Opens files that belong together, such as one of `u` and one of `v`. Whatever would take more
/// than `limit` bytes of memory is refused.
///
/// Text and `.mat` are read into memory; of other formats only the headers are read.
pub fn open(paths: &[impl AsRef<Path>], limit: u64) -> Result<Input> {
    open_with(paths, limit, Hints::default())
}

/// Like [`open`], with what the user says of the files.
pub fn open_with(paths: &[impl AsRef<Path>], limit: u64, hints: Hints) -> Result<Input> {
    let share = limit / paths.len().max(1) as u64;
    let open = |path: &Path| dataset(path, share, &hints).map_err(|e| e.at(path.display()));
    let datasets = paths.iter().map(|path| open(path.as_ref())).collect::<Result<_>>()?;
    Input::new(datasets, limit, hints)
}

fn dataset(path: &Path, limit: u64, hints: &Hints) -> Result<Dataset> {
    crate::format::check_is_no_store(path)?;
    let mut file = File::open(path)?;
    let is_grib = crate::grib::is_grib(&file)?;
    // A pipe cannot be read twice, and only text can come through one.
    let format = match file.metadata()?.is_file() {
        false => Format::Text,
        // GRIB becomes the arrays that NetCDF would hold.
        true if is_grib => Format::NetCdf,
        true => {
            let mut head = Vec::new();
            (&file).take(16).read_to_end(&mut head)?;
            file.rewind()?;
            Format::of_input(path, &head)?
        }
    };
    let mut attributes = Attributes::new();
    if has_our_marks(&file, format)? {
        attributes.push(("source".into(), "favest".into()));
    }
    let arrays = match format {
        _ if is_grib => crate::grib::read(file, limit)?,
        Format::Text => text::read(file, limit, hints)?,
        Format::Npz => npz::read(file)?,
        Format::Mat => matlab::read(BufReader::new(file), limit)?,
        Format::NetCdf => {
            let arrays;
            (arrays, attributes) = netcdf::read(path, file, limit)?;
            arrays
        }
    };
    Ok(Dataset::new(path.to_owned(), format == Format::NetCdf, arrays, attributes))
}

/// Whether a `.npz` or `.mat` file, which has no attributes, bears the marks of our writers. The
/// file is rewound afterwards.
fn has_our_marks(mut file: &File, format: Format) -> Result<bool> {
    let is_ours = match format {
        Format::Mat => {
            let mut header = Vec::new();
            file.take(116).read_to_end(&mut header)?;
            favest_mat::is_ours(&header)
        }
        Format::Npz => guarded(|| Ok(is_our_archive(file) == Some(true)))?,
        Format::Text | Format::NetCdf => return Ok(false),
    };
    file.rewind()?;
    Ok(is_ours)
}

/// NumPy's entries are undated too, but only their owner may read them.
fn is_our_archive(file: &File) -> Option<bool> {
    let mut archive = ZipArchive::new(BufReader::new(file)).ok()?;
    let entry = archive.by_index_raw(0).ok()?;
    let is_plain = entry.compression() == CompressionMethod::Stored
        && entry.last_modified() == Some(DateTime::default());
    Some(is_plain && entry.unix_mode().is_none_or(|mode| mode & 0o777 != 0o600))
}
