//! Operators that multiply each degree by a number: derivatives, their inverses and filters.
//!
//! On a sphere of radius `a`, `T = x × ∇ψ + ∇χ`, and `n = √(l(l+1))`.

use super::{Coefficients, ScalarCoefficients, Table};
use crate::error::Result;
use crate::limits::{MAX_COEFFICIENT, check_range, check_values};

/// The integral of `|T|²/2` over the unit sphere, for one degree of each Helmholtz part.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// The energy of the curl-free part.
    pub curl_free: f64,
    /// The energy of the divergence-free part.
    pub div_free: f64,
}

/// Multiplies each degree from 1 up by `gain(n / a)`, and drops degree 0.
fn by_wavenumber(table: &Table, degree: usize, radius: f64, gain: fn(f64) -> f64) -> Result<Table> {
    check_range("the radius", radius, 1e-100..=1e100)?;
    table
        .scaled(degree, |l| if l == 0 { 0.0 } else { gain(((l * (l + 1)) as f64).sqrt() / radius) })
}

fn filtered(table: &Table, gains: &[f64]) -> Result<Table> {
    check_values("the gain of degree", gains, 1, MAX_COEFFICIENT)?;
    table.scaled(table.degree(), |l| gains[l])
}

/// Methods that take a radius fail unless it is positive and finite. All fail if the result would
/// overflow or not fit in memory.
impl Coefficients {
    /// The divergence on a sphere of that radius.
    pub fn divergence(&self, radius: f64) -> Result<ScalarCoefficients> {
        self.scalar(0, radius, |k| -k)
    }

    /// The vorticity, which is the radial component of the curl.
    pub fn vorticity(&self, radius: f64) -> Result<ScalarCoefficients> {
        self.scalar(1, radius, |k| -k)
    }

    /// The `χ` of zero mean for which `∇χ` is the curl-free part.
    pub fn velocity_potential(&self, radius: f64) -> Result<ScalarCoefficients> {
        self.scalar(0, radius, f64::recip)
    }

    /// The `ψ` of zero mean for which `x × ∇ψ` is the divergence-free part.
    pub fn stream_function(&self, radius: f64) -> Result<ScalarCoefficients> {
        self.scalar(1, radius, f64::recip)
    }

    fn scalar(&self, part: usize, radius: f64, gain: fn(f64) -> f64) -> Result<ScalarCoefficients> {
        let table = by_wavenumber(&self.tables[part], self.degree(), radius, gain)?;
        Ok(ScalarCoefficients { table })
    }

    /// The wind that has this vorticity and divergence, at the higher of their degrees. Their
    /// global means are ignored, since both are zero for any wind.
    pub fn from_vorticity_and_divergence(
        vorticity: &ScalarCoefficients,
        divergence: &ScalarCoefficients,
        radius: f64,
    ) -> Result<Self> {
        let degree = vorticity.degree().max(divergence.degree());
        let invert = |c: &ScalarCoefficients| by_wavenumber(&c.table, degree, radius, |k| -1.0 / k);
        Ok(Coefficients { tables: [invert(divergence)?, invert(vorticity)?] })
    }

    /// The curl-free Helmholtz part, `∇χ`.
    pub fn curl_free_part(&self) -> Result<Self> {
        let kept = self.tables[0].scaled(self.degree(), |_| 1.0)?;
        Ok(Coefficients { tables: [kept, Table::zeros(self.degree())?] })
    }

    /// The divergence-free Helmholtz part, `x × ∇ψ`.
    pub fn div_free_part(&self) -> Result<Self> {
        let kept = self.tables[1].scaled(self.degree(), |_| 1.0)?;
        Ok(Coefficients { tables: [Table::zeros(self.degree())?, kept] })
    }

    /// A copy that is truncated to `degree`, or padded with zeros.
    pub fn with_degree(&self, degree: usize) -> Result<Self> {
        let [a, b] = &self.tables;
        Ok(Coefficients { tables: [a.scaled(degree, |_| 1.0)?, b.scaled(degree, |_| 1.0)?] })
    }

    /// A copy with each degree `l` multiplied by `gain(l)`. Fails if a gain is not finite.
    pub fn filtered(&self, gain: impl FnMut(usize) -> f64) -> Result<Self> {
        let gains: Vec<f64> = std::iter::once(0.0).chain((1..=self.degree()).map(gain)).collect();
        let [a, b] = &self.tables;
        Ok(Coefficients { tables: [filtered(a, &gains)?, filtered(b, &gains)?] })
    }

    /// `Σ_m |c_lm|² / 2` of each part, indexed by degree from 0. Divide by 4π for the mean over
    /// the sphere.
    pub fn energy_by_degree(&self) -> Vec<Energy> {
        self.cross_spectrum(self)
    }

    /// `Σ_m Re(c_lm conj(d_lm)) / 2` of each part, for each degree from 0 that both have.
    pub fn cross_spectrum(&self, other: &Self) -> Vec<Energy> {
        let [a, b] = [0, 1].map(|part| self.tables[part].cross_power(&other.tables[part]));
        a.iter().zip(b).map(|(a, b)| Energy { curl_free: a / 2.0, div_free: b / 2.0 }).collect()
    }
}

/// These fail as the corresponding methods of [`Coefficients`] do.
impl ScalarCoefficients {
    /// `Σ_m Re(c_lm conj(d_lm))` for each degree from 0 that both have. With `self` as `other` it is
    /// the power spectrum, which adds up to the integral of the square over the unit sphere.
    pub fn cross_spectrum(&self, other: &Self) -> Vec<f64> {
        self.table.cross_power(&other.table)
    }

    /// The gradient on a sphere of that radius.
    pub fn gradient(&self, radius: f64) -> Result<Coefficients> {
        let curl_free = by_wavenumber(&self.table, self.degree(), radius, |k| k)?;
        Ok(Coefficients { tables: [curl_free, Table::zeros(self.degree())?] })
    }

    /// The Laplacian on a sphere of that radius.
    pub fn laplacian(&self, radius: f64) -> Result<Self> {
        let table = by_wavenumber(&self.table, self.degree(), radius, |k| -k * k)?;
        Ok(ScalarCoefficients { table })
    }

    /// The field of zero mean that has this Laplacian. The global mean is ignored, since it is zero
    /// for any Laplacian.
    pub fn inverse_laplacian(&self, radius: f64) -> Result<Self> {
        let table = by_wavenumber(&self.table, self.degree(), radius, |k| -1.0 / (k * k))?;
        Ok(ScalarCoefficients { table })
    }

    /// A copy that is truncated to `degree`, or padded with zeros.
    pub fn with_degree(&self, degree: usize) -> Result<Self> {
        Ok(ScalarCoefficients { table: self.table.scaled(degree, |_| 1.0)? })
    }

    /// A copy with each degree `l` multiplied by `gain(l)`.
    pub fn filtered(&self, gain: impl FnMut(usize) -> f64) -> Result<Self> {
        let gains: Vec<f64> = (0..=self.degree()).map(gain).collect();
        Ok(ScalarCoefficients { table: filtered(&self.table, &gains)? })
    }
}
