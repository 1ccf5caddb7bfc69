//! Building a reader for the variables that were found.

use super::file::{Contents, Located};
use super::hints::Hints;
use super::search::Search;
use super::{Found, Input, Reader};
use crate::array::Array;
use crate::budget::Budget;
use crate::error::{Result, fail};
use crate::layout::Layout;

/// What is needed to find a variable's positions, besides its own file.
pub(super) struct Context<'a> {
    /// The variables that are read together.
    pub components: Vec<&'a Array>,
    /// The files that may hold its positions.
    pub others: Vec<&'a Contents>,
    pub hints: &'a Hints,
    pub budget: Budget,
}

impl Input {
    /// The points alone, with their weights if they have any.
    pub fn points(mut self) -> Result<Layout> {
        // Points alone are the same whichever way a square field is stored.
        self.hints.latitude_first.get_or_insert(true);
        // A field's shape tells a square grid from a list.
        let layout = match self.field() {
            Ok(reader) if !reader.omits_points() => reader.layout().clone(),
            _ => {
                let (file, hints) = (&self.files[0], &self.hints);
                let search = Search { file, others: Vec::new(), field: None, hints };
                search.points(Budget(self.limit)).map_err(|e| e.at(file.path.display()))?
            }
        };
        Ok(Layout::list(layout.sites.clone(), None).on_sites_of(layout))
    }

    pub(super) fn reader(
        &self,
        found: Vec<Found>,
        locate: fn(&Contents, &Array, &Context) -> Result<Located>,
    ) -> Result<Reader> {
        // One component's positions need not be the other's, unless the user says so.
        let may_lend = |file: &&Contents| {
            self.hints.positions.is_some() || found.iter().all(|(own, _)| own.path != file.path)
        };
        let surroundings = Context {
            components: found.iter().map(|(_, parts)| &parts.re).collect(),
            others: self.files.iter().filter(may_lend).collect(),
            hints: &self.hints,
            budget: Budget(self.limit),
        };
        let locate = |(file, parts): &Found| {
            let seen = file.seen_from(&parts.re);
            let (file, field) =
                seen.as_ref().map_or((*file, &parts.re), |(file, field)| (file, field));
            locate(file, field, &surroundings).map_err(|e| e.at(file.path.display()))
        };
        for (file, parts) in &found {
            crate::grib::check_readable(&parts.re).map_err(|e| e.at(file.path.display()))?;
        }
        let Some(first) = found.first() else { fail!("no variable is named") };
        let mut reader = Reader::new(&first.0.path, first.1.clone(), locate(first)?);
        let place = first.0.path.display();
        reader.add_notes(first.1.re.notes().iter().map(|note| format!("{place}: {note}")));
        for (before, next) in found.iter().zip(&found[1..]) {
            let located = (!share_positions(before, next)).then(|| locate(next)).transpose()?;
            reader = reader.join(
                &next.0.path,
                next.1.clone(),
                located,
                self.hints.staggered && found.len() == 2,
            )?;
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
