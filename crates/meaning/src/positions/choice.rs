//! Which arrays hold the positions of a field.

use crate::array::Array;
use crate::dataset::{Dataset, listed};
use crate::hints::Hints;
use crate::note::Note;
use crate::positions::angles::check_units;
use crate::positions::mapping::mapped;
use crate::positions::search::{Coordinates, Form, Search};
use crate::positions::substitutes::{check_substitute, instead_of_axes};
use crate::positions::ugrid::face_centres;
use crate::vocabulary::names::{self, Synonyms};
use crate::vocabulary::positions::{Angle, POSITION, RADIANS};
use favest_io::{Budget, Result, fail, quoted};

/// The positions: those that the user names, or the field does, or else the usual ones.
pub(crate) fn coordinates(
    search: &Search,
    budget: &mut Budget,
    notes: &mut Vec<Note>,
) -> Result<Coordinates> {
    let found = match &search.hints.positions {
        Some([lat, lon]) => Some((Form::Degrees, vec![named(search, lon)?, named(search, lat)?])),
        None => {
            let own = match listed_pair(search)? {
                Some(pair) => Some((Form::Degrees, pair)),
                None => (usual(search, search.file)?)
                    .map(|own| check_substitute(search, own, notes))
                    .transpose()?,
            };
            own.map(|own| instead_of_axes(search, own, *budget, notes)).transpose()?
        }
    };
    let found = found.map(|found| in_angles(search, found, notes)).transpose()?;
    if let Some(pair) = mapped(search, found.as_ref(), budget)? {
        return Ok((Form::Degrees, pair));
    }
    let beside = || {
        let other = search.others.iter().find_map(|file| usual(search, file).transpose())?;
        let other = other.and_then(|other| instead_of_axes(search, other, *budget, notes));
        Some(other.and_then(|other| in_angles(search, other, notes)))
    };
    match found.map(Ok).or_else(beside).or_else(|| face_centres(search, budget).transpose()) {
        Some(coordinates) => coordinates,
        None => fail!(
            Absent: "found no latitude and longitude among {}, so the values have no positions; \
             name them with \
             `positions=LAT,LON`, give the file of the mesh too, or add lat and lon in degrees, or x, y \
             and z (in .npz, points as N×3; in .mat, x as 2×N)",
            listed(search.files().flat_map(|file| &file.arrays))
        ),
    }
}

fn in_angles(search: &Search, found: Coordinates, notes: &mut Vec<Note>) -> Result<Coordinates> {
    for array in found.1.iter().filter(|_| found.0 == Form::Degrees) {
        notes.extend(check_units(array)?.map(|note| note.at(search.file.path.display())));
    }
    Ok(found)
}

fn usual(search: &Search, file: &Dataset) -> Result<Option<Coordinates>> {
    let named = |lists: &[Synonyms]| -> Result<Option<Vec<Array>>> {
        let one = |list| search.best(file, |a| names::is_one_of(&a.name, list).then_some(0));
        lists.iter().copied().map(one).collect()
    };
    if let Some(arrays) = named(&RADIANS)? {
        return Ok(Some((Form::Radians, arrays)));
    }
    match search.pair(file, |angle, array| angle.rank(array, search.field.is_some()))? {
        Some(arrays) => Ok(Some((Form::Degrees, arrays))),
        None => Ok(named(&POSITION)?.map(|arrays| (Form::Cartesian, arrays))),
    }
}

fn named(search: &Search, wanted: &str) -> Result<Array> {
    // The file is seen from the field's group.
    let name = wanted.rsplit('/').next().unwrap_or(wanted);
    let rank = |array: &Array| {
        (names::plain(&array.name) == names::plain(name)).then_some((array.name != name).into())
    };
    match search.anywhere(rank)? {
        Some(array) => Ok(array),
        None => fail!(
            Absent: "there is no {} on the field's axes among {}; correct `positions`",
            quoted(wanted),
            listed(search.files().flat_map(|file| &file.arrays))
        ),
    }
}

fn listed_pair(search: &Search) -> Result<Option<Vec<Array>>> {
    let rank = |angle: &Angle, array: &Array| {
        let is_listed = search.listed_names().any(|name| name == array.name);
        angle.listed_rank(array).filter(|_| is_listed && !array.dimensions.is_empty())
    };
    search.files().find_map(|file| search.pair(file, rank).transpose()).transpose()
}

/// Whether the file gives its points as x, y and z, and in no other way.
pub(crate) fn are_only_cartesian(file: &Dataset) -> bool {
    let search = Search { file, others: Vec::new(), field: None, hints: &Hints::default() };
    matches!(usual(&search, file), Ok(Some((Form::Cartesian, _))))
}
