//! The one place that chooses the method and the degree, and says when the result is not exact.

use super::facts::weight_sum;
use super::notice::{Notice, NoticeKind};
use super::options::{Method, Options};
use super::positions::{KnownGrid, Positions};
use super::repeats::Repeats;
use crate::error::{Error, Result};
use crate::limits::{MAX_DEGREE, check_degree};
use crate::rule::{Grid, Rule};
use std::f64::consts::PI;

/// Weights rounded to single precision sum to 4π within this share.
const WEIGHT_SUM_TOLERANCE: f64 = 1e-5;

pub(super) struct Choice {
    pub route: Route,
    /// The points to work on.
    pub rule: Rule,
    pub degree: usize,
    pub notices: Vec<Notice>,
}

pub(super) enum Route {
    /// The rule lacks these repeats.
    Transform(Option<Repeats>),
    Fit,
}

pub(super) fn choose(positions: &Positions, options: &Options) -> Result<Choice> {
    let (degree, has_weights) = (options.degree, positions.weights().is_some());
    degree.map(check_degree).transpose()?;
    let method = match options.method {
        Method::Best if options.smoothness != 0.0 => Method::Fit,
        method => method,
    };
    if method == Method::Transform && has_weights {
        return transform(positions.rule()?, None, degree);
    }
    match (method, positions.known_grid()?) {
        (Method::Transform, Some(grid)) => transform(grid.rule, grid.repeats, degree),
        (Method::Transform, None) => Err(lack_of_rule(positions, "use `fit`")),
        (Method::Best, Some(grid)) if grid.rule.resolved_degree().is_some() => {
            transform(grid.rule, grid.repeats, degree)
        }
        (Method::Best, None) => {
            let rule = positions.rule()?;
            if has_weights && rule.exact_degree(1)? > 0 {
                transform(rule, None, degree)
            } else if positions.region().is_some() {
                let advice = "give a global field, or add `fit` and `degree` for least squares";
                Err(lack_of_rule(positions, advice))
            } else {
                fit(positions, None, degree)
            }
        }
        (_, grid) => fit(positions, grid, degree),
    }
}

fn transform(rule: Rule, repeats: Option<Repeats>, degree: Option<usize>) -> Result<Choice> {
    let degree = degree.map_or_else(|| usual_degree(&rule), Ok)?;
    let notices = inexactness(&rule, degree).into_iter().collect();
    Ok(Choice { route: Route::Transform(repeats), rule, degree, notices })
}

fn fit(positions: &Positions, grid: Option<KnownGrid>, degree: Option<usize>) -> Result<Choice> {
    let degree = match (degree, &grid) {
        (Some(degree), _) => degree,
        (None, Some(grid)) => usual_degree(&grid.rule)?,
        (None, None) => {
            return Err(lack_of_rule(positions, "give `degree`, to fit them by least squares"));
        }
    };
    let (rule, repeats) = match grid {
        Some(KnownGrid { rule, repeats: None }) => (rule, None),
        Some(KnownGrid { repeats, .. }) => (positions.rule()?, repeats),
        None => (positions.rule()?, positions.repeats()?),
    };
    let regional = positions.region().map(|region| {
        let message =
            format!("the grid is regional ({region}), so the fit means nothing outside it");
        Notice::new(NoticeKind::Regional, message)
    });
    let repeated = repeats.map(|repeats| {
        let count = repeats.count();
        let message = format!("{count} points repeat earlier ones; all are fitted as one field");
        Notice::new(NoticeKind::RepeatedPoints, message)
    });
    let notices = regional.into_iter().chain(repeated).collect();
    Ok(Choice { route: Route::Fit, rule, degree, notices })
}

fn lack_of_rule(positions: &Positions, advice: &str) -> Error {
    Error::Unsuitable(match positions.region() {
        Some(region) => format!(
            "the grid is regional ({region}), but the transform needs the whole globe; {advice}"
        ),
        None => format!(
            "the points have no quadrature weights and are no complete Gaussian, regular or \
             HEALPix grid; {advice}"
        ),
    })
}

/// The degree to take when the caller names none.
fn usual_degree(rule: &Rule) -> Result<usize> {
    let degree = match (rule.grid(), rule.resolved_degree()) {
        (_, Some(resolved)) => resolved.min(MAX_DEGREE),
        (Some(Grid::Healpix { nside }), _) => 2 * nside,
        _ => rule.exact_degree(MAX_DEGREE)?,
    };
    if degree == 0 {
        let message = "the points and weights are exact for no degree; give `degree`";
        return Err(Error::Unsuitable(message.into()));
    }
    Ok(degree)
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
    let exact = match rule.resolved_degree().map_or_else(|| rule.exact_degree(degree), Ok) {
        Ok(exact) if exact >= degree => return None,
        Ok(0) => "for no degree".to_owned(),
        Ok(exact) => format!("only up to degree {exact}"),
        Err(error) => return warning(format!("the rule's exactness is not tested: {error}")),
    };
    let subject = rule.grid().map_or("this rule".to_owned(), |grid| format!("this grid ({grid})"));
    let advice = match rule.recognize().and_then(|grid| grid.resolved_degree()) {
        Some(resolved) if resolved >= degree => {
            "without the weights, the grid's own analysis is exact"
        }
        _ => "lower `degree`, or use `fit`",
    };
    warning(format!(
        "{subject} is exact {exact}, so the coefficients of degree {degree} are not; {advice}"
    ))
}
