//! What joining must know of one file: its axes of slices, its tile, and what its arrays are for.

use std::hash::{DefaultHasher, Hash, Hasher};

use favest_io::{Budget, Result, fail};

use super::axis::{Kind, TILES, clock_of};
use crate::array::{Array, Dimension};
use crate::dataset::Dataset;
use crate::layout::calendar::{Clock, seconds_of};
use crate::vocabulary::positions::{ANGLES, is_axis_of_slices, is_reserved};
use crate::vocabulary::wind_scalars::is_named_as_scalar;
use crate::vocabulary::{names, roles};

/// A file whose axes of slices all have names.
pub(super) struct Outline {
    pub dataset: Dataset,
    /// Every array, under its path if there are groups.
    pub arrays: Vec<Array>,
    /// Each axis along which it could be joined, and the index of the array that has its entries.
    /// That array may be a single value.
    pub axes: Vec<(String, usize)>,
    /// The indices of the arrays for whose sake the file was given.
    subjects: Vec<usize>,
}

/// An array's name without its group.
fn own_name(array: &Array) -> &str {
    array.name.rsplit('/').next().unwrap_or("")
}

pub(super) fn is_component(array: &Array) -> bool {
    !array.dimensions.is_empty()
        && (names::is_component(own_name(array)) || roles::role_of(array).is_some())
}

/// Whether an array tells where the sites are, or what they weigh.
pub(super) fn is_position(array: &Array) -> bool {
    let array = array.renamed(own_name(array));
    // Beside a wind, a `z` that has a long name is the geopotential or a height.
    let is_data = array.name == "z" && array.attribute("long_name").is_some();
    let is_angle =
        |k: usize| ANGLES[k].rank(&array, true).is_some() || ANGLES[k].is_rotated(&array);
    (is_reserved(&array.name) && !is_data) || is_angle(0) || is_angle(1)
}

/// Whether an array is the coordinate of its one axis.
pub(super) fn is_own_coordinate(array: &Array) -> bool {
    matches!(&array.dimensions[..], [only] if only.name == own_name(array))
}

/// Whether a name or an attribute says that this is a time, a level, a member or a tile.
pub(super) fn is_marked(name: &str, coordinate: &Array) -> bool {
    is_axis_of_slices(name, Some(coordinate))
        || Kind::of(name, coordinate) != Kind::Level
        || matches!(coordinate.attribute("units"), Some("Pa" | "hPa" | "mb" | "millibars"))
        || names::plain(name).contains("level")
}

impl Outline {
    pub fn of(dataset: Dataset) -> Self {
        let all = if dataset.grouped.is_empty() { &dataset.arrays } else { &dataset.grouped };
        let mut file =
            Self { arrays: all.clone(), dataset, axes: Vec::new(), subjects: Vec::new() };
        if !file.dataset.follows_cf {
            file.name_axes();
        }
        if !file.arrays.iter().any(|array| names::is_one_of(&array.name, TILES)) {
            let tile = file.tile();
            file.arrays
                .extend(tile.map(|k| Array::in_memory(TILES[0], Vec::new(), vec![k.into()])));
        }
        let those = |is: fn(&Array) -> bool| {
            (0..file.arrays.len()).filter(|&k| is(&file.arrays[k])).collect()
        };
        let components: Vec<usize> = those(is_component);
        file.subjects = match components.is_empty() {
            true => those(|array| !array.dimensions.is_empty() && !is_own_coordinate(array)),
            false => components,
        };
        file.axes = file.find_axes();
        file
    }

    pub fn array(&self, name: &str) -> Option<&Array> {
        self.arrays.iter().find(|array| array.name == name)
    }

    /// The array that has the file's entries on an axis.
    pub fn coordinate(&self, axis: &str) -> Option<&Array> {
        self.axes.iter().find(|(name, _)| name == axis).map(|&(_, k)| &self.arrays[k])
    }

    /// The names that files must share to be joined: those of the components, or else all.
    pub fn variables(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.subjects().map(|array| &*array.name).collect();
        names.sort_unstable();
        names
    }

    fn subjects(&self) -> impl Iterator<Item = &Array> {
        self.subjects.iter().map(|&k| &self.arrays[k])
    }

    fn uses(&self, dimension: &Dimension) -> bool {
        self.subjects().any(|array| array.dimensions.contains(dimension))
    }

    fn lists(&self, coordinate: &Array) -> bool {
        let lists = self.subjects().filter_map(|array| array.attribute("coordinates"));
        lists.flat_map(|list| list.split([' ', '/'])).any(|name| name == own_name(coordinate))
    }

