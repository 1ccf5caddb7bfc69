//! The stored values that mean "missing" in a variable.

use netcdf_reader::masked::MaskParams;

use crate::precision::Float;

#[derive(Default)]
pub(super) struct Mask {
    pub fills: Vec<f64>,
    /// The least and the greatest valid value, if either is stated.
    pub range: Option<[f64; 2]>,
}

impl From<MaskParams> for Mask {
    fn from(params: MaskParams) -> Self {
        let MaskParams { fill_value, missing_values, valid_min, valid_max } = params;
        let range = [valid_min.unwrap_or(f64::NEG_INFINITY), valid_max.unwrap_or(f64::INFINITY)];
        Self {
            fills: fill_value.into_iter().chain(missing_values).filter(|v| !v.is_nan()).collect(),
            range: valid_min.or(valid_max).map(|_| range),
        }
    }
}

impl Mask {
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
