//! One coordinate of a regional grid, with differences and integrals along it.

use crate::{Error, Result};

/// The most neighbours that a difference takes on each side, which makes it of eighth order.
const REACH: usize = 4;
/// The number of points in a one-sided difference at an edge, which makes it of fourth order. More
/// would amplify noise.
pub(super) const EDGE_POINTS: usize = 5;
/// The degrees by which two roundings to single precision can move a coordinate below 512.
const ROUNDING: f64 = 256.0 * f32::EPSILON as f64;
/// The share of a step by which a longitude printed with few decimals may miss its place.
const MISPLACEMENT: f64 = 0.02;
/// The largest ratio of two successive steps in latitude. It lets a grid double its spacing, while
/// a wide difference across a larger jump would amplify noise.
const STRETCH: f64 = 2.1;

/// Ascending angles in radians, or indices, with the weights of the derivative at each.
#[derive(Debug)]
pub(crate) struct Axis {
    pub nodes: Vec<f64>,
    pub periodic: bool,
    /// The indices and weights of the other points in each point's difference.
    stencils: Vec<Vec<(usize, f64)>>,
}

impl Axis {
    pub fn latitudes(degrees: &[f64]) -> Result<Self> {
        let step = mean_step(degrees, "latitudes")?;
        if let Some(beyond) = degrees.iter().find(|x| x.abs() > 90.0 + ROUNDING) {
            return Err(Error::Unsuitable(format!("the latitude {beyond} lies beyond a pole")));
        }
        let mut degrees = degrees.to_vec();
        // Latitudes that are even up to rounding are made exactly even, as their rounding would put
        // noise into every derivative.
        if unevenness(&degrees, step) <= rounding(step) {
            degrees = (0..degrees.len()).map(|j| degrees[0] + j as f64 * step).collect();
        }
        for three in degrees.windows(3) {
            let (below, above) = (three[1] - three[0], three[2] - three[1]);
            if below.max(above) > STRETCH * below.min(above) {
                return Err(Error::Unsuitable(format!(
                    "the spacing of a regional grid must change gradually, but at latitude {} it \
                     jumps from {below:.4} to {above:.4} degrees",
                    three[1]
                )));
            }
        }
        let last = degrees.len() - 1;
        for (end, next) in [(0, 1), (last, last - 1)] {
            if 90.0 - degrees[end].abs() <= rounding((degrees[end] - degrees[next]).abs()) {
                degrees[end] = 90f64.copysign(degrees[end]);
            }
        }
        Ok(Self::new(degrees.iter().map(|x| x.to_radians()).collect(), false))
    }

    pub fn longitudes(degrees: &[f64]) -> Result<Self> {
        let step = mean_step(degrees, "longitudes")?;
        let slack = rounding(step).max(MISPLACEMENT * step);
        let off = unevenness(degrees, step);
        if off > slack {
            return Err(Error::Unsuitable(format!(
                "the longitudes of a regional grid must be evenly spaced, but one is {off:.2e} \
                 degrees from its place in steps of {step:.6}"
            )));
        }
        let count = degrees.len() as f64;
        if (count - 1.0) * step > 360.0 - slack {
            return Err(Error::Unsuitable("the longitudes go round more than once".into()));
        }
        let periodic = (count * step - 360.0).abs() <= 2.0 * slack;
        let step = if periodic { 360.0 / count } else { step }.to_radians();
        Ok(Self::new((0..degrees.len()).map(|i| i as f64 * step).collect(), periodic))
    }

    /// The rows or the columns of a curved grid, which are simply counted.
    pub fn indices(count: usize) -> Self {
        Self::new((0..count).map(|at| at as f64).collect(), false)
    }

