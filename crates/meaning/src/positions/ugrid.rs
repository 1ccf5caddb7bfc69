//! Meshes in the UGRID conventions that list their nodes, but not the centres of their faces.

use crate::array::Array;
use crate::dataset::Dataset;
use crate::layout::sites::centre;
use crate::positions::axes::read_whole;
use crate::positions::locate::BYTES_PER_POINT;
use crate::positions::mapping::pair_on;
use crate::positions::search::{ANGLES, Angle, Coordinates, Form, Search};
use favest_io::{Budget, Result, fail, quoted};

fn named<'a>(file: &'a Dataset, name: &str) -> Option<&'a Array> {
    file.arrays.iter().find(|array| array.name == name)
}

impl Search<'_> {
    /// The mean of each face's nodes, if the field lies on the faces of such a mesh.
    pub fn face_centres(&self, budget: &mut Budget) -> Result<Option<Coordinates>> {
        let Some((faces, [lon, lat])) = self.faces_and_nodes() else { return Ok(None) };
        let (lons, lats) = (read_whole(lon, budget)?, read_whole(lat, budget)?);
        let (lons, lats) = (ANGLES[0].in_degrees(lon, lons), ANGLES[1].in_degrees(lat, lats));
        let first =
            faces.attribute("start_index").and_then(|text| text.parse().ok()).unwrap_or(0.0);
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
    fn faces_and_nodes(&self) -> Option<(Array, [&Array; 2])> {
        let field = self.field.filter(|field| field.attribute("location") == Some("face"))?;
        let name = field.attribute("mesh")?;
        let (file, mesh) = self.files().find_map(|file| Some((file, named(file, name)?)))?;
        let nodes = mesh.attribute("node_coordinates")?;
        let angle = |angle: &Angle| {
            let mut listed = nodes.split_whitespace().filter_map(|name| named(file, name));
            listed.find(|array| angle.listed_rank(array).is_some())
        };
        let faces = named(file, mesh.attribute("face_node_connectivity")?)?;
        let faces = match &faces.dimensions[..] {
            [rows, _] if field.dimensions.contains(rows) => faces.clone(),
            [_, columns] if field.dimensions.contains(columns) => faces.reversed(),
            _ => return None,
        };
        Some((faces, [angle(&ANGLES[0])?, angle(&ANGLES[1])?]))
    }
}
