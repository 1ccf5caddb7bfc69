//! The header of one array, after NumPy's description of the NPY format. Its text is a Python
//! dictionary such as `{'descr': '<f8', 'fortran_order': False, 'shape': (73, 144), }`.

use std::io::Read;

use favest_io::{Number, Result, Stored, fail, quoted};

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limits.
const LONGEST: usize = 10_000;
const MOST_DIMENSIONS: usize = 64;

pub(super) struct Header {
    /// The bytes before the values.
    pub length: u64,
    pub shape: Vec<usize>,
    pub column_major: bool,
    pub stored: Stored,
    pub complex: bool,
}

/// What a header announces.
pub(super) enum Kind {
    Numbers(Header),
    /// A list of something else, such as text or dates, with NumPy's type and its length.
    List(String, usize),
}

impl Header {
    /// `None` for records, and for tables that hold no numbers.
    pub fn read(file: &mut dyn Read) -> Result<Option<Kind>> {
        let mut bytes = vec![0; 12];
        file.read_exact(&mut bytes)?;
        let (start, length) = match bytes.strip_prefix(MAGIC) {
            Some(&[1, 0, a, b, ..]) => (10, usize::from(u16::from_le_bytes([a, b]))),
            Some(&[2 | 3, 0, a, b, c, d]) => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => fail!("it does not begin as a NumPy array does; the file is damaged"),
        };
        if !(2..=LONGEST).contains(&length) {
            fail!("its header claims to have {length} bytes; the file is damaged");
        }
        bytes.resize(start + length, 0);
        file.read_exact(&mut bytes[12..])?;
        let text = String::from_utf8_lossy(&bytes[start..]).replace('"', "'").replace(' ', "");
        if text.contains("'descr':[") {
            return Ok(None);
        }
        let Some((kind, column_major, shape)) = entries(&text) else {
            fail!("its header is not valid; the file is damaged, so copy or save it again");
        };
        let (order, code) = kind.split_at_checked(1).unwrap_or_default();
        let number = match code {
            "i1" => Number::I8,
            "i2" => Number::I16,
            "i4" => Number::I32,
            "i8" => Number::I64,
            "u1" | "b1" => Number::U8,
            "u2" => Number::U16,
            "u4" => Number::U32,
            "u8" => Number::U64,
            "f4" | "c8" => Number::F32,
            "f8" | "c16" => Number::F64,
            "f2" | "f12" | "f16" | "c24" | "c32" => {
                fail!("the type {} is not supported; save it as float64", quoted(kind))
            }
            _ => return Ok((shape.len() == 1).then(|| Kind::List(kind.to_owned(), shape[0]))),
        };
        if !matches!((order, number.size()), ("<" | ">", _) | ("|", 1)) {
            fail!("the type {} has no byte order; the file is damaged", quoted(kind));
        }
        let stored = Stored { number, big_endian: order == ">" };
        let complex = code.starts_with('c');
        Ok(Some(Kind::Numbers(Self {
            length: bytes.len() as u64,
            shape,
            column_major,
            stored,
            complex,
        })))
    }
}

/// The type, the order and the shape, from a header without spaces.
fn entries(text: &str) -> Option<(&str, bool, Vec<usize>)> {
    let between = |start: &str, end: &[char]| Some(text.split_once(start)?.1.split_once(end)?.0);
    let column_major = match between("'fortran_order':", &[',', '}'])? {
        "True" => true,
        "False" => false,
        _ => return None,
    };
    // Python 2 ends long integers with an L.
    let lengths = between("'shape':(", &[')'])?.split_terminator(',');
    let shape: Vec<usize> =
        lengths.map(|n| n.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    (shape.len() <= MOST_DIMENSIONS).then_some((
        between("'descr':'", &['\''])?,
        column_major,
        shape,
    ))
}

/// A header of version 1.0 for values in row-major order.
pub(super) fn encode(kind: &str, shape: &[usize]) -> Vec<u8> {
    let shape: String = shape.iter().map(|len| format!("{len},")).collect();
    let text = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    // The values begin at a multiple of 64 bytes.
    let width = (text.len() + 11).next_multiple_of(64) - 11;
    let length = (width as u16 + 1).to_le_bytes();
    [MAGIC, &[1, 0], &length, format!("{text:width$}\n").as_bytes()].concat()
}
