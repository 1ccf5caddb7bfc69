//! NumPy's archives, as they are and packed anew so that their checksums hold.
#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    favest_fuzz::read_as("input.npz", bytes);
    favest_fuzz::read_as("input.npz", &repacked(bytes));
});

fn repacked(bytes: &[u8]) -> Vec<u8> {
    let is_mark =
        |&k: &usize| matches!(bytes[k..], [b'P', b'K', 3, 4, ..] | [b'P', b'K', 1, 2, ..]);
    let starts: Vec<usize> = (0..bytes.len()).filter(is_mark).collect();
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, data) in starts.windows(2).filter_map(|pair| entry(&bytes[pair[0]..pair[1]])) {
        if zip.start_file(name, options).is_ok() {
            zip.write_all(data).unwrap();
        }
    }
    zip.finish().unwrap().into_inner()
}

/// The name and the data that follow a local header.
fn entry(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (header, rest) = bytes.split_at_checked(30).filter(|(header, _)| header[2] == 3)?;
    let (name, rest) = rest.split_at_checked(header[26].into())?;
    Some((str::from_utf8(name).ok()?, rest.get(header[28].into()..)?))
}
