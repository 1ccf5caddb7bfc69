//! The public face of the transforms: it checks the input and hands it to an engine.

mod batch;
mod builder;
mod workspace;

pub use batch::Harmonics;
pub use builder::PlanBuilder;
pub(crate) use workspace::Workspace;

use crate::coefficients::{Coefficients, ScalarCoefficients, Table};
use crate::engine::{Engine, Expansion, Precomputed, Weights};
use crate::error::Result;
use crate::memory;
use crate::rule::Rule;
use crate::sample::{Sample, Samples, SamplesMut, Scalar, Value};
use crate::workers::Workers;
use std::slice;
use std::sync::{Arc, Mutex};

/// Transforms on one rule at one degree, for any number of fields.
///
/// A transform fails if an array's length or the coefficients' degree is not the plan's, if a
/// sample is not finite or is larger than 1e250, or if memory is short. Such a refusal leaves
/// the output as it was.
///
/// A plan's tables never change, and each call borrows working memory from a pool. So a clone is
/// cheap, and any number of threads may use one plan at once, through clones or through the
/// [batch methods](Self::forward_batch). Native transforms run side by side; NFFT3's take turns.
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
#[derive(Clone)]
pub struct Plan(Arc<Shared>);

struct Shared {
    rule: Rule,
    degree: usize,
    order: usize,
    engine: Engine,
    workers: Workers,
    tables: Arc<dyn Precomputed>,
    /// The working memory that no call is using.
    idle: Mutex<Vec<workspace::Buffers>>,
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
        &self.0.rule
    }

    /// The highest degree, `L`.
    pub fn degree(&self) -> usize {
        self.0.degree
    }

    /// The highest order, which is the degree unless it was [limited](PlanBuilder::order).
    pub(crate) fn order(&self) -> usize {
        self.0.order
    }

    /// Whether the native engine takes the points as scattered, and not as rings.
    pub(crate) fn interpolates(&self) -> bool {
        self.0.tables.interpolates()
    }

    /// What does the sums.
    pub fn engine(&self) -> Engine {
        self.0.engine
    }

    /// The forward transform, `c_lm = Σ_k w_k conj(harmonic(x_k)) · T_k`. A radial part of the
    /// field adds nothing. Fails if the rule has no weights.
    pub fn forward<S: Sample>(&mut self, field: &[S]) -> Result<Coefficients> {
        let mut coefficients = Coefficients::zeros(self.degree())?;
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
        let mut out = ScalarCoefficients::zeros(self.degree())?;
        self.sum(Samples::new(field), Weights::Rule, slice::from_mut(&mut out.table))?;
        Ok(out)
    }

    /// The scalar adjoint transform, `f_k = Σ c_lm Y_lm(x_k)`.
    pub fn adjoint_scalar<S: Scalar>(&mut self, c: &ScalarCoefficients) -> Result<Vec<S>> {
        self.new_field(slice::from_ref(&c.table))
    }

    /// The best coefficients that the rule can give. On a grid with regular or
    /// [other](crate::Grid::OtherLatitudes) latitudes they are exact up to
    /// [`Rule::resolved_degree`], at least twice as far as its weights reach, and a plan of a higher
    /// degree fails. On any other rule this is [`forward`](Self::forward).
    pub fn analyze<S: Sample>(&mut self, field: &[S]) -> Result<Coefficients> {
        let mut out = Coefficients::zeros(self.degree())?;
        self.sum(Samples::new(field), Weights::Exact, &mut out.tables)?;
        Ok(out)
    }

    /// [`analyze`](Self::analyze) for a scalar field.
    pub fn analyze_scalar<S: Scalar>(&mut self, field: &[S]) -> Result<ScalarCoefficients> {
        let mut out = ScalarCoefficients::zeros(self.degree())?;
        self.sum(Samples::new(field), Weights::Exact, slice::from_mut(&mut out.table))?;
        Ok(out)
    }

    /// [`Workspace::sum`] of one field.
    pub(crate) fn sum(
        &self,
        samples: Samples,
        weights: Weights,
        tables: &mut [Table],
    ) -> Result<()> {
        self.with_workspace(|workspace| workspace.sum(samples.into(), weights, tables))
    }

    fn new_field<V: Value>(&self, tables: &[Table]) -> Result<Vec<V>> {
        self.check_table(&tables[0])?;
        let mut field = memory::zeroed("the field", self.rule().len())?;
        self.evaluate(tables, SamplesMut::new(&mut field))?;
        Ok(field)
    }

    /// [`Workspace::evaluate`] of one field's own tables.
    pub(crate) fn evaluate(&self, tables: &[Table], samples: SamplesMut) -> Result<()> {
        let expansion = Expansion::of(samples.form.basis, tables);
        self.with_workspace(|workspace| workspace.evaluate(expansion, samples.into()))
    }

    pub(crate) fn check_samples(&self, samples: Samples) -> Result<()> {
        self.check_field(&self.0.workers, samples.into())
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan")
            .field("rule", self.rule())
            .field("degree", &self.degree())
            .field("engine", &self.engine())
            .field("threads", &self.0.workers.count())
            .finish()
    }
}
