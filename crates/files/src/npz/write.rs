//! Writing `.npz` as `numpy.savez` does: uncompressed, in row-major order.
//!
//! The zip records follow PKWARE's APPNOTE.TXT, section 4.3. The `zip` crate writes one entry after
//! another, but here all the entries grow together, a slice at a time.

use super::{header, labels};
use favest_meaning::array::{Array, Parts};

/// Where the parts of an archive lie.
pub(crate) struct Archive {
    entries: Vec<Entry>,
    /// Where the central directory begins.
    directory: u64,
    /// Whether sizes and offsets have 64 bits.
    wide: bool,
}

struct Entry {
    name: String,
    offset: u64,
    /// The array's own header, which is the start of the entry's contents.
    header: Vec<u8>,
    size: u64,
}

/// An array as its entry holds it, with the parts of complex numbers side by side.
pub(crate) fn numbers(Parts { re, im }: &Parts) -> Array {
    match im {
        None => re.clone(),
        Some(im) => Array::stacked(&re.name, &[re.clone(), im.clone()]),
    }
}

impl Archive {
    pub fn new(arrays: &[Parts]) -> Self {
        let narrow = Self::with_width(arrays, false);
        if narrow.directory < u32::MAX.into() { narrow } else { Self::with_width(arrays, true) }
    }

    fn with_width(arrays: &[Parts], wide: bool) -> Self {
        let mut archive = Self { entries: Vec::new(), directory: 0, wide };
        for parts @ Parts { re, im } in arrays {
            let kind = match im {
                None => format!("<f{}", re.precision.size()),
                Some(_) => format!("<c{}", 2 * re.precision.size()),
            };
            let exact = labels::encode(re).map(|(kind, bytes)| (kind, bytes.len() as u64));
            let (kind, bytes) = exact.unwrap_or((kind, numbers(parts).byte_count()));
            let header = header::encode(&kind, &re.shape());
            let size = header.len() as u64 + bytes;
            let name = format!("{}.npy", re.name);
            let entry = Entry { name, offset: archive.directory, header, size };
            archive.directory += archive.local_header(&entry, 0).len() as u64 + size;
            archive.entries.push(entry);
        }
        archive
    }

    /// Where each array's numbers begin.
    pub fn begins(&self) -> Vec<u64> {
        let before = |entry: &Entry| self.local_header(entry, 0).len() + entry.header.len();
        self.entries.iter().map(|entry| entry.offset + before(entry) as u64).collect()
    }

    /// The headers and the directory, each with its offset, given the checksum of each array.
    pub fn records(&self, checksums: &[crc32fast::Hasher]) -> Vec<(u64, Vec<u8>)> {
        let (mut records, mut directory) = (Vec::new(), Vec::new());
        for (entry, numbers) in self.entries.iter().zip(checksums) {
            let mut checksum = crc32fast::Hasher::new();
            checksum.update(&entry.header);
            checksum.combine(numbers);
            let checksum = checksum.finalize();
            let start = [self.local_header(entry, checksum), entry.header.clone()].concat();
            records.push((entry.offset, start));
            directory.extend(self.central_header(entry, checksum));
        }
        directory.extend(self.end(directory.len() as u64));
        records.push((self.directory, directory));
        records
    }

    /// A field of 32 bits, which in a wide archive points to the extra field.
    fn narrow(&self, value: u64) -> (u64, usize) {
        (if self.wide { u32::MAX.into() } else { value }, 4)
    }

    fn extra(&self, values: &[u64]) -> Vec<u8> {
        let mut fields = vec![(1, 2), (8 * values.len() as u64, 2)];
        fields.extend(values.iter().map(|&value| (value, 8)));
        if self.wide { little_endian(&fields) } else { Vec::new() }
    }

