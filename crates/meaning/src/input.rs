//! Finding positions, fields and coefficients among the arrays of one or more datasets.

use favest_io::{Error, ErrorKind, Result, fail, quoted};

use crate::array::Parts;
use crate::dataset::{Dataset, Wanted, listed};
use crate::hints::Hints;
use crate::positions;
use crate::reader::Reader;
use crate::vocabulary::names::{COEFFICIENTS, Synonyms};

/// Datasets that belong together, such as a file of `u` and one of `v`.
pub struct Input {
    pub(crate) files: Vec<Dataset>,
    pub(crate) limit: u64,
    pub(crate) hints: Hints,
}

/// A variable and the dataset that holds it.
pub(crate) type Found<'a> = (&'a Dataset, Parts);

impl Input {
    /// Whatever would take more than `limit` bytes of memory will be refused.
    pub fn new(files: Vec<Dataset>, limit: u64, hints: Hints) -> Result<Self> {
        if files.is_empty() {
            fail!("no file is given");
        }
        Ok(Self { files, limit, hints })
    }

    /// Forgets the names of the positions if no dataset has either, as they are meant for other data.
    pub fn forget_absent_positions(&mut self) {
        if !self.hints.positions.iter().flatten().any(|name| self.holds(name)) {
            self.hints.positions = None;
        }
    }

    /// Whether there is a variable of this name, real or complex.
    pub fn holds(&self, name: &str) -> bool {
        !matches!(self.find(Wanted::Named(name)), Ok(None))
    }

    /// Whether there are coefficients, beside or in place of samples.
    pub fn holds_coefficients(&self) -> bool {
        COEFFICIENTS.iter().any(|names| self.holds(names[0]))
    }

    /// Whether some variable may be a scalar's coefficients.
    pub(crate) fn holds_scalar_list(&self) -> bool {
        let is_there = |file: &Dataset| {
            file.arrays.iter().any(|list| positions::harmonics::is_scalar_list(file, list))
        };
        self.files.iter().any(is_there)
    }

    /// The variables with these names, which must lie on the same points.
    pub fn variables(&self, names: &[impl AsRef<str>]) -> Result<Reader> {
        self.reader(self.named(names)?, positions::locate)
    }

    pub(crate) fn named(&self, names: &[impl AsRef<str>]) -> Result<Vec<Found<'_>>> {
        let find = |name: &str| {
            let cause = format!("there is no variable {}", quoted(name));
            self.find(Wanted::Named(name))?.ok_or_else(|| self.lacks(&cause, "name one of these"))
        };
        names.iter().map(|name| find(name.as_ref())).collect()
    }

    /// The curl-free and the divergence-free coefficients.
    pub fn coefficients(&self) -> Result<Reader> {
        let Some(found) = self.all_of(&COEFFICIENTS)? else {
            return Err(self.lacks(
                "there are no coefficients (curl_free and div_free, or F1 and F2)",
                "make them with `favest forward` or `favest fit`",
            ));
        };
        self.reader(found, positions::locate_harmonics)
    }

    /// A variable for each list of names, or none at all.
    pub(crate) fn all_of(&self, lists: &[Synonyms]) -> Result<Option<Vec<Found<'_>>>> {
        let found = lists.iter().map(|&list| self.find(Wanted::AnyOf(list)));
        let found = found.collect::<Result<Vec<_>>>()?;
        match (found.iter().flatten().next(), found.iter().position(Option::is_none)) {
            (Some((_, there)), Some(absent)) => {
                let (there, absent) = (quoted(&there.re.name), lists[absent][0]);
                Err(self.lacks(
                    &format!("there is {there} but no {absent}"),
                    "give the file that holds it too, or name the components with `variables`",
                ))
            }
            _ => Ok(found.into_iter().collect()),
        }
    }

    pub(crate) fn find(&self, wanted: Wanted) -> Result<Option<Found<'_>>> {
        let mut found: Option<Found> = None;
        for file in &self.files {
            let Some(parts) = file.find(wanted).map_err(|e| e.at(file.path.display()))? else {
                continue;
            };
            if let Some((first, earlier)) = found {
                fail!(
                    Conflict: "{} holds {} and {} holds {}; files are joined only if they \
                     have the same variables, so leave one out",
                    first.path.display(),
                    quoted(&earlier.re.name),
                    file.path.display(),
                    quoted(&parts.re.name)
                );
            }
            found = Some((file, parts));
        }
        Ok(found)
    }

    pub(crate) fn paths(&self) -> String {
        let paths = self.files.iter().map(|file| file.path.display().to_string());
        paths.collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn lacks(&self, cause: &str, advice: &str) -> Error {
        let arrays = self
            .files
            .iter()
            .flat_map(|file| if file.grouped.is_empty() { &file.arrays } else { &file.grouped });
        Error::of_kind(
            ErrorKind::Absent,
            format!("{}: {cause} among {}; {advice}", self.paths(), listed(arrays)),
        )
    }
}
