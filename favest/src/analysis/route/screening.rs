//! The one step before any method: it finds a field's holes, settles what becomes of them, and
//! gives each repeated point one value.

use super::pole_rows::PoleRows;
use crate::analysis::{Method, Notice, NoticeKind, Options};
use crate::error::{Flaw, Result};
use crate::geometry::Repeats;
use crate::methods::missing::{Holes, Missing, RingFill, zero_missing};
use crate::rule::Rule;
use crate::sample::{Basis, Form};
use std::sync::Arc;

pub(crate) struct Screening {
    method: Method,
    /// Without one, a fit leaves the points out, and gives results there too.
    pub treatment: Option<Missing>,
    /// The given points that repeat earlier ones.
    pub repeats: Option<Arc<Repeats>>,
    /// What mends a wind's rows at the poles, before the rest of the screening.
    pub poles: Option<PoleRows>,
    /// `None` unless the points are a global grid of rings.
    fill: Option<RingFill>,
    /// Whether the caller asked for a fit, which has no need of a fill.
    prefers_fit: bool,
}

/// What stands in for a vector field on [land](Missing::Land). It depends on the result.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnLand {
    Smooth,
    Zero,
    /// The gradient of the velocity potential. A transform finds it from the zeros, and the other
    /// methods keep those.
    Gradient,
}

/// What had to be mended in one field.
#[derive(Default)]
pub(crate) struct Repairs {
    pub notices: Vec<Notice>,
    pub holes: Option<Holes>,
    /// Whether the holes are for the fit to leave out.
    pub are_left_out: bool,
}

impl Screening {
    /// For the method that was chosen. A region has no rule.
    pub fn new(
        method: Method,
        rule: Option<&Rule>,
        repeats: Option<Repeats>,
        options: &Options,
    ) -> Self {
        let fill = rule.and_then(RingFill::new);
        let treatment = options.missing.or(match (options.method, method) {
            (Method::Transform, _) => Some(Missing::Refuse),
            (_, Method::Fit) if fill.is_none() || options.asks_for_fit() => None,
            _ => Some(Missing::Smooth),
        });
        let (repeats, prefers_fit) = (repeats.map(Arc::new), options.asks_for_fit());
        Screening { method, treatment, repeats, poles: None, fill, prefers_fit }
    }

    /// The number of points in polar rows that follow the given ones.
    pub fn absent(&self) -> usize {
        self.repeats.as_ref().map_or(0, |repeats| repeats.absent())
    }

    /// Screens field `index` of the batch, and returns the numbers that the method is to take.
    /// A region gets all of them back, and fills the holes once it has put them on its grid.
    pub fn apply<'a>(
        &self,
        index: usize,
        (form, on_land): (Form, OnLand),
        mut numbers: &'a mut [f64],
    ) -> Result<(Repairs, &'a mut [f64])> {
        let holes = Holes::of(index, form, numbers)?;
        let fate = holes.as_ref().map(|holes| self.fate(holes, form, on_land)).transpose()?;
        let mut notices = Vec::new();
        if let Some(repeats) = &self.repeats
            && let Some((place, difference)) = repeats.reconcile(index, form, numbers)?
        {
            let message = format!(
                "the point repeats an earlier one and differs from it by {difference:.1e}, as \
                 packing can explain; the values of repeated points are averaged"
            );
            notices.push(Notice::new(NoticeKind::Averaged, message).at(place));
        }
        notices
            .extend(holes.as_ref().zip(fate.flatten()).and_then(|(holes, _)| self.notice(holes)));
        if self.method != Method::Regional {
            if let Some(repeats) = &self.repeats {
                numbers = repeats.remove(numbers, form.width());
            }
            match (fate.flatten(), &self.fill) {
                (Some(Missing::Smooth), Some(fill)) => fill.fill(form, numbers)?,
                (Some(_), _) => zero_missing(numbers),
                (None, _) => {}
            }
        }
        Ok((Repairs { notices, holes, are_left_out: fate == Some(None) }, numbers))
    }

    /// What is put in these holes, or `None` if they are left out.
    fn fate(&self, holes: &Holes, form: Form, on_land: OnLand) -> Result<Option<Missing>> {
        let fillable = self.fill.is_some() || self.method == Method::Regional;
        let refusal = Flaw::Missing { count: holes.count, points: holes.mask.len(), fillable };
        match self.treatment {
            Some(Missing::Refuse) => Err(refusal.at(holes.first)),
            _ if holes.is_everywhere() => Ok(Some(Missing::Zero)),
            Some(Missing::Land) if on_land != OnLand::Smooth && form.basis != Basis::Scalar => {
                Ok(Some(Missing::Zero))
            }
            Some(Missing::Land) if self.prefers_fit && self.method == Method::Fit => Ok(None),
            Some(Missing::Smooth | Missing::Land) if fillable => Ok(Some(Missing::Smooth)),
            Some(Missing::Smooth | Missing::Land) if self.method == Method::Fit => Ok(None),
            Some(Missing::Smooth | Missing::Land) => Err(refusal.at(holes.first)),
            treatment => Ok(treatment),
        }
    }

    /// The warning that says what became of the holes, unless they are only the absent rows.
    fn notice(&self, holes: &Holes) -> Option<Notice> {
        if holes.is_everywhere() {
            let message = "all values are missing, and so are the results".into();
            return Some(Notice::new(NoticeKind::EmptyField, message).of_field(holes.first.field));
        }
        let [count, points] = [holes.count, holes.mask.len()].map(|all| all - self.absent());
        let (share, what) = (100.0 * count as f64 / points as f64, in_words(self.treatment));
        let message =
            format!("the value is missing; {count} of {points} points ({share:.1}%) are {what}");
        (count > 0).then(|| Notice::new(NoticeKind::Filled, message).at(holes.first))
    }
}

/// What a treatment does with missing values, for a message.
pub(super) fn in_words(treatment: Option<Missing>) -> &'static str {
    match treatment {
        Some(Missing::Zero) => "taken as zero",
        Some(Missing::Land) => "taken as land; if they are gaps in the data, give `missing=smooth`",
        _ => "filled with a smooth continuation, so results are less sure near them",
    }
}
