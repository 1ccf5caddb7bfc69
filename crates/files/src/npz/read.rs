//! Reading `.npz`.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::rc::Rc;

use tempfile::SpooledTempFile;
use zip::ZipArchive;
use zip::result::ZipError;

use super::header::{Header, Kind};
use super::labels;
use crate::disk;
use crate::format::{marks_zarr, zarr_advice};
use crate::guard::guarded;
use crate::spool::Spool;
use favest_io::{Error, Precision, Result, element_count, fail, quoted, shape_text};
use favest_meaning::array::{Array, Dimension, Flat, Parts, Strided, row_major_strides};
use favest_meaning::vocabulary::names::CARTESIAN;
use favest_meaning::vocabulary::positions::POSITION;

/// Deflate cannot shrink data by more than this factor.
const BEST_COMPRESSION: u64 = 1032;

/// Labels are loaded on opening, so all lists of them together must stay within this.
const MOST_LABEL_BYTES: usize = 128_000_000;

type Archive = Rc<RefCell<ZipArchive<BufReader<File>>>>;

/// The numeric arrays of an archive. Their values are unpacked only when they are first read.
pub(crate) fn read(file: File) -> Result<Vec<Array>> {
    let length = file.metadata()?.len();
    let archive = guarded(|| ZipArchive::new(BufReader::new(file)).map_err(damaged))?;
    let count = archive.len();
    let archive = Rc::new(RefCell::new(archive));
    let (mut arrays, mut label_bytes) = (Vec::new(), 0);
    for index in 0..count {
        for parts in entry(&archive, index, length)?.map_or(Vec::new(), unpacked) {
            label_bytes += parts.re.loaded_bytes();
            if label_bytes > MOST_LABEL_BYTES {
                fail!(
                    "its lists of strings and dates take more than {} MB of memory; \
                     save it without those that label no axis",
                    MOST_LABEL_BYTES / 1_000_000
                );
            }
            arrays.extend(parts.split());
        }
    }
    Ok(arrays)
}

fn damaged(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            Error::new(format!("{error}; save it again with numpy.savez or savez_compressed"))
        }
        _ => Error::new(format!(
            "{error}; the file is truncated, damaged or not an .npz, so copy or save it again"
        )),
    }
}

/// `points` and `field` as their three components; any other array as it is.
fn unpacked(parts: Parts) -> Vec<Parts> {
    let names = match parts.re.name.to_ascii_lowercase().as_str() {
        "points" => POSITION,
        "field" => CARTESIAN,
        _ => return vec![parts],
    };
    let Some(axis) = parts.re.shape().iter().rposition(|&len| len == 3) else {
        return vec![parts];
    };
    (0..3).map(|k| parts.map(|array| array.at(axis, k).renamed(names[k][0]))).collect()
}

fn entry(archive: &Archive, index: usize, file_length: u64) -> Result<Option<Parts>> {
    let mut zip = archive.borrow_mut();
    let mut file = guarded(|| zip.by_index(index).map_err(damaged))?;
    let full_name = String::from_utf8_lossy(file.name_raw()).into_owned();
    if marks_zarr(&full_name) {
        fail!("unpack this archive; {}", zarr_advice("FOLDER"));
    }
    let Some(name) = full_name.strip_suffix(".npy") else {
        return Ok(None);
    };
    let place = |error: Error| error.at(format_args!("array {}", quoted(name)));
    let header = match Header::read(&mut file).map_err(place)? {
        Some(Kind::Numbers(header)) => header,
        Some(Kind::List(kind, len)) => {
            return Ok(labels::read(name, &kind, len, &mut file).map(Parts::real));
        }
        None => return Ok(None),
    };
    let width = 1 + usize::from(header.complex);
    let bytes = element_count(&[&header.shape[..], &[width, header.stored.number.size()]].concat());
    let bytes = bytes.map_err(place)? as u64;
    let room = file.size().min(file_length.saturating_mul(BEST_COMPRESSION));
    if Some(bytes) != room.checked_sub(header.length) {
        return Err(place(Error::new(format!(
            "its header claims a size of {}, which does not fit its {room} bytes; \
             the file is damaged, so copy or save it again",
            shape_text(&header.shape)
        ))));
    }
    let mut strides = match header.column_major {
        false => row_major_strides(header.shape.iter().copied()),
        true => row_major_strides(header.shape.iter().rev().copied()).into_iter().rev().collect(),
    };
    strides.iter_mut().for_each(|stride| *stride *= width);
    let (dimensions, complex) = (Dimension::unnamed(&header.shape), header.complex);
    let precision = Precision::of(header.stored.number);
    let flat: Rc<dyn Flat> =
        Rc::new(Entry { archive: archive.clone(), index, header, bytes, spool: OnceCell::new() });
    let part = |start| {
        let source = Strided { flat: flat.clone(), start, strides: strides.clone() };
        let mut array = Array::new(name, dimensions.clone(), source);
        array.precision = precision;
        array
    };
    Ok(Some(Parts { re: part(0), im: complex.then(|| part(1)) }))
}

/// A zip entry cannot be read from its middle, so its values are first unpacked into a spool.
struct Entry {
    archive: Archive,
    index: usize,
    header: Header,
    bytes: u64,
    spool: OnceCell<Spool>,
}

impl Entry {
    fn unpack(&self) -> Result<Spool> {
        let mut archive = self.archive.borrow_mut();
        let mut entry = archive.by_index(self.index).map_err(damaged)?;
        io::copy(&mut entry.by_ref().take(self.header.length), &mut io::sink())?;
        if self.bytes > Spool::IN_MEMORY as u64 {
            let (folder, advice) = (std::env::temp_dir(), "TMPDIR chooses another folder");
            disk::check_room("unpacking an array", self.bytes.into(), &folder, advice)?;
            disk::survive_file_size_limit();
        }
        let mut file = SpooledTempFile::new(Spool::IN_MEMORY);
        // Asking for one byte more reaches the end, where the checksum is verified.
        let mut values = BufReader::with_capacity(1 << 16, entry.take(self.bytes + 1));
        // Unlike `io::copy`, this tells a damaged archive from a full disk.
        while let part @ [_, ..] = values.fill_buf()? {
            file.write_all(part).map_err(|cause| Error::from(cause).while_spooling())?;
            let len = part.len();
            values.consume(len);
        }
        if values.get_ref().limit() != 1 {
            fail!("an array is not as long as its header says; the file is damaged");
        }
        Ok(Spool { file: RefCell::new(file), stored: self.header.stored })
    }
}

impl Flat for Entry {
    fn stretch(&self, range: Range<usize>) -> Result<Cow<'_, [f64]>> {
        match self.spool.get() {
            Some(spool) => spool.stretch(range),
            None => {
                let spool = guarded(|| self.unpack())?;
                self.spool.get_or_init(|| spool).stretch(range)
            }
        }
    }
}
