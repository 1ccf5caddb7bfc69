//! Positions that only stand in for a field's true ones.

use crate::array::{Array, Dimension};
use crate::note::Note;
use crate::positions::axes::read_whole;
use crate::positions::search::{Coordinates, Form, Search};
use crate::vocabulary::names::{self, Synonyms};
use crate::vocabulary::positions::{
    ANGLES, Angle, CELL_AXES, FACE_AXES, FACES_OF_A_CUBE, FAKE, NOMINAL,
};
use favest_io::{Budget, Result, fail, quoted};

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
        if !ANGLES[1].is_usual(&lat.name) {
            fail!("{cause}; give its file too, or choose others with `positions=LAT,LON`");
        }
        let path = search.file.path.display();
        notes.push(Note::assumption(format!("{path}: {cause}, so {} is taken", quoted(&lat.name))));
    }
    Ok(found)
}

/// Why two separate axes may not be the true positions.
#[derive(Clone, Copy)]
enum Doubt<'a> {
    /// They say so themselves.
    Fake,
    /// They count cells, and nothing suggests a grid of whole degrees.
    CellNumbers,
    /// They may as well be a grid of whole degrees from 0° or 1°.
    WholeDegrees,
    /// They belong to a tripolar grid, or stand in for a model's latitude of this name.
    Nominal(Option<&'a str>),
}

fn doubt<'a>(search: &'a Search, axes: [&Array; 2], budget: Budget) -> Result<Option<Doubt<'a>>> {
    let says = |list: Synonyms| {
        let long_names = axes.iter().filter_map(|axis| axis.attribute("long_name"));
        let mut words = long_names.flat_map(|text| text.split(|c: char| !c.is_alphabetic()));
        words.any(|word| names::is_one_of(word, list))
    };
    if says(FAKE) {
        return Ok(Some(Doubt::Fake));
    }
    let [lons, lats] = axes.map(|axis| read_whole(axis, &mut budget.clone()));
    let values = [lons?, lats?];
    let count_from = |first: usize| {
        let counts = |all: &Vec<f64>| all.iter().zip(first..).all(|(&x, k)| x == k as f64);
        values.iter().all(|all| all.len() > 1 && counts(all))
    };
    // A part that was cut from such a grid keeps its numbers.
    let are_whole = values.iter().flatten().all(|&x| x >= 1.0 && x.fract() == 0.0);
    let has_faces = (search.field.iter().flat_map(|field| &field.dimensions))
        .any(|d| d.len == FACES_OF_A_CUBE && names::is_one_of(&d.name, FACE_AXES));
    let is_of_a_cube = has_faces || axes.iter().all(|a| names::is_one_of(&a.name, CELL_AXES));
    let is_named = search.file.follows_cf && !ANGLES[1].is_usual(&axes[1].name);
    let absent =
        search.listed_names().find(|name| ANGLES[1].is_of_a_model(name) && *name != axes[1].name);
    Ok(if (is_of_a_cube && (are_whole || count_from(0))) || (is_named && count_from(1)) {
        Some(Doubt::CellNumbers)
    } else if count_from(0) || count_from(1) {
        Some(Doubt::WholeDegrees)
    } else {
        (says(NOMINAL) || absent.is_some()).then_some(Doubt::Nominal(absent))
    })
}

/// Refuses one true position with one of the two axes, which is what is found if the other is gone.
fn check_same_kind(search: &Search, pair: [&Array; 2]) -> Result<()> {
    for (k, angle) in ANGLES.iter().enumerate() {
        let (curved, axis) = (pair[k], pair[1 - k]);
        let is_passed_over = |d: &Dimension| {
            d.name != axis.name
                && search.file.array(&d.name).is_some_and(|own| angle.rank(own, true).is_some())
        };
        if matches!(&axis.dimensions[..], [d] if d.name == axis.name && curved.dimensions.contains(d))
            && curved.dimensions.len() > 1
            && curved.dimensions.iter().any(is_passed_over)
        {
            fail!(
                Absent: "{} lacks its partner, and the axis {} may not be a true position; restore the \
                 partner, or name the two with `positions=LAT,LON`",
                quoted(&curved.name),
                quoted(&axis.name)
            );
        }
    }
    Ok(())
}

/// Models give a curved grid two axes with the units of angles, and keep the true positions in
/// other variables, often in another file. Those are taken if they are there.
pub(crate) fn instead_of_axes(
    search: &Search,
    found: Coordinates,
    budget: Budget,
    notes: &mut Vec<Note>,
) -> Result<Coordinates> {
    let (Form::Degrees, [lon, lat]) = (found.0, &found.1[..]) else { return Ok(found) };
    check_same_kind(search, [lon, lat])?;
    let ([x], [y]) = (&lon.dimensions[..], &lat.dimensions[..]) else { return Ok(found) };
    if x == y {
        return Ok(found);
    }
    let Some(doubt) = doubt(search, [lon, lat], budget)? else { return Ok(found) };
    let rank = |angle: &Angle, array: &Array| {
        // With a field, the search itself sees to the axes.
        let fits = search.field.is_some() || [x, y].iter().all(|d| array.dimensions.contains(d));
        let is_sure = !matches!(doubt, Doubt::WholeDegrees)
            || angle.is_usual(&array.name)
            || angle.is_of_a_model(&array.name);
        angle.listed_rank(array).filter(|_| array.dimensions.len() > 1 && fits && is_sure)
    };
    if let Some(pair) = search.files().find_map(|file| search.pair(file, rank).transpose()) {
        return Ok((Form::Degrees, pair?));
    }
    let (axis, is_usual) = (quoted(&lat.name), ANGLES[1].is_usual(&lat.name));
    let both = format!("{axis} and {}", quoted(&lon.name));
    let setting = format!("`positions={},{}`", lat.name.escape_debug(), lon.name.escape_debug());
    let mut assume = |text| notes.push(Note::assumption(text).at(search.file.path.display()));
    match doubt {
        Doubt::Fake => fail!(
            Absent: "by their long names, {both} are not the true positions; give those too, with the \
             file of the grid, or name them with `positions=LAT,LON`"
        ),
        Doubt::CellNumbers => fail!(
            Absent: "{both} seem to count cells, and not degrees; give the true positions too, with the \
             file of the grid, or if the grid does lie on whole degrees, add {setting}"
        ),
        Doubt::WholeDegrees if is_usual => {}
        Doubt::WholeDegrees => assume(format!(
            "{both} are taken as degrees; if they count cells, give the file of the grid too"
        )),
        Doubt::Nominal(_)
            if read_whole(lat, &mut budget.clone())?.iter().all(|&y| y <= TRIPOLAR_CAP) => {}
        Doubt::Nominal(Some(absent)) if !is_usual => fail!(
            Absent: "the field names {} as its latitude, which is absent, and {axis} is wrong in the \
             Arctic if the grid is tripolar; give the file of the grid too, or if it is a plain \
             one, add {setting}",
            quoted(absent)
        ),
        Doubt::Nominal(_) => assume(format!(
            "{axis} is taken as the true latitude, which is wrong in the Arctic if the grid is \
             tripolar; then give the file of the grid too"
        )),
    }
    Ok(found)
}
