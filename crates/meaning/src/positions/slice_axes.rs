//! Positions that have an axis of slices, such as the time that WRF gives them.

use crate::array::{Array, Dimension};
use crate::positions::axes::{BYTES_PER_POINT, Placed};
use crate::positions::coordinates;
use crate::positions::search::Search;
use crate::vocabulary::positions::{FACES_OF_A_CUBE, is_axis_of_slices};
use favest_io::{Budget, Result, fail, quoted};

/// Takes the axes of slices out of the coordinates. Along such an axis they must be constant,
/// unless the user picks one slice.
pub(crate) fn fix_slice_axes(
    search: &Search,
    coordinates: &mut [Placed],
    field: &[Dimension],
    budget: &mut Budget,
) -> Result<()> {
    let mut moving = Vec::new();
    for (k, dimension) in field.iter().enumerate() {
        let carriers: Vec<(&Array, usize)> = (coordinates.iter())
            .filter_map(|(array, axes)| Some((array, axes.iter().position(|&a| a == k)?)))
            .collect();
        let rank = carriers.iter().map(|(array, _)| array.dimensions.len()).min();
        let Some(rank @ 2..) = rank.filter(|_| dimension.len > 0) else { continue };
        let is_of_slices = is_axis_of_slices(&dimension.name, search.file.array(&dimension.name));
        let mut is_constant = dimension.len > 1 || is_of_slices || rank > 2;
        for &(array, axis) in &carriers {
            is_constant = is_constant && is_constant_along(array, axis, *budget)?;
        }
        if is_constant {
            fix_index(coordinates, k, 0);
        } else if is_of_slices {
            moving.push(k);
        }
    }
    // Without names, a third axis is taken for the faces of a cube or else for slices.
    if let (array, axes) = &coordinates[0]
        && axes.len() > 2
        && field[axes[0]].name.is_empty()
        && !array.shape().contains(&FACES_OF_A_CUBE)
    {
        moving.extend(axes.iter().min_by_key(|&&k| field[k].len));
    }
    let is_one_field = search.hints.slices_by.as_ref().is_some_and(Vec::is_empty);
    if moving.is_empty() || is_one_field || search.file.is_ours() {
        return Ok(());
    }
    let is_site = |k: &usize| coordinates.iter().any(|(_, axes)| axes.contains(k));
    let (sites, mut slices): (Vec<_>, Vec<_>) =
        (0..field.len()).partition(|k| is_site(k) && !moving.contains(k));
    let axes = coordinates::axes(search, field, &sites, &mut budget.clone())?;
    let name = |k: usize| &axes[k].dimension.name;
    for (wanted, index) in &search.hints.slices {
        let is_meant = |&k: &usize| wanted.as_ref().is_none_or(|w| name(k).eq_ignore_ascii_case(w));
        let Some(k) = slices.iter().position(is_meant).map(|at| slices.remove(at)) else {
            continue;
        };
        // The reader refuses an index that is too large.
        fix_index(coordinates, k, (*index).min(field[k].len - 1));
        moving.retain(|&other| other != k);
    }
    match moving.first() {
        None => Ok(()),
        Some(&k) => fail!(
            Ambiguous: "the positions change along {}; take one slice at a time, as with \
             `slice={}=0`, or add `slices_by=none` if all the values belong to one field",
            quoted(name(k)),
            name(k).escape_debug()
        ),
    }
}

fn fix_index(coordinates: &mut [Placed], k: usize, index: usize) {
    for (array, axes) in coordinates {
        if let Some(axis) = axes.iter().position(|&a| a == k) {
            *array = array.at(axis, index);
            axes.remove(axis);
        }
    }
}

fn is_constant_along(array: &Array, axis: usize, mut budget: Budget) -> Result<bool> {
    budget.charge(&array.at(axis, 0).shape(), BYTES_PER_POINT / 8)?;
    let read = |index| {
        let part = array.at(axis, index);
        part.read(&part.whole())
    };
    let first = read(0)?;
    for index in 1..array.dimensions[axis].len {
        if first.is_empty() || read(index)? != first {
            return Ok(false);
        }
    }
    Ok(true)
}
