//! Global grids whose latitudes are neither Gaussian nor regular from pole to pole.
//!
//! Each order is fitted along the meridian by weighted least squares. Let `V` hold the orthonormal
//! `P_l^0` (or `P_l^1`, for an order that is odd over the poles) on the rings, `D` be trapezoidal
//! weights, and `Vᵀ D V = I - H`. Then the fit's exact integrals come from
//!
//! ```text
//! W = D + Σ_k η_k / (1 - η_k)² · (D V u_k)(D V u_k)ᵀ,     where  H u_k = η_k u_k.
//! ```
//!
//! If the rings are equally spaced but for the ends, only a few dozen `η` are above rounding.
//! Uneven rings may need one for each degree, which is slower but as exact.

use super::grid::{Grid, MAX_LATITUDES};
use super::low_rank::{Mode, Reweighting, add_multiple, eigenpairs};
use super::rings::{Latitude, Ring, Rings};
use crate::error::{Error, Result};
use crate::legendre::Column;
use crate::memory;
use crate::sums::dot;
use crate::workers::Workers;
use std::f64::consts::{PI, TAU};

/// How far rounding may move a latitude. GRIB 1 rounds coordinates to a thousandth of a degree, and
/// single precision by far less.
const ROUNDING: f64 = 1e-3 * PI / 180.0;
/// A global grid comes within this many steps of each pole. One without its polar rows stops one
/// step short.
const POLAR_GAP: f64 = 1.5;
/// The widest gap between the rings of a global grid, in median steps. It leaves room for ocean
/// models, which refine the tropics threefold.
const WIDEST_GAP: f64 = 8.0;
/// The least eigenvalue `1 - η` that is accepted. A smaller one would amplify noise more than
/// thirtyfold.
const LEAST_EIGENVALUE: f64 = 1e-3;

/// Whether rings that stop this far from the two poles leave out no cap.
pub(crate) fn reaches_poles([north, south]: [f64; 2], widest_step: f64) -> bool {
    north.max(south) < POLAR_GAP * widest_step
}

/// The grid with these colatitudes, in rising order, unless they leave out part of the globe.
pub(super) fn grid(colatitudes: &[f64], longitudes: usize) -> Option<(Grid, Rings)> {
    let (&[first, _, .., last], count) = (colatitudes, colatitudes.len()) else { return None };
    let mut gaps: Vec<f64> = colatitudes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_by(f64::total_cmp);
    let (usual, widest) = (gaps[gaps.len() / 2], gaps[gaps.len() - 1]);
    let suits = first.min(PI - last) >= -ROUNDING
        && reaches_poles([first, PI - last], widest)
        && widest <= WIDEST_GAP * usual;
    if !suits || gaps[0] <= 2.0 * ROUNDING || !(4..=MAX_LATITUDES).contains(&count) {
        return None;
    }
    let latitudes = without_rounding(colatitudes, ROUNDING.min(usual / 200.0));
    let degree = resolved_degree(&latitudes).min((longitudes - 1) / 2);
    let edge = |j: usize| match j {
        0 => 1.0,
        _ if j == count => -1.0,
        _ => ((latitudes[j - 1].colatitude + latitudes[j].colatitude) / 2.0).cos(),
    };
    let ring = |j: usize| {
        Ring::new(latitudes[j], 0.0, longitudes, (edge(j) - edge(j + 1)) * TAU / longitudes as f64)
    };
    let grid = Grid::OtherLatitudes { latitudes: count, longitudes, degree };
    (degree > 0).then(|| (grid, Rings::new((0..count).map(ring))))
}

/// Restores equal steps, exact poles and symmetry about the equator, wherever the given colatitudes
/// differ from these by no more than `tolerance`.
fn without_rounding(given: &[f64], tolerance: f64) -> Vec<Latitude> {
    let count = given.len();
    let step = (given[count - 2] - given[1]) / (count - 3) as f64;
    let half_steps = (TAU / step).round().max(1.0);
    let on_lattice = |j: usize| {
        let place = (given[j] * half_steps / PI).round().clamp(0.0, half_steps);
        Latitude::fraction(place as usize, half_steps as usize)
    };
    let on_line = |j: usize| Latitude::new(given[1] + (j as f64 - 1.0) * step);
    let is_near =
        |j: usize, latitude: &Latitude| (latitude.colatitude - given[j]).abs() <= tolerance;
    let patterns: [&dyn Fn(usize) -> Latitude; 2] = [&on_lattice, &on_line];
    let pattern = patterns.into_iter().find(|at| (1..count - 1).all(|j| is_near(j, &at(j))));
    let restored = |j: usize| {
        let poles = [Latitude::fraction(0, 1), Latitude::fraction(1, 1)];
        let mut candidates = poles.into_iter().chain(pattern.map(|at| at(j)));
        candidates
            .find(|latitude| is_near(j, latitude))
            .unwrap_or(Latitude::new(given[j].clamp(0.0, PI)))
    };
    let mut latitudes: Vec<Latitude> = (0..count).map(restored).collect();
    if (0..count).all(|j| is_near(count - 1 - j, &latitudes[j].mirrored())) {
        (0..count / 2).for_each(|j| latitudes[count - 1 - j] = latitudes[j].mirrored());
        if count % 2 == 1 {
            latitudes[count / 2] = Latitude::fraction(1, 2);
        }
    }
    latitudes
}

