//! Which arrays hold the positions of a field, in its own file or in one beside it.

use crate::array::{Array, Dimension};
use crate::dataset::{Dataset, listed};
use crate::hints::Hints;
use crate::note::Note;
use crate::positions::axes::axes_of;
use crate::vocabulary::names::{self, LATITUDE, LONGITUDE, POSITION, RADIANS, Synonyms};
use favest_io::{Budget, Result, fail, quoted};

/// How to recognise the longitude or the latitude.
pub(crate) struct Angle {
    usual: Synonyms,
    /// The names that models give to the centres of their cells.
    centres: Synonyms,
    /// The names that models give to their other points.
    others: Synonyms,
    /// The names on a grid with a rotated pole.
    pub rotated: Synonyms,
    pub standard_name: &'static str,
    /// The positive direction and the negative one, as units name them.
    pub sides: [&'static str; 2],
}

/// The longitude and the latitude.
#[rustfmt::skip]
pub(crate) const ANGLES: [Angle; 2] = [
    Angle {
        usual: LONGITUDE,
        centres: &["loncell", "clon", "grid_center_lon", "grid_lont", "xlong_m", "tlong", "tlon",
            "lon_rho", "geolon", "glamt"],
        others: &["lonvertex", "lonedge", "vlon", "elon", "xlong_u", "xlong_v", "ulong", "ulon",
            "lon_u", "lon_v", "geolon_u", "geolon_v", "geolon_c", "glamu", "glamv"],
        rotated: &["rlon", "grid_longitude"],
        standard_name: "longitude",
        sides: ["east", "west"],
    },
    Angle {
        usual: LATITUDE,
        centres: &["latcell", "clat", "grid_center_lat", "grid_latt", "xlat_m", "tlat", "lat_rho",
            "geolat", "gphit"],
        others: &["latvertex", "latedge", "vlat", "elat", "xlat_u", "xlat_v", "ulat", "lat_u",
            "lat_v", "geolat_u", "geolat_v", "geolat_c", "gphiu", "gphiv"],
        rotated: &["rlat", "grid_latitude"],
        standard_name: "latitude",
        sides: ["north", "south"],
    },
];

/// Whether a table's heading names this side, as `lon_west`, `lon (W)` and `lat (°S)` do.
pub(crate) fn is_headed(array: &Array, side: &str) -> bool {
    let units = array.attribute("units").unwrap_or("").to_ascii_lowercase();
    match units.trim_start_matches(['°', ' ']) {
        "" | "deg" | "degs" | "degree" | "degrees" => names::side(&array.name) == Some(side),
        word => [side, &side[..1]].contains(&word),
    }
}

/// Whether units such as `degrees_west` or `degreeW` name this side.
pub(crate) fn has_degrees_to(array: &Array, side: &str) -> bool {
    let units = array.attribute("units").unwrap_or("").to_ascii_lowercase();
    let rest =
        ["degrees", "degree", "degs", "deg", "°"].iter().find_map(|word| units.strip_prefix(word));
    rest.is_some_and(|rest| [side, &side[..1]].contains(&rest.trim_start_matches(['_', ' '])))
}

impl Angle {
    fn is_marked(&self, array: &Array) -> bool {
        array.attribute("standard_name") == Some(self.standard_name)
            || self.sides.iter().any(|side| has_degrees_to(array, side))
    }

    pub fn is_of_a_model(&self, name: &str) -> bool {
        names::is_one_of(name, self.centres) || names::is_one_of(name, self.others)
    }

    /// ICON marks its true positions as CF marks rotated ones.
    pub fn is_rotated(&self, array: &Array) -> bool {
        names::is_one_of(&array.name, self.rotated)
            || (array.attribute("standard_name") == Some(self.rotated[1])
                && !self.is_of_a_model(&array.name))
    }

    /// Whether a name suggests this angle.
    pub fn sounds_like(&self, name: &str) -> bool {
        let name = names::plain(name);
        let is_at_an_end = |word: &&str| name.starts_with(word) || name.ends_with(word);
        self.is_of_a_model(&name) || self.usual.iter().any(is_at_an_end)
    }

