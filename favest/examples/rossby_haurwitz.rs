//! Steps the barotropic vorticity equation, `∂ζ/∂t = -∇·((ζ + f) u)`, for five days, and holds a
//! Rossby–Haurwitz wave to its known speed.

use favest::{Coefficients, Complex64, Engine, Plan, Result, Rule, ScalarCoefficients};
use std::process::ExitCode;

const DEGREE: usize = 42;
/// The Earth's rotation, and the wave's own rotation and amplitude, per second.
const ROTATION: f64 = 7.292e-5;
const OMEGA: f64 = 7.848e-6;
const WAVENUMBER: usize = 4;
const STEP: f64 = 900.0;
const STEPS: usize = 480;

/// `∂ζ/∂t` on the unit sphere.
fn tendency(plan: &mut Plan, vorticity: &[Complex64]) -> Result<Vec<Complex64>> {
    let vorticity = ScalarCoefficients::from_slice(vorticity)?;
    let no_divergence = ScalarCoefficients::zeros(DEGREE)?;
    let wind = Coefficients::from_vorticity_and_divergence(&vorticity, &no_divergence, 1.0)?;
    let mut flux: Vec<[f64; 2]> = plan.adjoint(&wind)?;
    let relative: Vec<f64> = plan.adjoint_scalar(&vorticity)?;
    for ((flux, zeta), [_, _, z]) in flux.iter_mut().zip(relative).zip(plan.rule().points()) {
        *flux = flux.map(|u| -u * (zeta + 2.0 * ROTATION * z));
    }
    Ok(plan.forward(&flux)?.divergence(1.0)?.to_vec())
}

fn plus(state: &[Complex64], time: f64, rate: &[Complex64]) -> Vec<Complex64> {
    state.iter().zip(rate).map(|(state, rate)| state + time * rate).collect()
}

fn runge_kutta(plan: &mut Plan, state: &[Complex64]) -> Result<Vec<Complex64>> {
    let (mut next, mut probe) = (state.to_vec(), state.to_vec());
    for (weight, ahead) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
        let rate = tendency(plan, &probe)?;
        next = plus(&next, STEP * weight / 6.0, &rate);
        probe = plus(state, STEP * ahead, &rate);
    }
    Ok(next)
}

fn main() -> Result<ExitCode> {
    // Half as many rings again as the degree needs, so that products do not alias.
    let rule = Rule::gauss_legendre(3 * DEGREE / 2)?;
    let mut plan = Plan::builder(&rule, DEGREE).engine(Engine::Native).threads(1).build()?;
    let (r, l) = (WAVENUMBER as f64, WAVENUMBER + 1);
    let start = rule.angles().map(|[longitude, colatitude]| {
        let wave = (r + 1.0) * (r + 2.0) * colatitude.sin().powf(r) * (r * longitude).cos();
        OMEGA * colatitude.cos() * (2.0 - wave)
    });
    let mut state = plan.forward_scalar(&start.collect::<Vec<_>>())?.to_vec();

    let (wave, mut turned) = (l * (l + 1) + WAVENUMBER, 0.0);
    for _ in 0..STEPS {
        let next = runge_kutta(&mut plan, &state)?;
        turned -= (next[wave] / state[wave]).arg() / r;
        state = next;
    }
    let speed = turned / (STEP * STEPS as f64);
    let known = (r * (r + 3.0) * OMEGA - 2.0 * ROTATION) / ((r + 1.0) * (r + 2.0));
    let daily = |speed: f64| (speed * 86_400.0).to_degrees();
    println!("the wave moves {:.7}° east a day; theory says {:.7}°", daily(speed), daily(known));
    Ok(if (speed / known - 1.0).abs() < 1e-8 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
