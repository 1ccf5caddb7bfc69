//! Times one case and prints a line of JSON. `benches/compare.py` runs it beside the peers.
//!
//! `cargo bench -p favest --bench transform -- DEGREE gl|random|healpix ENGINE THREADS [OPTION]`
//!
//! The option `cartesian` changes the sample type, `once` times single calls, and `dump=DIR`
//! writes the points, a field and its two transforms as raw doubles. `peak` alone measures one
//! core's FMA rate.

mod common;

use common::{LEAST_SECONDS, Result, best};
use favest::{Coefficients, Complex64, Plan, Rule, Sample};
use std::hint::black_box;
use std::time::Instant;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        ["peak"] => println!("{{\"gflops\": {}}}", pulp::Arch::new().dispatch(Peak)),
        [] => run::<[f64; 2]>(&["250", "gl", "native", "2"])?,
        _ if arguments.contains(&"cartesian") => run::<[f64; 3]>(&arguments)?,
        _ => run::<[f64; 2]>(&arguments)?,
    }
    Ok(())
}

fn run<S: Sample>(arguments: &[&str]) -> Result<()> {
    let [degree, points, engine, threads, options @ ..] = arguments else {
        return Err("expected DEGREE POINTS ENGINE THREADS".into());
    };
    let (degree, mut rng) = (degree.parse()?, fastrand::Rng::with_seed(1));
    let rule = match *points {
        "gl" => Rule::gauss_legendre(degree)?,
        "healpix" => Rule::healpix(degree / 2)?,
        "random" => {
            let count = 2 * (degree + 1) * (degree + 1);
            let point = |_| [std::f64::consts::TAU * rng.f64(), (2.0 * rng.f64() - 1.0).acos()];
            Rule::from_angles(&(0..count).map(point).collect::<Vec<_>>(), Some(vec![1.0; count]))?
        }
        other => return Err(format!("no points are called {other}").into()),
    };
    let builder = Plan::builder(&rule, degree).engine(engine.parse()?).threads(threads.parse()?);
    let start = Instant::now();
    let mut plan = builder.build()?;
    let plan_s = start.elapsed().as_secs_f64();

    // White noise has a flat spectrum, and needs no array but the two that a user has.
    let mut field = vec![S::zeroed(); rule.len()];
    bytemuck::cast_slice_mut(&mut field).fill_with(|| rng.f64() - 0.5);
    let mut c = Coefficients::zeros(degree)?;
    let dump = options.iter().find_map(|option| option.strip_prefix("dump="));
    let write = |name: &str, bytes: &[u8]| {
        dump.map_or(Ok(()), |to| std::fs::write(format!("{to}/{name}"), bytes))
    };
    write("field", bytemuck::cast_slice(&field))?;
    let seconds = if options.contains(&"once") { 0.0 } else { LEAST_SECONDS };
    let forward_s = best(seconds, || plan.forward_into(&field, &mut c))?;
    let adjoint_s = best(seconds, || plan.adjoint_into(&c, &mut field))?;
    let peak_mb = peak_megabytes().map_or("null".into(), |size| size.to_string());
    if dump.is_some() {
        write("angles", bytemuck::cast_slice(&rule.angles().collect::<Vec<_>>()))?;
        write(
            "weights",
            bytemuck::cast_slice(&rule.weights().into_iter().flatten().collect::<Vec<_>>()),
        )?;
        write("forward", bytemuck::cast_slice(&by_order(&c).collect::<Vec<_>>()))?;
        write("adjoint", bytemuck::cast_slice(&field))?;
    }
    let round_trip = match *points {
        "gl" => format!("{:e}", relative_error(&plan.forward(&field)?, &c)),
        _ => "null".into(),
    };
    println!(
        "{{\"plan_s\": {plan_s:.6}, \"forward_s\": {forward_s:.8}, \"adjoint_s\": {adjoint_s:.8}, \
         \"peak_mb\": {peak_mb}, \"round_trip\": {round_trip}}}"
    );
    Ok(())
}

/// Both kinds for each `m ≥ 0` and `l`, in ducc0's order.
fn by_order(c: &Coefficients) -> impl Iterator<Item = [Complex64; 2]> {
    common::by_order(c.degree()).map(|(l, m)| [c.curl_free(l, m), c.div_free(l, m)])
}

fn relative_error(found: &Coefficients, expected: &Coefficients) -> f64 {
    let pairs = by_order(found).flatten().zip(by_order(expected).flatten());
    let (error, size) =
        pairs.fold((0.0, 0.0), |(e, s), (a, b)| (e + (a - b).norm_sqr(), s + b.norm_sqr()));
    f64::sqrt(error / size)
}

fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024 / 1_000_000)
}

struct Peak;

impl pulp::WithSimd for Peak {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> f64 {
        const CHAINS: usize = 12;
        const ROUNDS: usize = 10_000_000;
        let (factor, mut rate) = (simd.splat_f64s(black_box(0.5)), 0.0_f64);
        for _ in 0..10 {
            let (start, mut sums) = (Instant::now(), black_box([factor; CHAINS]));
            for _ in 0..ROUNDS {
                for sum in &mut sums {
                    *sum = simd.mul_add_e_f64s(*sum, factor, factor);
                }
            }
            black_box(sums.map(|sum| simd.reduce_sum_f64s(sum)));
            let operations = 2 * CHAINS * ROUNDS * S::F64_LANES;
            rate = rate.max(operations as f64 / start.elapsed().as_secs_f64() / 1e9);
        }
        rate
    }
}
