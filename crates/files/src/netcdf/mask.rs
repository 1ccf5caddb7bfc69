//! The stored values that mean "missing" in a variable.

use netcdf_reader::masked::MaskParams;
use netcdf_reader::{NcAttrValue, NcType, NcVariable};

use favest_io::Float;

#[derive(Default)]
pub(super) struct Mask {
    pub fills: Vec<f64>,
    /// The least and the greatest valid value, if either is stated.
    pub range: Option<[f64; 2]>,
    /// The scale and the offset, if only the values can tell whether the range is in packed units.
    packing: Option<[f64; 2]>,
}

/// A range in packed units spans a good part of the integers. One whose ends stay within this
/// may be in unpacked units, such as −150 to 150 m/s.
const NARROW_RANGE: f64 = 1000.0;
/// A file marks what is missing with at most this many different codes.
const MOST_CODES: usize = 6;
/// How many values are looked at to tell the units of a range.
const SAMPLE_SIZE: usize = 4096;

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
        let range =
            least.or(greatest).filter(|_| !has_range_in_other_units(variable)).map(|_| range);
        let is_narrow = range.is_some_and(|range| {
            range.iter().all(|end| end.is_infinite() || end.abs() <= NARROW_RANGE)
        });
        let number = |key| variable.attribute(key).and_then(|attribute| attribute.value.as_f64());
        let [scale, offset] = PACKING.map(number);
        let packing = (is_narrow && is_packed(variable))
            .then(|| [scale.unwrap_or(1.0), offset.unwrap_or(0.0)]);
        Self { fills, range, packing }
    }

    /// The valid range in the units of these stored values.
    ///
    /// CF wants it in packed units, but people also write integers that mean unpacked ones. Then
    /// many different values, not just a few codes or outliers, are valid only after unpacking.
    fn stored_range<T: Float>(&self, values: &[T]) -> Option<[f64; 2]> {
        let stated = self.range?;
        let Some([scale, offset]) = self.packing else { return Some(stated) };
        let [a, b] = stated.map(|end| (end - offset) / scale);
        let converted = [a.min(b), a.max(b)];
        let present =
            || values.iter().map(|&value| value.into()).filter(|value: &f64| !value.is_nan());
        let mut sample: Vec<f64> = present().step_by(1 + present().count() / SAMPLE_SIZE).collect();
        sample.sort_by(f64::total_cmp);
        sample.dedup();
        let holds = |[least, greatest]: [f64; 2], value: f64| (least..=greatest).contains(&value);
        let valid = sample.iter().filter(|&&value| holds(stated, value)).count();
        let gained =
            sample.iter().filter(|&&value| holds(converted, value) && !holds(stated, value));
        Some(if gained.count() > MOST_CODES.max(valid / 10) { converted } else { stated })
    }

    /// Makes the missing values NaN. `T` must hold the variable's numbers exactly.
    pub fn apply<T: Float>(&self, values: &mut [T]) {
        fn mask<T: Float>(values: &mut [T], is_missing: impl Fn(T) -> bool) {
            let nan = T::nearest(f64::NAN);
            values.iter_mut().for_each(|v| *v = if is_missing(*v) { nan } else { *v });
        }
        for fill in self.fills.iter().map(|&fill| T::nearest(fill)) {
            mask(values, |value| value == fill);
        }
        if let Some([least, greatest]) =
            self.stored_range(values).map(|range| range.map(T::nearest))
        {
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

#[test]
fn the_values_tell_whether_a_narrow_range_is_in_packed_units() {
    let count_missing = |range, scale, mut values: Vec<f64>| {
        Mask { fills: Vec::new(), range: Some(range), packing: Some([scale, 0.0]) }
            .apply(&mut values);
        values.iter().filter(|value| value.is_nan()).count()
    };
    // Winds up to 30 m/s with a range in m/s, and one code that is invalid in either units.
    for scale in [0.1, 0.01] {
        let winds = (-300..=300).map(|k| (f64::from(k) * 0.1 / scale).round());
        assert_eq!(count_missing([-100.0, 100.0], scale, winds.chain([32000.0]).collect()), 1);
    }
    // Speeds in tenths with a packed range, and mostly codes that would be valid once unpacked.
    let speeds = (0..300).map(f64::from).chain([999.0; 900]).chain([510.0, 998.0]);
    assert_eq!(count_missing([0.0, 500.0], 0.1, speeds.collect()), 902);
}
