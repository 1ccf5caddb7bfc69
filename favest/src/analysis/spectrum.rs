//! Spectra and cross spectra, as the columns that our own front ends show.

use super::route::analyzer::Aim;
use super::route::screening::OnLand;
use super::series::Series;
use super::{Analysis, Notice, Options};
use crate::coefficients::{Energy, Table};
use crate::engine::Precision;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::methods::missing::Holes;
use crate::sample::Basis;
use std::iter::repeat;

/// What is to be shown of each field.
#[derive(Clone, Copy)]
pub struct Spectrum<'a> {
    /// The highest degree. A scalar's begin at 0, and a vector's at 1.
    pub degree: usize,
    /// Whether the fields are scalars.
    pub is_scalar: bool,
    /// Whether each field is set against another.
    pub is_cross: bool,
    /// Whether the columns will be rounded to single precision.
    pub is_single: bool,
    /// Only their band counts.
    pub options: &'a Options,
}

/// For each of [`Spectrum::names`], a value for each degree. They are NaN for a field without values.
pub type Columns = Vec<Vec<f64>>;

impl Spectrum<'_> {
    /// The lowest degree.
    pub fn first_degree(&self) -> usize {
        usize::from(!self.is_scalar)
    }

    /// The names of the columns.
    pub fn names(&self) -> Vec<&'static str> {
        let (own, cross): (&[&str], &[&str]) = match self.is_scalar {
            true => (&["total"], &["cross_total", "coherence"]),
            false => (
                &["curl_free", "div_free", "total"],
                &["cross_curl_free", "cross_div_free", "cross_total", "coherence"],
            ),
        };
        [own, if self.is_cross { cross } else { &[] }].concat()
    }

    /// Fails unless a field is of the spectrum's kind.
    pub fn check_kind(&self, is_scalar: bool) -> Result<()> {
        let message = "a scalar cannot be set against a vector; choose with `variables`";
        if is_scalar == self.is_scalar { Ok(()) } else { Err(Error::Unsuitable(message.into())) }
    }

    /// The columns of one field's coefficients. Fails if a value overflows.
    pub fn of_series(&self, own: Option<&Series>, other: Option<&Series>) -> Result<Columns> {
        self.columns(own.map(|own| &own.tables[..]), other)
    }

    /// The columns of each field, against these `others` if it is a cross spectrum.
    pub fn of_fields(
        &self,
        analysis: &Analysis,
        fields: &Fields,
        others: &[Option<Series>],
    ) -> Result<(Vec<Columns>, Vec<Notice>)> {
        let precision = match self.is_single && !self.is_cross {
            true => Precision::Energies,
            false => Precision::Double,
        };
        let others = others.iter().map(Option::as_ref).chain(repeat(None));
        analysis.each_table(fields, precision, others, |tables, other| {
            self.columns(tables.map(|tables| &*tables), other)
        })
    }

    fn columns(&self, own: Option<&[Table]>, other: Option<&Series>) -> Result<Columns> {
        let (other, band) = (other.map(|other| &other.tables[..]), self.options.band(self.degree)?);
        [own, other].iter().flatten().try_for_each(|tables| self.check_kind(tables.len() == 1))?;
        let (degrees, parts) = (self.first_degree()..=self.degree, 2 - usize::from(self.is_scalar));
        let products = |a: Option<&[Table]>, b: Option<&[Table]>| {
            let of_part = |part: usize| -> Vec<f64> {
                let Some((a, b)) = a.zip(b) else {
                    return degrees.clone().map(|_| f64::NAN).collect();
                };
                let power = a[part].cross_power(&b[part]);
                let gain = |l: usize| band.as_ref().map_or(1.0, |gains| gains[l] * gains[l]);
                // A vector's energy is half of its square.
                degrees
                    .clone()
                    .map(|l| power.get(l).unwrap_or(&0.0) * gain(l) / parts as f64)
                    .collect()
            };
            let mut columns: Columns = (0..parts).map(of_part).collect();
            if let [a, b] = &columns[..] {
                columns.push(a.iter().zip(b).map(|(a, b)| a + b).collect());
            }
            let overflows = a.and(b).is_some() && !columns.iter().flatten().all(|x| x.is_finite());
            if overflows { Err(overflow()) } else { Ok(columns) }
        };
        let mut columns = products(own, own)?;
        if self.is_cross {
            let (cross, theirs, total) =
                (products(own, other)?, products(other, other)?, columns.len() - 1);
            let coherence = |k: usize| match columns[total][k].sqrt() * theirs[total][k].sqrt() {
                0.0 => 0.0,
                sizes => (cross[total][k] / sizes).clamp(-1.0, 1.0),
            };
            let coherence = (0..cross[total].len()).map(coherence).collect();
            columns.extend(cross.into_iter().chain([coherence]));
        }
        Ok(columns)
    }
}

fn overflow() -> Error {
    Error::Failed("the energy overflows double precision; scale the input down".into())
}

/// The coefficients of each scalar or vector field, without any band. A field without values has none.
pub fn series_of(
    analysis: &Analysis,
    fields: &Fields,
) -> Result<(Vec<Option<Series>>, Vec<Notice>)> {
    analysis.each_table(fields, Precision::Double, repeat(()), |tables, ()| {
        let copies =
            tables.map(|tables| tables.iter().map(Table::try_clone).collect::<Result<_>>());
        Ok(copies.transpose()?.map(|tables| Series { tables }))
    })
}

impl Analysis {
    /// The energy of each field at each degree, starting at degree 1. It is NaN for a field that
    /// has no values. Otherwise this fails as [`coefficients`](Self::coefficients) does, and if an
    /// energy overflows.
    pub fn spectra(&self, fields: &Fields) -> Result<(Vec<Vec<Energy>>, Vec<Notice>)> {
        self.for_coefficients()?.vectors(fields)?;
        let (degree, options) = (self.degree(), &self.options);
        let spectrum =
            Spectrum { degree, is_scalar: false, is_cross: false, is_single: false, options };
        let (all, notices) = spectrum.of_fields(self, fields, &[])?;
        let energy = |(&curl_free, &div_free): (&f64, &f64)| Energy { curl_free, div_free };
        let energies = |columns: Columns| columns[0].iter().zip(&columns[1]).map(energy).collect();
        Ok((all.into_iter().map(energies).collect(), notices))
    }

    /// Hands each field's tables, unless it has no values, to `finish` with one of `extras`.
    fn each_table<T: Send, R: Send>(
        &self,
        fields: &Fields,
        precision: Precision,
        extras: impl Iterator<Item = T>,
        finish: impl Fn(Option<&mut [Table]>, T) -> Result<R> + Sync,
    ) -> Result<(Vec<R>, Vec<Notice>)> {
        let analyzer = self.for_coefficients()?;
        let on_land =
            if fields.basis() == Some(Basis::Scalar) { OnLand::Smooth } else { OnLand::Zero };
        let jobs = analyzer.members(fields)?.into_iter().zip(extras);
        let done = analyzer.each(
            jobs,
            Aim::new(on_land, precision),
            &self.options,
            |_, tables, extra, holes| {
                finish((!holes.is_some_and(Holes::is_everywhere)).then_some(tables), extra)
            },
        );
        self.with_radial_note(fields, done)
    }
}
