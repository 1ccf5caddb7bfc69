//! The one path from a batch of fields to their coefficients, whatever the method.

use super::fit_notices::Report;
use super::forward::Forward;
use super::least_squares::LeastSquares;
use super::pole_rows::Mended;
use super::screening::{OnLand, Repairs};
use super::staggered::Staggered;
use crate::analysis::notice::first_of_each_kind;
use crate::analysis::{Missing, Notice, NoticeKind, Options, Step};
use crate::coefficients::Table;
use crate::engine::Precision;
use crate::error::{Error, Result};
use crate::fields::{Field, Fields};
use crate::geometry::Repeats;
use crate::limits::check_length;
use crate::methods::fit::vector_fields;
use crate::methods::missing::{Holes, follow_coast};
use crate::plan::{Plan, Workspace};
use crate::sample::{Basis, Samples};
use std::slice;
use std::sync::Arc;

pub(crate) enum Analyzer {
    Transform(Forward),
    Fit(LeastSquares),
    Staggered(Staggered),
}

/// The samples of one member of a batch.
#[derive(Clone)]
pub(crate) enum Member<'a> {
    /// A vector field, which gives two tables, curl-free and divergence-free.
    Vector(Field<'a>),
    /// The same, from east and north on their own grids.
    Staggered([Field<'a>; 2]),
    /// Each gives one table, and counts as a component in a [`Place`](crate::analysis::Place).
    Scalars(Vec<Field<'a>>),
}

impl<'a> Member<'a> {
    pub fn fields(&self) -> &[Field<'a>] {
        match self {
            Member::Vector(field) => slice::from_ref(field),
            Member::Staggered(components) => components,
            Member::Scalars(fields) => fields,
        }
    }

    /// The same kind of member, with other numbers for each of its fields.
    fn with_numbers<'b>(&self, numbers: &'b [Vec<f64>]) -> Member<'b> {
        let field =
            |k: usize| Samples { form: self.fields()[k].form(), numbers: &numbers[k] }.into();
        match self {
            Member::Vector(_) => Member::Vector(field(0)),
            Member::Staggered(_) => Member::Staggered([0, 1].map(field)),
            Member::Scalars(fields) => Member::Scalars((0..fields.len()).map(field).collect()),
        }
    }
}

/// What a batch's coefficients are wanted for.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    pub on_land: OnLand,
    pub precision: Precision,
    /// Whether a fit is to come with its statistics.
    pub is_reported: bool,
}

impl Aim {
    pub fn new(on_land: OnLand, precision: Precision) -> Self {
        Aim { on_land, precision, is_reported: false }
    }
}

/// What happened to one member, from which its notices are made.
#[derive(Default)]
struct MemberReport {
    notices: Vec<Notice>,
    fits: Vec<Report>,
    /// The holes of all its scalars together.
    holes: Option<Holes>,
}

impl MemberReport {
    /// Takes what was mended in the member's scalar with this number, or in its vector.
    fn add(&mut self, Repairs { notices, holes, .. }: Repairs, number: usize) {
        self.notices.extend(notices.into_iter().map(|notice| notice.offset_component(number)));
        match (&mut self.holes, holes) {
            (Some(known), Some(more)) => known.join(&more),
            (known, more) => *known = known.take().or(more),
        }
    }
}

impl Analyzer {
    pub fn plan(&self) -> &Plan {
        match self {
            Analyzer::Transform(transform) => &transform.plan,
            Analyzer::Fit(fit) => fit.fitter.plan(),
            Analyzer::Staggered(staggered) => &staggered.transforms[0].plan,
        }
    }

    /// The transform of each grid. A fit has none.
    pub fn transforms(&self) -> &[Forward] {
        match self {
            Analyzer::Transform(transform) => slice::from_ref(transform),
            Analyzer::Fit(_) => &[],
            Analyzer::Staggered(staggered) => &staggered.transforms,
        }
    }

