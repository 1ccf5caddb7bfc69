//! The arrays of one file or one xarray Dataset, and looking them up by name.

mod groups;

use std::path::PathBuf;

use favest_io::{Result, fail, quoted};

use crate::array::{Array, Attributes, Parts};
use crate::layout::Layout;
use crate::note::Note;
use crate::vocabulary::names::{self, Synonyms};

/// Named arrays that belong together, as those of one file do.
#[derive(Clone)]
pub struct Dataset {
    /// What messages call it.
    pub(crate) path: PathBuf,
    /// Whether its axes have names and its arrays attributes, as in NetCDF, GRIB and xarray.
    pub(crate) follows_cf: bool,
    pub(crate) arrays: Vec<Array>,
    /// Every array under its path, if there are groups.
    pub(crate) grouped: Vec<Array>,
    /// Those of the dataset as a whole.
    pub(crate) attributes: Attributes,
}

/// Stands for the site of a value whose position is missing.
pub(crate) const NO_SITE: usize = usize::MAX;

/// How an array lies on its sites.
pub(crate) struct Located {
    pub layout: Layout,
    /// For each value of a slice its site, unless they are in order. A value that has none is
    /// marked [`NO_SITE`].
    pub site_of_value: Option<Vec<usize>>,
    /// What was assumed, for the user to know.
    pub notes: Vec<Note>,
}

#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    Named(&'a str),
    AnyOf(Synonyms),
}

impl Wanted<'_> {
    /// How well an array matches under this name: 0 is best.
    fn rank(self, name: &str, array: &Array) -> Option<u8> {
        match self {
            Self::Named(wanted) if name == wanted => Some(0),
            Self::Named(wanted) if names::plain(name) == names::plain(wanted) => Some(1),
            Self::Named(wanted) => array.aliases.iter().any(|alias| alias == wanted).then_some(2),
            Self::AnyOf(list) if name.eq_ignore_ascii_case(list[0]) => Some(0),
            Self::AnyOf(list) => {
                let standard = array.attribute("standard_name").filter(|s| s.contains('_'));
                // `vo` is the vorticity in one archive and a northward current in another.
                let is_other = name.eq_ignore_ascii_case("vo")
                    && crate::vocabulary::roles::standard_component(array).is_some();
                let is_known = |name| names::is_one_of(name, list);
                (!is_other && (is_known(name) || standard.is_some_and(is_known))).then_some(1)
            }
        }
    }
}

impl Dataset {
    /// A dataset of these arrays, whose names may begin with the path of a group.
    pub fn new(
        path: PathBuf,
        follows_cf: bool,
        arrays: Vec<Array>,
        attributes: Attributes,
    ) -> Self {
        let (arrays, grouped) = match follows_cf && arrays.iter().any(|a| a.name.contains('/')) {
            true => (groups::visible_from(&arrays, groups::uppermost_field(&arrays)), arrays),
            false => (arrays, Vec::new()),
        };
        Self { path, follows_cf, arrays, grouped, attributes }
    }

    /// The file as a variable that was named with its group sees it, and that variable there.
    pub(crate) fn seen_from(&self, field: &Array) -> Option<(Self, Array)> {
        (!self.grouped.is_empty() && field.name.contains('/')).then(|| {
            let arrays = groups::visible_from(&self.grouped, Some(field));
            (Self { arrays, ..self.clone() }, groups::out_of_group(field))
        })
    }

    /// The array with exactly this name.
    pub(crate) fn array(&self, name: &str) -> Option<&Array> {
        self.arrays.iter().find(|array| array.name == name)
    }

    /// What was done to the data so far.
    pub(crate) fn history(&self) -> String {
        let found = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case("history"));
        found.map(|(_, text)| text.trim().to_owned()).unwrap_or_default()
    }

    /// Whether this program wrote the data, so that they have east and north on fixed sites.
    pub(crate) fn is_ours(&self) -> bool {
        self.attributes.iter().any(|(key, text)| key == "source" && text.starts_with("favest"))
    }

    /// The one variable that matches best, with its imaginary part if it has one.
    pub(crate) fn find(&self, wanted: Wanted) -> Result<Option<Parts>> {
        let mut matches: Vec<(u8, &str, Option<bool>, &Array)> = Vec::new();
        let is_path = matches!(wanted, Wanted::Named(name) if name.contains('/'));
        for array in if is_path && !self.grouped.is_empty() { &self.grouped } else { &self.arrays }
        {
            let whole =
                wanted.rank(&array.name, array).map(|rank| (rank, &*array.name, None, array));
            let part = names::part(&array.name).and_then(|(stem, imaginary)| {
                Some((wanted.rank(stem, array)?, stem, Some(imaginary), array))
            });
            matches.extend(part.or(whole));
        }
        let best = matches.iter().map(|found| found.0).min();
        matches.retain(|found| Some(found.0) == best);
        matches.sort_by_key(|found| found.2);
        Ok(Some(match matches[..] {
            [] => return Ok(None),
            [(_, name, None, re)] => Parts::real(re.renamed(name)),
            [(_, name, None | Some(false), re), (_, _, Some(true), im)]
                if re.dimensions == im.dimensions =>
            {
                Parts { re: re.renamed(name), im: Some(im.clone()) }
            }
            [(_, name, _, part)] => fail!(
                "there is {} but not the other part of {name}; add it, or drop the ending if the values are real",
                quoted(&part.name)
            ),
            _ => fail!(
                Ambiguous: "it is ambiguous which of {} is meant; choose with `variables`, or rename one",
                listed(matches.iter().map(|found| found.3))
            ),
        }))
    }
}

/// The names of arrays as a message shows them.
pub(crate) fn listed<'a>(arrays: impl Iterator<Item = &'a Array>) -> String {
    let mut names: Vec<String> = arrays.take(31).map(|array| quoted(&array.name)).collect();
    if let Some(last) = names.get_mut(30) {
        *last = "…".into();
    }
    if names.is_empty() {
        "its numeric variables, of which it has none".into()
    } else {
        names.join(", ")
    }
}
