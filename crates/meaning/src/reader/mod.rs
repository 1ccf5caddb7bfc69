//! Reading variables that share a layout, a slice at a time.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::array::{Array, BLOCK, Parts, unravel};
use crate::dataset::{Located, NO_SITE};
use crate::field::directions::ToEastNorth;
use crate::field::matching::{matching_order, staggered_order};
use crate::field::polar::Polar;
use crate::layout::sites::Sites;
use crate::layout::{Axis, Layout, Role};
use crate::quantity::{Quantity, Values};
use crate::vocabulary::fill::{FieldKind, Real, mask_undeclared_fills};
use crate::vocabulary::units;
use favest_io::{Float, Precision, Result, fail, quoted};

/// Variables on the same sites, such as the components of a field.
pub struct Reader {
    layout: Layout,
    /// The second variable's layout, if it is staggered.
    staggered: Option<Layout>,
    site_of_value: Option<Vec<usize>>,
    notes: Vec<String>,
    /// Receives the notes on undeclared fill values.
    listener: Option<fn(&str)>,
    /// The fill values that have been reported already.
    fills: Vec<f32>,
    variables: Vec<Variable>,
    /// The order that brings the last variable's axes to the layout's, slices first.
    order: Vec<usize>,
    /// The slices that were read last. Taking many at once is much faster where they interleave
    /// or are compressed together.
    batch: Range<usize>,
    batch_values: Vec<Values>,
    /// For components that do not point east and north in the file.
    rotation: Option<ToEastNorth>,
    /// For a field that the file holds as a speed and a direction.
    polar: Option<Polar>,
    /// Whether the variables are the components of a vector.
    are_components: bool,
    /// Whether the components were averaged from the faces of cells.
    pub(crate) is_from_c_grid: bool,
}

struct Variable {
    path: PathBuf,
    /// With the axes of the slices first.
    parts: Parts,
    /// With the axes in the file's order, for messages.
    original: Array,
    /// For each axis of `parts`, its number in `original`.
    order: Vec<usize>,
    /// The axes of `original` that are held at one index.
    held: Vec<(usize, usize)>,
}

impl Reader {
    pub(crate) fn new(path: &Path, parts: Parts, located: Located) -> Self {
        let Located { layout, site_of_value, notes } = located;
        let order = layout.slices_first();
        let (variables, batch_values) = (Vec::new(), Vec::new());
        Self {
            layout,
            staggered: None,
            site_of_value,
            notes,
            listener: None,
            fills: Vec::new(),
            variables,
            order,
            batch: 0..0,
            rotation: None,
            polar: None,
            is_from_c_grid: false,
            are_components: false,
            batch_values,
        }
        .push(path, parts)
    }

    fn push(mut self, path: &Path, parts: Parts) -> Self {
        let (original, order) = (parts.re.clone(), self.order.clone());
        let parts = parts.map(|array| array.transposed(&order));
        self.variables.push(Variable {
            path: path.to_owned(),
            parts,
            original,
            order,
            held: Vec::new(),
        });
        self
    }

    /// Adds a variable. Without `located`, it has the layout of the previous one.
    pub(crate) fn join(
        mut self,
        path: &Path,
        parts: Parts,
        located: Option<Located>,
        may_be_staggered: bool,
    ) -> Result<Self> {
        let first = &self.variables[0];
        let pair = format!(
            "{} in {} and {} in {}",
            quoted(&first.original.name),
            first.path.display(),
            quoted(&parts.re.name),
            path.display()
        );
        if let Some(Located { layout, site_of_value, .. }) = located {
            let mut order = matching_order(&self.layout, &layout)
                .filter(|_| site_of_value == self.site_of_value);
            if order.is_none() && may_be_staggered {
                order = staggered_order(&self.layout, &layout);
                self.staggered = Some(layout);
            }
            let Some(order) = order else {
                fail!(
                    Conflict: "{pair} do not have the same points, times and levels in the same order; \
                     bring them onto one grid first"
                );
            };
            self.order = order;
        }
        match (self.units(), units::of(&parts.re)) {
            (Some(a), Some(b)) if !units::are_same(a, b) => {
                fail!(Conflict: "{pair} have the units {} and {}; convert one", quoted(a), quoted(b))
            }
            (Some(stated), None) | (None, Some(stated)) => self.notes.push(format!(
                "only one of {pair} has units, so both are taken to be in {}",
                quoted(stated)
            )),
            _ => {}
        }
        self.are_components = true;
        Ok(self.push(path, parts))
    }

