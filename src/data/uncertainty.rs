//! The standard errors of the values that are fitted.

use anyhow::{Result, bail, ensure};
use favest_files::{Input, Reader};

use super::messages::{note, warn};
use super::source::Source;

/// The variables that hold standard errors, not yet read.
pub struct StandardErrors {
    reader: Result<Reader>,
    /// Errors that nobody asked for are passed over if they are unfit, and do not stop the run.
    named: bool,
}

impl StandardErrors {
    /// Those with the `names` of `--errors`, or else the ones that the files offer for this field.
    pub fn find(source: &Source, input: &Input, field: &Reader, names: &[String]) -> Option<Self> {
        if names == ["none"] {
            return None;
        }
        let reader = input.standard_errors(field, names).transpose()?;
        let reader = reader.map_err(Into::into).map(|reader| source.slices_that_exist(reader));
        Some(Self { reader, named: !names.is_empty() })
    }

    /// Those of east and north at each site.
    pub fn read(self) -> Result<Option<Vec<[f64; 2]>>> {
        match self.reader.and_then(of_each_site) {
            Err(error) if !self.named => {
                warn(format_args!("the standard errors are not used: {error:#}"));
                Ok(None)
            }
            errors => errors.map(Some),
        }
    }
}

fn of_each_site(mut reader: Reader) -> Result<Vec<[f64; 2]>> {
    let mut columns = vec![vec![f64::NAN; reader.layout().site_count()]; reader.quantities().len()];
    for slice in 0..reader.layout().slice_count() {
        for (variable, (values, column)) in reader.read(slice)?.iter().zip(&mut columns).enumerate()
        {
            for (site, (&error, known)) in values.re.iter().zip(column).enumerate() {
                let place = || reader.place(variable, slice, site);
                if !error.is_finite() {
                    continue;
                }
                ensure!(error > 0.0, "{}: a standard error must be positive, not {error}", place());
                if !known.is_nan() && *known != error {
                    bail!(
                        "{}: the standard error differs from that of an earlier slice; fit one \
                         slice at a time with --slice",
                        place()
                    );
                }
                *known = error;
            }
        }
    }
    let names: Vec<String> = reader.quantities().into_iter().map(|found| found.name).collect();
    for (column, name) in columns.iter().zip(&names) {
        ensure!(!column.iter().all(|error| error.is_nan()), "all values of {name} are missing");
    }
    note(format_args!("the fit is weighted by the standard errors in {}", names.join(" and ")));
    let (east, north) = (&columns[0], &columns[columns.len() - 1]);
    Ok(east.iter().zip(north).map(|(&east, &north)| [east, north]).collect())
}
