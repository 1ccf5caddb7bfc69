//! The one step before any method: it finds a field's holes, settles what becomes of them, and
//! gives each repeated point one value.

use crate::analysis::{Method, Notice, NoticeKind, Options};
use crate::error::{Flaw, Result};
use crate::geometry::Repeats;
use crate::methods::missing::{Holes, Missing, RingFill, zero_missing};
use crate::rule::Rule;
use crate::sample::Form;
use std::sync::Arc;

pub(crate) struct Screening {
    method: Method,
    /// Without one, a fit leaves the points out, and gives results there too.
    pub treatment: Option<Missing>,
    /// The given points that repeat earlier ones.
    pub repeats: Option<Arc<Repeats>>,
    /// `None` unless the points are a global grid of rings.
    fill: Option<RingFill>,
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
        Screening { method, treatment, repeats: repeats.map(Arc::new), fill }
    }

    /// Screens field `index` of the batch, and returns the numbers that the method is to take.
    /// A region gets all of them back, and fills the holes once it has put them on its grid.
    pub fn apply<'a>(
        &self,
        index: usize,
        form: Form,
        mut numbers: &'a mut [f64],
    ) -> Result<(Repairs, &'a mut [f64])> {
        let holes = Holes::of(index, form, numbers)?;
        let fate = holes.as_ref().map(|holes| self.fate(holes)).transpose()?;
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
        notices.extend(holes.as_ref().zip(fate.flatten()).map(|(holes, fate)| notice(holes, fate)));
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
    fn fate(&self, holes: &Holes) -> Result<Option<Missing>> {
        let fillable = self.fill.is_some() || self.method == Method::Regional;
        let refusal = Flaw::Missing { count: holes.count, points: holes.mask.len(), fillable };
        match self.treatment {
            Some(Missing::Refuse) => Err(refusal.at(holes.first)),
            _ if holes.is_everywhere() => Ok(Some(Missing::Zero)),
            Some(Missing::Smooth) if !fillable && self.method == Method::Fit => Ok(None),
            Some(Missing::Smooth) if !fillable => Err(refusal.at(holes.first)),
            treatment => Ok(treatment),
        }
    }
}

/// The warning that says what became of the holes.
fn notice(holes: &Holes, fate: Missing) -> Notice {
    if holes.is_everywhere() {
        let message = "all values are missing, and so are the results".into();
        return Notice::new(NoticeKind::EmptyField, message).of_field(holes.first.field);
    }
    let (count, points, what) = (holes.count, holes.mask.len(), in_words(Some(fate)));
    let share = 100.0 * count as f64 / points as f64;
    let message =
        format!("the value is missing; {count} of {points} points ({share:.1}%) are {what}");
    Notice::new(NoticeKind::Filled, message).at(holes.first)
}

/// What a treatment does with missing values, for a message.
pub(super) fn in_words(treatment: Option<Missing>) -> &'static str {
    match treatment {
        Some(Missing::Zero) => "taken as zero",
        _ => "filled with a smooth continuation, so results are less sure near them",
    }
}
