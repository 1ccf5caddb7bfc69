//! A fit's χ² and formal errors.
//!
//! The fit is `A⁻¹ Yᵀ W d`, with `A = Yᵀ W Y + λD`. Each point's weight is `W = w C⁻¹`, for the
//! covariance `C` of its data, so the coefficients have the covariance
//!
//! ```text
//! A⁻¹ M A⁻¹,     where  M = Yᵀ w² C⁻¹ Y.
//! ```
//!
//! Without a penalty, and with `w` the same at all points, this is the usual `(Yᵀ C⁻¹ Y)⁻¹`.

use super::normal::{Normal, unknowns};
use super::probe::Verdict;
use super::solve::Solved;
use crate::error::{Error, Result};
use crate::memory;
use crate::methods::solver::{Pair, add_diagonal, pair_dot};
use crate::plan::Workspace;
use crate::sample::Basis;
use crate::sums::dot;
use num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2};

/// The highest degree at which a fit gives the [covariance](Statistics::covariance) of its
/// coefficients. The matrix then takes 30 MB, and a few seconds.
pub const MAX_COVARIANCE_DEGREE: usize = 30;
/// The factor by which the residual shrinks in each solution for a formal error.
const TOLERANCE: f64 = 1e-8;

/// The statistics of a fit. Its errors are formal: they follow from the standard errors of the data,
/// which are 1 if none are given, and are not scaled by χ². With a penalty they give the scatter
/// that the noise causes, and not the bias.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The `R` for which degree 1 of the divergence-free part is `R × x`.
    pub rotation: [f64; 3],
    /// The standard error of each of its components.
    pub rotation_error: [f64; 3],
    /// The `G` for which degree 1 of the curl-free part is `G - (G·x) x`.
    pub glide: [f64; 3],
    /// The standard error of each of its components.
    pub glide_error: [f64; 3],
    /// `Σ rᵀ C⁻¹ r` over the points that were fitted, for their misfits `r` and covariances `C`.
    pub chi_squared: f64,
    /// The values that were fitted less the `2L(L+2)` parameters, or 0 if they are fewer.
    pub degrees_of_freedom: usize,
    /// The points that were [clipped](crate::analysis::Options::clip), counted from 0.
    pub rejected: Vec<usize>,
    /// If it was [asked for](crate::analysis::Options::covariance), the covariance of the `2L(L+2)`
    /// real parameters, row by row. The curl-free ones come first. In each part, the index
    /// `l(l+1) + m - 1` is the real part of `c_lm` for `m ≥ 0`, and for `m < 0` the imaginary part
    /// of `c_l|m|`.
    pub covariance: Option<Vec<f64>>,
}

impl Statistics {
    /// Makes the covariance that of the coefficients times a gain for each degree.
    pub(crate) fn damp(&mut self, gains: &[f64]) {
        let Some(covariance) = &mut self.covariance else { return };
        let count = covariance.len().isqrt();
        let gain = |index: usize| gains[parameter(index, count).1];
        covariance
            .iter_mut()
            .enumerate()
            .for_each(|(k, entry)| *entry *= gain(k / count) * gain(k % count));
    }

    /// From the covariance, the standard errors of the real and the imaginary part of each
    /// coefficient, in the order of [`Coefficients::to_vecs`](crate::Coefficients::to_vecs).
    pub fn coefficient_errors(&self) -> Option<(Vec<Complex64>, Vec<Complex64>)> {
        let covariance = self.covariance.as_ref()?;
        let count = covariance.len().isqrt();
        let error = |index: usize| covariance[index * (count + 1)].sqrt();
        let of_part = |part: usize| {
            let coefficient = |index: usize| {
                let (_, l, m) = parameter(index, count);
                let (middle, m) = (part * count / 2 + l * (l + 1) - 1, m.unsigned_abs());
                Complex64::new(error(middle + m), if m == 0 { 0.0 } else { error(middle - m) })
            };
            (0..count / 2).map(coefficient).collect()
        };
        Some((of_part(0), of_part(1)))
    }
}

/// The part, the degree and the signed order of one of `count` real parameters.
fn parameter(index: usize, count: usize) -> (usize, usize, isize) {
    let (part, index) = (index / (count / 2), index % (count / 2) + 1);
    let l = index.isqrt();
    (part, l, index as isize - (l * (l + 1)) as isize)
}

/// A parameter's field has the norm √2 if it stands for two orders.
fn norm(m: isize) -> f64 {
    if m == 0 { 1.0 } else { SQRT_2 }
}

/// The real field that has these coordinates along the parameters' unit fields.
fn field_of(coordinates: &[f64], degree: usize) -> Result<Pair> {
    let mut pair = unknowns(Basis::EastNorth, degree)?;
    for (table, own) in pair.iter_mut().zip(coordinates.chunks(coordinates.len() / 2)) {
        let at = |l: usize, m: isize| {
            own.get((l * (l + 1)).wrapping_add_signed(m).wrapping_sub(1))
                .map_or(0.0, |x| x / norm(m))
        };
        table.update(|l, m, _| Complex64::new(at(l, m), if m == 0 { 0.0 } else { at(l, -m) }));
    }
    Ok(pair)
}

/// The inverse of [`field_of`], for the first `count` parameters of both parts together.
fn coordinates_of(pair: &Pair, count: usize) -> Vec<f64> {
    let coordinate = |(part, l, m): (usize, usize, isize)| {
        let c = pair[part].get(l, m.abs());
        norm(m) * if m < 0 { c.im } else { c.re }
    };
    (0..count).map(|index| coordinate(parameter(index, count))).collect()
}

