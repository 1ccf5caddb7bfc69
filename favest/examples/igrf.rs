//! The horizontal part of the Earth's main magnetic field. It is the gradient of a potential, so
//! its divergence-free part vanishes, and its curl-free part gives back the Gauss coefficients.
//!
//! The field is the first two degrees of IGRF-14 for 2025 (IAGA, doi:10.5281/zenodo.14012302).
//! Run it with `cargo run --release -p favest --example igrf`.

use favest::{Engine, Plan, Rule};
use std::f64::consts::PI;

/// The degree, the order, and `g` and `h` in nT.
const GAUSS: [(usize, usize, f64, f64); 5] = [
    (1, 0, -29350.0, 0.0),
    (1, 1, -1410.3, 4545.5),
    (2, 0, -2556.2, 0.0),
    (2, 1, 2950.9, -3133.6),
    (2, 2, 1648.7, -814.2),
];

/// East and north on the reference sphere, from Schmidt's functions and their derivatives.
fn horizontal([longitude, colatitude]: [f64; 2]) -> [f64; 2] {
    let ((s, c), root) = (colatitude.sin_cos(), 3_f64.sqrt());
    let functions = [c, s, 1.5 * c * c - 0.5, root * s * c, root / 2.0 * s * s];
    let slopes = [-s, c, -3.0 * s * c, root * (c * c - s * s), root * s * c];
    let mut field = [0.0; 2];
    for (k, (_, m, g, h)) in GAUSS.into_iter().enumerate() {
        let (sin, cos) = (m as f64 * longitude).sin_cos();
        field[0] += m as f64 * (g * sin - h * cos) * functions[k] / s;
        field[1] += (g * cos + h * sin) * slopes[k];
    }
    field
}

fn main() -> favest::Result<()> {
    let rule = Rule::gauss_legendre(13)?;
    let field: Vec<[f64; 2]> = rule.angles().map(horizontal).collect();
    let found = Plan::builder(&rule, 13).engine(Engine::Native).build()?.forward(&field)?;
    let energies = found.energy_by_degree();
    let share = energies.iter().map(|it| it.div_free).sum::<f64>() / energies[1].curl_free;
    println!("divergence-free share: {:.1e}", share.sqrt());
    assert!(share.sqrt() < 1e-13);

    // The field is minus the gradient of its potential.
    let potential = found.velocity_potential(1.0)?;
    for (l, m, g, h) in GAUSS {
        let schmidt = ((2 * l + 1) as f64 / if m == 0 { 4.0 * PI } else { 2.0 * PI }).sqrt();
        let back = -potential.get(l, m as isize).conj() * schmidt * (-1_f64).powi(m as i32);
        println!("l = {l}, m = {m}: g = {:.1} nT, h = {:.1} nT", back.re, back.im);
        assert!((back.re - g).hypot(back.im - h) < 1e-8);
    }
    Ok(())
}
