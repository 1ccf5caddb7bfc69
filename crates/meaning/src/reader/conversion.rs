//! From one slice as it is stored to the field on its sites, pointing east and north.

use std::f64::consts::TAU;

use favest::analysis::GridAxes;
use favest::front_end::{FaceCalculus, point, radial_note};
use favest_io::{Float, Result, fail};

use crate::dataset::NO_SITE;
use crate::note::Note;
use crate::quantity::Values;
use crate::vocabulary::fill::{FieldKind, Real, undeclared_fills};

/// The share of a full circle by which rounding may put a direction beyond its range.
const ROUNDING: f64 = 0.001;
/// The least of the huge fill values in use is 1e20, which single precision rounds.
const HUGE: f64 = 1e19;
/// A slice with this many directions that all lie within 2π is hardly in degrees.
const LEAST_DIRECTIONS: usize = 4;

/// The steps that every slice of a field takes, in the order of these fields.
///
/// It is plain data and refers to no dataset, so it can be sent to the process that has the values.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Conversion {
    /// Each variable as a note names it.
    pub(crate) subjects: Vec<String>,
    /// The rules by which undeclared fill values are found. Coefficients have none.
    pub(crate) fills: Option<FieldKind>,
    /// Only values of at least this size may be such fills.
    pub(crate) least_fill: f64,
    /// For each stored value its site or [`NO_SITE`], unless they are in order; and the number of
    /// sites.
    pub(crate) scatter: Option<(Vec<usize>, usize)>,
    pub(crate) faces: Option<favest::front_end::CGrid>,
    /// Adds the vorticity and the divergence of the faces, after the two components.
    pub(crate) calculus: Option<FaceCalculus>,
    pub(crate) polar: Option<Polar>,
    pub(crate) rotation: Option<Rotation>,
    /// The longitude and the colatitude of each site, if three Cartesian components are to become
    /// east and north. The third is then left as it is.
    pub(crate) projection: Option<Vec<[f64; 2]>>,
}

impl Conversion {
    /// For arrays with these names and no other description. Their values are the user's own, so only
    /// codes that nothing measures, such as healpy's `UNSEEN`, count as missing.
    pub fn of_bare_arrays(subjects: Vec<String>) -> Self {
        Self { subjects, fills: Some(FieldKind::Scalar), least_fill: HUGE, ..Self::default() }
    }

    /// Whether the sites are the centres of a C grid's cells, and not the stored points.
    pub fn averages_faces(&self) -> bool {
        self.faces.is_some()
    }

    /// Whether the vorticity and the divergence of a C grid's faces follow the two components.
    pub fn adds_derivatives(&self) -> bool {
        self.calculus.is_some()
    }

    fn fills_among<T: Real>(&self, values: &[T]) -> Vec<T> {
        let mut fills = self.fills.map(|kind| undeclared_fills(values, kind)).unwrap_or_default();
        fills.retain(|&fill| fill.into().abs() >= self.least_fill);
        fills
    }

    /// Whether [`apply`](Self::apply) would change these real values of a variable.
    pub fn would_change<T: Real>(&self, values: &[T]) -> bool {
        self.scatter.is_some()
            || self.faces.is_some()
            || self.polar.is_some()
            || self.rotation.is_some()
            || self.projection.is_some()
            || !self.fills_among(values).is_empty()
    }

    /// The stored values that have a site, if some have none.
    pub fn kept(&self) -> Option<Vec<usize>> {
        let (sites, _) = self.scatter.as_ref().filter(|(sites, _)| sites.contains(&NO_SITE))?;
        Some((0..sites.len()).filter(|&k| sites[k] != NO_SITE).collect())
    }