fn undetermined(degree: usize) -> Error {
    Error::Unsuitable(format!(
        "the data do not determine degree {degree}, so it has no formal errors; lower `degree`, or \
         give `smoothness=auto`"
    ))
}

impl Solved<'_> {
    /// Fails for a scalar or a complex field, and if the equations are singular.
    pub fn statistics(
        &mut self,
        workspace: &mut Workspace,
        with_covariance: bool,
    ) -> Result<Statistics> {
        let (degree, form) = (self.fitter.plan().degree(), self.data.form);
        if form.complex || form.basis == Basis::Scalar {
            return Err(Error::Unsuitable("only a real vector field has formal errors".into()));
        }
        if self.verdict == Verdict::Underdetermined && self.roughness.smoothness == 0.0 {
            return Err(undetermined(degree));
        }
        let squared = self.normal.weights.map(|_, factor| factor * factor);
        let mut noise =
            Normal::new(squared, form).condensed_by(&self.fitter.condenser, workspace)?;
        let mut errors = [0.0; 6];
        for (index, error) in errors.iter_mut().enumerate() {
            let unit = field_of(&[0, 1, 2, 3, 4, 5].map(|k| f64::from(k == index)), degree)?;
            let (column, mut image) = (self.solve_for(workspace, unit.clone(), TOLERANCE)?, unit);
            if !column.converged {
                let message = "the formal errors did not converge; raise `max_iterations`";
                return Err(Error::Unsuitable(message.into()));
            }
            noise.apply(workspace, &column.solution, &mut image)?;
            *error = pair_dot(&column.solution, &image).max(0.0).sqrt();
        }
        // The unit fields of degree 1 are √(3/8π) times a glide, or a rotation, along these axes.
        let unit = (3.0 / (8.0 * PI)).sqrt();
        let vector = |[im, zero, re]: [f64; 3], sign: f64| [-re, im, zero].map(|x| sign * unit * x);
        let found = coordinates_of(&self.outcome.solution, 6);
        let [glide, rotation] = [(0, 1.0), (3, -1.0)]
            .map(|(at, sign)| vector([0, 1, 2].map(|k| found[at + k]), sign * self.data.scale));
        let [glide_error, rotation_error] =
            [0, 3].map(|at| vector([0, 1, 2].map(|k| errors[at + k]), 1.0).map(f64::abs));
        Ok(Statistics {
            rotation,
            rotation_error,
            glide,
            glide_error,
            chi_squared: self.chi_squared(workspace)?,
            degrees_of_freedom: self.values().saturating_sub(2 * degree * (degree + 2)),
            rejected: Vec::new(),
            covariance: with_covariance.then(|| self.covariance(workspace, noise)).transpose()?,
        })
    }

    fn covariance(&self, workspace: &mut Workspace, mut noise: Normal) -> Result<Vec<f64>> {
        let degree = self.fitter.plan().degree();
        let count = 2 * degree * (degree + 2);
        memory::require("the covariance", 3 * count * count * size_of::<f64>())?;
        let normal = Normal::new(self.normal.weights.clone(), self.data.form);
        let mut normal = normal.condensed_by(&self.fitter.condenser, workspace)?;
        let penalty: Vec<f64> = (0..=degree).map(|l| self.roughness.at(l)).collect();
        let mut apply = |normal: &mut Normal, penalty: &[f64], coordinates: &[f64]| {
            let (field, mut image) =
                (field_of(coordinates, degree)?, unknowns(Basis::EastNorth, degree)?);
            normal.apply(workspace, &field, &mut image)?;
            add_diagonal(penalty, &field, &mut image);
            Ok(coordinates_of(&image, count))
        };
        let unit = |index: usize| Vec::from_iter((0..count).map(|k| f64::from(k == index)));
        let rows = (0..count).map(|index| apply(&mut normal, &penalty, &unit(index)));
        let columns = inverse(rows.collect::<Result<_>>()?).ok_or_else(|| undetermined(degree))?;
        let mut covariance = vec![0.0; count * count];
        let scale = |index| norm(parameter(index, count).2);
        for (i, column) in columns.iter().enumerate() {
            let image = apply(&mut noise, &[], column)?;
            for (j, other) in columns[..=i].iter().enumerate() {
                let entry = dot(&image, other) / (scale(i) * scale(j));
                (covariance[i * count + j], covariance[j * count + i]) = (entry, entry);
            }
        }
        Ok(covariance)
    }
}

/// The inverse of a symmetric matrix by Cholesky's `L Lᵀ`, or `None` if it is singular to rounding.
fn inverse(mut rows: Vec<Vec<f64>>) -> Option<Vec<Vec<f64>>> {
    let count = rows.len();
    for i in 0..count {
        let (above, [row, ..]) = rows.split_at_mut(i) else { return None };
        for (j, upper) in above.iter().enumerate() {
            row[j] = (row[j] - dot(&row[..j], &upper[..j])) / upper[j];
        }
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        row[i] = (pivot > 1e-11 * row[i]).then_some(pivot)?.sqrt();
    }
    // Column `j` of `L⁻¹` begins at row `j`, and the inverse has their inner products.
    let mut columns = vec![vec![0.0; count]; count];
    for (j, column) in columns.iter_mut().enumerate() {
        for (i, row) in rows.iter().enumerate().skip(j) {
            column[i] = (f64::from(i == j) - dot(&row[j..i], &column[j..i])) / row[i];
        }
    }
    for i in 0..count {
        for j in 0..=i {
            let entry = dot(&columns[i][i..], &columns[j][i..]);
            (rows[i][j], rows[j][i]) = (entry, entry);
        }
    }
    Some(rows)
}
