//! Where the samples stand, as the caller gave it.

use super::point::{degrees_of_radians, degrees_of_vector, radians_of_degrees};
use super::region::{Region, RegionKind, distinct};
use super::repeats::Repeats;
use crate::error::{Error, Result};
use crate::limits::{MAX_POINTS, MAX_WEIGHT, check_length, check_range, check_values};
use crate::memory;
use crate::rule::Rule;
use std::borrow::Cow;
use std::sync::Arc;

const WHAT: &str = "a list of points";
/// A Cartesian point whose length is further than this from 1 is scaled onto the sphere. Text
/// with four decimals is further off than a [`Rule`] allows.
const ON_SPHERE: f64 = 1e-6;

/// The points at which fields have their values, in the order of the values, and perhaps their
/// weights. Cloning is cheap.
///
/// The constructors fail for no points, or more than [`MAX_POINTS`]. A point that is not on the
/// sphere is refused when the positions are used.
#[derive(Clone)]
pub struct Positions {
    points: Arc<Points>,
    len: usize,
    weights: Option<Arc<[f64]>>,
}

enum Points {
    Axes(Axes),
    /// Longitude and latitude.
    Degrees(Vec<[f64; 2]>),
    /// Longitude and colatitude.
    Radians(Vec<[f64; 2]>),
    Cartesian(Vec<[f64; 3]>),
    Rule(Rule),
}

/// The axes of a latitude–longitude grid, in degrees.
struct Axes {
    latitudes: Vec<f64>,
    longitudes: Vec<f64>,
    longitude_fastest: bool,
}

impl Axes {
    /// The axes of a list that runs through a grid row by row.
    fn of_list(latitudes: &[f64], longitudes: &[f64]) -> Option<Self> {
        let row = latitudes.iter().take_while(|&latitude| *latitude == latitudes[0]).count();
        let is_grid = row > 1
            && longitudes.chunks(row).all(|next| next == &longitudes[..row])
            && latitudes.chunks(row).all(|next| next.iter().all(|&latitude| latitude == next[0]));
        is_grid.then(|| Axes {
            latitudes: latitudes.iter().copied().step_by(row).collect(),
            longitudes: longitudes[..row].to_vec(),
            longitude_fastest: true,
        })
    }

    /// The longitude and the latitude of a point.
    fn point(&self, index: usize) -> [f64; 2] {
        let (rows, columns) = (self.latitudes.len(), self.longitudes.len());
        match self.longitude_fastest {
            true => [self.longitudes[index % columns], self.latitudes[index / columns]],
            false => [self.longitudes[index / rows], self.latitudes[index % rows]],
        }
    }

    /// The known grid that these are, found without listing the points.
    fn known_grid(&self) -> Result<Option<KnownGrid>> {
        let Axes { latitudes, longitudes, longitude_fastest: true } = self else { return Ok(None) };
        if let Some(rule) = Rule::recognize_axes(latitudes, longitudes) {
            return Ok(Some(KnownGrid { rule, repeats: None }));
        }
        let row: Vec<[f64; 2]> = longitudes.iter().map(|&longitude| [longitude, 0.0]).collect();
        let Some(columns) = Repeats::among(&row)? else { return Ok(None) };
        let Some(rule) = Rule::recognize_axes(latitudes, &columns.distinct(longitudes)) else {
            return Ok(None);
        };
        Ok(Some(KnownGrid { rule, repeats: Some(columns.in_rows(latitudes.len())?) }))
    }
}

/// A known global grid in the caller's order, and the points that had to be left out of it.
#[derive(Clone)]
pub(crate) struct KnownGrid {
    pub rule: Rule,
    pub repeats: Option<Repeats>,
}

impl Positions {
    /// A grid from its axes in degrees, for arrays of shape `(latitude, longitude)`. The axes may
    /// run either way and start anywhere, and the last column may repeat the first.
    pub fn grid(latitudes: &[f64], longitudes: &[f64]) -> Result<Self> {
        Self::of_axes(latitudes, longitudes, true)
    }

    /// Like [`grid`](Self::grid), for arrays of shape `(longitude, latitude)`.
    pub fn transposed_grid(latitudes: &[f64], longitudes: &[f64]) -> Result<Self> {
        Self::of_axes(latitudes, longitudes, false)
    }

