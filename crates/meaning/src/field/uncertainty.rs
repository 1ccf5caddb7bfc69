//! Finding the standard errors of a field.

use crate::array::{Array, Parts};
use crate::dataset::{Dataset, Wanted};
use crate::input::Found;
use crate::input::Input;
use crate::reader::Reader;
use crate::vocabulary::units;
use favest_io::{Result, fail, quoted};

/// What tables put before or after a component's name. A `std` is left out, as it more often tells
/// how much the wind varies.
const MARKS: [&str; 7] =
    ["error", "err", "sigma", "stderr", "standard_error", "uncertainty", "unc"];

impl Input {
    /// The standard errors of a field: the variables with these `names`, or else each component's
    /// CF ancillary variable or one that is named like `u_error`. They lie on the field's sites,
    /// and have its units.
    pub fn standard_errors(&self, field: &Reader, names: &[String]) -> Result<Option<Reader>> {
        let components = field.originals();
        let found = match names {
            [] => components.iter().filter_map(|(_, array)| self.error_of(array)).collect(),
            _ => self.named(names)?,
        };
        let Some((file, first)) = found.first() else { return Ok(None) };
        let (path, name) = (file.path.display(), quoted(&first.re.name));
        if components.len() > 2 || found.len() != components.len() {
            fail!(
                "{path}: beside {name}, standard errors take one variable for each of the eastward \
                 and northward components, or one for a scalar; name them with `errors`"
            );
        }
        for ((_, error), (_, component)) in found.iter().zip(&components) {
            if let (Some(a), Some(b)) = (error.re.attribute("units"), component.attribute("units"))
                && !units::are_same(a, b)
            {
                let (name, a, b) = (quoted(&error.re.name), quoted(a), quoted(b));
                fail!(Conflict: "{path}: {name} has the units {a}, but its field has {b}; convert one");
            }
        }
        let reader = self.reader(found, Dataset::locate)?;
        if reader.is_complex() || reader.layout().sites() != field.layout().sites() {
            fail!(Conflict: "{path}: {name} must be real, and lie on the points of its field");
        }
        Ok(Some(reader.of_scalars()))
    }

    fn error_of(&self, component: &Array) -> Option<Found<'_>> {
        let named = |name: &str| self.find(Wanted::Named(name)).ok().flatten();
        let is_error = |(_, Parts { re, .. }): &Found| {
            re.attribute("standard_name").is_some_and(|name| name.ends_with(" standard_error"))
        };
        let listed = component.attribute("ancillary_variables").unwrap_or("").split_whitespace();
        listed.filter_map(named).find(is_error).or_else(|| {
            let name = &component.name;
            let spellings = |mark| {
                [format!("{name}_{mark}"), format!("{name}{mark}"), format!("{mark}_{name}")]
            };
            MARKS.into_iter().flat_map(spellings).find_map(|name| named(&name))
        })
    }
}
