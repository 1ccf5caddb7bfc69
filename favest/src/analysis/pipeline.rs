//! The pipeline of an [`Analysis`]: a route to coefficients, their synthesis, and the marks of holes.

use super::aliasing::Capacity;
use super::dropped_detail::DroppedDetail;
use super::route::analyzer::{Aim, Analyzer, Member};
use super::route::choice::{self, choose};
use super::route::differences::Differences;
use super::route::globe::Globe;
use super::route::ocean::OceanDifferences;
use super::route::screening::OnLand;
use super::synthesis::{Synthesis, destinations};
use super::{Method, Missing, Notice, NoticeKind, Options, Output, Positions, Step};
use crate::coefficients::{Coefficients, ScalarCoefficients, Table};
use crate::engine::Precision;
use crate::error::{Error, Flaw, Result};
use crate::fields::{FieldMut, Fields, FieldsMut};
use crate::methods::missing::{Holes, Maskable, NearestGridPoint};
use crate::plan::Workspace;
use crate::process::cached;
use std::iter::repeat;
use std::mem::swap;
use std::sync::OnceLock;

/// How the coefficients that are handed out are found.
const EXACTLY: Aim =
    Aim { on_land: OnLand::Zero, precision: Precision::Double, is_reported: false };

/// A prepared analysis of fields on given positions: their coefficients, and the results derived
/// from them.
///
/// It is prepared once and used through `&self`, from any number of threads at once. Fields are
/// east and north or Cartesian, real or complex, and NaN or infinity marks a missing value.
///
/// ```
/// use favest::analysis::{Analysis, Options, Output, Positions};
/// use favest::{Fields, FieldsMut, Rule};
///
/// let rule = Rule::gauss_legendre(8)?;
/// let options = Options::default().radius(1.0);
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
    pub(super) positions: Positions,
    pub(super) options: Options,
    pub(super) domain: Domain,
    /// For the derivatives of currents on an ocean grid that covers the globe, and so is fitted.
    coasts: Option<OceanDifferences>,
    notices: Vec<Notice>,
    /// Made when first needed, as coefficients alone need no second plan.
    synthesis: OnceLock<Synthesis>,
    /// Made when the first holes must be marked on other points.
    nearest: OnceLock<Option<NearestGridPoint>>,
    /// Found when the first field is regridded to other points.
    pub(super) capacity: OnceLock<Option<Capacity>>,
}

pub(super) enum Domain {
    Globe(Box<Globe>),
    Region(Box<Differences>),
    Ocean(Box<OceanDifferences>),
}

impl Analysis {
    /// Recognises the grid, chooses the method and the degree, and makes the plan. Where
    /// [results at points](Self::degree_at_points) may have a degree of their own, each plan is
    /// left to the first call that needs it.
    ///
    /// Fails with [`Error::Unsuitable`](crate::Error::Unsuitable) if the points do not suit the
    /// method or give no default degree. It also fails for a point that is not on the sphere, for
    /// an option that is out of range, and as [`PlanBuilder::build`](crate::PlanBuilder::build)
    /// does.
    pub fn new(positions: &Positions, options: &Options) -> Result<Self> {
        options.check_radius()?;
        let completed = choice::over_the_poles(positions, options)?;
        if completed.is_none()
            && let Some(region) = choice::region(positions, options)?
        {
            let (regional, notices) = Differences::new(positions, region, options)?;
            return Ok(Self::on(Domain::Region(regional.into()), positions, options, notices));
        }
        let choice = match completed.map_or_else(|| choose(positions, options), Ok) {
            Ok(choice) => choice,
            // An ocean grid that has harmonics keeps them, and other grids pay nothing for the test.
            Err(refusal) => {
                let ocean = OceanDifferences::new(positions, options)?.ok_or(refusal)?;
                let notices = vec![ocean.notice()];
                return Ok(Self::on(Domain::Ocean(ocean.into()), positions, options, notices));
            }
        };
        let (globe, notices) = Globe::new(choice, positions, options)?;
        let mut analysis = Self::on(Domain::Globe(globe.into()), positions, options, notices);
        if analysis.method() == Method::Fit
            && options.missing == Some(Missing::Land)
            && !options.has_band()
        {
            analysis.coasts = OceanDifferences::new(positions, options)?;
        }
        // With a given degree the one fit has been made, and holds these lists in its own form.
        if let Options { degree: Some(_), standard_errors, correlations, lines_of_sight, .. } =
            &mut analysis.options
        {
            standard_errors.iter_mut().for_each(|list| *list = Vec::new());
            [correlations, lines_of_sight]
                .into_iter()
                .flatten()
                .for_each(|list| *list = Vec::new());
        }
        Ok(analysis)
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
        let (globe, notices) = Globe::staggered([east, north], options)?;
        Ok(Self::on(Domain::Globe(globe.into()), east, options, notices))
    }

