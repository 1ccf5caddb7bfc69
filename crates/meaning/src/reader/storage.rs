//! How a variable's numbers are stored: their packing, and the values that mean "missing".

use favest_io::{Float, Number, Result, fail};

use crate::array::Attributes;

/// What a variable's attributes declare of its stored numbers (CF conventions, 2.5.1 and 8.1).
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Storage {
    fills: Vec<f64>,
    /// The value of entries that were never written, unless `_FillValue` declares another.
    implied_fill: Option<f64>,
    /// The least and the greatest valid value, if either is stated.
    range: Option<[f64; 2]>,
    /// What `_Unsigned` adds to a negative integer.
    wrap: Option<f64>,
    /// The scale and the offset.
    packing: Option<[f64; 2]>,
}

/// A range in packed units spans a good part of the integers. One whose ends stay within this
/// may be in unpacked units, such as −150 to 150 m/s.
const NARROW_RANGE: f64 = 1000.0;
/// A file marks what is missing with at most this many different codes.
const MOST_CODES: usize = 6;
/// How many values are looked at to tell the units of a range.
const SAMPLE_SIZE: usize = 4096;

const PACKING: [&str; 2] = ["scale_factor", "add_offset"];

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

/// The numbers in text such as `-99`, `1.e+20f` or `-1.0D30, -999`.
fn numbers_in(text: &str) -> Vec<f64> {
    let words = text.split([' ', ',', ';', '[', ']', '(', ')', '\0']);
    let bare =
        |word: &str| word.to_lowercase().trim_end_matches(['f', 'd', 's', 'l']).replace('d', "e");
    words.filter_map(|word| bare(word).parse().ok()).collect()
}

/// NetCDF's default fill value for each type. Bytes have none.
fn default_fill(number: Number) -> Option<f64> {
    Some(match number {
        Number::I8 | Number::U8 => return None,
        Number::I16 => -32_767.0,
        Number::U16 => 65_535.0,
        Number::I32 => -2_147_483_647.0,
        Number::U32 => 4_294_967_295.0,
        Number::I64 => i64::MIN as f64,
        Number::U64 => u64::MAX as f64,
        Number::F32 | Number::F64 => 9.969_209_968_386_869e36,
    })
}

fn is_float(number: Number) -> bool {
    matches!(number, Number::F32 | Number::F64)
}

impl Storage {
    /// From a variable's attributes, the type of its values, and that of its valid range unless
    /// this is text. Fails if the packing is not a number.
    pub fn new(
        attributes: &Attributes,
        of_values: Number,
        of_range: Option<Number>,
    ) -> Result<Self> {
        let text = |key: &str| attributes.iter().find(|(k, _)| k == key).map(|(_, v)| v.trim());
        let mut storage = Self::default();
        for (k, key) in PACKING.into_iter().enumerate() {
            match text(key).map(|text| text.split(' ').next().unwrap_or(text).parse()) {
                Some(Ok(number)) => storage.packing.get_or_insert([1.0, 0.0])[k] = number,
                Some(Err(_)) => {
                    fail!("its {key} is not a number; correct the attribute, as with ncatted")
                }
                None => {}
            }
        }
        let is_signed = matches!(of_values, Number::I8 | Number::I16 | Number::I32 | Number::I64);
        storage.wrap = text("_Unsigned")
            .filter(|flag| is_signed && flag.eq_ignore_ascii_case("true"))
            .map(|_| 256_f64.powi(of_values.size() as i32));
        storage.implied_fill = default_fill(of_values).filter(|_| text("_FillValue").is_none());

        let wrap = storage.wrap;
        let as_stored = |value: f64| match wrap {
            Some(wrap) if value < 0.0 => value + wrap,
            _ if of_values == Number::F32 => f64::from(value as f32),
            _ => value,
        };
        let (mut least, mut greatest, mut range) = (None, None, None);
        for (key, text) in attributes {
            let key = key.to_lowercase();
            if FILLS.contains(&&*key) {
                for fill in numbers_in(text).into_iter().filter(|fill| !fill.is_nan()) {
                    storage.fills.push(as_stored(fill));
                    // Attribute and data may differ in precision, as 1e20f and 1e20 do.
                    if is_float(of_values) {
                        storage.fills.push((fill as f32).into());
                        storage.fills.extend((fill as f32).to_string().parse::<f64>());
                    }
                }
            } else if key.starts_with("valid_") {
                match (&*key, &numbers_in(text)[..]) {
                    ("valid_range", &[low, high, ..]) => range = Some([low, high]),
                    ("valid_min", &[low]) => least = Some(low),
                    ("valid_max", &[high]) => greatest = Some(high),
                    _ => {}
                }
            }
        }
        storage.fills.sort_by(f64::total_cmp);
        storage.fills.dedup();
        let ends = [least.unwrap_or(f64::NEG_INFINITY), greatest.unwrap_or(f64::INFINITY)];
        // Older reanalyses give a packed variable's range in unpacked units, and xarray keeps the
        // packed range after unpacking.
        let is_in_other_units = |range: &[f64; 2]| match (is_float(of_values), storage.packing) {
            (false, Some(_)) => of_range.is_none_or(is_float),
            // People write small wide integers by hand, while packed values fill their type.
            (true, None) => of_range.filter(|&number| !is_float(number)).is_some_and(|number| {
                number.size() <= 2
                    || range.iter().any(|end| end.is_finite() && end.abs() > 30_000.0)
            }),
            _ => false,
        };
        let range = range.or(least.or(greatest).map(|_| ends)).filter(|r| !is_in_other_units(r));
        storage.range =
            range.map(|range| range.map(|end| if end.is_finite() { as_stored(end) } else { end }));
        Ok(storage)
    }

