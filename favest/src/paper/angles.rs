//! The angles that the authors' package gives to the points of a design.

use crate::error::Result;
use crate::memory;
use crate::rule::Rule;
use std::f64::consts::TAU;

/// The rule with its points moved as the authors' package moves those of a design, only to
/// reproduce the paper's errors. Sample the field on the original rule.
///
/// The package takes each longitude from an arc cosine, which loses up to half the digits near
/// longitudes 0 and π. Fails if memory is short.
pub fn with_package_angles(rule: &Rule) -> Result<Rule> {
    memory::require("a list of points", rule.len() * size_of::<[f64; 3]>())?;
    let angles = rule.points().map(|[x, y, z]| {
        let z = z.clamp(-1.0, 1.0);
        let cosine = if z.abs() == 1.0 { 1.0 } else { x / (1.0 - z * z).sqrt() };
        let angle = cosine.clamp(-1.0, 1.0).acos();
        [if y < 0.0 { TAU - angle } else { angle }, z.acos()]
    });
    Rule::from_angles(&angles.collect::<Vec<_>>(), rule.weights().map(Iterator::collect))
}
