//! Running a job whose results are coefficients, and writing them.

use anyhow::Result;
use favest::analysis::{Analysis, Notice, Statistics};
use favest::front_end::Series;
use favest_files::{Description, Target, Writer};
use favest_meaning::{Layout, Quantity, Sites, Values};

use super::report::Report;
use crate::arguments::precision::PrecisionOption;
use crate::job::batches::Job;
use crate::job::coefficients::{check_memory, coefficient_bytes};
use crate::job::samples::{Samples, fields};

type Found = (Series, Option<Statistics>);

/// A writer that has been given the coefficients of every slice of the job's field. A `report` gets
/// the statistics of each.
pub fn write_all(
    job: &mut Job,
    analysis: &Analysis,
    (target, precision): (Target, PrecisionOption),
    mut report: Option<Report>,
) -> Result<Writer> {
    let (degree, is_scalar, is_reported) =
        (analysis.degree(), job.reader.is_scalar(), report.is_some());
    check_memory(degree)?;
    let own = job.reader.quantities().swap_remove(0);
    let parts = ["curl_free", "div_free"].map(|name| Quantity::new(name, own.units.as_deref()));
    let (sites, quantities) = match is_scalar {
        true => (Sites::ScalarHarmonics(degree), vec![own]),
        false => (Sites::Harmonics(degree), parts.into()),
    };
    let layout = job.reader.layout().on_sites_of(Layout::list(sites, None));
    let description = Description::new(target, layout, quantities);
    let mut writer = precision.writer(Description { complex: true, ..description })?;
    job.run(
        coefficient_bytes(degree),
        |batch: &[Samples], out: &mut Vec<Found>| {
            out.clear();
            let fields = fields(batch);
            match (is_reported, is_scalar) {
                (true, _) => keep(out, analysis.fits(&fields)?, |(c, it)| (c.into(), Some(it))),
                (_, true) => {
                    keep(out, analysis.scalar_coefficients(&fields)?, |c| (c.into(), None))
                }
                _ => keep(out, analysis.coefficients(&fields)?, |c| (c.into(), None)),
            }
        },
        |reader, slice, (series, statistics)| {
            if let (Some(report), Some(statistics)) = (&mut report, statistics) {
                report.add(reader, slice, statistics)?;
            }
            let lists = series.to_lists()?.into_iter().map(|list| Values::of_complex(&list));
            Ok(writer.push(&Vec::from_iter(lists))?)
        },
    )?;
    Ok(writer)
}

fn keep<T>(
    out: &mut Vec<Found>,
    (all, notices): (Vec<T>, Vec<Notice>),
    found: impl Fn(T) -> Found,
) -> favest::Result<Vec<Notice>> {
    out.extend(all.into_iter().map(found));
    Ok(notices)
}
