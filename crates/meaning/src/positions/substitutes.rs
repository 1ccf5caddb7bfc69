//! Positions that only stand in for a field's true ones.

use crate::array::Array;
use crate::note::Note;
use crate::positions::search::{Coordinates, Form, Search};
use crate::vocabulary::names;
use crate::vocabulary::positions::{ANGLES, Angle, LATITUDE};
use favest_io::{Result, fail, quoted};

/// Tripolar ocean grids follow parallels and meridians up to about this latitude. North of it,
/// their one-dimensional axes are only labels.
const TRIPOLAR_CAP: f64 = 60.0;

/// Checks the positions that were found in place of those that the field names. They may
/// belong to other points of the model.
/// Under the usual names, they were most likely renamed by a tool that left the attribute.
pub(crate) fn check_substitute(
    search: &Search,
    found: Coordinates,
    notes: &mut Vec<Note>,
) -> Result<Coordinates> {
    let is_absent = |name: &&str| {
        ANGLES[1].sounds_like(name) && search.file.arrays.iter().all(|a| a.name != **name)
    };
    if let (Some(absent), (Form::Degrees, [lon, lat])) =
        (search.listed_names().find(is_absent), (found.0, &found.1[..]))
        && lat.dimensions == lon.dimensions
        && lat.name != absent
    {
        let cause = format!("the field names {} as its latitude, which is absent", quoted(absent));
        if !names::is_one_of(&lat.name, LATITUDE) {
            fail!("{cause}; give its file too, or choose others with `positions=LAT,LON`");
        }
        let path = search.file.path.display();
        notes.push(format!("{path}: {cause}, so {} is taken", quoted(&lat.name)).into());
    }
    Ok(found)
}

/// MOM gives a tripolar grid two "nominal" axes, and keeps the true positions in other
/// variables, often in another file. Those are taken if they are there.
pub(crate) fn instead_of_nominal(
    search: &Search,
    found: Coordinates,
    notes: &mut Vec<Note>,
) -> Result<Coordinates> {
    let (Form::Degrees, [lon, lat]) = (found.0, &found.1[..]) else { return Ok(found) };
    let is_nominal = lat.attribute("long_name").is_some_and(|name| name.contains("nominal"));
    let absent =
        search.listed_names().find(|name| ANGLES[1].is_of_a_model(name) && *name != lat.name);
    let are_axes = lat.dimensions.len() == 1 && lat.dimensions != lon.dimensions;
    if !are_axes || (!is_nominal && absent.is_none()) {
        return Ok(found);
    }
    let rank = |angle: &Angle, array: &Array| {
        angle.listed_rank(array).filter(|_| array.dimensions.len() > 1)
    };
    if let Some(pair) = search.files().find_map(|file| search.pair(file, rank).transpose()) {
        return Ok((Form::Degrees, pair?));
    }
    let Some(last) = lat.dimensions[0].len.checked_sub(1) else { return Ok(found) };
    let ends = [lat.at(0, 0).read(&[])?, lat.at(0, last).read(&[])?].concat();
    if ends.iter().any(|&end| end > TRIPOLAR_CAP) {
        let axis = quoted(&lat.name);
        match absent.filter(|_| !names::is_one_of(&lat.name, LATITUDE)) {
            Some(absent) => fail!(
                Absent: "the field names {} as its latitude, which is absent, and {axis} is wrong in \
                 the Arctic if the grid is tripolar; give the file of the grid too, or if it \
                 is a plain one, add `positions={},{}`",
                quoted(absent),
                lat.name.escape_debug(),
                lon.name.escape_debug()
            ),
            None => notes.push(
                format!(
                    "{}: {axis} is taken as the true latitude, which is wrong in the Arctic if the \
                 grid is tripolar; then give the file of the grid too",
                    search.file.path.display()
                )
                .into(),
            ),
        }
    }
    Ok(found)
}
