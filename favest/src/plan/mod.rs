//! The public face of the transforms: it checks the input and hands it to an engine.

mod builder;
mod regular;

pub use builder::PlanBuilder;

use crate::coefficients::{Coefficients, ScalarCoefficients, Table};
use crate::engine::{Engine, Transform, Weights};
use crate::error::{Error, Result};
use crate::limits::{MAX_SAMPLE, check_length, check_values, within};
use crate::memory;
use crate::rule::Rule;
use crate::sample::{Sample, Samples, SamplesMut, Scalar, Value};
use crate::workers::Workers;
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Transforms on one rule at one degree, for any number of fields.
///
/// A transform fails if an array's length or the coefficients' degree is not the plan's, if a
/// sample is not finite or is larger than 1e250, or if memory is short. Such a refusal leaves
/// the output as it was.
///
/// Plans may be made, used, moved and dropped on any threads. Native plans run side by side;
/// NFFT3's take turns.
///
/// ```
/// use favest::{Plan, Rule};
///
/// let rule = Rule::gauss_legendre(8)?;
/// let mut plan = Plan::new(&rule, 8)?;
/// // The gradient of z = cos θ is sin θ to the north.
/// let field: Vec<[f64; 2]> = rule.angles().map(|[_, theta]| [0.0, theta.sin()]).collect();
/// let c = plan.forward(&field)?;
/// assert!(c.curl_free(1, 0).re > 2.8 && c.div_free(1, 0).norm() < 1e-10);
///
/// let potential: Vec<f64> = plan.adjoint_scalar(&c.velocity_potential(1.0)?)?;
/// assert!(rule.points().zip(potential).all(|([_, _, z], chi)| (z - chi).abs() < 1e-9));
/// # Ok::<(), favest::Error>(())
/// ```
pub struct Plan {
    rule: Rule,
    degree: usize,
    engine: Engine,
    workers: Workers,
    transform: Box<dyn Transform>,
}

impl Plan {
    /// A plan on NFFT3 with its default settings. Fails as [`PlanBuilder::build`] does.
    pub fn new(rule: &Rule, degree: usize) -> Result<Self> {
        Self::builder(rule, degree).build()
    }

    /// Starts a plan with a choice of engine, threads and accuracy.
    pub fn builder(rule: &Rule, degree: usize) -> PlanBuilder {
        PlanBuilder::new(rule, degree)
    }

    /// The points and weights.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// The highest degree, `L`.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// What does the sums.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The forward transform, `c_lm = Σ_k w_k conj(harmonic(x_k)) · T_k`. A radial part of the
    /// field adds nothing. Fails if the rule has no weights.
    pub fn forward<S: Sample>(&mut self, field: &[S]) -> Result<Coefficients> {
        let mut coefficients = Coefficients::zeros(self.degree)?;
        self.forward_into(field, &mut coefficients)?;
        Ok(coefficients)
    }

    /// [`forward`](Self::forward), into coefficients of the plan's degree.
    pub fn forward_into<S: Sample>(&mut self, field: &[S], out: &mut Coefficients) -> Result<()> {
        self.sum(Samples::new(field), Weights::Rule, &mut out.tables)
    }

    /// The adjoint transform, `T_k = Σ c_lm harmonic(x_k)`, without weights.
    pub fn adjoint<S: Sample>(&mut self, coefficients: &Coefficients) -> Result<Vec<S>> {
        self.new_field(&coefficients.tables)
    }

    /// [`adjoint`](Self::adjoint), into one sample for each point.
    pub fn adjoint_into<S: Sample>(&mut self, c: &Coefficients, field: &mut [S]) -> Result<()> {
        self.evaluate(&c.tables, SamplesMut::new(field))
    }

    /// The scalar forward transform, `c_lm = Σ_k w_k conj(Y_lm(x_k)) f_k`.
    pub fn forward_scalar<S: Scalar>(&mut self, field: &[S]) -> Result<ScalarCoefficients> {
        let mut out = ScalarCoefficients::zeros(self.degree)?;
        self.sum(Samples::new(field), Weights::Rule, slice::from_mut(&mut out.table))?;
        Ok(out)
    }

