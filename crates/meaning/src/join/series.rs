//! Files with the same variables: checking that they fit together, and making one dataset of them.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use favest_io::{Budget, Error, ErrorKind, Precision, Result, fail, quoted};

use super::arrangement::Arrangement;
use super::axis::{Entry, Kind, SharedAxis, Stretch, clock_of, set_units};
use super::outline::{Outline, is_component, is_marked, is_own_coordinate};
use super::source::{Files, Open, Refused, Spread};
use crate::array::{Array, Dimension};
use crate::dataset::Dataset;

pub(super) struct Series {
    /// The first file, with which the others are compared.
    model: Outline,
    /// Empty until there is a second file.
    members: Vec<Member>,
    /// For each of the model's arrays, why it cannot be joined.
    faults: Vec<Option<String>>,
    /// For each of the model's arrays, the widest precision in any file.
    precisions: Vec<Precision>,
    /// For each read.
    budget: Budget,
    /// What is left for the members' entries.
    room: Budget,
}

/// An entry is held in its file's stretch, in the joined axis and while that is sorted.
const ENTRY_BYTES: usize = 5 * size_of::<Entry>();

/// What is kept of a file.
struct Member {
    path: PathBuf,
    /// For each of the model's axes.
    stretches: Vec<Stretch>,
    /// For each of the model's arrays; zero for a field.
    fingerprints: Vec<u64>,
}

/// A series as one dataset.
pub(super) struct Joined {
    pub dataset: Dataset,
    pub axes: Vec<SharedAxis>,
}

impl Series {
    pub fn new(model: Outline, budget: Budget) -> Self {
        let faults = vec![None; model.arrays.len()];
        let precisions = model.arrays.iter().map(|array| array.precision).collect();
        Self { model, members: Vec::new(), faults, precisions, budget, room: budget }
    }

    pub fn has_many_files(&self) -> bool {
        !self.members.is_empty()
    }

    /// Whether a file belongs here. Meshes, which have neither components nor axes, stay apart.
    pub fn takes(&self, file: &Outline) -> bool {
        file.variables() == self.model.variables()
            && (!file.axes.is_empty() || file.arrays.iter().any(is_component))
    }

    pub fn add(&mut self, file: &Outline) -> Result<()> {
        if self.members.is_empty() {
            self.keep(self.member(&self.model)?)?;
        }
        let model = &self.model;
        let pair = format!("{} and {}", model.dataset.path.display(), file.dataset.path.display());
        let mut axes = model.axes.iter().chain(&file.axes).map(|(name, _)| name);
        if let Some(name) = axes.find(|a| model.coordinate(a).xor(file.coordinate(a)).is_some()) {
            return Err(misfit(&pair, name, "is a coordinate in only one"));
        }
        for (k, ours) in model.arrays.iter().enumerate() {
            let fit = match file.array(&ours.name) {
                None => Err(Error::new("is in only one")),
                Some(array) => {
                    if array.precision == Precision::Double {
                        self.precisions[k] = Precision::Double;
                    }
                    file.check_fits(array, model, ours)
                }
            };
            if let Err(cause) = fit {
                let error = misfit(&pair, &ours.name, &cause.to_string());
                if is_component(ours) || model.locates(ours) || model.axes.iter().any(|a| a.1 == k)
                {
                    return Err(error);
                }
                self.faults[k].get_or_insert(error.to_string());
            }
        }
        self.keep(self.member(file)?)
    }

    fn keep(&mut self, member: Member) -> Result<()> {
        let entries = member.stretches.iter().map(|stretch| stretch.entries.len()).sum();
        if self.room.charge(&[entries], ENTRY_BYTES).is_err() {
            fail!(
                TooLarge: "{}: with this file, the times and levels of the files no longer fit in \
                 memory; join fewer at once",
                member.path.display()
            );
        }
        self.members.push(member);
        Ok(())
    }

