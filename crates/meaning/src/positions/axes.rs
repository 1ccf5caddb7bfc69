//! Matching the axes of coordinates to those of a field: by name, or by length where a format
//! has no names.

use crate::array::{Array, Dimension};
use favest_io::{Budget, Result, fail, quoted, shape_text};

/// The memory that a command needs for each point, apart from its plan.
pub(crate) const BYTES_PER_POINT: usize = 200;

/// An array of coordinates, and the axes of the field along which it lies.
pub(crate) type Placed = (Array, Vec<usize>);

fn is_named(dimensions: &[Dimension]) -> bool {
    dimensions.iter().all(|dimension| !dimension.name.is_empty())
}

/// The axes of `field` along which `array` lies. Unnamed axes are matched by length, at the
/// end of the field if possible, and else at its start.
pub(crate) fn axes_of(array: &Array, field: &[Dimension]) -> Option<Vec<usize>> {
    let own = &array.dimensions;
    if is_named(own) {
        return own.iter().map(|dimension| field.iter().position(|d| d == dimension)).collect();
    }
    let spare = field.len().checked_sub(own.len())?;
    let start = [spare, 0].into_iter().chain(1..spare).find(|&k| field[k..].starts_with(own))?;
    Some((start..start + own.len()).collect())
}

/// The axes of `field` along which each of the coordinates lies.
pub(crate) fn match_axes(coordinates: &[&Array], field: &[Dimension]) -> Result<Vec<Vec<usize>>> {
    let lens: Vec<usize> = field.iter().map(|dimension| dimension.len).collect();
    if let [lon, lat] = coordinates
        && let ([nlon], [nlat]) = (&lon.shape()[..], &lat.shape()[..])
        && !is_named(field)
    {
        let pairs = (0..lens.len()).flat_map(|i| (0..lens.len()).map(move |j| (i, j)));
        let pairs: Vec<_> =
            pairs.filter(|&(i, j)| i != j && (lens[i], lens[j]) == (*nlon, *nlat)).collect();
        match pairs[..] {
            [] => {}
            _ if lens.ends_with(&[*nlat, *nlon]) => {
                return Ok(vec![vec![lens.len() - 1], vec![lens.len() - 2]]);
            }
            [(i, j)] => return Ok(vec![vec![i], vec![j]]),
            _ => fail!(
                Ambiguous: "it is ambiguous which axes of a {} field are the {nlat} latitudes and the \
                 {nlon} longitudes; save it as …×lat×lon",
                shape_text(&lens)
            ),
        }
    }
    let axes = |array: &&Array| match axes_of(array, field) {
        Some(axes) if !axes.is_empty() => Ok(axes),
        _ => fail!(
            "{} ({}) does not fit the field ({}); give a position for each value, \
             or the two axes of a grid",
            quoted(&array.name),
            shape_text(&array.shape()),
            shape_text(&lens)
        ),
    };
    coordinates.iter().map(axes).collect()
}

/// All of an array, charged to the budget.
pub(crate) fn read_whole(array: &Array, budget: &mut Budget) -> Result<Vec<f64>> {
    budget.charge(&array.shape(), 3 * size_of::<f64>())?;
    array.read(&array.whole())
}
