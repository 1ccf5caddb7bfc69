//! Sizes that come from a file pass through here before anything is allocated for them.

use crate::{Result, fail, shape_text};

/// The bytes that a reader may still allocate.
#[derive(Debug, Clone, Copy)]
pub struct Budget(pub u64);

impl Budget {
    /// Charges for an array of this shape and returns its number of elements.
    pub fn charge(&mut self, shape: &[usize], element_size: usize) -> Result<usize> {
        let count = element_count(shape)?;
        let bytes = count as u128 * element_size as u128;
        if bytes > u128::from(self.0) {
            fail!(
                TooLarge: "a size of {} needs {} MB, but only {} MB of memory can be used; \
                 the file is damaged or too large for this machine",
                shape_text(shape),
                bytes.div_ceil(1_000_000),
                self.0 / 1_000_000
            );
        }
        self.0 -= bytes as u64;
        Ok(count)
    }

    /// An empty vector with room for an array of this shape.
    pub fn reserve<T>(&mut self, shape: &[usize]) -> Result<Vec<T>> {
        let count = self.charge(shape, size_of::<T>())?;
        let mut values = Vec::new();
        if values.try_reserve_exact(count).is_err() {
            fail!(TooLarge: "there is not enough memory for a size of {}", shape_text(shape));
        }
        Ok(values)
    }
}

/// The product of a shape. No partial product overflows either, so strides are safe to compute.
pub fn element_count(shape: &[usize]) -> Result<usize> {
    if shape.iter().try_fold(1_usize, |count, &n| count.checked_mul(n.max(1))).is_none() {
        fail!("the size {} is absurd; the file is damaged", shape_text(shape));
    }
    Ok(shape.iter().product())
}