    /// How sure it is that an array holds this angle: 0 is best. Where there is no field to go
    /// by, a mesh stands for the centres of its cells.
    fn rank(&self, array: &Array, has_field: bool) -> Option<u8> {
        match &array.name {
            _ if self.is_rotated(array) => None,
            name if names::is_one_of(name, self.usual) => Some(0),
            name if !has_field && names::is_one_of(name, self.centres) => Some(1),
            name => {
                let has_side = names::side(name).is_some_and(|side| self.sides.contains(&side));
                (self.is_of_a_model(name) || self.is_marked(array) || has_side).then_some(2)
            }
        }
    }

    /// Like `rank`, for the arrays that a `coordinates` attribute lists, where names count less.
    pub fn listed_rank(&self, array: &Array) -> Option<u8> {
        let is_loose = !self.is_rotated(array) && self.sounds_like(&array.name);
        self.rank(array, true).map(|_| 0).or(is_loose.then_some(1))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Degrees,
    Radians,
    Cartesian,
}

/// The arrays of a form, the longitude before the latitude.
pub(crate) type Coordinates = (Form, Vec<Array>);

/// The places in which to look for what belongs to a field.
pub(crate) struct Search<'a> {
    pub file: &'a Dataset,
    /// The files that hold no component, such as that of a mesh.
    pub others: Vec<&'a Dataset>,
    pub field: Option<&'a Array>,
    pub hints: &'a Hints,
}

impl<'a> Search<'a> {
    pub fn files(&self) -> impl Iterator<Item = &'a Dataset> {
        [self.file].into_iter().chain(self.others.clone())
    }

    /// The positions: those that the user names, or the field does, or else the usual ones.
    pub fn coordinates(&self, budget: &mut Budget, notes: &mut Vec<Note>) -> Result<Coordinates> {
        let found = match &self.hints.positions {
            Some([lat, lon]) => Some((Form::Degrees, vec![self.named(lon)?, self.named(lat)?])),
            None => match self.listed_pair()? {
                Some(pair) => Some((Form::Degrees, pair)),
                None => match self.usual(self.file)? {
                    Some(own) => {
                        Some(self.instead_of_nominal(self.check_substitute(own, notes)?, notes)?)
                    }
                    None => None,
                },
            },
        };
        if let Some(pair) = self.mapped(found.as_ref(), budget)? {
            return Ok((Form::Degrees, pair));
        }
        let beside = || self.others.iter().find_map(|file| self.usual(file).transpose());
        let centres = || self.face_centres(budget).transpose();
        match found.map(Ok).or_else(beside).or_else(centres) {
            Some(coordinates) => coordinates,
            None => fail!(
                Absent: "there are no positions for the values among {}; name them with \
                 `positions=LAT,LON`, give the file of the mesh too, or add lat and lon in degrees, or x, y \
                 and z (in .npz, points as N×3; in .mat, x as 2×N)",
                listed(self.files().flat_map(|file| &file.arrays))
            ),
        }
    }

    /// The one array of a file that ranks best among those that fit the field, on the field's
    /// dimensions.
    pub fn best(
        &self,
        file: &Dataset,
        rank: impl Fn(&Array) -> Option<u8>,
    ) -> Result<Option<Array>> {
        let candidate = |array: &Array| Some((rank(array)?, self.fitted(file, array.clone())?));
        let mut found: Vec<_> = file.arrays.iter().filter_map(candidate).collect();
        let best = found.iter().map(|(rank, _)| *rank).min();
        found.retain(|(rank, _)| Some(*rank) == best);
        if found.len() > 1 {
            fail!(
                Ambiguous: "it is ambiguous which of {} is meant; choose with `positions=LAT,LON`",
                listed(found.iter().map(|(_, array)| array))
            );
        }
        Ok(found.pop().map(|(_, array)| array))
    }

