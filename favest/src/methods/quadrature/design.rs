//! Symmetric spherical t-designs, by optimisation on the fast transforms (Gräf and Potts, Numer.
//! Math. 119, 2011).
//!
//! Antipodal points `±x_k` integrate every odd degree exactly. It remains to solve
//! `r_lm = w Σ_k conj(Y_lm(x_k)) / n = 0` for even `l` up to `t`. Moving the points by a tangent
//! field `δ` changes `r` by the curl-free coefficients of `δ`, so the Jacobian `J` and its
//! transpose are the two vector transforms, and the Levenberg–Marquardt step is
//! `δ = -Jᵀ (J Jᵀ + μ)⁻¹ r`.

use crate::coefficients::{Coefficients, Table};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::limits::check_range;
use crate::methods::solver::{ConjugateGradients, Pair, add_diagonal, damp, pair_dot};
use crate::plan::Plan;
use crate::rule::Rule;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The largest `t`, which serves degree 500.
const MAX_STRENGTH: usize = 1001;
/// The largest error allowed in the integral of any `Y_lm`.
const TOLERANCE: f64 = 2e-13;
/// The Levenberg–Marquardt steps after which a start is given up.
const MAX_STEPS: usize = 200;
/// The starting configurations to try before adding a pair of points. Only the smallest designs
/// need more than the first.
const STARTS: usize = 8;

impl Rule {
    /// A symmetric spherical `t`-design: antipodal points whose equal weights integrate every
    /// polynomial of degree `t` to 1e-12. Degree L needs `t = 2L + 1`.
    ///
    /// From `t = 15` for odd `t`, and 36 for even, it has at most 1.1·t²/2 points; a smaller
    /// symmetric design needs a few more. The points are not Womersley's, and are the same on
    /// every run on one kind of processor. The time grows as about `t³`.
    ///
    /// Fails for `t` of 0 or above 1001.
    ///
    /// ```
    /// let rule = favest::Rule::design(21)?;
    /// assert_eq!(rule.exact_degree(20)?, 10);
    /// # Ok::<(), favest::Error>(())
    /// ```
    pub fn design(t: usize) -> Result<Self> {
        check_range("the strength t of a design", t, 1..=MAX_STRENGTH)?;
        let odd = t | 1;
        // There must be as many unknowns as equations, except for the designs that symmetry
        // provides: two antipodes, the octahedron and the icosahedron.
        let needed =
            if odd <= 5 { (odd + 1) * (odd + 3) / 8 } else { (odd * odd + odd + 4).div_ceil(4) };
        // Larger designs take 1.09·t²/4 pairs, which is just within the documented bound.
        let pairs = needed.max(t * t * 109 / 400);
        for attempt in 0..4 * STARTS {
            let start = spiral(pairs + attempt / STARTS, attempt % STARTS);
            if let Some(half) = if odd == 1 { Some(start) } else { optimize(start, odd - 1)? } {
                let points: Vec<_> =
                    half.iter().copied().chain(half.iter().map(|p| p.map(|x| -x))).collect();
                let weights = vec![4.0 * PI / points.len() as f64; points.len()];
                return Rule::new(points, weights);
            }
        }
        Err(Error::Failed(format!("the search for a design of strength {t} did not converge")))
    }
}

/// Evenly spread points on the northern hemisphere. Variant 0 advances by the golden angle, and the
/// others by arbitrary other angles.
fn spiral(count: usize, variant: usize) -> Vec<[f64; 3]> {
    let angle = PI * (3.0 - 5f64.sqrt()) + 0.37 * variant as f64;
    let point = |k: usize| {
        let z = 1.0 - (k as f64 + 0.5) / count as f64;
        let ((sin, cos), radius) = ((angle * k as f64).sin_cos(), (1.0 - z * z).sqrt());
        [radius * cos, radius * sin, z]
    };
    (0..count).map(point).collect()
}

/// One point of each antipodal pair, held in a plan, and how far these are from a design.
struct State {
    plan: Plan,
    /// `r`, stored in the curl-free table.
    residual: Pair,
    norm: f64,
    /// The largest error in the integral of a `Y_lm`.
    worst: f64,
}

impl State {
    fn new(points: Vec<[f64; 3]>, degree: usize) -> Result<Self> {
        let count = points.len();
        let rule = Rule::new(points, vec![4.0 * PI / count as f64; count])?;
        // Waking a thread takes longer than a small transform.
        let threads = usize::from(degree < 40);
        let mut plan = Plan::builder(&rule, degree)
            .engine(Engine::Native)
            .threads(threads)
            .accuracy(1e-14)
            .build()?;
        let integrals = plan.forward_scalar(&vec![1.0; count])?.table;
        let errors = integrals.scaled(degree, |l| f64::from(l > 0 && l % 2 == 0))?;
        let worst = errors.numbers().fold(0.0, |worst, error| error.abs().max(worst));
        let r = errors.scaled(degree, |l| 1.0 / ((l * (l + 1)).max(1) as f64).sqrt())?;
        let residual = [r, Table::zeros(degree)?];
        Ok(State { plan, norm: pair_dot(&residual, &residual).sqrt(), residual, worst })
    }

    /// The points after one step with damping `μ`.
    fn step(&mut self, damping: f64) -> Result<Vec<[f64; 3]>> {
        let plan = &mut self.plan;
        let mut solver = ConjugateGradients::new(None, self.residual.clone());
        let diagonal =
            vec![damping; solver.residual[0].degree().max(solver.residual[1].degree()) + 1];
        let precondition = |r: &Pair, out: &mut Pair| Ok(damp(&diagonal, r, out));
        let (mut moves, mut image) =
            (vec![[0.0; 2]; plan.rule().len()], Coefficients::zeros(plan.degree())?);
        // An inexact solve is enough: further outer steps cost less than further inner iterations.
        let goal = 0.3 * solver.aim(precondition)?.sqrt();
        for _ in 0..1000 {
            let stepped = solver.advance(|p, out| {
                image.tables.clone_from(p);
                plan.adjoint_into(&image, &mut moves)?;
                plan.forward_into(&moves, &mut image)?;
                out[0].update(
                    |l, m, _| if l % 2 == 0 { image.curl_free(l, m) } else { Complex64::ZERO },
                );
                Ok(add_diagonal(&diagonal, p, out))
            })?;
            if !stepped || solver.aim(precondition)?.sqrt() < goal {
                break;
            }
        }
        let moves: Vec<[f64; 3]> = plan.adjoint(&Coefficients { tables: solver.solution })?;
        let moved = plan.rule().points().zip(moves).map(|(point, back)| {
            let moved = [0, 1, 2].map(|axis| point[axis] - back[axis]);
            let length = moved.iter().map(|x| x * x).sum::<f64>().sqrt();
            moved.map(|x| x / length)
        });
        Ok(moved.collect())
    }
}

/// Runs Levenberg–Marquardt from `start`. Returns `None` if it stalls, at a local minimum or
/// because there are too few points.
fn optimize(start: Vec<[f64; 3]>, degree: usize) -> Result<Option<Vec<[f64; 3]>>> {
    let mut state = State::new(start, degree)?;
    let mut damping = 0.1;
    for _ in 0..MAX_STEPS {
        if state.worst < TOLERANCE {
            return Ok(Some(state.plan.rule().points().collect()));
        }
        let next = State::new(state.step(damping)?, degree)?;
        if next.norm < state.norm {
            (state, damping) = (next, (damping / 3.0).max(1e-12));
        } else if damping < 1e3 {
            damping *= 8.0;
        } else {
            break;
        }
    }
    Ok(None)
}