    fn on(domain: Domain, positions: &Positions, options: &Options, notices: Vec<Notice>) -> Self {
        let (positions, options) = (positions.clone(), options.clone());
        let (synthesis, nearest, capacity) = Default::default();
        Analysis { positions, options, domain, coasts: None, notices, synthesis, nearest, capacity }
    }

    /// The highest degree of coefficients and spectra, as given or chosen. It is 0 for a region,
    /// which has no harmonics.
    pub fn degree(&self) -> usize {
        self.globe().map_or(0, |globe| globe.degree)
    }

    /// The highest degree in the results of [`helmholtz`](Self::helmholtz), [`wind`](Self::wind),
    /// [`regrid`](Self::regrid) and [`gradient`](Self::gradient). It is [`degree`](Self::degree),
    /// except that the default is higher in three cases:
    ///
    /// - Where rows are finer than columns, the rows set the degree, and the columns the order.
    /// - A classic reduced Gaussian grid gets its linear truncation.
    /// - A quasi-uniform mesh of `N` points gets the highest degree, up to `0.82 √N`, at which the
    ///   fit is well conditioned.
    ///
    /// It makes their plan if need be, and then fails as [`new`](Self::new) does.
    pub fn degree_at_points(&self) -> Result<usize> {
        self.globe().map_or(Ok(0), |_| Ok(self.for_points()?.plan().degree()))
    }

    /// The method that was chosen, which is never [`Method::Best`].
    pub fn method(&self) -> Method {
        self.globe().map_or(Method::Regional, Globe::method)
    }

    /// The analyzer for coefficients and spectra.
    pub(super) fn for_coefficients(&self) -> Result<&Analyzer> {
        self.globe()?.for_coefficients(&self.options)
    }

    /// The analyzer for results at points.
    pub(super) fn for_points(&self) -> Result<&Analyzer> {
        self.globe()?.for_points(&self.options)
    }

    /// Fails in a region.
    fn globe(&self) -> Result<&Globe> {
        match &self.domain {
            Domain::Globe(globe) => Ok(globe),
            Domain::Ocean(ocean) => Err(ocean.lack_of_harmonics()),
            Domain::Region(regional) => Err(Error::Unsuitable(format!(
                "the grid is regional ({}), and this needs spherical harmonics, which depend on \
                 the whole globe; give a global field",
                regional.region
            ))),
        }
    }

    /// Fails for a band where results are differences.
    pub(super) fn check_band(&self) -> Result<()> {
        if self.options.has_band() && self.globe().is_err() {
            return Err(Error::Unsuitable(
                "`min_degree` and `taper` need spherical harmonics, and this grid gets finite \
                 differences; give `fit` and a `degree` to use them"
                    .into(),
            ));
        }
        Ok(())
    }

    /// The notices that hold for every field. Each batch returns its own besides.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// [`notices`](Self::notices), but with the note on a chosen degree stating
    /// [`degree_at_points`](Self::degree_at_points). It fails as that does.
    pub fn notices_at_points(&self) -> Result<Vec<Notice>> {
        let note = self.globe().map_or(Ok(None), |globe| globe.note_at_points(&self.options))?;
        let restated = |notice| match notice {
            &Notice { kind: NoticeKind::ChosenDegree, .. } => note.unwrap_or(notice),
            _ => notice,
        };
        Ok(self.notices.iter().map(restated).cloned().collect())
    }

