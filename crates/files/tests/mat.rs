//! `.mat` files that Octave wrote (see `data/make.m`) or that are spelled out from the format's
//! description.

use favest_mat::{self as mat, Variable};

const LIMIT: u64 = 1 << 20;
const OCTAVE_FILES: [&[u8]; 4] = [
    include_bytes!("data/octave_text.mat"),
    include_bytes!("data/octave_text_gzip.mat"),
    include_bytes!("data/octave_v6.mat"),
    include_bytes!("data/octave_v7.mat"),
];

fn real(name: &str, shape: &[usize], re: &[f64]) -> Variable {
    Variable { name: name.into(), shape: shape.into(), re: re.into(), im: None }
}

fn refusal(bytes: &[u8]) -> String {
    mat::read(bytes, LIMIT).unwrap_err().to_string()
}

/// A big-endian file with one double array `y`, whose two values are stored as bytes.
fn big_endian_file(rows: u32, columns: u32) -> Vec<u8> {
    let words =
        [14, 48, 6, 8, 6, 0, 5, 8, rows, columns, 0x1_0001, 0x7900_0000, 0x2_0002, 0x07ff_0000];
    let mut bytes = format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes();
    bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
    bytes
}

#[test]
fn each_of_octaves_formats_gives_the_numeric_variables() {
    let expected = [
        real("cube", &[2, 3, 2], &(1..=12).map(f64::from).collect::<Vec<_>>()),
        real("empty", &[0, 0], &[]),
        real("matrix", &[2, 3], &[1.0, 4.0, 2.0, 5.0, 3.0, std::f64::consts::PI]),
        real("range", &[1, 4], &[0.0, 0.1, 0.2, 0.3]),
        real("shorts", &[2, 2], &[-1.0, 3.0, 2.0, 4.0]),
        real("singles", &[1, 2], &[0.1_f32.into(), f64::NAN]),
        Variable { im: Some(vec![2.0, -3.0]), ..real("z", &[2, 1], &[1.0, -0.0]) },
    ];
    for bytes in OCTAVE_FILES {
        // Compared as text, in which NaN equals NaN.
        assert_eq!(format!("{:?}", mat::read(bytes, LIMIT).unwrap()), format!("{expected:?}"));
    }
}

#[test]
fn big_endian_narrowed_storage_is_widened() {
    let variables = mat::read(&big_endian_file(1, 2)[..], LIMIT).unwrap();
    assert_eq!(variables, [real("y", &[1, 2], &[7.0, 255.0])]);
}

#[test]
fn absurd_sizes_are_refused() {
    assert!(refusal(&big_endian_file(1 << 30, 1 << 30)).contains("1073741824×1073741824"));
    assert!(refusal(&big_endian_file(1, 3)).contains("2 of its 3 values"));
    let text = b"# name: y\n# type: matrix\n# rows: 99999999999\n# columns: 3\n 1 2 3\n";
    assert!(refusal(text).contains("memory"));
    let range = b"# name: y\n# type: double_range\n# base, limit, increment\n0 1e15 1\n";
    assert!(refusal(range).contains("memory"));
}

#[test]
fn a_file_cut_inside_a_variable_is_refused() {
    for bytes in OCTAVE_FILES {
        let message = refusal(&bytes[..bytes.len() - 6]);
        assert!(message.contains("truncated") || message.contains("damaged"), "{message}");
    }
}

#[test]
fn a_wrong_checksum_is_noticed() {
    let mut bytes = OCTAVE_FILES[3].to_vec();
    *bytes.last_mut().unwrap() ^= 1;
    assert!(refusal(&bytes).contains("damaged"));
}

#[test]
fn version_7_3_gets_advice() {
    let message = refusal(format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file").as_bytes());
    assert!(message.contains("7.3") && message.contains("'-v7'"));
}