    /// Marks the variables as scalars, which may have spikes that no component has.
    pub(crate) fn of_scalars(self) -> Self {
        Self { are_components: false, ..self }
    }

    pub(crate) fn set_polar(&mut self, polar: Polar) {
        self.polar = Some(polar);
    }

    /// The units that the variables share, if any of them states some.
    fn units(&self) -> Option<&str> {
        self.variables.iter().find_map(|variable| units::of(&variable.original))
    }

    /// Each variable's file, and the variable as it is there.
    pub(crate) fn originals(&self) -> Vec<(&Path, &Array)> {
        self.variables.iter().map(|variable| (&*variable.path, &variable.original)).collect()
    }

    /// Whether points are left out because their positions are missing.
    pub(crate) fn omits_points(&self) -> bool {
        self.site_of_value.as_ref().is_some_and(|sites| sites.contains(&NO_SITE))
    }

    /// The axes of the first variable along which its sites lie.
    pub(crate) fn site_axes(&self) -> Vec<usize> {
        (0..self.layout.axes.len()).filter(|&k| self.layout.axes[k].role != Role::Slice).collect()
    }

    pub(crate) fn set_rotation(&mut self, rotation: Option<ToEastNorth>, note: Option<String>) {
        // The file's descriptions do not apply to the rotated components.
        let sides = ["eastward", "northward"].into_iter().filter(|_| rotation.is_some());
        for (Variable { original, .. }, side) in self.variables.iter_mut().zip(sides) {
            original.attributes.retain(|(key, _)| key != "standard_name" && key != "long_name");
            original.attributes.push(("long_name".into(), format!("{side} component")));
        }
        self.rotation = rotation;
        self.notes.extend(note);
    }

    /// The sites and the slices.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The layout of the second variable, if it is staggered. Only its sites are meaningful.
    pub fn staggered(&self) -> Option<&Layout> {
        self.staggered.as_ref()
    }

    fn sites_of(&self, variable: usize) -> &Sites {
        &self.staggered().filter(|_| variable == 1).unwrap_or(&self.layout).sites
    }

