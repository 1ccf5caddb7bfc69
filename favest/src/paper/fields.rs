//! The test fields `T = x × ∇s + ∇v`, in closed form, as the paper's tables were made with them.
//!
//! Each potential is extended off the sphere in whichever way is simplest, since only the tangent
//! part of its gradient is kept.

use crate::geometry::point::dot;
use num_complex::Complex64;
use std::f64::consts::PI;

type Vector = [f64; 3];

/// One of the paper's three tangent fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// A Rossby–Haurwitz wave and a potential of two harmonics: degree 6.
    A,
    /// The same wave, and a potential of four cubic B-splines.
    B,
    /// A jet, and vortices and sources with logarithmic centres: the roughest.
    C,
}

impl Field {
    /// The field at a point of the unit sphere, in Cartesian components.
    pub fn at(self, point: [f64; 3]) -> [f64; 3] {
        let x = point;
        let (stream, potential) = match self {
            Field::A => (wave(x), two_harmonics(x)),
            Field::B => (
                wave(x),
                sum([
                    (1.0 / 8.0, spline(x, 3.5, PI / 6.0, 0.0)),
                    (-1.0 / 7.0, spline(x, 3.0, PI / 5.0, -PI / 7.0)),
                    (1.0 / 9.0, spline(x, 3.5, -PI / 6.0, PI / 2.0)),
                    (-1.0 / 8.0, spline(x, 3.0, -PI / 5.0, PI / 3.0)),
                ]),
            ),
            Field::C => (
                sum([(1.0, jet(x)), (-3.0, pole(x, PI / 4.0, -PI / 12.0))]),
                sum([
                    (2.5, pole(x, PI / 4.0, 0.0)),
                    (-1.75, pole(x, PI / 6.0, PI / 9.0)),
                    (-1.5, pole(x, 5.0 * PI / 16.0, PI / 10.0)),
                ]),
            ),
        };
        sum([(1.0, cross(x, stream)), (1.0, potential), (-dot(x, potential), x)])
    }
}

/// `∇(-Y_10/√3 + 8√2/(3√385) Re Y_54)`, which is `∇(Re (x+iy)⁴ z - z) / (2√π)`.
fn wave([x, y, z]: Vector) -> Vector {
    let w = Complex64::new(x, y);
    let slope = 4.0 * z * w.powi(3);
    [slope.re, -slope.im, w.powi(4).re - 1.0].map(|c| c / (2.0 * PI.sqrt()))
}

/// `∇(Y_40 + Im Y_63) / 25`.
fn two_harmonics([x, y, z]: Vector) -> Vector {
    let w = Complex64::new(x, y);
    let zonal = [0.0, 0.0, 140.0 * z.powi(3) - 60.0 * z];
    let slope = 3.0 * w * w * (11.0 * z.powi(3) - 3.0 * z);
    let tesseral = [slope.im, slope.re, w.powi(3).im * (33.0 * z * z - 3.0)];
    sum([(3.0 / (400.0 * PI.sqrt()), zonal), (-(1365.0 / PI).sqrt() / 800.0, tesseral)])
}

/// The gradient of the cubic B-spline of the chord `r`, which ends at `r = 2/σ`.
fn spline(x: Vector, sigma: f64, latitude: f64, longitude: f64) -> Vector {
    let chord = sum([(1.0, x), (-1.0, centre(latitude, longitude))]);
    let u = sigma * dot(chord, chord).sqrt();
    let slope_over_u = match u {
        ..1.0 => 1.5 * u - 2.0,
        ..2.0 => -(2.0 - u).powi(2) / (2.0 * u),
        _ => 0.0,
    };
    chord.map(|c| c * sigma * sigma * slope_over_u)
}

/// The gradient of a stream function whose wind is `sin¹⁴(2·latitude)` to the east.
fn jet([x, y, z]: Vector) -> Vector {
    [0.0, 0.0, -(2.0 * z).powi(14) * x.hypot(y).powi(13)]
}

/// The gradient of the paper's `g(t)`, `t = x · centre`. It vanishes at both ends of the axis.
fn pole(x: Vector, latitude: f64, longitude: f64) -> Vector {
    let centre = centre(latitude, longitude);
    let t = dot(x, centre);
    if 1.0 - t.abs() < 1e-15 {
        return [0.0; 3];
    }
    let q = (2.0 - 2.0 * t).sqrt();
    let logarithm = ((1.0 - t) / (1.0 - t + q)).ln();
    let slope = q * (2.0 + 3.0 * t) - 1.0 - 3.0 * t + (2.0 - t - 3.0 * t * t) * logarithm;
    centre.map(|c| c * slope / (1.0 + t))
}

fn centre(latitude: f64, longitude: f64) -> Vector {
    crate::frame::Frame::at([longitude, PI / 2.0 - latitude]).point()
}

fn sum<const N: usize>(terms: [(f64, Vector); N]) -> Vector {
    [0, 1, 2].map(|axis| terms.iter().map(|(factor, vector)| factor * vector[axis]).sum())
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
