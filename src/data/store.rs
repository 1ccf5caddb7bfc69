//! Writing coefficients.

use anyhow::{Result, ensure};
use favest::{Coefficients, Complex64, MAX_DEGREE, available_memory};
use favest_files::{Layout, Quantity, Reader, Sites, Target, Writer, harmonic_count};

use super::require_memory;
use super::samples::Number;
use crate::progress::Progress;

/// Refuses a degree whose coefficients could not be held, before any work is done for it.
pub fn check_degree(degree: usize) -> Result<()> {
    ensure!(
        (1..=MAX_DEGREE).contains(&degree),
        "the degree is {degree}, but must be from 1 to {MAX_DEGREE}"
    );
    require_memory(harmonic_count(degree), &format!("harmonics of degree {degree}"), 160)
}

/// A writer of coefficients for each slice of a field.
pub fn writer(target: Target, field: &Reader, degree: usize) -> Result<Writer> {
    let units = field.quantities().swap_remove(0).units;
    let quantities = ["curl_free", "div_free"].map(|name| Quantity::new(name, units.as_deref()));
    let layout = field.layout().on_sites_of(Layout::list(Sites::Harmonics(degree), None));
    Ok(Writer::new(
        target,
        layout,
        quantities.into(),
        true,
        Default::default(),
        available_memory(),
    )?)
}

pub fn push(writer: &mut Writer, coefficients: &Coefficients) -> Result<()> {
    let (curl_free, div_free) = coefficients.to_vecs();
    Ok(writer.push(&[curl_free, div_free].map(|list| Complex64::column(list.into_iter())))?)
}

/// Writes any output, with progress unless its rows are themselves appearing on the screen.
pub fn finish(writer: Writer) -> Result<()> {
    let _progress = writer.writes_a_file().then(|| Progress::start("writing"));
    Ok(writer.finish()?)
}
