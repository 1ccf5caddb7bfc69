//! `favest demo`.

use super::paper::published;
use super::paper::reconstruction::{FIELDS, PAPER_SEQUENCE, Reconstruction, sample};
use crate::arguments::engine::EngineOptions;
use crate::terminal::progress::{Progress, note};
use anyhow::Result;
use favest::paper::Field;
use favest::{Engine, Rule};
use favest_plot::{Figure, Format};
use std::io::{Write, stdout};
use std::path::PathBuf;

/// The paper's sequence holds three NFFT3 plans, about 0.7 GB at this degree. Above it the demo
/// runs the short sequence, as there is no published error to compare with.
const LAST_PAPER_DEGREE: usize = 500;

#[derive(clap::Args)]
pub struct Arguments {
    /// The test field
    #[arg(long, value_enum, ignore_case = true, default_value = "a")]
    field: Choice,
    /// The highest degree; the field is sampled at 2(L+1)² Gauss–Legendre points
    #[arg(long, value_name = "L", default_value_t = 30)]
    degree: usize,
    /// Draw the field, its reconstruction and the error, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    options: EngineOptions,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Choice {
    /// A Rossby–Haurwitz wave, of degree 6
    A,
    /// The same wave with local sources and sinks
    B,
    /// Two jets and rough vortices
    C,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let &Arguments { field, degree, ref plot, options } = arguments;
    plot.as_deref().map(Format::of).transpose()?;
    let (index, (field, letter)) = (field as usize, FIELDS[field as usize]);
    let rule = Rule::gauss_legendre(degree)?;
    let options = options.or_native_without_nfft();
    let (mut plan, sequence) = match degree {
        ..=LAST_PAPER_DEGREE => (options.paper_plan(&rule, degree, 2)?, PAPER_SEQUENCE),
        _ => (options.plan(&rule, degree, Engine::Nfft, 2)?, "the short one, to save memory"),
    };
    let progress = Progress::start(format!("transforming field {letter}"));
    let result = Reconstruction::new(&mut plan, sample(field, &rule)?)?;
    if let Some(path) = plot {
        progress.set("drawing");
        result.draw(Figure::new(3), &rule, letter)?.save(path)?;
        note(format_args!("wrote {}", path.display()));
    }
    drop(progress);

    let mut out = stdout();
    let (points, engine) = (rule.len(), plan.engine());
    writeln!(
        out,
        "Field {letter} at {points} Gauss–Legendre points, degree {degree}, engine {engine}"
    )?;
    if engine == Engine::Nfft {
        writeln!(out, "sequence        {sequence}")?;
    }
    writeln!(out, "forward         {:.4} s", result.seconds[0])?;
    writeln!(out, "adjoint         {:.4} s", result.seconds[1])?;
    let energies = result.coefficients.energy_by_degree();
    let div_free: f64 = energies.iter().map(|energy| energy.div_free).sum();
    let curl_free: f64 = energies.iter().map(|energy| energy.curl_free).sum();
    let [div_free, curl_free] = [div_free, curl_free].map(|e| 100.0 * e / (div_free + curl_free));
    writeln!(out, "energy          {div_free:.1}% divergence-free, {curl_free:.1}% curl-free")?;
    let error = result.relative_error()?;
    writeln!(out, "relative error  {error:.4e}")?;
    if let Some(published) = published::error(index, published::Points::GaussLegendre, degree) {
        writeln!(out, "published       {published:.4e}")?;
        if field == Field::A && engine != Engine::Nfft {
            writeln!(out, "The published error is NFFT3's own, which this engine does not have.")?;
        } else {
            writeln!(out, "difference      {:.1}%", 100.0 * (error / published - 1.0).abs())?;
        }
    }
    Ok(())
}
