//! Which way two components point, and whether they are rotated to east and north.

use crate::array::Array;
use crate::field::grid_axes::Arrangement::{Curved, List, Straight};
use crate::field::grid_axes::ListedField;
use crate::hints::Directions;
use crate::input::Input;
use crate::layout::sites::Sites;
use crate::note::Note;
use crate::positions::search::Search;
use crate::reader::Reader;
use crate::reader::conversion::Rotation;
use crate::vocabulary::components::{
    mark_of_rotated_frame, may_be_rotated_already, stated_directions,
};
use crate::vocabulary::roles::words;
use favest::analysis::GridAxes;
use favest_io::{Error, Result, fail, quoted};

/// See [`Input::east_and_north`].
pub(crate) fn east_and_north(input: &Input, mut reader: Reader) -> Result<Reader> {
    let originals = reader.originals();
    let [(path, u), (_, v)] = originals[..] else { return Ok(reader) };
    let Some(file) = input.files.iter().find(|file| file.path == path) else {
        return Ok(reader);
    };
    let seen = file.seen_from(u);
    let (file, u) = seen.as_ref().map_or((file, u), |(file, u)| (file, u));
    let others = input.files.iter().filter(|other| other.path != path).collect();
    let search = Search { file, others, field: Some(u), hints: &input.hints };
    let at = |error: Error| error.at(path.display());
    let points = match reader.layout().sites() {
        Sites::Degrees(points) => points,
        Sites::Grid { .. } => {
            on_parallels(&search).map_err(at)?;
            return Ok(reader);
        }
        _ => {
            let is_heeded = input.hints.components.is_some() || input.hints.passed_as_arguments;
            if is_heeded
                && said(&search, [u, v]).map_err(at)?.is_some_and(|to| to != Directions::EastNorth)
            {
                return Err(at(without_axes(&quoted(&u.name))));
            }
            return Ok(reader);
        }
    };
    let axes = reader.layout().site_axes().map(|axis| axis.dimension.clone()).collect();
    let field = ListedField { search, u, points, axes, site_axes: reader.site_axes() };
    // A C grid holds the component that crosses each face.
    let implied = reader.conversion.faces.is_some().then_some(Directions::Grid);
    let (rotation, note) = to_east_north(&field, v, implied).map_err(at)?;
    let note = note.map(|note| note.at(path.display()));
    reader.set_rotation(rotation, note);
    Ok(reader)
}

/// The rotation, if one is needed, and what to tell the user.
type Outcome = Result<(Option<Rotation>, Option<Note>)>;

fn taken_as_east(field: &ListedField, why: &str) -> Outcome {
    let name = quoted(&field.u.name);
    let note = format!("{name} is taken to point east, {why}; `components` settles it");
    Ok((None, Some(Note::assumption(note))))
}

/// Which way the user says that the components point, or else the data.
fn said(search: &Search, pair: [&Array; 2]) -> Result<Option<Directions>> {
    let hints = search.hints;
    if hints.components.is_some() {
        return Ok(hints.components);
    }
    let [u, v] = pair.map(|array| quoted(&array.name));
    if let Some(mark) = mark_of_rotated_frame(&search.file.attributes) {
        fail!(
            Absent: "{mark} says that {u} and {v} are in the model's rotated frame, whose angles are \
             not given; rotate them to east and north, and then say `components=east-north`"
        );
    }
    if hints.passed_as_arguments && may_be_rotated_already(pair) {
        fail!(
            Ambiguous: "{u} and {v} are marked as lying along the grid, but have lost the attributes \
             that told them apart, as if they had been rotated already; say `components=east-north` \
             if they were, and else `components=grid`"
        );
    }
    match pair.map(|array| stated_directions(array, search.file.is_ours())) {
        [Some(first), Some(second)] if first != second => fail!(
            Conflict: "of {u} and {v}, one is said to lie along the grid and the other to point east or \
             north; say which holds with `components=grid` or `components=east-north`"
        ),
        // A name such as `vel_x` says little, but enough where silence would mean east.
        [None, None] if hints.passed_as_arguments => {
            Ok(words(&pair[0].name).contains(&"x".into()).then_some(Directions::Grid))
        }
        [first, second] => Ok(first.or(second)),
    }
}

/// On parallels and meridians nothing is rotated, so a request to mirror cannot be met.
fn on_parallels(search: &Search) -> Result<()> {
    if search.hints.components == Some(Directions::MirroredGrid) {
        fail!(
            Conflict: "`components=mirrored-grid` is for curved grids, but these points lie on parallels \
             and meridians; leave it out, and if the second component points south, change its sign"
        );
    }
    Ok(())
}

fn to_east_north(field: &ListedField, v: &Array, implied: Option<Directions>) -> Outcome {
    let arrangement = field.arrangement();
    if arrangement == Straight {
        return on_parallels(&field.search).map(|()| (None, None));
    }
    // Formats without attributes cannot say more, and nor do arrays that a user made by hand.
    let is_bare = |array: &Array| array.attributes.iter().all(|(key, _)| key == "coordinates");
    let is_mute = !field.search.file.follows_cf
        || (field.search.hints.passed_as_arguments && is_bare(field.u) && is_bare(v));
    match (said(&field.search, [field.u, v])?.or(implied), arrangement) {
        (Some(Directions::EastNorth), _) | (None, List | Straight) => Ok((None, None)),
        (Some(Directions::Grid), _) => along_the_grid(field, 1.0),
        (Some(Directions::MirroredGrid), _) => along_the_grid(field, -1.0),
        (None, Curved(_)) if is_mute => taken_as_east(field, "though the grid is curved"),
        (None, Curved(shape)) if field.curvilinear(shape)?.is_right_handed().is_none() => {
            taken_as_east(field, "since the grid's own axes are not at right angles")
        }
        (None, Curved(_)) => fail!(
            Ambiguous: "the grid is curved, and the file does not say whether {} points east or \
             along the grid's x axis; say which with `components=east-north` or `components=grid`",
            quoted(&field.u.name)
        ),
    }
}

/// `mirror` is 1 if the second component points to the left of the first, and else −1.
fn along_the_grid(field: &ListedField, mirror: f64) -> Outcome {
    let (name, hints) = (quoted(&field.u.name), field.search.hints);
    if let Some((angles, source)) = field.angles()? {
        let rotation = Rotation { signs: [1.0, mirror], axes: GridAxes::from_angles(&angles) };
        let note = format!("{name} lies along the grid's axes, and is rotated to east by {source}");
        return Ok((Some(rotation), Some(note.into())));
    }
    let is_mapped = field
        .search
        .mapping()
        .is_some_and(|(_, kind)| !["latitude_longitude", "healpix"].contains(&kind));
    match field.arrangement() {
        List if hints.components.is_none() && !is_mapped && !hints.passed_as_arguments => {
            taken_as_east(field, "since a list of points has no axes of its own")
        }
        Curved(shape) => {
            let right_handed = field.curvilinear(shape)?.is_right_handed();
            let right_handed = right_handed.ok_or_else(|| without_axes(&name))?;
            let (rotation, note) = field.along_geometry(shape, right_handed, mirror)?;
            Ok((Some(rotation), Some(note.into())))
        }
        List | Straight => Err(without_axes(&name)),
    }
}

fn without_axes(name: &str) -> Error {
    Error::new(format!(
        "{name} lies along the grid's own axes, but the points form no rows and columns at right \
         angles that would give their direction; add a variable with the standard name \
         angle_of_rotation_from_east_to_x, or rotate the field first, and once it points east and \
         north say `components=east-north`"
    ))
}
