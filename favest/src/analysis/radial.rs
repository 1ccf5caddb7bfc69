//! The note that a Cartesian field's radial part is dropped.

use super::{Analysis, Notice, NoticeKind};
use crate::error::Result;
use crate::fields::Fields;
use crate::geometry::point::dot;
use crate::sample::Basis;

/// A smaller share may come from rounding the components or the positions to five digits.
const ROUNDING: f64 = 1e-4;

/// The note for vectors that come with their points, if their radial part is more than rounding.
/// Missing ones do not count.
pub fn radial_note(vectors: impl Iterator<Item = [[f64; 3]; 2]>) -> Option<String> {
    let (mut radial, mut whole) = (0.0_f64, 0.0_f64);
    for [point, vector] in vectors.filter(|[_, vector]| vector.iter().all(|x| x.is_finite())) {
        radial += dot(point, vector).powi(2);
        whole += dot(vector, vector);
    }
    let share = (radial / whole).sqrt();
    (share > ROUNDING).then(|| {
        let digits = if share < 0.01 { 3 } else { 1 };
        format!(
            "{:.digits$}% of the field (rms) is radial, and is left out; only the tangent part is analysed",
            100.0 * share
        )
    })
}

impl Analysis {
    /// Adds the note for the first field of a batch that has a radial part.
    pub(super) fn with_radial_note<R>(
        &self,
        fields: &Fields,
        done: Result<(R, Vec<Notice>)>,
    ) -> Result<(R, Vec<Notice>)> {
        let (results, mut notices) = done?;
        if fields.basis() != Some(Basis::Cartesian) {
            return Ok((results, notices));
        }
        let points: Vec<[f64; 3]> = self.positions.rule()?.points().collect();
        for (index, field) in fields.split(points.len())?.into_iter().enumerate() {
            let (form, numbers) = (field.form(), field.to_doubles()?);
            let values = points.iter().zip(numbers.chunks(form.width()));
            let vectors = values.flat_map(|(&point, value)| {
                (0..form.parts())
                    .map(move |part| [point, [0, 1, 2].map(|k| value[k * form.parts() + part])])
            });
            if let Some(note) = radial_note(vectors) {
                notices.push(Notice::new(NoticeKind::RadialPart, note).of_field(index));
                break;
            }
        }
        Ok((results, notices))
    }
}
