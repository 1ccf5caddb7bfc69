//! Where a grid's own axes point: by the file's angles, or by the geometry of its points.

use crate::array::{Array, Dimension};
use crate::positions::axes::axes_of;
use crate::positions::search::Search;
use crate::reader::conversion::Rotation;
use crate::refused;
use crate::vocabulary::names::{self, Synonyms};
use crate::vocabulary::units;
use favest::analysis::{Curvilinear, GridAxes};
use favest_io::{Result, fail, quoted};

const X_AXES: Synonyms = &[
    "x",
    "i",
    "ni",
    "nx",
    "nlon",
    "rlon",
    "lon",
    "west_east",
    "xi_rho",
    "xh",
    "west_east_stag",
    "xi_u",
    "xq",
];
/// The cosine and the sine of the angle from east to x, in WRF and in MITgcm.
const COSINE_AND_SINE: [[&str; 2]; 3] =
    [["cosalpha", "sinalpha"], ["anglecs", "anglesn"], ["cs", "sn"]];
/// The degrees by which single precision may move a point off its parallel or meridian.
const ROUNDING: f64 = 1e-4;
/// A grid looks upside down if the eastward part of its x axis has a mean below this. The mean is
/// near 1 in most models, and near 0 around a pole.
const UPSIDE_DOWN: f64 = -0.25;
/// How far a stored cosine and sine may lie off the unit circle.
const OFF_CIRCLE: f64 = 0.01;

/// A field whose points are listed one by one.
pub(super) struct ListedField<'a> {
    pub search: Search<'a>,
    pub u: &'a Array,
    pub points: &'a [[f64; 2]],
    pub axes: Vec<Dimension>,
    /// The numbers of those axes in `u`.
    pub site_axes: Vec<usize>,
}

/// How the points of a field are arranged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrangement {
    /// On parallels and meridians.
    Straight,
    /// In so many other rows and columns.
    Curved([usize; 2]),
    List,
}

