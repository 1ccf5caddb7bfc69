//! Running a job whose results are coefficients, and writing them.

use anyhow::Result;
use favest::analysis::Analysis;
use favest_files::{Description, Target, Writer};
use favest_meaning::{Layout, Quantity, Sites};

use crate::arguments::precision::PrecisionOption;
use crate::job::batches::Job;
use crate::job::coefficients::{check_memory, coefficient_bytes};
use crate::job::samples::{Samples, split_complex, vectors};

/// A writer that has been given the coefficients of every slice of the job's field.
pub fn write_all(
    job: &mut Job,
    analysis: &Analysis,
    target: Target,
    precision: PrecisionOption,
) -> Result<Writer> {
    let degree = analysis.degree();
    check_memory(degree)?;
    let units = job.reader.quantities().swap_remove(0).units;
    let quantities = ["curl_free", "div_free"].map(|name| Quantity::new(name, units.as_deref()));
    let layout = job.reader.layout().on_sites_of(Layout::list(Sites::Harmonics(degree), None));
    let description = Description::new(target, layout, quantities.into());
    let mut writer = precision.writer(Description { complex: true, ..description })?;
    job.run(
        coefficient_bytes(degree),
        |batch: &[Samples], out| {
            out.clear();
            let (coefficients, notices) = analysis.coefficients(&vectors(batch))?;
            *out = coefficients;
            Ok(notices)
        },
        |_, _, coefficients| {
            let (curl_free, div_free) = coefficients.try_to_vecs()?;
            Ok(writer.push(&[curl_free, div_free].map(|list| split_complex(&list)))?)
        },
    )?;
    Ok(writer)
}
