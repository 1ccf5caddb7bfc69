//! Coefficients of a field whose two components lie on different grids.
//!
//! A coefficient is `∫ (u Y*_east + v Y*_north)`. Each of the two terms is a band-limited
//! integrand of its own, which its grid integrates exactly up to the degree that it resolves. So
//! the coefficients are the sum of those of `(u, 0)` on one grid and of `(0, v)` on the other.

use super::choice::{chosen_degree, short_rings};
use super::forward::Forward;
use super::screening::{OnLand, Repairs};
use crate::analysis::Options;
use crate::analysis::notice::{Notice, NoticeKind};
use crate::analysis::scratch::Scratch;
use crate::coefficients::Table;
use crate::engine::Expansion;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::geometry::{KnownGrid, Positions};
use crate::limits::{MAX_DEGREE, check_degree};
use crate::methods::missing::{Holes, follow_coast};
use crate::plan::Workspace;
use crate::sample::{Basis, Form, Samples, SamplesMut};

/// How often holes are filled again from the previous pass. Each pass removes most of the
/// remaining error.
const REFILLS: usize = 2;

pub(crate) struct Staggered {
    /// Of the eastward and of the northward component.
    pub transforms: [Forward; 2],
    /// The number of points that each component is given at.
    pub points: [usize; 2],
    scratch: Scratch,
}

/// The grids of the eastward and of the northward component.
pub(crate) struct GridPair {
    pub grids: [KnownGrid; 2],
    /// The number of points that each component is given at.
    points: [usize; 2],
}

impl GridPair {
    /// Also returns the degree, and the notices that hold for every field.
    pub fn new(
        positions: [&Positions; 2],
        options: &Options,
    ) -> Result<(Self, usize, Vec<Notice>)> {
        if options.asks_for_fit() {
            let message = "components on different grids cannot be fitted by least squares; \
                           leave out `fit` and `smoothness`";
            return Err(Error::Unsuitable(message.into()));
        }
        let (east, east_degree) = exact_grid(positions[0], "eastward")?;
        let (north, north_degree) = exact_grid(positions[1], "northward")?;
        let pair = GridPair { grids: [east, north], points: positions.map(Positions::len) };
        let degree = options.degree.unwrap_or(east_degree.min(north_degree).min(MAX_DEGREE));
        check_degree(degree)?;
        let served = pair.served_degree(degree)?;
        if degree > served {
            return Err(Error::Unsuitable(format!(
                "the grids of the two components resolve degree {served}, and not {degree}; lower \
                 `degree`"
            )));
        }
        let results = match options.points {
            Some(_) => "",
            None => ", and results at points are on the grid of the eastward one",
        };
        let message =
            format!("the components are staggered; each is analysed on its own grid{results}");
        let mut notices = vec![Notice::new(NoticeKind::Staggered, message)];
        if options.degree.is_none() {
            notices.push(chosen_degree(degree, "the highest that both grids resolve"));
        }
        let short = short_rings(&pair.grids[0].rule, degree);
        notices.extend(short.map(|what| Notice::new(NoticeKind::ShortRings, what)));
        Ok((pair, degree, notices))
    }

    /// As [`Rule::served_degree`](crate::Rule::served_degree). Each coefficient needs both grids,
    /// so they pass their resolved degree only if they resolve the same orders.
    pub fn served_degree(&self, wanted: usize) -> Result<usize> {
        let [east, north] = self.grids.each_ref().map(|grid| &grid.rule);
        if east.resolved_order() == north.resolved_order() {
            return north.served_degree(east.served_degree(wanted)?);
        }
        Ok(wanted.min(east.resolved_degree().min(north.resolved_degree()).unwrap_or(0)))
    }
}

impl Staggered {
    pub fn new(pair: &GridPair, degree: usize, options: &Options) -> Result<Self> {
        let transform = |KnownGrid { rule, repeats }| Forward::new(&rule, degree, repeats, options);
        let [east, north] = pair.grids.clone().map(transform);
        Ok(Staggered {
            transforms: [east?, north?],
            points: pair.points,
            scratch: Scratch::default(),
        })
    }

