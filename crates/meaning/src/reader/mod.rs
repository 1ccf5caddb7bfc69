//! Reading variables that share a layout, a slice at a time.

pub(crate) mod conversion;
mod series;
pub(crate) mod storage;

use std::ops::Range;
use std::path::{Path, PathBuf};

use favest_io::{Float, Precision, Result, fail, quoted};

use crate::array::{Array, BLOCK, Parts, unravel};
use crate::dataset::Located;
use crate::field::matching::{matching_order, staggered_order};
use crate::layout::sites::Sites;
use crate::layout::{Axis, Layout, Role};
use crate::note::Note;
use crate::quantity::{Quantity, Values};
use crate::vocabulary::fill::{FieldKind, Real};
use crate::vocabulary::roles::Medium;
use crate::vocabulary::{currents, roles, units};
use conversion::{Conversion, Rotation};

/// Variables on the same sites, such as the components of a field.
pub struct Reader {
    layout: Layout,
    /// The second variable's layout, if it is staggered.
    staggered: Option<Layout>,
    pub(crate) conversion: Conversion,
    /// What moves, if it is air or sea water.
    pub(crate) medium: Option<Medium>,
    /// Whether the first variable, as it was stored, tells of a flow of sea water.
    pub(crate) is_current: bool,
    /// What each variable is, if a wind is to be made from them.
    pub(crate) kinds: Vec<favest::analysis::Output>,
    /// Whether the variables are the components of one vector.
    is_vector: bool,
    notes: Vec<Note>,
    /// Receives each note that arises while slices are read, once.
    listener: Option<fn(&Note)>,
    variables: Vec<Variable>,
    /// The order that brings the last variable's axes to the layout's, slices first.
    order: Vec<usize>,
    /// The slices that were read last. Taking many at once is much faster where they interleave
    /// or are compressed together.
    batch: Range<usize>,
    batch_values: Vec<Values>,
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
        let conversion = Conversion {
            fills: layout.sites.degree().is_none().then_some(FieldKind::Scalar),
            scatter: site_of_value.map(|sites| (sites, layout.site_count())),
            ..Conversion::default()
        };
        Self {
            layout,
            staggered: None,
            conversion,
            medium: Medium::of(roles::standard_name(&parts.re)),
            is_current: currents::is_current(&parts.re),
            kinds: Vec::new(),
            is_vector: false,
            notes,
            listener: None,
            variables: Vec::new(),
            order,
            batch: 0..0,
            batch_values: Vec::new(),
        }
        .push(path, parts)
    }

    fn push(mut self, path: &Path, parts: Parts) -> Self {
        let (original, order) = (parts.re.clone(), self.order.clone());
        let parts = parts.map(|array| array.transposed(&order));
        self.conversion.subjects.push(format!("{}: {}", path.display(), quoted(&original.name)));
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
        if let Some(Located { layout, site_of_value, .. }) = located {
            let mut order = matching_order(&self.layout, &layout)
                .filter(|_| site_of_value.as_ref() == self.site_of_value());
            if order.is_none() && may_be_staggered {
                order = staggered_order(&self.layout, &layout);
                self.staggered = Some(layout);
            }
            let Some(order) = order else {
                let pair = self.pair_with(path, &parts.re);
                fail!(
                    Conflict: "{pair} have different coordinates: they do not have the same points, times and levels in the same order; \
                     bring them onto one grid first"
                );
            };
            self.order = order;
        }
        Ok(self.push(path, parts))
    }

    /// The first variable and another, as a message names them.
    fn pair_with(&self, path: &Path, other: &Array) -> String {
        let Variable { original, path: first, .. } = &self.variables[0];
        let [a, b] = [original, other].map(|array| quoted(&array.name));
        format!("{a} in {} and {b} in {}", first.display(), path.display())
    }

    /// Checks that the variables have the same units. Components have no spikes, as scalars may.
    pub(crate) fn mark_as_components(&mut self) -> Result<()> {
        self.is_vector = self.variables.len() > 1;
        let stated = self.units().map(str::to_owned);
        for Variable { path, original, .. } in &self.variables[1..] {
            let (pair, own) = (self.pair_with(path, original), units::of(original));
            match (stated.as_deref(), own) {
                (Some(a), Some(b)) if !units::are_same(a, b) => {
                    let [a, b] = [a, b].map(quoted);
                    fail!(Conflict: "{pair} have the units {a} and {b}; convert one")
                }
                (Some(stated), _) if own.and(units::of(&self.variables[0].original)).is_none() => {
                    let taken = format!("so both are taken to be in {}", quoted(stated));
                    self.notes.push(format!("only one of {pair} has units, {taken}").into());
                }
                _ => {}
            }
            self.conversion.fills = self.conversion.fills.and(Some(FieldKind::Component));
        }
        Ok(())
    }

    /// Makes the variables those on the centres of a C grid, which the layout already has.
    pub(crate) fn set_faces(&mut self, faces: favest::front_end::CGrid) {
        for Variable { original, order, .. } in &mut self.variables {
            for (&axis, cells) in order
                .iter()
                .rev()
                .zip(self.layout.axes.iter().rev().filter(|a| a.role != Role::Slice))
            {
                original.dimensions[axis] = cells.dimension.clone();
            }
        }
        self.conversion.faces = Some(faces);
    }

    /// On a C grid, makes each slice end with the vorticity and the divergence of the faces, if the
    /// components cross them or run along them. [`Conversion::adds_derivatives`] tells if it does.
    pub fn add_derivatives_of_faces(&mut self) {
        let Conversion { faces, scatter, polar, rotation, calculus, .. } = &mut self.conversion;
        let axes = rotation.as_ref().map(|rotation| (&rotation.axes, rotation.signs));
        let faces = faces.as_ref().filter(|_| scatter.is_none() && polar.is_none());
        *calculus = faces.and_then(|faces| favest::front_end::FaceCalculus::new(faces, axes));
    }

    fn site_of_value(&self) -> Option<&Vec<usize>> {
        self.conversion.scatter.as_ref().map(|(sites, _)| sites)
    }

    /// How a slice becomes the field, for a caller that reads the [stored](Self::stored) values itself.
    pub fn conversion(&self) -> &Conversion {
        &self.conversion
    }

    /// The same, for a caller that takes no Cartesian components.
    pub fn conversion_to_east_north(&self) -> Conversion {
        let projection = (self.variables.len() == 3).then(|| self.layout.sites.radians());
        Conversion { projection, ..self.conversion.clone() }
    }

    /// Each variable as it is stored, with its axes of slices first.
    pub fn stored(&self) -> impl Iterator<Item = &Parts> {
        self.variables.iter().map(|variable| &variable.parts)
    }

    /// The number of a variable's stored values on one slice.
    fn stored_len(&self, variable: &Variable) -> usize {
        variable.parts.re.shape()[self.layout.slice_axes().count()..].iter().product()
    }

    /// The units that the variables share, if any of them states some.
    fn units(&self) -> Option<&str> {
        self.variables.iter().find_map(|variable| units::of(&variable.original))
    }

    /// Each variable's file, and the variable as it is there.
    pub(crate) fn originals(&self) -> Vec<(&Path, &Array)> {
        self.variables.iter().map(|variable| (&*variable.path, &variable.original)).collect()
    }

    /// The axes of the first variable along which its sites lie.
    pub(crate) fn site_axes(&self) -> Vec<usize> {
        (0..self.layout.axes.len()).filter(|&k| self.layout.axes[k].role != Role::Slice).collect()
    }

    pub(crate) fn set_rotation(&mut self, rotation: Option<Rotation>, note: Option<Note>) {
        // The file's descriptions do not apply to the rotated components.
        let sides = ["eastward", "northward"].into_iter().filter(|_| rotation.is_some());
        for (Variable { original, .. }, side) in self.variables.iter_mut().zip(sides) {
            original.attributes.retain(|(key, _)| key != "standard_name" && key != "long_name");
            original.attributes.push(("long_name".into(), format!("{side} component")));
        }
        self.conversion.rotation = rotation;
        self.notes.extend(note);
    }

    /// What the field's holes are, if the data say: land, for a velocity or a transport of sea
    /// water. It is the default of an analysis whose method the user leaves open.
    pub fn usual_missing(&self) -> Option<favest::analysis::Missing> {
        (self.is_current && self.is_vector).then_some(favest::analysis::Missing::Land)
    }

    /// The sites and the slices.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// See [`Layout::settle_radius`].
    pub fn settle_radius(&mut self, given: Option<f64>) -> (f64, Option<Note>) {
        self.layout.settle_radius(given)
    }

    /// The layout of the second variable, if it is staggered. Only its sites are meaningful.
    pub fn staggered(&self) -> Option<&Layout> {
        self.staggered.as_ref()
    }

    fn sites_of(&self, variable: usize) -> &Sites {
        &self.staggered().filter(|_| variable == 1).unwrap_or(&self.layout).sites
    }

    /// What had to be assumed, for the user to know.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(crate) fn add_notes(&mut self, notes: impl IntoIterator<Item = impl Into<Note>>) {
        self.notes.extend(notes.into_iter().map(Into::into));
    }

    /// Sets the receiver of the notes that arise later, while slices are read.
    pub fn tell(&mut self, listener: fn(&Note)) {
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
        for (variable, Values { re, im }) in self.variables.iter().zip(&mut *all) {
            re.resize(self.stored_len(variable), T::default());
            *im = complex.then(|| vec![T::default(); re.len()]);
        }
        if self.batch.contains(&slice) || !self.read_directly(slice, all)? {
            self.read_through_batch(slice, all)?;
        }
        let place = self.variables[self.variables.len() - 1].path.display();
        for note in self.conversion.apply(all).map_err(|error| error.at(place))? {
            if let Some(tell) = self.listener.filter(|_| !self.notes.contains(&note)) {
                tell(&note);
                self.notes.push(note);
            }
        }
        Ok(())
    }

    /// The indices of a slice on the axes of the slices.
    fn block_of(&self, slice: usize) -> Vec<Range<usize>> {
        unravel(slice, &self.layout.slice_shape()).iter().map(|&k| k..k + 1).collect()
    }

    /// Returns whether every variable's slice was one run of its file.
    fn read_directly<T: Float>(&self, slice: usize, all: &mut [Values<T>]) -> Result<bool> {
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
                part.iter_mut().zip(values).for_each(|(to, value)| *to = value);
            }
        }
        // A large slice is a batch of its own, which nobody will read again.
        if self.batch.len() == 1 {
            (self.batch, self.batch_values) = (0..0, Vec::new());
        }
        Ok(())
    }

    fn read_batch(&mut self, slice: usize) -> Result<()> {
        let shape = self.layout.slice_shape();
        let mut block = self.block_of(slice);
        let stored = self.stored_len(&self.variables[0]).max(1);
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
        let Variable { path, original, order, held, .. } = &self.variables[variable];
        let entry = match self.site_of_value() {
            Some(sites) => sites.iter().position(|&s| s == site).unwrap_or(0),
            None => site,
        };
        let shape: Vec<usize> = order.iter().map(|&axis| original.dimensions[axis].len).collect();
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
        let as_stored = self.conversion.polar.as_ref().map(|polar| original.renamed(&polar.speed));
        format!("{}{position}", as_stored.as_ref().unwrap_or(original).place_in(path, &index))
    }
}
