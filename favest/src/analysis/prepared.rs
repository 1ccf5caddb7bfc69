//! An analysis that is prepared once, for any number of batches.

use super::choice::{Choice, Route, choose};
use super::least_squares::{LeastSquares, Report};
use super::synthesis::{Synthesis, destinations};
use super::transform::Transform;
use super::{Method, Notice, Options, Output, Positions, Step};
use crate::coefficients::Coefficients;
use crate::error::Result;
use crate::fields::{Field, Fields, FieldsMut};
use crate::fit::vector_fields;
use crate::plan::{Plan, Workspace};
use std::sync::OnceLock;

/// The way from fields on given positions to their coefficients and their Helmholtz parts.
///
/// It is prepared once and used through `&self`, from any number of threads at once. Fields are
/// east and north or Cartesian, real or complex, and NaN or infinity marks a missing value.
///
/// ```
/// use favest::analysis::{Analysis, Options, Output, Positions};
/// use favest::{Fields, FieldsMut, Rule};
///
/// let rule = Rule::gauss_legendre(8)?;
/// let mut options = Options::default();
/// options.radius = 1.0;
/// let analysis = Analysis::new(&Positions::from(rule.clone()), &options)?;
///
/// // A solid rotation, whose stream function is -z.
/// let wind: Vec<[f64; 3]> = rule.points().map(|[x, y, _]| [-y, x, 0.0]).collect();
/// let mut psi = vec![0.0_f64; rule.len()];
/// let outputs = [(Output::StreamFunction, FieldsMut::scalar(&mut psi))];
/// let notices = analysis.helmholtz(&Fields::interleaved(&wind), outputs)?;
/// assert!(notices.is_empty());
/// assert!(rule.points().zip(psi).all(|([_, _, z], psi)| (psi + z).abs() < 1e-12));
/// # Ok::<(), favest::Error>(())
/// ```
pub struct Analysis {
    positions: Positions,
    options: Options,
    solver: Solver,
    notices: Vec<Notice>,
    /// Made when first needed, as coefficients alone need no second plan.
    synthesis: OnceLock<Synthesis>,
}

enum Solver {
    Transform(Transform),
    Fit(LeastSquares),
}

impl Analysis {
    /// Recognises the grid, chooses the method and the degree, and makes the plan.
    ///
    /// Fails with [`Error::Unsuitable`](crate::Error::Unsuitable) if the points do not suit the
    /// method or give no default degree. It also fails for a point that is not on the sphere, for
    /// an option that is out of range, and as [`PlanBuilder::build`](crate::PlanBuilder::build)
    /// does.
    pub fn new(positions: &Positions, options: &Options) -> Result<Self> {
        options.check_radius()?;
        let Choice { route, rule, degree, notices } = choose(positions, options)?;
        let solver = match route {
            Route::Transform(repeats) => {
                Solver::Transform(Transform::new(options.plan(&rule, degree)?, repeats))
            }
            Route::Fit => {
                Solver::Fit(LeastSquares::new(&rule, positions.weights(), degree, options)?)
            }
        };
        let (positions, options) = (positions.clone(), options.clone());
        Ok(Analysis { positions, options, solver, notices, synthesis: OnceLock::new() })
    }

    /// The highest degree, as given or chosen.
    pub fn degree(&self) -> usize {
        self.plan().degree()
    }

    /// The method that was chosen, which is never [`Method::Best`].
    pub fn method(&self) -> Method {
        match self.solver {
            Solver::Transform(_) => Method::Transform,
            Solver::Fit(_) => Method::Fit,
        }
    }

