//! Normalised associated Legendre functions by the textbook recurrence. It is slow, and serves as
//! the reference for the engines.
//!
//! `Y_lm = P_l^m(cos θ) exp(imφ)`, with the Condon–Shortley phase in `P`.

use crate::frame::{Frame, LEAST_SINE};
use std::f64::consts::PI;

/// Values are held as `p · STEP^-scale`, since `sin^m θ` underflows long before `P_l^m` does.
const STEP: f64 = 1e100;

/// `P_l^m` for one order and `l = 0..=degree`.
pub(crate) struct Column {
    m: usize,
    /// `ε_l = √((l² - m²) / (4l² - 1))`, with `x P_l = ε_{l+1} P_{l+1} + ε_l P_{l-1}`.
    epsilon: Vec<f64>,
    pub values: Vec<f64>,
}

impl Column {
    pub fn new(degree: usize, m: usize) -> Self {
        let epsilon = |l: usize| match l > m {
            true => ((l * l - m * m) as f64 / (4 * l * l - 1) as f64).sqrt(),
            false => 0.0,
        };
        Column {
            m,
            epsilon: (0..=degree + 1).map(epsilon).collect(),
            values: vec![0.0; degree + 1],
        }
    }

    pub fn evaluate(&mut self, cos: f64, sin: f64) {
        let (mut before, mut p, mut scale) = (0.0, (0.25 / PI).sqrt(), 0);
        for k in 1..=self.m {
            p *= -sin * (1.0 + 0.5 / k as f64).sqrt();
            if p.abs() < 1.0 / STEP {
                (p, scale) = (p * STEP, scale + 1);
            }
        }
        for l in self.m..self.values.len() {
            self.values[l] = if scale == 0 { p } else { 0.0 };
            (before, p) = (p, (cos * p - self.epsilon[l] * before) / self.epsilon[l + 1]);
            if scale > 0 && p.abs() > 1.0 {
                (before, p, scale) = (before / STEP, p / STEP, scale - 1);
            }
        }
    }
}

/// `P_l^m` of every degree, for one order `m ≥ 0` at one colatitude, with the neighbouring orders
/// that give their derivatives.
pub(crate) struct LegendreFunctions {
    columns: [Column; 3],
    sin: f64,
}

impl LegendreFunctions {
    pub fn new(degree: usize, m: usize) -> Self {
        LegendreFunctions {
            columns: [m.abs_diff(1), m, m + 1].map(|m| Column::new(degree, m)),
            sin: 1.0,
        }
    }

    pub fn move_to(&mut self, frame: Frame) {
        self.sin = frame.sin_theta.max(LEAST_SINE);
        self.columns.iter_mut().for_each(|column| column.evaluate(frame.cos_theta, self.sin));
    }

    /// `P_l^m`, for the order `m` or `-m`.
    pub fn value(&self, l: usize, m: isize) -> f64 {
        sign(m) * self.columns[1].values[l]
    }

    /// `m P / (n sin θ)` and `(dP/dθ) / n`, with `n = √(l(l+1))`; zeros for `l = 0`.
    pub fn slopes(&self, l: usize, m: isize) -> [f64; 2] {
        let [below, _, above] = self.columns.each_ref().map(|column| column.values[l]);
        let (order, n) = (m.unsigned_abs(), ((l * (l + 1)).max(1) as f64).sqrt());
        let below = if order == 0 { -below } else { below };
        let raised = (((l - order) * (l + order + 1)) as f64).sqrt() * above;
        let lowered = (((l + order) * (l - order + 1)) as f64).sqrt() * below;
        [m as f64 * self.value(l, m) / (n * self.sin), sign(m) * (raised - lowered) / (2.0 * n)]
    }
}

/// `P_l^m / P_l^|m|`.
fn sign(m: isize) -> f64 {
    if m < 0 && m % 2 != 0 { -1.0 } else { 1.0 }
}
