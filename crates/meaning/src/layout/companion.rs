//! What travels with an axis from input to output: auxiliary coordinates, bounds and the grid mapping.

use crate::array::{Array, Attributes, Dimension};

/// An auxiliary coordinate, the bounds of a coordinate, or a grid mapping, which has no axes.
#[derive(Debug, Clone, PartialEq)]
pub struct Companion {
    /// Its name in the file.
    pub name: String,
    /// Its axes.
    pub dimensions: Vec<Dimension>,
    /// Its numbers, in row-major order.
    pub values: Vec<f64>,
    /// Its text, or nothing.
    pub labels: Vec<String>,
    /// Its numbers, if doubles would round them.
    pub integers: Vec<i64>,
    /// Those that still hold in an output.
    pub attributes: Attributes,
    /// For bounds, their coordinate's name and the attribute with which it points to them. Their
    /// last axis counts the vertices.
    pub owner: Option<(String, &'static str)>,
}

impl Companion {
    /// The axes that it shares with the field.
    pub fn shared_dimensions(&self) -> &[Dimension] {
        &self.dimensions[..self.dimensions.len() - usize::from(self.owner.is_some())]
    }

    /// It as an array to write.
    pub fn array(&self) -> Array {
        let mut array = Array::in_memory(&self.name, self.dimensions.clone(), self.values.clone());
        array.labels.clone_from(&self.labels);
        array.integers.clone_from(&self.integers);
        array.attributes.clone_from(&self.attributes);
        array
    }
}
