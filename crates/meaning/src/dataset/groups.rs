//! NetCDF's groups. A variable in one is named `group/name`, and sees the groups above it.

use crate::array::Array;
use crate::vocabulary::names;

/// A path's group with its last slash, and the variable's own name.
fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

fn is_component(array: &Array) -> bool {
    names::is_component(split(&array.name).1)
        || array.attribute("standard_name").is_some_and(names::is_component)
}

/// A component in the one uppermost group that has any.
pub(super) fn uppermost_field(grouped: &[Array]) -> Option<&Array> {
    let depth = |array: &Array| array.name.matches('/').count();
    let components = || grouped.iter().filter(|array| is_component(array));
    let least = components().map(depth).min();
    let mut uppermost = components().filter(|array| Some(depth(array)) == least);
    uppermost.next().filter(|first| uppermost.all(|a| split(&a.name).0 == split(&first.name).0))
}

/// The variables of a field's group and of those above it, of which the nearest of a name
/// hides the others. Coordinates elsewhere count if their name is unique, or is listed.
pub(super) fn visible_from(grouped: &[Array], field: Option<&Array>) -> Vec<Array> {
    let group = field.map_or("", |field| split(&field.name).0);
    let listed = field.and_then(|field| field.attribute("coordinates")).unwrap_or("");
    let rank = |array: &Array| {
        let mut paths = listed.split_whitespace().filter(|path| path.contains('/'));
        let own = split(&array.name).0;
        let is_listed = paths.any(|path| path.trim_start_matches(['.', '/']) == array.name);
        (is_listed, group.starts_with(own).then_some(own.len()))
    };
    let is_visible = |array: &&Array| {
        let (name, own) = (split(&array.name).1, rank(array));
        let mut namesakes = grouped.iter().filter(|other| split(&other.name).1 == name);
        (own.1.is_some() || !is_component(array))
            && namesakes.all(|other| other.name == array.name || rank(other) < own)
    };
    grouped.iter().filter(is_visible).map(out_of_group).collect()
}

pub(super) fn out_of_group(array: &Array) -> Array {
    let mut array = array.renamed(split(&array.name).1);
    for (key, value) in &mut array.attributes {
        if ["coordinates", "bounds", "grid_mapping"].contains(&key.as_str()) {
            *value =
                value.split_whitespace().map(|path| split(path).1).collect::<Vec<_>>().join(" ");
        }
    }
    array
}
