//! Rings of nodes from north to south, and the Laplacian on them.

use std::f64::consts::{PI, TAU};

/// One ring of a lattice. A pole is a circle of one node.
#[derive(Clone, Copy, Default)]
pub(super) struct Circle {
    pub colatitude: f64,
    /// The longitude of its first node, in turns.
    first: f64,
    pub len: usize,
    /// The index of its first node in the lattice.
    pub start: usize,
    /// The area of each node's cell.
    pub area: f64,
    /// The Laplacian's weight of each of the two neighbours along the circle.
    pub along: f64,
    /// The Laplacian's weights of the circles to the north and to the south.
    pub across: [f64; 2],
}

impl Circle {
    pub fn new(colatitude: f64, first_longitude: f64, len: usize) -> Self {
        let first = (first_longitude / TAU).rem_euclid(1.0);
        Circle { colatitude, first, len, ..Self::default() }
    }

    /// Where the nodes of this circle lie among those of `other`.
    pub fn alignment_with(&self, other: &Circle) -> Alignment {
        let len = other.len as f64;
        let offset = (self.first - other.first).rem_euclid(1.0) * len;
        Alignment { offset, step: len / self.len as f64, len: other.len }
    }

    /// The number of nodes along the circle that span the distance to the next circle, and the
    /// Laplacian's weight of neighbours that far away.
    ///
    /// Known nodes measure their curvature over this stride. Near a pole, adjacent nodes are so
    /// close that the slope of the noise between them would be extrapolated far into a hole.
    pub fn stride(&self) -> (usize, f64) {
        let ratio = (2.0 * self.along / (self.across[0] + self.across[1])).sqrt();
        let stride = (ratio as usize).min(self.len / 4);
        if stride < 2 {
            return (1, self.along);
        }
        let angle = PI / self.len as f64;
        (stride, self.along * (angle.sin() / (stride as f64 * angle).sin()).powi(2))
    }