    fn member(&self, file: &Outline) -> Result<Member> {
        let path = file.dataset.path.clone();
        let mut stretches = Vec::new();
        for (k, (name, _)) in self.model.axes.iter().enumerate() {
            let Some(coordinate) = file.coordinate(name) else { continue };
            let entries =
                Entry::all_of(coordinate, self.budget).map_err(|e| e.at(path.display()))?;
            let first = self.members.first().map(|first| &first.stretches[k].entries);
            let entries = match first.filter(|first| first[..] == entries[..]) {
                Some(first) => first.clone(),
                None => entries.into(),
            };
            stretches.push(Stretch { entries, clock: clock_of(coordinate) });
        }
        let fingerprint = |ours: &Array| {
            let array = file.array(&ours.name).filter(|_| !self.model.is_field(ours));
            array.map_or(0, |array| file.fingerprint(array, self.budget))
        };
        Ok(Member {
            path,
            stretches,
            fingerprints: self.model.arrays.iter().map(fingerprint).collect(),
        })
    }

    /// The model's axis `k` with the model's own entries.
    fn axis(&self, k: usize) -> SharedAxis {
        let (name, coordinate) = (&self.model.axes[k].0, &self.model.arrays[self.model.axes[k].1]);
        let units = coordinate.attribute("units").map(str::to_owned);
        SharedAxis {
            name: name.clone(),
            coordinate: coordinate.name.clone(),
            kind: Kind::of(name, coordinate),
            entries: Entry::all_of(coordinate, self.budget).unwrap_or_default(),
            is_joined: false,
            units: units.zip(clock_of(coordinate)),
        }
    }

    /// The axes along which the files differ. A single value that only follows from others of its
    /// kind, as a valid time does from a time and a step, is none. Nor is one of no
    /// known kind, such as a season, that follows from any others.
    fn varying_axes(&self, axes: &[SharedAxis]) -> Vec<usize> {
        let count_distinct = |chosen: &[usize]| {
            let entries =
                |m: &Member| chosen.iter().map(|&k| m.stretches[k].entries.clone()).collect();
            self.members.iter().map(entries).collect::<BTreeSet<Vec<_>>>().len()
        };
        let mut varying: Vec<usize> = Vec::new();
        for (k, axis) in axes.iter().enumerate() {
            let is_single = self.members.iter().all(|m| m.stretches[k].entries.len() == 1)
                && !(self.model.arrays.iter().filter(|array| self.model.is_field(array)))
                    .any(|field| field.dimensions.iter().any(|d| d.name == axis.name));
            let mut alike = varying.clone();
            let has_kind = is_marked(&axis.name, &self.model.arrays[self.model.axes[k].1]);
            alike.retain(|&other| is_single && (!has_kind || axes[other].kind == axis.kind));
            if count_distinct(&[&alike[..], &[k]].concat()) > count_distinct(&alike) {
                varying.push(k);
            }
        }
        varying.sort_by_key(|&k| axes[k].kind);
        varying
    }

