//! Coefficients as what a job reads.

use anyhow::{Result, bail};
use favest::front_end::is_complex_field;
use favest::{Coefficients, Complex64, require_memory};
use favest_meaning::Reader;

use super::batches::Loaded;
use super::samples::{missing, to_complex};

/// While a set of coefficients is read or written, it has two more copies in other arrangements.
const COPIES: usize = 3;

/// The memory that one slice's coefficients take.
pub fn coefficient_bytes(degree: usize) -> usize {
    degree.saturating_mul(degree.saturating_add(2)).saturating_mul(2 * size_of::<Complex64>())
}

/// Refuses a degree whose coefficients could not be held.
pub fn check_memory(degree: usize) -> Result<()> {
    Ok(require_memory(
        "a set of coefficients of this degree",
        coefficient_bytes(degree).saturating_mul(COPIES),
    )?)
}

impl Loaded for Coefficients {
    fn read(reader: &mut Reader, slice: usize, _: Option<Self>) -> Result<Self> {
        let values = reader.read(slice)?;
        if let Some((place, _)) = missing(reader, slice, &values) {
            bail!("{place}: the coefficient is missing or infinite; write 0 if there is none");
        }
        Ok(Self::from_slices(&to_complex(&values[0]), &to_complex(&values[1]))?)
    }

    fn bytes(reader: &Reader) -> usize {
        coefficient_bytes(reader.layout().sites().degree().unwrap_or_default())
    }
}

/// Whether any slice of coefficients is that of a complex field.
pub fn holds_complex_field(reader: &mut Reader) -> Result<bool> {
    for slice in 0..reader.layout().slice_count() {
        if is_complex_field(&Coefficients::read(reader, slice, None)?) {
            return Ok(true);
        }
    }
    Ok(false)
}
