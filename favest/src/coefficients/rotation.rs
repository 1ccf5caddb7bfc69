//! Rotation of coefficients.
//!
//! With `Z` a turn about the z axis, which multiplies order `m` by a phase, and `X` a quarter turn
//! about the y axis, the rotation of Euler angles `α`, `β` and `γ` is
//!
//! ```text
//! Z(α + π/2) · X · Z(β + π) · X · Z(γ + π/2).
//! ```
//!
//! On degree `l`, `X` is Wigner's matrix `Δ_km = d^l_km(π/2)`. Each of its rows has unit length, ends
//! in a positive `Δ_kl`, and obeys a recurrence that is stable from there down (Trapani and Navaza,
//! Acta Cryst. A62, 2006):
//!
//! ```text
//! √((l+m)(l-m+1)) Δ_k,m-1 = -2k Δ_km - √((l-m)(l+m+1)) Δ_k,m+1.
//! ```
//!
//! A real field needs only the orders from 0 up: `c'_k = Δ_k0 c_0 + 2 Σ_m Δ_km c_m`, where `c_m`
//! gives its real part if `l + k + m` is even, and otherwise its imaginary part. The two parts of a
//! vector field turn as the scalars do that are their potentials.

use super::{Coefficients, ScalarCoefficients, Table, mirror};
use crate::error::{Error, Result};
use crate::limits::binary_scale;
use crate::memory;
use crate::sums::vectorized;
use crate::workers::Workers;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI};

/// How far a matrix may be from a rotation. It admits one that was rounded to six digits.
const TOLERANCE: f64 = 1e-5;
/// The rows of `Δ` that are computed side by side.
const ROWS: usize = 16;
/// A step multiplies a row by less than 2¹⁰, so this many multiply it by less than [`LARGE`].
const STEPS_BETWEEN_CHECKS: usize = 20;
/// A row whose square exceeds this is divided by it.
const LARGE: f64 = (1_u128 << 100) as f64 * (1_u128 << 100) as f64;
/// Below this degree, a rotation takes less time than waking a thread.
const LEAST_DEGREE_ON_THREADS: usize = 48;

impl Coefficients {
    /// The field `R T(Rᵀx)`, for the rotation `R` that is given row by row.
    ///
    /// Fails unless `R` is orthogonal to 1e-5 and has determinant 1, and if memory is short.
    ///
    /// ```
    /// use favest::{Coefficients, Complex64};
    ///
    /// let mut about_z = Coefficients::zeros(1)?;
    /// about_z.set_div_free(1, 0, Complex64::ONE)?;
    /// let upside_down = [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]];
    /// assert!((about_z.rotated(upside_down)?.div_free(1, 0) + 1.0).norm() < 1e-14);
    /// # Ok::<(), favest::Error>(())
    /// ```
    pub fn rotated(&self, matrix: [[f64; 3]; 3]) -> Result<Self> {
        Ok(Coefficients { tables: rotated(self.tables.each_ref(), euler_angles(matrix)?)? })
    }
}

impl ScalarCoefficients {
    /// The field `f(Rᵀx)`. It fails as [`Coefficients::rotated`] does.
    pub fn rotated(&self, matrix: [[f64; 3]; 3]) -> Result<Self> {
        let [table] = rotated([&self.table], euler_angles(matrix)?)?;
        Ok(ScalarCoefficients { table })
    }
}