    /// The whole dataset. Its times get the units of an `earlier` one that has the same times.
    pub fn finish(mut self, open: &Open, earlier: &[Joined]) -> Result<Joined> {
        let mut axes: Vec<_> = (0..self.model.axes.len()).map(|k| self.axis(k)).collect();
        if !self.has_many_files() {
            return Ok(Joined { dataset: self.model.dataset, axes });
        }
        let varying = self.varying_axes(&axes);
        let places = |m: &Member| -> Vec<_> {
            varying.iter().map(|&k| m.stretches[k].entries.iter().min().cloned()).collect()
        };
        self.members.sort_by_cached_key(places);
        let mut indices = Vec::new();
        for &k in &varying {
            indices.push(self.gather(k, &mut axes[k], earlier)?);
        }
        let joined: Vec<SharedAxis> = varying.iter().map(|&k| axes[k].clone()).collect();
        let shapes =
            (0..self.model.arrays.len()).map(|k| self.axes_to_follow(k, &joined, &indices));
        let shapes = shapes.collect::<Result<Vec<_>>>()?;

        let paths: Vec<PathBuf> = self.members.iter().map(|member| member.path.clone()).collect();
        let name = super::name_of_files(&paths);
        let capacity = self.files_in_turn(&joined, &indices);
        let arrangement = Arrangement::new(paths, joined, indices, self.budget)?;
        let files = Rc::new(Files::new(arrangement, open.clone(), capacity));
        let mut arrays = Vec::new();
        for ((k, model), shape) in self.model.arrays.iter().enumerate().zip(shapes) {
            let own_axis = varying.iter().find(|&&axis| axes[axis].coordinate == model.name);
            arrays.push(match (own_axis, shape) {
                (Some(&axis), _) => {
                    let clock = axes[axis].units.as_ref().map(|(_, clock)| *clock);
                    axes[axis]
                        .array(model, self.members.iter().all(|m| m.stretches[axis].clock == clock))
                }
                (_, Err(cause)) => {
                    let source = Refused(cause.clone());
                    let mut array = Array::new(&model.name, model.dimensions.clone(), source);
                    array.attributes.clone_from(&model.attributes);
                    array.refusal = Some(format!("cannot be used, since {cause}"));
                    array
                }
                (_, Ok(along)) if along.is_empty() => model.clone(),
                (_, Ok(along)) => self.spread(k, &along, &files)?,
            });
        }
        // The tile of files that all have the same one is no variable of theirs.
        let is_made_up = |array: &Array| array.dimensions.is_empty() && array.name == "tile";
        let Dataset { follows_cf, attributes, arrays: own, .. } = self.model.dataset;
        arrays.retain(|array| !is_made_up(array) || own.iter().any(is_made_up));
        Ok(Joined { dataset: Dataset::new(name.into(), follows_cf, arrays, attributes), axes })
    }

    /// Gives axis `k` the entries of all files, and units that suit them. Returns each file's indices.
    fn gather(
        &self,
        k: usize,
        axis: &mut SharedAxis,
        earlier: &[Joined],
    ) -> Result<Vec<Vec<usize>>> {
        let stretches: Vec<&Stretch> = self.members.iter().map(|m| &m.stretches[k]).collect();
        let is_blank =
            |s: &&Stretch| s.entries.is_empty() || s.entries.iter().any(|e| !e.value.is_finite());
        if let Some(file) = stretches.iter().position(is_blank) {
            fail!(
                Absent: "{}: {} lacks a value, so the file has no place among the others; correct it",
                self.members[file].path.display(),
                quoted(&axis.coordinate)
            );
        }
        let indices = axis.gather(&stretches);
        axis.is_joined = true;
        let mut others = earlier.iter().flat_map(|joined| &joined.axes);
        let twin = others.find(|other| other.entries == axis.entries).and_then(|a| a.units.clone());
        if let Some(first) = stretches[0].clock {
            if let Some(twin) = twin.filter(|(_, clock)| clock.has_calendar_of(&first)) {
                axis.units = Some(twin);
            } else if stretches.iter().any(|stretch| stretch.clock != Some(first)) {
                let instants: Vec<i128> = axis.entries.iter().map(|entry| entry.rank).collect();
                axis.units = first.counting_exactly(&instants).or(axis.units.take());
            }
        }
        Ok(indices)
    }