    /// What had to be assumed, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn add_notes(&mut self, notes: impl IntoIterator<Item = String>) {
        self.notes.extend(notes);
    }

    /// Sets the receiver of the notes that arise later, while slices are read.
    pub fn tell(&mut self, listener: fn(&str)) {
        self.listener = Some(listener);
    }

    /// The variables' names and units.
    pub fn quantities(&self) -> Vec<Quantity> {
        let quantity = |Variable { original, .. }: &Variable| Quantity {
            long_name: original.attribute("long_name").map(str::to_owned),
            ..Quantity::new(&original.name, self.units().map(units::for_output).as_deref())
        };
        self.variables.iter().map(quantity).collect()
    }

    /// The [`quantities`](Self::quantities), with the attributes that still hold once the values
    /// have been moved to other points.
    pub fn described(&self) -> Vec<Quantity> {
        let describe = |(quantity, variable): (Quantity, &Variable)| Quantity {
            others: crate::vocabulary::attributes::kept_after_regridding(
                &variable.original.attributes,
            ),
            ..quantity
        };
        self.quantities().into_iter().zip(&self.variables).map(describe).collect()
    }

    /// Whether any variable has an imaginary part.
    pub fn is_complex(&self) -> bool {
        self.variables.iter().any(|variable| variable.parts.im.is_some())
    }

    /// The least precision that holds all the variables' values exactly.
    pub fn precision(&self) -> Precision {
        let mut arrays = self.variables.iter().flat_map(|variable| variable.parts.split());
        match arrays.all(|array| array.precision == Precision::Single) {
            true => Precision::Single,
            false => Precision::Double,
        }
    }

    /// Keeps one index, counted from 0, of the axis with this name, or else of the first axis of
    /// slices that is left. A coordinate there becomes a single-valued one.
    pub fn select(&mut self, name: Option<&str>, index: usize) -> Result<()> {
        let is_meant =
            |axis: &Axis| name.is_none_or(|name| axis.dimension.name.eq_ignore_ascii_case(name));
        let Some(k) = self.layout.slice_axes().position(is_meant) else {
            let names: Vec<String> =
                self.layout.slice_axes().map(|a| quoted(&a.dimension.name)).collect();
            if names.is_empty() {
                fail!(Absent: "the field has no further axis of slices, so there is nothing to select");
            }
            fail!(Absent: "there is no such axis of slices; choose from {}", names.join(", "));
        };
        let position = self.layout.slices_first()[k];
        let Axis { dimension, .. } = &self.layout.axes[position];
        if index >= dimension.len {
            let (name, last) = (quoted(&dimension.name), dimension.len - 1);
            fail!(Absent: "the axis {name} has the indices 0 to {last}, so there is no {index}");
        }
        let axis = self.layout.axes.remove(position).at(index);
        self.layout.scalars.push(axis);
        for variable in &mut self.variables {
            variable.parts = variable.parts.map(|array| array.at(k, index));
            variable.held.push((variable.order.remove(k), index));
        }
        self.batch = 0..0;
        Ok(())
    }

    /// Each variable's values on a slice. They are all complex if one is.
    pub fn read(&mut self, slice: usize) -> Result<Vec<Values>> {
        let mut all = Vec::new();
        self.read_into(slice, &mut all)?;
        Ok(all)
    }

    /// Like [`read`](Self::read), in either precision and into the memory of an earlier slice.
    pub fn read_into<T: Float + Real>(
        &mut self,
        slice: usize,
        all: &mut Vec<Values<T>>,
    ) -> Result<()> {
        if slice >= self.layout.slice_count() {
            fail!(Absent: "there is no slice {slice}");
        }
        let complex = self.is_complex();
        all.resize_with(self.variables.len(), Values::default);
        for (variable, values) in all.iter_mut().enumerate() {
            let len = self.sites_of(variable).len();
            if values.re.len() != len || values.im.as_ref().map(Vec::len) != complex.then_some(len)
            {
                *values = Values::zeros(len, complex);
            }
        }
        if self.batch.contains(&slice) || !self.read_directly(slice, all)? {
            self.read_through_batch(slice, all)?;
        }
        for (values, variable) in all.iter_mut().zip(&self.variables) {
            if let (Some(im), None) = (&mut values.im, &variable.parts.im) {
                im.fill(T::default());
            }
        }
        if !matches!(self.layout.sites, Sites::Harmonics(_)) {
            self.mask_fills(all);
        }
        if let (Some(polar), [speed, direction]) = (&self.polar, &mut all[..]) {
            polar.to_east_north(&mut speed.re, &mut direction.re);
        }
        match (&self.rotation, &mut all[..]) {
            (Some(rotation), [x, y]) => rotation.apply(x, y),
            _ => Ok(()),
        }
    }

    /// Makes a slice's undeclared fill values missing, and reports each value once.
    fn mask_fills<T: Float + Real>(&mut self, all: &mut [Values<T>]) {
        let kind = if self.are_components { FieldKind::Component } else { FieldKind::Scalar };
        // Directions have rules of their own.
        let count = if self.polar.is_some() { 1 } else { all.len() };
        for (values, Variable { path, original, .. }) in
            all[..count].iter_mut().zip(&self.variables)
        {
            for fill in mask_undeclared_fills(&mut values.re, kind) {
                let fill = fill.into() as f32;
                let Some(tell) = self.listener.filter(|_| !self.fills.contains(&fill)) else {
                    continue;
                };
                self.fills.push(fill);
                let name =
                    if self.polar.is_some() { "the speed".into() } else { quoted(&original.name) };
                tell(&format!(
                    "{}: {fill:?} in {name} lies far beyond all other values, so it is taken as a \
                     fill value, which marks what is missing",
                    path.display()
                ));
            }
        }
    }

    /// The indices of a slice on the axes of the slices.
    fn block_of(&self, slice: usize) -> Vec<Range<usize>> {
        unravel(slice, &self.layout.slice_shape()).iter().map(|&k| k..k + 1).collect()
    }

    /// Returns whether every variable's slice was one run of its file.
    fn read_directly<T: Float>(&self, slice: usize, all: &mut [Values<T>]) -> Result<bool> {
        if self.site_of_value.is_some() {
            return Ok(false);
        }
        let block = self.block_of(slice);
        for (Variable { path, parts, .. }, values) in self.variables.iter().zip(all) {
            let block = [&block[..], &parts.re.whole()[block.len()..]].concat();
            let imaginary = parts.im.iter().zip(&mut values.im);
            for (array, part) in [(&parts.re, &mut values.re)].into_iter().chain(imaginary) {
                if !array.read_directly(&block, part).map_err(|e| e.at(path.display()))? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn read_through_batch<T: Float>(&mut self, slice: usize, all: &mut [Values<T>]) -> Result<()> {
        if !self.batch.contains(&slice) {
            self.read_batch(slice)?;
        }
        for (batch, Values { re, im }) in self.batch_values.iter().zip(all) {
            let start = (slice - self.batch.start) * (batch.re.len() / self.batch.len());
            for (batch, part) in batch.parts().zip([re].into_iter().chain(im)) {
                let values = batch[start..].iter().map(|&value| T::nearest(value));
                match &self.site_of_value {
                    None => part.iter_mut().zip(values).for_each(|(to, value)| *to = value),
                    Some(sites) => {
                        part.fill(T::default());
                        let placed = sites.iter().zip(values).filter(|(site, _)| **site != NO_SITE);
                        placed.for_each(|(&site, value)| part[site] = value);
                    }
                }
            }
        }
        Ok(())
    }

    fn read_batch(&mut self, slice: usize) -> Result<()> {
        let shape = self.layout.slice_shape();
        let mut block = self.block_of(slice);
        let stored = self.site_of_value.as_ref().map_or(0, Vec::len).max(self.layout.site_count());
        let (most, mut count) = ((4 * BLOCK / stored).max(1), 1);
        // A batch is one block of the file, so it spans an axis only if it holds all of the axes
        // after it.
        for (range, &len) in block.iter_mut().zip(&shape).rev() {
            range.end = len.min(range.start + most / count);
            count *= range.len();
            if range.len() < len {
                break;
            }
        }
        (self.batch, self.batch_values) = (0..0, Vec::new());
        for Variable { path, parts, .. } in &self.variables {
            let block = [&block[..], &parts.re.whole()[block.len()..]].concat();
            let read = |array: &Array| array.read(&block).map_err(|e| e.at(path.display()));
            let values =
                Values { re: read(&parts.re)?, im: parts.im.as_ref().map(read).transpose()? };
            self.batch_values.push(values);
        }
        self.batch = slice..slice + count;
        Ok(())
    }

    /// Where the value of a variable at a site of a slice stands, as a message says it.
    pub fn place(&self, variable: usize, slice: usize, site: usize) -> String {
        let Variable { path, parts, original, order, held } = &self.variables[variable];
        let entry = match &self.site_of_value {
            Some(sites) => sites.iter().position(|&s| s == site).unwrap_or(0),
            None => site,
        };
        let shape = parts.re.shape();
        let (slices, sites) = shape.split_at(self.layout.slice_axes().count());
        let here = [unravel(slice, slices), unravel(entry, sites)].concat();
        let mut index = vec![0; original.dimensions.len()];
        for (axis, k) in order.iter().copied().zip(here).chain(held.iter().copied()) {
            index[axis] = k;
        }
        let position = match self.sites_of(variable).degrees_at(site) {
            Some([lon, lat]) => format!(" (lat {}, lon {})", lat as f32, lon as f32),
            None => String::new(),
        };
        format!("{}: {}{position}", path.display(), original.place(&index))
    }
}