/// `α`, `β` and `γ` of `R = Z(α) Y(β) Z(γ)`. The way through the quaternion is accurate at any `β`.
fn euler_angles(r: [[f64; 3]; 3]) -> Result<[f64; 3]> {
    let dot = |i: usize, j: usize| (0..3).map(|k| r[i][k] * r[j][k]).sum::<f64>();
    let is_orthogonal =
        (0..9).all(|k| (dot(k / 3, k % 3) - f64::from(k % 4 == 0)).abs() <= TOLERANCE);
    let minor =
        |k: usize| r[1][(k + 1) % 3] * r[2][(k + 2) % 3] - r[1][(k + 2) % 3] * r[2][(k + 1) % 3];
    let allowed = match is_orthogonal {
        false => Some("a rotation, whose rows are orthogonal unit vectors"),
        true => ((0..3).map(|k| r[0][k] * minor(k)).sum::<f64>() < 0.0)
            .then_some("a rotation, not a reflection"),
    };
    if let Some(allowed) = allowed {
        return Err(Error::out_of_range("the matrix", r, allowed));
    }
    // Each row is a multiple of the quaternion, and that with the largest diagonal is the most exact.
    let [[a, b, c], [d, e, f], [g, h, i]] = r;
    let products = [
        [1.0 + a + e + i, h - f, c - g, d - b],
        [h - f, 1.0 + a - e - i, b + d, c + g],
        [c - g, b + d, 1.0 - a + e - i, f + h],
        [d - b, c + g, f + h, 1.0 - a - e + i],
    ];
    let best = (0..4).max_by(|&j, &k| products[j][j].total_cmp(&products[k][k])).unwrap_or(0);
    let [w, x, y, z] = products[best];
    let (sum, difference) = (z.atan2(w), (-x).atan2(y));
    Ok([sum + difference, 2.0 * x.hypot(y).atan2(w.hypot(z)), sum - difference])
}

fn rotated<const N: usize>(tables: [&Table; N], angles: [f64; 3]) -> Result<[Table; N]> {
    let (degree, is_complex) = (tables[0].degree(), tables.iter().any(|table| table.is_complex()));
    memory::require(
        "a rotation",
        (2 + 4 * usize::from(is_complex)) * N * Table::half_bytes(degree),
    )?;
    let of_part = |part: usize| {
        let parts = tables.iter().map(|table| table.part(part)).collect::<Result<Vec<_>>>()?;
        by_degree(std::array::from_fn::<_, N, _>(|k| &*parts[k]), angles)
    };
    let (real, imaginary) = (of_part(0)?, is_complex.then(|| of_part(1)).transpose()?);
    let table = |k: usize| {
        let at = |degrees: &[Vec<[Complex64; N]>], l: usize, m: isize| match m.unsigned_abs() {
            order if m < 0 => mirror(order, degrees[l][order][k]),
            order => degrees[l][order][k],
        };
        let value = |l, m| match &imaginary {
            Some(imaginary) => at(&real, l, m) + Complex64::I * at(imaginary, l, m),
            None => at(&real, l, m),
        };
        Table::from_fn(degree, is_complex, value)?.within_limit()
    };
    let tables = (0..N).map(table).collect::<Result<Vec<_>>>()?;
    tables.try_into().map_err(|_| Error::Failed("a rotation lost a table".into()))
}

/// The rotated coefficients of real tables, for each degree and each order from 0.
fn by_degree<const N: usize>(
    tables: [&Table; N],
    [alpha, beta, gamma]: [f64; 3],
) -> Result<Vec<Vec<[Complex64; N]>>> {
    let degree = tables[0].degree();
    let phases = [gamma + FRAC_PI_2, beta + PI, alpha + FRAC_PI_2]
        .map(|angle| Vec::from_iter((0..=degree).map(|m| Complex64::cis(-(m as f64) * angle))));
    let mut degrees = vec![Vec::new(); degree + 1];
    let workers = Workers::new(usize::from(degree < LEAST_DEGREE_ON_THREADS))?;
    workers.run(degrees.iter_mut().enumerate().rev(), |(l, out)| {
        let orders = (0..=l as isize).map(|m| tables.map(|table| table.get(l, m)));
        let (mut c, turn): (Vec<_>, _) = (orders.collect(), QuarterTurn::new(l));
        let scales: [f64; N] =
            std::array::from_fn(|k| binary_scale(c.iter().flat_map(|c| [c[k].re, c[k].im])));
        let multiply = |c: &mut [[Complex64; N]], phases: &[Complex64], factors: [f64; N]| {
            for (c, phase) in c.iter_mut().zip(phases) {
                (0..N).for_each(|k| c[k] = c[k] * factors[k] * phase);
            }
        };
        multiply(&mut c, &phases[0], scales.map(f64::recip));
        c = turn.apply(&c);
        multiply(&mut c, &phases[1], [1.0; N]);
        *out = turn.apply(&c);
        multiply(out, &phases[2], scales);
        out[0].iter_mut().for_each(|c| c.im = 0.0);
    });
    Ok(degrees)
}