    /// The coefficients of each field, and the batch's notices.
    ///
    /// Fails with [`Error::Value`](crate::Error::Value) for a value that the method cannot take,
    /// with [`Error::Cancelled`](crate::Error::Cancelled) if the progress callback says so, for
    /// arrays that are not a whole number of vector fields, for a field that has no values, in a
    /// region, and if memory is short.
    pub fn coefficients(&self, fields: &Fields) -> Result<(Vec<Coefficients>, Vec<Notice>)> {
        self.coefficients_with(fields, false)
    }

    /// If they are reported, each fit's notice carries its statistics.
    pub(super) fn coefficients_with(
        &self,
        fields: &Fields,
        is_reported: bool,
    ) -> Result<(Vec<Coefficients>, Vec<Notice>)> {
        let analyzer = self.for_coefficients()?;
        let jobs = analyzer.vectors(fields)?.into_iter().zip(repeat(()));
        let done = analyzer.each(
            jobs,
            Aim { is_reported, ..EXACTLY },
            &self.options,
            |_, tables, (), holes| {
                check_is_not_empty(holes)?;
                self.keep_band(tables)?;
                let mut coefficients = Coefficients::zeros(self.degree())?;
                coefficients.tables.swap_with_slice(tables);
                Ok(coefficients)
            },
        );
        self.with_radial_note(fields, done)
    }

    /// Damps or drops the degrees as the options say.
    pub(super) fn keep_band(&self, tables: &mut [Table]) -> Result<()> {
        if let Some(gains) = self.options.band(tables[0].degree())? {
            tables.iter_mut().for_each(|table| table.scale(&gains));
        }
        Ok(())
    }

