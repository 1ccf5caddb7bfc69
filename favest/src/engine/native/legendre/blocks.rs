//! Pairs each ring with its mirror image, and groups the pairs into blocks of similar latitude.

use crate::engine::native::simd::{LANES, Lanes};
use crate::rule::Latitude;

/// Rings this close to each other's mirror image differ by rounding only.
const MIRROR_TOLERANCE: f64 = 1e-15;

/// `cos θ` at the latitudes 30° and 70°, between which both forms of [`Block::square`] are
/// accurate. A block that begins beyond the first is polar, and any other block ends before the
/// second.
const POLAR_FROM: f64 = 0.5;
const EQUATORIAL_UNTIL: f64 = 0.94;

pub(in crate::engine::native) struct Block {
    /// `|cos θ|`. Unused lanes hold zeros.
    pub cos: Lanes,
    pub sin: Lanes,
    /// The recurrence's variable: `cos² θ`, or in a polar block `-sin² θ`, which is `cos² θ - 1`
    /// without the cancellation.
    pub square: Lanes,
    pub polar: bool,
    /// The factor by which the recurrence's values exceed the harmonics: `1 / cos θ`, up to the
    /// degree.
    pub excess: Lanes,
    pub least_sin: f64,
    /// The northern and the southern ring of each lane.
    pub rings: [[Option<usize>; LANES]; 2],
}

struct Pair {
    cos: f64,
    sin: f64,
    rings: [Option<usize>; 2],
}

/// The blocks run from the equator to the poles, so that the last, which may be partly empty, is
/// the cheapest.
pub(super) fn blocks(latitudes: &[Latitude], degree: usize) -> Vec<Block> {
    let pairs = pairs(latitudes);
    let (mut blocks, mut rest) = (Vec::new(), &pairs[..]);
    while let Some(first) = rest.first() {
        let polar = first.cos > POLAR_FROM;
        let len =
            rest.iter().take(LANES).take_while(|pair| polar || pair.cos < EQUATORIAL_UNTIL).count();
        let lanes =
            |value: fn(&Pair) -> f64| Lanes::from_fn(|i| rest[..len].get(i).map_or(0.0, value));
        blocks.push(Block {
            cos: lanes(|pair| pair.cos),
            sin: lanes(|pair| pair.sin),
            square: if polar { lanes(|p| -p.sin * p.sin) } else { lanes(|p| p.cos * p.cos) },
            polar,
            excess: Lanes(lanes(|pair| pair.cos).0.map(|cos| cos.recip().min(degree as f64))),
            least_sin: rest[len - 1].sin,
            rings: [0, 1].map(|side| std::array::from_fn(|i| rest[..len].get(i)?.rings[side])),
        });
        rest = &rest[len..];
    }
    blocks
}

fn pairs(latitudes: &[Latitude]) -> Vec<Pair> {
    let from_pole = |latitude: &Latitude| latitude.sin.atan2(latitude.cos.abs());
    let mut order: Vec<(f64, usize)> = latitudes.iter().map(from_pole).zip(0..).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut pairs, mut last_angle) = (Vec::<Pair>::new(), f64::INFINITY);
    for (angle, ring) in order {
        let Latitude { cos, sin, .. } = latitudes[ring];
        let side = usize::from(cos < 0.0);
        let free = pairs.last().is_some_and(|pair| pair.rings[side].is_none());
        if !free || last_angle - angle > MIRROR_TOLERANCE {
            pairs.push(Pair { cos: cos.abs(), sin, rings: [None; 2] });
        }
        let last = pairs.len() - 1;
        (pairs[last].rings[side], last_angle) = (Some(ring), angle);
    }
    pairs
}
