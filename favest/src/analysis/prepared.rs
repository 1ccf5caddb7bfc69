//! An analysis that is prepared once, for any number of batches.

use super::choice::{Choice, Route, choose};
use super::least_squares::LeastSquares;
use super::solver::{Given, Solver};
use super::staggered::Staggered;
use super::synthesis::{Synthesis, destinations};
use super::transform::Transform;
use super::{Method, Notice, Options, Output, Positions};
use crate::coefficients::{Coefficients, ScalarCoefficients, Table};
use crate::error::Result;
use crate::fields::{Fields, FieldsMut};
use crate::plan::{Plan, Workspace};
use std::iter::repeat;
use std::mem::swap;
use std::sync::OnceLock;

/// The way from fields on given positions to their coefficients and what follows from them.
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
    pub(super) solver: Solver,
    notices: Vec<Notice>,
    /// Made when first needed, as coefficients alone need no second plan.
    synthesis: OnceLock<Synthesis>,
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
        Ok(Self::with_solver(positions, options, solver, notices))
    }

    /// Prepares for winds whose eastward and northward components each lie on a global grid of
    /// their own, as on Arakawa's C and D grids. The analysis is exact up to the degree that both
    /// resolve, which is the default.
    ///
    /// Give the fields as [`Fields::east_north`], whose two arrays may then differ in length.
    /// Results are on [`Options::points`], or else on the positions of `east`.
    ///
    /// Fails as [`new`](Self::new) does, for points that are no grid with an exact analysis, for a
    /// higher degree, and if the options ask for a fit.
    pub fn staggered(east: &Positions, north: &Positions, options: &Options) -> Result<Self> {
        options.check_radius()?;
        let (staggered, notices) = Staggered::new([east, north], options)?;
        Ok(Self::with_solver(east, options, Solver::Staggered(staggered), notices))
    }

    fn with_solver(
        positions: &Positions,
        options: &Options,
        solver: Solver,
        notices: Vec<Notice>,
    ) -> Self {
        let (positions, options) = (positions.clone(), options.clone());
        Analysis { positions, options, solver, notices, synthesis: OnceLock::new() }
    }

    /// The highest degree, as given or chosen.
    pub fn degree(&self) -> usize {
        self.plan().degree()
    }

    /// The method that was chosen, which is never [`Method::Best`].
    pub fn method(&self) -> Method {
        match self.solver {
            Solver::Transform(_) | Solver::Staggered(_) => Method::Transform,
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
        let jobs = self.solver.vectors(fields)?.into_iter().zip(repeat(()));
        self.solver.each(jobs, &self.options, |_, tables, ()| {
            let mut coefficients = Coefficients::zeros(self.degree())?;
            coefficients.tables.swap_with_slice(tables);
            Ok(coefficients)
        })
    }

    /// Like [`coefficients`](Self::coefficients), for scalar fields.
    pub fn scalar_coefficients(
        &self,
        scalars: &Fields,
    ) -> Result<(Vec<ScalarCoefficients>, Vec<Notice>)> {
        let jobs = self.solver.scalars(&[scalars])?.into_iter().zip(repeat(()));
        self.solver.each(jobs, &self.options, |_, tables, ()| {
            let mut coefficients = ScalarCoefficients::zeros(1)?;
            swap(&mut coefficients.table, &mut tables[0]);
            Ok(coefficients)
        })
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
        let (members, synthesis) = (self.solver.vectors(fields)?, self.synthesis()?);
        let destinations = destinations(outputs, members.len(), synthesis.len())?;
        let done = self.synthesize(members, destinations, |workspace, tables, destination| {
            synthesis.write(workspace, tables, destination)
        });
        done.map(|(_, notices)| notices)
    }

    /// Hands each member's tables and target to `write`, in a workspace of the synthesis.
    pub(super) fn synthesize<T: Send, R: Send>(
        &self,
        members: Vec<Given>,
        targets: Vec<T>,
        write: impl Fn(&mut Workspace, &[Table], T) -> Result<R> + Sync,
    ) -> Result<(Vec<R>, Vec<Notice>)> {
        let second_plan = self.needs_second_plan().then_some(self.synthesis()?.plan());
        let jobs = members.into_iter().zip(targets);
        self.solver.each(jobs, &self.options, |workspace, tables, target| match second_plan {
            Some(plan) => plan.with_workspace(|own| write(own, tables, target)),
            None => write(workspace, tables, target),
        })
    }

    fn plan(&self) -> &Plan {
        self.solver.plan()
    }

    fn needs_second_plan(&self) -> bool {
        // A grid would give each copy of a pole its own east, which x, y and z cannot record.
        let invents_longitudes =
            self.positions.may_lack_longitudes() && self.plan().rule().grid().is_some();
        self.options.points.is_some() || invents_longitudes
    }

    pub(super) fn synthesis(&self) -> Result<&Synthesis> {
        if let Some(synthesis) = self.synthesis.get() {
            return Ok(synthesis);
        }
        let synthesis = if self.needs_second_plan() {
            let points = self.options.points.as_ref().unwrap_or(&self.positions);
            Synthesis::new(points, self.degree(), &self.options)?
        } else {
            Synthesis::on_plan(self.plan().clone(), self.solver.repeats().cloned(), &self.options)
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
