//! Writing the classic format, after Unidata's "File Format Specifications".
//!
//! The NetCDF writers on crates.io hold a whole file in memory; this one streams its variables.

use std::io::Write;

use crate::array::{Array, Attributes, Dimension};
use crate::error::{Result, fail, quoted};

const CHAR: u32 = 2;
const DOUBLE: u32 = 6;
const DIMENSIONS: u32 = 10;
const VARIABLES: u32 = 11;
const ATTRIBUTES: u32 = 12;

/// Writes double-precision variables as CDF-2, or as CDF-5 if one has 4 GiB or more.
pub(crate) fn write(out: &mut dyn Write, arrays: &[Array]) -> Result<()> {
    let mut dimensions: Vec<&Dimension> = Vec::new();
    for dimension in arrays.iter().flat_map(|array| &array.dimensions) {
        match dimensions.iter().find(|known| known.name == dimension.name) {
            None => dimensions.push(dimension),
            Some(known) if known.len == dimension.len => {}
            Some(_) => fail!("two axes are named {}; rename one", quoted(&dimension.name)),
        }
    }
    let length = header(&dimensions, arrays, 0).len();
    out.write_all(&header(&dimensions, arrays, length as u64))?;
    arrays.iter().try_for_each(|array| array.write(out, f64::to_be_bytes))
}

fn size(array: &Array) -> u64 {
    8 * array.shape().iter().product::<usize>() as u64
}

fn header(dimensions: &[&Dimension], arrays: &[Array], mut begin: u64) -> Vec<u8> {
    let wide = arrays.iter().any(|array| size(array) > u64::from(u32::MAX - 3));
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
    for array in arrays {
        header.text(&array.name);
        header.count(array.dimensions.len() as u64);
        for dimension in &array.dimensions {
            header.count(dimensions.iter().take_while(|&&known| known != dimension).count() as u64);
        }
        header.attributes(&array.attributes);
        header.tag(DOUBLE);
        header.count(size(array));
        header.bytes.extend(begin.to_be_bytes());
        begin += size(array);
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
