//! Whether two variables belong together.

use crate::layout::sites::Sites;
use crate::layout::{Axis, Layout, Role};
use crate::vocabulary::names::WindRole::{Direction, East, North, Speed};
use crate::vocabulary::names::{self, Synonyms};

/// How far two variables' positions may differ by rounding to single precision, in degrees and in
/// radians.
const SAME_DEGREES: f64 = 1e-4;
const SAME_RADIANS: f64 = 1e-6;

/// The axis along which xarray's `to_array`, Anemoi and machine-learning models stack variables.
const AXES_OF_VARIABLES: Synonyms = &["variable", "component", "channel", "param"];

/// The order that brings the axes of `other` to those of `layout`, slices first, if they agree.
pub(crate) fn matching_order(layout: &Layout, other: &Layout) -> Option<Vec<usize>> {
    let close = |a: &[f64], b: &[f64], tolerance: f64| {
        a.len() == b.len()
            && a.iter()
                .zip(b)
                .all(|(a, b)| (a - b).abs() <= tolerance || a.to_bits() == b.to_bits())
    };
    let agree = |a: &Axis, b: &Axis| {
        let units = |axis: &Axis| axis.attributes.iter().find(|(key, _)| key == "units").cloned();
        let tolerance = if a.role == Role::Slice { 0.0 } else { SAME_DEGREES };
        (a.role, a.dimension.len, &a.labels) == (b.role, b.dimension.len, &b.labels)
            && close(&a.values, &b.values, tolerance)
            && units(a) == units(b)
    };
    let mut free: Vec<usize> = (0..other.axes.len()).collect();
    let mut order = Vec::new();
    for axis in layout.slices_first().into_iter().map(|k| &layout.axes[k]) {
        let fitting = (0..free.len()).filter(|&k| agree(axis, &other.axes[free[k]]));
        let best =
            fitting.min_by_key(|&k| other.axes[free[k]].dimension.name != axis.dimension.name)?;
        order.push(free.remove(best));
    }
    let same_scalars = layout.scalars.iter().all(|a| {
        let mut namesakes = other.scalars.iter().filter(|b| a.dimension.name == b.dimension.name);
        namesakes.all(|b| agree(a, b) || label_a_pair(a, b))
    });
    let same_sites = layout.site_axes().all(|axis| axis.role != Role::Site)
        || close(
            layout.sites.radians().as_flattened(),
            other.sites.radians().as_flattened(),
            SAME_RADIANS,
        );
    (free.is_empty() && same_scalars && same_sites).then_some(order)
}

/// Whether two variables were cut from one array, and these are the labels that tell them apart.
fn label_a_pair(a: &Axis, b: &Axis) -> bool {
    let ([first], [second]) = (&a.labels[..], &b.labels[..]) else { return false };
    match (names::wind(first), names::wind(second)) {
        (Some(first), Some(second)) => {
            let roles = [first.role, second.role];
            first.tag == second.tag && matches!(roles, [East, North] | [Speed, Direction])
        }
        _ => names::is_one_of(&a.dimension.name, AXES_OF_VARIABLES),
    }
}

/// Like [`matching_order`], for two latitude–longitude grids that need only agree in their slices.
pub(crate) fn staggered_order(layout: &Layout, other: &Layout) -> Option<Vec<usize>> {
    let is_grid = |layout: &Layout| matches!(layout.sites, Sites::Grid { .. });
    (is_grid(layout) && is_grid(other))
        .then(|| matching_order(&layout.on_sites_of(other.clone()), other))?
}
