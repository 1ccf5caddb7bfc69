//! The axes of a field with their coordinates, and its single-valued coordinates.

use crate::array::{Array, Dimension};
use crate::layout::{Axis, Role};
use crate::positions::axes::read_whole;
use crate::positions::companions::{bounds, companions, kept_attributes};
use crate::positions::search::Search;
use crate::vocabulary::names;
use crate::vocabulary::positions::is_reserved;
use favest_io::{Budget, Result, fail};

/// The axes of a field. Those in `site_axes` get their role later.
pub(crate) fn axes(
    search: &Search,
    field: &[Dimension],
    site_axes: &[usize],
    budget: &mut Budget,
) -> Result<Vec<Axis>> {
    let mut axes: Vec<Axis> = Vec::new();
    let of_slices: Vec<&Dimension> =
        (0..field.len()).filter(|k| !site_axes.contains(k)).map(|k| &field[k]).collect();
    let of_sites: Vec<&Dimension> = site_axes.iter().map(|&k| &field[k]).collect();
    for (k, dimension) in field.iter().enumerate() {
        if dimension.len == 0 {
            fail!("the field is empty, since its axis {k} has no entries");
        }
        let role = if site_axes.contains(&k) { Role::Site } else { Role::Slice };
        let coordinate = coordinate(search, dimension, &of_slices).filter(|_| role == Role::Slice);
        let mut name = match (coordinate, role) {
            (Some(array), _) => array.name.clone(),
            _ if !dimension.name.is_empty() => dimension.name.clone(),
            (_, Role::Site) if site_axes.len() == 1 => "point".to_owned(),
            _ => format!("axis{k}"),
        };
        while axes.iter().any(|axis| axis.dimension.name == name) {
            name.push('_');
        }
        let alike = if role == Role::Slice { &of_slices } else { &of_sites };
        let grows = |array: &Array| array.unlimited && array.dimensions.first() == Some(dimension);
        let axis = Axis {
            unlimited: search.file.arrays.iter().any(grows),
            companions: companions(search, dimension, alike, field, role != Role::Slice, budget),
            ..Axis::new(role, &name, dimension.len)
        };
        axes.push(match coordinate {
            Some(array) => with_coordinate(axis, array, budget)?,
            None => axis,
        });
    }
    Ok(axes)
}

/// The array with a dimension's name, or else the only one that has its length.
fn coordinate<'a>(
    search: &Search<'a>,
    dimension: &Dimension,
    of_slices: &[&Dimension],
) -> Option<&'a Array> {
    let along =
        search.file.arrays.iter().filter(|a| a.dimensions == std::slice::from_ref(dimension));
    if !dimension.name.is_empty() {
        return along.into_iter().find(|array| array.name == dimension.name);
    }

    let free = along.filter(|a| !names::is_component(&a.name) && !is_reserved(&a.name));
    let alike: Vec<_> = of_slices.iter().filter(|&&other| other == dimension).collect();
    let is_unique = alike.len() == 1;
    // We write the coordinates in the order of their axes.
    if !is_unique && search.file.is_ours() && free.clone().count() == alike.len() {
        return free.clone().nth(alike.iter().position(|&&axis| std::ptr::eq(axis, dimension))?);
    }
    // Numbers come before labels.
    let (numbers, labels): (Vec<_>, Vec<_>) = free.partition(|array| array.labels.is_empty());
    match (&numbers[..], &labels[..]) {
        ([only], _) | ([], [only]) => is_unique.then_some(only),
        _ => None,
    }
}

/// The single-valued coordinates that a field's `coordinates` attribute names.
pub(crate) fn scalars(search: &Search, field: &Array, budget: &mut Budget) -> Result<Vec<Axis>> {
    let names = field.attribute("coordinates").unwrap_or("");
    let is_listed = |array: &&Array| {
        array.attribute("grid_mapping_name").is_none()
            && names.split_whitespace().any(|name| name == array.name)
    };
    (search.file.arrays.iter().filter(|array| array.dimensions.is_empty()).filter(is_listed))
        .map(|array| {
            let companions = bounds(search, array, budget).into_iter().collect();
            with_coordinate(
                Axis { companions, ..Axis::new(Role::Slice, &array.name, 1) },
                array,
                budget,
            )
        })
        .collect()
}

fn with_coordinate(axis: Axis, array: &Array, budget: &mut Budget) -> Result<Axis> {
    let (labels, integers) = (array.labels.clone(), array.integers.clone());
    let values = read_whole(array, budget)?;
    Ok(Axis { values, labels, integers, attributes: kept_attributes(array), ..axis })
}
