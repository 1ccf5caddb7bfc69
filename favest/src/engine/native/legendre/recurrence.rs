//! Ishioka's recurrence (J. Meteor. Soc. Japan 96, 2018), which advances two degrees a step.
//!
//! For one order `m`, with `x = cos θ` and `ε_i = √((l² - m²) / (4l² - 1))` at `l = m + i`:
//!
//! ```text
//! P_{m+2k+1} = α_k x p_k        P_{m+2k} = ε_{2k+1} α_k p_k + ε_{2k} α_{k-1} p_{k-1}
//! p_{k+1} = (a_k x² + b_k) p_k + p_{k-1}            p_0 = P_m,  p_{-1} = 0
//! a_k = (-1)^k α_k²             b_k = -a_k (ε²_{2k+1} + ε²_{2k+2})
//! α_0 = 1 / ε_1                 α_{k+1} = (-1)^k / (ε_{2k+2} ε_{2k+3} α_k)
//! ```

use num_complex::Complex64;

/// Tables that depend on the degree `l` alone. They run a little past the plan's degree, `top`.
pub(super) struct Degrees {
    pub top: usize,
    /// `l`.
    pub l: Vec<f64>,
    /// `1 / √(l(l+1))`, and 0 for `l = 0`.
    pub inverse_norm: Vec<f64>,
    /// `1 / (4l² - 1)`.
    reciprocal: Vec<f64>,
    /// Stands in for a row of an absent table.
    pub zeros: Vec<Complex64>,
}

impl Degrees {
    pub fn new(top: usize) -> Self {
        let l: Vec<f64> = (0..top + 10).map(|l| l as f64).collect();
        let inverse_norm = |&l: &f64| if l == 0.0 { 0.0 } else { 1.0 / (l * (l + 1.0)).sqrt() };
        Degrees {
            top,
            inverse_norm: l.iter().map(inverse_norm).collect(),
            reciprocal: l.iter().map(|l| 1.0 / (4.0 * l * l - 1.0).abs()).collect(),
            l,
            zeros: vec![Complex64::ZERO; top + 1],
        }
    }

    /// The steps that reach degree `top + 1`, rounded up to even for the kernels.
    pub fn steps(&self, m: usize) -> usize {
        (self.top + 2 - m).div_ceil(4) * 2
    }
}

/// One order's coefficients. The plan keeps only `α`, as the rest is cheaper to compute again than
/// to load.
pub(super) struct Recurrence {
    pub steps: usize,
    pub epsilon: Vec<f64>,
    squares: Vec<f64>,
    pub a: Vec<f64>,
    /// `b`, and `a + b` for blocks whose variable is `x² - 1`.
    pub b: [Vec<f64>; 2],
}

impl Recurrence {
    pub fn new(degrees: &Degrees) -> Self {
        let (per_degree, per_step) = (vec![0.0; degrees.top + 10], vec![0.0; degrees.steps(0)]);
        let (a, b) = (per_step.clone(), [per_step.clone(), per_step]);
        Recurrence { steps: 0, epsilon: per_degree.clone(), squares: per_degree, a, b }
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn set_order(&mut self, degrees: &Degrees, m: usize) {
        self.steps = degrees.steps(m);
        let (len, m_squared) = (2 * self.steps + 2, (m * m) as f64);
        let (l, reciprocal) = (&degrees.l[m..][..len], &degrees.reciprocal[m..][..len]);
        let (squares, epsilon) = (&mut self.squares[..len], &mut self.epsilon[..len]);
        for i in 0..len {
            squares[i] = (l[i] * l[i] - m_squared) * reciprocal[i];
            epsilon[i] = squares[i].sqrt();
        }
    }

    /// `α`, after [`set_order`](Self::set_order).
    #[cfg_attr(optimized, inline(always))]
    pub fn alphas(&self) -> Vec<f64> {
        let mut alphas = vec![1.0 / self.epsilon[1]; self.steps];
        for k in 0..self.steps - 1 {
            let sign = if k % 2 == 0 { 1.0 } else { -1.0 };
            alphas[k + 1] = sign / (self.epsilon[2 * k + 2] * self.epsilon[2 * k + 3] * alphas[k]);
        }
        alphas
    }

    #[cfg_attr(optimized, inline(always))]
    pub fn set_steps(&mut self, alphas: &[f64]) {
        let steps = self.steps;
        let (squares, alphas) = (&self.squares[1..].as_chunks::<2>().0[..steps], &alphas[..steps]);
        let [b, polar] = &mut self.b;
        let (a, b, polar) = (&mut self.a[..steps], &mut b[..steps], &mut polar[..steps]);
        for k in 0..steps {
            let sum = squares[k][0] + squares[k][1];
            a[k] = alphas[k] * if k % 2 == 0 { alphas[k] } else { -alphas[k] };
            (b[k], polar[k]) = (-a[k] * sum, a[k] * (1.0 - sum));
        }
    }
}
