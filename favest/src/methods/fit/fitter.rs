//! A fit that is prepared once, for any number of fields.

use super::condensed::Condenser;
use super::descent::Listener;
use super::noise::Noise;
use super::points::Points;
use super::probe::{Mask, UNDETERMINED, Verdict, WELL_CONDITIONED, probe};
use super::{Fit, FitOptions, Penalty, WHAT};
use crate::coefficients::Table;
use crate::engine::Precision;
use crate::error::{Error, Result};
use crate::fields::{Field, Fields};
use crate::limits::{
    MAX_SAMPLE, binary_scale, check_degree, check_length, check_range, check_values,
};
use crate::plan::{Plan, Workspace};
use crate::rule::Rule;
use crate::sample::{Basis, Form, Samples};
use crate::{memory, process};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// The real tables that a solver holds at once: five pairs, and one for the result.
pub(super) const TABLES: usize = 12;
/// The masks whose verdicts are kept: one for each of the 137 levels of ECMWF's model, and more.
const KEPT_VERDICTS: usize = 160;
/// The masks whose weights are kept, which take a field's worth of memory each.
const KEPT_WEIGHTS: usize = 4;
/// The iterations within which a fit counts as quick. Even meshes take 15 to 60.
const QUICK: usize = 100;

/// [`fit`](super::fit()) for many fields on the same points. They share one plan, and one test of
/// whether the points determine the degree.
///
/// ```
/// use favest::{Fields, FitOptions, Fitter, Rule};
///
/// let rule = Rule::healpix(4)?;
/// let rotation = |speed: f64| rule.points().map(move |[x, y, _]| [-speed * y, speed * x, 0.0]);
/// let winds: Vec<[f64; 3]> = rotation(1.0).chain(rotation(2.0)).collect();
/// let fits = Fitter::new(&rule, 6, &FitOptions::default())?.fit(&Fields::interleaved(&winds))?;
/// let ratio = fits[1].coefficients.div_free(1, 0) / fits[0].coefficients.div_free(1, 0);
/// assert!((ratio - 2.0).norm() < 1e-10);
/// # Ok::<(), favest::Error>(())
/// ```
pub struct Fitter {
    plan: Plan,
    pub(super) options: FitOptions,
    pub(crate) noise: Option<Noise>,
    pub(super) condenser: Condenser,
    /// Recent verdicts by mask. `None` means that a thread is still probing that mask.
    verdicts: Mutex<VecDeque<(Mask, Basis, Option<Verdict>)>>,
    /// The points that have a weight.
    whole: Arc<Points>,
    /// Those of the latest fields that lacked some points.
    partial: Mutex<VecDeque<Arc<Points>>>,
}

/// One field, checked and ready to be fitted.
pub(crate) struct Data {
    pub points: Arc<Points>,
    /// The first number that was missing, and how many points were left out.
    pub missing: Option<(usize, usize)>,
    pub form: Form,
    /// A scalar or east and north, over the `scale`, and zero where masked.
    pub numbers: Vec<f64>,
    /// A power of two that keeps the squares of the numbers in range.
    pub scale: f64,
}

impl Fitter {
    /// Makes the plan. Fails as a [`Plan`] does, for an option that is out of range, and for
    /// weights that are negative or all zero.
    pub fn new(rule: &Rule, degree: usize, options: &FitOptions) -> Result<Self> {
        check_range("the smoothness", options.smoothness, 0.0..=1e100)?;
        check_range("the tolerance", options.tolerance, 0.0..=1.0)?;
        check_degree(degree)?;
        memory::require(WHAT, TABLES * Table::half_bytes(degree))?;
        options.weights.as_deref().map(|weights| check_weights(rule.len(), weights)).transpose()?;
        let plan =
            Plan::builder(rule, degree).engine(options.engine).threads(options.threads).build()?;
        let mut weights = memory::zeroed(WHAT, rule.len())?;
        match &options.weights {
            Some(given) => weights.copy_from_slice(given),
            None => weights.fill(1.0),
        }
        let (whole, (verdicts, partial)) = (Points::new(weights), Default::default());
        let (options, condenser) = (options.clone(), Condenser::new(&plan));
        Ok(Fitter { plan, options, noise: None, condenser, verdicts, whole, partial })
    }