    /// Any points, from the latitude and the longitude of each in degrees. Fails for unequal
    /// lengths.
    pub fn degrees(latitudes: &[f64], longitudes: &[f64]) -> Result<Self> {
        let len = latitudes.len();
        check_length("longitudes", len, longitudes.len())?;
        let points = match Axes::of_list(latitudes, longitudes) {
            Some(axes) => Points::Axes(axes),
            None => Points::Degrees(listed(len, |index| [longitudes[index], latitudes[index]])?),
        };
        Self::new(len, points)
    }

    /// Any points, as `[longitude, colatitude]` in radians.
    pub fn radians(angles: Vec<[f64; 2]>) -> Result<Self> {
        Self::new(angles.len(), Points::Radians(angles))
    }

    /// Any points, as vectors from the centre. Only their directions count.
    pub fn cartesian(mut points: Vec<[f64; 3]>) -> Result<Self> {
        for point in &mut points {
            let length = point[0].hypot(point[1]).hypot(point[2]);
            if length > 0.0 && (length - 1.0).abs() > ON_SPHERE {
                *point = point.map(|coordinate| coordinate / length);
            }
        }
        Self::new(points.len(), Points::Cartesian(points))
    }

    /// These points with a weight for each: the quadrature weights of a transform, or how much
    /// each sample counts in a fit.
    ///
    /// Fails for a wrong length and for a weight that is not finite.
    pub fn with_weights(self, weights: &[f64]) -> Result<Self> {
        check_length("weights", self.len, weights.len())?;
        check_values("weight", weights, 1, MAX_WEIGHT)?;
        memory::require(WHAT, size_of_val(weights))?;
        Ok(Positions { weights: Some(weights.into()), ..self })
    }

    fn of_axes(latitudes: &[f64], longitudes: &[f64], longitude_fastest: bool) -> Result<Self> {
        let len = latitudes.len().saturating_mul(longitudes.len());
        let (latitudes, longitudes) = (latitudes.to_vec(), longitudes.to_vec());
        Self::new(len, Points::Axes(Axes { latitudes, longitudes, longitude_fastest }))
    }

    fn new(len: usize, points: Points) -> Result<Self> {
        if len == 0 {
            return Err(Error::NoPoints);
        }
        check_range("the number of points", len, 1..=MAX_POINTS)?;
        Ok(Positions { points: Arc::new(points), len, weights: None })
    }

    /// The number of points, which is never zero.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// A rule on the points and weights exactly as they were given. Fails as [`Rule::new`] does.
    pub fn rule(&self) -> Result<Rule> {
        let weights = self.weights.as_deref().map(<[f64]>::to_vec);
        let are_its_own = |rule: &Rule, given: &[f64]| {
            rule.grid().is_none() && rule.weights().is_some_and(|own| own.eq(given.iter().copied()))
        };
        match (&*self.points, weights) {
            (Points::Rule(rule), None) => Ok(rule.clone()),
            (Points::Rule(rule), Some(given)) if are_its_own(rule, &given) => Ok(rule.clone()),
            (Points::Cartesian(points), weights) => {
                let points = listed(self.len, |index| points[index])?;
                match weights {
                    Some(weights) => Rule::new(points, weights),
                    None => Rule::from_points(points),
                }
            }
            (_, weights) => Rule::from_angles(&self.in_radians()?, weights),
        }
    }

    /// The part of the globe that the points cover, if they are a grid that leaves some of it out.
    pub(crate) fn region(&self) -> Option<Region> {
        match &*self.points {
            Points::Axes(axes) => {
                Region::of_grid(axes.latitudes.clone(), axes.longitudes.clone(), self.len)
            }
            Points::Degrees(points) => {
                let (longitudes, latitudes) = points.iter().map(|&[lon, lat]| (lon, lat)).unzip();
                let on_lines = Region::of_grid(latitudes, longitudes, self.len);
                // The rounded positions of a slightly curved grid may look like part of a finer one.
                let whole = on_lines.filter(|region| region.kind == RegionKind::Whole);
                whole.or_else(|| Region::of_curved_grid(self.len, |at| points[at])).or(on_lines)
            }
            Points::Radians(angles) => {
                Region::of_curved_grid(self.len, |at| degrees_of_radians(angles[at]))
            }
            Points::Cartesian(points) => {
                Region::of_curved_grid(self.len, |at| degrees_of_vector(points[at]))
            }
            Points::Rule(_) => None,
        }
    }

    /// Whether the points are every pair of some latitudes and longitudes.
    pub(crate) fn has_axes(&self) -> bool {
        matches!(*self.points, Points::Axes(_))
    }