    /// The notices that hold for every field. Each batch returns its own besides.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The coefficients of each field, and the batch's notices.
    ///
    /// Fails with [`Error::Value`](crate::Error::Value) for a value that the method cannot take,
    /// with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback says so, for
    /// arrays that are no whole number of vector fields, and if memory is short.
    pub fn coefficients(&self, fields: &Fields) -> Result<(Vec<Coefficients>, Vec<Notice>)> {
        let jobs = self.numbered(fields)?;
        let results = self.plan().each(jobs, |workspace, (index, field)| {
            let result = match &self.solver {
                Solver::Transform(transform) => {
                    let mut coefficients = Coefficients::zeros(self.degree())?;
                    transform.analyze(workspace, index, field, &mut coefficients.tables)?;
                    (coefficients, None)
                }
                Solver::Fit(fit) => {
                    let (coefficients, report) =
                        fit.analyze(workspace, index, field, &self.options)?;
                    (coefficients, Some(report))
                }
            };
            self.options.report(Step::Finished { field: index })?;
            Ok(result)
        })?;
        let (coefficients, reports) = results.into_iter().unzip();
        Ok((coefficients, self.batch_notices(reports)?))
    }

    /// Writes each chosen output of each field into its array, and returns the batch's notices.
    /// What is not asked for is not computed.
    ///
    /// Each array holds one scalar field for each of `fields`, on [`Options::points`] or else on
    /// the input's positions. A real array gets the real part of a complex result.
    ///
    /// Fails as [`coefficients`](Self::coefficients) does, for an array of another size, and for
    /// an output that is named twice. The arrays may then be partly written.
    pub fn helmholtz<'a>(
        &self,
        fields: &Fields,
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
    ) -> Result<Vec<Notice>> {
        let (fields, synthesis) = (self.numbered(fields)?, self.synthesis()?);
        let destinations = destinations(outputs, fields.len(), synthesis.len())?;
        let shares_plan = !self.needs_second_plan();
        let jobs = fields.into_iter().zip(destinations).collect();
        let reports = self.plan().each(jobs, |workspace, ((index, field), destination)| {
            let write = |workspace: &mut Workspace, tables: &_| match shares_plan {
                true => synthesis.write(workspace, tables, destination),
                false => {
                    synthesis.plan().with_workspace(|own| synthesis.write(own, tables, destination))
                }
            };
            let report = match &self.solver {
                Solver::Transform(transform) => workspace.with_tables(|workspace, tables| {
                    transform.analyze(workspace, index, field, tables)?;
                    write(workspace, tables).map(|()| None)
                })?,
                Solver::Fit(fit) => {
                    let (coefficients, report) =
                        fit.analyze(workspace, index, field, &self.options)?;
                    write(workspace, &coefficients.tables)?;
                    Some(report)
                }
            };
            self.options.report(Step::Finished { field: index })?;
            Ok(report)
        })?;
        self.batch_notices(reports)
    }

    fn plan(&self) -> &Plan {
        match &self.solver {
            Solver::Transform(transform) => &transform.plan,
            Solver::Fit(fit) => fit.fitter.plan(),
        }
    }

    fn numbered<'a>(&self, fields: &Fields<'a>) -> Result<Vec<(usize, Field<'a>)>> {
        Ok(vector_fields(fields, self.positions.len())?.into_iter().enumerate().collect())
    }

    fn batch_notices(&self, reports: Vec<Option<Report>>) -> Result<Vec<Notice>> {
        match &self.solver {
            Solver::Transform(_) => Ok(Vec::new()),
            Solver::Fit(fit) => fit.notices(reports.into_iter().flatten().collect(), &self.options),
        }
    }

    fn needs_second_plan(&self) -> bool {
        // A grid would give each copy of a pole its own east, which x, y and z cannot record.
        let invents_longitudes =
            self.positions.may_lack_longitudes() && self.plan().rule().grid().is_some();
        self.options.points.is_some() || invents_longitudes
    }

    fn synthesis(&self) -> Result<&Synthesis> {
        if let Some(synthesis) = self.synthesis.get() {
            return Ok(synthesis);
        }
        let synthesis = if self.needs_second_plan() {
            let points = self.options.points.as_ref().unwrap_or(&self.positions);
            Synthesis::new(points, self.degree(), &self.options)?
        } else {
            let repeats = match &self.solver {
                Solver::Transform(transform) => transform.repeats.clone(),
                Solver::Fit(_) => None,
            };
            Synthesis::on_plan(self.plan().clone(), repeats, &self.options)
        };
        Ok(self.synthesis.get_or_init(|| synthesis))
    }
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analysis")
            .field("method", &self.method())
            .field("plan", self.plan())
            .finish_non_exhaustive()
    }
}
