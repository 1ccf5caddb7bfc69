//! Writing the classic format, after Unidata's "File Format Specifications".
//!
//! The NetCDF writers on crates.io hold a whole file in memory; this one only says where each
//! variable lies, so that it can be written a slice at a time.

use crate::array::{Array, Attributes, Dimension};
use crate::error::{Result, fail, quoted};
use crate::precision::Precision;

const CHAR: u32 = 2;
const FLOAT: u32 = 5;
const DOUBLE: u32 = 6;
const DIMENSIONS: u32 = 10;
const VARIABLES: u32 = 11;
const ATTRIBUTES: u32 = 12;

/// The header of a file of these variables, and where the big-endian numbers of each begin. The
/// format is CDF-2, or CDF-5 if a variable has 4 GiB or more.
pub(crate) fn header(arrays: &[Array]) -> Result<(Vec<u8>, Vec<u64>)> {
    let mut dimensions: Vec<&Dimension> = Vec::new();
    for dimension in arrays.iter().flat_map(|array| &array.dimensions) {
        match dimensions.iter().find(|known| known.name == dimension.name) {
            None => dimensions.push(dimension),
            Some(known) if known.len == dimension.len => {}
            Some(_) => fail!("two axes are named {}; rename one", quoted(&dimension.name)),
        }
    }
    let mut begins = vec![0; arrays.len()];
    let mut next = encode(&dimensions, arrays, &begins).len() as u64;
    for (begin, array) in begins.iter_mut().zip(arrays) {
        (*begin, next) = (next, next + array.byte_count());
    }
    Ok((encode(&dimensions, arrays, &begins), begins))
}

fn encode(dimensions: &[&Dimension], arrays: &[Array], begins: &[u64]) -> Vec<u8> {
    let wide = arrays.iter().any(|array| array.byte_count() > u64::from(u32::MAX - 3));
    let mut header = Header { bytes: vec![b'C', b'D', b'F', if wide { 5 } else { 2 }], wide };
    // There are no records.
    header.count(0);
    header.list(DIMENSIONS, dimensions.len());
    for dimension in dimensions {
        header.text(&dimension.name);
        header.count(dimension.len as u64);
    }
    let source = concat!("favest ", env!("CARGO_PKG_VERSION"));
    header.attributes(&vec![
        ("Conventions".into(), "CF-1.8".into()),
        ("source".into(), source.into()),
    ]);
    header.list(VARIABLES, arrays.len());
    for (array, begin) in arrays.iter().zip(begins) {
        header.text(&array.name);
        header.count(array.dimensions.len() as u64);
        for dimension in &array.dimensions {
            header.count(dimensions.iter().take_while(|&&known| known != dimension).count() as u64);
        }
        header.attributes(&array.attributes);
        header.tag(if array.precision == Precision::Single { FLOAT } else { DOUBLE });
        header.count(array.byte_count());
        header.bytes.extend(begin.to_be_bytes());
    }
    header.bytes
}

struct Header {
    bytes: Vec<u8>,
    /// Whether counts have 64 bits.
    wide: bool,
}

impl Header {
    fn tag(&mut self, tag: u32) {
        self.bytes.extend(tag.to_be_bytes());
    }

    fn count(&mut self, count: u64) {
        self.bytes.extend(&count.to_be_bytes()[if self.wide { 0 } else { 4 }..]);
    }

    fn list(&mut self, tag: u32, len: usize) {
        self.tag(if len == 0 { 0 } else { tag });
        self.count(len as u64);
    }

    fn text(&mut self, text: &str) {
        self.count(text.len() as u64);
        self.bytes.extend(text.as_bytes());
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
    }

    fn attributes(&mut self, attributes: &Attributes) {
        self.list(ATTRIBUTES, attributes.len());
        for (key, value) in attributes {
            self.text(key);
            self.tag(CHAR);
            self.text(value);
        }
    }
}