/// The recurrence of one degree. With `Δ_km = s_m y_m`, it is `y_{m-1} = a_m k y_m - y_{m+1}`.
struct QuarterTurn {
    /// `a_m` and `s_m`, from `m = l` down.
    steps: Vec<[f64; 2]>,
}

impl QuarterTurn {
    fn new(l: usize) -> Self {
        let root = |m: usize| (((l + m) * (l + 1 - m)) as f64).sqrt();
        let (mut steps, mut above, mut here) = (Vec::with_capacity(l + 1), 1.0, 1.0);
        for m in (1..=l).rev() {
            let below = if m == l { 1.0 } else { above * root(m + 1) / root(m) };
            steps.push([-2.0 * here / (root(m) * below), here]);
            (above, here) = (here, below);
        }
        steps.push([0.0, here]);
        QuarterTurn { steps }
    }

    fn apply<const N: usize>(&self, c: &[[Complex64; N]]) -> Vec<[Complex64; N]> {
        let mut out = vec![[Complex64::ZERO; N]; c.len()];
        for parity in 0..2 {
            // Step `j` has `m = l - j`, so it takes the real part if `j + k` is even.
            let step = |(j, (&[a, s], c)): (usize, (&[f64; 2], &[Complex64; N]))| {
                let both_signs = if j + 1 == self.steps.len() { 1.0 } else { 2.0 };
                let part = |c: Complex64| if (j + parity) % 2 == 0 { c.re } else { c.im };
                Step { a, square: both_signs * s * s, terms: c.map(|c| both_signs * s * part(c)) }
            };
            let mut steps: Vec<_> =
                self.steps.iter().zip(c.iter().rev()).enumerate().map(step).collect();
            steps.resize(
                steps.len().next_multiple_of(2),
                Step { a: 0.0, square: 0.0, terms: [0.0; N] },
            );
            for first in (parity..c.len()).step_by(2 * ROWS) {
                let k = std::array::from_fn(|row| (first + 2 * row).min(c.len() - 1) as f64);
                let (squares, sums) = vectorized(
                    #[inline(always)]
                    || rows(&steps, k),
                );
                for (row, out) in out[first..].iter_mut().step_by(2).take(ROWS).enumerate() {
                    let value =
                        |n: usize| Complex64::new(sums[parity][n][row], sums[1 - parity][n][row]);
                    *out = std::array::from_fn(|n| value(n) / squares[row].sqrt());
                }
            }
        }
        out
    }
}

/// `a_m`, and what `y_m²` and `y_m` are multiplied by in a row's square and in its sums.
#[derive(Clone, Copy)]
struct Step<const N: usize> {
    a: f64,
    square: f64,
    terms: [f64; N],
}

/// The square of some multiple of each row `k`, and that multiple's sums over the even and the odd
/// steps.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn rows<const N: usize>(steps: &[Step<N>], k: [f64; ROWS]) -> ([f64; ROWS], [[[f64; ROWS]; N]; 2]) {
    let (mut y, mut squares, mut sums) =
        ([[1.0; ROWS], [0.0; ROWS]], [0.0; ROWS], [[[0.0; ROWS]; N]; 2]);
    for run in steps.chunks(STEPS_BETWEEN_CHECKS) {
        for pair in run.as_chunks::<2>().0 {
            for j in 0..2 {
                let Step { a, square, terms } = pair[j];
                for row in 0..ROWS {
                    let value = y[j][row];
                    squares[row] = (value * square).mul_add(value, squares[row]);
                    for n in 0..N {
                        sums[j][n][row] = value.mul_add(terms[n], sums[j][n][row]);
                    }
                    y[1 - j][row] = (a * k[row]).mul_add(value, -y[1 - j][row]);
                }
            }
        }
        if squares.iter().fold(true, |all, &square| all & (square <= LARGE)) {
            continue;
        }
        let mut factors = [1.0; ROWS];
        for row in 0..ROWS {
            factors[row] = if squares[row] > LARGE { LARGE.recip() } else { 1.0 };
            squares[row] *= factors[row] * factors[row];
        }
        for j in 0..2 {
            for row in 0..ROWS {
                y[j][row] *= factors[row];
                for n in 0..N {
                    sums[j][n][row] *= factors[row];
                }
            }
        }
    }
    (squares, sums)
}
