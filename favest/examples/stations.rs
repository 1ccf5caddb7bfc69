//! Fits a field to noisy measurements at scattered stations, and puts it on a grid.

use favest::paper::{Field, relative_error};
use favest::{Engine, FitOptions, Plan, Rule, fit};

fn main() -> favest::Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    let place = |_| [std::f64::consts::TAU * rng.f64(), (2.0 * rng.f64() - 1.0).acos()];
    let stations = Rule::from_angles(&(0..5000).map(place).collect::<Vec<_>>(), None)?;
    let measure = |point| Field::B.at(point).map(|value| value + 0.02 * (rng.f64() - 0.5));
    let measured: Vec<[f64; 3]> = stations.points().map(measure).collect();

    let found = fit(&stations, &measured, 24, &FitOptions::default().smoothness(1e-6))?;
    println!("{} iterations, misfit {:.2e}", found.iterations, found.residual);
    if !found.converged || found.underdetermined {
        eprintln!("the stations do not determine degree 24");
    }

    let grid = Rule::regular(91, 180)?;
    let mut plan = Plan::builder(&grid, 24).engine(Engine::Native).build()?;
    let truth: Vec<[f64; 3]> = grid.points().map(|point| Field::B.at(point)).collect();
    println!(
        "error on a 2° grid: {:.2e}",
        relative_error(&truth, &plan.adjoint(&found.coefficients)?)?
    );
    Ok(())
}
