//! Views of the caller's arrays as a batch of fields.

mod field;
#[cfg(feature = "ndarray")]
mod ndarray;

pub(crate) use field::{Field, FieldMut, Real};

use crate::error::{Error, Result};
use crate::limits::check_length;
use crate::sample::Basis;
use num_complex::{Complex32, Complex64};

/// The numbers that [`Fields`] may hold: `f32`, `f64`, and complex numbers of either. The trait is
/// sealed.
pub trait Number: Stored {}

/// Public only to bound [`Number`]; no path names it from outside.
pub trait Stored: bytemuck::Pod + Send + Sync {
    #[doc(hidden)]
    const SINGLE: bool;
    #[doc(hidden)]
    const COMPLEX: bool;
}

macro_rules! numbers {
    ($($type:ty: $single:literal, $complex:literal;)*) => {$(
        impl Stored for $type {
            const SINGLE: bool = $single;
            const COMPLEX: bool = $complex;
        }
        impl Number for $type {}
    )*};
}

numbers! {
    f32: true, false;
    f64: false, false;
    Complex32: true, true;
    Complex64: false, true;
}

/// A batch of scalar or vector fields, borrowed from the caller's arrays without a copy.
///
/// Each array holds any number of whole fields end to end, with the points of each in the rule's
/// order. Batches from separate arrays join with `collect`. Lengths are checked when the batch is
/// used.
///
/// ```
/// use favest::{Coefficients, Engine, Fields, Plan, Rule};
///
/// let rule = Rule::regular(19, 36)?;
/// let plan = Plan::builder(&rule, 17).engine(Engine::Native).build()?;
/// // Two solid rotations, the second twice as fast.
/// let speeds = [1.0, 2.0].into_iter().flat_map(|k| rule.angles().map(move |[_, t]| k * t.sin()));
/// let u: Vec<f32> = speeds.map(|speed| speed as f32).collect();
/// let v = vec![0.0; u.len()];
///
/// let mut c = vec![Coefficients::zeros(17)?; 2];
/// plan.analyze_batch(&Fields::east_north(&u, &v), &mut c)?;
/// assert!((c[1].div_free(1, 0).re + 2.0 * 2.894405).abs() < 1e-5);
/// # Ok::<(), favest::Error>(())
/// ```
#[derive(Clone)]
pub struct Fields<'a> {
    /// Each is a run of whole fields.
    runs: Vec<Field<'a>>,
}

/// The mutable counterpart of [`Fields`], for results. Real numbers get the real part of a field.
///
/// Asking for `f32` results lets the native engine do some of its sums in single precision. They
/// stay within 1e-5 of the `f64` results, in relative L2 norm.
pub struct FieldsMut<'a> {
    runs: Vec<FieldMut<'a>>,
}

macro_rules! batch {
    ($batch:ident, $field:ident, $cast:ident $(, $mutable:tt)?) => {
        impl<'a> $batch<'a> {
            /// Scalar fields.
            pub fn scalar<T: Number>(values: &'a $($mutable)? [T]) -> Self {
                Self { runs: vec![$field::of_arrays(Basis::Scalar, [values])] }
            }

            /// Vector fields with an array for each of the two components.
            pub fn east_north<T: Number>(u: &'a $($mutable)? [T], v: &'a $($mutable)? [T]) -> Self {
                Self { runs: vec![$field::of_arrays(Basis::EastNorth, [u, v])] }
            }

            /// Vector fields with an array for each Cartesian component.
            pub fn cartesian<T: Number>(
                x: &'a $($mutable)? [T],
                y: &'a $($mutable)? [T],
                z: &'a $($mutable)? [T],
            ) -> Self {
                Self { runs: vec![$field::of_arrays(Basis::Cartesian, [x, y, z])] }
            }

            /// Vector fields as `[east, north]` or `[x, y, z]` at each point. No other `N` compiles.
            pub fn interleaved<T: Number, const N: usize>(values: &'a $($mutable)? [[T; N]]) -> Self {
                const { assert!(N == 2 || N == 3, "a vector has two or three components") };
                let basis = if N == 2 { Basis::EastNorth } else { Basis::Cartesian };
                Self { runs: vec![$field::of_arrays::<T, 1>(basis, [bytemuck::$cast(values)])] }
            }

            /// The fields one by one. Fails unless every array holds whole fields of `points` values.
            pub(crate) fn split(self: batch!(@receiver $($mutable)?), points: usize) -> Result<Vec<$field<'a>>> {
                let mut fields = Vec::new();
                for mut run in batch!(@runs self $($mutable)?) {
                    let count = run.whole_fields(points)?;
                    fields.extend((0..count).map(|_| run.split_off(points)));
                }
                Ok(fields)
            }
        }

        impl<'a> FromIterator<$batch<'a>> for $batch<'a> {
            /// All the fields of the batches, in order.
            fn from_iter<I: IntoIterator<Item = Self>>(batches: I) -> Self {
                Self { runs: batches.into_iter().flat_map(|batch| batch.runs).collect() }
            }
        }

        impl std::fmt::Debug for $batch<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let values: usize = self.runs.iter().map($field::len).sum();
                f.debug_struct(stringify!($batch)).field("values", &values).finish_non_exhaustive()
            }
        }
    };
    (@receiver) => { &Self };
    (@receiver mut) => { Self };
    (@runs $batch:ident) => { $batch.runs.iter().copied() };
    (@runs $batch:ident mut) => { $batch.runs };
}

batch!(Fields, Field, cast_slice);
batch!(FieldsMut, FieldMut, cast_slice_mut, mut);

impl<'a> Fields<'a> {
    /// The components of the first field.
    pub(crate) fn basis(&self) -> Option<Basis> {
        self.runs.first().map(|run| run.form().basis)
    }

    /// East and north of each field, where each component has its own number of points.
    pub(crate) fn split_staggered(&self, [east, north]: [usize; 2]) -> Result<Vec<[Field<'a>; 2]>> {
        let mut fields = Vec::new();
        for run in &self.runs {
            let message = "staggered components need one array for east and one for north";
            let [mut u, mut v] =
                run.components().ok_or_else(|| Error::Unsuitable(message.into()))?;
            let count = u.whole_fields(east)?;
            check_length("northward values", count * north, v.len())?;
            fields.extend((0..count).map(|_| [u.split_off(east), v.split_off(north)]));
        }
        Ok(fields)
    }
}
