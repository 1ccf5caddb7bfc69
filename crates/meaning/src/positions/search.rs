//! Looking for the arrays that belong to a field, in its own file or in one beside it.

use crate::array::{Array, Dimension};
use crate::dataset::{Dataset, listed};
use crate::hints::Hints;
use crate::positions::axes::axes_of;
use crate::vocabulary::positions::{ANGLES, Angle};
use favest_io::{Budget, Result, fail};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Degrees,
    Radians,
    Cartesian,
}

/// The arrays of a form, the longitude before the latitude.
pub(crate) type Coordinates = (Form, Vec<Array>);

/// What is needed to find a variable's positions, besides its own file.
pub(crate) struct Context<'a> {
    /// The variables that are read together.
    pub components: Vec<&'a Array>,
    /// The files that may hold its positions.
    pub others: Vec<&'a Dataset>,
    pub hints: &'a Hints,
    pub budget: Budget,
}

/// The places in which to look for what belongs to a field.
pub(crate) struct Search<'a> {
    pub file: &'a Dataset,
    /// The files that hold no component, such as that of a mesh.
    pub others: Vec<&'a Dataset>,
    pub field: Option<&'a Array>,
    pub hints: &'a Hints,
}

impl<'a> Search<'a> {
    pub fn files(&self) -> impl Iterator<Item = &'a Dataset> {
        [self.file].into_iter().chain(self.others.clone())
    }

    /// The one array of a file that ranks best among those that fit the field, on the field's
    /// dimensions.
    pub fn best(
        &self,
        file: &Dataset,
        rank: impl Fn(&Array) -> Option<u8>,
    ) -> Result<Option<Array>> {
        let candidate = |array: &Array| Some((rank(array)?, self.fitted(file, array.clone())?));
        let mut found: Vec<_> = file.arrays.iter().filter_map(candidate).collect();
        let best = found.iter().map(|(rank, _)| *rank).min();
        found.retain(|(rank, _)| Some(*rank) == best);
        // Beside a model's own positions, the axes of its grid are only labels.
        let is_of_a_model = |array: &Array| {
            array.dimensions.len() > 1 && ANGLES.iter().any(|angle| angle.sounds_like(&array.name))
        };
        if self.field.is_some() && found.iter().any(|(_, array)| is_of_a_model(array)) {
            found
                .retain(|(_, array)| !matches!(&array.dimensions[..], [d] if d.name == array.name));
        }
        if found.len() > 1 {
            fail!(
                Ambiguous: "it is ambiguous which of {} is meant; choose with `positions=LAT,LON`",
                listed(found.iter().map(|(_, array)| array))
            );
        }
        Ok(found.pop().map(|(_, array)| array))
    }

    /// Like [`best`](Self::best), in the first file that has a match.
    pub fn anywhere(&self, rank: impl Fn(&Array) -> Option<u8>) -> Result<Option<Array>> {
        self.files().find_map(|file| self.best(file, &rank).transpose()).transpose()
    }

    /// The longitude and the latitude, if one file has both.
    pub fn pair(
        &self,
        file: &Dataset,
        rank: impl Fn(&Angle, &Array) -> Option<u8>,
    ) -> Result<Option<Vec<Array>>> {
        ANGLES.iter().map(|angle| self.best(file, |array| rank(angle, array))).collect()
    }

    pub fn listed_names(&self) -> impl Iterator<Item = &str> {
        let list = self.field.and_then(|field| field.attribute("coordinates")).unwrap_or("");
        list.split_whitespace()
    }

    pub fn mapping_name(&self) -> Option<&str> {
        self.field?.attribute("grid_mapping")?.split([' ', ':']).next()
    }

    /// The variable that the field names as its grid mapping, or else the only one, and its kind.
    pub fn mapping(&self) -> Option<(&Array, &str)> {
        let is_meant = |array: &&Array| self.mapping_name().is_none_or(|name| array.name == name);
        let mut all = (self.files().flat_map(|file| &file.arrays).filter(is_meant))
            .filter_map(|array| Some((array, array.attribute("grid_mapping_name")?)));
        all.next().filter(|_| self.mapping_name().is_some() || all.next().is_none())
    }

    /// The array on the field's dimensions, if it fits them. Another file may name them otherwise.
    pub fn fitted(&self, file: &Dataset, mut array: Array) -> Option<Array> {
        let is_own = std::ptr::eq(file, self.file);
        let is_named = |array: &Array| array.dimensions.iter().all(|d| !d.name.is_empty());
        let Some(field) = self.field.filter(|_| !is_own || file.follows_cf) else {
            return Some(array);
        };
        for (k, dimension) in array.dimensions.clone().iter().enumerate().rev() {
            let is_spare = dimension.len == 1 && !field.dimensions.contains(dimension);
            if is_spare && array.dimensions.len() > 1 {
                array = array.at(k, 0);
            }
        }
        if !is_named(field) {
            array.dimensions = Dimension::unnamed(&array.shape());
        }
        if axes_of(&array, &field.dimensions).is_some() {
            return Some(array);
        }
        let shape = array.shape();
        let mut runs = (field.dimensions.windows(shape.len().max(1)))
            .filter(|run| !is_own && run.iter().map(|d| d.len).eq(shape.iter().copied()));
        array.dimensions = runs.next().filter(|_| runs.next().is_none())?.to_vec();
        Some(array)
    }
}
