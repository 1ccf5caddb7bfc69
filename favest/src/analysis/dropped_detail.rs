//! The warning that the two parts of a decomposition miss some of the wind.
//!
//! A fit has its residual at hand. A transform is an orthogonal projection, so by Parseval's
//! identity it misses `∫ |T|² - Σ |c|²` of the energy. The rule's weights give that integral
//! exactly only if they are exact for the degree. On other grids, and for a field with holes, the
//! estimate only says which field to compare with its synthesis, and that gives the share.

use super::Analysis;
use super::notice::{Notice, NoticeKind};
use super::route::analyzer::{Analyzer, Member};
use super::route::forward::Forward;
use crate::coefficients::Table;
use crate::engine::Expansion;
use crate::error::Result;
use crate::fields::Field;
use crate::memory;
use crate::methods::missing::Maskable;
use crate::plan::Workspace;
use crate::rule::Ring;
use crate::sample::{Basis, Form, Samples, SamplesMut};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The share of a field's root mean square that may be lost without a warning.
pub(super) const TOLERABLE_LOSS: f64 = 0.01;
/// The points that are converted to doubles at a time, which fit in the first-level cache.
const CHUNK: usize = 256;

/// A field's results, with the wind that they are to add up to.
pub(super) struct Watched<'a, T> {
    pub results: T,
    index: usize,
    wind: Vec<Field<'a>>,
}

impl<T: Maskable> Maskable for Watched<'_, T> {
    fn mark(&mut self, missing: &dyn Fn(usize) -> bool) -> Result<()> {
        self.results.mark(missing)
    }

    fn is_single(&self) -> bool {
        self.results.is_single()
    }
}

/// Finds the first field of a batch whose parts miss too much.
pub(super) struct DroppedDetail<'a> {
    analysis: &'a Analysis,
    /// Whether the loss would be news: the caller did not ask for it, and has no other warning.
    is_wanted: bool,
    /// The first such field so far. Later ones need no test.
    first: AtomicUsize,
}

impl<'a> DroppedDetail<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        use NoticeKind::{CellAreas, Inexact, WeightSum};
        let options = &analysis.options;
        let says_so = |notice: &Notice| matches!(notice.kind, CellAreas | Inexact | WeightSum);
        let is_wanted = options.degree.is_none()
            && !options.expects_noise()
            && !options.has_band()
            && !analysis.notices().iter().any(says_so);
        DroppedDetail { analysis, is_wanted, first: usize::MAX.into() }
    }

    pub fn watch<'b, T>(members: &[Member<'b>], results: Vec<T>) -> Vec<Watched<'b, T>> {
        let watched = |(index, (member, results)): (_, (&Member<'b>, T))| Watched {
            results,
            index,
            wind: member.fields().to_vec(),
        };
        members.iter().zip(results).enumerate().map(watched).collect()
    }

    /// The share of a wind that its transform misses, if that is too much.
    pub fn share<T>(
        &self,
        workspace: &mut Workspace,
        tables: &[Table],
        &Watched { index, ref wind, .. }: &Watched<T>,
    ) -> Result<Option<f64>> {
        let transforms = self.analysis.for_points()?.transforms();
        if !self.is_wanted || transforms.is_empty() || self.first.load(Relaxed) < index {
            return Ok(None);
        }
        let given: f64 = transforms.iter().zip(wind).map(|(on, &field)| energy(on, field)).sum();
        let estimate = 1.0 - tables.iter().map(|table| table.dot(table)).sum::<f64>() / given;
        // Half the limit leaves room for the error of the weights. Holes make the estimate NaN.
        if given == 0.0 || estimate.abs() < TOLERABLE_LOSS.powi(2) / 2.0 {
            return Ok(None);
        }
        let is_exact = |on: &Forward| {
            on.screening.absent() == 0
                && on.plan.rule().grid().is_none_or(|grid| grid.exact_degree() >= on.plan.degree())
        };
        // A Cartesian field may have a radial part, which is no detail.
        let is_tangent = wind[0].form().basis != Basis::Cartesian;
        let mut share = estimate;
        if !(given.is_finite() && is_tangent && transforms.iter().all(is_exact)) {
            let [mut missed, mut all] = [0.0; 2];
            for (component, (on, &field)) in transforms.iter().zip(wind).enumerate() {
                let sums = misfit(workspace, on, tables, (component, field))?;
                (missed, all) = (missed + sums[0], all + sums[1]);
            }
            share = missed / all;
        }
        Ok((share.sqrt() > TOLERABLE_LOSS).then(|| {
            self.first.fetch_min(index, Relaxed);
            share.sqrt()
        }))
    }

    /// Adds the warning to a batch's notices, from each field's [`share`](Self::share) or its fit.
    pub fn tell(&self, shares: Vec<Option<f64>>, mut notices: Vec<Notice>) -> Vec<Notice> {
        let Ok(analyzer) = self.analysis.for_points() else { return notices };
        let of_transforms = shares.into_iter().enumerate().filter_map(|(k, s)| Some((k, s?)));
        let of_fits = notices.iter().filter_map(|fit| Some((fit.field?, fit.quality?.residual)));
        let first = of_transforms.chain(of_fits).find(|&(_, share)| share > TOLERABLE_LOSS);
        if let Some((field, share)) = first.filter(|_| self.is_wanted) {
            let message = format!(
                "the two parts miss {:.1}% of the wind (rms), which is noise or detail {}",
                100.0 * share,
                remedy(analyzer)
            );
            notices.push(Notice::new(NoticeKind::DroppedDetail, message).of_field(field));
        }
        notices
    }
}

