//! HEALPix's nested order: twelve diamond faces, each numbered along a Z-order curve.

use super::rings::Ring;
use crate::error::{Error, Result};
use crate::memory;

/// The ring-order index of each nested pixel.
pub(super) fn ring_indices(nside: usize, rings: &[Ring]) -> Result<Vec<u32>> {
    if !nside.is_power_of_two() {
        return Err(Error::out_of_range("nside", nside, "a power of two in nested order"));
    }
    let mut indices = memory::zeroed("the nested order", 12 * nside * nside)?;
    for (face, indices) in indices.chunks_mut(nside * nside).enumerate() {
        let (row, column) = (face / 4, face % 4);
        // The face's centre lies this many eighths of a turn east.
        let eighths = 2 * column + usize::from(row != 1);
        for (pixel, index) in indices.iter_mut().enumerate() {
            // Steps north-east and north-west from the face's southern corner.
            let (x, y) = (even_bits(pixel), even_bits(pixel >> 1));
            let ring = &rings[(row + 2) * nside - x - y - 2];
            let half_steps = 2 * ring.len + eighths * ring.len / 4 + x - y;
            *index = (ring.start + half_steps / 2 % ring.len) as u32;
        }
    }
    Ok(indices)
}

fn even_bits(number: usize) -> usize {
    (0..16).map(|bit| (number >> bit) & (1 << bit)).sum()
}