    /// The fields that an entry's two headers share.
    fn description(&self, entry: &Entry, checksum: u32, extra: &[u8]) -> Vec<u8> {
        const UTF8_NAME: u64 = 1 << 11;
        const FIRST_DAY_OF_1980: u64 = 0x21;
        let (stored, midnight) = (0, 0);
        little_endian(&[
            (self.version(), 2),
            (UTF8_NAME, 2),
            (stored, 2),
            (midnight, 2),
            (FIRST_DAY_OF_1980, 2),
            (checksum.into(), 4),
            self.narrow(entry.size),
            self.narrow(entry.size),
            (entry.name.len() as u64, 2),
            (extra.len() as u64, 2),
        ])
    }

    fn version(&self) -> u64 {
        if self.wide { 45 } else { 20 }
    }

    fn local_header(&self, entry: &Entry, checksum: u32) -> Vec<u8> {
        let extra = self.extra(&[entry.size; 2]);
        let description = self.description(entry, checksum, &extra);
        [b"PK\x03\x04", &description[..], entry.name.as_bytes(), &extra].concat()
    }

    fn central_header(&self, entry: &Entry, checksum: u32) -> Vec<u8> {
        let extra = self.extra(&[entry.size, entry.size, entry.offset]);
        [
            b"PK\x01\x02",
            &little_endian(&[(self.version(), 2)])[..],
            &self.description(entry, checksum, &extra),
            // There is no comment, no disk number and no attribute.
            &[0; 10],
            &little_endian(&[self.narrow(entry.offset)]),
            entry.name.as_bytes(),
            &extra,
        ]
        .concat()
    }

    /// What follows a central directory of this size. The zeros are numbers of disks.
    fn end(&self, size: u64) -> Vec<u8> {
        let (count, start) = (self.entries.len() as u64, self.directory);
        let mut bytes = Vec::new();
        if self.wide {
            bytes.extend(b"PK\x06\x06");
            bytes.extend(little_endian(&[(44, 8), (45, 2), (45, 2), (0, 4), (0, 4)]));
            bytes.extend(little_endian(&[(count, 8), (count, 8), (size, 8), (start, 8)]));
            bytes.extend(b"PK\x06\x07");
            bytes.extend(little_endian(&[(0, 4), (start + size, 8), (1, 4)]));
        }
        bytes.extend(b"PK\x05\x06");
        bytes.extend(little_endian(&[(0, 2), (0, 2), (count, 2), (count, 2), (size, 4)]));
        bytes.extend(little_endian(&[self.narrow(start), (0, 2)]));
        bytes
    }
}

/// Numbers, each in its count of bytes.
fn little_endian(fields: &[(u64, usize)]) -> Vec<u8> {
    fields.iter().flat_map(|&(value, size)| value.to_le_bytes().into_iter().take(size)).collect()
}

#[cfg(test)]
mod tests {
    use std::io::{Seek, SeekFrom, Write};

    use super::*;
    use favest_meaning::array::Dimension;

    #[test]
    fn the_zip_crate_reads_the_form_for_large_archives() {
        let array = |name| Array::in_memory(name, Dimension::unnamed(&[1]), vec![0.0]);
        let archive = Archive::with_width(&[array("a"), array("b")].map(Parts::real), true);
        let numbers = [1.5, -2.5].map(|value| f64::to_le_bytes(value).to_vec());
        let mut checksums = vec![crc32fast::Hasher::new(); 2];
        checksums.iter_mut().zip(&numbers).for_each(|(checksum, bytes)| checksum.update(bytes));
        let mut file = tempfile::tempfile().unwrap();
        let records = archive.records(&checksums);
        for (offset, bytes) in archive.begins().into_iter().zip(numbers).chain(records) {
            file.seek(SeekFrom::Start(offset)).unwrap();
            file.write_all(&bytes).unwrap();
        }
        let arrays = crate::npz::read(file).unwrap();
        let values: Vec<_> = arrays.iter().map(|a| a.read(&a.whole()).unwrap()).collect();
        assert_eq!(values, [[1.5], [-2.5]]);
    }
}
