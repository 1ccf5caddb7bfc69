//! The results of a Helmholtz decomposition, with their names.

use crate::error::{Error, Result};
use std::fmt;

/// One scalar result of the decomposition `T = x × ∇ψ + ∇χ`. It displays as its
/// [`name`](Self::name), and parses from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Output {
    /// The radial component of the curl.
    Vorticity,
    /// The horizontal divergence.
    Divergence,
    /// `ψ`, of zero mean.
    StreamFunction,
    /// `χ`: of zero mean on the globe, and constant on the boundary of a region.
    VelocityPotential,
    /// The eastward component of `x × ∇ψ`.
    UDivFree,
    /// The northward component of `x × ∇ψ`.
    VDivFree,
    /// The eastward component of `∇χ`.
    UCurlFree,
    /// The northward component of `∇χ`.
    VCurlFree,
}

impl Output {
    /// The eight outputs of the decomposition, in their usual order.
    pub const ALL: &[Output] = &[
        Output::Vorticity,
        Output::Divergence,
        Output::StreamFunction,
        Output::VelocityPotential,
        Output::UDivFree,
        Output::VDivFree,
        Output::UCurlFree,
        Output::VCurlFree,
    ];

    fn names(self) -> [&'static str; 2] {
        match self {
            Output::Vorticity => ["vorticity", "relative vorticity"],
            Output::Divergence => ["divergence", "horizontal divergence"],
            Output::StreamFunction => ["stream_function", "stream function"],
            Output::VelocityPotential => ["velocity_potential", "velocity potential"],
            Output::UDivFree => ["u_div_free", "eastward divergence-free component"],
            Output::VDivFree => ["v_div_free", "northward divergence-free component"],
            Output::UCurlFree => ["u_curl_free", "eastward curl-free component"],
            Output::VCurlFree => ["v_curl_free", "northward curl-free component"],
        }
    }

    /// Its name as a variable, such as `stream_function`.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Its name in plain words, such as "relative vorticity".
    pub fn long_name(self) -> &'static str {
        self.names()[1]
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl std::str::FromStr for Output {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Output::ALL.iter().copied().find(|output| output.name() == name).ok_or_else(|| {
            let names: Vec<_> = Output::ALL.iter().map(|output| output.name()).collect();
            Error::out_of_range("the output", name, format!("one of {}", names.join(", ")))
        })
    }
}
