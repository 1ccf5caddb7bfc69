//! Meshes in the UGRID conventions that list their nodes, but not the centres of their faces.

use crate::array::Array;
use crate::positions::angles::{check_units, in_degrees};
use crate::positions::axes::{BYTES_PER_POINT, read_whole};
use crate::positions::mapping::pair_on;
use crate::positions::search::{Coordinates, Form, Search};
use crate::vocabulary::positions::{ANGLES, Angle};
use favest::front_end::point::centre;
use favest_io::{Budget, Result, fail, quoted};

/// The mean of each face's nodes, if the field lies on the faces of such a mesh.
pub(crate) fn face_centres(search: &Search, budget: &mut Budget) -> Result<Option<Coordinates>> {
    let Some((faces, [lon, lat])) = faces_and_nodes(search) else { return Ok(None) };
    check_units(lon).and(check_units(lat))?;
    let (lons, lats) = (read_whole(lon, budget)?, read_whole(lat, budget)?);
    let (lons, lats) = (in_degrees(&ANGLES[0], lon, lons), in_degrees(&ANGLES[1], lat, lats));
    let first = faces.attribute("start_index").and_then(|text| text.parse().ok()).unwrap_or(0.0);
    let node = |&number: &f64| {
        let index = number - first;
        match lons.get(index as usize).zip(lats.get(index as usize)) {
            Some((&lon, &lat)) if index >= 0.0 => Ok([lon, lat]),
            _ => fail!(
                "{} names the node {number}, which does not exist; check its start_index",
                quoted(&faces.name)
            ),
        }
    };
    budget.charge(&[faces.dimensions[0].len], BYTES_PER_POINT)?;
    let mut centres = Vec::new();
    for face in read_whole(&faces, budget)?.chunks(faces.dimensions[1].len.max(1)) {
        // A face with fewer nodes than others is padded with missing values.
        let nodes = face.iter().filter(|number| !number.is_nan()).map(node);
        let nodes = nodes.collect::<Result<Vec<_>>>()?;
        centres.push(if nodes.is_empty() { [f64::NAN; 2] } else { centre(nodes) });
    }
    let is_whole = centres.len() == faces.dimensions[0].len;
    Ok(is_whole.then(|| (Form::Degrees, pair_on(&faces.dimensions[..1], centres))))
}

/// The numbers of the nodes as faces × corners, and the nodes' longitudes and latitudes.
fn faces_and_nodes<'a>(search: &Search<'a>) -> Option<(Array, [&'a Array; 2])> {
    let field = search.field.filter(|field| field.attribute("location") == Some("face"))?;
    let name = field.attribute("mesh")?;
    let (file, mesh) = search.files().find_map(|file| Some((file, file.array(name)?)))?;
    let nodes = mesh.attribute("node_coordinates")?;
    let angle = |angle: &Angle| {
        let mut listed = nodes.split_whitespace().filter_map(|name| file.array(name));
        listed.find(|array| angle.listed_rank(array).is_some())
    };
    let faces = file.array(mesh.attribute("face_node_connectivity")?)?;
    let faces = match &faces.dimensions[..] {
        [rows, _] if field.dimensions.contains(rows) => faces.clone(),
        [_, columns] if field.dimensions.contains(columns) => faces.reversed(),
        _ => return None,
    };
    Some((faces, [angle(&ANGLES[0])?, angle(&ANGLES[1])?]))
}
