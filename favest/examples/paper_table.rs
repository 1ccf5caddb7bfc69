//! Computes one row of the paper's table of relative errors on NFFT3: field B on Gauss–Legendre
//! points. It fails unless all five published digits agree.

use favest::paper::{Field, relative_error};
use favest::{Plan, Rule, nfft};
use std::process::ExitCode;

const PUBLISHED: [(usize, &str); 6] = [
    (10, "7.5102e-2"),
    (30, "2.9206e-3"),
    (50, "6.5037e-4"),
    (100, "1.0389e-4"),
    (120, "7.1028e-5"),
    (150, "3.5907e-5"),
];

fn main() -> favest::Result<ExitCode> {
    let nfft::Info { version, source, threads, .. } = nfft::info()?;
    println!("NFFT {version}, {source}, on {threads} threads");
    println!("  L  computed   published");
    let mut code = ExitCode::SUCCESS;
    for (degree, published) in PUBLISHED {
        let rule = Rule::gauss_legendre(degree)?;
        let field: Vec<[f64; 3]> = rule.points().map(|point| Field::B.at(point)).collect();
        let mut plan = Plan::new(&rule, degree)?;
        let coefficients = plan.forward(&field)?;
        let computed = format!("{:.4e}", relative_error(&field, &plan.adjoint(&coefficients)?)?);
        println!("{degree:3}  {computed}  {published}");
        if computed != published {
            code = ExitCode::FAILURE;
        }
    }
    Ok(code)
}
