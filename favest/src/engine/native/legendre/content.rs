//! What the complex number on the rings stands for, and how that maps onto the kernels' channels.
//!
//! Two real fields `A` and `B` pass through one FFT as `z = A + iB`. Then
//! `Z_m = A_m + i B_m` and `Z_-m = conj A_m + i conj B_m`.

use crate::engine::Expansion;
use crate::engine::native::simd::Lanes;
use crate::engine::native::vectors::Vectors;
use crate::sample::{Basis, Form};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::engine::native) enum Content {
    /// `east + i·north` of a real vector field, which has spin 1. All the others have spin 0.
    Vector,
    /// One complex scalar.
    Complex,
    /// Two real scalars.
    Pair,
    /// One real scalar.
    Real,
    /// One real scalar, with each northern ring as `A` and its mirror image as `B`. The southern
    /// sides are not used, which halves the FFTs.
    Folded,
}

/// One order on one side: the real and imaginary parts of `Z_m`, then of `Z_-m`.
type Side = [Lanes; 4];

impl Content {
    pub fn of_field(form: Form) -> Self {
        match form {
            Form { basis: Basis::Scalar, complex: true } => Content::Complex,
            Form { basis: Basis::Scalar, complex: false } => Content::Real,
            _ => Content::Vector,
        }
    }

    pub fn of_expansion(expansion: Expansion, form: Form) -> Self {
        if matches!(expansion, Expansion::Pair(_)) { Content::Pair } else { Self::of_field(form) }
    }

    /// Whether only two of each four channels are in use.
    pub(super) fn is_one_real(self) -> bool {
        matches!(self, Content::Real | Content::Folded)
    }

    /// Writes both sides from the even and the odd channels. The odd ones are multiplied by `cos θ`
    /// here.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn to_sides<S: Vectors>(
        self,
        simd: S,
        sums: &[Lanes; 8],
        cos: &Lanes,
        [north, south]: [&mut Side; 2],
    ) {
        let (mut above, mut below) = ([Lanes::ZERO; 4], [Lanes::ZERO; 4]);
        for c in 0..4 {
            let odd = sums[4 + c].times(simd, cos);
            (above[c], below[c]) = (sums[c].plus(simd, &odd), sums[c].minus(simd, &odd));
        }
        match self {
            Content::Vector | Content::Complex => (*north, *south) = (above, below),
            Content::Pair | Content::Real => {
                (*north, *south) = (combined(simd, above), combined(simd, below))
            }
            Content::Folded => *north = combined(simd, [above[0], above[1], below[0], below[1]]),
        }
    }

    /// The transpose of [`to_sides`](Self::to_sides), except that the caller multiplies the odd
    /// channels by `cos θ`. The channels of a folded field come out doubled.
    #[cfg_attr(optimized, inline(always))]
    pub(super) fn to_channels<S: Vectors>(
        self,
        simd: S,
        [north, south]: [&Side; 2],
        sums: &mut [Lanes; 8],
    ) {
        if self == Content::Folded {
            let above = [north[0].plus(simd, &north[2]), north[1].minus(simd, &north[3])];
            let below = [north[1].plus(simd, &north[3]), north[2].minus(simd, &north[0])];
            for c in 0..2 {
                (sums[c], sums[4 + c]) =
                    (above[c].plus(simd, &below[c]), above[c].minus(simd, &below[c]));
            }
        } else {
            for c in 0..4 {
                (sums[c], sums[4 + c]) =
                    (north[c].plus(simd, &south[c]), north[c].minus(simd, &south[c]));
            }
        }
    }
}

/// From `A_m` and `B_m` to `Z_m` and `Z_-m`.
#[cfg_attr(optimized, inline(always))]
fn combined<S: Vectors>(simd: S, [a_re, a_im, b_re, b_im]: Side) -> Side {
    [
        a_re.minus(simd, &b_im),
        a_im.plus(simd, &b_re),
        a_re.plus(simd, &b_im),
        b_re.minus(simd, &a_im),
    ]
}
