//! A needlet decomposition: smooth bands, an octave wide, that add up to the field.
//!
//! Run it with `cargo run --release -p favest --example needlets`.

use favest::paper::{Field, relative_error};
use favest::{Engine, Plan, Rule};
use std::f64::consts::FRAC_PI_2;

const OCTAVES: u32 = 6;

/// The window of the band around degree `2^octave`. The squares of all windows sum to 1.
fn window(octave: u32, l: usize) -> f64 {
    let distance = ((l as f64).log2() - f64::from(octave)).abs().min(1.0);
    (FRAC_PI_2 * (FRAC_PI_2 * distance).sin().powi(2)).cos()
}

fn main() -> favest::Result<()> {
    let degree = 1 << OCTAVES;
    let rule = Rule::gauss_legendre(degree)?;
    let mut plan = Plan::builder(&rule, degree).engine(Engine::Native).build()?;
    let coefficients = plan.forward(&Vec::from_iter(rule.points().map(|x| Field::C.at(x))))?;
    let field: Vec<[f64; 3]> = plan.adjoint(&coefficients)?;

    let mut sum = vec![[0.0; 3]; rule.len()];
    for octave in 0..=OCTAVES {
        let needlets = coefficients.filtered(|l| window(octave, l))?;
        let energy: f64 =
            needlets.energy_by_degree().iter().map(|e| e.curl_free + e.div_free).sum();
        println!("around degree {:2}: energy {energy:.3e}", 1 << octave);
        let band: Vec<[f64; 3]> = plan.adjoint(&needlets.filtered(|l| window(octave, l))?)?;
        sum.as_flattened_mut().iter_mut().zip(band.as_flattened()).for_each(|(to, x)| *to += x);
    }
    let error = relative_error(&field, &sum)?;
    println!("the bands miss the field by {error:.1e}");
    assert!(error < 1e-13);
    Ok(())
}