    /// Converts each variable's values on one slice, and returns a note on each fill value.
    pub fn apply<T: Float + Real>(&self, all: &mut Vec<Values<T>>) -> Result<Vec<Note>> {
        let mut notes = self.mask_fills(all);
        let derivatives = self.derivatives(all);
        for (variable, Values { re, im }) in all.iter_mut().enumerate() {
            for part in [re].into_iter().chain(im) {
                if let Some((sites, count)) = &self.scatter {
                    let mut placed = vec![T::default(); *count];
                    let pairs = sites.iter().zip(&*part).filter(|(site, _)| **site != NO_SITE);
                    pairs.for_each(|(&site, &value)| placed[site] = value);
                    *part = placed;
                }
                if let Some(faces) = &self.faces {
                    *part = faces.means(variable, |at| part[at].into()).map(T::nearest).collect();
                }
            }
        }
        if let (Some(polar), [speed, direction]) = (&self.polar, &mut all[..]) {
            polar.to_east_north(&mut speed.re, &mut direction.re)?;
        }
        if let (Some(rotation), [x, y]) = (&self.rotation, &mut all[..]) {
            rotation.apply(x, y)?;
        }
        if let (Some(angles), [x, y, z]) = (&self.projection, &mut all[..]) {
            let vector = |k: usize| [&x.re, &y.re, &z.re].map(|part| part[k].into());
            let vectors =
                (0..angles.len()).map(|k| [point::vector_of_radians(angles[k]), vector(k)]);
            notes.extend(radial_note(vectors).map(Note::from));
            project(angles, &mut x.re, &mut y.re, &z.re);
            if let (Some(x), Some(y), Some(z)) = (&mut x.im, &mut y.im, &z.im) {
                project(angles, x, y, z);
            }
        }
        all.extend(derivatives.into_iter().flatten());
        Ok(notes)
    }

    fn derivatives<T: Float + Real>(&self, all: &[Values<T>]) -> Option<[Values<T>; 2]> {
        let (Some(calculus), Some(faces), [u, v]) = (&self.calculus, &self.faces, all) else {
            return None;
        };
        let of_part = |pair: [&Vec<T>; 2]| {
            let found = calculus.derivatives(faces, |component, at| pair[component][at].into());
            found.map(|values| Vec::from_iter(values.into_iter().map(T::nearest)))
        };
        let im = u.im.as_ref().zip(v.im.as_ref()).map(|(u, v)| of_part([u, v]));
        let mut im = im.into_iter().flatten();
        Some(of_part([&u.re, &v.re]).map(|re| Values { re, im: im.next() }))
    }

    fn mask_fills<T: Float + Real>(&self, all: &mut [Values<T>]) -> Vec<Note> {
        // Directions have rules of their own.
        let count = if self.polar.is_some() { 1 } else { all.len() };
        let of_variable = |(values, subject): (&mut Values<T>, &String)| {
            let fills = self.fills_among(&values.re);
            let mask = |fill: T| {
                values
                    .re
                    .iter_mut()
                    .filter(|v| **v == fill)
                    .for_each(|v| *v = T::nearest(f64::NAN));
                Note::assumption(format!(
                    "{subject} has {:?}, which lies far beyond all other values, so it is a fill \
                     value and is taken as missing",
                    fill.into() as f32
                ))
            };
            fills.into_iter().map(mask).collect::<Vec<_>>()
        };
        all[..count].iter_mut().zip(&self.subjects).flat_map(of_variable).collect()
    }
}

/// Replaces the first two Cartesian components by east and north.
fn project<T: Float>(angles: &[[f64; 2]], x: &mut [T], y: &mut [T], z: &[T]) {
    for (((&angles, x), y), &z) in angles.iter().zip(x).zip(y).zip(z) {
        [*x, *y] = favest::to_east_north(angles, [*x, *y, z].map(Into::into)).map(T::nearest);
    }
}

/// A field that is stored as a speed and a direction.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Polar {
    /// The name of the speed, which messages give in place of a component's.
    pub speed: String,
    /// A full circle in the direction's units.
    pub full_circle: f64,
    /// 1 if the flow goes to the direction, and -1 if it comes from there.
    pub sign: f64,
    /// The direction as a message names it, if it has no units and is taken to be in degrees.
    pub without_units: Option<String>,
    /// Whether the speed is only the part along the direction, and so may be negative.
    pub is_along: bool,
}

impl Polar {
    /// Replaces speeds and directions by eastward and northward components.
    fn to_east_north<T: Float>(&self, speeds: &mut [T], directions: &mut [T]) -> Result<()> {
        let mut angles: Vec<f64> = directions.iter().map(|&angle| angle.into()).collect();
        if let Some(name) = self.without_units.as_ref().filter(|_| look_like_radians(&angles)) {
            fail!(
                Ambiguous: "{name} has no units and looks like radians; give it in degrees, or \
                 state its units, as in a heading \"direction (rad)\""
            );
        }
        mask_negative_code(&mut angles, self.full_circle);
        // An azimuth is often a heading plus a quarter turn.
        let most = if self.is_along { 1.5 } else { 1.0 };
        for ((first, second), angle) in speeds.iter_mut().zip(directions).zip(angles) {
            let turns = angle / self.full_circle;
            let (east, north) = (TAU * turns).sin_cos();
            let components = match (*first).into() {
                // A calm has no direction, so archives put anything there.
                0.0 if !self.is_along => [0.0; 2],
                // Codes such as 990 for a variable wind lie beyond a full circle.
                speed if (speed > 0.0 || self.is_along) && turns.abs() < most + ROUNDING => {
                    [east, north].map(|part| self.sign * speed * part)
                }
                _ => [f64::NAN; 2],
            };
            [*first, *second] = components.map(T::nearest);
        }
        Ok(())
    }
}

