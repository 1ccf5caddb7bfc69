//! Lists in which some points have no position, as station reports often do.

use std::ops::Range;

use crate::array::{Array, Dimension, Source};
use crate::dataset::NO_SITE;
use crate::layout::Axis;
use crate::positions::axes::{BYTES_PER_POINT, Placed};
use crate::positions::search::Form;
use crate::vocabulary::positions::ANGLES;
use favest_io::{Budget, Result};

/// Up to one angle in this many may be out of range, and counts as a corrupt record. More of them
/// suggest a wrong column or wrong units, which are refused.
const POINTS_PER_CORRUPT: usize = 100;

/// The points of a list that have a position.
pub(crate) struct Kept {
    /// The list's axis in the field.
    pub axis: usize,
    /// The whole list.
    dimension: Dimension,
    indices: Vec<usize>,
}

impl Kept {
    /// `None` unless the coordinates are one list in which some positions, but fewer than half,
    /// are missing. Coordinates that were read are replaced by their values, to be parsed only once.
    pub fn find(
        form: Form,
        coordinates: &mut [Placed],
        mut budget: Budget,
    ) -> Result<Option<Self>> {
        let &[axis] = &coordinates[0].1[..] else { return Ok(None) };
        if coordinates.iter().any(|(_, axes)| axes[..] != [axis]) {
            return Ok(None);
        }
        let dimension = coordinates[0].0.dimensions[0].clone();
        let mut is_placed = vec![true; budget.charge(&[dimension.len], BYTES_PER_POINT)?];
        let mut columns = Vec::new();
        for (k, (array, _)) in coordinates.iter().enumerate() {
            let values = array.read(&array.whole())?;
            let is_impossible = |angle: f64| form == Form::Degrees && angle.abs() > ANGLES[k].limit;
            let impossible = values.iter().filter(|&&angle| is_impossible(angle)).count();
            let are_corrupt = impossible <= values.len() / POINTS_PER_CORRUPT;
            for (is_placed, &angle) in is_placed.iter_mut().zip(&values) {
                *is_placed &= !(angle.is_nan() || (are_corrupt && is_impossible(angle)));
            }
            columns.push(values);
        }
        let mut indices: Vec<usize> = (0..dimension.len).filter(|&k| is_placed[k]).collect();
        if 2 * indices.len() <= dimension.len {
            // So many suggest a wrong column. The caller refuses the first of them.
            indices = (0..dimension.len).collect();
        }
        let kept = Self { axis, dimension, indices };
        for ((array, _), values) in coordinates.iter_mut().zip(columns) {
            *array = kept.subset(array, &values);
        }
        Ok((kept.indices.len() < kept.dimension.len).then_some(kept))
    }

    /// The list's dimension without the points that are left out.
    pub fn shortened(&self) -> Dimension {
        Dimension::new(&self.dimension.name, self.indices.len())
    }

    /// The kept entries of a vector along the list. An empty one stays empty.
    pub fn entries<T: Clone>(&self, all: &[T]) -> Vec<T> {
        self.indices.iter().filter_map(|&k| all.get(k).cloned()).collect()
    }

    fn subset(&self, array: &Array, values: &[f64]) -> Array {
        let source = Subset {
            whole: array.clone(),
            indices: self.indices.clone(),
            values: self.entries(values),
        };
        let mut subset = Array::new(&array.name, vec![self.shortened()], source);
        subset.attributes.clone_from(&array.attributes);
        subset.id = array.id;
        subset
    }

    /// Shortens the list's axis, and the names and numbers of its points.
    pub fn shorten(&self, axis: &mut Axis) {
        axis.dimension.len = self.indices.len();
        axis.companions.retain(|companion| companion.dimensions.len() == 1);
        for companion in &mut axis.companions {
            companion.dimensions[0].len = self.indices.len();
            companion.values = self.entries(&companion.values);
            companion.labels = self.entries(&companion.labels);
            companion.integers = self.entries(&companion.integers);
        }
    }

    /// For each point of the whole list its number among those kept, or [`NO_SITE`].
    pub fn site_of_value(&self) -> Vec<usize> {
        let mut sites = vec![NO_SITE; self.dimension.len];
        self.indices.iter().enumerate().for_each(|(site, &k)| sites[k] = site);
        sites
    }

    pub fn note(&self) -> String {
        let all = self.dimension.len;
        format!(
            "{} of {all} points have no position or an impossible one, and are left out",
            all - self.indices.len()
        )
    }
}

/// Some entries of a vector, which still know their lines in a table.
struct Subset {
    whole: Array,
    indices: Vec<usize>,
    values: Vec<f64>,
}

impl Source for Subset {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        Ok(self.values[block[0].clone()].to_vec())
    }

    fn line(&self, index: &[usize]) -> Option<usize> {
        self.whole.line_of(&[self.indices[index[0]]])
    }
}
