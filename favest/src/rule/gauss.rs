//! Gauss–Legendre nodes and weights, by Newton's method on `P_n(cos θ)` in θ.
//!
//! With `u = 1 - cos θ` and `D_k = P_k - P_{k-1}`, Bonnet's recurrence becomes
//! `(k+1) D_{k+1} = k D_k - (2k+1) u P_k`, which loses nothing near the poles.

use super::rings::Latitude;
use std::array::from_fn;
use std::f64::consts::PI;

/// This many nodes are refined together, so that the recurrence is not bound by latency.
const BATCH: usize = 16;

/// The `n` nodes from north to south, with weights that sum to 2.
pub(super) fn nodes(n: usize) -> Vec<(Latitude, f64)> {
    let north = n.div_ceil(2);
    let mut nodes: Vec<_> = (0..north)
        .step_by(BATCH)
        .flat_map(|first| refine(n, from_fn(|lane| guess(n, (first + lane).min(north - 1)))))
        .take(north)
        .collect();
    if n % 2 == 1 {
        nodes[north - 1].0 = Latitude::fraction(1, 2);
    }
    for index in (0..n / 2).rev() {
        nodes.push((nodes[index].0.mirrored(), nodes[index].1));
    }
    nodes
}

/// Tricomi's approximation of a node.
fn guess(n: usize, index: usize) -> f64 {
    let nu = n as f64 + 0.5;
    let phi = (index as f64 + 0.75) * PI / nu;
    phi + 1.0 / (8.0 * nu * nu * phi.tan())
}

fn refine(n: usize, mut theta: [f64; BATCH]) -> [(Latitude, f64); BATCH] {
    loop {
        let u = theta.map(|theta| 2.0 * (theta / 2.0).sin().powi(2));
        let (mut p, mut d) = ([1.0; BATCH], [0.0; BATCH]);
        for k in (0..n).map(|k| k as f64) {
            let (d_factor, p_factor) = (k / (k + 1.0), (2.0 * k + 1.0) / (k + 1.0));
            for lane in 0..BATCH {
                d[lane] = d_factor * d[lane] - p_factor * u[lane] * p[lane];
                p[lane] += d[lane];
            }
        }
        let slope: [f64; BATCH] = from_fn(|i| n as f64 * (d[i] - u[i] * p[i]) / theta[i].sin());
        let step: [f64; BATCH] = from_fn(|i| p[i] / slope[i]);
        theta = from_fn(|i| theta[i] - step[i]);
        // Newton's method converges quadratically, so the remaining error is about this bound
        // squared.
        if step.iter().all(|step| step.abs() * (n as f64) < 1e-9) {
            return from_fn(|i| {
                // At a node, Legendre's equation gives P'' = -P' cot θ.
                let slope = slope[i] * (1.0 + step[i] / theta[i].tan());
                (Latitude::new(theta[i]), 2.0 / (slope * slope))
            });
        }
    }
}