    /// The weights that the caller gave. Those of a named grid are not among them.
    pub(crate) fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Whether the copies of a pole may have no longitudes, and so all share one east.
    pub(crate) fn may_lack_longitudes(&self) -> bool {
        match &*self.points {
            Points::Rule(rule) => rule.grid().is_none(),
            points => matches!(points, Points::Cartesian(_)),
        }
    }

    /// The known global grid that the points are, if they were given by its axes. No list of the
    /// points is made.
    pub(crate) fn grid_of_axes(&self) -> Result<Option<KnownGrid>> {
        match &*self.points {
            Points::Axes(axes) => axes.known_grid(),
            _ => Ok(None),
        }
    }

    /// The known global grid that the points are, if need be without their repeats.
    pub(crate) fn known_grid(&self) -> Result<Option<KnownGrid>> {
        let quickly = self.grid_of_axes()?;
        if quickly.is_some() {
            return Ok(quickly);
        }
        if let Some(rule) = self.rule()?.recognize() {
            return Ok(Some(KnownGrid { rule, repeats: None }));
        }
        let Some(repeats) = self.repeats()? else { return Ok(None) };
        let distinct = Rule::from_angles(&repeats.distinct(&self.in_radians()?), None)?;
        Ok(distinct.recognize().map(|rule| KnownGrid { rule, repeats: Some(repeats) }))
    }

    /// The latitudes and the longitudes of a grid's rows and columns.
    pub(super) fn lines(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        if let Points::Axes(axes) = &*self.points {
            return Ok((axes.latitudes.clone(), axes.longitudes.clone()));
        }
        let (lons, lats) = self.in_degrees()?.iter().map(|&[lon, lat]| (lon, lat)).unzip();
        Ok((distinct(lats), distinct(lons)))
    }

    /// These points and then more rows, which have the longitudes of their [`lines`](Self::lines).
    pub(super) fn followed_by_rows(&self, latitudes: &[f64], longitudes: &[f64]) -> Result<Self> {
        if let Points::Axes(axes @ Axes { longitude_fastest: true, .. }) = &*self.points {
            return Self::grid(&[&axes.latitudes, latitudes].concat(), longitudes);
        }
        let (own, columns) = (self.in_degrees()?, longitudes.len());
        let len = self.len + latitudes.len() * columns;
        let point = |index: usize| match index.checked_sub(self.len) {
            Some(added) => [longitudes[added % columns], latitudes[added / columns]],
            None => own[index],
        };
        Self::new(len, Points::Degrees(listed(len, point)?))
    }

    pub(crate) fn repeats(&self) -> Result<Option<Repeats>> {
        Repeats::among(&self.in_degrees()?)
    }

    /// Longitude and latitude.
    pub(crate) fn in_degrees(&self) -> Result<Cow<'_, [[f64; 2]]>> {
        Ok(match &*self.points {
            Points::Degrees(points) => points.into(),
            Points::Axes(axes) => listed(self.len, |index| axes.point(index))?.into(),
            _ => {
                let angles = self.in_radians()?;
                listed(self.len, |index| degrees_of_radians(angles[index]))?.into()
            }
        })
    }

    /// Longitude and colatitude.
    fn in_radians(&self) -> Result<Cow<'_, [[f64; 2]]>> {
        let of_rule = |rule: &Rule| listed(self.len, |index| rule.angle(index));
        Ok(match &*self.points {
            Points::Radians(angles) => angles.into(),
            Points::Axes(axes) => {
                listed(self.len, |index| radians_of_degrees(axes.point(index)))?.into()
            }
            Points::Degrees(points) => {
                listed(self.len, |index| radians_of_degrees(points[index]))?.into()
            }
            Points::Cartesian(_) => of_rule(&self.rule()?)?.into(),
            Points::Rule(rule) => of_rule(rule)?.into(),
        })
    }
}

fn listed<T>(len: usize, point: impl Fn(usize) -> T) -> Result<Vec<T>> {
    memory::require(WHAT, len * size_of::<T>())?;
    Ok((0..len).map(point).collect())
}

/// A rule's points. The weights of a list count as given; a named grid stands for itself.
impl From<Rule> for Positions {
    fn from(rule: Rule) -> Self {
        let weights = rule.weights().filter(|_| rule.grid().is_none()).map(Iterator::collect);
        Positions { len: rule.len(), weights, points: Arc::new(Points::Rule(rule)) }
    }
}

impl std::fmt::Debug for Positions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Positions").field("len", &self.len).finish_non_exhaustive()
    }
}