    /// The joined axes that the model's array `k` has in the whole. The inner error is for an array
    /// that the field can do without.
    fn axes_to_follow(
        &self,
        k: usize,
        axes: &[SharedAxis],
        indices: &[Vec<Vec<usize>>],
    ) -> Result<Result<Vec<usize>, String>> {
        let (model, array) = (&self.model, &self.model.arrays[k]);
        let all = || 0..axes.len();
        if let Some(fault) = &self.faults[k] {
            return Ok(Err(fault.clone()));
        }
        if model.is_field(array) {
            return Ok(Ok(all().collect()));
        }
        let has = |&axis: &usize| array.dimensions.iter().any(|d| d.name == axes[axis].name);
        // Two files that differ in the array, although they have the same entries on these axes.
        let conflict = |along: &[usize]| {
            let mut seen = HashMap::new();
            self.members.iter().enumerate().find_map(|(file, member)| {
                let place: Vec<_> = along.iter().map(|&axis| &indices[axis][file]).collect();
                let first: &Member = seen.entry(place).or_insert(member);
                (first.fingerprints[k] != member.fingerprints[k]).then_some([first, member])
            })
        };
        let own: Vec<usize> = all().filter(has).collect();
        let Some([a, b]) = conflict(&own) else { return Ok(Ok(own)) };
        // Coordinates of the sites may change only from tile to tile.
        let is_of_sites =
            model.locates(array) && array.dimensions.iter().any(|d| !model.is_of_slices(d));
        let is_fixed = array.attribute("grid_mapping_name").is_some()
            || (is_own_coordinate(array) && array.dimensions[0].len > 1);
        let may_gain = |&axis: &usize| !is_fixed && (!is_of_sites || axes[axis].kind == Kind::Tile);
        let one_more =
            all().filter(may_gain).map(|new| all().filter(|a| has(a) || *a == new).collect());
        let most: Vec<usize> = all().filter(|axis| has(axis) || may_gain(axis)).collect();
        let [a, b] = conflict(&most).unwrap_or([a, b]).map(|member| member.path.display());
        if let Some(along) = one_more.chain([most]).find(|along: &Vec<_>| conflict(along).is_none())
        {
            return Ok(Ok(along));
        }
        let error = misfit(&format!("{a} and {b}"), &array.name, "has different values");
        if model.locates(array) { Err(error) } else { Ok(Err(error.to_string())) }
    }

    /// The model's array `k` along these of the joined axes.
    fn spread(&self, k: usize, along: &[usize], files: &Rc<Files>) -> Result<Array> {
        let (model, axes) = (&self.model.arrays[k], &files.arrangement.axes);
        let mut dimensions = model.dimensions.clone();
        let kind = |d: &Dimension| Some(Kind::of(&d.name, self.model.coordinate(&d.name)?));
        for axis in along.iter().map(|&axis| &axes[axis]) {
            let precedes = |d: &&Dimension| kind(d).is_some_and(|kind| kind <= axis.kind);
            let place = match axis.kind {
                // A tile's own two axes come last.
                Kind::Tile => dimensions.len().saturating_sub(2),
                _ => 0,
            };
            let place = place.max(dimensions.iter().take_while(precedes).count());
            match dimensions.iter_mut().find(|d| d.name == axis.name) {
                Some(own) => *own = axis.dimension(),
                None => dimensions.insert(place, axis.dimension()),
            }
        }
        let owner = self.model.owner_of(model).map(|owner| &owner.name);
        let units =
            axes.iter().find(|a| Some(&a.coordinate) == owner).and_then(|a| a.units.as_ref());
        let source = Spread {
            files: files.clone(),
            name: model.name.clone(),
            dimensions: dimensions.clone(),
            clock: units.map(|(_, clock)| *clock).or(self.model.clock(model)),
            notes: model.notes(),
        };
        let mut array = match model.labels.is_empty() {
            true => Array::new(&model.name, dimensions, source),
            false => Array::of_labels(&model.name, dimensions, source.labels()?),
        };
        array.attributes.clone_from(&model.attributes);
        array.refusal.clone_from(&model.refusal);
        array.aliases.clone_from(&model.aliases);
        array.precision = self.precisions[k];
        array.unlimited = model.unlimited && array.dimensions[0].name == model.dimensions[0].name;
        units.iter().for_each(|(units, _)| set_units(&mut array, units));
        Ok(array)
    }

    /// The number of files that are read in turn: those of one time, or all if all have the same times.
    fn files_in_turn(&self, axes: &[SharedAxis], indices: &[Vec<Vec<usize>>]) -> usize {
        match axes.first() {
            Some(first) if first.kind == Kind::Time => {
                indices[0].iter().filter(|own| own.contains(&0)).count()
            }
            _ if self.members[0].stretches.iter().all(|stretch| stretch.entries.len() == 1) => axes
                .iter()
                .find(|axis| axis.kind == Kind::Tile)
                .map_or(1, |axis| axis.entries.len()),
            _ => self.members.len(),
        }
    }
}

fn misfit(pair: &str, name: &str, cause: &str) -> Error {
    let advice = "give files that differ only in time, level, member or tile";
    let message = format!("{pair} do not fit together: {} {cause}; {advice}", quoted(name));
    Error::of_kind(ErrorKind::Conflict, message)
}
