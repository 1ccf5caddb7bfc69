//! Batches from `ndarray` views, behind the feature of that name.

use super::{Fields, FieldsMut, Number};
use crate::error::{Error, Result};
use crate::memory;
use ::ndarray::{ArrayView, ArrayViewD, ArrayViewMut, ArrayViewMutD, Dimension};

/// What the shared and the writable views have in common.
trait Borrowed: Sized {
    type Slice;
    fn lengths(&self) -> &[usize];
    /// None unless the values lie in row-major order with no gaps.
    fn contiguous(self) -> Option<Self::Slice>;
    fn along_first_axis(self) -> impl Iterator<Item = Self>;
}

impl<'a, T> Borrowed for ArrayViewD<'a, T> {
    type Slice = &'a [T];

    fn lengths(&self) -> &[usize] {
        self.shape()
    }

    fn contiguous(self) -> Option<&'a [T]> {
        self.to_slice()
    }

    fn along_first_axis(self) -> impl Iterator<Item = Self> {
        self.into_outer_iter()
    }
}

impl<'a, T> Borrowed for ArrayViewMutD<'a, T> {
    type Slice = &'a mut [T];

    fn lengths(&self) -> &[usize] {
        self.shape()
    }

    fn contiguous(self) -> Option<&'a mut [T]> {
        self.into_slice()
    }

    fn along_first_axis(self) -> impl Iterator<Item = Self> {
        self.into_outer_iter_mut()
    }
}

/// A slice for each field, whose last axes have `points` points of `width` numbers.
fn slices<V: Borrowed>(view: V, points: usize, width: usize) -> Result<Vec<V::Slice>> {
    let shape = view.lengths();
    let of_points = &shape[..shape.len() - usize::from(width > 1)];
    let holds_a_field = |&first: &usize| of_points[first..].iter().product::<usize>() == points;
    let Some(batch_axes) = (0..=of_points.len()).rfind(holds_a_field).filter(|_| points > 0) else {
        let allowed = format!("one whose last axes hold the {points} points of a field");
        return Err(Error::out_of_range("the shape of the array", shape, allowed));
    };
    // A broadcast view can have far more fields than it has memory. Each has a few handles.
    let count: usize = shape[..batch_axes].iter().product();
    memory::require("a batch", count.saturating_mul(4 * size_of::<super::Field>()))?;
    let mut found = Vec::with_capacity(count);
    if count > 0 {
        gather(view, batch_axes, &mut found)?;
    }
    Ok(found)
}

fn gather<V: Borrowed>(view: V, batch_axes: usize, found: &mut Vec<V::Slice>) -> Result<()> {
    if batch_axes > 0 {
        return view.along_first_axis().try_for_each(|part| gather(part, batch_axes - 1, found));
    }
    found.push(view.contiguous().ok_or_else(|| {
        let allowed = "contiguous and in row-major order; `as_standard_layout` makes such a copy";
        Error::out_of_range("a field of the array", format_args!("strided"), allowed)
    })?);
    Ok(())
}

fn check_same_shape(first: &[usize], other: &[usize]) -> Result<()> {
    if first == other {
        return Ok(());
    }
    let allowed = format!("{first:?}, as that of the first is");
    Err(Error::out_of_range("the shape of a component", other, allowed))
}

macro_rules! from_views {
    ($(#[$docs:meta])* $batch:ident, $view:ident, $as_chunks:ident) => {
        $(#[$docs])*
        impl<'a> $batch<'a> {
            /// Scalar fields.
            pub fn scalar_view<T: Number, D: Dimension>(
                values: $view<'a, T, D>,
                points: usize,
            ) -> Result<Self> {
                Ok(slices(values.into_dyn(), points, 1)?.into_iter().map(Self::scalar).collect())
            }

            /// Vector fields with a view for each of the two components.
            pub fn east_north_views<T: Number, D: Dimension>(
                u: $view<'a, T, D>,
                v: $view<'a, T, D>,
                points: usize,
            ) -> Result<Self> {
                check_same_shape(u.shape(), v.shape())?;
                let [u, v] = [u, v].map(|view| slices(view.into_dyn(), points, 1));
                Ok(u?.into_iter().zip(v?).map(|(u, v)| Self::east_north(u, v)).collect())
            }

            /// Vector fields with a view for each Cartesian component.
            pub fn cartesian_views<T: Number, D: Dimension>(
                x: $view<'a, T, D>,
                y: $view<'a, T, D>,
                z: $view<'a, T, D>,
                points: usize,
            ) -> Result<Self> {
                check_same_shape(x.shape(), y.shape())?;
                check_same_shape(x.shape(), z.shape())?;
                let [x, y, z] = [x, y, z].map(|view| slices(view.into_dyn(), points, 1));
                let fields = x?.into_iter().zip(y?).zip(z?);
                Ok(fields.map(|((x, y), z)| Self::cartesian(x, y, z)).collect())
            }

            /// Vector fields with one more axis at the end, of `[east, north]` or `[x, y, z]`.
            pub fn interleaved_view<T: Number, D: Dimension>(
                values: $view<'a, T, D>,
                points: usize,
            ) -> Result<Self> {
                let Some(&width @ (2 | 3)) = values.shape().last() else {
                    let allowed = "one whose last axis has 2 or 3 components";
                    return Err(Error::out_of_range("the shape of the array", values.shape(), allowed));
                };
                let fields = slices(values.into_dyn(), points, width)?.into_iter();
                Ok(match width {
                    2 => fields.map(|all| Self::interleaved(all.$as_chunks::<2>().0)).collect(),
                    _ => fields.map(|all| Self::interleaved(all.$as_chunks::<3>().0)).collect(),
                })
            }
        }
    };
}

from_views! {
    /// With the feature `ndarray`: batches from views, without a copy.
    ///
    /// The last axes hold the `points` values of one field, in the rule's order: `(…, points)` or
    /// `(…, latitudes, longitudes)`. Any axes before them count the fields, and may have any
    /// strides.
    ///
    /// Each fails if no last axes hold `points` values, if components differ in shape, or if a
    /// field is not contiguous and in row-major order.
    ///
    /// ```
    /// use favest::{Coefficients, Engine, Fields, Plan, Rule};
    /// use ndarray::{Array4, s};
    ///
    /// let rule = Rule::regular(19, 36)?;
    /// let plan = Plan::builder(&rule, 17).engine(Engine::Native).build()?;
    /// // Times, components, latitudes and longitudes.
    /// let wind = Array4::<f32>::zeros((5, 2, 19, 36));
    /// let (u, v) = (wind.slice(s![.., 0, .., ..]), wind.slice(s![.., 1, .., ..]));
    ///
    /// let mut c = vec![Coefficients::zeros(17)?; 5];
    /// plan.analyze_batch(&Fields::east_north_views(u, v, rule.len())?, &mut c)?;
    /// # Ok::<(), favest::Error>(())
    /// ```
    Fields, ArrayView, as_chunks
}

from_views! {
    /// With the feature `ndarray`: results into views, whose shapes and failures are those of
    /// their twins on [`Fields`].
    FieldsMut, ArrayViewMut, as_chunks_mut
}
