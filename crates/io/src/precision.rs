//! Single and double precision.

use std::fmt::Debug;

use crate::number::Number;

/// How many bits a floating-point number has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Precision {
    /// 32 bits.
    Single,
    /// 64 bits.
    #[default]
    Double,
}

impl Precision {
    /// The least precision that holds such numbers as they are stored.
    pub fn of(number: Number) -> Self {
        if number == Number::F32 { Self::Single } else { Self::Double }
    }

    /// The floating-point type.
    pub fn number(self) -> Number {
        match self {
            Self::Single => Number::F32,
            Self::Double => Number::F64,
        }
    }

    /// The bytes of one number.
    pub fn size(self) -> usize {
        self.number().size()
    }
}

/// Numbers of either precision, to be filled.
pub enum Buffer<'a> {
    /// 32 bits each.
    Single(&'a mut [f32]),
    /// 64 bits each.
    Double(&'a mut [f64]),
}

/// `f32` or `f64`.
pub trait Float: Copy + Debug + Default + PartialOrd + Into<f64> + Send + Sync + 'static {
    /// The nearest number of this type.
    fn nearest(value: f64) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// Whether the number is neither infinite nor NaN.
    fn is_finite(self) -> bool;
    #[doc(hidden)]
    fn buffer(values: &mut [Self]) -> Buffer<'_>;
}

macro_rules! float {
    ($type:ty, $precision:ident) => {
        impl Float for $type {
            #[inline]
            fn nearest(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn abs(self) -> Self {
                self.abs()
            }

            #[inline]
            fn is_finite(self) -> bool {
                self.abs() < Self::INFINITY
            }

            fn buffer(values: &mut [Self]) -> Buffer<'_> {
                Buffer::$precision(values)
            }
        }
    };
}
float!(f32, Single);
float!(f64, Double);
