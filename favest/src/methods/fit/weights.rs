//! The weight of each point in a fit.

use super::noise::Matrix;
use crate::fields::Real;
use crate::sample::{Basis, Form};
use crate::sums::vectorized;
use std::f64::consts::PI;
use std::sync::Arc;

/// A factor for each point, which multiplies that point's matrix if there are any.
#[derive(Clone)]
pub(super) struct Weights {
    pub factors: Arc<Vec<f64>>,
    pub matrices: Option<Arc<Vec<Matrix>>>,
}

impl Weights {
    pub fn plain(factors: Vec<f64>) -> Self {
        Weights { factors: factors.into(), matrices: None }
    }

    /// The same matrices, with a new factor from each point's index and factor.
    pub fn map(&self, new: impl Fn(usize, f64) -> f64) -> Self {
        let factors = self.factors.iter().enumerate().map(|(point, &factor)| new(point, factor));
        Weights { factors: Arc::new(factors.collect()), matrices: self.matrices.clone() }
    }

    /// Scaled so that the [`sizes`](Self::sizes) sum to 4π, unless they are all zero.
    pub fn normalized(mut self, basis: Basis) -> Self {
        let sum: f64 = self.sizes(basis).sum();
        if sum > 0.0 {
            Arc::make_mut(&mut self.factors)
                .iter_mut()
                .for_each(|factor| *factor = *factor / sum * 4.0 * PI);
        }
        self
    }

    /// Each point's mean weight over the components.
    pub fn sizes(&self, basis: Basis) -> impl Iterator<Item = f64> + Clone {
        self.factors.iter().enumerate().map(move |(point, factor)| match &self.matrices {
            Some(matrices) => factor * size(matrices[point], basis),
            None => *factor,
        })
    }

    /// Multiplies the values of the points from `first` on by their weights.
    pub fn apply<T: Real>(&self, form: Form, first: usize, values: &mut [T]) {
        #[inline(always)]
        fn scale<T: Real, const N: usize>(values: &mut [T], factors: &[f64]) {
            for (value, factor) in values.as_chunks_mut::<N>().0.iter_mut().zip(factors) {
                value.iter_mut().for_each(|number| *number = T::nearest((*number).into() * factor));
            }
        }
        let factors = &self.factors[first..];
        vectorized(
            #[inline(always)]
            || match form.width() {
                1 => scale::<T, 1>(values, factors),
                2 => scale::<T, 2>(values, factors),
                _ => scale::<T, 4>(values, factors),
            },
        );
        if let Some(matrices) = &self.matrices {
            let points = values.chunks_exact_mut(form.width()).zip(&matrices[first..]);
            points.for_each(|(value, &matrix)| multiply(matrix, form, value));
        }
    }

    /// `rᵀ M r` for a point's matrix alone, where `r` is `value` less `datum`.
    pub fn squared_distance(&self, form: Form, point: usize, value: &[f64], datum: &[f64]) -> f64 {
        let mut misfit = [0.0; 4];
        misfit.iter_mut().zip(value.iter().zip(datum)).for_each(|(r, (a, b))| *r = a - b);
        let mut image = misfit;
        if let Some(matrices) = &self.matrices {
            multiply(matrices[point], form, &mut image[..form.width()]);
        }
        misfit.iter().zip(image).map(|(a, b)| a * b).sum::<f64>().max(0.0)
    }
}

/// A matrix's mean weight over the components.
pub(super) fn size([east, _, north]: Matrix, basis: Basis) -> f64 {
    if basis == Basis::Scalar { east } else { (east + north) / 2.0 }
}

#[inline]
fn multiply<T: Real>([ee, en, nn]: Matrix, form: Form, value: &mut [T]) {
    let (east, north) = value.split_at_mut(form.parts());
    for (part, east) in east.iter_mut().enumerate() {
        let (u, v) = ((*east).into(), north.get(part).map_or(0.0, |&v| v.into()));
        *east = T::nearest(ee * u + en * v);
        north.get_mut(part).into_iter().for_each(|north| *north = T::nearest(en * u + nn * v));
    }
}