/// The highest degree whose half wave is longer than every gap, which keeps the fit stable
/// (Gröchenig, Linear Algebra Appl. 193, 1993), and that has a ring for each unknown.
fn resolved_degree(latitudes: &[Latitude]) -> usize {
    let colatitudes = || latitudes.iter().map(|latitude| latitude.colatitude);
    let gaps = colatitudes().chain([PI]).zip([0.0].into_iter().chain(colatitudes()));
    let widest = gaps.map(|(south, north)| south - north).fold(0.0, f64::max);
    let off_the_poles = colatitudes().filter(|&angle| angle > 0.0 && angle < PI).count();
    // The margin keeps a step that divides 180° from counting as a little shorter.
    ((PI / widest - 1e-3) as usize).min(latitudes.len() - 1).min(off_the_poles)
}

impl Rings {
    /// The degree that the latitudes resolve, however few the longitudes.
    pub fn degree_of_latitudes(&self) -> usize {
        let latitude = |ring: usize| self.rings[ring].latitude;
        resolved_degree(&self.southward().into_iter().map(latitude).collect::<Vec<_>>())
    }
}

/// `W` for rings from north to south.
pub(super) fn reweighting(
    latitudes: &[Latitude],
    degree: usize,
    workers: &Workers,
) -> Result<Reweighting> {
    let count = latitudes.len();
    memory::require("the exact analysis of a grid", 48 * count * (degree + 1))?;
    let symmetric = latitudes.iter().zip(latitudes.iter().rev()).all(|(a, b)| a.cos == -b.cos);
    let weight = |j: usize| {
        let (before, after) = (j.saturating_sub(1), (j + 1).min(count - 1));
        let step =
            (latitudes[after].colatitude - latitudes[before].colatitude) / (after - before) as f64;
        // The floor on the sine gives a pole the area of its cap.
        step * latitudes[j].sin.max(step / 8.0)
    };
    let diagonal: Vec<f64> =
        (0..count).map(|j| weight(if symmetric { j.min(count - 1 - j) } else { j })).collect();

    let mut modes: [[Vec<Mode>; 2]; 2] = Default::default();
    let stride = 1 + usize::from(symmetric);
    let classes =
        modes.as_flattened_mut().iter_mut().enumerate().filter(|(class, _)| class % 2 < stride);
    workers.try_run_with(&mut vec![(); workers.count()], classes, |(), (class, modes)| {
        let m = class / 2;
        let mut column = Column::new(degree, m);
        let mut row = |latitude: &Latitude| -> Vec<f64> {
            column.evaluate(latitude.cos, latitude.sin);
            column
                .values
                .iter()
                .skip(m + class % 2)
                .step_by(stride)
                .map(|p| p * TAU.sqrt())
                .collect()
        };
        let rows: Vec<Vec<f64>> = latitudes.iter().map(&mut row).collect();
        let defect = |coefficients: &[f64]| {
            let mut image = coefficients.to_vec();
            for (row, weight) in rows.iter().zip(&diagonal) {
                add_multiple(&mut image, -weight * dot(row, coefficients), row);
            }
            image
        };
        // Rounding a latitude changes a harmonic by the degree times as much.
        let floor = (degree + 16) as f64 * 2.0 * f64::EPSILON;
        for (eta, vector) in eigenpairs(rows[0].len(), floor, defect) {
            if 1.0 - eta < LEAST_EIGENVALUE {
                let message = format!(
                    "these latitudes cannot determine degree {degree}; use `fit` with a lower \
                     `degree`"
                );
                return Err(Error::Unsuitable(message));
            }
            let shape = rows.iter().zip(&diagonal).map(|(row, weight)| weight * dot(row, &vector));
            modes.push(Mode { gain: eta / (1.0 - eta).powi(2), shape: shape.collect() });
        }
        Ok(())
    })?;
    Ok(Reweighting { diagonal, modes, symmetric })
}

#[test]
fn equal_steps_need_few_modes() {
    let one_pole: Vec<f64> = (0..720).map(|j| f64::from(j as f32 * 0.25).to_radians()).collect();
    let mut half_cells: Vec<f64> = (0..=720).map(|j| (f64::from(j) * 0.25).to_radians()).collect();
    (half_cells[0], half_cells[720]) = (half_cells[1] / 4.0, PI - half_cells[1] / 4.0);
    for (colatitudes, most) in [(one_pole, 64), (half_cells, 32)] {
        let latitudes = without_rounding(&colatitudes, ROUNDING);
        let found = reweighting(&latitudes, 719, &Workers::alone()).unwrap();
        let counts: Vec<usize> = found.modes.as_flattened().iter().map(Vec::len).collect();
        assert!(counts.iter().all(|&count| count <= most), "{counts:?}");
    }
}
