//! What shows that two variables are not the components of one vector.

use favest_io::quoted;

use crate::array::Array;
use crate::dataset::Dataset;
use crate::vocabulary::names;
use crate::vocabulary::roles::{
    is_scalar, mover, role_of, standard_component, standard_name, words,
};

/// The number in a phrase such as `10 metre U wind component` or `wind at 850hPa`.
fn height_in_words(text: &str) -> Option<f64> {
    let units = ["m", "metre", "metres", "meter", "meters", "hpa", "mb", "mbar"];
    let words = words(text);
    words.iter().enumerate().find_map(|(k, word)| {
        let number = word.trim_end_matches(char::is_alphabetic);
        let unit = if number == word { words.get(k + 1)? } else { &word[number.len()..] };
        number.parse().ok().filter(|_| units.contains(&unit))
    })
}

/// The height or level of a whole variable, according to a single-valued coordinate, its name and
/// its long name. Only heights from the same source can be compared, since the units differ.
fn heights(file: &Dataset, array: &Array) -> [Option<f64>; 3] {
    let listed = array.attribute("coordinates").unwrap_or("");
    let is_height = |other: &&Array| {
        let name = names::plain(&other.name);
        other.dimensions.is_empty()
            && listed.split_whitespace().any(|listed| listed == other.name)
            && (other.attribute("positive").is_some()
                || other.attribute("axis") == Some("Z")
                || ["height", "lev", "plev", "depth", "isobaric", "pressure"]
                    .iter()
                    .any(|start| name.starts_with(start)))
    };
    let coordinate = file.arrays.iter().find(is_height);
    [
        coordinate.and_then(|height| height.read(&[]).ok()?.first().copied()),
        names::wind(&array.name).and_then(|name| name.height()),
        array.attribute("long_name").and_then(height_in_words),
    ]
}

/// Whether the file says that a component points west or south.
fn is_reversed(array: &Array) -> bool {
    let said = standard_name(array).or(array.attribute("long_name")).unwrap_or("");
    let words = words(said);
    let says = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    // A long name may explain both signs.
    says(&["westward", "southward"]) && !says(&["eastward", "northward", "negative"])
}

/// Why the file says that two variables are not the components of one vector.
pub(crate) fn why_not_a_pair(files: [&Dataset; 2], [a, b]: [&Array; 2]) -> Option<String> {
    for (array, side, own) in [(a, "east", ["eastward", "x"]), (b, "north", ["northward", "y"])] {
        let stated = array.attribute("standard_name").unwrap_or("");
        let sides = ["eastward", "northward", "westward", "southward", "x", "y"];
        let first = words(stated).into_iter().find(|word| sides.contains(&&**word));
        if first.is_some_and(|word| !own.contains(&&*word)) {
            let (name, stated) = (quoted(&array.name), quoted(stated));
            return Some(format!("{name} has the standard name {stated}, but must point {side}"));
        }
    }
    if let Some(reversed) = [a, b].into_iter().find(|array| is_reversed(array)) {
        return Some(format!(
            "{} points west or south, so its sign must be changed first",
            quoted(&reversed.name)
        ));
    }
    if let Some(scalar) = [a, b].into_iter().find(|array| is_scalar(array)) {
        let name = quoted(standard_name(scalar)?);
        return Some(format!("{} is the scalar {name}", quoted(&scalar.name)));
    }
    let sides = standard_component(a).zip(standard_component(b));
    if sides.is_some_and(|((first, of), (second, other))| of != other || (first, second) != (0, 1))
        || mover(a).zip(mover(b)).is_some_and(|(first, second)| first != second)
    {
        let [a, b] = [standard_name(a)?, standard_name(b)?].map(quoted);
        return Some(format!("their standard names are {a} and {b}"));
    }
    let both = heights(files[0], a).into_iter().zip(heights(files[1], b));
    // Numbers in the names count components, not heights, in a pair such as `u1`, `u2`.
    let names_count = role_of(a) == role_of(b);
    let differ = |(k, (a, b)): (usize, (Option<f64>, Option<f64>))| {
        a.zip(b).filter(|(a, b)| a != b && !(k == 1 && names_count))
    };
    let (a, b) = both.enumerate().find_map(differ)?;
    Some(format!("they are at different heights, {a} and {b}"))
}

#[test]
fn a_component_that_points_backwards_is_recognised() {
    let described = |key: &str, text: &str| {
        let mut array = Array::in_memory("u", Vec::new(), vec![1.0]);
        array.attributes.push((key.into(), text.into()));
        array
    };
    assert!(is_reversed(&described("standard_name", "westward_wind")));
    assert!(is_reversed(&described("long_name", "Wind, positive southward")));
    assert!(!is_reversed(&described("long_name", "zonal wind (westward is negative)")));
}