    /// Like [`coefficients`](Self::coefficients), for scalar fields.
    pub fn scalar_coefficients(
        &self,
        scalars: &Fields,
    ) -> Result<(Vec<ScalarCoefficients>, Vec<Notice>)> {
        let jobs = self.for_coefficients()?.scalars(&[scalars])?.into_iter().zip(repeat(()));
        self.for_coefficients()?.each(jobs, EXACTLY, &self.options, |_, tables, (), holes| {
            check_is_not_empty(holes)?;
            self.keep_band(tables)?;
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
    /// In a region, the curl-free part is the one of least energy, whose potential is constant on
    /// the boundary. Missing values give [missing results](super::Missing).
    ///
    /// Otherwise it fails as [`coefficients`](Self::coefficients) does, for an array of another
    /// size, and for an output that is named twice. The arrays may then be partly written.
    pub fn helmholtz<'a>(
        &self,
        fields: &Fields,
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
    ) -> Result<Vec<Notice>> {
        self.helmholtz_with_faces(fields, None, outputs)
    }

    pub(super) fn helmholtz_with_faces<'a>(
        &self,
        fields: &Fields,
        of_faces: Option<&[Fields; 2]>,
        outputs: impl IntoIterator<Item = (Output, FieldsMut<'a>)>,
    ) -> Result<Vec<Notice>> {
        self.check_band()?;
        if let Domain::Region(regional) = &self.domain {
            return regional.helmholtz(fields, of_faces, outputs, &self.options);
        }
        if let Domain::Ocean(ocean) = &self.domain {
            return ocean.helmholtz(fields, of_faces, outputs, &self.options);
        }
        let (members, synthesis) = (self.for_points()?.vectors(fields)?, self.synthesis()?);
        let mut destinations = destinations(outputs, members.len(), synthesis.len())?;
        let mut coastal = Vec::new();
        if let Some(coasts) = &self.coasts {
            coastal =
                coasts.take_derivatives(fields, of_faces, &mut destinations, &self.options)?;
            if destinations.iter().flatten().all(Option::is_none) {
                let finish = |field| self.options.report(Step::Finished { field });
                return (0..members.len()).try_for_each(finish).map(|()| coastal);
            }
        }
        if self.options.missing == Some(Missing::Land) {
            return Ok([coastal, self.helmholtz_with_land(members, destinations)?].concat());
        }
        let (dropped, targets) =
            (DroppedDetail::new(self), DroppedDetail::watch(&members, destinations));
        let done = self.synthesize(members, targets, |workspace, tables, target| {
            synthesis.write_outputs(
                workspace,
                tables,
                target.results.each_mut().map(|array| array.as_mut().map(FieldMut::reborrow)),
            )?;
            dropped.share(workspace, tables, target)
        });
        self.with_radial_note(fields, done).map(|(shares, notices)| dropped.tell(shares, notices))
    }

    /// Hands each member's tables and target to `write`, in a workspace of the synthesis, and then
    /// marks its holes. A member that has no values is only marked.
    pub(super) fn synthesize<T: Maskable, R: Default + Send>(
        &self,
        members: Vec<Member>,
        targets: Vec<T>,
        write: impl Fn(&mut Workspace, &[Table], &mut T) -> Result<R> + Sync,
    ) -> Result<(Vec<R>, Vec<Notice>)> {
        let second_plan = self.needs_second_plan()?.then_some(self.synthesis()?.plan());
        let is_single = targets.iter().all(Maskable::is_single);
        let jobs = members.into_iter().zip(targets);
        self.for_points()?.each(
            jobs,
            Aim::new(OnLand::Smooth, if is_single { Precision::Single } else { Precision::Double }),
            &self.options,
            |workspace, tables, mut target, holes| {
                if holes.is_some_and(Holes::is_everywhere) {
                    return target.mark(&|_| true).map(|()| R::default());
                }
                self.keep_band(tables)?;
                let result = match second_plan {
                    Some(plan) => plan.with_workspace(|own| write(own, tables, &mut target)),
                    None => write(workspace, tables, &mut target),
                }?;
                holes.map(|holes| self.mark(holes, &mut target)).transpose()?;
                Ok(result)
            },
        )
    }

    pub(super) fn mark(&self, holes: &Holes, target: &mut dyn Maskable) -> Result<()> {
        let Some(points) = &self.options.points else {
            return target.mark(&|point| holes.mask[point]);
        };
        let (analyzer, grid) = (self.for_points()?, self.for_points()?.plan().rule());
        let Some(nearest) = cached(&self.nearest, || NearestGridPoint::new(grid, &points.rule()?))?
        else {
            return Ok(());
        };
        let mask =
            nearest.carry(grid, analyzer.repeats().map(|repeats| &**repeats), &holes.mask)?;
        target.mark(&|point| mask[point])
    }

    pub(super) fn needs_second_plan(&self) -> Result<bool> {
        // Cartesian input gives a pole no longitude, so its results must not use the grid's east at
        // each copy of the pole.
        let invents_longitudes = self.positions.may_lack_longitudes()
            && self.for_points()?.plan().rule().grid().is_some();
        Ok(self.options.points.is_some() || invents_longitudes)
    }

    pub(super) fn synthesis(&self) -> Result<&Synthesis> {
        let analyzer = self.for_points()?;
        cached(&self.synthesis, || {
            if self.needs_second_plan()? {
                let points = self.options.points.as_ref().unwrap_or(&self.positions);
                let limits = [analyzer.plan().degree(), analyzer.plan().order()];
                return Synthesis::up_to(points, limits, &self.options);
            }
            let (plan, repeats) = (analyzer.plan().clone(), analyzer.repeats().cloned());
            Ok(Synthesis::on_plan(plan, repeats, &self.options))
        })
    }
}

/// Coefficients cannot be missing.
fn check_is_not_empty(holes: Option<&Holes>) -> Result<()> {
    let empty = holes.filter(|holes| holes.is_everywhere());
    empty.map_or(Ok(()), |holes| Err(Flaw::AllMissing.at(holes.first)))
}

impl std::fmt::Debug for Analysis {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Analysis")
            .field("method", &self.method())
            .field("degree", &self.degree())
            .finish_non_exhaustive()
    }
}