fn look_like_radians(directions: &[f64]) -> bool {
    let sizes = || directions.iter().map(|angle| angle.abs()).filter(|size| *size <= 360.0);
    sizes().all(|size| size < TAU + 1e-3)
        && sizes().filter(|size| *size > 0.0).count() >= LEAST_DIRECTIONS
}

/// Among directions that run past half a circle, a lone negative value such as -99 is a fill code.
fn mask_negative_code(directions: &mut [f64], full_circle: f64) {
    let Some(&code) = directions.iter().find(|&&angle| angle < -ROUNDING * full_circle) else {
        return;
    };
    let is_lone = directions
        .iter()
        .all(|&angle| angle == code || angle.is_nan() || angle >= -ROUNDING * full_circle);
    if is_lone && directions.iter().any(|angle| (0.51 * full_circle..=full_circle).contains(angle))
    {
        directions.iter_mut().filter(|angle| **angle == code).for_each(|angle| *angle = f64::NAN);
    }
}

/// The turn from components along a grid's axes to east and north.
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Rotation {
    /// The factors that make the components point as `axes` expects.
    pub signs: [f64; 2],
    pub axes: GridAxes,
}

impl Rotation {
    /// The standard errors of east and north and their correlation, from those along the axes.
    pub fn of_errors(
        &self,
        errors: &[[f64; 2]],
        correlations: Option<&[f64]>,
    ) -> Result<(Vec<[f64; 2]>, Vec<f64>)> {
        // The noise is the sum of two independent vectors, and each is turned as the field is.
        let rho =
            |k: usize| correlations.map(|all| all[k]).filter(|rho| !rho.is_nan()).unwrap_or(0.0);
        let column = |value: &dyn Fn(usize) -> f64| Values {
            re: (0..errors.len()).map(value).collect(),
            im: None,
        };
        let (mut x, mut y) = (column(&|k| errors[k][0]), column(&|k| rho(k) * errors[k][1]));
        let (mut p, mut q) =
            (column(&|_| 0.0), column(&|k| (1.0 - rho(k).powi(2)).sqrt() * errors[k][1]));
        self.apply(&mut x, &mut y)?;
        self.apply(&mut p, &mut q)?;
        let turned = |k: usize| {
            let (east, north) = (x.re[k].hypot(p.re[k]), y.re[k].hypot(q.re[k]));
            ([east, north], (x.re[k] * y.re[k] + p.re[k] * q.re[k]) / (east * north))
        };
        Ok((0..errors.len()).map(turned).unzip())
    }

    fn apply<T: Float>(&self, x: &mut Values<T>, y: &mut Values<T>) -> Result<()> {
        for (x, y) in [(&mut x.re, &mut y.re)].into_iter().chain(x.im.iter_mut().zip(&mut y.im)) {
            let signed = |part: &[T], sign: f64| -> Vec<f64> {
                part.iter().map(|&value| sign * value.into()).collect()
            };
            let (mut east, mut north) = (signed(x, self.signs[0]), signed(y, self.signs[1]));
            self.axes.to_east_north(&mut east, &mut north).map_err(crate::refused)?;
            for (part, turned) in [(x, east), (y, north)] {
                part.iter_mut().zip(turned).for_each(|(to, value)| *to = T::nearest(value));
            }
        }
        Ok(())
    }
}

#[test]
fn a_lone_negative_direction_is_a_code() {
    let (mut coded, mut signed) = ([10.0, -99.0, 350.0, -99.0], [10.0, -99.0, 170.0, -20.0]);
    mask_negative_code(&mut coded, 360.0);
    mask_negative_code(&mut signed, 360.0);
    assert_eq!(coded.map(f64::is_nan), [false, true, false, true]);
    assert_eq!(signed.map(f64::is_nan), [false; 4]);
}