    /// As [`Forward::analyze`], in a workspace of the eastward component's plan.
    pub fn analyze(
        &self,
        workspace: &mut Workspace,
        index: usize,
        [u, v]: [Field; 2],
        on_land: OnLand,
        tables: &mut [Table],
    ) -> Result<Repairs> {
        let [mut of_u, mut of_v] =
            self.pass(workspace, (index, on_land), [u, v], [None; 2], tables)?;
        // One component alone is not smooth at a pole, so holes are filled again with the other
        // component as the pass before found it.
        let has_holes = [&of_u, &of_v].map(|repairs| repairs.holes.is_some());
        for _ in (0..REFILLS).filter(|_| has_holes != [false; 2] && on_land == OnLand::Smooth) {
            let degree = tables[0].degree();
            let before = [tables[0].scaled(degree, |_| 1.0)?, tables[1].scaled(degree, |_| 1.0)?];
            let guesses = has_holes.map(|has_holes| has_holes.then_some(&before[..]));
            [of_u, of_v] = self.pass(workspace, (index, on_land), [u, v], guesses, tables)?;
        }
        if has_holes != [false; 2] && on_land == OnLand::Gradient {
            let [east, north] = &self.transforms;
            follow_coast(tables, east.plan.rule().len(), |curl_free, tables| {
                east.at_sea(workspace, curl_free, (of_u.holes.as_ref(), Some(1)), tables)?;
                self.add_northward(workspace, tables, |workspace, terms| {
                    north.at_sea(workspace, curl_free, (of_v.holes.as_ref(), Some(0)), terms)
                })
            })?;
        }
        of_u.notices.extend(of_v.notices);
        // Results lie on the grid of u, so the holes of v mask them only if v has no values at all.
        if let Some(holes) = of_v.holes.filter(Holes::is_everywhere) {
            of_u.holes = Some(Holes { mask: vec![true; u.len()], count: u.len(), ..holes });
        }
        Ok(of_u)
    }

    fn pass(
        &self,
        workspace: &mut Workspace,
        which: (usize, OnLand),
        [u, v]: [Field; 2],
        guesses: [Option<&[Table]>; 2],
        tables: &mut [Table],
    ) -> Result<[Repairs; 2]> {
        let of_u = self.analyze_component(workspace, which, (0, u), guesses[0], tables)?;
        let of_v = self.add_northward(workspace, tables, |workspace, terms| {
            self.analyze_component(workspace, which, (1, v), guesses[1], terms)
        })?;
        Ok([of_u, of_v])
    }

    /// Adds the tables that `work` finds in a workspace of the northward component's plan.
    fn add_northward<R>(
        &self,
        workspace: &mut Workspace,
        tables: &mut [Table],
        work: impl FnOnce(&mut Workspace, &mut [Table]) -> Result<R>,
    ) -> Result<R> {
        workspace.with_plan(&self.transforms[1].plan, |workspace| {
            workspace.with_tables(|workspace, terms| {
                let result = work(workspace, terms)?;
                tables.iter_mut().zip(terms).for_each(|(sum, term)| sum.mix(1.0, 1.0, term));
                Ok(result)
            })
        })
    }

    /// The coefficients of the vector field that has only this component. A `guess` at the whole
    /// field guides the fill of its holes.
    fn analyze_component(
        &self,
        workspace: &mut Workspace,
        (index, on_land): (usize, OnLand),
        (component, values): (usize, Field),
        guess: Option<&[Table]>,
        tables: &mut [Table],
    ) -> Result<Repairs> {
        let form = Form { basis: Basis::EastNorth, ..values.form() };
        let (parts, len) = (form.parts(), values.len());
        self.scratch.with(len * (form.width() + parts), |buffer| {
            let (given, numbers) = buffer.split_at_mut(len * parts);
            values.read(0, given);
            numbers.fill(0.0);
            if let Some(guess) = guess {
                let (transform, width) = (&self.transforms[component], form.width());
                let on_grid = &mut numbers[..transform.plan.rule().len() * width];
                let wind = SamplesMut { form, numbers: on_grid }.into();
                workspace.evaluate(Expansion::of(form.basis, guess), wind)?;
                if let Some(repeats) = &transform.screening.repeats {
                    for point in (0..len).rev() {
                        let from = repeats.distinct_index(point) * width;
                        numbers.copy_within(from..from + width, point * width);
                    }
                }
            }
            for (vector, value) in numbers.chunks_mut(form.width()).zip(given.chunks(parts)) {
                vector[component * parts..][..parts].copy_from_slice(value);
            }
            let field = Samples { form, numbers }.into();
            self.transforms[component].analyze(
                workspace,
                index,
                (field, Some(1 - component)),
                on_land,
                tables,
            )
        })
    }
}

/// The grid of one component, and the degree that it resolves.
fn exact_grid(positions: &Positions, component: &str) -> Result<(KnownGrid, usize)> {
    let with_degree = |grid: KnownGrid| grid.rule.resolved_degree().map(|degree| (grid, degree));
    positions.known_grid()?.and_then(with_degree).ok_or_else(|| {
        let region = positions.region().map_or(String::new(), |region| format!(" ({region})"));
        Error::Unsuitable(format!(
            "the components lie on different points, and those of the {component} one are not \
             a global grid of latitude rings{region}; interpolate both to the same points first"
        ))
    })
}
