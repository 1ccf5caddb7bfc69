//! Numeric variables of `.mat` files, as Matlab and Octave save them by default.
//!
//! ```
//! use favest_mat::{self as mat, Variable};
//!
//! let w = Variable { name: "w".into(), shape: vec![1, 2], re: vec![0.5, 1.5], im: None };
//! let mut bytes = Vec::new();
//! mat::write(&mut bytes, std::slice::from_ref(&w))?;
//! assert_eq!(mat::read(&bytes[..], 1 << 20)?, [w]);
//! # Ok::<(), favest_io::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod labels;
mod level5;
mod octave;
mod variable;

use std::io::{BufReader, Read};

use flate2::read::MultiGzDecoder;

use favest_io::{Budget, Result, fail};
pub use level5::write;
pub use level5::write_classes;
pub use variable::Variable;

/// The first bytes of a gzipped file.
pub const GZIP: [u8; 2] = [0x1f, 0x8b];
/// Where a header has its version, which is followed by the mark of its byte order.
const VERSION_OFFSET: usize = 124;

/// Reads the full numeric variables of a Level 5 MAT-file (`-v6`, `-v7`) or of Octave's text
/// format, either of them gzipped or not. Strings, cells, structures and sparse matrices are
/// passed over.
///
/// Fails if the file is of another kind or damaged, or if the variables need more than `limit`
/// bytes.
pub fn read(mut source: impl Read, limit: u64) -> Result<Vec<Variable>> {
    let head = read_head(&mut source)?;
    if !head.starts_with(&GZIP) {
        return read_unzipped(&head, &mut source, Budget(limit));
    }
    // A double takes at most 25 bytes of text, which is under four times its size. Without this
    // bound, a small file of blank lines could keep the reader busy for minutes.
    let most = limit.saturating_mul(4);
    let mut unzipped = MultiGzDecoder::new(head.chain(source)).take(most);
    let variables = read_unzipped(&read_head(&mut unzipped)?, &mut unzipped, Budget(limit));
    if unzipped.limit() == 0 {
        fail!(
            "it unpacks to more than {} MB, which is too much for the memory that is free; \
             save only the variables that are needed",
            most / 1_000_000
        );
    }
    variables
}

/// Whether a file that starts with these bytes is HDF5 behind Matlab's header.
pub fn is_version_7_3(head: &[u8]) -> bool {
    matches!(head.get(VERSION_OFFSET..), Some([0, 2, b'I', b'M', ..] | [2, 0, b'M', b'I', ..]))
}

/// Whether a file that starts with these bytes has the header of our writer.
pub fn is_ours(head: &[u8]) -> bool {
    head.get(..116).is_some_and(|text| text.trim_ascii_end().ends_with(b"written by favest"))
}

fn read_head(source: &mut dyn Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(level5::HEADER_LENGTH as u64).read_to_end(&mut head)?;
    Ok(head)
}

fn read_unzipped(head: &[u8], rest: &mut dyn Read, budget: Budget) -> Result<Vec<Variable>> {
    const ADVICE: &str = "load it and save it again with save('file.mat', '-v7')";
    match head.get(VERSION_OFFSET..) {
        Some([0, 1, b'I', b'M']) => level5::read(&mut BufReader::new(rest), false, budget),
        Some([1, 0, b'M', b'I']) => level5::read(&mut BufReader::new(rest), true, budget),
        _ if is_version_7_3(head) => {
            fail!("a version 7.3 MAT-file cannot be read gzipped, or as a design; {ADVICE}")
        }
        _ if head.starts_with(b"#") => octave::read(&mut BufReader::new(head.chain(rest)), budget),
        None if head.is_empty() => fail!("the file is empty"),
        None if head.starts_with(b"MATLAB") => Err(favest_io::Error::truncated()),
        _ => fail!("this is neither a Level 5 MAT-file nor Octave's text format; {ADVICE}"),
    }
}
