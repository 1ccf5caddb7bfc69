//! Conjugate gradients on the energy `∫ (∇²u)² + TENSION |∇u|²` of the missing values.

use super::TENSION;
use super::lattice::{Lattice, Run, missing_nodes, wrap};
use super::lines::Lines;
use super::triple::Triple;
use crate::error::Result;
use crate::memory;
use crate::methods::solver::ConjugateGradients;

/// The iteration stops once the squared residual has shrunk by this factor, as the rest is
/// rounding.
const CONVERGED: f64 = 1e-20;

/// The Laplacian's stencil at one node, with indices into the list of values.
struct Row {
    centre: u32,
    neighbours: [u32; 6],
    weights: [f32; 6],
    area: f32,
}

/// Improves `values`, which belong to the nodes of `runs`, by at most `steps` steps.
pub(super) fn minimise(
    lattice: &Lattice,
    runs: &[Run],
    known: &impl Fn(usize, usize) -> Option<Triple>,
    mut values: Vec<Triple>,
    steps: usize,
) -> Result<Vec<Triple>> {
    let count = values.len();
    let rows = rows(lattice, runs, known, &mut values)?;
    // The solver works in units of the largest value, so that squares stay in range.
    let unit = values.iter().flat_map(|value| value.0).fold(1e-300, |a, b| b.abs().max(a));
    values.iter_mut().for_each(|value| *value = *value * unit.recip());
    let mut residual = vec![Triple::ZERO; count];
    gradient(&rows, &values, &mut residual);
    residual.iter_mut().for_each(|slope| *slope = *slope * -1.0);
    // The missing nodes come first, and a direction leaves the known values alone.
    values.truncate(count);
    let mut solver = ConjugateGradients::new(Some(values), residual);
    let (lines, mut largest) = (Lines::new(lattice, runs), 0.0);
    for _ in 0..steps {
        let size = solver.aim(|residual, out| Ok(lines.solve(residual, out)))?;
        largest = size.max(largest);
        let step =
            |direction: &Vec<Triple>, out: &mut Vec<Triple>| Ok(gradient(&rows, direction, out));
        if size <= CONVERGED * largest || !solver.advance(step)? {
            break;
        }
    }
    Ok(solver.solution.into_iter().map(|value| value * unit).collect())
}

/// Writes half the energy's gradient at as many nodes as `sums` has, and returns the energy. Nodes
/// beyond the end of `values` are zero.
fn gradient(rows: &[Row], values: &[Triple], sums: &mut [Triple]) -> f64 {
    let value = |node: u32| values.get(node as usize).copied().unwrap_or_default();
    sums.fill(Triple::ZERO);
    let mut add =
        |node: u32, force| sums.get_mut(node as usize).into_iter().for_each(|sum| *sum += force);
    let mut energy = 0.0;
    for row in rows {
        let centre = value(row.centre);
        let mut differences = [Triple::ZERO; 6];
        let mut laplacian = Triple::ZERO;
        for (k, difference) in differences.iter_mut().enumerate() {
            if row.weights[k] != 0.0 {
                *difference = value(row.neighbours[k]) - centre;
                laplacian += *difference * f64::from(row.weights[k]);
            }
        }
        let (mut total, mut own) = (Triple::ZERO, 0.0);
        for (k, &difference) in differences.iter().enumerate() {
            if row.weights[k] != 0.0 {
                let weight = f64::from(row.weights[k]) * f64::from(row.area);
                let force = (laplacian + difference * (TENSION / 2.0)) * weight;
                add(row.neighbours[k], force);
                total += force;
                own += force.dot(difference);
            }
        }
        add(row.centre, total * -1.0);
        energy += own;
    }
    energy
}

/// The Laplacians that involve a missing node. The known values they use are added to `values`.
fn rows(
    lattice: &Lattice,
    runs: &[Run],
    known: &impl Fn(usize, usize) -> Option<Triple>,
    values: &mut Vec<Triple>,
) -> Result<Vec<Row>> {
    let near = near_holes(lattice, runs);
    let count = near.iter().filter(|&&near| near).count();
    // Besides its row, a node has an entry in each of four lists of values.
    memory::require(super::WHAT, count * (size_of::<Row>() + 4 * size_of::<Triple>()))?;
    // One more than each node's place in `values`, or zero.
    let mut entries: Vec<u32> = memory::zeroed(super::WHAT, lattice.len())?;
    for (entry, (circle, node)) in (1..).zip(missing_nodes(lattice, runs)) {
        entries[lattice.circles[circle].start + node] = entry;
    }
    let missing = values.len() as u32;
    let mut place = |circle: usize, node: usize| {
        let entry = &mut entries[lattice.circles[circle].start + node];
        if *entry == 0 {
            values.push(known(circle, node).unwrap_or_default());
            *entry = values.len() as u32;
        }
        *entry - 1
    };
    let mut rows = Vec::with_capacity(count);
    for (index, circle) in lattice.circles.iter().enumerate() {
        let stencil = lattice.stencils(index);
        let (stride, wide) = circle.stride();
        let least = 1e-9 * (circle.across[0] + circle.across[1]);
        for node in (0..circle.len).filter(|node| near[circle.start + node]) {
            let (centre, area) = (place(index, node), circle.area as f32);
            let mut row = Row { centre, neighbours: [centre; 6], weights: [0.0; 6], area };
            let mut neighbours = stencil(node);
            if centre >= missing && stride > 1 {
                neighbours[0] = (index, wrap(node + circle.len - stride, circle.len), wide);
                neighbours[1] = (index, wrap(node + stride, circle.len), wide);
            }
            for (k, (circle, node, weight)) in neighbours.into_iter().enumerate() {
                if weight > least {
                    (row.neighbours[k], row.weights[k]) = (place(circle, node), weight as f32);
                }
            }
            rows.push(row);
        }
    }
    Ok(rows)
}

/// Marks every node whose stencil may reach a missing one.
fn near_holes(lattice: &Lattice, runs: &[Run]) -> Vec<bool> {
    let mut near = vec![false; lattice.len()];
    for run in runs {
        let circle = &lattice.circles[run.circle];
        let mut mark = |index: usize, first: usize, count: usize| {
            let other = &lattice.circles[index];
            for node in first..first + count.min(other.len) {
                near[other.start + wrap(node, other.len)] = true;
            }
        };
        let before = wrap(run.first + circle.len - 1, circle.len);
        let (stride, _) = circle.stride();
        mark(run.circle, wrap(run.first + circle.len - stride, circle.len), run.len + 2 * stride);
        for index in lattice.beside(run.circle) {
            let alignment = circle.alignment_with(&lattice.circles[index]);
            let (_, east, t) = alignment.at(before);
            mark(index, east, ((run.len + 1) as f64 * alignment.step + t).ceil() as usize - 1);
            if lattice.circles[index].len == 1 {
                mark(index, 0, 1);
            }
        }
    }
    near
}
