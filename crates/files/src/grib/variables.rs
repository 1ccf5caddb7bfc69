//! Sorting fields into arrays along time, step, member and level.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::ops::Range;
use std::rc::Rc;

use super::axes::{self, Axis, Place};
use super::coordinates::Coordinates;
use super::geometry::{Geometry, Mapping};
use super::messages::Field;
use super::naming::{self, Key};
use super::packing::BYTES_PER_POINT;
use favest_io::{Budget, Buffer, Error, Result, element_count, fail};
use favest_meaning::array::{Array, Dimension, Source, Strided, row_major_strides, unravel};

/// With more slices than this for each message, nearly all of an output would be missing values.
const MAX_SLICES_PER_FIELD: usize = 1000;

/// The fields of both components of a vector, which share their axes.
#[derive(Default)]
struct Family {
    places: Vec<Place>,
    has_members: bool,
    axes: Vec<Axis>,
}

pub(super) fn arrays(
    file: File,
    fields: Vec<Field>,
    budget: Budget,
    may_merge: bool,
) -> Result<Vec<Array>> {
    let has_steps = fields.iter().any(|field| field.product.step != 0);
    let (mut grid_numbers, mut geometries) = (HashMap::new(), Vec::new());
    let mut identities = HashMap::new();
    let mut variables: BTreeMap<Key, Vec<Field>> = BTreeMap::new();
    let mut families: BTreeMap<Key, Family> = BTreeMap::new();
    for field in fields {
        let grid = *grid_numbers.entry(Rc::as_ptr(&field.grid)).or_insert_with(|| {
            // ERA5 mixes the editions, which describe one grid in two ways.
            let geometry = field.grid.geometry();
            let next = geometries.len() + 1;
            let number = match &geometry {
                Ok(geometry) => *identities.entry(geometry.identity()).or_insert(next),
                Err(_) => next,
            };
            if number == next {
                geometries.push(geometry.map(Rc::new));
            }
            number
        });
        let key = Key::new(&field.product, grid);
        let family = families.entry(key.family()).or_default();
        family.places.push(axes::place(&field.product));
        family.has_members |= field.product.member.is_some();
        variables.entry(key).or_default().push(field);
    }
    for family in families.values_mut() {
        family.axes = axes::of(&family.places, may_merge);
    }

    let names = naming::names(&variables.keys().collect::<Vec<_>>());
    let mut builder =
        Builder { file: Rc::new(file), budget, has_steps, coordinates: Coordinates::default() };
    let mut arrays = Vec::new();
    for ((key, fields), name) in variables.into_iter().zip(names) {
        let name = builder.coordinates.unique(&name);
        let (aliases, radius) = (key.aliases(&fields[0].product), fields[0].product.radius);
        let array = match &geometries[key.grid - 1] {
            Ok(grid) => builder.variable(&name, &key, fields, &families[&key.family()], grid),
            Err(cause) => Err(Error::new(cause.to_string())),
        };
        for mut array in array.unwrap_or_else(|cause| vec![refused(&name, &cause)]) {
            array.attributes.extend(key.attributes());
            array.aliases.clone_from(&aliases);
            array
                .attributes
                .extend(radius.map(|radius| ("earth_radius".into(), radius.to_string())));
            arrays.push(array);
        }
    }
    if let Some(first) = arrays.first()
        && arrays.iter().all(|array| array.check_readable().is_err())
    {
        first.check_readable()?;
    }
    arrays.append(&mut builder.coordinates.arrays);
    Ok(arrays)
}

/// A variable that cannot be read. It fails only when it is used, so the others stay readable.
fn refused(name: &str, cause: &Error) -> Array {
    struct Refused(String);
    impl Source for Refused {
        fn read(&self, _: &[Range<usize>]) -> Result<Vec<f64>> {
            fail!("{}", self.0)
        }
    }
    let source = Refused(format!("{name} {cause}"));
    let mut array = Array::new(name, vec![Dimension::new("unreadable", 1)], source);
    array.refusal = Some(cause.to_string());
    array
}

struct Builder {
    file: Rc<File>,
    budget: Budget,
    has_steps: bool,
    coordinates: Coordinates,
}

