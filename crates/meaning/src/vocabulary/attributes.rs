//! Which of a variable's attributes describe its meaning, and not its storage or its grid.

use crate::array::Attributes;

/// These are written anew, or describe the packing, the grid or other variables.
const LEFT_OUT: &[&str] = &[
    "units",
    "long_name",
    "coordinates",
    "grid_mapping",
    "cell_measures",
    "ancillary_variables",
    "bounds",
    "mesh",
    "location",
    "stagger",
    "missing_value",
    "actual_range",
    "scale_factor",
    "add_offset",
    "grid_type",
    "MemoryOrder",
];
/// The prefixes of NetCDF's own attributes, of ranges, and of the grid as cdo and cfgrib keep it.
const LEFT_OUT_PREFIXES: [&str; 4] = ["_", "valid_", "CDI_", "GRIB_"];

/// Whether an attribute of this name can still hold once the values are on other points.
pub fn outlasts_regridding(name: &str) -> bool {
    !LEFT_OUT.contains(&name) && !LEFT_OUT_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// The attributes that hold on any points. Numbers are not among them, as most are ranges or
/// packing, and their type is not known.
pub(crate) fn kept_after_regridding(attributes: &Attributes) -> Attributes {
    let lasts = |(name, value): &&(String, String)| {
        // Components along a grid's axes have been rotated to east and north.
        let is_along_axes = name == "standard_name"
            && value.split('_').any(|word| matches!(word, "x" | "y" | "grid"));
        outlasts_regridding(name)
            && !value.split_whitespace().all(|word| word.parse::<f64>().is_ok())
            && !is_along_axes
    };
    attributes.iter().filter(lasts).cloned().collect()
}
