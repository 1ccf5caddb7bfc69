//! Chooses the method and the degree of coefficients, and says when the result is not exact.

use crate::analysis::description::weight_sum;
use crate::analysis::{Method, Missing, Notice, NoticeKind, Options};
use crate::error::{Error, Result};
use crate::geometry::{
    KnownGrid, Positions, Region, RegionKind, Repeats, degree_from_spacing, point, with_polar_rows,
};
use crate::limits::{MAX_DEGREE, check_degree};
use crate::rule::{Grid, Rule};
use std::f64::consts::PI;

/// Weights rounded to single precision sum to 4π within this share.
const WEIGHT_SUM_TOLERANCE: f64 = 1e-5;
/// A quadrature rule for degree `L` has at most this many times `(L+1)²` points: Lebedev's have
/// 1.3, designs and Gaussian grids 2, and regular grids 8. Cell areas are exact for degree 1 or 2
/// by symmetry alone, however many the cells.
const MOST_POINTS_OF_A_RULE: usize = 10;
/// Points that span fewer degrees than this cover under 2% of the sphere. A fit that shows ten waves
/// across them needs a degree above 120, and nearly all of its coefficients are then undetermined.
const SMALL_SPAN: f64 = 30.0;

pub(crate) struct Choice {
    pub route: Route,
    /// The points to work on.
    pub rule: Rule,
    pub degree: usize,
    pub notices: Vec<Notice>,
}

pub(crate) enum Route {
    /// The repeated points, if any, were removed from the rule.
    Transform(Option<Repeats>),
    Fit,
    /// A fit whose degree comes from the spacing of the points.
    MeshFit,
}

/// The transform of a grid that lacks only polar rows, if the treatment of holes says what they
/// hold.
pub(crate) fn over_the_poles(positions: &Positions, options: &Options) -> Result<Option<Choice>> {
    let what = match options.missing {
        Some(Missing::Land) => "land",
        Some(Missing::Zero) => "zero",
        _ => return Ok(None),
    };
    let is_transform = match options.method {
        Method::Best => !options.asks_for_fit(),
        method => method == Method::Transform && positions.weights().is_none(),
    };
    let Some(region) = positions.region().filter(|_| is_transform) else { return Ok(None) };
    let Some(grid) = with_polar_rows(positions, region)? else { return Ok(None) };
    options.degree.map(check_degree).transpose()?;
    let mut choice = transform(grid.rule, grid.repeats, options.degree)?;
    let [south, north] = region.latitudes.map(|latitude| latitude as f32);
    let message = format!(
        "the grid has only latitudes {south} to {north}, and the rest of the globe is taken as \
         {what}; `missing=smooth` treats it as a region"
    );
    choice.notices.insert(0, Notice::new(NoticeKind::AbsentPoints, message));
    Ok(Some(choice))
}

/// The region, if the positions are one and are to be treated as such.
pub(crate) fn region(positions: &Positions, options: &Options) -> Result<Option<Region>> {
    match (options.method, options.asks_for_fit()) {
        (Method::Best, false) => match positions.region() {
            // A degree or other points ask for harmonics, which only a fit can give here.
            Some(Region { kind: RegionKind::Partial | RegionKind::Curved(_), .. })
                if options.degree.is_some() || options.points.is_some() =>
            {
                Ok(None)
            }
            // Few or unevenly spaced latitudes may look like a region, and yet cover the globe.
            Some(region) if positions.known_grid()?.is_none() => Ok(Some(region)),
            _ => Ok(None),
        },
        (Method::Regional, _) => positions
            .region()
            .map(Some)
            .ok_or_else(|| Error::Unsuitable("the points are not a regional grid".into())),
        _ => Ok(None),
    }
}

/// Chooses the method and the degree for positions that are not treated as a [`region`].
pub(crate) fn choose(positions: &Positions, options: &Options) -> Result<Choice> {
    let (degree, has_weights) = (options.degree, positions.weights().is_some());
    degree.map(check_degree).transpose()?;
    let method = match options.method {
        Method::Best if options.asks_for_fit() => Method::Fit,
        method => method,
    };
    if method == Method::Transform && has_weights {
        return weighted_transform(positions.rule()?, degree);
    }
    match (method, positions.known_grid()?) {
        (Method::Transform, Some(grid)) => transform(grid.rule, grid.repeats, degree),
        (Method::Transform, None) => Err(lack_of_rule(positions)),
        (Method::Best, Some(grid)) if grid.rule.resolved_degree().is_some() => {
            transform(grid.rule, grid.repeats, degree)
        }
        (Method::Best, None) => {
            let rule = positions.rule()?;
            let exact = if has_weights { rule.exact_degree(MAX_DEGREE)? } else { 0 };
            let suffices = degree.is_some_and(|degree| degree <= exact);
            if exact > 0 && (suffices || !has_cell_areas(&rule, exact)) {
                transform(rule, None, degree)
            } else {
                fit(positions, None, degree)
            }
        }
        (_, grid) => fit(positions, grid, degree),
    }
}

