//! Floating-point numbers to and from their bytes.

use favest::front_end::vectorized;
use favest_io::{Float, Precision};

/// The numbers that are converted at a time. With their bytes they stay in a second-level cache.
pub(crate) const CHUNK: usize = 1 << 15;

/// Fills `bytes` with the columns' numbers, interleaved. Returns the first column with a number
/// that is not finite in this precision.
pub(crate) fn encode<T: Float>(
    columns: &[&[T]],
    precision: Precision,
    big_endian: bool,
    bytes: &mut Vec<u8>,
) -> Option<usize> {
    #[inline(always)]
    fn each<T: Float, Out: Float, const N: usize>(
        columns: &[&[T]],
        bytes: &mut [u8],
        to_bytes: impl Fn(Out) -> [u8; N],
    ) -> Option<usize> {
        let (cells, mut first) = (bytes.as_chunks_mut::<N>().0, None);
        for (k, column) in columns.iter().enumerate() {
            let mut finite = true;
            let put = |(cell, &value): (&mut [u8; N], &T)| {
                let value = Out::nearest(value.into());
                finite &= value.is_finite();
                *cell = to_bytes(value);
            };
            // The compiler vectorises the loop only without the step.
            match columns.len() {
                1 => cells.iter_mut().zip(*column).for_each(put),
                width => cells[k..].iter_mut().step_by(width).zip(*column).for_each(put),
            }
            first = first.or((!finite).then_some(k));
        }
        first
    }
    bytes.resize(columns.len() * columns[0].len() * precision.size(), 0);
    // The baseline of x86-64 has no quick way to swap bytes.
    vectorized(
        #[inline(always)]
        || match (precision, big_endian) {
            (Precision::Single, true) => each(columns, bytes, f32::to_be_bytes),
            (Precision::Single, false) => each(columns, bytes, f32::to_le_bytes),
            (Precision::Double, true) => each(columns, bytes, f64::to_be_bytes),
            (Precision::Double, false) => each(columns, bytes, f64::to_le_bytes),
        },
    )
}

/// Fills `values` from their bytes.
pub(crate) fn decode<T: Float>(
    bytes: &[u8],
    precision: Precision,
    big_endian: bool,
    values: &mut [T],
) {
    fn each<T: Float, In: Float, const N: usize>(
        bytes: &[u8],
        values: &mut [T],
        from_bytes: impl Fn([u8; N]) -> In,
    ) {
        for (value, &cell) in values.iter_mut().zip(bytes.as_chunks::<N>().0) {
            *value = T::nearest(from_bytes(cell).into());
        }
    }
    match (precision, big_endian) {
        (Precision::Single, true) => each(bytes, values, f32::from_be_bytes),
        (Precision::Single, false) => each(bytes, values, f32::from_le_bytes),
        (Precision::Double, true) => each(bytes, values, f64::from_be_bytes),
        (Precision::Double, false) => each(bytes, values, f64::from_le_bytes),
    }
}

/// Fills `values` from number `first` on of a chunk that has the first byte of every number, then
/// the second, and so on.
pub(crate) fn unshuffle<T: Float>(
    (chunk, first): (&[u8], usize),
    precision: Precision,
    big_endian: bool,
    values: &mut [T],
) {
    #[inline(always)]
    fn each<T: Float, In: Float, const N: usize>(
        (chunk, first): (&[u8], usize),
        big_endian: bool,
        values: &mut [T],
        from_bits: impl Fn(u64) -> In,
    ) {
        let plane = |k| if big_endian { N - 1 - k } else { k };
        let planes: [&[u8]; N] =
            std::array::from_fn(|k| &chunk[plane(k) * (chunk.len() / N) + first..][..values.len()]);
        for (at, value) in values.iter_mut().enumerate() {
            let mut bits = 0;
            for (k, plane) in planes.iter().enumerate() {
                bits |= u64::from(plane[at]) << (8 * k);
            }
            *value = T::nearest(from_bits(bits).into());
        }
    }
    vectorized(
        #[inline(always)]
        || match precision {
            Precision::Single => each::<_, _, 4>((chunk, first), big_endian, values, |bits| {
                f32::from_bits(bits as u32)
            }),
            Precision::Double => {
                each::<_, _, 8>((chunk, first), big_endian, values, f64::from_bits)
            }
        },
    )
}