impl Builder {
    /// One array, or the two parts of coefficients. An error is the rest of a sentence about the
    /// variable.
    fn variable(
        &mut self,
        name: &str,
        key: &Key,
        fields: Vec<Field>,
        family: &Family,
        grid: &Rc<Geometry>,
    ) -> Result<Vec<Array>> {
        if let Some(cause) = fields.iter().find_map(|field| field.product.refusal.as_ref()) {
            fail!("{cause}");
        }
        { self.budget }.charge(&grid.shape, BYTES_PER_POINT).map_err(|e| e.at("is too large"))?;
        let lens: Vec<usize> = family.axes.iter().map(|axis| axis.entries.len()).collect();
        let most = MAX_SLICES_PER_FIELD * family.places.len();
        if !element_count(&lens).is_ok_and(|count| count <= most) {
            fail!(
                "has messages for fewer than one in {MAX_SLICES_PER_FIELD} of the combinations of \
                 its times, steps, members and levels; split the file with grib_copy"
            );
        }
        let is_shown = [true, self.has_steps, family.has_members, key.has_level];
        let shown = || family.axes.iter().filter(|axis| is_shown[axis.parts[0]]);
        let mut slices = HashMap::new();
        for field in fields {
            let (place, message) = (axes::place(&field.product), field.message);
            let index = shown().map(|axis| axis.index(&place));
            if let Some(earlier) = slices.insert(index.collect(), field) {
                fail!(
                    "is there twice for one time, step, member and level, in the messages {} and \
                     {message}; keep one of them, as with `grib_copy -w count!={message}`",
                    earlier.message
                );
            }
        }
        let (mut dimensions, auxiliary): (Vec<_>, Vec<_>) =
            shown().map(|axis| self.coordinates.axis(axis, key.kind)).unzip();
        let (sites, mut attributes) = self.coordinates.grid(key.grid, grid);
        for name in auxiliary.concat() {
            match attributes.iter_mut().find(|(key, _)| key == "coordinates") {
                Some((_, list)) => *list = format!("{list} {name}"),
                None => attributes.push(("coordinates".into(), name)),
            }
        }
        dimensions.extend(sites);
        let (slices, is_spectral) = (Rc::new(slices), matches!(grid.mapping, Mapping::Spectral));
        let array = |ending: &&str| {
            let (file, grid, slices) = (self.file.clone(), grid.clone(), slices.clone());
            let source =
                Slices { file, grid, budget: self.budget, slices, is_imaginary: *ending == "_im" };
            let mut array = Array::new(&format!("{name}{ending}"), dimensions.clone(), source);
            array.attributes.clone_from(&attributes);
            array
        };
        Ok(if is_spectral { &["_re", "_im"][..] } else { &[""] }.iter().map(array).collect())
    }
}

/// The fields of a variable, by their indices on its axes of slices.
struct Slices {
    file: Rc<File>,
    grid: Rc<Geometry>,
    budget: Budget,
    slices: Rc<HashMap<Vec<usize>, Field>>,
    is_imaginary: bool,
}

impl Slices {
    /// Fills `values` with the whole slice at `index`.
    fn unpack(&self, index: &[usize], values: &mut [f64]) -> Result<()> {
        let Some(field) = self.slices.get(index) else {
            values.fill(f64::NAN);
            return Ok(());
        };
        let outcome = match self.grid.mapping {
            Mapping::Spectral => {
                field.packed.unpack_spectral(&self.file, self.is_imaginary, self.budget, values)
            }
            _ => field.packed.unpack(&self.file, &self.grid, self.budget, values),
        };
        outcome.map_err(|e| e.at(format!("GRIB message {}", field.message)))?;
        self.grid.bring_into_rows(values);
        Ok(())
    }
}

impl Source for Slices {
    fn read(&self, block: &[Range<usize>]) -> Result<Vec<f64>> {
        let (outer, sites) = block.split_at(block.len() - self.grid.shape.len());
        let shape: Vec<usize> = outer.iter().map(Range::len).collect();
        let site_count: usize = sites.iter().map(Range::len).product();
        let mut values = vec![0.0; shape.iter().product::<usize>() * site_count];
        for (slice, part) in values.chunks_mut(site_count.max(1)).enumerate() {
            let mut index = unravel(slice, &shape);
            index.iter_mut().zip(outer).for_each(|(k, range)| *k += range.start);
            if site_count == self.grid.point_count() {
                self.unpack(&index, part)?;
            } else {
                let mut whole = vec![0.0; self.grid.point_count()];
                self.unpack(&index, &mut whole)?;
                let strides = row_major_strides(self.grid.shape.iter().copied());
                part.copy_from_slice(
                    &Strided { flat: Rc::new(whole), start: 0, strides }.read(sites)?,
                );
            }
        }
        Ok(values)
    }

    fn read_directly(&self, block: &[Range<usize>], values: Buffer) -> Result<bool> {
        let outer = &block[..block.len() - self.grid.shape.len()];
        let is_one_slice = outer.iter().all(|range| range.len() == 1);
        match values {
            Buffer::Double(values) if is_one_slice && values.len() == self.grid.point_count() => {
                let index: Vec<usize> = outer.iter().map(|range| range.start).collect();
                self.unpack(&index, values).map(|()| true)
            }
            _ => Ok(false),
        }
    }
}
