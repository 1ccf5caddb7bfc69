//! What can be said of positions before any field is seen.

use crate::error::Result;
use crate::geometry::{Positions, Region};
use crate::limits::MAX_DEGREE;
use crate::rule::{Grid, Rule};
use std::f64::consts::PI;

/// What [`describe_points`] found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointsDescription {
    /// The known global grid that the points are, but for any repeats.
    pub grid: Option<Grid>,
    /// The part of the globe that they cover, if they are a regional grid.
    pub region: Option<Region>,
    /// The sum of the weights, if there are any. It should be 4π.
    pub weight_sum: Option<f64>,
    /// As [`Rule::exact_degree`], if the weights are exact for any degree.
    pub exact_degree: Option<usize>,
    /// As [`Rule::resolved_degree`], of the grid.
    pub resolved_degree: Option<usize>,
}

/// Recognises the grid and tests the weights. Fails as [`Positions::rule`] does.
pub fn describe_points(positions: &Positions) -> Result<PointsDescription> {
    let (rule, known) = (positions.rule()?, positions.known_grid()?.map(|known| known.rule));
    Ok(PointsDescription {
        grid: known.as_ref().and_then(Rule::grid),
        region: known.is_none().then(|| positions.region()).flatten(),
        weight_sum: weight_sum(&rule),
        exact_degree: Some(rule.exact_degree(MAX_DEGREE)?).filter(|&degree| degree > 0),
        resolved_degree: known.as_ref().and_then(Rule::resolved_degree),
    })
}

pub(super) fn weight_sum(rule: &Rule) -> Option<f64> {
    // A named grid's weights are normalised, and may be billions.
    if rule.grid().is_some() { Some(4.0 * PI) } else { rule.weights().map(Iterator::sum) }
}
