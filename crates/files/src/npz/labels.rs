//! Coordinates that are not floating-point numbers: strings, `datetime64` and long integers.

use std::io::Read;

use favest_meaning::array::{Array, Dimension};
use favest_meaning::layout::calendar::{Clock, seconds_of};

/// The most bytes of such a coordinate. No axis of slices comes near.
const MOST_BYTES: usize = 1 << 22;

/// NumPy's type and the bytes of an array of labels or of long integers.
pub(crate) fn encode(array: &Array) -> Option<(String, Vec<u8>)> {
    if !array.integers.is_empty() {
        return Some(("<i8".into(), array.integers.iter().flat_map(|n| n.to_le_bytes()).collect()));
    }
    if let Some(seconds) = seconds_of(&array.labels) {
        let bytes = seconds.iter().flat_map(|s| ((s * 1e3).round() as i64).to_le_bytes());
        return Some(("<M8[ms]".into(), bytes.collect()));
    }
    let width = array.labels.iter().map(|label| label.chars().count()).max()?.max(1);
    let padded =
        array.labels.iter().flat_map(|l| l.chars().chain(std::iter::repeat('\0')).take(width));
    Some((format!("<U{width}"), padded.flat_map(|c| u32::from(c).to_le_bytes()).collect()))
}

/// A list of `len` strings or dates of NumPy's type `kind` as labels. Anything else is passed over.
pub(super) fn read(name: &str, kind: &str, len: usize, file: &mut dyn Read) -> Option<Array> {
    let mut bytes = |size: usize| {
        let mut bytes = vec![0; len.checked_mul(size).filter(|n| (1..=MOST_BYTES).contains(n))?];
        file.read_exact(&mut bytes).ok().map(|()| bytes)
    };
    let labels = if let Some(width) = kind.strip_prefix("<U") {
        let size = width.parse::<usize>().ok()?.checked_mul(4)?;
        let label = |cell: &[u8]| {
            let codes = cell.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
            codes.take_while(|&code| code != 0).map(char::from_u32).collect::<Option<String>>()
        };
        bytes(size)?.chunks(size).map(label).collect::<Option<_>>()?
    } else {
        let unit = kind.strip_prefix("<M8[")?.strip_suffix(']')?;
        let bytes = bytes(8)?;
        let counts = bytes.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word));
        let unit = match unit {
            "M" => {
                let month =
                    |n: i64| format!("{:04}-{:02}", 1970 + n.div_euclid(12), 1 + n.rem_euclid(12));
                return Some(Array::of_labels(
                    name,
                    Dimension::unnamed(&[len]),
                    counts.map(month).collect(),
                ));
            }
            "m" => "min",
            other => other,
        };
        let clock = Clock::new(&format!("{unit} since 1970-01-01"), Some("proleptic_gregorian"))?;
        // The least integer is "not a time".
        let times = counts.map(|count| if count == i64::MIN { f64::NAN } else { count as f64 });
        clock.dates(&times.collect::<Vec<_>>())?
    };
    Some(Array::of_labels(name, Dimension::unnamed(&[len]), labels))
}