    /// Fits each field of a batch.
    ///
    /// Fails for arrays that are no whole number of vector fields, for a sample that has a weight
    /// and is not finite or is larger than 1e250, and if memory is short.
    pub fn fit(&self, fields: &Fields) -> Result<Vec<Fit>> {
        let fields = vector_fields(fields, self.plan.rule().len())?;
        if !fields.is_empty() {
            self.plan.with_workspace(|workspace| self.plain_verdict(workspace))?;
        }
        self.plan
            .each(fields, |workspace, field| self.fit_plainly(workspace, field, &mut |_, _| Ok(())))
    }

    pub(super) fn fit_one(
        &self,
        field: Field,
        progress: &mut dyn FnMut(usize, f64),
    ) -> Result<Fit> {
        let mut progress = |iteration, factor| {
            progress(iteration, factor);
            Ok(())
        };
        self.plan.with_workspace(|workspace| self.fit_plainly(workspace, field, &mut progress))
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The points that have a weight and are not `left_out`, which may be empty.
    pub(crate) fn points_without(&self, left_out: &[bool]) -> Arc<Points> {
        let given = &self.whole.given.factors;
        if !left_out.iter().zip(&**given).any(|(&out, &weight)| out && weight > 0.0) {
            return self.whole.clone();
        }
        let new = self.new_points_without(left_out);
        let Some(mut partial) = process::lock(&self.partial) else { return new };
        if let Some(known) = partial.iter().find(|known| known.mask == new.mask) {
            return known.clone();
        }
        partial.truncate(KEPT_WEIGHTS - 1);
        partial.push_front(new.clone());
        new
    }

    /// [`points_without`](Self::points_without), for a set that no other field will have.
    pub(super) fn new_points_without(&self, left_out: &[bool]) -> Arc<Points> {
        let kept = |(&weight, &out): (&f64, &bool)| if out { 0.0 } else { weight };
        Points::new(self.whole.given.factors.iter().zip(left_out).map(kept).collect())
    }

    /// The same fit, for data whose errors are known.
    pub(crate) fn with_noise(self, noise: Option<Noise>) -> Self {
        Fitter { noise, ..self }
    }

    /// The components that make one value: two for a speed along a line of sight.
    pub(crate) fn components_per_value(&self) -> usize {
        1 + usize::from(self.noise.as_ref().is_some_and(|noise| noise.is_along))
    }

    /// Checks a field, and masks the samples that have no weight or are `left_out`, which may be
    /// empty.
    pub(crate) fn data(&self, field: Field, left_out: &[bool]) -> Result<Data> {
        let (rule, form) = (self.plan.rule(), field.form());
        check_length("samples", rule.len(), field.len())?;
        let (points, mut missing) = (self.points_without(left_out), None);
        let mut numbers = memory::zeroed(WHAT, field.len() * form.width())?;
        field.read(0, &mut numbers);
        for point in points.mask.absent(rule.len()) {
            let value = &mut numbers[point * form.width()..][..form.width()];
            if self.whole.mask.has(point) {
                let at = value.iter().position(|number| !number.is_finite()).unwrap_or(0);
                missing.get_or_insert((point * form.width() + at, 0)).1 += 1;
            }
            value.fill(0.0);
        }
        check_values("sample", &numbers, form.width(), MAX_SAMPLE)?;
        let (form, mut numbers) = match form.basis {
            Basis::Cartesian => {
                Samples { form, numbers: &numbers }.to_tangent(|index| rule.frame(index))?
            }
            _ => (form, numbers),
        };
        let scale = binary_scale(numbers.iter().copied());
        numbers.iter_mut().for_each(|number| *number *= scale.recip());
        Ok(Data { points, missing, form, numbers, scale })
    }

    /// Fits a whole field as the options say.
    fn fit_plainly(
        &self,
        workspace: &mut Workspace,
        field: Field,
        progress: Listener,
    ) -> Result<Fit> {
        let (data, listeners) =
            (self.data(field, &[])?, [&mut |_, _| Ok(()), &mut *progress as Listener]);
        let verdict = self.plain_verdict(workspace)?;
        Ok(self
            .solve(workspace, (&data, verdict), Penalty::Plain, listeners)?
            .finish(workspace, false)?
            .0)
    }

    fn plain_verdict(&self, workspace: &mut Workspace) -> Result<Verdict> {
        self.verdict(workspace, &self.whole, Basis::EastNorth, &mut |_| Ok(()))
    }

    /// Whether a fit without the points that are `left_out`, which may be empty, is quick and does
    /// not amplify noise.
    pub(crate) fn is_well_conditioned(
        &self,
        workspace: &mut Workspace,
        left_out: &[bool],
        progress: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<bool> {
        // The probe gains about four digits, and a fit twelve.
        let limits = (WELL_CONDITIONED, self.options.max_iterations.min(QUICK) / 3);
        let (points, basis) = (self.points_without(left_out), Basis::EastNorth);
        let verdict = self.probe(workspace, (&points, basis), limits, progress)?;
        // A longer probe would take the same steps.
        if let Verdict::Determined { .. } = verdict {
            self.remember((&points.mask, basis), Some(verdict));
        }
        Ok(matches!(verdict, Verdict::Determined { .. }))
    }

    fn probe(
        &self,
        workspace: &mut Workspace,
        (points, basis): (&Points, Basis),
        limits: (f64, usize),
        progress: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<Verdict> {
        let normal = |workspace: &mut Workspace, form| {
            points.operator(self.noise.as_ref(), basis, true)?.normal(
                workspace,
                form,
                Some(&self.condenser),
            )
        };
        let count = points.mask.count() / self.components_per_value();
        // The verdict is kept, so it must not depend on what the first field's results needed.
        workspace.at(Precision::Double, |workspace| {
            probe(workspace, (count, basis), normal, self.plan.degree(), limits, progress)
        })
    }

    /// Replaces what is known of a mask.
    fn remember(&self, (mask, basis): (&Mask, Basis), verdict: Option<Verdict>) {
        let Some(mut verdicts) = process::lock(&self.verdicts) else { return };
        verdicts.retain(|known| (&known.0, known.1) != (mask, basis));
        verdicts.truncate(KEPT_VERDICTS - 1);
        if verdict.is_some() {
            verdicts.push_front((mask.clone(), basis, verdict));
        }
    }

    /// The same fit at another degree.
    pub(crate) fn with_degree(&self, degree: usize) -> Result<Self> {
        Ok(Self::new(self.plan.rule(), degree, &self.options)?.with_noise(self.noise.clone()))
    }

    /// Whether the points of a mask determine the degree, for scalars or for east and north. Only
    /// a new mask is probed.
    pub(crate) fn verdict(
        &self,
        workspace: &mut Workspace,
        points: &Points,
        basis: Basis,
        progress: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<Verdict> {
        let (mask, verdicts) = (&points.mask, || process::lock(&self.verdicts));
        let is_ours = |known: &(Mask, Basis, _)| (&known.0, known.1) == (mask, basis);
        let is_first = if let Some(mut verdicts) = verdicts() {
            match verdicts.iter().find(|known| is_ours(known)) {
                Some((.., Some(verdict))) => return Ok(*verdict),
                Some(_) => false,
                None => {
                    verdicts.truncate(KEPT_VERDICTS - 1);
                    verdicts.push_front((mask.clone(), basis, None));
                    true
                }
            }
        } else {
            true
        };
        // Waiting for another thread's probe could deadlock the pool, so this thread repeats the
        // probe, without reporting progress.
        let mut progress = |iteration| if is_first { progress(iteration) } else { Ok(()) };
        let limits = (UNDETERMINED, self.options.max_iterations);
        let verdict = self.probe(workspace, (points, basis), limits, &mut progress);
        self.remember((mask, basis), verdict.as_ref().ok().copied());
        verdict
    }
}

impl std::fmt::Debug for Fitter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fitter").field("plan", &self.plan).finish_non_exhaustive()
    }
}

/// The fields of a batch, which must not be scalars.
pub(crate) fn vector_fields<'a>(fields: &Fields<'a>, points: usize) -> Result<Vec<Field<'a>>> {
    let fields = fields.split(points)?;
    if fields.iter().any(|field| field.form().basis == Basis::Scalar) {
        return Err(Error::out_of_range("the number of components", 1, "2 or 3, for a vector"));
    }
    Ok(fields)
}

fn check_weights(points: usize, weights: &[f64]) -> Result<()> {
    check_length("data weights", points, weights.len())?;
    check_values("data weight", weights, 1, MAX_SAMPLE)?;
    if let Some(index) = weights.iter().position(|&weight| weight < 0.0) {
        let allowed = format!("zero or more (it is weight {index})");
        return Err(Error::out_of_range("a data weight", weights[index], allowed));
    }
    if weights.iter().all(|&weight| weight == 0.0) {
        return Err(Error::out_of_range("the sum of the data weights", 0.0, "positive"));
    }
    Ok(())
}