/// Whether weights that are exact up to this degree are too crude to be a quadrature rule.
fn has_cell_areas(rule: &Rule, exact: usize) -> bool {
    rule.grid().is_none() && rule.len() > MOST_POINTS_OF_A_RULE * (exact + 1).pow(2)
}

/// The note on a degree that the caller did not choose.
pub(crate) fn chosen_degree(degree: usize, reason: &str) -> Notice {
    Notice::new(NoticeKind::ChosenDegree, format!("the degree is {degree}, {reason}"))
}

fn transform(rule: Rule, repeats: Option<Repeats>, given: Option<usize>) -> Result<Choice> {
    let (degree, note) = given.map_or_else(|| usual_degree(&rule), |degree| Ok((degree, None)))?;
    let crude = (given.is_none() && has_cell_areas(&rule, degree)).then(|| {
        let message = format!(
            "the weights seem to be cell areas, and degree {degree} leaves out most of what {} \
             points can hold; use `fit` with a higher `degree`",
            rule.len()
        );
        Notice::new(NoticeKind::CellAreas, message)
    });
    let shortfall = match rule.served_degree(degree)? == degree {
        true => short_rings(&rule, degree).map(|what| Notice::new(NoticeKind::ShortRings, what)),
        false => inexactness(&rule, degree),
    };
    let notices = [note, crude, shortfall].into_iter().flatten().collect();
    Ok(Choice { route: Route::Transform(repeats), rule, degree, notices })
}

/// A transform with the caller's own weights.
fn weighted_transform(rule: Rule, given: Option<usize>) -> Result<Choice> {
    // HEALPix's equal weights are exact for no degree, yet the grid has a usual one.
    let is_healpix = |grid: &Rule| matches!(grid.grid(), Some(Grid::Healpix { .. }));
    let Some(grid) = given.is_none().then(|| rule.recognize()).flatten().filter(is_healpix) else {
        return transform(rule, None, given);
    };
    let (degree, note) = usual_degree(&grid)?;
    let mut choice = transform(rule, None, Some(degree))?;
    choice.notices.splice(0..0, note);
    Ok(choice)
}

fn fit(positions: &Positions, grid: Option<KnownGrid>, degree: Option<usize>) -> Result<Choice> {
    let route = if degree.is_none() && grid.is_none() { Route::MeshFit } else { Route::Fit };
    let (degree, note) = match (degree, &grid) {
        (Some(degree), _) => (degree, None),
        (None, Some(grid)) => usual_degree(&grid.rule)?,
        (None, None) => mesh_degree(positions)?,
    };
    let (rule, repeats) = match grid {
        Some(KnownGrid { rule, repeats: None }) => (rule, None),
        Some(KnownGrid { repeats, .. }) => (positions.rule()?, repeats),
        None => (positions.rule()?, positions.repeats()?),
    };
    let regional = positions.region().map(|region| {
        let message = format!(
            "the grid is regional ({region}), so the fit means nothing outside it, and shows no \
             detail finer than {:.2}°; a decomposition with no `degree` works on the grid itself",
            180.0 / degree as f64
        );
        Notice::new(NoticeKind::FitInRegion, message)
    });
    let repeated = repeats.map(|repeats| {
        let message = match repeats.count() {
            1 => "a point repeats an earlier one; both are fitted as one field".into(),
            count => format!("{count} points repeat earlier ones; all are fitted as one field"),
        };
        Notice::new(NoticeKind::RepeatedPoints, message)
    });
    let notices = [note, regional, repeated].into_iter().flatten().collect();
    Ok(Choice { route, rule, degree, notices })
}

fn lack_of_rule(positions: &Positions) -> Error {
    // A grid that lacks some of its points may well be a global one that was cut short.
    Error::Unsuitable(
        match positions.region().filter(|region| region.kind != RegionKind::Partial) {
            Some(region) => format!(
                "the grid is regional ({region}), but the transform needs the whole globe; a \
                 region has a Helmholtz decomposition, but no coefficients"
            ),
            None => {
                "the points have no quadrature weights and form no complete Gaussian, regular or \
                 HEALPix grid; use `fit`"
                    .into()
            }
        },
    )
}

