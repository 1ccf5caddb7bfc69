//! Filling from coarse to fine: each lattice starts from the fill of the next coarser one.

use super::energy;
use super::lattice::{Circle, Lattice, Run, missing_nodes, wrap};
use super::triple::Triple;
use crate::error::Result;
use crate::memory;
use std::f64::consts::PI;

/// The share of a coarse cell that must be present for its mean to stand for its centre. A straight
/// edge through the centre leaves 3/4, and the mean is then a sixth of a cell off.
const WELL_COVERED: f64 = 0.7;

/// A value this many circles from every hole is in no stencil of the next coarser lattice.
const FAR: usize = 8;

/// The values at the nodes of `runs`, given `known(circle, node)` at the others.
///
/// A coarser lattice has at most about a quarter of the nodes, so it can afford twice the `steps`.
pub(super) fn fill(
    lattices: &[Lattice],
    runs: &[Run],
    known: &impl Fn(usize, usize) -> Option<Triple>,
    steps: usize,
) -> Result<Vec<Triple>> {
    let lattice = &lattices[0];
    let start = if let Some(coarse) = lattices.get(1) {
        let (mut values, present) = average(lattice, coarse, runs, known)?;
        let number = |circle: usize, node| coarse.circles[circle].start + node;
        let holes = Run::find(coarse, |circle, node| !present[number(circle, node)]);
        if !holes.is_empty() {
            let filled = fill_stored(&lattices[1..], &holes, &values, &present, 2 * steps)?;
            for ((circle, node), value) in missing_nodes(coarse, &holes).zip(filled) {
                values[number(circle, node)] = value;
            }
        }
        interpolate(coarse, &values, lattice, runs)
    } else {
        let circles = lattice.circles.iter().enumerate();
        let all = circles.flat_map(|(index, c)| (0..c.len).filter_map(move |j| known(index, j)));
        vec![Triple::mean(all).unwrap_or_default(); missing_nodes(lattice, runs).count()]
    };
    energy::minimise(lattice, runs, known, start, steps)
}

/// [`fill`] for values in arrays. It is not generic, so the recursion instantiates `fill` only once
/// more.
fn fill_stored(
    lattices: &[Lattice],
    runs: &[Run],
    values: &[Triple],
    present: &[bool],
    steps: usize,
) -> Result<Vec<Triple>> {
    let known = |circle: usize, node: usize| {
        let number = lattices[0].circles[circle].start + node;
        present[number].then(|| values[number])
    };
    fill(lattices, runs, &known, steps)
}

/// The coarse circle at or north of a fine one, and the fraction of the way to the next.
fn bracket(coarse: &Lattice, circle: &Circle) -> (usize, f64) {
    let steps = coarse.circles.len() - 1;
    let place = circle.colatitude / PI * steps as f64;
    let north = (place as usize).min(steps - 1);
    (north, place - north as f64)
}

/// The mean of the known values around each coarse node, with bilinear weights, and whether that
/// node counts as known.
fn average(
    fine: &Lattice,
    coarse: &Lattice,
    runs: &[Run],
    known: &impl Fn(usize, usize) -> Option<Triple>,
) -> Result<(Vec<Triple>, Vec<bool>)> {
    let mut sums: Vec<Triple> = memory::zeroed(super::WHAT, coarse.len())?;
    // For each coarse node, the areas of its known and of its missing fine nodes.
    let mut areas: Vec<[f64; 2]> = memory::zeroed(super::WHAT, coarse.len())?;
    let mut row = Vec::new();
    for (index, circle) in fine.circles.iter().enumerate() {
        let (north, t) = bracket(coarse, circle);
        // Circles far from holes matter only on still coarser lattices, so one sample in each coarse
        // cell is enough.
        let next = runs.get(runs.partition_point(|run| run.circle + FAR < index));
        let far = next.is_none_or(|run| run.circle > index + FAR);
        let cells = coarse.circles[north].len.max(coarse.circles[north + 1].len);
        let stride = if far { (circle.len / cells).max(1) } else { 1 };
        row.clear();
        row.extend((0..circle.len).step_by(stride).map(|node| known(index, node)));
        for (target, share) in [(north, 1.0 - t), (north + 1, t)] {
            if share < 1e-9 {
                continue;
            }
            let target = &coarse.circles[target];
            let sums = &mut sums[target.start..][..target.len];
            let areas = &mut areas[target.start..][..target.len];
            let (alignment, area) =
                (circle.alignment_with(target), share * circle.area * stride as f64);
            for (node, value) in row.iter().enumerate() {
                let (west, east, t) = alignment.at(node * stride);
                for (to, area) in [(west, area * (1.0 - t)), (east, area * t)] {
                    areas[to][usize::from(value.is_none())] += area;
                    if let Some(value) = value {
                        sums[to] += *value * area;
                    }
                }
            }
        }
    }
    let covered = |[present, absent]: [f64; 2]| present > WELL_COVERED * (present + absent);
    let mut is_known = vec![false; coarse.len()];
    for (index, circle) in coarse.circles.iter().enumerate() {
        let stencil = coarse.stencils(index);
        let is_covered =
            |&(c, j, _): &(usize, usize, f64)| covered(areas[coarse.circles[c].start + j]);
        for (node, number) in (circle.start..circle.start + circle.len).enumerate() {
            let [present, absent] = areas[number];
            if present > 1e-9 * absent {
                sums[number] = sums[number] * (1.0 / present);
                // The mean of a poorly covered cell is off centre, and would distort the slope at
                // an edge. It counts only if no neighbour is better covered, as on a small island.
                is_known[number] = covered(areas[number]) || !stencil(node).iter().any(is_covered);
            }
        }
    }
    Ok((sums, is_known))
}

/// The weights of Catmull and Rom's cubic at `t` between the middle two of four nodes.
#[inline(always)]
fn cubic(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    let (before, after) = (-0.5 * t * s * s, -0.5 * t * t * s);
    [before, s - 2.0 * before + after, t - 2.0 * after + before, after]
}

fn interpolate(coarse: &Lattice, values: &[Triple], fine: &Lattice, runs: &[Run]) -> Vec<Triple> {
    let last = coarse.circles.len() - 1;
    let mut result = Vec::with_capacity(runs.iter().map(|run| run.len).sum());
    for runs in runs.chunk_by(|a, b| a.circle == b.circle) {
        let circle = &fine.circles[runs[0].circle];
        let (north, t) = bracket(coarse, circle);
        let done = result.len();
        result.resize(done + runs.iter().map(|run| run.len).sum::<usize>(), Triple::ZERO);
        for (k, share) in cubic(t).into_iter().enumerate().filter(|(_, w)| w.abs() > 1e-14) {
            let source = match (north + k).checked_sub(1) {
                None => coarse.circles[1].opposite(),
                Some(index) if index > last => coarse.circles[last - 1].opposite(),
                Some(index) => coarse.circles[index],
            };
            let (alignment, len) = (circle.alignment_with(&source), source.len);
            let values = &values[source.start..][..len];
            for (sum, (_, node)) in result[done..].iter_mut().zip(missing_nodes(fine, runs)) {
                let (west, east, t) = alignment.at(node);
                let nodes = [wrap(west + len - 1, len), west, east, wrap(east + 1, len)];
                for (node, weight) in nodes.into_iter().zip(cubic(t)) {
                    *sum += values[node] * (share * weight);
                }
            }
        }
    }
    result
}