    fn mend_poles(
        &self,
        index: usize,
        given: &Member,
        options: &Options,
    ) -> Result<Option<Mended>> {
        let poles = match self {
            Analyzer::Fit(fit) => fit.screening.poles.as_ref(),
            _ => self.transforms()[0].screening.poles.as_ref(),
        };
        let poles = poles.filter(|_| !matches!(given, Member::Scalars(_)));
        poles.map_or(Ok(None), |poles| poles.mend(index, given.fields(), options))
    }

    /// The given points that the plan's rule lacks.
    pub fn repeats(&self) -> Option<&Arc<Repeats>> {
        match self {
            Analyzer::Transform(transform) => transform.screening.repeats.as_ref(),
            Analyzer::Fit(..) => None,
            Analyzer::Staggered(staggered) => staggered.transforms[0].screening.repeats.as_ref(),
        }
    }

    fn points(&self) -> usize {
        self.repeats().map_or(self.plan().rule().len(), |repeats| repeats.given())
    }

    /// The members of a batch of vector fields.
    pub fn vectors<'a>(&self, fields: &Fields<'a>) -> Result<Vec<Member<'a>>> {
        Ok(match self {
            Analyzer::Staggered(staggered) => fields
                .split_staggered(staggered.points)?
                .into_iter()
                .map(Member::Staggered)
                .collect(),
            _ => vector_fields(fields, self.points())?.into_iter().map(Member::Vector).collect(),
        })
    }

    /// The members that have one scalar field from each of the batches.
    pub fn scalars<'a>(&self, batches: &[&Fields<'a>]) -> Result<Vec<Member<'a>>> {
        let mut members: Vec<Vec<Field>> = Vec::new();
        for (number, batch) in batches.iter().enumerate() {
            let fields = batch.split(self.points())?;
            if number == 0 {
                members.resize(fields.len(), Vec::new());
            }
            check_length("fields of each scalar", members.len(), fields.len())?;
            for (member, field) in members.iter_mut().zip(fields) {
                check_length("component in a scalar", 1, field.form().basis as usize)?;
                member.push(field);
            }
        }
        Ok(members.into_iter().map(Member::Scalars).collect())
    }

    /// The members of a batch of either kind.
    pub fn members<'a>(&self, fields: &Fields<'a>) -> Result<Vec<Member<'a>>> {
        match fields.basis() {
            Some(Basis::Scalar) => self.scalars(&[fields]),
            _ => self.vectors(fields),
        }
    }

    /// Finds each member's tables and hands them to `finish`, with the member's own target and
    /// holes. Returns what `finish` does, and the batch's notices.
    pub fn each<'a, T: Send, R: Send>(
        &self,
        jobs: impl IntoIterator<Item = (Member<'a>, T)>,
        Aim { on_land, precision, is_reported }: Aim,
        options: &Options,
        finish: impl Fn(&mut Workspace, &mut [Table], T, Option<&Holes>) -> Result<R> + Sync,
    ) -> Result<(Vec<R>, Vec<Notice>)> {
        // The other treatments serve every result alike.
        let on_land = if options.missing == Some(Missing::Land) { on_land } else { OnLand::Smooth };
        // Rounding is small beside the whole field, but not beside a band of it.
        let precision = if options.has_band() { Precision::Double } else { precision };
        let jobs = jobs.into_iter().enumerate().collect();
        let done = self.plan().each(jobs, |workspace, (index, (given, target))| {
            let mut remarks = MemberReport::default();
            let mended = self.mend_poles(index, &given, options)?;
            remarks.notices.extend(mended.as_ref().and_then(|mended| mended.notice.clone()));
            let given = mended.as_ref().map(|it| given.with_numbers(&it.numbers)).unwrap_or(given);
            let work = |workspace: &mut Workspace, tables: &mut [Table]| {
                workspace.at(precision, |workspace| {
                    self.solve(
                        workspace,
                        (index, on_land, is_reported),
                        &given,
                        tables,
                        options,
                        &mut remarks,
                    )
                })?;
                finish(workspace, tables, target, remarks.holes.take().as_ref())
            };
            let result = match &given {
                // The workspace's own tables are for vectors, which have no degree 0.
                Member::Scalars(fields) => {
                    let tables = fields.iter().map(|_| Table::zeros(self.plan().degree()));
                    work(workspace, &mut tables.collect::<Result<Vec<_>>>()?)
                }
                _ => workspace.with_tables(|workspace, tables| work(workspace, tables)),
            }?;
            options.report(Step::Finished { field: index })?;
            Ok((result, remarks))
        })?;
        let (results, mut remarks): (_, Vec<MemberReport>) = done.into_iter().unzip();
        let mut notices =
            first_of_each_kind(remarks.iter_mut().flat_map(|told| told.notices.drain(..)));
        if let Analyzer::Fit(fit) = self {
            notices.extend(fit.notices(remarks.into_iter().flat_map(|told| told.fits), options)?);
        }
        Ok((results, notices))
    }

    /// The tables of the potentials of a member with land, which [`each`](Self::each) has already
    /// screened. Returns what is new to tell.
    pub fn split_again(
        &self,
        workspace: &mut Workspace,
        index: usize,
        given: &Member,
        tables: &mut [Table],
        options: &Options,
    ) -> Result<Vec<Notice>> {
        let mut remarks = MemberReport::default();
        let mended = self.mend_poles(index, given, options)?;
        let mended = mended.as_ref().map(|it| given.with_numbers(&it.numbers));
        let given = mended.as_ref().unwrap_or(given);
        self.solve(
            workspace,
            (index, OnLand::Gradient, false),
            given,
            tables,
            options,
            &mut remarks,
        )?;
        let Analyzer::Fit(fit) = self else { return Ok(Vec::new()) };
        let mut notices = fit.notices(remarks.fits.into_iter(), options)?;
        notices.retain(|notice| notice.kind == NoticeKind::NotConverged);
        Ok(notices)
    }

    fn solve(
        &self,
        workspace: &mut Workspace,
        (index, on_land, is_reported): (usize, OnLand, bool),
        given: &Member,
        tables: &mut [Table],
        options: &Options,
        remarks: &mut MemberReport,
    ) -> Result<()> {
        let fields = match (self, given) {
            (Analyzer::Staggered(staggered), Member::Staggered(components)) => {
                remarks.add(staggered.analyze(workspace, index, *components, on_land, tables)?, 0);
                return Ok(());
            }
            _ => given.fields(),
        };
        let each = tables.len() / fields.len();
        for (number, (&field, tables)) in fields.iter().zip(tables.chunks_mut(each)).enumerate() {
            let outcome = match self {
                Analyzer::Transform(transform) => transform
                    .analyze(workspace, index, (field, None), on_land, tables)
                    .map(|repairs| remarks.add(repairs, number)),
                Analyzer::Fit(fit) => fit
                    .analyze(workspace, index, (field, on_land, is_reported), tables, options)
                    .map(|(repairs, report)| {
                        remarks.fits.extend(report.map(|report| report.offset_component(number)));
                        remarks.add(repairs, number)
                    }),
                Analyzer::Staggered(_) => {
                    let message = "a scalar has one grid, and this analysis is of two";
                    Err(Error::Unsuitable(message.into()))
                }
            };
            outcome.map_err(|error| match error {
                Error::Value { place, flaw } => flaw.at(place.offset_component(number)),
                error => error,
            })?;
        }
        if let (Analyzer::Transform(transform), OnLand::Gradient, Some(land)) =
            (self, on_land, &remarks.holes)
        {
            follow_coast(tables, self.plan().rule().len(), |curl_free, tables| {
                transform.at_sea(workspace, curl_free, (Some(land), None), tables)
            })?;
        }
        Ok(())
    }
}
