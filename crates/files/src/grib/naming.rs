//! Which fields make up one variable, and what it and its levels are called.

use std::collections::{BTreeMap, BTreeSet};

use super::parameters::Parameter;
use super::product::{
    ABOVE_GROUND, ALTITUDE, ATMOSPHERE, DEPTH, GENERALISED, HEIGHT, HYBRID, ONLY_EDITION_1,
    PRESSURE, PV_SURFACE, Product, SEA_LEVEL, SIGMA, SOIL, SURFACE, THETA, WHOLE_COLUMN,
};
use super::statistics::{Keeps, Process};
use favest_meaning::array::Attributes;

/// What the fields of one variable have in common.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub parameter: Parameter,
    /// Pressure levels sort first, so that their axes get the plain names.
    off_pressure: bool,
    pub kind: u16,
    /// The height or the layer, as in `10` or `0_0p1`, where each is a variable of its own.
    place: String,
    pub has_level: bool,
    process: Process,
    /// Counted from 1 in the order of the file.
    pub grid: usize,
}

impl Key {
    pub fn new(product: &Product, grid: usize) -> Self {
        let Product { parameter, level, process, .. } = product;
        let place = match (level.value, level.other_side) {
            (Some(a), Some(b)) if a != b && ![HYBRID, GENERALISED].contains(&level.kind) => {
                format!("{a}_{b}")
            }
            (Some(height), _) if level.kind == HEIGHT => height.to_string(),
            _ => String::new(),
        };
        Self {
            parameter: *parameter,
            off_pressure: level.kind != PRESSURE,
            kind: level.kind,
            place: place.replace('.', "p").replace('-', "m"),
            has_level: level.value.is_some(),
            process: process.clone(),
            grid,
        }
    }

    /// The same for both components of a field, which share their axes.
    pub fn family(&self) -> Self {
        Self { parameter: self.parameter.leader(), ..self.clone() }
    }

    fn is_on_plain_levels(&self) -> bool {
        self.place.is_empty()
            && (self.has_level
                || [SURFACE, ATMOSPHERE, SEA_LEVEL, WHOLE_COLUMN].contains(&self.kind))
    }

    /// The name with its level. `is_alone` says that no other kind of level claims the plain one.
    fn stem(&self, is_alone: bool) -> String {
        let (name, place) = (self.parameter.name(), &self.place);
        let is_height = self.kind == HEIGHT && !place.is_empty() && !place.contains('_');
        match (&*name, self.kind) {
            ("u" | "v" | "ws" | "wdir", _) if is_height => format!("{name}{place}"),
            ("t", _) if is_height => format!("t{place}m"),
            ("dpt", _) if is_height => format!("d{place}m"),
            _ if is_height => format!("{name}_{place}m"),
            ("pres", SURFACE) => "sp".into(),
            ("pres", SEA_LEVEL) | ("prmsl", SURFACE | SEA_LEVEL) => "msl".into(),
            _ if !place.is_empty() => format!("{name}_{}_{place}", level_name(self.kind)),
            _ if self.is_on_plain_levels() && (is_alone || self.kind == PRESSURE) => name,
            _ => format!("{name}_{}", level_name(self.kind)),
        }
    }

    /// The names with codes in place of words, such as `p253_33` and `u_range133`. They were the
    /// only ones before the tables knew these codes, so commands may still use them.
    pub fn aliases(&self, product: &Product) -> Vec<String> {
        let (parameter, numbered) = &product.by_codes;
        let by_number = Self { parameter: *parameter, ..self.clone() };
        let plain = if self.process.keeps == Keeps::All { "" } else { &self.process.ending };
        let [stem, numbered_stem] = [self, &by_number].map(|key| key.stem(true));
        vec![stem + numbered, numbered_stem.clone() + numbered, numbered_stem + plain]
    }

    pub fn attributes(&self) -> Attributes {
        let Some((standard_name, units)) = self.parameter.standard_name_and_units() else {
            return Vec::new();
        };
        let mut attributes = Vec::new();
        if self.process.keeps == Keeps::All {
            attributes.push(("standard_name", standard_name.to_owned()));
            attributes.push(("long_name", standard_name.replace('_', " ")));
        }
        if self.process.keeps != Keeps::Nothing {
            attributes.push(("units", units.to_owned()));
        }
        attributes.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

/// The name of each variable. Both components of a field get the same ending.
pub(super) fn names(keys: &[&Key]) -> Vec<String> {
    let mut kinds: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for key in keys.iter().filter(|key| key.is_on_plain_levels()) {
        kinds.entry(key.parameter.leader()).or_default().insert(key.kind);
    }
    let is_alone = |key: &Key| kinds.get(&key.parameter.leader()).is_none_or(|all| all.len() == 1);
    let mut rivals: BTreeMap<_, (BTreeSet<_>, BTreeSet<_>)> = BTreeMap::new();
    for key in keys {
        let (processes, grids) = rivals.entry(key.family().stem(is_alone(key))).or_default();
        processes.insert(&key.process);
        grids.insert(key.grid);
    }
    let name = |key: &&Key| {
        let (processes, grids) = &rivals[&key.family().stem(is_alone(key))];
        let mut name = key.stem(is_alone(key));
        // A mean shows in the name only to avoid a clash.
        if processes.len() > 1 || key.process.keeps != Keeps::All {
            name += &key.process.ending;
        }
        if grids.len() > 1 {
            name += &format!("_grid{}", key.grid);
        }
        name
    };
    keys.iter().map(name).collect()
}

fn level_name(kind: u16) -> String {
    let name = match kind {
        SURFACE => "surface",
        6 => "max_wind",
        7 => "tropopause",
        8 => "top",
        ATMOSPHERE | WHOLE_COLUMN => "atmosphere",
        PRESSURE => "level",
        SEA_LEVEL => "sea_level",
        ALTITUDE => "altitude",
        HEIGHT => "height",
        SIGMA => "sigma",
        HYBRID => "hybrid",
        SOIL => "soil",
        THETA => "theta",
        ABOVE_GROUND => "above_ground",
        PV_SURFACE => "pv_level",
        GENERALISED => "model_level",
        DEPTH => "depth",
        ONLY_EDITION_1.. => return format!("grib1_type{}", kind - ONLY_EDITION_1),
        _ => return format!("type{kind}"),
    };
    name.to_owned()
}

/// The name and the attributes of an axis of levels.
pub(super) fn level_axis(kind: u16) -> (String, Vec<(&'static str, &'static str)>) {
    let values: &[&str] = match kind {
        PRESSURE => &["air_pressure", "hPa", "down"],
        ALTITUDE => &["altitude", "m", "up"],
        HEIGHT => &["height", "m", "up"],
        HYBRID | GENERALISED => &["model_level_number", "1"],
        SOIL | DEPTH => &["depth", "m", "down"],
        THETA => &["air_potential_temperature", "K", "up"],
        PV_SURFACE => &["ertel_potential_vorticity", "K m2 kg-1 s-1"],
        _ => &[],
    };
    let keys = ["standard_name", "units", "positive"].into_iter();
    (level_name(kind), keys.zip(values.iter().copied()).chain([("axis", "Z")]).collect())
}