    /// Whether an array is a coordinate of the subjects.
    pub fn locates(&self, array: &Array) -> bool {
        let fits = || array.dimensions.iter().all(|d| d.name.is_empty() || self.uses(d));
        array.attribute("grid_mapping_name").is_some()
            || self.lists(array)
            || ((is_own_coordinate(array) || is_position(array)) && fits())
    }

    /// The array whose bounds these are.
    pub fn owner_of(&self, bounds: &Array) -> Option<&Array> {
        let keys = ["bounds", "climatology"];
        let name = Some(own_name(bounds));
        self.arrays.iter().find(|array| keys.iter().any(|key| array.attribute(key) == name))
    }

    /// What an array counts, if it holds times or their bounds.
    pub fn clock(&self, array: &Array) -> Option<Clock> {
        let owner = self.owner_of(array).filter(|_| array.attribute("units").is_none());
        let calendar = || self.owner_of(array)?.attribute("calendar");
        let stated = owner.unwrap_or(array);
        Clock::new(stated.attribute("units")?, stated.attribute("calendar").or_else(calendar))
    }

    pub fn is_of_slices(&self, dimension: &Dimension) -> bool {
        self.coordinate(&dimension.name).is_some_and(|a| Kind::of(&dimension.name, a) != Kind::Tile)
    }

    /// Whether an array holds data on the sites of each slice, which are not compared among files.
    pub fn is_field(&self, array: &Array) -> bool {
        let has = |wanted| array.dimensions.iter().any(|d| self.is_of_slices(d) == wanted);
        let is_data = !is_position(array) && !self.lists(array) && self.owner_of(array).is_none();
        is_component(array) || (is_data && has(false) && (has(true) || is_named_as_scalar(array)))
    }

    /// A hash of an array's values. Numbers count in single precision, and times as instants.
    pub fn fingerprint(&self, array: &Array, mut budget: Budget) -> u64 {
        let (mut hasher, clock) = (DefaultHasher::new(), self.clock(array));
        if array.attribute("grid_mapping_name").is_some() {
            let mut attributes: Vec<_> = array.attributes.iter().collect();
            attributes.sort();
            attributes.hash(&mut hasher);
            return hasher.finish();
        }
        array.labels.hash(&mut hasher);
        // What cannot be read here is refused when it is used.
        let _ = budget.charge(&array.shape(), size_of::<f64>()).and_then(|_| {
            array.for_each_block(|values| {
                for &value in values {
                    match clock.and_then(|clock| clock.instant(value)) {
                        Some(instant) => hasher.write_i128(instant),
                        None if value.is_nan() => hasher.write_u32(u32::MAX),
                        None => hasher.write_u32((value as f32 + 0.0).to_bits()),
                    }
                }
                Ok(())
            })
        });
        hasher.finish()
    }

    /// The tile's number, from FV3's attribute `grid_tile` or from `tile3` in the file's name.
    fn tile(&self) -> Option<u32> {
        let stated = self.dataset.attributes.iter().find(|(key, _)| key == "grid_tile");
        let stated = stated.and_then(|(_, text)| text.trim().parse().ok());
        let name =
            self.dataset.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = name.rmatch_indices("tile").find_map(|(at, word)| {
            // A percentile is no tile.
            let begins_word = !name[..at].ends_with(char::is_alphabetic);
            let rest = name[at + word.len()..].trim_start_matches(['_', '-']);
            rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok().filter(|_| begins_word)
        });
        stated.or(named)
    }

    /// In `.npz` and `.mat`, a list such as `time` names the one axis of a field that has its length.
    fn name_axes(&mut self) {
        let is_list = |array: &Array| {
            matches!(&array.dimensions[..], [only] if only.name.is_empty())
                && !is_position(array)
                && is_marked(&array.name, array)
        };
        let lists: Vec<_> = (0..self.arrays.len()).filter(|&k| is_list(&self.arrays[k])).collect();
        let positions = self.arrays.iter().filter(|array| is_position(array));
        let taken: Vec<usize> = positions
            .chain(lists.iter().map(|&k| &self.arrays[k]))
            .flat_map(Array::shape)
            .collect();
        for k in lists {
            let named = Dimension::new(&self.arrays[k].name, self.arrays[k].dimensions[0].len);
            let mut is_used = false;
            if taken.iter().filter(|&&len| len == named.len).count() == 1 {
                for array in self.arrays.iter_mut().filter(|array| array.dimensions.len() > 1) {
                    let mut fitting = array.dimensions.iter_mut().filter(|d| d.len == named.len);
                    if let (Some(only), None) = (fitting.next(), fitting.next()) {
                        (*only, is_used) = (named.clone(), true);
                    }
                }
            }
            if is_used {
                self.arrays[k].dimensions = vec![named];
            } else if named.len == 1 {
                self.arrays[k] = self.arrays[k].at(0, 0);
            }
        }
    }

