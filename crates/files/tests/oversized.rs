//! Small files that unpack to, or declare, more than the limit on memory.

mod common;

use std::io::Write;

use common::{assert_refused, data, slices, with_file};
use favest_io::Result;
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

const LIMIT: u64 = 4 << 20;

fn read_within(name: &str, bytes: impl AsRef<[u8]>, limit: u64) -> Result<()> {
    with_file(name, bytes, |path| slices(favest_files::open(&[path], limit)?.field()?).map(drop))
}

/// `head`, and then `unit` repeated for about this many megabytes.
fn gzipped(head: &str, unit: &str, megabytes: usize) -> Vec<u8> {
    let member = |text: &str| {
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    [member(head), member(&unit.repeat(100_000 / unit.len())).repeat(10 * megabytes)].concat()
}

#[test]
fn hdf5_stops_at_the_limit() {
    let cases: [(&str, &[&str]); 8] = [
        ("huge_chunk.h5", &["\"u\"", "2147483648 bytes", "nccopy"]),
        ("huge_chunk.mat", &["\"u\"", "2147483648 bytes", "too large"]),
        ("swelling_chunk.h5", &["\"u\"", "Zstandard chunk unpacks to over"]),
        ("swelling_chunk.mat", &["\"u\"", "Zstandard chunk unpacks to over"]),
        ("long_times.nc", &["\"t2\"", "memory"]),
        ("long_labels.nc", &["no field"]),
        ("group_cycle.h5", &["contains itself"]),
        ("shared_groups.h5", &["links between its groups"]),
    ];
    for (name, words) in cases {
        let bytes = std::fs::read(data(&format!("refused/oversized/{name}"))).unwrap();
        assert_refused(read_within(name, bytes, LIMIT), words);
    }
}

#[test]
fn octaves_text_stops_at_the_limit() {
    let matrix = gzipped("# name: u\n# type: matrix\n# rows: 1000\n# columns: 1000\n", " 0", 2);
    assert_refused(read_within("a.mat", matrix, LIMIT), &["1000×1000", "memory"]);
    let scalars = gzipped("#\n", "# name: u\n# type: scalar\n1\n", 1);
    assert_refused(read_within("a.mat", scalars, LIMIT), &["memory"]);
    let blank_lines = gzipped("#", "\n", 1);
    assert_refused(read_within("a.mat", blank_lines, LIMIT), &["over 131072 lines"]);
    let endless_line = gzipped("#", "x", 10);
    assert_refused(read_within("a.mat", endless_line, LIMIT), &["unpacks to more than 8 MB"]);
}

#[test]
fn a_compressed_matlab_variable_is_refused_before_it_is_unpacked() {
    let words: [u32; 12] = [14, u32::MAX, 6, 8, 6, 0, 5, 8, 30_000, 30_000, 0x1_0001, b'u'.into()];
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(&words.map(u32::to_le_bytes).concat()).unwrap();
    let packed = packer.finish().unwrap();
    let header = format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file");
    let tag = [15, packed.len() as u32].map(u32::to_le_bytes).concat();
    let bytes = [header.as_bytes(), &tag, &packed].concat();
    assert_refused(read_within("a.mat", bytes, LIMIT), &["30000×30000", "7200 MB"]);
}

#[test]
fn tables_stop_at_their_limits() {
    let header = "lat,lon,u,v\n";
    let rows = gzipped(header, "1,2,3,4\n", 1);
    assert_refused(read_within("a.csv.gz", rows, 5 * LIMIT), &["125000 rows", "memory"]);
    let endless_line = gzipped(header, "1", 5);
    assert_refused(read_within("a.csv.gz", endless_line, 10 * LIMIT), &["line 2 is longer"]);
    // Each of these bytes takes two in UTF-8.
    let latin = b"#\xe9\xe9\xe9\xe9\xe9\xe9\n".repeat(LIMIT as usize / 17);
    assert_refused(read_within("a.csv", latin, LIMIT), &["memory"]);
    let more = ",0".repeat(16_381);
    let wide = format!("lat,lon,u,v{more}\n1,2,3,4{more}\n");
    assert_refused(read_within("a.csv", wide, LIMIT), &["more than 16384 columns"]);
    let wide_row = format!("{header}1,2,3,4\n1,2,3,4{more}{more}\n");
    assert_refused(read_within("a.csv", wide_row, LIMIT), &["line 3 has more than 16384 cells"]);
}

#[test]
fn the_labels_of_an_archive_are_limited_together() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let header = "{'descr': '<U1', 'fortran_order': False, 'shape': (1000000,), }";
    let options =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for k in 0..3 {
        archive.start_file(format!("names{k}.npy"), options).unwrap();
        archive.write_all(&[b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..]].concat()).unwrap();
        archive.write_all(&[header.as_bytes(), &vec![0; 4_000_000]].concat()).unwrap();
    }
    let bytes = archive.finish().unwrap().into_inner();
    assert_refused(read_within("a.npz", bytes, LIMIT), &["strings and dates", "128 MB"]);
}

/// The file with each message's grid, and its count of values, changed to these sizes.
fn grib_on_grid(name: &str, columns: u32, rows: u32) -> Vec<u8> {
    let mut bytes = std::fs::read(data(&format!("grib/winds/{name}.grib"))).unwrap();
    let mut at = 0;
    while at < bytes.len() {
        let section = &mut bytes[at..];
        at += match *section.first_chunk().unwrap() {
            [b'G', b'R', b'I', b'B'] => 16,
            [b'7', b'7', b'7', b'7'] => 4,
            length => {
                let fields: &[(usize, u32)] = match section[4] {
                    3 => &[(6, columns * rows), (30, columns), (34, rows), (63, u32::MAX)],
                    5 => &[(5, columns * rows)],
                    _ => &[],
                };
                for &(offset, value) in fields {
                    section[offset..offset + 4].copy_from_slice(&value.to_be_bytes());
                }
                u32::from_be_bytes(length) as usize
            }
        };
    }
    bytes
}

#[test]
fn a_grib_grid_is_checked_before_anything_is_unpacked() {
    for name in ["simple2", "complex", "png", "jpeg", "ccsds"] {
        let huge = grib_on_grid(name, 60_000, 30_001);
        assert_refused(read_within("a.grib", huge, LIMIT), &["30001×60000", "memory"]);
        // This grid fits, but has more points than the message has values.
        let error = read_within("a.grib", grib_on_grid(name, 100, 51), LIMIT).unwrap_err();
        let message = error.to_string();
        assert!(message.contains("download it again") && !message.contains('\n'), "{message}");
    }
}
