//! The table and figure of times.

use super::power_law::PowerLaw;
use super::published::TIMES;
use super::reconstruction::sample;
use super::table::Table;
use crate::arguments::engine::{EngineOptions, hint_at_native};
use crate::terminal::progress::Progress;
use anyhow::Result;
use favest::paper::Field;
use favest::{Coefficients, Engine, Rule};
use favest_plot::{Chart, Figure, Series};
use std::time::Instant;

/// Each direction, the size that the paper plots it against, and that size's symbol.
const DIRECTIONS: [[&str; 3]; 2] = [["Forward", "points", "N"], ["Adjoint", "coefficients", "M"]];

#[derive(clap::Args)]
pub struct Degrees {
    /// The degrees to time [default: 250 to 750 on nfft, and the paper's 250 to 2250 on native]
    #[arg(long, value_name = "L,…", value_delimiter = ',', num_args = 1..)]
    degrees: Vec<usize>,
}

struct Timing {
    degree: usize,
    planning: f64,
    /// Forward and adjoint.
    seconds: [f64; 2],
}

/// The numbers of Gauss–Legendre points and of coefficients of each kind.
fn sizes(degree: usize) -> [usize; 2] {
    [2 * (degree + 1).pow(2), degree * (degree + 2)]
}

fn measure(degrees: &Degrees, options: EngineOptions) -> Result<Vec<Timing>> {
    let engine = options.engine_or(Engine::Nfft);
    let degrees = match engine {
        _ if !degrees.degrees.is_empty() => degrees.degrees.clone(),
        Engine::Native => TIMES.map(|(degree, _)| degree).into(),
        Engine::Nfft => vec![250, 500, 750],
        _ => vec![20, 40, 60],
    };
    // All are checked, and the hint given, before any is timed.
    let rules = degrees.iter().map(|&degree| Rule::gauss_legendre(degree));
    let rules = rules.collect::<Result<Vec<_>, _>>()?;
    for (rule, &degree) in rules.iter().zip(&degrees) {
        hint_at_native(engine, rule.len(), degree, 2);
    }
    let time = |(rule, degree): (&Rule, usize)| {
        let start = Instant::now();
        let mut plan = options.plan(rule, degree, engine, 2)?;
        let planning = start.elapsed().as_secs_f64();
        let _progress = Progress::start(format!("timing degree {degree}"));
        let mut field = sample(Field::A, rule)?;
        let mut coefficients = Coefficients::zeros(degree)?;
        let forward = best_time(|| plan.forward_into(&field, &mut coefficients))?;
        let adjoint = best_time(|| plan.adjoint_into(&coefficients, &mut field))?;
        Ok(Timing { degree, planning, seconds: [forward, adjoint] })
    };
    rules.iter().zip(degrees).map(time).collect()
}

/// The best of five runs, or of as many as start within a second.
fn best_time(mut work: impl FnMut() -> favest::Result<()>) -> Result<f64> {
    let (first, mut best) = (Instant::now(), f64::INFINITY);
    for _ in (0..5).take_while(|&run| run == 0 || first.elapsed().as_secs() == 0) {
        let start = Instant::now();
        work()?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

/// Seconds against size, for one direction.
fn curve(times: impl Iterator<Item = (usize, [f64; 2])>, direction: usize) -> Vec<[f64; 2]> {
    times.map(|(degree, seconds)| [sizes(degree)[direction] as f64, seconds[direction]]).collect()
}

fn measured_curve(timings: &[Timing], direction: usize) -> Vec<[f64; 2]> {
    curve(timings.iter().map(|timing| (timing.degree, timing.seconds)), direction)
}

pub fn table(degrees: &Degrees, options: EngineOptions) -> Result<Table> {
    let timings = measure(degrees, options)?;
    let rows = timings.iter().map(|&Timing { degree, planning, seconds }| {
        let published = TIMES.iter().find(|row| row.0 == degree);
        let published = |i: usize| published.map(|row| format!("{:.2}", row.1[i]));
        let [points, coefficients] = sizes(degree);
        let mut row = Vec::from([degree, points, coefficients].map(|count| count.to_string()));
        row.push(format!("{planning:.5}"));
        for (i, seconds) in seconds.into_iter().enumerate() {
            row.extend([format!("{seconds:.5}"), published(i).unwrap_or_default()]);
        }
        row
    });
    let growth = DIRECTIONS.iter().enumerate().filter_map(|(i, [direction, size, _])| {
        let power = PowerLaw::fit(&measured_curve(&timings, i))?.power;
        Some(format!("\n{direction} time grows as {size}^{power:.2}; the paper fits 1.2."))
    });
    let source =
        "The published times are the Matlab package's on an Intel Core i7-6700, plans included.";
    Ok(Table {
        title: format!(
            "Seconds for field A on Gauss–Legendre points, engine {}",
            options.engine_or(Engine::Nfft)
        ),
        columns: &[
            "degree",
            "points",
            "coefficients",
            "plan",
            "forward",
            "published_forward",
            "adjoint",
            "published_adjoint",
        ],
        rows: rows.collect(),
        notes: vec![source.to_owned() + &growth.collect::<String>()],
    })
}

pub fn figure(degrees: &Degrees, options: EngineOptions) -> Result<Figure> {
    let timings = measure(degrees, options)?;
    let label = format!("engine {}", options.engine_or(Engine::Nfft));
    let charts = DIRECTIONS.iter().enumerate().map(|(i, [direction, size, symbol])| {
        let measured = measured_curve(&timings, i);
        let chart =
            Chart::new(format!("{direction} transform"), format!("{size}, {symbol}"), "seconds")
                .with(Series::dots("published, Core i7-6700", curve(TIMES.into_iter(), i)))
                .with(Series::dots(&label, measured.iter().copied()));
        PowerLaw::add_fit(chart, &measured, symbol)
    });
    Ok(charts.fold(Figure::new(2), Figure::with))
}
