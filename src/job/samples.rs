//! Between a file's columns of numbers and the library's fields.

use anyhow::Result;
use favest::{Complex64, Fields, FieldsMut};
use favest_files::Writer;
use favest_io::Precision;
use favest_meaning::{Reader, Values};

use super::batches::Loaded;

/// The quantities of one slice at every site.
pub enum Samples {
    Single(Vec<Values<f32>>),
    Double(Vec<Values>),
    Complex(Vec<Vec<Complex64>>),
}

/// Evaluates `$body` with `$columns` as an iterator over each quantity's numbers.
macro_rules! with_columns {
    ($samples:expr, $iter:ident, $view:ident, |$columns:ident| $body:expr) => {
        match $samples {
            Samples::Single(all) => {
                let $columns = all.$iter().map(|values| values.re.$view());
                $body
            }
            Samples::Double(all) => {
                let $columns = all.$iter().map(|values| values.re.$view());
                $body
            }
            Samples::Complex(all) => {
                let $columns = all.$iter().map(|values| values.$view());
                $body
            }
        }
    };
}

/// One column as a scalar field, or several as the components of a vector field.
macro_rules! field {
    ($fields:ident, $columns:expr) => {{
        let mut columns = $columns;
        match (columns.next(), columns.next(), columns.next(), columns.next()) {
            (Some(scalar), None, ..) => $fields::scalar(scalar),
            // A C grid's two derivatives may follow.
            (Some(u), Some(v), None, _) | (Some(u), Some(v), _, Some(_)) => {
                $fields::east_north(u, v)
            }
            (Some(x), Some(y), Some(z), None) => $fields::cartesian(x, y, z),
            _ => unreachable!("a field has at least one component"),
        }
    }};
}

/// The size and the kind of [`Samples`].
#[derive(Clone, Copy)]
pub struct Shape {
    pub quantities: usize,
    pub sites: usize,
    pub precision: Precision,
    pub complex: bool,
}

impl Shape {
    fn of(reader: &Reader) -> Self {
        Self {
            quantities: reader.quantities().len(),
            sites: reader.layout().site_count(),
            precision: reader.precision(),
            complex: reader.is_complex(),
        }
    }

    pub fn bytes(self) -> usize {
        // Complex numbers are in double precision, and have a copy with their parts apart.
        let each = if self.complex { 2 * size_of::<Complex64>() } else { self.precision.size() };
        self.sites.saturating_mul(self.quantities * each)
    }

    pub fn zeros(self) -> Samples {
        let (each, sites) = (0..self.quantities, self.sites);
        match self.precision {
            _ if self.complex => Samples::Complex(each.map(|_| vec![0.0.into(); sites]).collect()),
            Precision::Single => {
                Samples::Single(each.map(|_| Values::zeros(sites, false)).collect())
            }
            Precision::Double => {
                Samples::Double(each.map(|_| Values::zeros(sites, false)).collect())
            }
        }
    }
}

impl Loaded for Samples {
    fn read(reader: &mut Reader, slice: usize, old: Option<Self>) -> Result<Self> {
        let mut samples = old.unwrap_or_else(|| Shape::of(reader).zeros());
        match &mut samples {
            Self::Single(all) => reader.read_into(slice, all)?,
            Self::Double(all) => reader.read_into(slice, all)?,
            Self::Complex(all) => {
                *all = reader.read(slice)?.iter().map(Values::to_complex).collect()
            }
        }
        Ok(samples)
    }

    fn bytes(reader: &Reader) -> usize {
        Shape::of(reader).bytes() * if reader.conversion().adds_derivatives() { 2 } else { 1 }
    }
}

impl Samples {
    /// The quantities as a scalar, or as the components of a vector field.
    fn field(&self) -> Fields<'_> {
        with_columns!(self, iter, as_slice, |columns| field!(Fields, columns))
    }

    /// The same, to be filled.
    fn field_mut(&mut self) -> FieldsMut<'_> {
        with_columns!(self, iter_mut, as_mut_slice, |columns| field!(FieldsMut, columns))
    }

    /// One quantity as a scalar field.
    fn scalar(&self, quantity: usize) -> Fields<'_> {
        with_columns!(self, iter, as_slice, |columns| columns
            .skip(quantity)
            .take(1)
            .map(Fields::scalar)
            .collect())
    }

    /// The quantities as scalar fields, to be filled.
    pub fn scalars_mut(&mut self) -> Vec<FieldsMut<'_>> {
        with_columns!(self, iter_mut, as_mut_slice, |columns| columns
            .map(FieldsMut::scalar)
            .collect())
    }

    pub fn write(&self, writer: &mut Writer) -> Result<()> {
        Ok(match self {
            Self::Single(all) => writer.push(all),
            Self::Double(all) => writer.push(all),
            Self::Complex(all) => {
                writer.push(&all.iter().map(|z| Values::of_complex(z)).collect::<Vec<_>>())
            }
        }?)
    }
}

/// A batch of slices as fields.
pub fn fields(batch: &[Samples]) -> Fields<'_> {
    batch.iter().map(Samples::field).collect()
}

/// The same, to be filled.
pub fn fields_mut(batch: &mut [Samples]) -> FieldsMut<'_> {
    batch.iter_mut().map(Samples::field_mut).collect()
}

/// One quantity of a batch of slices, as scalar fields.
pub fn scalars(batch: &[Samples], quantity: usize) -> Fields<'_> {
    batch.iter().map(|slice| slice.scalar(quantity)).collect()
}

/// The place of a slice's first missing value, and the sites at which any component is missing.
pub fn missing(
    reader: &Reader,
    slice: usize,
    components: &[Values],
) -> Option<(String, Vec<usize>)> {
    let absent = |site: usize| components.iter().position(|values| !values.is_present(site));
    let sites: Vec<usize> =
        (0..components[0].re.len()).filter(|&site| absent(site).is_some()).collect();
    let first = *sites.first()?;
    Some((reader.place(absent(first)?, slice, first), sites))
}