impl ListedField<'_> {
    pub fn arrangement(&self) -> Arrangement {
        match &self.axes[..] {
            [.., rows, columns] if rows.len > 1 && columns.len > 1 => {
                let shape = [rows.len, columns.len];
                if self.is_straight(shape) {
                    Arrangement::Straight
                } else {
                    Arrangement::Curved(shape)
                }
            }
            _ => Arrangement::List,
        }
    }

    /// The rotation for components along the rows and columns, and a note on what it assumes.
    pub fn along_geometry(
        &self,
        shape: [usize; 2],
        right_handed: bool,
        mirror: f64,
    ) -> Result<(Rotation, String)> {
        let (name, is_given) = (quoted(&self.u.name), self.search.hints.components.is_some());
        let last = &self.axes[self.axes.len() - 2..];
        let x = usize::from(!self.is_x_axis(&last[0]) || self.is_x_axis(&last[1]));
        let [x_name, y_name] = [x, 1 - x].map(|k| quoted(&last[k].name));
        let [x_sign, y_sign] = [self.axis_sign(&last[x])?, self.axis_sign(&last[1 - x])?];
        if !is_given && (right_handed == (x == 1)) != (x_sign == y_sign) {
            fail!(
                Ambiguous: "{name} lies along the grid's own axes, but the axis {y_name} runs to the right of \
                 {x_name}, so the sign of the second component is in doubt; say `components=grid` \
                 if it points to the left of the first, as north does of east, or else \
                 `components=mirrored-grid`"
            );
        }
        let grid = self.curvilinear(shape)?;
        let rotation = if x == 0 { grid.transposed_axes() } else { grid.axes() };
        // A coordinate that merely counts the points cannot show that the axis was reversed.
        let has_units = |array: &Array| units::of(array).is_some_and(|units| units != "1");
        let has_coordinate = x_sign < 0.0 || self.coordinate(&last[x]).is_some_and(has_units);
        let is_upside_down = !has_coordinate && self.mean_eastward(&rotation)? < UPSIDE_DOWN;
        if is_upside_down && !is_given {
            fail!(
                Ambiguous: "{name} lies along the grid's own axes, but the index of {x_name} grows mostly to \
                 the west, so both signs are in doubt; say `components=grid` if {name} points to \
                 the growing index, or if the model's axes were reversed, reverse both back"
            );
        }
        let note = format!(
            "{name} lies along the grid's axes, and is rotated to east by the grid's geometry; it \
             is taken to point to the growing {} of {x_name}{}, and the second component to its {}",
            if has_coordinate { "coordinate" } else { "index" },
            if is_upside_down { ", which is mostly westward" } else { "" },
            if mirror > 0.0 { "left" } else { "right" },
        );
        Ok((Rotation { signs: [x_sign, x_sign * mirror], axes: rotation }, note))
    }

    pub fn curvilinear(&self, shape: [usize; 2]) -> Result<Curvilinear> {
        // An ocean grid's land may lack positions. A dummy counts as no neighbour.
        let placed = |&p: &[f64; 2]| if p[0].is_nan() { (0.0, -90.0) } else { p.into() };
        let (lons, lats): (Vec<f64>, Vec<f64>) = self.points.iter().map(placed).unzip();
        Curvilinear::new(&lats, &lons, shape).map_err(refused)
    }

    /// The mean over the points of the eastward part of a unit vector along x.
    fn mean_eastward(&self, rotation: &GridAxes) -> Result<f64> {
        let count = self.points.len();
        let (mut east, mut north) = (vec![1.0; count], vec![0.0; count]);
        rotation.to_east_north(&mut east, &mut north).map_err(refused)?;
        Ok(east.iter().filter(|part| part.is_finite()).sum::<f64>() / count as f64)
    }

    /// Whether the rows and columns are parallels and meridians.
    fn is_straight(&self, [rows, columns]: [usize; 2]) -> bool {
        let is_near = |a: f64, b: f64| ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs() < ROUNDING;
        [0, 1].into_iter().any(|of_row: usize| {
            self.points.chunks(rows * columns).all(|panel| {
                panel.iter().enumerate().all(|(k, point)| {
                    is_near(point[of_row], panel[k - k % columns][of_row])
                        && is_near(point[1 - of_row], panel[k % columns][1 - of_row])
                })
            })
        })
    }

    fn coordinate(&self, axis: &Dimension) -> Option<&Array> {
        // The cells of a C grid may be fewer than the entries of the coordinate.
        let is_its = |a: &&Array| {
            a.name == axis.name && matches!(&a.dimensions[..], [own] if own.name == axis.name)
        };
        self.search.file.arrays.iter().find(is_its)
    }

    fn is_x_axis(&self, axis: &Dimension) -> bool {
        names::is_one_of(&axis.name, X_AXES)
            || self.coordinate(axis).is_some_and(|array| {
                array.attribute("axis") == Some("X")
                    || matches!(
                        array.attribute("standard_name"),
                        Some("grid_longitude" | "projection_x_coordinate")
                    )
            })
    }

    /// −1 if the axis has a coordinate that falls with the index, and else 1.
    fn axis_sign(&self, axis: &Dimension) -> Result<f64> {
        let Some(array) = self.coordinate(axis) else { return Ok(1.0) };
        let values = array.read(&array.whole())?;
        let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
        Ok(if 2 * falls >= values.len() { -1.0 } else { 1.0 })
    }

    /// The file's own angles from east to x in radians, and their name.
    pub fn angles(&self) -> Result<Option<(Vec<f64>, String)>> {
        let named =
            |name: &str| self.search.anywhere(|a| a.name.eq_ignore_ascii_case(name).then_some(0));
        for [cosine, sine] in COSINE_AND_SINE {
            if let (Some(cosine), Some(sine)) = (named(cosine)?, named(sine)?)
                && let (Some(x), Some(y)) = (self.on_sites(&cosine)?, self.on_sites(&sine)?)
                && x.iter().zip(&y).all(|(x, y)| (x.hypot(*y) - 1.0).abs() < OFF_CIRCLE)
            {
                let angles = x.iter().zip(y).map(|(x, y)| y.atan2(*x)).collect();
                return Ok(Some((
                    angles,
                    format!("{} and {}", quoted(&cosine.name), quoted(&sine.name)),
                )));
            }
        }
        // POP and CICE keep a second angle for the points of their tracers.
        let at_tracers = self.u.attribute("coordinates").is_some_and(|list| list.contains("TLAT"));
        let rank = |array: &Array| match array.attribute("standard_name") {
            Some("angle_of_rotation_from_east_to_x") => Some(0),
            _ if at_tracers && array.name == "ANGLET" => Some(1),
            _ => array.name.eq_ignore_ascii_case("angle").then_some(2),
        };
        let Some(array) = self.search.anywhere(rank).ok().flatten() else { return Ok(None) };
        let convert = match units::of(&array) {
            Some(units) if units::are_radians(units) => std::convert::identity,
            Some(units) if units::are_degrees(units) => f64::to_radians,
            _ => return Ok(None),
        };
        let angles = self.on_sites(&array)?.filter(|all| all.iter().all(|a| a.is_finite()));
        Ok(angles.map(|all| (all.into_iter().map(convert).collect(), quoted(&array.name))))
    }

    /// An array's values at the points, in the slice whose positions were taken.
    fn on_sites(&self, array: &Array) -> Result<Option<Vec<f64>>> {
        let Some(axes) = axes_of(array, &self.u.dimensions) else { return Ok(None) };
        if self
            .site_axes
            .iter()
            .zip(&self.axes)
            .any(|(&k, axis)| self.u.dimensions[k].len != axis.len)
        {
            fail!(
                "some positions are missing, so {} cannot be matched to the points; remove those points",
                quoted(&array.name)
            );
        }
        let (mut array, mut among_sites) = (array.clone(), Vec::new());
        for (own, axis) in axes.iter().enumerate().rev() {
            match self.site_axes.iter().position(|site| site == axis) {
                Some(site) => among_sites.insert(0, site),
                None => {
                    let Dimension { name, len } = &self.u.dimensions[*axis];
                    let is_meant = |(wanted, _): &&(Option<String>, usize)| {
                        wanted.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(name))
                    };
                    let held = self.search.hints.slices.iter().find(is_meant);
                    array = array.at(own, held.map_or(0, |(_, index)| (*index).min(len - 1)));
                }
            }
        }
        if among_sites.len() != self.axes.len() {
            return Ok(None);
        }
        let array = array.spread(&self.axes, among_sites);
        array.read(&array.whole()).map(Some)
    }
}
