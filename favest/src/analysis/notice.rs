//! Notes and warnings, as values.

use crate::error::{Place, Setting};
use crate::methods::fit::{Quality, Statistics};
use std::fmt;

/// How much a [`Notice`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// It says what was done.
    Note,
    /// The results may not be what the caller expects.
    Warning,
}

/// What a [`Notice`] is about.
///
/// A batch reports each kind once, for the first field that it concerns. Only
/// [`Fitted`](Self::Fitted), [`NotConverged`](Self::NotConverged) and [`Clipped`](Self::Clipped) come for every field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoticeKind {
    /// The quadrature weights do not sum to 4π.
    WeightSum,
    /// The transform is not exact at this degree, or could not be shown to be; or the positions of
    /// a curved grid are too rough for exact derivatives.
    Inexact,
    /// A fit's grid covers only part of the globe.
    FitInRegion,
    /// Some of a fit's points repeat others.
    RepeatedPoints,
    /// Missing values were left out of a fit.
    LeftOut,
    /// Some standard errors are missing, and were taken to be the largest.
    MissingErrors,
    /// A fit stopped short of its tolerance.
    NotConverged,
    /// The data cannot determine the degree, or could not be shown to.
    Underdetermined,
    /// How one field's fit ended: its residual, its iterations and its [`Quality`].
    Fitted,
    /// The degree that was taken, as the caller gave none.
    ChosenDegree,
    /// The weights are exact for far fewer degrees than the points can carry, as cell areas are.
    CellAreas,
    /// The two components lie on different grids.
    Staggered,
    /// The copies of repeated points differed a little, and were averaged.
    Averaged,
    /// Nothing was given for one of a wind's two parts, so it is zero.
    ZeroPart,
    /// A vorticity or a divergence has a large global mean, which was left out.
    GlobalMean,
    /// Missing values were filled, or taken as zero.
    Filled,
    /// A list lacks some points of its regional grid, or an ocean's grid its polar rows. They count
    /// as missing values.
    AbsentPoints,
    /// A field has no values, and so no results.
    EmptyField,
    /// The grid is regional, so the split into two parts is a choice.
    RegionalSplit,
    /// A pole's row held one `u` or `v` for all longitudes, and the wind was analysed without it.
    PoleRows,
    /// The two parts miss more than 1% of the wind, at a degree that the caller did not choose.
    DroppedDetail,
    /// More than 1% of a regridded field is finer than its new grid resolves.
    Aliased,
    /// The points are a global ocean model's grid, on which derivatives are differences.
    OceanGrid,
    /// Some points of an ocean grid lack neighbours in a direction, where the derivative is zero.
    NarrowWater,
    /// An ocean grid's halo has other values than the points that it repeats.
    HaloDiffers,
    /// The given degree is above the grid's resolved one, and its rings are too short for the
    /// highest orders.
    ShortRings,
    /// A field's missing values leave gaps, so it is fitted to a lower degree than whole fields are.
    LoweredDegree,
    /// A Cartesian field has a radial part, which was dropped.
    RadialPart,
    /// A fit rejected some points.
    Clipped,
    /// One point is far from a fit that suits the others, and was kept.
    Outlier,
}

/// Something that the user should know about a result. It displays as a message, which leaves it
/// to the caller to name the field or the place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Notice {
    /// How much it matters.
    pub level: Level,
    /// What it is about.
    pub kind: NoticeKind,
    /// The field of the batch, unless it concerns them all.
    pub field: Option<usize>,
    /// The value, if it concerns one.
    pub place: Option<Place>,
    /// The figures of a [`NoticeKind::Fitted`].
    pub quality: Option<Quality>,
    /// The points of a [`NoticeKind::Clipped`], counted from 0.
    pub rejected: Vec<usize>,
    pub(super) statistics: Option<Box<Statistics>>,
    message: String,
}

impl Notice {
    /// The setting that would change what it tells of. It serves our own front ends.
    #[doc(hidden)]
    pub fn setting(&self) -> Option<Setting> {
        match self.kind {
            NoticeKind::ChosenDegree => Some(Setting::Degree),
            NoticeKind::Filled | NoticeKind::AbsentPoints => Some(Setting::Missing),
            _ => Setting::of(&self.message),
        }
    }

    pub(super) fn new(kind: NoticeKind, message: String) -> Self {
        let level = match kind {
            NoticeKind::RepeatedPoints
            | NoticeKind::MissingErrors
            | NoticeKind::Fitted
            | NoticeKind::ChosenDegree
            | NoticeKind::ShortRings
            | NoticeKind::LoweredDegree
            | NoticeKind::RegionalSplit
            | NoticeKind::OceanGrid
            | NoticeKind::Staggered
            | NoticeKind::Averaged
            | NoticeKind::RadialPart
            | NoticeKind::Clipped
            | NoticeKind::ZeroPart => Level::Note,
            _ => Level::Warning,
        };
        Notice {
            level,
            kind,
            field: None,
            place: None,
            quality: None,
            rejected: Vec::new(),
            statistics: None,
            message,
        }
    }

    pub(super) fn of_field(self, field: usize) -> Self {
        Notice { field: Some(field), ..self }
    }

    /// As [`Place::offset_component`].
    pub(super) fn offset_component(self, scalars: usize) -> Self {
        Notice { place: self.place.map(|place| place.offset_component(scalars)), ..self }
    }

    pub(super) fn at(self, place: Place) -> Self {
        Notice { place: Some(place), ..self.of_field(place.field) }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// Keeps the first notice of each kind.
pub(super) fn first_of_each_kind(notices: impl Iterator<Item = Notice>) -> Vec<Notice> {
    let mut firsts: Vec<Notice> = Vec::new();
    for notice in notices {
        if firsts.iter().all(|first| first.kind != notice.kind) {
            firsts.push(notice);
        }
    }
    firsts
}