/// The degree for a fit on points that are no known grid, and the note that states it.
fn mesh_degree(positions: &Positions) -> Result<(usize, Option<Notice>)> {
    let span = || positions.in_degrees().map(|points| point::span(&points));
    let has_weight = |point: usize| positions.weights().is_none_or(|all| all[point] > 0.0);
    match degree_from_spacing(&positions.rule()?, has_weight)? {
        Some(degree) => {
            let reason = "which suits the spacing of the points; `degree` sets another";
            Ok((degree, Some(chosen_degree(degree, reason))))
        }
        None if positions.region().is_some() => Err(Error::Unsuitable(
            "a fit on a regional grid has no default degree; give `degree`, or decompose the \
             field with no `fit`, `smoothness` or `points`, which works on the grid itself"
                .into(),
        )),
        None if span()? < SMALL_SPAN => Err(Error::Unsuitable(format!(
            "the points form no grid and span only about {:.2}° of the sphere, too little for \
             spherical harmonics to show their detail; interpolate the field onto a regular \
             latitude–longitude grid over that area, with missing values on land, and decompose that", span()?
        ))),
        None => Err(Error::Unsuitable(
            "the points are not a known grid or quadrature rule, and are too few or too uneven for \
             their spacing to set the degree; give `degree` to fit them by least squares (degree L \
             shows no detail finer than 180°/L), or if they are a grid with rows left out, keep \
             those rows with missing values"
                .into(),
        )),
    }
}

/// The degree to take when the caller names none, and the note that states it.
fn usual_degree(rule: &Rule) -> Result<(usize, Option<Notice>)> {
    let (degree, reason) = match (rule.grid(), rule.resolved_degree()) {
        (_, Some(resolved)) if resolved > MAX_DEGREE => {
            (MAX_DEGREE, "the highest that is supported")
        }
        (_, Some(resolved)) => (resolved, "the highest that the grid resolves"),
        (Some(Grid::Healpix { nside }), _) => (2 * nside, "twice the nside of the HEALPix grid"),
        _ => (rule.exact_degree(MAX_DEGREE)?, "the highest that the weights are exact for"),
    };
    if degree == 0 {
        let message = "the points and weights are exact for no degree; give `degree`";
        return Err(Error::Unsuitable(message.into()));
    }
    Ok((degree, Some(chosen_degree(degree, reason))))
}

/// What a grid lacks at a degree that it serves, if that is above its resolved one.
pub(super) fn short_rings(rule: &Rule, degree: usize) -> Option<String> {
    rule.resolved_degree().filter(|&resolved| degree > resolved)?;
    Some(match rule.resolved_order() {
        Some(order) => {
            format!("the orders stop at {order}, the highest that the longitudes resolve")
        }
        None => "the grid's short rings alias a trace of the finest scales".into(),
    })
}

/// A warning, unless the transform on this rule is exact at this degree.
fn inexactness(rule: &Rule, degree: usize) -> Option<Notice> {
    let sum = weight_sum(rule)?;
    if (sum / (4.0 * PI) - 1.0).abs() > WEIGHT_SUM_TOLERANCE {
        let message = format!(
            "the weights sum to {sum:.6}, not to 4π = 12.566371, so the coefficients are off by \
             that factor at least; scale the weights, or use `fit`"
        );
        return Some(Notice::new(NoticeKind::WeightSum, message));
    }
    let warning = |message| Some(Notice::new(NoticeKind::Inexact, message));
    let exact = match rule.resolved_degree() {
        Some(_) => rule.served_degree(degree),
        None => rule.exact_degree(degree),
    };
    let exact = match exact {
        Ok(exact) if exact >= degree => return None,
        Ok(exact) => exact,
        Err(error) => return warning(format!("the rule's exactness is not tested: {error}")),
    };
    let reach = match exact {
        0 => "for no degree".to_owned(),
        _ => format!("only up to degree {exact}"),
    };
    let subject = rule.grid().map_or("this rule".to_owned(), |grid| format!("this grid ({grid})"));
    let advice = match rule.recognize().and_then(|grid| grid.resolved_degree()) {
        Some(resolved) if resolved >= degree => {
            "without the weights, the grid's own analysis is exact"
        }
        _ if exact == 0 => "use `fit`",
        _ => "lower `degree`, or use `fit`",
    };
    warning(format!(
        "{subject} is exact {reach}, so the coefficients of degree {degree} are not; {advice}"
    ))
}
