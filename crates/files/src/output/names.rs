//! Names that a binary format allows.

use crate::format::Format;
use favest_meaning::layout::Layout;
use favest_meaning::quantity::Quantity;

/// The longest name that Matlab allows, in characters. They also fit NetCDF's 256 bytes.
const LONGEST_NAME: usize = 63;

/// Renames the axes and the variables whose names the format does not allow.
pub(super) fn rename(layout: &mut Layout, quantities: &mut [Quantity], format: Format) {
    let axes = layout.axes.iter_mut().chain(&mut layout.scalars);
    replace(axes.map(|axis| &mut axis.dimension.name), |name| identifier(name, "axis_", format));
    replace(quantities.iter_mut().map(|quantity| &mut quantity.name), |name| {
        match format == Format::Mat && !name.is_ascii() {
            true => identifier(name, "x", format),
            // An output has no groups, so `member/u` becomes `member_u`.
            false => name.replace('/', "_"),
        }
    });
}

/// Replaces each name by its allowed form, with a number if another has that already.
fn replace<'a>(names: impl Iterator<Item = &'a mut String>, allowed: impl Fn(&str) -> String) {
    let mut names: Vec<&mut String> = names.collect();
    for k in 0..names.len() {
        let stem = allowed(names[k]);
        if stem == *names[k] {
            continue;
        }
        let (mut name, mut number) = (stem.clone(), 1);
        while names.iter().any(|other| **other == name) {
            number += 1;
            let ending = format!("_{number}");
            name = stem.chars().take(LONGEST_NAME - ending.len()).chain(ending.chars()).collect();
        }
        *names[k] = name;
    }
}

/// A name of letters, digits and underscores. Matlab knows only those of ASCII, but the names of
/// NetCDF and NumPy are UTF-8.
fn identifier(name: &str, prefix: &str, format: Format) -> String {
    let is_letter = |c: char| match c.is_ascii() || format == Format::Mat {
        true => c.is_ascii_alphabetic(),
        // Many scripts have signs that Unicode does not count as letters.
        false => !c.is_whitespace() && !c.is_control(),
    };
    let start = if name.starts_with(is_letter) { "" } else { prefix };
    let plain = name.chars().map(|c| if is_letter(c) || c.is_ascii_digit() { c } else { '_' });
    start.chars().chain(plain).take(LONGEST_NAME).collect()
}
