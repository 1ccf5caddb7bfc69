//! Finding a file's only scalar field.

use crate::array::{Array, Parts};
use crate::dataset::{Dataset, Wanted, listed};
use crate::input::Found;
use crate::input::Input;
use crate::positions;
use crate::reader::Reader;
use crate::vocabulary::names;
use crate::vocabulary::positions::{
    LATITUDE, LONGITUDE, POSITION, RADIANS, RADIUS, WEIGHT, is_axis_of_slices,
};
use crate::vocabulary::roles::is_statistic;
use favest_io::{Result, fail, quoted};

/// See [`Input::scalar`].
pub(crate) fn scalar(input: &Input) -> Result<Reader> {
    let mut found: Vec<Found> = Vec::new();
    for file in &input.files {
        let is_field = |array: &&Array| {
            !is_coordinate(file, array)
                && input
                    .reader(vec![(file, Parts::real((*array).clone()))], positions::locate)
                    .is_ok()
        };
        for array in file.arrays.iter().filter(is_field) {
            let name = names::part(&array.name).map_or(&*array.name, |(stem, _)| stem);
            if !found.iter().any(|(known, parts)| known.path == file.path && parts.re.name == name)
            {
                found.extend(file.find(Wanted::Named(name))?.map(|parts| (file, parts)));
            }
        }
    }
    if !found.iter().all(|(_, parts)| is_statistic(&parts.re)) {
        found.retain(|(_, parts)| !is_statistic(&parts.re));
    }
    // A table of one time or level has that as a column, but not as an axis.
    // One letter, such as t or z, is as likely to name the field.
    let is_label = |(file, Parts { re, .. }): &Found| {
        !file.follows_cf && re.name.len() > 1 && is_axis_of_slices(&re.name, None)
    };
    if !found.iter().all(is_label) {
        found.retain(|found| !is_label(found));
    }
    match &found[..] {
        [] => Err(input.lacks("there is no field on known points", "name one with `variables`")),
        [_] => input.reader(found, positions::locate),
        [(_, first), ..] => fail!(
            Ambiguous: "{}: it is ambiguous which of {} is meant; choose, as in `variables={}`",
            input.paths(),
            listed(found.iter().map(|(_, parts)| &parts.re)),
            quoted(&first.re.name)
        ),
    }
}

/// Whether an array tells where or when other values are.
fn is_coordinate(file: &Dataset, array: &Array) -> bool {
    let lists = [&[LATITUDE, LONGITUDE, WEIGHT, &[RADIUS]][..], &POSITION, &RADIANS].concat();
    let is_referred_to = |other: &Array| {
        ["coordinates", "bounds", "cell_measures", "ancillary_variables"]
            .iter()
            .filter_map(|key| other.attribute(key))
            .any(|names| names.split_whitespace().any(|name| name == array.name))
    };
    array.name.is_empty()
        || lists.iter().any(|list| names::is_one_of(&array.name, list))
        || array.dimensions.iter().any(|dimension| dimension.name == array.name)
        || matches!(array.attribute("standard_name"), Some("latitude" | "longitude" | "cell_area"))
        || file.arrays.iter().any(is_referred_to)
}
