//! Building a reader for the variables that were found.

use crate::array::Array;
use crate::dataset::{Dataset, Located};
use crate::field::c_grid;
use crate::input::Found;
use crate::input::Input;
use crate::layout::Layout;
use crate::positions;
use crate::positions::search::{Context, Search};
use crate::reader::Reader;
use favest_io::{Budget, Result, fail, quoted};

/// Finds how a variable lies on its sites.
type Locate = fn(&Dataset, &Array, &Context) -> Result<Located>;

impl Input {
    /// The points alone, with their weights if they have any.
    pub fn points(mut self) -> Result<Layout> {
        // Points alone are the same whichever way a square field is stored.
        self.hints.latitude_first.get_or_insert(true);
        // A field's shape tells a square grid from a list.
        let layout = match self.field() {
            Ok(reader) if reader.conversion.kept().is_none() => reader.layout().clone(),
            _ => {
                let (file, hints) = (&self.files[0], &self.hints);
                let search = Search { file, others: Vec::new(), field: None, hints };
                positions::points(&search, Budget(self.limit))
                    .map_err(|e| e.at(file.path.display()))?
            }
        };
        Ok(Layout::list(layout.sites.clone(), None).on_sites_of(layout))
    }

    /// A reader of variables that lie on the same sites.
    pub(crate) fn reader(&self, found: Vec<Found>, locate: Locate) -> Result<Reader> {
        let located = self.locate_all(&found, locate)?;
        self.joined(found, located, true)
    }

    /// A reader of a vector's components, which may lie on a C grid.
    pub(crate) fn vector_reader(&self, found: Vec<Found>) -> Result<Reader> {
        let mut located = self.locate_all(&found, positions::locate)?;
        if located.iter().flatten().any(|located| located.layout.sites.degree().is_some()) {
            fail!(
                Conflict: "{}: the components of a vector have no scalar harmonics, as they jump at the \
                 poles; give the spectral vorticity and divergence instead",
                self.paths()
            );
        }
        let faces = match &mut located[..] {
            [Some(u), Some(v)] if self.hints.staggered => c_grid::to_centres([u, v]),
            _ => None,
        };
        let note = faces.as_ref().map(|_| {
            format!(
                "{}: {} and {} lie on the faces of cells (a C grid), so each is averaged onto the \
                 centres, which smooths the finest scales; the results are on those points",
                found[0].0.path.display(),
                quoted(&found[0].1.re.name),
                quoted(&found[1].1.re.name)
            )
        });
        let mut reader = self.joined(found, located, true)?;
        if let Some(faces) = faces {
            reader.set_faces(faces);
        }
        reader.add_notes(note);
        Ok(reader)
    }

    /// A reader of scalars on the same sites, whose units may differ.
    pub(crate) fn scalars_reader(&self, found: Vec<Found>) -> Result<Reader> {
        let located = self.locate_all(&found, positions::locate)?;
        self.joined(found, located, false)
    }

    /// How each variable lies, or `None` for one that lies as the previous one does.
    fn locate_all(&self, found: &[Found], locate: Locate) -> Result<Vec<Option<Located>>> {
        // One component's positions need not be the other's, unless the user says so.
        let may_lend = |file: &&Dataset| {
            self.hints.positions.is_some() || found.iter().all(|(own, _)| own.path != file.path)
        };
        let context = Context {
            components: found.iter().map(|(_, parts)| &parts.re).collect(),
            others: self.files.iter().filter(may_lend).collect(),
            hints: &self.hints,
            budget: Budget(self.limit),
        };
        let locate = |(file, parts): &Found| {
            let seen = file.seen_from(&parts.re);
            let (file, field) =
                seen.as_ref().map_or((*file, &parts.re), |(file, field)| (file, field));
            locate(file, field, &context).map_err(|e| e.at(file.path.display()))
        };
        for (file, parts) in found {
            parts.re.check_readable().map_err(|e| e.at(file.path.display()))?;
        }
        let is_new = |k: usize| k == 0 || !share_positions(&found[k - 1], &found[k]);
        (0..found.len()).map(|k| is_new(k).then(|| locate(&found[k])).transpose()).collect()
    }

    fn joined(
        &self,
        found: Vec<Found>,
        located: Vec<Option<Located>>,
        are_components: bool,
    ) -> Result<Reader> {
        let may_be_staggered = self.hints.staggered && are_components && found.len() == 2;
        let mut variables = found.into_iter().zip(located);
        let Some(((file, first), Some(located))) = variables.next() else {
            fail!("no variable is named")
        };
        let (notes, place) = (first.re.notes(), file.path.display());
        let mut reader = Reader::new(&file.path, first, located);
        reader.add_notes(notes.iter().map(|note| format!("{place}: {note}")));
        for ((file, parts), located) in variables {
            reader = reader.join(&file.path, parts, located, may_be_staggered)?;
        }
        if are_components {
            reader.mark_as_components()?;
        }
        Ok(reader)
    }
}

/// Whether two variables are sure to have the same positions and slices.
fn share_positions((file, a): &Found, (other, b): &Found) -> bool {
    let is_same = |key: &&str| a.re.attribute(key) == b.re.attribute(key);
    let group = |name: &str| name.rsplit_once('/').map(|(group, _)| group.to_owned());
    file.path == other.path
        && a.re.dimensions == b.re.dimensions
        && group(&a.re.name) == group(&b.re.name)
        && ["coordinates", "grid_mapping"].iter().all(is_same)
}