    /// The circle as it is reached across a pole: shifted by half a turn.
    pub fn opposite(self) -> Self {
        Circle { first: self.first + 0.5, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Alignment {
    offset: f64,
    /// The ratio of the two spacings in longitude.
    pub step: f64,
    len: usize,
}

impl Alignment {
    /// The node at or west of `node`, the next one, and the fraction of the way between them.
    #[inline(always)]
    pub fn at(self, node: usize) -> (usize, usize, f64) {
        let place = self.offset + self.step * node as i64 as f64;
        let whole = place as i64;
        let west = wrap(whole as usize, self.len);
        (west, wrap(west + 1, self.len), place - whole as f64)
    }
}

/// `node % len` for a node at most a few turns on, without a division.
#[inline(always)]
pub(super) fn wrap(mut node: usize, len: usize) -> usize {
    while node >= len {
        node -= len;
    }
    node
}

/// A neighbour's circle, its node on that circle, and its weight in the Laplacian.
pub(super) type Neighbour = (usize, usize, f64);

pub(super) struct Lattice {
    pub circles: Vec<Circle>,
}

impl Lattice {
    /// Gives the circles the weights of finite volumes whose edges lie midway between them.
    pub fn new(mut circles: Vec<Circle>) -> Self {
        let colatitudes: Vec<f64> = circles.iter().map(|circle| circle.colatitude).collect();
        let mut start = 0;
        for (index, circle) in circles.iter_mut().enumerate() {
            let here = circle.colatitude;
            let beside = [index.wrapping_sub(1), index + 1].map(|i| colatitudes.get(i));
            let edge = |side: usize, pole| beside[side].map_or(pole, |next| (here + next) / 2.0);
            let edges = [edge(0, 0.0), edge(1, PI)];
            let band =
                2.0 * ((edges[0] + edges[1]) / 2.0).sin() * ((edges[1] - edges[0]) / 2.0).sin();
            circle.across = [0, 1].map(|side| {
                beside[side].map_or(0.0, |next| edges[side].sin() / (band * (next - here).abs()))
            });
            if circle.len > 1 {
                circle.along = (2.0 * here.sin() * (PI / circle.len as f64).sin()).powi(-2);
            }
            circle.area = band * TAU / circle.len as f64;
            circle.start = start;
            start += circle.len;
        }
        Lattice { circles }
    }

    pub fn len(&self) -> usize {
        self.circles.last().map_or(0, |circle| circle.start + circle.len)
    }

    /// A lattice of twice the spacing, with both poles and nearly square cells, unless this one is
    /// too coarse for that.
    pub fn coarser(&self) -> Option<Lattice> {
        let steps = self.circles.len() / 2;
        let longest = self.circles.iter().map(|circle| circle.len).max()?;
        let circle = |index: usize| {
            let colatitude = PI * index as f64 / steps as f64;
            let len = (2.0 * steps as f64 * colatitude.sin()).round() as usize;
            Circle::new(colatitude, 0.0, len.clamp(1, longest))
        };
        (steps >= 2).then(|| Lattice::new((0..=steps).map(circle).collect()))
    }

    /// The circles to the north and south of one. At either end of the lattice, a circle is its own
    /// neighbour.
    pub fn beside(&self, index: usize) -> [usize; 2] {
        [index.saturating_sub(1), (index + 1).min(self.circles.len() - 1)]
    }

    /// For each node of a circle, the neighbours whose weighted differences from it add up to the
    /// Laplacian.
    #[inline(always)]
    pub fn stencils(&self, index: usize) -> impl Fn(usize) -> [Neighbour; 6] {
        let circle = self.circles[index];
        let beside = self.beside(index);
        let alignments = beside.map(|other| circle.alignment_with(&self.circles[other]));
        move |node| {
            if circle.len == 1 {
                return std::array::from_fn(|k| {
                    let sides = circle.across.map(|weight| weight > 0.0);
                    let side = if sides == [true; 2] { k % 2 } else { usize::from(sides[1]) };
                    let share = if sides == [true; 2] { 3.0 } else { 6.0 };
                    (beside[side], k * alignments[side].len / 6, circle.across[side] / share)
                });
            }
            let (north, south) = (alignments[0].at(node), alignments[1].at(node));
            // Linear interpolation on the next circle adds some zonal curvature, which is
            // subtracted here.
            let excess = |side: usize, t: f64| match alignments[side] {
                Alignment { len: 1, .. } => 0.0,
                Alignment { step, .. } => circle.across[side] * t * (1.0 - t) / (2.0 * step * step),
            };
            let along = circle.along - excess(0, north.2) - excess(1, south.2);
            let along = along.max(circle.along / 2.0);
            [
                (index, wrap(node + circle.len - 1, circle.len), along),
                (index, wrap(node + 1, circle.len), along),
                (beside[0], north.0, circle.across[0] * (1.0 - north.2)),
                (beside[0], north.1, circle.across[0] * north.2),
                (beside[1], south.0, circle.across[1] * (1.0 - south.2)),
                (beside[1], south.1, circle.across[1] * south.2),
            ]
        }
    }
}

/// Missing nodes that follow each other eastward on one circle, perhaps across its seam.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub circle: usize,
    pub first: usize,
    pub len: usize,
}

impl Run {
    /// All the runs of a lattice, circle by circle.
    pub fn find(lattice: &Lattice, missing: impl Fn(usize, usize) -> bool) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (circle, &Circle { len, .. }) in lattice.circles.iter().enumerate() {
            let before = runs.len();
            for node in (0..len).filter(|&node| missing(circle, node)) {
                match runs[before..].last_mut() {
                    Some(run) if run.first + run.len == node => run.len += 1,
                    _ => runs.push(Run { circle, first: node, len: 1 }),
                }
            }
            if let [head, .., tail] = &mut runs[before..]
                && head.first == 0
                && tail.first + tail.len == len
            {
                tail.len += head.len;
                runs.remove(before);
            }
        }
        runs
    }

    pub fn nodes(self, lattice: &Lattice) -> impl Iterator<Item = usize> + use<> {
        let len = lattice.circles[self.circle].len;
        (self.first..self.first + self.len).map(move |node| wrap(node, len))
    }
}

/// The circle and the node of every missing value, in the order in which they are kept.
pub(super) fn missing_nodes(
    lattice: &Lattice,
    runs: &[Run],
) -> impl Iterator<Item = (usize, usize)> {
    runs.iter().flat_map(|run| run.nodes(lattice).map(|node| (run.circle, node)))
}