    fn find_axes(&self) -> Vec<(String, usize)> {
        let positions: Vec<&Array> = self.arrays.iter().filter(|a| is_position(a)).collect();
        // What carries no position is an axis of slices, whatever its name, if the file has positions.
        let is_free = |dimension: &Dimension| {
            positions.iter().filter(|array| !array.dimensions.is_empty()).count() > 1
                && positions.iter().all(|array| !array.dimensions.contains(dimension))
        };
        let mut found = Vec::new();
        for (k, array) in self.arrays.iter().enumerate() {
            let name = own_name(array);
            let is_level_z = name == "z" && is_own_coordinate(array);
            if is_position(array) && !is_level_z {
                continue;
            }
            // The lower the rank, the better the array stands for the axis.
            let (axis, rank) = match &array.dimensions[..] {
                [] if is_marked(name, array) => (name, 3),
                [] if self.lists(array) && array.attribute("grid_mapping_name").is_none() => {
                    (name, 4)
                }
                [only] if only.name == name => {
                    let is_axis = is_marked(name, array) || is_free(only);
                    match (is_axis, self.uses(only)) {
                        (true, true) => (name, 0),
                        (true, false) if only.len == 1 => (name, 3),
                        _ => continue,
                    }
                }
                [only] if is_axis_of_slices(&only.name, None) && self.uses(only) => {
                    match (seconds_of(&array.labels), clock_of(array)) {
                        (Some(_), _) => (&*only.name, 1),
                        (_, Some(_)) => (&*only.name, 2),
                        _ => continue,
                    }
                }
                _ => continue,
            };
            // A valid time follows from a time and a step, and `time` is preferred to its synonyms.
            found.push(((rank, name == "valid_time", name != "time"), axis.to_owned(), k));
        }
        found.sort();
        let mut axes: Vec<(String, usize)> = Vec::new();
        for (_, name, k) in found {
            if axes.iter().all(|(known, _)| *known != name) {
                axes.push((name, k));
            }
        }
        axes
    }

    /// Fails unless the array can be read as a part of `model`, which is in another file.
    pub fn check_fits(&self, array: &Array, other: &Self, model: &Array) -> Result<()> {
        let shape = |file: &Self, array: &Array| -> Vec<Dimension> {
            let is_fixed = |d: &&Dimension| file.coordinate(&d.name).is_none();
            array.dimensions.iter().filter(is_fixed).cloned().collect()
        };
        if shape(self, array) != shape(other, model) {
            let text = |array: &Array| {
                let axes = array.dimensions.iter().map(|d| format!("{} {}", d.name, d.len));
                axes.collect::<Vec<_>>().join(" × ").trim().escape_debug().to_string()
            };
            fail!("has the axes ({}) and ({})", text(model), text(array));
        }
        if let Some(cause) = array.refusal.as_ref().filter(|_| model.refusal.is_none()) {
            fail!("{cause}");
        }
        match (other.clock(model), self.clock(array)) {
            (Some(a), Some(b)) if a.has_calendar_of(&b) => return Ok(()),
            (Some(_), Some(_)) => fail!("has different calendars"),
            _ => {}
        }
        for key in MEANING {
            let (a, b) = (model.attribute(key), array.attribute(key));
            let agree = match (key, a, b) {
                // Positions are compared by their values.
                ("units", ..) if is_position(model) && a.xor(b).is_some() => true,
                ("units", Some(a), Some(b)) => crate::vocabulary::units::are_same(a, b),
                ("standard_name" | "positive", None, _)
                | ("standard_name" | "positive", _, None) => true,
                _ => a == b,
            };
            if !agree {
                let [a, b] = [a, b].map(|text| text.map_or("none".to_owned(), favest_io::quoted));
                fail!("has the {key} {a} and {b}");
            }
        }
        if is_component(model) && senses(model) != senses(array) {
            fail!("is described as pointing in different ways");
        }
        Ok(())
    }
}

/// The attributes on which the meaning of an array's numbers depends.
const MEANING: [&str; 6] =
    ["units", "calendar", "standard_name", "positive", "grid_mapping", "GRIB_uvRelativeToGrid"];

/// Which of the words that can turn a vector are in its description.
fn senses(array: &Array) -> [bool; 7] {
    let said = ["long_name", "standard_name"].map(|key| array.attribute(key).unwrap_or(""));
    let words = roles::words(&said.join(" "));
    ["from", "to", "toward", "towards", "westward", "southward", "grid"]
        .map(|sense| words.iter().any(|word| word == sense))
}
