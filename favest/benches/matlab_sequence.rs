//! A real forward plus adjoint on NFFT3, against the calls that the Matlab package makes.
//!
//! `cargo bench -p favest --bench matlab_sequence -- [DEGREE...]`
//!
//! The package runs three scalar transforms of degree L+1 forward, and three each of degrees L-1,
//! L and L+1 back, with a new plan for each. Both sides use the one table that our plan builds.
//! The package's recombination, in interpreted loops, is left out of its time; ours is counted.

use favest::{Plan, Rule};
use nfft3_sys::*;
use std::error::Error;
use std::f64::consts::TAU;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let given: Vec<usize> = std::env::args().filter_map(|argument| argument.parse().ok()).collect();
    println!("degree  favest (s)  Matlab's calls (s)  ratio");
    for degree in if given.is_empty() { vec![250, 1000] } else { given } {
        let rule = Rule::gauss_legendre(degree)?;
        let field: Vec<_> = rule.points().map(|x| favest::paper::Field::B.at(x)).collect();
        let turns = |[lon, colat]: [f64; 2]| [(lon / TAU + 0.5).fract() - 0.5, colat / TAU];
        let nodes: Vec<_> = rule.angles().map(turns).collect();
        let mut options = favest::nfft::Options::default();
        let fast_table = *options.fast_table.insert(degree < 1024);
        let mut plan = Plan::builder(&rule, degree).nfft(options).build()?;
        let (mut ours, mut theirs) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..if degree < 500 { 5 } else { 1 } {
            let start = Instant::now();
            let c = plan.forward(&field)?;
            std::hint::black_box(plan.adjoint::<[f64; 3]>(&c)?);
            ours = ours.min(start.elapsed().as_secs_f64());

            let start = Instant::now();
            for (degree, forward) in
                [(degree + 1, true), (degree - 1, false), (degree, false), (degree + 1, false)]
            {
                (0..3).try_for_each(|_| scalar_call(degree, &nodes, forward, fast_table))?;
            }
            theirs = theirs.min(start.elapsed().as_secs_f64());
        }
        println!("{degree:6}  {ours:10.3}  {theirs:18.3}  {:5.2}", theirs / ours);
    }
    Ok(())
}

fn scalar_call(
    degree: usize,
    nodes: &[[f64; 2]],
    forward: bool,
    fast_table: bool,
) -> Result<(), Box<dyn Error>> {
    let api = api()?;
    let mut plan = std::mem::MaybeUninit::<nfsft_plan>::zeroed();
    let plan = plan.as_mut_ptr();
    let slow = if fast_table { 0 } else { NFSFT_USE_DPT };
    let flags = NFSFT_NORMALIZED | NFSFT_MALLOC_X | NFSFT_MALLOC_F | NFSFT_MALLOC_F_HAT | slow;
    let (degree, count) = (degree.try_into()?, nodes.len().try_into()?);
    // SAFETY: no other thread uses NFFT3, our plan has built a table of this degree and of all
    // threads, the nodes are in range, and every write stays within the plan's own arrays.
    let first = unsafe {
        (api.nfsft_init_advanced)(plan, degree, count, flags);
        (*plan).x.cast::<[f64; 2]>().copy_from(nodes.as_ptr(), nodes.len());
        (api.nfsft_precompute_x)(plan);
        (*plan).f_hat.write_bytes(0, (*plan).N_total as usize);
        (*plan).f.copy_from(nodes.as_ptr(), nodes.len());
        let side = 2 * degree as usize + 2;
        let constant_term = (*plan).f_hat.add(side * side / 2 + side / 2);
        constant_term.write([1.0, 0.0]);
        (if forward { api.nfsft_adjoint } else { api.nfsft_trafo })(plan);
        let first = if forward { constant_term } else { (*plan).f }.read();
        (api.nfsft_finalize)(plan);
        first
    };
    // NFFT3 returns NaN at once if it has no table, which would look fast.
    if first[0].is_finite() { Ok(()) } else { Err("NFFT3 had no table".into()) }
}
