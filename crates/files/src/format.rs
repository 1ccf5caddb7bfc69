//! Telling the formats apart.

use std::path::Path;

use favest_io::{Result, fail};
use favest_mat::GZIP;

const FITS: &str = "this is FITS, which is not supported; read it in Python with astropy or \
    healpy, and pass the arrays to the favest package or save them with numpy.savez";

/// The refusal of the Zarr store at `path`.
pub(crate) fn zarr_advice(path: &str) -> String {
    format!(
        "this is Zarr, which only the Python package reads:\n    \
         ds = xarray.open_zarr({path:?})\n    favest.helmholtz(ds)"
    )
}

/// Whether a file of this name describes a Zarr store, of version 2 or 3.
pub(crate) fn marks_zarr(name: &str) -> bool {
    ZARR_MARKS.contains(&name.rsplit('/').next().unwrap_or(name))
}

const ZARR_MARKS: [&str; 4] = [".zgroup", ".zarray", ".zmetadata", "zarr.json"];

/// Fails if the path is a folder, or describes a Zarr store.
pub(crate) fn check_is_no_store(path: &Path) -> Result<()> {
    let is_mark = marks_zarr(&path.to_string_lossy());
    if is_mark || ZARR_MARKS.iter().any(|mark| path.join(mark).is_file()) {
        let store = if is_mark { crate::atomic::folder_of(path) } else { path };
        fail!("{}", zarr_advice(&store.to_string_lossy()));
    }
    if path.is_dir() {
        fail!("this is a directory; name the files in it");
    }
    Ok(())
}

/// A family of files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// CSV and other tables of text.
    Text,
    /// NumPy's archive of arrays.
    Npz,
    /// Matlab's and Octave's workspace.
    Mat,
    /// NetCDF with the CF conventions.
    NetCdf,
}

impl Format {
    /// The format that a path's extension names.
    pub fn from_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" | "tsv" | "txt" | "dat" => Some(Self::Text),
            "npz" => Some(Self::Npz),
            "mat" => Some(Self::Mat),
            "nc" | "nc3" | "nc4" | "cdf" | "netcdf" => Some(Self::NetCdf),
            _ => None,
        }
    }

    /// The format of an input: by its extension, or else by its first bytes.
    pub(crate) fn of_input(path: &Path, head: &[u8]) -> Result<Self> {
        if head.is_empty() {
            fail!("the file is empty");
        }
        let (named, marked) = (Self::from_extension(path), Self::by_signature(head)?);
        // What a gzipped text holds is checked when it is unpacked.
        if head.starts_with(&GZIP) && matches!(named, Some(Self::Npz | Self::NetCdf)) {
            fail!("the file is compressed with gzip; unpack it first");
        }
        match (named, marked) {
            (Some(named), Some(marked)) if named != marked => {
                fail!("the file is {}, which its extension does not say; rename it", marked.name())
            }
            _ => Ok(named.or(marked).unwrap_or(Self::Text)),
        }
    }

    /// The binary format that a file's first 16 bytes show. Fails for known ones that we do not read.
    pub(crate) fn by_signature(head: &[u8]) -> Result<Option<Self>> {
        Ok(match head {
            [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..] => Some(Self::NetCdf),
            [b'P', b'K', 3, 4, ..] => Some(Self::Npz),
            _ if head.starts_with(b"MATLAB ") && head.get(11..14) == Some(b"MAT") => {
                Some(Self::Mat)
            }
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
                fail!("a .npy file holds one array; save positions and field with numpy.savez")
            }
            _ if head.starts_with(b"SIMPLE  =") => fail!("{FITS}"),
            _ => None,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Npz => "a zip archive such as .npz or .xlsx",
            Self::Mat => "a MAT-file (.mat)",
            Self::NetCdf => "NetCDF (.nc) or HDF5",
        }
    }
}
