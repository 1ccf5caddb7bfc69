//! The three functions of the authors' Matlab package, with its argument order and its layouts.
//!
//! | Matlab | Here |
//! | --- | --- |
//! | `T`, 3×N | a slice of N `[x, y, z]`, which is the same memory |
//! | `X`, 2×N | a slice of N `[longitude, colatitude]` in radians, likewise |
//! | `F1`, `F2`, `alm`, `blm`: (2L+1)×L | column-major: `(l, m)` is at `(l-1)(2L+1) + L + m` |
//! | `f`, N×3 | a `Vec` of N `[x, y, z]` |
//!
//! **`F1` and `alm` are the curl-free coefficients**, though the package calls them
//! divergence-free. Unlike the package, these functions are right for complex fields too.
//!
//! ```
//! use favest::matlab::{FaVeST_adj, FaVeST_fwd, QpS2};
//!
//! let (w, x_sph, x_ca) = QpS2(10, "GL")?;
//! let t: Vec<[f64; 3]> = x_ca.iter().map(|&[x, y, _]| [-y, x, 0.0]).collect();
//! let (f1, f2) = FaVeST_fwd(&t, 10, &x_sph, Some(&w))?;
//! let f = FaVeST_adj(&f1, &f2, &x_sph)?;
//! assert!((f[7][0].re - t[7][0]).abs() < 1e-10);
//! # Ok::<(), favest::Error>(())
//! ```

#![allow(non_snake_case)]

use crate::coefficients::{Coefficients, Table};
use crate::engine::{Engine, Weights, nfft};
use crate::error::{Error, Result};
use crate::limits::{MAX_COEFFICIENT, MAX_WEIGHT, check_degree, check_length, check_values};
use crate::memory;
use crate::plan::Plan;
use crate::rule::Rule;
use crate::sample::{Sample, Samples};
use num_complex::Complex64;

/// `[F1, F2] = FaVeST_fwd(T, L, X, w)` on NFFT3. Without `w`, every weight is 1.
///
/// Fails as [`Rule::from_angles`] and a [`Plan`] do.
pub fn FaVeST_fwd<S: Sample>(
    T: &[S],
    L: usize,
    X: &[[f64; 2]],
    w: Option<&[f64]>,
) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
    Session::default().forward(T, L, X, w)
}

/// `f = FaVeST_adj(alm, blm, X)` on NFFT3. Entries with `|m| > l` are ignored.
///
/// Fails unless `alm` and `blm` both have (2L+1)·L finite entries, and as [`FaVeST_fwd`] does.
pub fn FaVeST_adj(
    alm: &[Complex64],
    blm: &[Complex64],
    X: &[[f64; 2]],
) -> Result<Vec<[Complex64; 3]>> {
    Session::default().adjoint(alm, blm, X)
}

/// `w`, `x_sph` and `x_ca`.
pub type Quadrature = (Vec<f64>, Vec<[f64; 2]>, Vec<[f64; 3]>);

/// `[w, x_sph, x_ca] = QpS2(L, QN)`: for `"GL"` the Gauss–Legendre rule, and for `"SD"` the
/// computed [`Rule::design`] of strength 2L+1. [`Rule::read_design`] reads Womersley's.
///
/// Fails for any other name, and as those constructors do.
pub fn QpS2(L: usize, QN: &str) -> Result<Quadrature> {
    let rule = named_rule(L, QN)?;
    memory::require("the points of a rule", rule.len() * size_of::<[f64; 6]>())?;
    let weights = rule.weights().map(Iterator::collect).unwrap_or_default();
    Ok((weights, rule.angles().collect(), rule.points().collect()))
}

/// The rule that [`QpS2`] lists. Fails as that does.
pub fn named_rule(L: usize, QN: &str) -> Result<Rule> {
    check_degree(L)?;
    match QN {
        "GL" => Rule::gauss_legendre(L),
        "SD" => Rule::design(2 * L + 1),
        _ => Err(Error::out_of_range("the name of the rule", QN, "\"GL\" or \"SD\"")),
    }
}

/// The number of entries, (2L+1)·L, in a matrix of coefficients.
///
/// Fails for degree 0 and past [`MAX_DEGREE`](crate::MAX_DEGREE).
pub fn matrix_len(L: usize) -> Result<usize> {
    check_degree(L)?;
    Ok((2 * L + 1) * L)
}

/// The two transforms on any engine, keeping the plan while the points and the degree stay the
/// same. The default is on NFFT3 with all threads.
#[derive(Debug, Default)]
pub struct Session {
    engine: Engine,
    threads: usize,
    nfft: nfft::Options,
    plan: Option<Plan>,
}