fn remedy(analyzer: &Analyzer) -> String {
    let (rule, degree) = (analyzer.plan().rule(), analyzer.plan().degree());
    // Degree `L` has as many coefficients as `(L+1)² - 1` points have values.
    let most = rule.len().isqrt() - 1;
    let remedy = match analyzer {
        Analyzer::Fit(_) if rule.resolved_degree().is_none() && most > degree => {
            format!("beyond degree {degree}; a higher `degree`, up to {most}, keeps more of it")
        }
        _ => "that these points do not resolve; start from finer data if you have them".into(),
    };
    format!("{remedy}, or give `degree={degree}` to accept the loss")
}

/// The distinct point that each given one is, with its weight. A repeat has none.
fn weights(on: &Forward, len: usize) -> impl Iterator<Item = (usize, f64)> {
    let (rule, mut unseen) = (on.plan.rule(), 0);
    (0..len).map(move |point| {
        let index = on.screening.repeats.as_ref().map_or(point, |all| all.distinct_index(point));
        let is_new = index == unseen;
        unseen += usize::from(is_new);
        (index, if is_new { rule.weight(index) } else { 0.0 })
    })
}

/// `Σ w |T|²`.
fn energy(on: &Forward, field: Field) -> f64 {
    let width = field.form().width();
    let mut total = 0.0;
    match on.plan.rule().rings() {
        Some(rings) if rings.slots.is_none() && on.screening.repeats.is_none() => {
            for ring in &rings.rings {
                total += ring.weight * field.part(ring.slots()).squares();
            }
        }
        _ => {
            let all = || weights(on, field.len()).map(|(_, weight)| weight).collect();
            let weights = on.point_weights.get_or_init(all);
            let mut buffer = [0.0; CHUNK * 6];
            for (first, weights) in (0..).step_by(CHUNK).zip(weights.chunks(CHUNK)) {
                let numbers = &mut buffer[..weights.len() * width];
                field.read(first, numbers);
                for (value, weight) in numbers.chunks_exact(width).zip(weights) {
                    total += weight * value.iter().map(|x| x * x).sum::<f64>();
                }
            }
        }
    }
    total
}

/// `Σ w |T - synthesis|²` and `Σ w |T|²` of a wind or of one staggered component. Holes are left
/// out, and so are the poles, whose rows the analysis may have replaced.
fn misfit(
    workspace: &mut Workspace,
    on: &Forward,
    tables: &[Table],
    (component, field): (usize, Field),
) -> Result<[f64; 2]> {
    let (rule, form) = (on.plan.rule(), Form { basis: Basis::EastNorth, ..field.form() });
    let mut found = memory::zeroed("the sum of the two parts", rule.len() * form.width())?;
    let out = SamplesMut { form, numbers: &mut found }.into();
    workspace.on_plan(&on.plan, |own| own.evaluate(Expansion::of(form.basis, tables), out))?;
    let distinct = |point| on.screening.repeats.as_ref().map_or(point, |r| r.distinct_index(point));
    let (given_form, given) = Samples { form: field.form(), numbers: &field.to_doubles()? }
        .to_tangent(|point| rule.frame(distinct(point)))?;
    let poles = rule.rings().into_iter().flat_map(|all| &all.rings).filter(|ring| ring.is_pole());
    let poles: Vec<Range<usize>> = poles.map(Ring::slots).collect();
    let mut sums = [0.0; 2];
    for (value, (index, weight)) in given.chunks(given_form.width()).zip(weights(on, field.len())) {
        let slot = rule.rings().map_or(index, |rings| rings.slot(index));
        if value.iter().all(|x| x.is_finite()) && !poles.iter().any(|pole| pole.contains(&slot)) {
            let found = &found[index * form.width() + component * form.parts()..];
            for (value, found) in value.iter().zip(found) {
                sums[0] += weight * (value - found).powi(2);
                sums[1] += weight * value * value;
            }
        }
    }
    Ok(sums)
}
