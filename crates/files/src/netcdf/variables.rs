//! Which of a file's variables become arrays, and under which names.

use netcdf_reader::{NcAttribute, NcFile, NcGroup, NcType, NcVariable};

use favest_meaning::array::{Array, Attributes, Dimension};

/// The most bytes of a text coordinate, or of its references. No axis of slices comes near.
const MOST_TEXT: u64 = 1 << 24;

/// Every variable with its path, such as `u` or `member/u`. The root's come first.
pub(super) fn with_paths(root: &NcGroup) -> Vec<(String, &NcVariable)> {
    let mut all = Vec::new();
    let mut groups = std::collections::VecDeque::from([(String::new(), root)]);
    while let Some((prefix, group)) = groups.pop_front() {
        all.extend(group.variables.iter().map(|v| (format!("{prefix}{}", v.name), v)));
        groups.extend(group.groups.iter().map(|g| (format!("{prefix}{}/", g.name), g)));
    }
    all
}

/// Numbers are written out, with spaces between them.
pub(super) fn as_text(attributes: &[NcAttribute]) -> Attributes {
    let numbers =
        |values: Vec<f64>| values.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
    let text = |a: &NcAttribute| a.value.as_string().or_else(|| a.value.as_f64_vec().map(numbers));
    attributes.iter().filter_map(|a| Some((a.name.clone(), text(a)?))).collect()
}

/// A variable that holds no numbers, if it is a grid mapping or a coordinate of text.
pub(super) fn without_numbers(
    file: &NcFile,
    path: &str,
    variable: &NcVariable,
    is_listed: bool,
) -> Option<Array> {
    let mut array = match variable.attribute("grid_mapping_name") {
        Some(_) => Array::in_memory(path, Vec::new(), vec![f64::NAN]),
        None => text(file, path, variable, is_listed)?,
    };
    array.attributes = as_text(&variable.attributes);
    Some(array)
}

fn text(file: &NcFile, path: &str, variable: &NcVariable, is_listed: bool) -> Option<Array> {
    let (axes, size) = match variable.dtype {
        NcType::String => (&variable.dimensions[..], 16),
        NcType::Char => (variable.dimensions.split_last()?.1, 1),
        _ => return None,
    };
    // WRF keeps its dates in `Times` and MPAS in `xtime`, which no attribute names.
    let is_wanted = is_listed
        || ["Times", "xtime"].contains(&&*variable.name)
        || axes.iter().any(|axis| axis.name == variable.name);
    let bytes =
        variable.dimensions.iter().try_fold(size, |n: u64, d| n.checked_mul(d.size.max(1)))?;
    if !is_wanted || bytes > MOST_TEXT {
        return None;
    }
    let dimensions: Vec<_> =
        axes.iter().map(|d| Dimension::new(&d.name, d.size as usize)).collect();
    let labels = file.read_variable_as_strings(path).ok()?;
    (labels.len() == dimensions.iter().map(|d| d.len).product())
        .then(|| Array::of_labels(path, dimensions, labels))
}

/// The values of a time in 64-bit integers, if doubles would round them.
pub(super) fn long_times(
    file: &NcFile,
    path: &str,
    variable: &NcVariable,
    count: usize,
) -> Vec<i64> {
    let units = variable.attribute("units").and_then(|units| units.value.as_string());
    let is_time = variable.dtype == NcType::Int64 && units.is_some_and(|u| u.contains(" since "));
    if !is_time || count as u64 > MOST_TEXT / 8 || variable.attribute("scale_factor").is_some() {
        return Vec::new();
    }
    let values: Vec<i64> = file
        .read_variable::<i64>(path)
        .map(|all| all.iter().copied().collect())
        .unwrap_or_default();
    // The least integers stand for a missing time.
    let are_long = values.iter().any(|value| value.unsigned_abs() > 1 << f64::MANTISSA_DIGITS)
        && values.iter().all(|&value| value > i64::MIN + 2);
    if are_long && values.len() == count { values } else { Vec::new() }
}