impl Session {
    /// `threads` is as in [`PlanBuilder::threads`](crate::PlanBuilder::threads).
    pub fn new(engine: Engine, threads: usize) -> Self {
        Session { engine, threads, ..Session::default() }
    }

    /// The settings of [`Engine::Nfft`] from now on, such as the paper's own sequence. They are
    /// checked by the next transform.
    pub fn set_nfft(&mut self, options: nfft::Options) {
        if options != self.nfft {
            (self.nfft, self.plan) = (options, None);
        }
    }

    /// [`FaVeST_fwd`].
    pub fn forward<S: Sample>(
        &mut self,
        T: &[S],
        L: usize,
        X: &[[f64; 2]],
        w: Option<&[f64]>,
    ) -> Result<(Vec<Complex64>, Vec<Complex64>)> {
        check_length("samples", X.len(), T.len())?;
        if let Some(w) = w {
            check_length("weights", X.len(), w.len())?;
            check_values("weight", w, 1, MAX_WEIGHT)?;
        }
        let (plan, samples) = (self.plan(L, X)?, Samples::new(T));
        plan.check_samples(samples)?;
        // The weights go on the samples, so that the adjoint, which has none, shares the plan.
        let mut numbers: Vec<f64> = memory::zeroed("a copy of the field", samples.numbers.len())?;
        for (index, value) in numbers.chunks_mut(samples.form.width()).enumerate() {
            let weight = w.map_or(1.0, |w| w[index]);
            value.iter_mut().zip(samples.value(index)).for_each(|(to, from)| *to = from * weight);
        }
        let mut tables = Coefficients::zeros(L)?.tables;
        plan.sum(Samples { numbers: &numbers, ..samples }, Weights::None, &mut tables)?;
        Ok((to_matrix(&tables[0])?, to_matrix(&tables[1])?))
    }

    /// [`FaVeST_adj`].
    pub fn adjoint(
        &mut self,
        alm: &[Complex64],
        blm: &[Complex64],
        X: &[[f64; 2]],
    ) -> Result<Vec<[Complex64; 3]>> {
        check_length("entries in blm", alm.len(), blm.len())?;
        let c = Coefficients {
            tables: [from_matrix("alm entry", alm)?, from_matrix("blm entry", blm)?],
        };
        let plan = self.plan(c.degree(), X)?;
        if !c.is_real() {
            return plan.adjoint(&c);
        }
        // A real field is cheaper, and its imaginary part is exactly zero.
        let real: Vec<[f64; 3]> = plan.adjoint(&c)?;
        let mut f = memory::zeroed("the field", real.len())?;
        f.iter_mut().zip(real).for_each(|(f, real)| *f = real.map(Complex64::from));
        Ok(f)
    }

    fn plan(&mut self, degree: usize, angles: &[[f64; 2]]) -> Result<&mut Plan> {
        let same = |plan: &Plan| {
            plan.degree() == degree && plan.rule().angles().eq(angles.iter().copied())
        };
        // An old plan is dropped first, so that two never share the memory.
        let plan = match self.plan.take().filter(same) {
            Some(plan) => plan,
            None => {
                let rule = Rule::from_angles(angles, None)?;
                let builder = Plan::builder(&rule, degree).engine(self.engine);
                builder.threads(self.threads).nfft(self.nfft).build()?
            }
        };
        Ok(self.plan.insert(plan))
    }
}

pub(crate) fn place(degree: usize, l: usize, m: isize) -> usize {
    ((l - 1) * (2 * degree + 1) + degree).wrapping_add_signed(m)
}

fn to_matrix(table: &Table) -> Result<Vec<Complex64>> {
    let degree = table.degree();
    let mut matrix = memory::zeroed("a set of coefficients", matrix_len(degree)?)?;
    for l in 1..=degree {
        (-(l as isize)..=l as isize).for_each(|m| matrix[place(degree, l, m)] = table.get(l, m));
    }
    Ok(matrix)
}

fn from_matrix(what: &'static str, matrix: &[Complex64]) -> Result<Table> {
    let degree = (matrix.len() / 2).isqrt();
    if degree == 0 || matrix.len() != matrix_len(degree)? {
        let allowed = "(2L+1)·L for a degree L of 1 or more";
        return Err(Error::out_of_range("the number of entries in alm", matrix.len(), allowed));
    }
    check_values(what, bytemuck::cast_slice(matrix), 2, MAX_COEFFICIENT)?;
    Table::from_fn(
        degree,
        true,
        |l, m| if l == 0 { Complex64::ZERO } else { matrix[place(degree, l, m)] },
    )
}
