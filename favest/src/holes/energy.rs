//! Conjugate gradients on the energy `∫ (∇²u)² + TENSION |∇u|²` of the missing values.

use super::lines::Lines;
use super::mesh::{Mesh, Run, missing_nodes, wrap};
use super::triple::Triple;
use crate::error::Result;
use crate::memory;

/// A slope at an edge dies away over `1/√TENSION` radians, some 1600 km on Earth, so that wide
/// holes do not overshoot. Chosen on January's mean winds at 200 hPa with parts cut out, where 10
/// and 50 do nearly as well and 200 is clearly worse.
pub(super) const TENSION: f64 = 16.0;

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
    mesh: &Mesh,
    runs: &[Run],
    known: &impl Fn(usize, usize) -> Option<Triple>,
    mut values: Vec<Triple>,
    steps: usize,
) -> Result<Vec<Triple>> {
    let count = values.len();
    let rows = rows(mesh, runs, known, &mut values)?;
    // Residuals are in units of the largest value, so that their squares stay in range.
    let unit = values.iter().flat_map(|value| value.0).fold(1e-300, |a, b| b.abs().max(a));
    let mut direction: Vec<Triple> = values.iter().map(|&value| value * (-1.0 / unit)).collect();
    values.truncate(count);
    let mut work = memory::zeroed(super::WHAT, direction.len())?;
    gradient(&rows, &direction, &mut work);
    let mut residual = work[..count].to_vec();
    direction.fill(Triple::ZERO);

    let lines = Lines::new(mesh, runs);
    let (mut first, mut previous) = (0.0, f64::INFINITY);
    for _ in 0..steps {
        let size = lines.solve(&residual, &mut work[..count]);
        if size <= CONVERGED * first {
            break;
        }
        first = size.max(first);
        let keep = size / previous;
        for (direction, work) in direction.iter_mut().zip(&mut work[..count]) {
            *direction = std::mem::take(work) + *direction * keep;
        }
        let curvature = gradient(&rows, &direction, &mut work);
        if curvature <= 0.0 {
            break;
        }
        let length = size / curvature;
        for (((value, residual), &direction), &work) in
            values.iter_mut().zip(&mut residual).zip(&direction).zip(&work)
        {
            *value += direction * length * unit;
            *residual += work * -length;
        }
        previous = size;
    }
    Ok(values)
}

/// Adds half the energy's gradient at `values` to `sums`, and returns the energy.
fn gradient(rows: &[Row], values: &[Triple], sums: &mut [Triple]) -> f64 {
    let mut energy = 0.0;
    for row in rows {
        let centre = values[row.centre as usize];
        let mut differences = [Triple::ZERO; 6];
        let mut laplacian = Triple::ZERO;
        for (k, difference) in differences.iter_mut().enumerate() {
            if row.weights[k] != 0.0 {
                *difference = values[row.neighbours[k] as usize] - centre;
                laplacian += *difference * f64::from(row.weights[k]);
            }
        }
        let (mut total, mut own) = (Triple::ZERO, 0.0);
        for (k, &difference) in differences.iter().enumerate() {
            if row.weights[k] != 0.0 {
                let weight = f64::from(row.weights[k]) * f64::from(row.area);
                let force = (laplacian + difference * (TENSION / 2.0)) * weight;
                sums[row.neighbours[k] as usize] += force;
                total += force;
                own += force.dot(difference);
            }
        }
        sums[row.centre as usize] += total * -1.0;
        energy += own;
    }
    energy
}

/// The Laplacians that involve a missing node. The known values they use are added to `values`.
fn rows(
    mesh: &Mesh,
    runs: &[Run],
    known: &impl Fn(usize, usize) -> Option<Triple>,
    values: &mut Vec<Triple>,
) -> Result<Vec<Row>> {
    let near = near_holes(mesh, runs);
    let count = near.iter().filter(|&&near| near).count();
    // Besides its row, a node has an entry in each of four lists of values.
    memory::require(super::WHAT, count * (size_of::<Row>() + 4 * size_of::<Triple>()))?;
    // One more than each node's place in `values`, or zero.
    let mut entries: Vec<u32> = memory::zeroed(super::WHAT, mesh.len())?;
    for (entry, (circle, node)) in (1..).zip(missing_nodes(mesh, runs)) {
        entries[mesh.circles[circle].start + node] = entry;
    }
    let missing = values.len() as u32;
    let mut place = |circle: usize, node: usize| {
        let entry = &mut entries[mesh.circles[circle].start + node];
        if *entry == 0 {
            values.push(known(circle, node).unwrap_or_default());
            *entry = values.len() as u32;
        }
        *entry - 1
    };
    let mut rows = Vec::with_capacity(count);
    for (index, circle) in mesh.circles.iter().enumerate() {
        let stencil = mesh.stencils(index);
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
fn near_holes(mesh: &Mesh, runs: &[Run]) -> Vec<bool> {
    let mut near = vec![false; mesh.len()];
    for run in runs {
        let circle = &mesh.circles[run.circle];
        let mut mark = |index: usize, first: usize, count: usize| {
            let other = &mesh.circles[index];
            for node in first..first + count.min(other.len) {
                near[other.start + wrap(node, other.len)] = true;
            }
        };
        let before = wrap(run.first + circle.len - 1, circle.len);
        let (stride, _) = circle.stride();
        mark(run.circle, wrap(run.first + circle.len - stride, circle.len), run.len + 2 * stride);
        for index in mesh.beside(run.circle) {
            let alignment = circle.alignment_with(&mesh.circles[index]);
            let (_, east, t) = alignment.at(before);
            mark(index, east, ((run.len + 1) as f64 * alignment.step + t).ceil() as usize - 1);
            if mesh.circles[index].len == 1 {
                mark(index, 0, 1);
            }
        }
    }
    near
}