    fn new(nodes: Vec<f64>, periodic: bool) -> Self {
        let count = nodes.len();
        let stencil = |at: usize| {
            let others: Vec<(usize, f64)> = if periodic {
                let step = nodes[1] - nodes[0];
                let pair = |k: usize| {
                    let distance = k as f64 * step;
                    [((at + k) % count, distance), ((at + REACH * count - k) % count, -distance)]
                };
                (1..=REACH).flat_map(pair).collect()
            } else {
                let reach = REACH.min(at).min(count - 1 - at);
                let width = (2 * reach + 1).max(EDGE_POINTS).min(count);
                let first = at.saturating_sub(width / 2).min(count - width);
                let window = (first..first + width).filter(|&k| k != at);
                window.map(|k| (k, nodes[k] - nodes[at])).collect()
            };
            // Each weight is the slope of a Lagrange polynomial at the centre.
            let weight = |x: f64| {
                let rest = others.iter().filter(|other| other.1 != x);
                rest.map(|&(_, y)| y / (y - x)).product::<f64>() / x
            };
            others.iter().map(|&(k, x)| (k, weight(x))).collect()
        };
        let stencils = (0..count).map(stencil).collect();
        Self { nodes, periodic, stencils }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The distance from a point to the next.
    pub fn step(&self, at: usize) -> f64 {
        let at = at.min(self.len() - 2);
        self.nodes[at + 1] - self.nodes[at]
    }

    /// The width of a point's cell as a share of a whole one: a half at either end.
    pub fn share(&self, at: usize) -> f64 {
        if self.is_end(at) { 0.5 } else { 1.0 }
    }

    /// The derivative along each row of an array whose rows run along this axis.
    pub fn along_rows(&self, values: &[f64]) -> Vec<f64> {
        let mut slopes = Vec::with_capacity(values.len());
        for row in values.chunks_exact(self.len()) {
            slopes.extend(self.stencils.iter().zip(row).map(|(stencil, centre)| {
                stencil.iter().map(|&(k, weight)| weight * (row[k] - centre)).sum::<f64>()
            }));
        }
        slopes
    }

    /// The derivative down each column of an array that has one row for each point of this axis.
    pub fn along_columns(&self, values: &[f64]) -> Vec<f64> {
        let width = values.len() / self.len();
        let row = |j: usize| &values[j * width..][..width];
        let mut slopes = vec![0.0; values.len()];
        for (j, slopes) in slopes.chunks_exact_mut(width).enumerate() {
            for &(k, weight) in &self.stencils[j] {
                for ((slope, other), centre) in slopes.iter_mut().zip(row(k)).zip(row(j)) {
                    *slope += weight * (other - centre);
                }
            }
        }
        slopes
    }

    /// The transpose of [`along_rows`](Self::along_rows) applied to `by_rows`, plus that of the other
    /// axis's [`along_columns`](Self::along_columns) applied to `by_columns`.
    pub fn transposed(&self, by_rows: &[f64], other: &Self, by_columns: &[f64]) -> Vec<f64> {
        let width = self.len();
        let mut sums = vec![0.0; by_rows.len()];
        for (sums, row) in sums.chunks_exact_mut(width).zip(by_rows.chunks_exact(width)) {
            for (i, (stencil, value)) in self.stencils.iter().zip(row).enumerate() {
                let mut total = 0.0;
                for &(k, weight) in stencil {
                    sums[k] += weight * value;
                    total += weight;
                }
                sums[i] -= total * value;
            }
        }
        for (j, row) in by_columns.chunks_exact(width).enumerate() {
            let own = -other.stencils[j].iter().map(|(_, weight)| weight).sum::<f64>();
            for &(k, weight) in other.stencils[j].iter().chain(&[(j, own)]) {
                sums[k * width..].iter_mut().zip(row).for_each(|(sum, x)| *sum += weight * x);
            }
        }
        sums
    }

    /// Whether a point is the first or the last of an axis that has ends.
    pub fn is_end(&self, at: usize) -> bool {
        !self.periodic && (at == 0 || at == self.len() - 1)
    }

    /// The integral of a slope from each point to the one in the next row, in an array that has one
    /// row for each point of this axis.
    pub fn integrals_between_rows(&self, slope: &[f64]) -> Vec<f64> {
        let (width, derivative) = (slope.len() / self.len(), self.along_columns(slope));
        let rise = |at: usize| {
            let ends = [at, at + width];
            self.integral(at / width, ends.map(|k| slope[k]), ends.map(|k| derivative[k]))
        };
        (0..slope.len() - width).map(rise).collect()
    }

    /// The integral from a point to the next, to fourth order, of a function with these values and
    /// slopes at the two.
    pub fn integral(&self, at: usize, values: [f64; 2], slopes: [f64; 2]) -> f64 {
        let step = self.step(at);
        step * ((values[0] + values[1]) / 2.0 + step * (slopes[0] - slopes[1]) / 12.0)
    }
}

/// The rounding to allow in a coordinate. It is at most a quarter of a step, so that the
/// coordinate's place in the grid stays unambiguous.
fn rounding(step: f64) -> f64 {
    ROUNDING.min(step / 4.0)
}

fn mean_step(degrees: &[f64], what: &str) -> Result<f64> {
    let count = degrees.len();
    if count < 3 {
        return Err(Error::Unsuitable(format!(
            "a regional grid needs at least 3 {what} for its derivatives, but has {count}"
        )));
    }
    if !degrees.iter().all(|x| x.is_finite()) || !degrees.windows(2).all(|two| two[0] < two[1]) {
        return Err(Error::Unsuitable(format!(
            "the {what} of a regional grid must be finite, distinct and in order"
        )));
    }
    Ok((degrees[count - 1] - degrees[0]) / (count - 1) as f64)
}

/// The largest distance of a coordinate from its place in even steps.
fn unevenness(degrees: &[f64], step: f64) -> f64 {
    let off = |(i, x): (usize, &f64)| (x - degrees[0] - i as f64 * step).abs();
    degrees.iter().enumerate().map(off).fold(0.0, f64::max)
}
