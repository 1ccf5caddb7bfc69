//! Matching the axes of coordinates to those of a field: by name, or by length where a format
//! has no names.

use crate::array::{Array, Attributes, Dimension};
use crate::dataset::Dataset;
use crate::layout::{Axis, Role};
use crate::vocabulary::names;
use favest_io::{Budget, Result, fail, quoted, shape_text};

/// Attributes that stay true of a coordinate when it is copied as plain doubles.
const KEPT: [&str; 8] = [
    "text_format",
    "cf_role",
    "units",
    "calendar",
    "standard_name",
    "long_name",
    "axis",
    "positive",
];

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

impl Dataset {
    /// The axes of a field. Those in `site_axes` get their role later.
    pub fn axes(
        &self,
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
            let coordinate = self.coordinate(dimension, &of_slices).filter(|_| role == Role::Slice);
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
            let grows =
                |array: &Array| array.unlimited && array.dimensions.first() == Some(dimension);
            let axis = Axis {
                unlimited: self.arrays.iter().any(grows),
                companions: self.companions(dimension, alike, field, role != Role::Slice, budget),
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
    fn coordinate(&self, dimension: &Dimension, of_slices: &[&Dimension]) -> Option<&Array> {
        let along = self.arrays.iter().filter(|a| a.dimensions == std::slice::from_ref(dimension));
        if !dimension.name.is_empty() {
            return along.into_iter().find(|array| array.name == dimension.name);
        }

        let free = along.filter(|a| !names::is_component(&a.name) && !names::is_reserved(&a.name));
        let alike: Vec<_> = of_slices.iter().filter(|&&other| other == dimension).collect();
        let is_unique = alike.len() == 1;
        // We write the coordinates in the order of their axes.
        if !is_unique && self.is_ours() && free.clone().count() == alike.len() {
            return free
                .clone()
                .nth(alike.iter().position(|&&axis| std::ptr::eq(axis, dimension))?);
        }
        // Numbers come before labels.
        let (numbers, labels): (Vec<_>, Vec<_>) = free.partition(|array| array.labels.is_empty());
        match (&numbers[..], &labels[..]) {
            ([only], _) | ([], [only]) => is_unique.then_some(only),
            _ => None,
        }
    }

    /// The single-valued coordinates that a field's `coordinates` attribute names.
    pub fn scalars(&self, field: &Array, budget: &mut Budget) -> Result<Vec<Axis>> {
        let names = field.attribute("coordinates").unwrap_or("");
        let is_listed = |array: &&Array| {
            array.attribute("grid_mapping_name").is_none()
                && names.split_whitespace().any(|name| name == array.name)
        };
        (self.arrays.iter().filter(|array| array.dimensions.is_empty()).filter(is_listed))
            .map(|array| {
                let companions = self.bounds(array, budget).into_iter().collect();
                with_coordinate(
                    Axis { companions, ..Axis::new(Role::Slice, &array.name, 1) },
                    array,
                    budget,
                )
            })
            .collect()
    }
}

pub(crate) fn kept_attributes(array: &Array) -> Attributes {
    array.attributes.iter().filter(|(key, _)| KEPT.contains(&key.as_str())).cloned().collect()
}

fn with_coordinate(axis: Axis, array: &Array, budget: &mut Budget) -> Result<Axis> {
    let (labels, integers) = (array.labels.clone(), array.integers.clone());
    let values = read_whole(array, budget)?;
    Ok(Axis { values, labels, integers, attributes: kept_attributes(array), ..axis })
}
