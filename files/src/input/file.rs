//! One file's arrays, and looking them up by name.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use super::Hints;
use crate::array::{Array, Attributes, Parts};
use crate::error::{Result, fail, quoted};
use crate::format::Format;
use crate::layout::Layout;
use crate::names::{self, Synonyms};
use crate::{matlab, netcdf, npz, text};

#[derive(Clone)]
pub(super) struct Contents {
    pub path: PathBuf,
    pub format: Format,
    pub arrays: Vec<Array>,
    /// Every array under its path, if the file has groups.
    pub grouped: Vec<Array>,
    /// Those of the file as a whole.
    pub attributes: Attributes,
}

/// Stands for the site of a value whose position is missing.
pub(super) const NO_SITE: usize = usize::MAX;

/// How an array lies on its sites.
pub(super) struct Located {
    pub layout: Layout,
    /// For each value of a slice its site, unless they are in order. A value that has none is
    /// marked [`NO_SITE`].
    pub site_of_value: Option<Vec<usize>>,
    /// What was assumed, for the user to know.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Named(&'a str),
    AnyOf(Synonyms),
}

impl Wanted<'_> {
    /// How well an array matches under this name: 0 is best.
    fn rank(self, name: &str, array: &Array) -> Option<u8> {
        match self {
            Self::Named(wanted) if name == wanted => Some(0),
            Self::Named(wanted) => (names::plain(name) == names::plain(wanted)).then_some(1),
            Self::AnyOf(list) if name.eq_ignore_ascii_case(list[0]) => Some(0),
            Self::AnyOf(list) => {
                let standard = array.attribute("standard_name").filter(|s| s.contains('_'));
                // `vo` is the vorticity in one archive and a northward current in another.
                let is_other = name.eq_ignore_ascii_case("vo")
                    && super::meaning::standard_component(array).is_some();
                let is_known = |name| names::is_one_of(name, list);
                (!is_other && (is_known(name) || standard.is_some_and(is_known))).then_some(1)
            }
        }
    }
}

impl Contents {
    pub fn open(path: &Path, limit: u64, hints: &Hints) -> Result<Self> {
        crate::format::check_is_no_store(path)?;
        let mut file = File::open(path)?;
        let is_grib = crate::grib::is_grib(&file)?;
        // A pipe cannot be read twice, and only text can come through one.
        let format = match file.metadata()?.is_file() {
            false => Format::Text,
            // GRIB becomes the arrays that NetCDF would hold.
            true if is_grib => Format::NetCdf,
            true => {
                let mut head = Vec::new();
                (&file).take(16).read_to_end(&mut head)?;
                file.rewind()?;
                Format::of_input(path, &head)?
            }
        };
        let mut attributes = Attributes::new();
        if super::origin::has_our_marks(&file, format)? {
            attributes.push(("source".into(), "favest".into()));
        }
        let arrays = match format {
            _ if is_grib => crate::grib::read(file, limit)?,
            Format::Text => text::read(file, limit, hints)?,
            Format::Npz => npz::read(file)?,
            Format::Mat => matlab::read(BufReader::new(file), limit)?,
            Format::NetCdf => {
                let arrays;
                (arrays, attributes) = netcdf::read(path, file, limit)?;
                arrays
            }
        };
        Ok(Self { path: path.to_owned(), format, arrays, grouped: Vec::new(), attributes }
            .with_default_group())
    }

    /// The one variable that matches best, with its imaginary part if it has one.
    pub fn find(&self, wanted: Wanted) -> Result<Option<Parts>> {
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
                "it is ambiguous which of {} is meant; choose with --variables, or rename one",
                listed(matches.iter().map(|found| found.3))
            ),
        }))
    }
}

/// The names of arrays as a message shows them.
pub(super) fn listed<'a>(arrays: impl Iterator<Item = &'a Array>) -> String {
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