    /// The scalar adjoint transform, `f_k = Σ c_lm Y_lm(x_k)`.
    pub fn adjoint_scalar<S: Scalar>(&mut self, c: &ScalarCoefficients) -> Result<Vec<S>> {
        self.new_field(slice::from_ref(&c.table))
    }

    /// The best coefficients that the rule can give. On a regular grid they are exact up to
    /// [`Rule::resolved_degree`], twice as far as its weights reach, and a plan of a higher
    /// degree fails. On any other rule this is [`forward`](Self::forward).
    pub fn analyze<S: Sample>(&mut self, field: &[S]) -> Result<Coefficients> {
        let mut out = Coefficients::zeros(self.degree)?;
        self.analyze_tables(Samples::new(field), &mut out.tables)?;
        Ok(out)
    }

    /// [`analyze`](Self::analyze) for a scalar field.
    pub fn analyze_scalar<S: Scalar>(&mut self, field: &[S]) -> Result<ScalarCoefficients> {
        let mut out = ScalarCoefficients::zeros(self.degree)?;
        self.analyze_tables(Samples::new(field), slice::from_mut(&mut out.table))?;
        Ok(out)
    }

    fn analyze_tables(&mut self, samples: Samples, tables: &mut [Table]) -> Result<()> {
        let Some(grid) = regular::Regular::of(&self.rule, self.degree)? else {
            return self.sum(samples, Weights::Rule, tables);
        };
        self.check_samples(samples)?;
        let (layout, numbers) = grid.weigh(&self.workers, samples)?;
        self.sum(Samples { layout, numbers: &numbers }, Weights::None, tables)
    }

    /// The forward sum, with or without weights.
    pub(crate) fn sum(
        &mut self,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        if weights == Weights::Rule && !self.rule.has_weights() {
            return Err(Error::NoWeights);
        }
        self.check_tables(tables)?;
        self.check_samples(samples)?;
        let complex = samples.layout.complex;
        if complex {
            tables.iter_mut().try_for_each(Table::store_negative_orders)?;
        }
        self.transform.forward(&self.workers, samples, weights, tables)?;
        if !complex {
            tables.iter_mut().for_each(Table::make_real);
        }
        Ok(())
    }

    fn new_field<V: Value>(&mut self, tables: &[Table]) -> Result<Vec<V>> {
        self.check_tables(tables)?;
        let mut field = memory::zeroed("the field", self.rule.len())?;
        self.evaluate(tables, SamplesMut::new(&mut field))?;
        Ok(field)
    }

    pub(crate) fn evaluate(&mut self, tables: &[Table], samples: SamplesMut) -> Result<()> {
        self.check_tables(tables)?;
        check_length("samples", self.rule.len(), samples.numbers.len() / samples.layout.width())?;
        self.transform.adjoint(&self.workers, tables, samples)
    }

    fn check_tables(&self, tables: &[Table]) -> Result<()> {
        match tables[0].degree() {
            found if found == self.degree => Ok(()),
            found => Err(Error::DegreeMismatch { expected: self.degree, found }),
        }
    }

    pub(crate) fn check_samples(&self, samples: Samples) -> Result<()> {
        let width = samples.layout.width();
        check_length("samples", self.rule.len(), samples.numbers.len() / width)?;
        // A pass without branches says whether to look for the entry at all.
        let sound = AtomicBool::new(true);
        self.workers.run(samples.numbers.chunks(1 << 16), |numbers| {
            let scan = || numbers.iter().fold(true, |sound, &x| sound & within(x, MAX_SAMPLE));
            sound.fetch_and(pulp::Arch::new().dispatch(scan), Relaxed);
        });
        if sound.into_inner() {
            return Ok(());
        }
        check_values("sample", samples.numbers, width, MAX_SAMPLE)
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan")
            .field("rule", &self.rule)
            .field("degree", &self.degree)
            .field("engine", &self.engine)
            .field("threads", &self.workers.count())
            .finish()
    }
}
