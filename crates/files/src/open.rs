//! Opening files of any format as datasets.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use favest_io::Result;
use favest_meaning::array::{Array, Attributes};
use favest_meaning::join::join;
use favest_meaning::{Dataset, Hints, Input};
use zip::{CompressionMethod, DateTime, ZipArchive};

use crate::format::Format;
use crate::guard::guarded;
use crate::{grib, matlab, netcdf, npz, text};

/// Files are opened in turn, so none gets less of the memory than if there were this many.
const SHARES: usize = 4;

/// Opens files that belong together, such as those of `u` and of `v` for each day. Whatever would
/// take more than `limit` bytes of memory is refused.
///
/// Text and `.mat` are read into memory; of other formats only the headers are read.
pub fn open(paths: &[impl AsRef<Path>], limit: u64) -> Result<Input> {
    open_with(paths, limit, Hints::default())
}

/// Like [`open`], with what the user says of the files.
pub fn open_with(paths: &[impl AsRef<Path>], limit: u64, hints: Hints) -> Result<Input> {
    let (share, has_others) = (limit / paths.len().clamp(1, SHARES) as u64, paths.len() > 1);
    // A pipe cannot be opened again, so what came through it is kept.
    let (piped, given) = (RefCell::new(HashMap::<PathBuf, Dataset>::new()), hints.clone());
    let open = move |path: &Path| {
        if let Some(known) = piped.borrow().get(path) {
            return Ok(known.clone());
        }
        let new = dataset(path, share, &given, has_others).map_err(|e| e.at(path.display()))?;
        if !path.is_file() {
            piped.borrow_mut().insert(path.to_owned(), new.clone());
        }
        Ok(new)
    };
    Input::new(join(paths, open, limit)?, limit, hints)
}

/// A file that `has_others` beside it also shows the coordinates of which it has only one value.
fn dataset(path: &Path, limit: u64, hints: &Hints, has_others: bool) -> Result<Dataset> {
    crate::format::check_is_no_store(path)?;
    let mut file = File::open(path)?;
    if grib::is_grib(&file)? {
        return Ok(grib_dataset(path, grib::read(file, limit, hints)?, has_others));
    }
    // A pipe cannot be read twice, and only text can come through one.
    let format = match file.metadata()?.is_file() {
        false => Format::Text,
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
        Format::Text => text::read(file, limit, hints, has_others)?,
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

/// The arrays of GRIB follow CF's conventions, as those of NetCDF do.
fn grib_dataset(path: &Path, mut arrays: Vec<Array>, has_others: bool) -> Dataset {
    if has_others && arrays.iter().all(|array| array.name != "step") {
        // An analysis has no axis of steps, but is the first step of the forecasts beside it.
        let mut step = Array::in_memory("step", Vec::new(), vec![0.0]);
        step.attributes = [("standard_name", "forecast_period"), ("units", "hours")]
            .map(|(key, text)| (key.into(), text.into()))
            .into();
        arrays.push(step);
    }
    Dataset::new(path.to_owned(), true, arrays, Attributes::new())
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
