//! Between a file's columns of numbers and the library's samples.

use std::array::from_fn;

use anyhow::Result;
use favest::{Coefficients, Complex64, Plan, Sample, Scalar, ScalarCoefficients};
use favest_files::{Reader, Values};

/// A real or a complex number.
pub trait Number: Scalar {
    fn at(values: &Values, site: usize) -> Self;
    fn column(numbers: impl Iterator<Item = Self>) -> Values;
}

impl Number for f64 {
    fn at(values: &Values, site: usize) -> Self {
        values.re[site]
    }

    fn column(numbers: impl Iterator<Item = Self>) -> Values {
        Values { re: numbers.collect(), im: None }
    }
}

impl Number for Complex64 {
    fn at(values: &Values, site: usize) -> Self {
        Self::new(values.re[site], values.im.as_ref().map_or(0.0, |im| im[site]))
    }

    fn column(numbers: impl Iterator<Item = Self>) -> Values {
        let (re, im) = numbers.map(|number| (number.re, number.im)).unzip();
        Values { re, im: Some(im) }
    }
}

pub fn numbers<T: Number>(values: &Values) -> Vec<T> {
    (0..values.re.len()).map(|site| T::at(values, site)).collect()
}

/// One sample for each site, from `N` components. The columns are freed.
pub fn vectors<T: Number, const N: usize>(components: Vec<Values>) -> Vec<[T; N]> {
    (0..components[0].re.len()).map(|site| from_fn(|k| T::at(&components[k], site))).collect()
}

/// Evaluates `$body` with `$field` as the samples of the type that `$components` call for.
macro_rules! with_samples {
    ($components:expr, |$field:ident| $body:expr) => {{
        let components: Vec<favest_files::Values> = $components;
        match (components.len(), components[0].im.is_some()) {
            (2, false) => $crate::data::samples::with_samples!(f64, 2, components, $field, $body),
            (2, true) => $crate::data::samples::with_samples!(
                favest::Complex64,
                2,
                components,
                $field,
                $body
            ),
            (_, false) => $crate::data::samples::with_samples!(f64, 3, components, $field, $body),
            (_, true) => $crate::data::samples::with_samples!(
                favest::Complex64,
                3,
                components,
                $field,
                $body
            ),
        }
    }};
    ($number:ty, $count:literal, $components:ident, $field:ident, $body:expr) => {{
        let $field = &$crate::data::samples::vectors::<$number, $count>($components);
        $body
    }};
}
pub(super) use with_samples;

/// The adjoint transform, as `components` columns: east and north, or three Cartesian ones.
pub fn evaluate(
    plan: &mut Plan,
    c: &Coefficients,
    components: usize,
    complex: bool,
) -> Result<Vec<Values>> {
    fn columns<T: Number, const N: usize>(plan: &mut Plan, c: &Coefficients) -> Result<Vec<Values>>
    where
        [T; N]: Sample,
    {
        let field: Vec<[T; N]> = plan.adjoint(c)?;
        Ok((0..N).map(|k| T::column(field.iter().map(|sample| sample[k]))).collect())
    }
    match (components, complex) {
        (2, false) => columns::<f64, 2>(plan, c),
        (2, true) => columns::<Complex64, 2>(plan, c),
        (_, false) => columns::<f64, 3>(plan, c),
        (_, true) => columns::<Complex64, 3>(plan, c),
    }
}

pub fn evaluate_scalar(plan: &mut Plan, c: &ScalarCoefficients, complex: bool) -> Result<Values> {
    Ok(match complex {
        false => Values { re: plan.adjoint_scalar(c)?, im: None },
        true => Complex64::column(plan.adjoint_scalar(c)?.into_iter()),
    })
}

/// The values at these sites.
pub fn picked(values: &Values, sites: &[usize]) -> Values {
    let pick = |part: &Vec<f64>| sites.iter().map(|&site| part[site]).collect();
    Values { re: pick(&values.re), im: values.im.as_ref().map(pick) }
}

/// The place of a slice's first missing value, and the sites at which any component is missing.
pub fn missing(
    reader: &Reader,
    slice: usize,
    components: &[Values],
) -> Option<(String, Vec<usize>)> {
    let absent = |site: usize| components.iter().position(|values| !values.is_present(site));
    let sites: Vec<usize> =
        (0..components[0].re.len()).filter(|&site| absent(site).is_some()).collect();
    let first = *sites.first()?;
    Some((reader.place(absent(first)?, slice, first), sites))
}
