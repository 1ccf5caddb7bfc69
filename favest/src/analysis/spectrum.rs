//! What a field's coefficients say without any points.

use super::{Analysis, Notice};
use crate::coefficients::{Coefficients, Energy, Table, mirror};
use crate::engine::Precision;
use crate::error::{Error, Result};
use crate::fields::Fields;

/// The coefficients of a real field that another program wrote are symmetric to this share of the
/// largest, which leaves room for its rounding.
const ASYMMETRY: f64 = 1e-10;

/// [`Analysis::spectra`], for energies that will be rounded to single precision if `is_single`.
pub fn single_spectra(
    analysis: &Analysis,
    fields: &Fields,
    is_single: bool,
) -> Result<(Vec<Vec<Energy>>, Vec<Notice>)> {
    analysis.spectra_to(if is_single { Precision::Energies } else { Precision::Double }, fields)
}

/// The energy of each degree, starting at degree 1. Fails if one overflows.
pub fn spectrum(coefficients: &Coefficients) -> Result<Vec<Energy>> {
    energies(&coefficients.tables)
}

/// The [`spectrum`] of a curl-free and a divergence-free table.
pub(super) fn energies(tables: &[Table]) -> Result<Vec<Energy>> {
    let energies = Energy::by_degree(tables).split_off(1);
    if energies.iter().any(|energy| !(energy.curl_free + energy.div_free).is_finite()) {
        let message = "the energy overflows double precision; scale the input down";
        return Err(Error::Failed(message.into()));
    }
    Ok(energies)
}

/// Whether stored coefficients are further from those of a real field than rounding explains, so
/// that their results need complex arrays.
pub fn is_complex_field(coefficients: &Coefficients) -> bool {
    if !coefficients.tables.iter().any(Table::is_complex) {
        return false;
    }
    let (mut peak, mut asymmetry) = (0.0_f64, 0.0_f64);
    for table in &coefficients.tables {
        for (l, m) in (1..=table.degree()).flat_map(|l| (0..=l).map(move |m| (l, m))) {
            let mirrored = mirror(m, table.get(l, -(m as isize)));
            peak = peak.max(mirrored.l1_norm());
            asymmetry = asymmetry.max((table.get(l, m as isize) - mirrored).l1_norm());
        }
    }
    asymmetry > ASYMMETRY * peak
}