    /// Like [`best`](Self::best), in the first file that has a match.
    pub fn anywhere(&self, rank: impl Fn(&Array) -> Option<u8>) -> Result<Option<Array>> {
        self.files().find_map(|file| self.best(file, &rank).transpose()).transpose()
    }

    /// The longitude and the latitude, if one file has both.
    pub fn pair(
        &self,
        file: &Dataset,
        rank: impl Fn(&Angle, &Array) -> Option<u8>,
    ) -> Result<Option<Vec<Array>>> {
        ANGLES.iter().map(|angle| self.best(file, |array| rank(angle, array))).collect()
    }

    pub fn usual(&self, file: &Dataset) -> Result<Option<Coordinates>> {
        let named = |lists: &[Synonyms]| -> Result<Option<Vec<Array>>> {
            let one = |list| self.best(file, |a| names::is_one_of(&a.name, list).then_some(0));
            lists.iter().copied().map(one).collect()
        };
        if let Some(arrays) = named(&RADIANS)? {
            return Ok(Some((Form::Radians, arrays)));
        }
        match self.pair(file, |angle, array| angle.rank(array, self.field.is_some()))? {
            Some(arrays) => Ok(Some((Form::Degrees, arrays))),
            None => Ok(named(&POSITION)?.map(|arrays| (Form::Cartesian, arrays))),
        }
    }

    fn named(&self, wanted: &str) -> Result<Array> {
        // The file is seen from the field's group.
        let name = wanted.rsplit('/').next().unwrap_or(wanted);
        let rank = |array: &Array| {
            (names::plain(&array.name) == names::plain(name)).then_some((array.name != name).into())
        };
        match self.anywhere(rank)? {
            Some(array) => Ok(array),
            None => fail!(
                Absent: "there is no {} on the field's axes among {}; correct `positions`",
                quoted(wanted),
                listed(self.files().flat_map(|file| &file.arrays))
            ),
        }
    }

    pub fn listed_names(&self) -> impl Iterator<Item = &str> {
        let list = self.field.and_then(|field| field.attribute("coordinates")).unwrap_or("");
        list.split_whitespace()
    }

    fn listed_pair(&self) -> Result<Option<Vec<Array>>> {
        let rank = |angle: &Angle, array: &Array| {
            let is_listed = self.listed_names().any(|name| name == array.name);
            angle.listed_rank(array).filter(|_| is_listed && !array.dimensions.is_empty())
        };
        self.files().find_map(|file| self.pair(file, rank).transpose()).transpose()
    }

    /// The array on the field's dimensions, if it fits them. Another file may name them otherwise.
    pub fn fitted(&self, file: &Dataset, mut array: Array) -> Option<Array> {
        let is_own = std::ptr::eq(file, self.file);
        let is_named = |array: &Array| array.dimensions.iter().all(|d| !d.name.is_empty());
        let Some(field) = self.field.filter(|_| !is_own || file.follows_cf) else {
            return Some(array);
        };
        for (k, dimension) in array.dimensions.clone().iter().enumerate().rev() {
            let is_spare = dimension.len == 1 && !field.dimensions.contains(dimension);
            if is_spare && array.dimensions.len() > 1 {
                array = array.at(k, 0);
            }
        }
        if !is_named(field) {
            array.dimensions = Dimension::unnamed(&array.shape());
        }
        if axes_of(&array, &field.dimensions).is_some() {
            return Some(array);
        }
        let shape = array.shape();
        let mut runs = (field.dimensions.windows(shape.len().max(1)))
            .filter(|run| !is_own && run.iter().map(|d| d.len).eq(shape.iter().copied()));
        array.dimensions = runs.next().filter(|_| runs.next().is_none())?.to_vec();
        Some(array)
    }
}

impl Dataset {
    pub(crate) fn has_only_cartesian_positions(&self) -> bool {
        let search =
            Search { file: self, others: Vec::new(), field: None, hints: &Hints::default() };
        matches!(search.usual(self), Ok(Some((Form::Cartesian, _))))
    }
}
