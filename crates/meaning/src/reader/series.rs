//! A reader whose values are coefficients.

use favest::analysis::{Notice, Options};
use favest::front_end::Series;
use favest::{Coefficients, ScalarCoefficients};
use favest_io::{Result, fail, quoted};

use super::{Reader, Variable};
use crate::positions::harmonics::is_spectral_grib;
use crate::refused;

impl Reader {
    /// Whether the field is one scalar, and not a vector or something that a wind is made from.
    pub fn is_scalar(&self) -> bool {
        self.variables.len() == 1 && self.kinds.is_empty()
    }

    /// Fails if the values are coefficients.
    pub fn require_samples(&self) -> Result<()> {
        if self.layout.sites.degree().is_some() {
            let path = self.variables[0].path.display();
            fail!(Absent: "{path}: these are coefficients, but samples are needed");
        }
        Ok(())
    }

    /// One slice of coefficients. A wind is made on the sphere of the
    /// [settled](Self::settle_radius) radius, and may come with notices.
    pub fn read_series(&mut self, slice: usize) -> Result<(Series, Vec<Notice>)> {
        let all = self.read(slice)?;
        for (variable, values) in all.iter().enumerate() {
            if let Some(site) = (0..values.re.len()).find(|&site| !values.is_present(site)) {
                let Variable { path, original, .. } = &self.variables[variable];
                if is_spectral_grib(original) {
                    let (name, at) = (quoted(&original.name), self.layout.slice_name(slice));
                    fail!(Absent: "{}: {name} has no message for {at}; choose another slice with `slice`", path.display());
                }
                let place = self.place(variable, slice, site);
                fail!("{place}: the coefficient is missing or infinite; write 0 if there is none");
            }
        }
        let lists = all.into_iter().map(|values| values.to_complex());
        let made = if self.kinds.is_empty() {
            match &Vec::from_iter(lists)[..] {
                [first, second] => Coefficients::from_slices(first, second).map(Series::from),
                lists => ScalarCoefficients::from_slice(&lists[0]).map(Series::from),
            }
            .map(|series| (series, Vec::new()))
        } else {
            let radius = self.layout.radius.unwrap_or(Options::default().radius);
            (lists.map(|list| ScalarCoefficients::from_slice(&list)))
                .collect::<favest::Result<Vec<_>>>()
                .and_then(|scalars| Series::of_wind(&self.kinds, &scalars, radius))
        };
        made.map_err(refused)
    }

    /// Whether any slice of coefficients is that of a complex field.
    pub fn holds_complex_field(&mut self) -> Result<bool> {
        if self.variables.iter().all(|variable| is_spectral_grib(&variable.original)) {
            return Ok(false);
        }
        for slice in 0..self.layout.slice_count() {
            if self.read_series(slice)?.0.is_complex_field() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
