//! The degree that suits a quasi-uniform global mesh.
//!
//! If no place on the sphere is further than `ρ` from a point, the points determine every field
//! of a degree `L` with `Lρ` below a constant, and least squares is well conditioned (the
//! Marcinkiewicz–Zygmund inequalities: Mhaskar, Narcowich and Ward, Math. Comp. 70, 2001).

use crate::error::Result;
use crate::limits::MAX_DEGREE;
use crate::memory;
use crate::rule::Rule;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The largest `ρ` of a quasi-uniform mesh, in mean spacings `√(4π/N)`. Hexagons have 0.62, a
/// latitude–longitude grid about any pole 0.89 and a gnomonic cubed sphere 0.98, while 100 random
/// points have about 1.4, which grows with their number.
const WIDEST_GAP: f64 = 1.1;
/// With fewer points than this (HEALPix with nside 2), random ones may look uniform by chance.
const LEAST_POINTS: usize = 48;
/// The points for each coefficient. HEALPix has as many at its usual degree of twice nside.
const OVERSAMPLING: usize = 3;
/// The distance between the places at which `ρ` is looked for, in mean spacings.
const PROBE_STEP: f64 = 0.5;

/// The degree for a fit, or `None` if the points leave gaps. Only the `used` ones count.
pub(crate) fn degree_from_spacing(
    rule: &Rule,
    used: impl Fn(usize) -> bool,
) -> Result<Option<usize>> {
    let used = || (0..rule.len()).filter(|&point| used(point));
    let count = used().count();
    if count < LEAST_POINTS {
        return Ok(None);
    }
    let spacing = (4.0 * PI / count as f64).sqrt();
    let radius = covering_radius(used().map(|point| rule.angle(point)), spacing)?;
    // No place is more than a quarter of the shortest wave away from a point.
    let degree = |radius: f64| ((FRAC_PI_2 / radius) as usize).min((count / OVERSAMPLING).isqrt());
    Ok(radius.map(|radius| degree(radius).min(MAX_DEGREE)))
}

/// The degree that the most even meshes of this many points support, `0.82 √N`.
///
/// A cubed sphere of `6n²` cells has `4n` around its equator, so it holds degree `2n - 1` and fails
/// at `2n = √(2N/3)`. The same goes for its `6n² + 2` corners. Icosahedral and spiral meshes fail
/// a few per cent later.
pub(crate) fn highest_mesh_degree(points: usize) -> usize {
    (2 * points / 3).saturating_sub(2).isqrt().min(MAX_DEGREE)
}

/// `ρ`, unless it exceeds [`WIDEST_GAP`]. Each point marks the probes that are within that reach.
fn covering_radius(angles: impl Iterator<Item = [f64; 2]>, spacing: f64) -> Result<Option<f64>> {
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let angle_of = |haversine: f64| 2.0 * haversine.sqrt().asin();
    let (reach, ring_count) = (WIDEST_GAP * spacing, (PI / (PROBE_STEP * spacing)).ceil());
    let (step, reach_haversine) = (PI / ring_count, haversine(reach));
    let (mut rings, mut probes) = (Vec::new(), 0);
    for ring in 0..ring_count as usize {
        let colatitude = (ring as f64 + 0.5) * step;
        let len = (TAU * colatitude.sin() / step).ceil() as usize;
        rings.push((colatitude, colatitude.sin(), probes..probes + len));
        probes += len;
    }
    // For each probe, the haversine of the distance to its nearest point.
    let mut nearest: Vec<f32> = memory::zeroed("the test of a mesh's spacing", probes)?;
    nearest.fill(f32::INFINITY);
    for [longitude, colatitude] in angles {
        let (longitude, sine) = (longitude.rem_euclid(TAU), colatitude.sin().abs());
        let within = rings[((colatitude - reach) / step) as usize..].iter();
        for (ring, ring_sine, slots) in within.take_while(|ring| ring.0 <= colatitude + reach) {
            let (across, scale) = (haversine(ring - colatitude), sine * ring_sine);
            if across >= reach_haversine {
                continue;
            }
            let half_width = angle_of(((reach_haversine - across) / scale).min(1.0));
            let (nearest, ring_step) = (&mut nearest[slots.clone()], TAU / slots.len() as f64);
            let [west, east] = [-half_width, half_width].map(|by| (longitude + by) / ring_step);
            for place in west.ceil() as isize..=east.floor() as isize {
                let distance = across + scale * haversine(place as f64 * ring_step - longitude);
                let least = &mut nearest[place.rem_euclid(slots.len() as isize) as usize];
                *least = least.min(distance as f32);
            }
        }
    }
    let furthest = nearest.into_iter().fold(0.0, f32::max);
    Ok(furthest.is_finite().then(|| angle_of(furthest.into())))
}
