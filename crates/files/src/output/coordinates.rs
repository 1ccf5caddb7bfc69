//! Coordinates in the form that each format has for text, dates and long integers.

use std::ops::Range;

use crate::format::Format;
use favest_io::{Result, fail, quoted};
use favest_meaning::array::{Array, Dimension, Parts, Source};
use favest_meaning::layout::calendar::{Clock, UNIX_SECONDS, seconds_of};
use favest_meaning::layout::companion::Companion;
use favest_meaning::layout::{Axis, Layout};

/// The attribute of a time that came as dates in text, and is to become such dates again.
const FROM_TEXT: (&str, &str) = ("text_format", "ISO 8601");
/// What Matlab's `datenum` gives for 1 January 1970.
const DATENUM_OF_1970: f64 = 719_529.0;

/// The indices of an axis. They are not stored, as nothing limits the length of a bare axis.
struct Indices;

impl Source for Indices {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        Ok(block[0].clone().map(|index| index as f64).collect())
    }
}

/// NetCDF and NumPy pad all labels to the longest, so one very long label can make them huge.
pub(super) fn check_padding(Parts { re: array, .. }: &Parts) -> Result<()> {
    const HARMLESS_BYTES: usize = 1 << 24;
    const MOST_GROWTH: usize = 8;
    let lengths = || array.labels.iter().map(String::len);
    let longest = lengths().max().unwrap_or(0);
    let allowed = HARMLESS_BYTES.max(lengths().sum::<usize>().saturating_mul(MOST_GROWTH));
    if longest.saturating_mul(array.labels.len()) > allowed {
        fail!(
            "{} has a label of {longest} bytes, and this format pads all {} labels to that \
             length; shorten it, or write .csv",
            quoted(&array.name),
            array.labels.len()
        );
    }
    Ok(())
}

/// The coordinate of an axis of slices. Text needs a column for each, with a coordinate or not.
pub(super) fn of_axis(axis: &Axis, format: Format) -> Option<Array> {
    let Some(array) = axis.coordinate() else {
        let array = Array::new(&axis.dimension.name, vec![axis.dimension.clone()], Indices);
        return (format == Format::Text).then_some(array);
    };
    let as_labels = |labels| Array::of_labels(&array.name, array.dimensions.clone(), labels);
    let as_numbers = |values| Array::in_memory(&array.name, array.dimensions.clone(), values);
    let was_text = array.attribute(FROM_TEXT.0) == Some(FROM_TEXT.1);
    let dates = axis.clock().filter(|_| was_text).and_then(|clock| clock.dates(&axis.values));
    let array = match dates {
        Some(dates) if format != Format::NetCdf => as_labels(dates),
        _ => array.clone(),
    };
    // Two spellings of one instant must stay two labels.
    let seconds = seconds_of(&array.labels).filter(|all| are_distinct(all));
    Some(match (format, seconds) {
        (Format::Text, _) if !array.integers.is_empty() => {
            as_labels(array.integers.iter().map(i64::to_string).collect())
        }
        (Format::NetCdf, Some(seconds)) => {
            let mut time = as_numbers(seconds);
            let attributes =
                [("units", UNIX_SECONDS), ("calendar", "proleptic_gregorian"), FROM_TEXT];
            time.attributes = attributes.map(|(key, value)| (key.into(), value.into())).into();
            time
        }
        (Format::Mat, Some(seconds)) => {
            as_numbers(seconds.iter().map(|s| s / 86_400.0 + DATENUM_OF_1970).collect())
        }
        _ => array,
    })
}

fn are_distinct(seconds: &[f64]) -> bool {
    let Some(mut dates) = Clock::unix().dates(seconds) else { return false };
    dates.sort();
    dates.windows(2).all(|pair| pair[0] != pair[1])
}

/// Adds NetCDF's single values, auxiliary coordinates, bounds and grid mapping to the coordinates,
/// and lists them on the variables. Those are left out whose axes the output lacks, or whose name
/// is taken.
pub(super) fn complete(layout: &Layout, coordinates: &mut Vec<Array>, variables: &mut [Parts]) {
    let scalars = layout.scalars.iter().filter_map(|axis| of_axis(axis, Format::NetCdf));
    coordinates.extend(scalars.map(|array| array.at(0, 0)));
    let results: Vec<Array> = variables.iter().flat_map(Parts::split).collect();
    let all = layout.axes.iter().chain(&layout.scalars).flat_map(|axis| &axis.companions);
    let mut bounds = Vec::new();
    for companion in all.filter(|companion| fits(companion, layout)) {
        let mut known = coordinates.iter().chain(&results).chain(&bounds);
        let vertices = companion.dimensions.last();
        let clashes = |array: &Array| {
            array.name == companion.name
                || vertices
                    .is_some_and(|v| array.dimensions.iter().any(|d| d.name == v.name && d != v))
        };
        if companion.name == "weight" || known.any(clashes) {
            continue;
        }
        let mut array = companion.array();
        if companion.values.iter().any(|value| value.is_nan()) {
            array.may_lack_values = true;
        }
        let Some((owner, key)) = &companion.owner else {
            coordinates.push(array);
            continue;
        };
        let is_owner =
            |a: &&mut Array| a.name == *owner && a.dimensions == companion.shared_dimensions();
        if let Some(owner) = coordinates.iter_mut().find(is_owner) {
            owner.attributes.push(((*key).to_owned(), companion.name.clone()));
            bounds.push(array);
        }
    }
    let is_auxiliary = |a: &&Array| a.dimensions.first().is_none_or(|d| d.name != a.name);
    let (mappings, listed): (Vec<&Array>, Vec<&Array>) = (coordinates.iter().filter(is_auxiliary))
        .partition(|array| array.attribute("grid_mapping_name").is_some());
    for (key, arrays) in [("coordinates", listed), ("grid_mapping", mappings)] {
        let names = arrays.iter().map(|array| &*array.name).collect::<Vec<_>>().join(" ");
        for array in variables.iter_mut().flat_map(|p| [Some(&mut p.re), p.im.as_mut()]).flatten() {
            array.attributes.extend((!names.is_empty()).then(|| (key.into(), names.clone())));
        }
    }
    coordinates.extend(bounds);
}

fn fits(companion: &Companion, layout: &Layout) -> bool {
    let is_there = |own: &Dimension| layout.axes.iter().any(|axis| axis.dimension == *own);
    companion.shared_dimensions().iter().all(is_there)
}