    /// Whether the numbers must be scaled, or read as unsigned.
    pub fn is_packed(&self) -> bool {
        self.packing.is_some() || self.wrap.is_some()
    }

    /// Whether any value could be missing by these rules.
    pub fn marks_missing_values(&self) -> bool {
        !self.fills.is_empty() || self.implied_fill.is_some() || self.range.is_some()
    }

    /// Turns stored numbers into values, with NaN for the missing ones. `T` must hold the numbers
    /// exactly.
    pub fn decode<T: Float>(&self, values: &mut [T]) {
        fn change<T: Float>(values: &mut [T], new: impl Fn(T) -> T) {
            values.iter_mut().for_each(|value| *value = new(*value));
        }
        let nan = T::nearest(f64::NAN);
        if let Some(fill) = self.implied_fill
            && (self.packing.is_none() || marks_holes(fill, values.iter().map(|&v| v.into())))
        {
            let fill = T::nearest(fill);
            change(values, |value| if value == fill { nan } else { value });
        }
        if let Some(wrap) = self.wrap {
            change(values, |v| if v < T::default() { T::nearest(v.into() + wrap) } else { v });
        }
        for fill in self.fills.iter().map(|&fill| T::nearest(fill)) {
            change(values, |value| if value == fill { nan } else { value });
        }
        if let Some([least, greatest]) = self.stored_range(values).map(|r| r.map(T::nearest)) {
            change(values, |value| if (value < least) | (value > greatest) { nan } else { value });
        }
        if let Some([scale, offset]) = self.packing {
            change(values, |value| T::nearest(value.into() * scale + offset));
        }
    }

    /// Marks what is missing among values that another program has unpacked, by fewer rules than
    /// ours.
    pub fn mask_unpacked<T: Float>(&self, values: &mut [T]) {
        let Some([scale, offset]) = self.packing else { return self.decode(values) };
        let repacked = |&value: &T| ((value.into() - offset) / scale).round();
        let mut again: Vec<f64> = values.iter().map(repacked).collect();
        self.decode(&mut again);
        let lost = values.iter_mut().zip(again).filter(|(_, again)| again.is_nan());
        lost.for_each(|(value, _)| *value = T::nearest(f64::NAN));
    }

    /// The valid range in the units of these stored values.
    ///
    /// CF wants it in packed units, but people also write integers that mean unpacked ones. Then
    /// many different values, not just a few codes or outliers, are valid only after unpacking.
    fn stored_range<T: Float>(&self, values: &[T]) -> Option<[f64; 2]> {
        let stated = self.range?;
        let is_narrow = stated.iter().all(|end| end.is_infinite() || end.abs() <= NARROW_RANGE);
        let Some([scale, offset]) = self.packing.filter(|_| is_narrow) else { return Some(stated) };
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
}

/// Whether the default fill marks holes among packed integers. They may also use it as their least
/// value, but then it has close neighbours, and forms no long run.
fn marks_holes(fill: f64, values: impl ExactSizeIterator<Item = f64>) -> bool {
    // A smooth field does not stay at its exact minimum for this many points.
    const LONG_RUN: usize = 16;
    // 3% of a 16-bit range, or twenty times the mean distance between so few values.
    let wide_gap = f64::max(2000.0, 20.0 * 65536.0 / values.len() as f64);
    let (mut run, mut gap) = (0, f64::INFINITY);
    for value in values {
        (run, gap) =
            if value == fill { (run + 1, gap) } else { (0, gap.min((value - fill).abs())) };
        if run == LONG_RUN {
            return true;
        }
    }
    gap.is_finite() && gap > wide_gap
}

#[test]
fn a_default_fill_that_stands_apart_marks_holes() {
    let with_fill = |least: i32| {
        (0..2000).map(move |k| f64::from(if k % 500 == 0 { -32767 } else { least + 10 * k }))
    };
    assert!(marks_holes(-32767.0, with_fill(-10000)));
    assert!(!marks_holes(-32767.0, with_fill(-32700)));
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
        Storage { range: Some(range), packing: Some([scale, 0.0]), ..Storage::default() }
            .decode(&mut values);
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
