//! The weights that a file gives its points.

use crate::array::{Array, Dimension};
use crate::dataset::Dataset;
use crate::positions::angles::Column;
use crate::positions::axes::axes_of;
use crate::vocabulary::names;
use crate::vocabulary::positions::WEIGHT;
use favest_io::{Result, fail, quoted, shape_text};

/// The weight of each point, if there are any. `sites` holds the field's axes of sites, with their
/// numbers.
pub(crate) fn weights(
    file: &Dataset,
    field: &[Dimension],
    sites: &[(usize, Dimension)],
) -> Result<Option<Vec<f64>>> {
    let dimensions: Vec<Dimension> = sites.iter().map(|(_, d)| d.clone()).collect();
    let Some(array) = candidates(file).find(|array| !is_of_others(array, field, &dimensions))
    else {
        return Ok(None);
    };
    let Some(own) =
        axes_of(array, &dimensions).filter(|a| a.len() == sites.len() || file.follows_cf)
    else {
        fail!(
            "{} ({}) does not have one weight for each point; correct or remove it",
            quoted(&array.name),
            shape_text(&array.shape())
        );
    };
    let own: Vec<usize> = own.iter().map(|&k| sites[k].0).collect();
    Ok(Some(Column::read(array, &own, sites)?.values))
}

/// Beside `u` and `v`, `w` is the upward wind. Beside `tx`, it is the weight.
fn candidates(file: &Dataset) -> impl Iterator<Item = &Array> {
    let named = |list| file.arrays.iter().filter(move |array| names::is_one_of(&array.name, list));
    let is_east = |a: &Array| names::wind(&a.name).is_some_and(|w| w.role == names::WindRole::East);
    let is_wind = file.follows_cf || file.arrays.iter().any(is_east);
    let has_w = !is_wind && named(&["tx", "tx_re"]).next().is_some();
    named(WEIGHT).chain(named(&["w"]).filter(move |_| has_w))
}

/// Whether these are the weights of something else than the points, such as months or layers.
fn is_of_others(array: &Array, field: &[Dimension], sites: &[Dimension]) -> bool {
    let own = &array.dimensions;
    let size = |axes: &[Dimension]| axes.iter().fold(1, |n: usize, d| n.saturating_mul(d.len));
    // On an axis of its own, a list of the right length may well be meant for the points.
    let is_apart = |d: &Dimension| !d.name.is_empty() && size(own) != size(sites);
    !own.is_empty() && own.iter().all(|d| !sites.contains(d) && (field.contains(d) || is_apart(d)))
}
