//! The stored values that mean "missing" in a variable.

use netcdf_reader::masked::MaskParams;
use netcdf_reader::{NcAttrValue, NcType, NcVariable};

use crate::precision::Float;

#[derive(Default)]
pub(super) struct Mask {
    pub fills: Vec<f64>,
    /// The least and the greatest valid value, if either is stated.
    pub range: Option<[f64; 2]>,
}

pub(super) const PACKING: [&str; 2] = ["scale_factor", "add_offset"];

/// CF's names for a fill value, and those of HDF-EOS, GrADS, GEOS and AMIP.
const FILLS: [&str; 7] = [
    "_fillvalue",
    "missing_value",
    "fillvalue",
    "fill_value",
    "missingvalue",
    "fmissing_value",
    "undef",
];

pub(super) fn is_packed(variable: &NcVariable) -> bool {
    PACKING.iter().any(|key| variable.attribute(key).is_some())
}

/// The numbers in text such as `-99`, `1.e+20f` or `-1.0D30, -999`.
fn numbers_in(text: &str) -> Vec<f64> {
    let words = text.split([' ', ',', ';', '[', ']', '(', ')', '\0']);
    let bare =
        |word: &str| word.to_lowercase().trim_end_matches(['f', 'd', 's', 'l']).replace('d', "e");
    words.filter_map(|word| bare(word).parse().ok()).collect()
}

/// Whether the valid range is in other units than the stored values. Older reanalyses give a
/// packed variable's range in unpacked units, and xarray keeps the packed range after unpacking.
fn has_range_in_other_units(variable: &NcVariable) -> bool {
    use NcAttrValue::{Bytes, Chars, Doubles, Floats, Shorts, Strings, UBytes, UShorts};
    let mut bounds = variable.attributes.iter().filter(|a| a.name.starts_with("valid_"));
    match (matches!(variable.dtype, NcType::Float | NcType::Double), is_packed(variable)) {
        (false, true) => {
            bounds.any(|a| matches!(a.value, Floats(_) | Doubles(_) | Chars(_) | Strings(_)))
        }
        (true, false) => bounds.any(|a| match &a.value {
            Bytes(_) | UBytes(_) | Shorts(_) | UShorts(_) => true,
            Floats(_) | Doubles(_) => false,
            // People write small wide integers by hand, while packed values fill their type.
            other => other.as_f64_vec().is_some_and(|all| all.iter().any(|v| v.abs() > 30_000.0)),
        }),
        _ => false,
    }
}

impl Mask {
    /// What a variable's attributes declare missing, in numbers or in text.
    pub fn declared(variable: &NcVariable) -> Self {
        let (mut fills, mut least, mut greatest) = (Vec::new(), None, None);
        if let Some(params) = MaskParams::from_variable(variable) {
            fills.extend(params.fill_value.into_iter().chain(params.missing_values));
            (least, greatest) = (params.valid_min, params.valid_max);
        }
        for attribute in &variable.attributes {
            let in_text = attribute.value.as_string().map(|text| numbers_in(&text));
            match (&*attribute.name.to_lowercase(), in_text.as_deref()) {
                ("valid_range", Some(&[low, high])) => (least, greatest) = (Some(low), Some(high)),
                ("valid_min", Some(&[low])) => least = Some(low),
                ("valid_max", Some(&[high])) => greatest = Some(high),
                (name, _) if FILLS.contains(&name) => {
                    for fill in in_text.or_else(|| attribute.value.as_f64_vec()).unwrap_or_default()
                    {
                        // Attribute and data may differ in precision, as 1e20f and 1e20 do.
                        let single = fill as f32;
                        fills.push(fill);
                        if matches!(variable.dtype, NcType::Float | NcType::Double) {
                            fills.push(single.into());
                            fills.extend(single.to_string().parse::<f64>());
                        }
                    }
                }
                _ => {}
            }
        }
        fills.retain(|fill| !fill.is_nan());
        fills.sort_by(f64::total_cmp);
        fills.dedup();
        let range = [least.unwrap_or(f64::NEG_INFINITY), greatest.unwrap_or(f64::INFINITY)];
        Self {
            fills,
            range: least
                .or(greatest)
                .filter(|_| !has_range_in_other_units(variable))
                .map(|_| range),
        }
    }

    /// Makes those values NaN. `T` must hold the variable's numbers exactly.
    pub fn apply<T: Float>(&self, values: &mut [T]) {
        fn mask<T: Float>(values: &mut [T], is_missing: impl Fn(T) -> bool) {
            let nan = T::nearest(f64::NAN);
            values.iter_mut().for_each(|v| *v = if is_missing(*v) { nan } else { *v });
        }
        for fill in self.fills.iter().map(|&fill| T::nearest(fill)) {
            mask(values, |value| value == fill);
        }
        if let Some([least, greatest]) = self.range.map(|range| range.map(T::nearest)) {
            mask(values, |value| (value < least) | (value > greatest));
        }
    }
}

#[test]
fn numbers_are_found_in_text() {
    assert_eq!(numbers_in("-99"), [-99.0]);
    assert_eq!(numbers_in("[1.e+20f, -1.0D30]"), [1e20, -1e30]);
    assert!(numbers_in("none").is_empty());
}
