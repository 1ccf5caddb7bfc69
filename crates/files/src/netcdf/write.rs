//! Writing the classic format, after Unidata's "File Format Specifications".
//!
//! The NetCDF writers on crates.io hold a whole file in memory; this one only says where each
//! variable lies, so that it can be written a slice at a time.

use favest_io::{Precision, Result, fail, quoted};
use favest_meaning::array::{Array, Attributes, Dimension};
use favest_meaning::vocabulary::positions::RADIUS;

const CHAR: u32 = 2;
const FLOAT: u32 = 5;
const DOUBLE: u32 = 6;
const INT64: u32 = 10;
const DIMENSIONS: u32 = 10;
const VARIABLES: u32 = 11;
const ATTRIBUTES: u32 = 12;

/// The file's own attributes and its record axis.
pub(crate) struct Globals {
    pub history: String,
    /// The axis to write as unlimited, provided that it comes first in every variable that has it.
    pub unlimited: Option<Dimension>,
}

/// Where an array's bytes lie: in runs of one length, which are `stride` apart.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub begin: u64,
    pub run: u64,
    pub stride: u64,
}

struct Variable<'a> {
    array: &'a Array,
    /// Text has an extra dimension for its characters.
    dimensions: Vec<Dimension>,
    kind: u32,
    is_in_records: bool,
    /// The bytes of one record, or else of all. They are a multiple of four, so nothing is padded.
    size: u64,
    begin: u64,
}

fn text_width(array: &Array) -> usize {
    array.labels.iter().map(String::len).max().unwrap_or(0).max(1).next_multiple_of(4)
}

/// The bytes of an array of text or of long integers.
pub(crate) fn exact_bytes(array: &Array) -> Option<Vec<u8>> {
    if array.labels.is_empty() {
        let bytes = array.integers.iter().flat_map(|value| value.to_be_bytes());
        return (!array.integers.is_empty()).then(|| bytes.collect());
    }
    let width = text_width(array);
    let padded =
        array.labels.iter().map(|label| label.bytes().chain(std::iter::repeat(0)).take(width));
    Some(padded.flatten().collect())
}

/// The header of a file of these variables, and where the big-endian numbers of each lie. The
/// format is CDF-2, or CDF-5 if a size or an integer needs 64 bits.
pub(crate) fn header(arrays: &[Array], globals: &Globals) -> Result<(Vec<u8>, Vec<Placement>)> {
    let comes_first = |axis: &&Dimension| {
        arrays.iter().all(|array| !array.dimensions.iter().skip(1).any(|other| other == *axis))
    };
    let unlimited = globals.unlimited.as_ref().filter(comes_first);
    let mut variables: Vec<Variable> = arrays.iter().map(|a| Variable::new(a, unlimited)).collect();
    let mut dimensions: Vec<Dimension> = Vec::new();
    for dimension in variables.iter().flat_map(|variable| &variable.dimensions) {
        match dimensions.iter().find(|known| known.name == dimension.name) {
            None => dimensions.push(dimension.clone()),
            Some(known) if known.len == dimension.len => {}
            Some(_) => fail!("two axes are named {}; rename one", quoted(&dimension.name)),
        }
    }
    let encode =
        |variables: &[Variable]| encode(&dimensions, unlimited, variables, &globals.history);
    let mut next = encode(&variables).len() as u64;
    for in_records in [false, true] {
        for variable in variables.iter_mut().filter(|v| v.is_in_records == in_records) {
            (variable.begin, next) = (next, next + variable.size);
        }
    }
    let stride = variables.iter().filter(|v| v.is_in_records).map(|v| v.size).sum();
    let places =
        variables.iter().map(|v| Placement { begin: v.begin, run: v.size, stride }).collect();
    Ok((encode(&variables), places))
}

impl<'a> Variable<'a> {
    fn new(array: &'a Array, unlimited: Option<&Dimension>) -> Self {
        let mut dimensions = array.dimensions.clone();
        let (kind, size) = if !array.labels.is_empty() {
            let width = text_width(array);
            dimensions.push(Dimension::new(&format!("string{width}"), width));
            (CHAR, 1)
        } else if !array.integers.is_empty() {
            (INT64, 8)
        } else if array.precision == Precision::Single {
            (FLOAT, 4)
        } else {
            (DOUBLE, 8)
        };
        let is_in_records = unlimited.is_some() && dimensions.first() == unlimited;
        let count: u64 =
            dimensions.iter().skip(is_in_records.into()).map(|d| d.len as u64).product();
        Self { array, dimensions, kind, is_in_records, size: size * count, begin: 0 }
    }
}

fn encode(
    dimensions: &[Dimension],
    unlimited: Option<&Dimension>,
    variables: &[Variable],
    history: &str,
) -> Vec<u8> {
    let wide = variables.iter().any(|v| v.kind == INT64 || v.size > u64::from(u32::MAX - 3))
        || dimensions.iter().any(|dimension| dimension.len > i32::MAX as usize);
    let mut header = Header { bytes: vec![b'C', b'D', b'F', if wide { 5 } else { 2 }], wide };
    header.count(unlimited.map_or(0, |axis| axis.len as u64));
    header.list(DIMENSIONS, dimensions.len());
    for dimension in dimensions {
        header.text(&dimension.name);
        header.count(if Some(dimension) == unlimited { 0 } else { dimension.len as u64 });
    }
    let source = concat!("favest ", env!("CARGO_PKG_VERSION"));
    let globals = [("Conventions", "CF-1.8"), ("source", source), ("history", history)];
    header.attributes(&globals.map(|(key, value)| (key.into(), value.into())).into(), None);
    header.list(VARIABLES, variables.len());
    for Variable { array, dimensions: own, kind, size, begin, .. } in variables {
        header.text(&array.name);
        header.count(own.len() as u64);
        for dimension in own {
            header.count(dimensions.iter().take_while(|&known| known != dimension).count() as u64);
        }
        let mut attributes = array.attributes.clone();
        // With this, xarray gives strings and not bytes.
        attributes.extend((*kind == CHAR).then(|| ("_Encoding".into(), "utf-8".into())));
        header.attributes(&attributes, array.may_lack_values.then_some(*kind));
        header.tag(*kind);
        header.count(*size);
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

    /// Attributes as text, and NaN as the fill value if `fill` gives its type. The parameters of a
    /// grid mapping are numbers (CF appendix F).
    fn attributes(&mut self, attributes: &Attributes, fill: Option<u32>) {
        let fill = fill.filter(|&kind| kind == FLOAT || kind == DOUBLE);
        self.list(ATTRIBUTES, attributes.len() + usize::from(fill.is_some()));
        let is_mapping = attributes.iter().any(|(key, _)| key == "grid_mapping_name");
        for (key, value) in attributes {
            self.text(key);
            let numbers: Option<Vec<f64>> =
                value.split(' ').map(|word| word.parse().ok()).collect();
            if let Some(numbers) = numbers.filter(|_| is_mapping || key == RADIUS) {
                self.tag(DOUBLE);
                self.count(numbers.len() as u64);
                self.bytes.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
            } else {
                self.tag(CHAR);
                self.text(value);
            }
        }
        if let Some(kind) = fill {
            self.text("_FillValue");
            self.tag(kind);
            self.count(1);
            match kind {
                FLOAT => self.bytes.extend(f32::NAN.to_be_bytes()),
                _ => self.bytes.extend(f64::NAN.to_be_bytes()),
            }
        }
    }
}
